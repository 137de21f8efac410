"""The 2015 model's parameters and observations, in thousands of crab and of pounds."""

from dataclasses import dataclass, replace

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.units import TONNES_PER_THOUSAND_LB
from assess.modelling import (
    Compositions,
    Lognormal,
    Management,
    Observations,
    Parameter,
    Problem,
    RobustNormal,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.currency import counted_in_mmb
from assess.models.fished_years import FishedYears, gaps_in_record, season_warnings
from assess.models.observed_years import ObservedYears
from assess.models.stage_inputs import (
    CATCH_AFTER_SURVEYS,
    EARLIEST_END,
    GEARS,
    ONLY_DISCARDS,
    POT_CATCHABILITY,
    SAMPLERS,
    SELECTIVITIES,
    STAGE_NAMES,
    UNKNOWN_BYCATCH,
    UNKNOWN_DISCARDS,
    Bounded,
    dead_bycatch,
    mean_and_deviations,
    stage_compositions,
    weights_lb,
)
from assess.models.stage_settings import (
    estimated_stages,
    spikes_within,
    trawl_catchability_parameter,
    trawl_selectivity_form,
)
from assess.models.stages import MATURE, MIDPOINTS_MM
from assess.models.yearly_tables import Columns, between, last_known, on_years, surveyed_span
from assess.results.records import Note
from assess.settings import Settings

RETAINED_CV, BYCATCH_CV = 0.03, 1.31
POT_CATCH_FORM, BYCATCH_FORM = Lognormal(offset=0.001), Lognormal(offset=0.01)
COMPOSITION_FORM = RobustNormal(scale=6.29)  # The authors' figure for 2 pi.
STARTING_SELECTIVITY = {"trawl": 0.8, "pot": 0.6, "early_fishery": 0.5, "late_fishery": 0.5}
LOG_POT_F = Bounded(start=-1.5, lower=-3, upper=0)
LOG_BYCATCH_F = Bounded(start=-8, lower=-12, upper=-4)
INDEX_COLUMNS = {
    "model2015_trawl_survey": "biomass_thousand_lb",
    "model2015_pot_survey": "total_per_1000_pots",
}


@dataclass(frozen=True)
class Structure:
    years: range
    pot: FishedYears
    groundfish: tuple[FishedYears, ...]  # In the order of GEARS; other years take the mean F.
    spike_years: tuple[int, ...]
    observed: ObservedYears


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = surveyed_span(dataset, INDEX_COLUMNS)
    year_range = (max(EARLIEST_END, first + 2), latest)
    last = terminal_year(settings, *year_range)
    years, seasons = range(first, last + 1), np.arange(first, last)

    fishery = on_years(dataset.arrays("model2015_fishery"), seasons)
    is_open = (fishery["retained_lb"] != 0) & (fishery["retained_crab"] != 0)
    pot_catches = _pot_catches(dataset, settings, seasons[is_open])
    bycatches = [_bycatch(dataset, settings, gear, years) for gear in GEARS]
    sources = [*_surveys(dataset, first, last), *pot_catches, *bycatches]
    structure = Structure(
        years=years,
        pot=FishedYears.of(seasons[is_open], pot_catches, settings),
        groundfish=tuple(FishedYears.of(each.years, [each], settings) for each in bycatches),
        spike_years=spikes_within(settings, seasons.tolist(), first, latest),
        observed=ObservedYears.of(sources, first),
    )
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_constant_parameters(structure, settings) + _yearly_parameters(structure),
        inputs={
            "weight_lb": weights_lb(fishery, "model2015_fishery"),
            "fishery_time": _fishery_times(fishery, is_open),
            "retained_tonnes": fishery["retained_lb"] / 1000 * TONNES_PER_THOUSAND_LB,
            "stage_mortality": settings.stage_mortality,
            "counted_in_mmb": counted_in_mmb(MATURE, MIDPOINTS_MM, settings.maturity_size),
            "handling_mortality": settings.handling_mortality,
            "trawl_selectivity_form": trawl_selectivity_form(settings),
        },
        sources=sources,
        management=Management(b_msy_years=(first, last - 1), basis="recomputed"),
        notes=_notes(dataset, settings, structure, latest),
    )


def _fishery_times(fishery: Columns, is_open: np.ndarray) -> np.ndarray:
    """Each season's midpoint, or the last known one; 0 in closed years and in the projection."""
    midpoints = fishery["season_midpoint"]
    dated = is_open & np.isfinite(midpoints)
    if not dated.any():
        raise InputError("model2015_fishery needs the season_midpoint of a season with a catch.")
    return np.append(np.where(is_open, last_known(midpoints, dated), 0.0), 0.0)


