"""The 2016 draft's parameters and observations, in crab and tonnes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import (
    Compositions,
    Lognormal,
    Management,
    Multinomial,
    Observations,
    Parameter,
    Problem,
    RobustNormal,
    natural_mortality_parameter,
    terminal_year,
)
from assess.models.fished_years import FishedYears, gaps_in_record, unused_data_notes
from assess.models.smbkc_2016.settings import DraftSettings
from assess.models.stages import MIDPOINTS_MM, STAGES
from assess.models.yearly_tables import Columns, between, carried_forward, on_years, surveyed_span
from assess.results.records import Note

REOPENING = 2009  # The pot fishery has a selectivity of its own from this year on.
EARLIEST_END = REOPENING + 2  # That selectivity needs two seasons of data.
YEAR_WITHOUT_SELECTIVITY = 2016
LOG_RECRUITMENT_SD = 0.2

FLEETS = {"pot": "Directed pot", "trawl": "Groundfish trawl", "fixed_gear": "Fixed gear"}
GEARS = {"trawl": "Groundfish trawl bycatch", "fixed_gear": "Groundfish fixed-gear bycatch"}
STARTING_F = {"pot": 0.2, "trawl": 1e-4, "fixed_gear": 1e-4}
SELECTIVITIES = {
    "trawl": "NMFS trawl survey",
    "pot": "ADF&G pot survey",
    "early_fishery": f"Pot fishery to {REOPENING - 1}",
    "late_fishery": f"Pot fishery from {REOPENING}",
}

CATCH_FORM = Lognormal(constant="full", weight_acts_on="term")
INDEX_FORM = Lognormal(constant="sigma", bias_corrected=True, weight_acts_on="sigma")
COMPOSITION_FORMS: dict[str, Multinomial | RobustNormal] = {
    # The draft's variance, 2 o (1 - o) + 0.1 / 3, is twice the usual one with half its floor.
    "robust": RobustNormal(floor=0.05, scale=2, size_in_constant=False),
    "multinomial": Multinomial(constant="gamma"),
}


@dataclass(frozen=True)
class Structure:
    years: range
    fished: tuple[FishedYears, ...]  # In the order of FLEETS.
    spike_years: tuple[int, ...]
    source_years: tuple[tuple[str, tuple[int, ...]], ...]


def prepare(dataset: Dataset, settings: DraftSettings) -> Problem:
    indices = {"trawl_survey": "biomass_t", "pot_survey": "crab_per_1000_pots"}
    first, latest = surveyed_span(dataset, indices)
    year_range = (max(EARLIEST_END, first + 2), latest)
    last = terminal_year(settings, *year_range)
    years, seasons = range(first, last + 1), np.arange(first, last)

    fishery = on_years(dataset.arrays("directed_fishery"), seasons)
    catches = _catches(dataset, fishery, seasons)
    sources = [*_surveys(dataset, settings, first, last), *(c for of in catches for c in of)]
    structure = Structure(
        years=years,
        fished=tuple(FishedYears.of(of[0].years, of, settings) for of in catches),
        spike_years=settings.spikes_within(seasons.tolist(), first, latest),
        source_years=tuple((source.id, tuple(source.years.tolist())) for source in sources),
    )
    weight_kg, weight_notes = carried_forward(dataset, "stage_weights", years)
    shares, share_notes = carried_forward(dataset, "season_shares", years)
    sd = settings.recruitment_sd
    inputs: dict[str, Any] = {
        "weight_tonnes": weight_kg / 1000,
        "season_shares": shares,
        "retained_tonnes": fishery["retained_crab"] * weight_kg[2, :-1] / 1000,
        "stage_mortality": settings.stage_mortality,
        "handling_mortality": [
            settings.handling_mortality,
            settings.trawl_handling_mortality,
            settings.fixed_gear_handling_mortality,
        ],
        "ofl_handling_mortality": settings.ofl_handling_mortality,
        "trawl_selectivity_form": settings.trawl_selectivity_form(),
        "full_selectivity_in_2016": float(settings.full_selectivity_in_2016),
        "log_recruitment_sd": LOG_RECRUITMENT_SD if sd is None else np.log(sd),
        "priors": _priors(settings),
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_parameters(dataset, structure, settings),
        inputs=inputs,
        sources=sources,
        management=Management(
            b_msy_years=(first, last - 1),
            basis="recomputed",
            note="Tier 4 as the draft's text describes it, with MMB on 15 February.",
        ),
        notes=[
            *_slip_notes(settings, years),
            *_data_notes(dataset, structure, latest),
            *weight_notes,
            *share_notes,
        ],
    )


def _surveys(
    dataset: Dataset, settings: DraftSettings, first: int, last: int
) -> list[Observations | Compositions]:
    def stages(name: str, label: str, table: Columns) -> Compositions:
        observed = np.column_stack([table[f"stage{stage}"] for stage in (1, 2, 3)])
        return Compositions(
            f"{name}_composition", label, table["year"], observed, table["sample_size"],
            STAGES, MIDPOINTS_MM, form=COMPOSITION_FORMS[settings.composition_likelihood],
        )  # fmt: skip

    trawl, pot = (between(dataset, name, first, last) for name in ("trawl_survey", "pot_survey"))
    observers = between(dataset, "observer_composition", first, last - 1)
    return [
        Observations(
            "trawl_index", "NMFS trawl survey", "index", "t", trawl["year"], trawl["biomass_t"],
            cv=trawl["cv"], form=INDEX_FORM,
        ),
        Observations(
            "pot_index", "ADF&G pot survey", "index", "crab per pot lift", pot["year"],
            pot["crab_per_1000_pots"], cv=pot["cv"], form=INDEX_FORM, shown_per_unit=0.001,
        ),
        stages("trawl", "NMFS trawl survey stages", trawl),
        stages("pot", "ADF&G pot survey stages", pot),
        stages("fishery", "Pot fishery stages", observers),
    ]  # fmt: skip


def _catches(dataset: Dataset, fishery: Columns, seasons: np.ndarray) -> list[list[Observations]]:
    """By fleet. A fleet's first series has a row, if only a missing one, for each year fished."""

    def catch(
        name: str, label: str, table: Columns, column: str, fished: np.ndarray
    ) -> Observations:
        counted = column.endswith("_crab")
        return Observations(
            f"{name}_catch", label, "catch", "million crab" if counted else "t", seasons[fished],
            table[column][fished], cv=table[f"{name}_cv"][fished], form=CATCH_FORM,
            shown_per_unit=1e-6 if counted else 1.0,
        )  # fmt: skip

    is_open = fishery["retained_crab"] != 0
    observed = is_open & np.isfinite(fishery["discard_t"])
    pot = [
        catch("retained", "Retained catch", fishery, "retained_crab", is_open),
        catch("discard", "Pot discards", fishery, "discard_t", observed),
    ]
    bycatch, groundfish = on_years(dataset.arrays("groundfish_bycatch"), seasons), []
    for gear, label in GEARS.items():
        tonnes = bycatch[f"{gear}_t"]
        # As in the draft, a gear has no F before its record begins.
        recorded = np.logical_or.accumulate(np.isfinite(tonnes))
        groundfish.append([catch(gear, label, bycatch, f"{gear}_t", recorded & (tonnes != 0))])
    return [pot, *groundfish]


