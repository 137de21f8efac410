"""Tier 5: the OFL is the mean catch of some years. It needs no model and no biomass."""

import re
from collections.abc import Callable, Mapping

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.record import Record
from assess.data.years import Period, periods_of
from assess.harvest.catch_table import DISCARDS, RETAINED, CatchSource, CatchTable, catch_table_at
from assess.harvest.strategy_inputs import assessment_of
from assess.modelling.average_catch import (
    LEAST_BUFFER,
    CatchByYear,
    MeanCatch,
    catch_label,
    known_catches,
    mean_catch,
    since_first_catch,
)
from assess.models.catalog import assessments
from assess.models.survey_smoother.catches import dead_catches
from assess.results.run import Run

USUAL_BUFFER = 0.25

YearLabel = Callable[[int], str]


class Tier5(Record):
    """The result of the average-catch rule, in the run's unit, or in tonnes for a table.

    The OFL is (1 + discard_ratio) times the mean retained catch, plus the mean of each bycatch.
    The years are those of the first of `means`, which is the retained catch if there is one.
    """

    years: tuple[int, int]
    years_used: int
    missing_years: tuple[int, ...]  # Left out of the mean. A closed year is not missing: it is 0.
    ofl: float
    max_abc: float
    buffer: float
    abc: float
    note: str = ""
    closed_years: tuple[int, ...] = ()
    confidential_years: tuple[int, ...] = ()  # Among the missing ones.
    means: tuple[MeanCatch, ...] = ()
    discard_ratio: float | None = None


def tier5(run: Run, years: tuple[int, int] | None = None, buffer: float = USUAL_BUFFER) -> Tier5:
    """The average-catch rule from the first to the last of `years`, or over `tier5_years`."""
    _check_buffer(buffer)
    rule = _rule(_catch_table(run), years or tier5_years(run), buffer, run.conventions.year_label)
    return rule.model_copy(update={"note": " ".join([rule.note, *_caveats(run, rule)]).strip()})


def tier5_from_catches(
    catches: CatchSource | CatchTable,
    years: tuple[int, int] | None = None,
    buffer: float = USUAL_BUFFER,
    *,
    periods: Mapping[str, tuple[int, int]] | None = None,
    discard_ratio: float | None = None,
    unit: str | None = None,
) -> Tier5:
    """The average-catch rule for a table by year, which is in `unit`, or in tonnes.

    Without `years`, it takes them all.
    `periods` gives a bycatch column, or "discards", other years than those of the retained catch.
    """
    _check_buffer(buffer)
    table = catches if isinstance(catches, CatchTable) else catch_table_at(catches, unit)
    others = [kind for kind in table.catches if kind != RETAINED]
    for kind in (periods or {}).keys() - others:
        raise unknown_choice("column for a period of its own", kind, others)
    if discard_ratio is not None and not 0 <= discard_ratio <= 100:
        raise InputError(f"The discard ratio cannot be {discard_ratio:g}: it must be 0 to 100.")
    return _rule(table, years or table.years, buffer, str, periods, discard_ratio)


def tier5_years(run: Run) -> tuple[int, int]:
    """The span that the run's assessment suggests; failing that, all its years with a catch."""
    table = _catch_table(run)
    if run.scenario and run.conventions.is_smoothed and run.scenario.settings.tier5_years:
        return run.scenario.settings.tier5_years
    assessment = assessments().get(assessment_of(run) or run.provenance.get("assessment", ""))
    if assessment and assessment.tier5_years:
        return assessment.tier5_years
    return mean_catch(catch_label(RETAINED), _since_opening(table), None, run.name).years


def _check_buffer(buffer: float) -> None:
    if not 0 <= buffer < 1:
        raise InputError(f"The buffer cannot be {buffer:g}: it must be at least 0 and below 1.")


