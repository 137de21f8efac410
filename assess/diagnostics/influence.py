"""Which observation drives the OFL? Refits without each survey year and each source in turn."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import data_coverage, outcome, relative_change
from assess.diagnostics.refits import (
    REFIT_COLUMNS,
    count_text,
    is_sound,
    refit_row,
    refit_tasks,
    run_keyed,
)
from assess.fitting.batch import Batch, scenario_to_refit
from assess.results.run import Run
from assess.results.tables import summary_table

_COMPARED = ("ofl", "projected_mmb", "b_msy")


@dataclass(frozen=True)
class Omission:
    kind: Literal["year", "source"]
    source: str
    year: int | None
    label: str
    changes: dict[str, object]


@dataclass(frozen=True)
class Influence:
    run: Run
    omissions: Sequence[Omission]
    refits: Mapping[int, Run]  # By place in `omissions`.

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a refit, ranked by the size of the change in the OFL. Failed ones come last."""
        ranked = sorted(self.refits, key=lambda place: self._sort_key(self.refits[place]))
        rows = [self._row(self.omissions[place], self.refits[place]) for place in ranked]
        for rank, row in enumerate(rows[: self.used], start=1):
            row["rank"] = rank
        moves = [f"{name}_{how}" for name in _COMPARED for how in ("change", "relative")]
        about = ["rank", "kind", "source", "year", "label"]
        return summary_table(rows, [*about, *moves, *REFIT_COLUMNS, "changes"])

    def _change(self, refit: Run, name: str) -> float | None:
        before, after = outcome(self.run, name), outcome(refit, name)
        if before is None or after is None or not is_sound(refit):
            return None
        return after - before

    def _sort_key(self, refit: Run) -> tuple[bool, float, float]:
        # Where the fishery is closed the OFL hardly moves, and MMB breaks the tie.
        ofl, mmb = (self._change(refit, name) or 0.0 for name in ("ofl", "projected_mmb"))
        return not is_sound(refit), -abs(ofl), -abs(mmb)

    def _row(self, omission: Omission, refit: Run) -> dict[str, object]:
        row = vars(omission) | refit_row(refit)
        for name in _COMPARED:
            if (change := self._change(refit, name)) is not None:
                before, after = outcome(self.run, name), outcome(refit, name)
                row[f"{name}_change"] = change
                row[f"{name}_relative"] = relative_change(before, after)
        return row

    @property
    def used(self) -> int:
        return sum(not refit.failed for refit in self.refits.values())

    @property
    def summary(self) -> str:
        text = count_text(self.used, len(self.refits))
        for kind, noun in (("year", "survey year"), ("source", "data source")):
            rows = self.table[(self.table["kind"] == kind) & self.table["ofl_relative"].notna()]
            if len(rows):
                top = rows.iloc[0]
                text += (
                    f" The {noun} that matters most is {top['label']}: without it the OFL "
                    f"changes by {top['ofl_relative']:+.1%}."
                )
        return text


def omissions(run: Run, *, with_sizes: bool = False) -> list[Omission]:
    """What can be left out. Catches cannot: without one, its F is not determined."""
    already = list(scenario_to_refit(run).settings.omit)
    coverage = data_coverage(run)
    fitted = coverage[coverage["used"]]
    samples = set(zip(fitted["source"], fitted["year"], strict=True))
    found = [
        Omission("source", name, None, source.label, {f"weight.{name}": 0.0})
        for name, source in run.sources.items()
        if source.kind != "catch" and source.fingerprint != "not used"
    ]
    for row in fitted[fitted["kind"] == "index"].to_dict("records"):
        source, year = row["source"], row["year"]
        omitted = [f"{source}:{year}"]
        if with_sizes:
            taken = [sizes for sizes in _sizes_of(source, run) if (sizes, year) in samples]
            omitted += [f"{sizes}:{year}" for sizes in taken]
        label = f"{row['label']} {year}"
        found.append(Omission("year", source, year, label, {"omit": already + omitted}))
    return found


def _sizes_of(index: str, run: Run) -> list[str]:
    """The compositions of an index's survey, but for any of the other sex alone."""
    survey, _, detail = index.partition("_index")
    sexes = {"male", "female"}
    other_sex = sexes - set(detail.split("_")) if sexes & set(detail.split("_")) else set()
    pattern = rf"{re.escape(survey)}_(composition|(total_|retained_|discarded_)?sizes.*)"
    return [
        name
        for name in run.sources
        if re.fullmatch(pattern, name) and not other_sex & set(name.split("_"))
    ]


def influence(run: Run, with_sizes: bool = False, batch: Batch | None = None) -> Influence:
    """Refit without each omission. `with_sizes` drops a year's size sample with its index."""
    cases = omissions(run, with_sizes=with_sizes)
    if not cases:
        raise Unavailable(f"{run.name} fits no index or composition that could be left out.")
    tasks = refit_tasks(run, {place: case.changes for place, case in enumerate(cases)})
    refits = run_keyed(tasks, batch or Batch(), lambda runs: Influence(run, cases, runs))
    return Influence(run, cases, refits)