def _parameters(dataset: Dataset, structure: Structure, settings: DraftSettings) -> list[Parameter]:
    table, holding = dataset.arrays("held_values"), settings.hold_selectivity
    values = dict(zip(table["parameter"], table["value"], strict=True))

    def held(name: str) -> float:
        if name not in values:
            raise InputError(f"held_values has no row for {name}.")
        return float(values[name])

    def selectivity(name: str, label: str) -> Parameter:
        limit = settings.stage_2_selectivity_limit
        start, upper = [0.5, 0.8 * min(limit, 1)], [2, limit]
        if holding:
            start = [held(f"{name}_selectivity_stage{stage}") for stage in (1, 2)]
            upper = [max(2, value) for value in start]
        stages = settings.trawl_selectivity_stages() if name == "trawl" else ("stage1", "stage2")
        return Parameter(
            f"log_{name}_selectivity", f"{label}: log selectivity,", np.log(start), np.log(0.001),
            np.log(upper), fixed=holding, elements=stages, role="selectivity",
        )  # fmt: skip

    return [
        natural_mortality_parameter(settings),
        Parameter(
            "log_spike_multiplier", "Log multiplier of M in", 1.0, -3, 3,
            years=structure.spike_years,
        ),
        settings.trawl_catchability_parameter(),
        Parameter(
            "pot_catchability", "Pot-survey catchability, per million crab",
            held("pot_catchability") if holding else 4.0, 0.01, 100, fixed=holding,
        ),
        *(selectivity(name, label) for name, label in SELECTIVITIES.items()),
        Parameter(
            "log_initial_numbers", "Log crab at the start,", (14.5, 14, 13.5), 5, 18,
            elements=("stage1", "stage2", "stage3"),
        ),
        Parameter("mean_log_recruitment", "Mean log recruitment", 13.7, -7, 20),
        # The last year's recruits are never counted, but the draft has them in the zero sum.
        Parameter(
            "log_recruitment_deviation", "Log recruitment deviation,", 0.0, -7, 7,
            years=[year + 1 for year in structure.years], role="recruitment", sums_to_zero=True,
            about="mean_log_recruitment",
        ),
        *(
            Parameter(
                f"log_{fleet}_f", f"{label}: log F,", np.log(STARTING_F[fleet]), -25, 2,
                years=fished.years, role="fishing",
            )
            for (fleet, label), fished in zip(FLEETS.items(), structure.fished, strict=True)
        ),
    ]  # fmt: skip