def _surveys(dataset: Dataset, first: int, last: int) -> list[Observations | Compositions]:
    trawl = between(dataset, "model2015_trawl_survey", first, last)
    pot = between(dataset, "model2015_pot_survey", first, last)
    observers = between(dataset, "model2015_observer", first, last - 1)
    form = COMPOSITION_FORM
    return [
        Observations(
            id="trawl_index",
            label=SAMPLERS["trawl"],
            kind="index",
            unit="t",
            years=trawl["year"],
            observed=trawl["biomass_thousand_lb"],
            cv=trawl["cv"],
            shown_per_unit=TONNES_PER_THOUSAND_LB,
        ),
        Observations(
            id="pot_index",
            label=SAMPLERS["pot"],
            kind="index",
            unit="crab per pot lift",
            years=pot["year"],
            observed=pot["total_per_1000_pots"],
            cv=pot["cv"],
            shown_per_unit=0.001,
        ),
        stage_compositions("trawl", trawl, "_thousands", trawl["crab_measured"] / 2, form, cap=50),
        stage_compositions("pot", pot, "_per_1000_pots", pot["crab_measured"], form, cap=100),
        stage_compositions("fishery", observers, "_count", observers["sample_size"], form),
    ]


def _pot_catches(
    dataset: Dataset, settings: Settings, open_years: np.ndarray
) -> list[Observations]:
    fishery = on_years(dataset.arrays("model2015_fishery"), open_years)
    retained = Observations(
        id="retained_catch",
        label="Retained catch",
        kind="catch",
        unit="t",
        years=open_years,
        observed=fishery["retained_lb"] / 1000,
        cv=RETAINED_CV,
        form=POT_CATCH_FORM,
        shown_per_unit=TONNES_PER_THOUSAND_LB,
    )
    observers = on_years(dataset.arrays("model2015_observer"), open_years)
    dead = settings.handling_mortality * observers["discard_thousand_lb"]
    known = np.isfinite(dead)
    discards = replace(
        retained,
        id="discard_dead_catch",
        label="Dead pot discards",
        years=open_years[known],
        observed=dead[known],
        cv=observers["discard_cv"][known],
    )
    return [retained, discards]


def _bycatch(dataset: Dataset, settings: Settings, gear: str, years: range) -> Observations:
    table = "model2015_groundfish_bycatch"
    return replace(dead_bycatch(dataset, table, settings, gear, years, BYCATCH_FORM), cv=BYCATCH_CV)


def _constant_parameters(structure: Structure, settings: Settings) -> list[Parameter]:
    selectivities = [
        Parameter(
            f"{gear}_selectivity",
            f"{label}: selectivity,",
            start=STARTING_SELECTIVITY[gear],
            lower=0.01,
            upper=2,
            elements=estimated_stages(settings, gear),
            role="selectivity",
        )
        for gear, label in SELECTIVITIES.items()
    ]
    return [
        natural_mortality_parameter(settings),
        Parameter(
            "spike_mortality", "M in", start=1.0, lower=0.01, upper=4, years=structure.spike_years
        ),
        trawl_catchability_parameter(settings),
        Parameter("pot_catchability", POT_CATCHABILITY, start=3.0, lower=1, upper=7),
        *selectivities,
        Parameter(
            "log_initial_numbers",
            "Log thousands of crab at the start,",
            start=(7.8, 7.7, 7.5),
            lower=5,
            upper=10,
            elements=STAGE_NAMES,
        ),
    ]


def _yearly_parameters(structure: Structure) -> list[Parameter]:
    parameters = mean_and_deviations(
        "recruitment",
        "recruitment",
        structure.years[1:],
        mean=Bounded(start=6.7, lower=5, upper=10),
        deviation=Bounded(start=0.0, lower=-5, upper=3),
    )
    deviation = Bounded(start=0.0, lower=-10, upper=10)
    parameters += mean_and_deviations(
        "pot_f", "directed F", structure.pot.years, LOG_POT_F, deviation
    )
    deviation = Bounded(start=0.0, lower=-6, upper=6)
    for gear, label in (("trawl", "trawl bycatch F"), ("fixed_gear", "fixed-gear bycatch F")):
        years = structure.observed.years(f"{gear}_dead_catch")
        parameters += mean_and_deviations(f"{gear}_f", label, years, LOG_BYCATCH_F, deviation)
    return parameters


def _notes(dataset: Dataset, settings: Settings, structure: Structure, latest: int) -> list[Note]:
    listed, fished = dataset.arrays("model2015_fishery")["year"], np.array(structure.pot.years)
    fishery = on_years(dataset.arrays("model2015_fishery"), fished)
    discards = on_years(dataset.arrays("model2015_observer"), fished)["discard_thousand_lb"]
    unweighed = np.isnan(fishery["retained_lb"])
    uncounted = fished[np.isnan(fishery["retained_crab"]) & ~unweighed]
    gaps = {
        CATCH_AFTER_SURVEYS: listed[listed >= latest],
        UNKNOWN_DISCARDS: gaps_in_record(fished, discards),
        ONLY_DISCARDS: fished[unweighed & np.isfinite(discards)],
        "retained_crab is not known in {}, so legal crab have the mean weight.": uncounted,
    }
    for gear, label in GEARS.items():
        known = structure.observed.years(f"{gear}_dead_catch")
        since_first = np.arange(known[0], structure.years[-1])
        gaps[f"{label} {UNKNOWN_BYCATCH}"] = np.setdiff1d(since_first, known)
    notes = structure.pot.notes("Directed pot") + season_warnings(gaps)
    for label, fleet in zip(GEARS.values(), structure.groundfish, strict=True):
        notes += fleet.notes(f"{label} bycatch")
    if settings.jitter_sd > 0:
        text = "A jittered search ignores the setting 'optimum', and may end at either optimum."
        notes.append(Note(text=text, level="warning"))
    return notes