def _rule(
    table: CatchTable,
    years: Period,
    buffer: float,
    year_label: YearLabel,
    periods: Mapping[str, Period] | None = None,
    discard_ratio: float | None = None,
) -> Tier5:
    periods, retained = periods or {}, _since_opening(table)
    bycatches = [kind for kind in table.catches if kind not in (RETAINED, DISCARDS)]
    means, ofl = [], 0.0
    if RETAINED in table.catches or not bycatches:
        means.append(mean_catch(catch_label(RETAINED), retained, years, table.name))
        if discard_ratio is None and DISCARDS in table.catches:
            discard_ratio = _discard_ratio(table, periods.get(DISCARDS))
        ofl = (1 + (discard_ratio or 0.0)) * means[0].mean
    for kind in bycatches:
        own_years = periods.get(kind, years)
        means.append(mean_catch(catch_label(kind), table.catches[kind], own_years, table.name))
        ofl += means[-1].mean
    main = means[0]
    period = range(main.years[0], main.years[1] + 1)
    rule = Tier5(
        years=main.years,
        years_used=main.years_used,
        missing_years=main.missing_years,
        ofl=ofl,
        max_abc=(1 - LEAST_BUFFER) * ofl,
        buffer=buffer,
        abc=(1 - max(buffer, LEAST_BUFFER)) * ofl,
        closed_years=tuple(year for year in period if retained.get(year) == 0),
        confidential_years=tuple(sorted(table.confidential_years & {*main.missing_years})),
        means=tuple(means),
        discard_ratio=discard_ratio,
    )
    return rule.model_copy(update={"note": _note(table, rule, year_label)})


def _since_opening(table: CatchTable) -> CatchByYear:
    """The retained catches from the first year that is fished, closed or confidential."""
    retained = table.catches.get(RETAINED, {})
    marked = table.closed_years | table.confidential_years
    first = min([*since_first_catch(retained), *marked], default=0)
    return {year: catch for year, catch in retained.items() if year >= first}


def _discard_ratio(table: CatchTable, years: Period | None) -> float:
    """The mean of dead discards over retained catch, in the years that were fished."""
    retained = known_catches(table.catches[RETAINED])
    ratios = {
        year: discards / retained[year]
        for year, discards in table.catches[DISCARDS].items()
        if retained.get(year, 0) > 0
    }
    return mean_catch("discards of a fished year", ratios, years, table.name).mean


def _note(table: CatchTable, rule: Tier5, year_label: YearLabel) -> str:
    def listed(years: set[int]) -> str:
        parts = []
        for first, last in periods_of(years):
            if last - first > 2:
                parts.append(f"{year_label(first)} to {year_label(last)}")
            else:
                parts += map(year_label, range(first, last + 1))
        return ", ".join(parts)

    missing, confidential = set(rule.missing_years), set(rule.confidential_years)
    dropped = known_catches(table.catches.get(RETAINED, {})).keys() - _since_opening(table).keys()
    sentences = []
    if unknown := missing - confidential - dropped:
        sentences.append(f"No catch is known for {listed(unknown)}: left out of the mean.")
    if confidential:
        sentences.append(f"Confidential, and left out of the mean: {listed(confidential)}.")
    if early := missing & dropped:
        sentences.append(f"Before the first catch, and so not counted as closed: {listed(early)}.")
    for mean in rule.means[1:]:
        if mean.missing_years:
            years = listed(set(mean.missing_years))
            sentences.append(f"No {mean.label} is known for {years}: left out of its mean.")
    return " ".join([*sentences, *table.remarks])


def _catch_table(run: Run) -> CatchTable:
    if run.failed:
        raise Unavailable(f"{run.name} did not converge, so it carries no catches to average.")
    if run.scenario and run.conventions.is_smoothed:
        catches = dead_catches(run.scenario.dataset, run.scenario.settings, run.last_year)
        return CatchTable(run.name, dict(catches))
    return CatchTable(run.name, {RETAINED: run.by_year("retained_catch", projected=False)})


def is_gmacs_run(run: Run) -> bool:
    """Whether it is Gmacs's output, or a refit of a run's input files."""
    return run.kind == "imported" or (
        run.scenario is not None and run.scenario.origin.model == "gmacs"
    )


def _caveats(run: Run, rule: Tier5) -> list[str]:
    """How a Gmacs run's catches differ from the landings."""
    if not is_gmacs_run(run):
        return []
    sentences = []
    # Only a refit of St Matthew's three stages carries the landings themselves.
    if run.scenario is None or run.scenario.dataset.assessment == "gmacs":
        sentences.append("The catches are the model's fit to the landings, not the landings.")
    if _counted_years(run) & set(range(rule.years[0], rule.years[1] + 1)):
        sentences.append(
            "Where the data count crab, the catch is converted from numbers with the model's "
            "weights, so it may differ from the weight that was landed."
        )
    return sentences


def _counted_years(run: Run) -> set[int]:
    """The years whose retained catch is given in numbers."""
    counted = [
        name
        for name, source in run.sources.items()
        if "retained" in source.label.lower() and re.search("numbers|crab", source.unit)
    ]
    return set(run.catch_fits.loc[run.catch_fits["source"].isin(counted), "year"])
