"""The 2016 draft's parameters and observations, in crab and tonnes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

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
    UNKNOWN_DISCARDS,
    Bounded,
    mean_and_deviations,
    stage_compositions,
)
from assess.models.stage_settings import (
    estimated_stages,
    spikes_within,
    trawl_catchability_parameter,
    trawl_selectivity_form,
)
from assess.models.stages import MATURE, MIDPOINTS_MM
from assess.models.yearly_tables import Columns, between, carried_forward, on_years, surveyed_span
from assess.results.records import Note
from assess.settings import Settings

YEAR_WITHOUT_SELECTIVITY = 2016
LOG_RECRUITMENT_SD = 0.2

FLEETS = {"pot": "Directed pot", "trawl": "Groundfish trawl", "fixed_gear": "Fixed gear"}
STARTING_F = {"pot": 0.2, "trawl": 1e-4, "fixed_gear": 1e-4}
INDEX_COLUMNS = {"trawl_survey": "biomass_t", "pot_survey": "crab_per_1000_pots"}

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
    observed: ObservedYears


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = surveyed_span(dataset, INDEX_COLUMNS)
    year_range = (max(EARLIEST_END, first + 2), latest)
    last = terminal_year(settings, *year_range)
    years, seasons = range(first, last + 1), np.arange(first, last)

    fishery = on_years(dataset.arrays("directed_fishery"), seasons)
    catches_by_fleet = _catches(dataset, fishery, seasons)
    sources = _surveys(dataset, settings, first, last)
    for catches in catches_by_fleet:
        sources += catches
    structure = Structure(
        years=years,
        fished=tuple(
            FishedYears.of(catches[0].years, catches, settings) for catches in catches_by_fleet
        ),
        spike_years=spikes_within(settings, seasons.tolist(), first, latest),
        observed=ObservedYears.of(sources, first),
    )
    weight_kg, weight_notes = carried_forward(dataset, "stage_weights", years)
    shares, share_notes = carried_forward(dataset, "season_shares", years)
    sd = settings.recruitment_sd
    inputs: dict[str, ArrayLike] = {
        "weight_tonnes": weight_kg / 1000,
        "season_shares": shares,
        "retained_tonnes": fishery["retained_crab"] * weight_kg[2, :-1] / 1000,
        "stage_mortality": settings.stage_mortality,
        "counted_in_mmb": counted_in_mmb(MATURE, MIDPOINTS_MM, settings.maturity_size),
        "handling_mortality": [
            settings.handling_mortality,
            settings.trawl_handling_mortality,
            settings.fixed_gear_handling_mortality,
        ],
        "ofl_handling_mortality": _ofl_handling_mortality(settings),
        "trawl_selectivity_form": trawl_selectivity_form(settings),
        "full_selectivity_in_2016": settings.full_selectivity_in_2016,
        "log_recruitment_sd": LOG_RECRUITMENT_SD if sd is None else np.log(sd),
        "priors": _priors(settings),
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_constant_parameters(dataset, structure, settings)
        + _yearly_parameters(structure),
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
    dataset: Dataset, settings: Settings, first: int, last: int
) -> list[Observations | Compositions]:
    trawl = between(dataset, "trawl_survey", first, last)
    pot = between(dataset, "pot_survey", first, last)
    observers = between(dataset, "observer_composition", first, last - 1)
    form = COMPOSITION_FORMS[settings.composition_likelihood]
    return [
        Observations(
            id="trawl_index",
            label=SAMPLERS["trawl"],
            kind="index",
            unit="t",
            years=trawl["year"],
            observed=trawl["biomass_t"],
            cv=trawl["cv"],
            form=INDEX_FORM,
        ),
        Observations(
            id="pot_index",
            label=SAMPLERS["pot"],
            kind="index",
            unit="crab per pot lift",
            years=pot["year"],
            observed=pot["crab_per_1000_pots"],
            cv=pot["cv"],
            form=INDEX_FORM,
            shown_per_unit=0.001,
        ),
        stage_compositions("trawl", trawl, "", trawl["sample_size"], form),
        stage_compositions("pot", pot, "", pot["sample_size"], form),
        stage_compositions("fishery", observers, "", observers["sample_size"], form),
    ]


def _catches(dataset: Dataset, fishery: Columns, seasons: np.ndarray) -> list[list[Observations]]:
    """Each fleet's catches. Its first series has a row, if only a blank, for each year fished."""

    def catch(name: str, label: str, table: Columns, column: str, rows: np.ndarray) -> Observations:
        in_crab = column.endswith("_crab")
        return Observations(
            id=f"{name}_catch",
            label=label,
            kind="catch",
            unit="million crab" if in_crab else "t",
            years=seasons[rows],
            observed=table[column][rows],
            cv=table[f"{name}_cv"][rows],
            form=CATCH_FORM,
            shown_per_unit=1e-6 if in_crab else 1.0,
        )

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
        fished = np.logical_or.accumulate(np.isfinite(tonnes)) & (tonnes != 0)
        groundfish.append([catch(gear, f"{label} bycatch", bycatch, f"{gear}_t", fished)])
    return [pot, *groundfish]


