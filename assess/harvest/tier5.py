"""Tier 5: the OFL is the mean retained catch of some years. It needs no model and no biomass."""

import math
import re

from assess.data.errors import InputError, Unavailable
from assess.data.record import Record
from assess.harvest.strategy_inputs import assessment_of
from assess.models.catalog import assessments
from assess.results.run import Run

USUAL_BUFFER = 0.25
LEAST_BUFFER = 0.1  # The maximum ABC of Tier 5 is 90% of the OFL.
LONGEST_SPAN = 200


class Tier5(Record):
    """The result of the average-catch rule. Catches are retained, and in the run's unit."""

    years: tuple[int, int]
    years_used: int
    missing_years: tuple[int, ...]  # Left out of the mean. A closed year is not missing: it is 0.
    ofl: float
    max_abc: float
    buffer: float
    abc: float
    note: str = ""


def tier5(run: Run, years: tuple[int, int] | None = None, buffer: float = USUAL_BUFFER) -> Tier5:
    """The average-catch rule from the first to the last of `years`, or over `tier5_years`."""
    if not 0 <= buffer < 1:
        raise InputError(f"The buffer cannot be {buffer:g}: it must be at least 0 and below 1.")
    catches = _catches(run)
    first, last = years or tier5_years(run)
    if not 0 <= last - first < LONGEST_SPAN:
        raise InputError(
            f"The years of the mean catch cannot be {first}-{last}: "
            f"give a first and a last year, such as {min(catches)}-{max(catches)}."
        )
    used = [catch for year, catch in catches.items() if first <= year <= last]
    if not used:
        raise Unavailable(
            f"{run.name} has no retained catch in {first}-{last}: "
            f"its catches run from {min(catches)} to {max(catches)}."
        )
    missing = tuple(year for year in range(first, last + 1) if year not in catches)
    ofl = math.fsum(used) / len(used)
    return Tier5(
        years=(first, last),
        years_used=len(used),
        missing_years=missing,
        ofl=ofl,
        max_abc=(1 - LEAST_BUFFER) * ofl,
        buffer=buffer,
        abc=(1 - max(buffer, LEAST_BUFFER)) * ofl,
        note=_note(run, (first, last), missing),
    )


def tier5_years(run: Run) -> tuple[int, int]:
    """The span that the run's assessment suggests; failing that, all its years with a catch."""
    catches = _catches(run)
    assessment = assessments().get(assessment_of(run) or run.provenance.get("assessment", ""))
    if assessment and assessment.tier5_years:
        return assessment.tier5_years
    return min(catches), max(catches)


def _note(run: Run, years: tuple[int, int], missing: tuple[int, ...]) -> str:
    sentences = []
    if missing:
        listed = ", ".join(map(run.conventions.year_label, missing))
        sentences.append(f"No catch is known for {listed}: left out of the mean.")
    if _is_gmacs_run(run):
        # Only a refit of St Matthew's three stages carries the landings themselves.
        if run.scenario is None or run.scenario.dataset.assessment == "gmacs":
            sentences.append("The catches are the model's fit to the landings, not the landings.")
        if _counted_years(run) & set(range(years[0], years[1] + 1)):
            sentences.append(
                "Where the data count crab, the catch is converted from numbers with the model's "
                "weights, so it may differ from the weight that was landed."
            )
    return " ".join(sentences)


def _is_gmacs_run(run: Run) -> bool:
    return run.kind == "imported" or (run.kind == "fit" and assessment_of(run) not in assessments())


def _counted_years(run: Run) -> set[int]:
    """The years whose retained catch is given in numbers."""
    counted = [
        name
        for name, source in run.sources.items()
        if "retained" in source.label.lower() and re.search("numbers|crab", source.unit)
    ]
    return set(run.catch_fits.loc[run.catch_fits["source"].isin(counted), "year"])


def _catches(run: Run) -> dict[int, float]:
    """Retained catch by year. A model may start long before its fishery: that is no closure."""
    if run.failed:
        raise Unavailable(f"{run.name} did not converge, so it carries no catches to average.")
    by_year = run.by_year("retained_catch", projected=False)
    first = min((year for year, catch in by_year.items() if catch > 0), default=0)
    catches = {
        int(year): catch
        for year, catch in by_year.items()
        if year >= first and math.isfinite(catch)
    }
    if not catches:
        raise Unavailable(f"Tier 5 needs retained catches by weight, and {run.name} has none.")
    return catches
