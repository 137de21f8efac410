"""What a live run's tables say of its fleets, series and parameters."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import Parameter
from assess.models.smbkc_2024.settings import LiveSettings
from assess.models.smbkc_2024.tables import OPTIONS, STAGE_COLUMNS

MORTALITY = "natural_mortality"
TRAWL_CATCHABILITY = "trawl_catchability"
CURVE_ELEMENTS = {"by stage": STAGE_COLUMNS, "logistic": ("size_50", "size_95")}
_ROLES = ("selectivity", "catchability")


@dataclass(frozen=True)
class FleetDesign:
    fleet: str
    label: str
    role: str
    selectivity: str
    lowest_f_deviation: float
    highest_f_deviation: float


@dataclass(frozen=True)
class SeriesDesign:
    """All that the prediction of a series depends on."""

    source: str
    kind: str
    fleet: str
    season: int
    sample_of: str
    unit: str

    @property
    def prefix(self) -> str:
        """Of the names of an index's own parameters."""
        return self.source.removesuffix("_index")


@dataclass(frozen=True)
class Control:
    """A parameter as the control file states it. A block's last year is NaN if it has no end."""

    name: str
    label: str
    start: float
    lower: float
    upper: float
    estimated: bool
    prior: str = "none"
    prior_1: float = 0.0
    prior_2: float = 0.0
    replaces: str = ""
    first_year: float = np.nan
    last_year: float = np.nan

    @property
    def is_spike(self) -> bool:
        return self.replaces == MORTALITY and self.first_year == self.last_year

    @property
    def prior_constant(self) -> float:
        """The part of its prior's term that the equations leave out."""
        if self.estimated and self.prior == "uniform":
            return math.log(self.upper - self.lower)
        return math.lgamma(self.prior_1) if self.estimated and self.prior == "gamma" else 0.0

    def parameter(self) -> Parameter:
        role = "mortality" if self.name == MORTALITY else ""
        role = next((word for word in _ROLES if word in self.name), role)
        return Parameter(
            self.name, self.label, self.start, self.lower, self.upper, not self.estimated, role=role
        )

    def check(self) -> None:
        place = f"The parameter {self.name}"
        if self.estimated and not self.lower < self.upper:
            raise InputError(f"{place} is estimated, so its lower bound must be below its upper.")
        needs = {"normal": [self.prior_2]}.get(self.prior, [self.prior_1, self.prior_2])
        if self.estimated and self.prior not in ("none", "uniform") and min(needs) <= 0:
            raise InputError(f"{place} has a {self.prior} prior whose values are not positive.")
        if self.replaces and np.isnan(self.first_year):
            raise InputError(f"{place} replaces {self.replaces}, so it needs a first year.")


def spike_name(year: int) -> str:
    return f"spike_mortality[{year}]"


@dataclass(frozen=True)
class Design:
    fleets: tuple[FleetDesign, ...]  # The directed fleet first.
    series: tuple[SeriesDesign, ...]
    controls: tuple[Control, ...]
    options: dict[str, int]

    def controls_for(
        self, settings: LiveSettings, spikes: Iterable[int], last: int
    ) -> list[Control]:
        """With the settings' say, and without the blocks that begin after the last catch."""
        own = {control.first_year: control for control in self.controls if control.is_spike}
        controls = {
            control.name: control
            for control in self.controls
            if not (control.is_spike or control.first_year >= last)
        }
        base = controls[MORTALITY]
        controls[MORTALITY] = replace(
            base,
            start=settings.natural_mortality,
            estimated=settings.estimate_natural_mortality,
            prior=base.prior if settings.natural_mortality_prior else "none",
        )
        catchability = (settings.trawl_catchability, settings.estimate_trawl_catchability)
        if TRAWL_CATCHABILITY in controls:
            controls[TRAWL_CATCHABILITY] = replace(
                controls[TRAWL_CATCHABILITY], start=catchability[0], estimated=catchability[1]
            )
        elif catchability != (1.0, False):
            raise InputError("This run has no trawl survey whose catchability could be set.")
        for year in spikes:
            added = Control(spike_name(year), f"M in {year}", 1.0, 0.01, 4, True)
            added = replace(added, replaces=MORTALITY, first_year=year, last_year=year)
            controls[added.name] = own.get(year, added)
        for control in controls.values():
            control.check()
        return list(controls.values())

    def needed_parameters(self) -> Iterable[str]:
        yield from (MORTALITY, "mean_log_recruitment", "log_recruitment_sd")
        yield from ("recruitment_autocorrelation", "moult_size_50", "moult_cv")
        yield from (f"log_initial_numbers[{stage}]" for stage in STAGE_COLUMNS)
        yield from (f"retention[{element}]" for element in CURVE_ELEMENTS["logistic"])
        for fleet in self.fleets:
            yield from (
                f"{fleet.fleet}_selectivity[{e}]" for e in CURVE_ELEMENTS[fleet.selectivity]
            )
        for series in self.series:
            if series.kind == "index":
                yield from (f"{series.prefix}_catchability", f"{series.prefix}_added_cv")
            elif series.kind == "catch":
                yield f"mean_log_{series.fleet}_f"