def _held_value(dataset: Dataset, name: str) -> float:
    values = dataset.arrays("held_values", parameter=name)["value"]
    if not len(values):
        raise InputError(f"held_values has no row for {name}.")
    return float(values[0])


def _selectivity_parameter(dataset: Dataset, settings: Settings, gear: str) -> Parameter:
    if settings.hold_selectivity:
        start = [_held_value(dataset, f"{gear}_selectivity_stage{stage}") for stage in (1, 2)]
        upper = [max(2, value) for value in start]
    else:
        limit = settings.stage_2_selectivity_limit
        start, upper = [0.5, 0.8 * min(limit, 1)], [2, limit]
    return Parameter(
        f"log_{gear}_selectivity",
        f"{SELECTIVITIES[gear]}: log selectivity,",
        start=np.log(start),
        lower=np.log(0.001),
        upper=np.log(upper),
        fixed=settings.hold_selectivity,
        elements=estimated_stages(settings, gear),
        role="selectivity",
    )


def _constant_parameters(
    dataset: Dataset, structure: Structure, settings: Settings
) -> list[Parameter]:
    held = settings.hold_selectivity
    return [
        natural_mortality_parameter(settings),
        Parameter(
            "log_spike_multiplier",
            "Log multiplier of M in",
            start=1.0,
            lower=-3,
            upper=3,
            years=structure.spike_years,
        ),
        trawl_catchability_parameter(settings),
        Parameter(
            "pot_catchability",
            POT_CATCHABILITY,
            start=_held_value(dataset, "pot_catchability") if held else 4.0,
            lower=0.01,
            upper=100,
            fixed=held,
        ),
        *(_selectivity_parameter(dataset, settings, gear) for gear in SELECTIVITIES),
        Parameter(
            "log_initial_numbers",
            "Log crab at the start,",
            start=(14.5, 14, 13.5),
            lower=5,
            upper=18,
            elements=STAGE_NAMES,
        ),
    ]


def _yearly_parameters(structure: Structure) -> list[Parameter]:
    # The last year's recruits are never counted, but the draft has them in the zero sum.
    recruitment = mean_and_deviations(
        "recruitment",
        "recruitment",
        years=[year + 1 for year in structure.years],
        mean=Bounded(start=13.7, lower=-7, upper=20),
        deviation=Bounded(start=0.0, lower=-7, upper=7),
    )
    fishing = [
        Parameter(
            f"log_{fleet}_f",
            f"{FLEETS[fleet]}: log F,",
            start=np.log(STARTING_F[fleet]),
            lower=-25,
            upper=2,
            years=fished.years,
            role="fishing",
        )
        for fleet, fished in zip(FLEETS, structure.fished, strict=True)
    ]
    return recruitment + fishing


def _ofl_handling_mortality(settings: Settings) -> float:
    return max(settings.handling_mortality, settings.least_ofl_handling_mortality)


def _priors(settings: Settings) -> float:
    """The sum of the priors. All are uniform, so each adds the logarithm of its width."""
    widths: list[float] = [37, 10, 10, 10, 2, 5]
    if not settings.hold_selectivity:
        widths += [1.999, 0.999] * len(SELECTIVITIES)
    return float(np.log(widths).sum())


def _slip_notes(settings: Settings, years: range) -> list[Note]:
    slips, notes = [], []
    if settings.handling_mortality == 0:
        slips.append("pot discards do not die")
    if settings.full_selectivity_in_2016 and YEAR_WITHOUT_SELECTIVITY in years:
        slips.append(f"every selectivity is 1 in {YEAR_WITHOUT_SELECTIVITY}")
    if slips:
        text = f"In this fit, as in the draft's own, {' and '.join(slips)}."
        notes.append(Note(text=text, level="warning"))
    if _ofl_handling_mortality(settings) != settings.handling_mortality:
        text = (
            f"The OFL takes a handling mortality of {_ofl_handling_mortality(settings):g}, "
            f"and the fit one of {settings.handling_mortality:g}."
        )
        notes.append(Note(text=text))
    return notes


def _data_notes(dataset: Dataset, structure: Structure, latest: int) -> list[Note]:
    fishery, bycatch = dataset.arrays("directed_fishery"), dataset.arrays("groundfish_bycatch")
    years = np.concatenate([fishery["year"], bycatch["year"]])
    closed = (fishery["retained_crab"] == 0) & (fishery["discard_t"] > 0)
    fished = (fishery["retained_crab"] != 0) & (fishery["year"] < structure.years[-1])
    only_discards = fished & np.isnan(fishery["retained_crab"]) & np.isfinite(fishery["discard_t"])
    gaps = {
        CATCH_AFTER_SURVEYS: years[years >= latest],
        "Catches of {} are not used: no survey precedes them.": years[years < structure.years[0]],
        "Pot discards of {} are not used: nothing was retained.": fishery["year"][closed],
        UNKNOWN_DISCARDS: gaps_in_record(fishery["year"][fished], fishery["discard_t"][fished]),
        ONLY_DISCARDS: fishery["year"][only_discards],
    }
    notes = []
    for label, fleet in zip(FLEETS.values(), structure.fished, strict=True):
        notes += fleet.notes(label)
    return notes + season_warnings(gaps)