def _priors(settings: DraftSettings) -> float:
    """The draft's priors are uniform, so each adds the logarithm of its width."""
    widths: list[float] = [37, 10, 10, 10, 2, 5]
    if not settings.hold_selectivity:
        widths += [1.999, 0.999] * len(SELECTIVITIES)
    return float(np.log(widths).sum())


def _slip_notes(settings: DraftSettings, years: range) -> list[Note]:
    slips, notes = [], []
    if settings.handling_mortality == 0:
        slips.append("pot discards do not die")
    if settings.full_selectivity_in_2016 and YEAR_WITHOUT_SELECTIVITY in years:
        slips.append(f"every selectivity is 1 in {YEAR_WITHOUT_SELECTIVITY}")
    if slips:
        text = f"In this fit, as in the draft's own, {' and '.join(slips)}."
        notes.append(Note(text=text, level="warning"))
    if settings.ofl_handling_mortality != settings.handling_mortality:
        text = (
            f"The OFL takes a handling mortality of {settings.ofl_handling_mortality:g}, "
            f"and the fit one of {settings.handling_mortality:g}."
        )
        notes.append(Note(text=text))
    return notes


def _data_notes(dataset: Dataset, structure: Structure, latest: int) -> list[Note]:
    fishery, bycatch = dataset.arrays("directed_fishery"), dataset.arrays("groundfish_bycatch")
    years = np.concatenate([fishery["year"], bycatch["year"]])
    closed = (fishery["retained_crab"] == 0) & (fishery["discard_t"] > 0)
    unused = {
        "Catches of {} are not used: no survey follows them.": years[years >= latest],
        "Catches of {} are not used: no survey precedes them.": years[years < structure.years[0]],
        "Pot discards of {} are not used: nothing was retained.": fishery["year"][closed],
    }
    fished = (fishery["retained_crab"] != 0) & (fishery["year"] < structure.years[-1])
    gaps = gaps_in_record(fishery["year"][fished], fishery["discard_t"][fished])
    unused["Pot discards are not known in {}, so they follow from F and selectivity."] = gaps
    inferred = np.isnan(fishery["retained_crab"]) & np.isfinite(fishery["discard_t"]) & fished
    reason = "The retained catch is not known in {}, so F there rests on the discards alone."
    unused[reason] = fishery["year"][inferred]
    fleets = zip(FLEETS.values(), structure.fished, strict=True)
    unknown = [note for label, fished in fleets for note in fished.notes(label)]
    return unknown + unused_data_notes(unused)