def records(dataset: Dataset, table: str) -> list[dict[str, Any]]:
    columns = {name: values.tolist() for name, values in dataset.arrays(table).items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@lru_cache(maxsize=8)
def read_design(dataset: Dataset) -> Design:
    """Raises InputError where tables that the user has edited no longer fit together."""

    def pick(kind: Any, row: dict[str, Any]) -> Any:
        return kind(**{name: row[name] for name in kind.__dataclass_fields__})

    fleets = [pick(FleetDesign, row) for row in records(dataset, "fleets")]
    design = Design(
        fleets=tuple(sorted(fleets, key=lambda fleet: fleet.role != "directed")),
        series=tuple(pick(SeriesDesign, row) for row in records(dataset, "series")),
        controls=tuple(
            pick(Control, row | {"estimated": row["estimated"] == "yes"})
            for row in records(dataset, "parameters")
        ),
        options={row["option"]: row["value"] for row in records(dataset, "options")},
    )
    _check_rows(dataset, design)
    _check_fleets(design)
    return design


def _check_rows(dataset: Dataset, design: Design) -> None:
    observed = [dataset.arrays(table)["source"] for table in ("catches", "indices", "compositions")]
    replaced = [control.replaces for control in design.controls if control.replaces]
    wanted: dict[str, tuple[Iterable[str], Iterable[str]]] = {
        "options": (design.options, OPTIONS),
        "series": ([each.source for each in design.series], np.concatenate(observed)),
        "fleets": ([each.fleet for each in design.fleets], [s.fleet for s in design.series]),
        "parameters": ([c.name for c in design.controls], [*design.needed_parameters(), *replaced]),
    }
    for table, (present, needed) in wanted.items():
        counts = Counter(list(present))
        if wrong := sorted(name for name in {*needed, *counts} if counts[name] != 1):
            raise InputError(f"{table} needs exactly one row for each of: {', '.join(wrong)}.")
    for name in replaced:
        if name != MORTALITY and "selectivity[" not in name and "retention[" not in name:
            raise InputError(f"parameters: {name} cannot be replaced in some years.")
    if len(dataset["stages"]) != len(STAGE_COLUMNS):
        raise InputError(f"stages needs {len(STAGE_COLUMNS)} rows.")
    if design.options["mmb_season"] >= len(dataset["season_shares"].columns):
        raise InputError("options: mmb_season is not one of the seasons.")


def _check_fleets(design: Design) -> None:
    if [fleet.role for fleet in design.fleets].count("directed") != 1:
        raise InputError("fleets needs exactly one whose role is directed.")
    for fleet in design.fleets:
        series = [each for each in design.series if each.fleet == fleet.fleet]
        seasons = {each.season for each in series if each.sample_of != "stock"}
        fishes = any(each.kind == "catch" for each in series)
        if fishes == (fleet.role == "survey") or len(seasons) != int(fishes):
            raise InputError(
                f"series: {fleet.label} must be a survey of the stock, or a fishery whose "
                "catches and their samples are all of one season."
            )
        for each in series:
            if fleet.role != "directed" and each.sample_of == "retained":
                raise InputError(
                    f"series: {each.source} is retained, but {fleet.label} keeps none."
                )
