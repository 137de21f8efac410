"""The 2015 model's parameters and observations, in thousands of crab and of pounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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
from assess.models.fished_years import FishedYears, gaps_in_record, unused_data_notes
from assess.models.pulse_fishery import weights_lb
from assess.models.smbkc_2015.settings import Settings2015
from assess.models.smbkc_2016.inputs import EARLIEST_END, GEARS, SELECTIVITIES
from assess.models.stages import MIDPOINTS_MM, STAGES
from assess.models.yearly_tables import Columns, between, on_years, surveyed_span
from assess.results.records import Note

RETAINED_CV, BYCATCH_CV = 0.03, 1.31
POT_CATCH_FORM, BYCATCH_FORM = Lognormal(offset=0.001), Lognormal(offset=0.01)
COMPOSITION_FORM = RobustNormal(scale=6.29)  # The authors' figure for 2 pi.
STARTING_SELECTIVITY = {"trawl": 0.8, "pot": 0.6, "early_fishery": 0.5, "late_fishery": 0.5}
STARTING_LOG_POT_F, STARTING_LOG_BYCATCH_F = -1.5, -8


@dataclass(frozen=True)
class Structure:
    years: range
    pot: FishedYears
    groundfish: tuple[FishedYears, ...]  # In the order of GEARS; other years take the mean F.
    spike_years: tuple[int, ...]
    source_years: tuple[tuple[str, tuple[int, ...]], ...]


def prepare(dataset: Dataset, settings: Settings2015) -> Problem:
    indices = {
        "model2015_trawl_survey": "biomass_thousand_lb",
        "model2015_pot_survey": "total_per_1000_pots",
    }
    first, latest = surveyed_span(dataset, indices)
    year_range = (max(EARLIEST_END, first + 2), latest)
    last = terminal_year(settings, *year_range)
    seasons = np.arange(first, last)

    fishery = on_years(dataset.arrays("model2015_fishery"), seasons)
    is_open = (fishery["retained_lb"] != 0) & (fishery["retained_crab"] != 0)
    pot_catches = _pot_catches(dataset, settings, fishery, seasons, is_open)
    bycatches = [_bycatch(dataset, settings, gear, first, last) for gear in GEARS]
    sources = [*_surveys(dataset, first, last), *pot_catches, *bycatches]
    structure = Structure(
        years=range(first, last + 1),
        pot=FishedYears.of(seasons[is_open], pot_catches, settings),
        groundfish=tuple(FishedYears.of(each.years, [each], settings) for each in bycatches),
        spike_years=settings.spikes_within(seasons.tolist(), first, latest),
        source_years=tuple((source.id, tuple(source.years.tolist())) for source in sources),
    )
    inputs: dict[str, Any] = {
        "weight_lb": weights_lb(fishery, "model2015_fishery"),
        "fishery_time": _fishery_times(fishery["season_midpoint"], is_open),
        "retained_tonnes": fishery["retained_lb"] / 1000 * TONNES_PER_THOUSAND_LB,
        "stage_mortality": settings.stage_mortality,
        "handling_mortality": settings.handling_mortality,
        "trawl_selectivity_form": settings.trawl_selectivity_form(),
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_parameters(structure, settings),
        inputs=inputs,
        sources=sources,
        management=Management(b_msy_years=(first, last - 1), basis="recomputed"),
        notes=_notes(dataset, settings, structure, latest),
    )


def _fishery_times(midpoints: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    """0 in closed years and in the projection. A season without a midpoint follows the last."""
    dated = np.flatnonzero(is_open & np.isfinite(midpoints))
    if not len(dated):
        raise InputError("model2015_fishery needs the season_midpoint of a season with a catch.")
    before = dated[np.maximum(np.searchsorted(dated, range(len(midpoints)), "right") - 1, 0)]
    return np.append(np.where(is_open, midpoints[before], 0.0), 0.0)


def _surveys(dataset: Dataset, first: int, last: int) -> list[Observations | Compositions]:
    def stages(
        name: str, label: str, table: Columns, unit: str, size: np.ndarray, cap: float | None
    ) -> Compositions:
        observed = np.column_stack([table[f"stage{stage}_{unit}"] for stage in (1, 2, 3)])
        return Compositions(
            f"{name}_composition", f"{label} stages", table["year"], observed, size, STAGES,
            MIDPOINTS_MM, cap=cap, form=COMPOSITION_FORM,
        )  # fmt: skip

    trawl = between(dataset, "model2015_trawl_survey", first, last)
    pot = between(dataset, "model2015_pot_survey", first, last)
    observers = between(dataset, "model2015_observer", first, last - 1)
    return [
        Observations(
            "trawl_index", "NMFS trawl survey", "index", "t", trawl["year"],
            trawl["biomass_thousand_lb"], cv=trawl["cv"], shown_per_unit=TONNES_PER_THOUSAND_LB,
        ),
        Observations(
            "pot_index", "ADF&G pot survey", "index", "crab per pot lift", pot["year"],
            pot["total_per_1000_pots"], cv=pot["cv"], shown_per_unit=0.001,
        ),
        stages("trawl", "NMFS trawl survey", trawl, "thousands", trawl["crab_measured"] / 2, 50),
        stages("pot", "ADF&G pot survey", pot, "per_1000_pots", pot["crab_measured"], 100),
        stages("fishery", "Pot fishery", observers, "count", observers["sample_size"], None),
    ]  # fmt: skip


def _catch(
    name: str, label: str, years: np.ndarray, thousand_lb: np.ndarray, cv: Any, form: Lognormal
) -> Observations:
    return Observations(
        f"{name}_catch", label, "catch", "t", years, thousand_lb, cv=cv, form=form,
        shown_per_unit=TONNES_PER_THOUSAND_LB,
    )  # fmt: skip


def _pot_catches(
    dataset: Dataset,
    settings: Settings2015,
    fishery: Columns,
    seasons: np.ndarray,
    is_open: np.ndarray,
) -> list[Observations]:
    observers = on_years(dataset.arrays("model2015_observer"), seasons)
    dead = settings.handling_mortality * observers["discard_thousand_lb"]
    seen = is_open & np.isfinite(dead)
    retained = fishery["retained_lb"][is_open] / 1000
    return [
        _catch(
            "retained", "Retained catch", seasons[is_open], retained, RETAINED_CV, POT_CATCH_FORM
        ),
        _catch(
            "discard_dead", "Dead pot discards", seasons[seen], dead[seen],
            observers["discard_cv"][seen], POT_CATCH_FORM,
        ),
    ]  # fmt: skip


def _bycatch(
    dataset: Dataset, settings: Settings2015, gear: str, first: int, last: int
) -> Observations:
    table = between(dataset, "model2015_groundfish_bycatch", first, last - 1)
    dead = table[f"{gear}_thousand_lb"] * getattr(settings, f"{gear}_handling_mortality")
    known = np.isfinite(dead)
    if not known.any():
        raise InputError(f"model2015_groundfish_bycatch has no {gear}_thousand_lb before {last}.")
    label = GEARS[gear].replace("bycatch", "dead bycatch")
    return _catch(
        f"{gear}_dead", label, table["year"][known], dead[known], BYCATCH_CV, BYCATCH_FORM
    )


def _parameters(structure: Structure, settings: Settings2015) -> list[Parameter]:
    def yearly(
        name: str, label: str, mean: Sequence[float], within: Sequence[float], years: Sequence[int]
    ) -> list[Parameter]:
        about = Parameter(f"mean_log_{name}", f"Mean log {label}", mean[0], mean[1], mean[2])
        deviations = Parameter(
            f"log_{name}_deviation", f"Log {label} deviation,", 0.0, within[0], within[1],
            years=years, role="recruitment" if name == "recruitment" else "fishing",
            sums_to_zero=True, about=about.name,
        )  # fmt: skip
        return [about, deviations]

    years, stages = dict(structure.source_years), {"trawl": settings.trawl_selectivity_stages()}
    bycatch_f = (STARTING_LOG_BYCATCH_F, -12, -4), (-6, 6)
    return [
        natural_mortality_parameter(settings),
        Parameter("spike_mortality", "M in", 1.0, 0.01, 4, years=structure.spike_years),
        settings.trawl_catchability_parameter(),
        Parameter("pot_catchability", "Pot-survey catchability, per million crab", 3.0, 1, 7),
        *(
            Parameter(
                f"{name}_selectivity", f"{label}: selectivity,", STARTING_SELECTIVITY[name],
                0.01, 2, elements=stages.get(name, ("stage1", "stage2")), role="selectivity",
            )
            for name, label in SELECTIVITIES.items()
        ),
        Parameter(
            "log_initial_numbers", "Log thousands of crab at the start,", (7.8, 7.7, 7.5), 5, 10,
            elements=("stage1", "stage2", "stage3"),
        ),
        *yearly("recruitment", "recruitment", (6.7, 5, 10), (-5, 3), structure.years[1:]),
        *yearly("pot_f", "directed F", (STARTING_LOG_POT_F, -3, 0), (-10, 10), structure.pot.years),
        *yearly("trawl_f", "trawl bycatch F", *bycatch_f, years["trawl_dead_catch"]),
        *yearly("fixed_gear_f", "fixed-gear bycatch F", *bycatch_f, years["fixed_gear_dead_catch"]),
    ]  # fmt: skip


def _notes(
    dataset: Dataset, settings: Settings2015, structure: Structure, latest: int
) -> list[Note]:
    years, observed_in = dataset.arrays("model2015_fishery")["year"], dict(structure.source_years)
    unused = {"Catches of {} are not used: no survey follows them.": years[years >= latest]}
    fished_years = np.array(structure.pot.years)
    fishery = on_years(dataset.arrays("model2015_fishery"), fished_years)
    discards = on_years(dataset.arrays("model2015_observer"), fished_years)["discard_thousand_lb"]
    unweighed = np.isnan(fishery["retained_lb"])
    gaps = gaps_in_record(fished_years, discards)
    unused["Pot discards are not known in {}, so they follow from F and selectivity."] = gaps
    inferred = fished_years[unweighed & np.isfinite(discards)]
    unused["The retained catch is not known in {}, so F there rests on the discards."] = inferred
    uncounted = fished_years[np.isnan(fishery["retained_crab"]) & ~unweighed]
    unused["retained_crab is not known in {}, so legal crab have the mean weight."] = uncounted
    for gear, label in GEARS.items():
        known = observed_in[f"{gear}_dead_catch"]
        gaps = np.setdiff1d(np.arange(known[0], structure.years[-1]), known)
        unused[f"{label} is not known in {{}}, so F there is the mean of the other years."] = gaps
    notes = structure.pot.notes("Directed pot") + unused_data_notes(unused)
    for label, fished in zip(GEARS.values(), structure.groundfish, strict=True):
        notes += fished.notes(label)
    if settings.jitter_sd > 0:
        text = "A jittered search ignores the setting 'optimum', and may end at either optimum."
        notes.append(Note(text=text, level="warning"))
    return notes
