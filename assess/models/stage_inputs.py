"""The observations and parameters that the St Matthew models of 2012 to 2016 build alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.units import TONNES_PER_THOUSAND_LB
from assess.modelling import (
    Compositions,
    Lognormal,
    Multinomial,
    Observations,
    Parameter,
    RobustNormal,
)
from assess.models.stages import MIDPOINTS_MM, STAGES
from assess.models.yearly_tables import Columns, between
from assess.settings import Settings

REOPENING = 2009  # From 2015's model on, the pot fishery has its own selectivity from this year.
EARLIEST_END = REOPENING + 2  # That selectivity needs two seasons of data.
SUBLEGAL_WEIGHTS_LB = (1.65, 2.57)

STAGE_NAMES = ("stage1", "stage2", "stage3")
GEARS = {"trawl": "Groundfish trawl", "fixed_gear": "Groundfish fixed-gear"}
SAMPLERS = {"trawl": "NMFS trawl survey", "pot": "ADF&G pot survey", "fishery": "Pot fishery"}
SELECTIVITIES = {
    "trawl": SAMPLERS["trawl"],
    "pot": SAMPLERS["pot"],
    "early_fishery": f"Pot fishery to {REOPENING - 1}",
    "late_fishery": f"Pot fishery from {REOPENING}",
}
POT_CATCHABILITY = "Pot-survey catchability, per million crab"

# Warnings, with {} for the seasons.
CATCH_AFTER_SURVEYS = "Catches of {} are not used: no survey follows them."
UNKNOWN_DISCARDS = "Pot discards are not known in {}, so they follow from F and selectivity."
ONLY_DISCARDS = "The retained catch is not known in {}, so F there rests on the discards."
UNKNOWN_BYCATCH = "bycatch is not known in {}, so F there is the mean of the other years."


class Bounded(NamedTuple):
    start: float
    lower: float
    upper: float


UNBOUNDED_DEVIATION = Bounded(0.0, -np.inf, np.inf)


def mean_and_deviations(
    name: str,
    label: str,
    years: Sequence[int],
    mean: Bounded,
    deviation: Bounded = UNBOUNDED_DEVIATION,
) -> list[Parameter]:
    """The parameters of recruitment or of an F: its mean logarithm, and each year's deviation."""
    return [
        Parameter(f"mean_log_{name}", f"Mean log {label}", *mean),
        Parameter(
            f"log_{name}_deviation",
            f"Log {label} deviation,",
            *deviation,
            years=years,
            role="recruitment" if name == "recruitment" else "fishing",
            sums_to_zero=True,
            about=f"mean_log_{name}",
        ),
    ]


def stage_compositions(
    sampler: str,
    table: Columns,
    suffix: str,
    sample_size: np.ndarray,
    form: Multinomial | RobustNormal,
    cap: float | None = None,
) -> Compositions:
    """The samples in a table's columns stage1, stage2 and stage3, whose names end in `suffix`."""
    return Compositions(
        id=f"{sampler}_composition",
        label=f"{SAMPLERS[sampler]} stages",
        years=table["year"],
        observed=np.column_stack([table[stage + suffix] for stage in STAGE_NAMES]),
        sample_size=sample_size,
        bins=STAGES,
        sizes=MIDPOINTS_MM,
        cap=cap,
        form=form,
    )


def dead_bycatch(
    dataset: Dataset, table: str, settings: Settings, gear: str, years: range, form: Lognormal
) -> Observations:
    """A groundfish gear's dead bycatch in thousands of pounds, yet without a CV or sigma."""
    rows = between(dataset, table, years[0], years[-1] - 1)
    dead = rows[f"{gear}_thousand_lb"] * getattr(settings, f"{gear}_handling_mortality")
    known = np.isfinite(dead)
    if not known.any():
        raise InputError(f"{table} has no {gear}_thousand_lb before {years[-1]}.")
    return Observations(
        id=f"{gear}_dead_catch",
        label=f"{GEARS[gear]} dead bycatch",
        kind="catch",
        unit="t",
        years=rows["year"][known],
        observed=dead[known],
        form=form,
        shown_per_unit=TONNES_PER_THOUSAND_LB,
    )


def weights_lb(fishery: Columns, table: str) -> np.ndarray:
    """Weight by stage, in the fishery's years and the next. Legal crab weigh as the landed did."""
    known = (fishery["retained_crab"] > 0) & (fishery["retained_lb"] > 0)
    if not known.any():
        raise InputError(f"{table} needs a year with both retained_crab and retained_lb.")
    landed = fishery["retained_lb"][known] / fishery["retained_crab"][known]
    legal = np.full(len(known) + 1, landed.mean())
    legal[:-1][known] = landed
    sublegal = [np.full_like(legal, weight) for weight in SUBLEGAL_WEIGHTS_LB]
    return np.array([*sublegal, legal])
