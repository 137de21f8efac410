"""From a run, its data and its settings to the numbers that the equations are given."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from assess.data.dataset import Dataset
from assess.modelling import Compositions, Management, Observations, Parameter, Problem
from assess.modelling.currency import counted_in_mmb
from assess.models.fished_years import seasons_text
from assess.models.gmacs.definition import GmacsRun
from assess.models.gmacs.inputs.rows import Prior
from assess.models.gmacs.parameters import MORTALITY
from assess.models.gmacs.priors import prior_inputs
from assess.models.gmacs.recruitment import bias_correction
from assess.models.gmacs.series import Slot, is_fitted_catch, keys_of, select
from assess.models.gmacs.settings import TRAWL_CATCHABILITY
from assess.models.gmacs.sources import sources
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.units import file_units
from assess.results.records import Conventions, Note
from assess.settings import Settings, common_setting

Sources = Sequence[Observations | Compositions]
FEBRUARY_15 = 0.63  # Of a year from 1 July.


def prepare(run: GmacsRun, dataset: Dataset, settings: Settings) -> Problem:
    structure = run.structure(dataset, settings)
    data, units = structure.inputs.data, file_units(run.inputs, run.unit)
    parameters = _parameters(structure, settings)
    values = {p.name: settings.fix.get(p.name, np.ravel(p.start)[0]) for p in parameters}
    observed = sources(structure, units, values)
    if any(unknown := _unknown_catches(structure, observed, settings)):
        structure = run.structure(dataset, settings, unknown)
    inputs = {
        "tonnes": units.tonnes or 1.0,
        "millions": units.crab / 1e6 if units.crab else 1.0,
        "counts_are_known": float(units.crab is not None),
        **_fit_inputs(structure, observed, settings),
        **prior_inputs(structure, settings.fix),
        **_harvest_inputs(structure, settings, b_msy_years(run, structure, settings)),
    }
    conventions = Conventions(mmb_date=_mmb_date(structure))
    if units.tonnes is None:
        conventions = conventions.model_copy(update={"unit": "file units", "tonnes_per_unit": None})
    return Problem(
        structure=structure,
        first_year=data.first_year,
        last_year=data.last_year + run.survey_years_after,
        year_range=run.year_range(dataset, settings.first_year),
        parameters=parameters,
        inputs=inputs,
        sources=observed,
        management=Management(b_msy_years=(data.first_year, data.last_year)),
        conventions=conventions,
        notes=[*_notes(run, structure), *_prior_notes(run, structure, settings)],
        is_large=True,
        changes=structure.changes,
    )


def _parameters(structure: Structure, settings: Settings) -> list[Parameter]:
    """They start at the values of the par or pin, where there are any."""
    values = dict(structure.inputs.values)
    for name in (MORTALITY, TRAWL_CATCHABILITY):
        if hasattr(settings, name) and not getattr(settings, f"estimate_{name}"):
            values[name] = getattr(settings, name)
    parameters = []
    for entry in structure.parameters.entries:
        parameter = entry.parameter
        start = [values.get(name, parameter.start) for name in parameter.names]
        parameter = replace(parameter, start=np.array(start, float))
        if parameter.name == MORTALITY and parameter.fixed:
            # A fixed M's bounds mean nothing in the file, and must not cut its profile short.
            limits = common_setting(MORTALITY).limits
            lower, upper = (
                np.minimum(parameter.lower, limits.minimum or 0),
                np.maximum(parameter.upper, limits.maximum or 0),
            )
            parameter = replace(parameter, lower=lower, upper=upper)
        parameters.append(parameter)
    return parameters


def _catch_sources(observed: Sources) -> list[Observations]:
    return [each for each in observed if isinstance(each, Observations) and each.kind == "catch"]


def _unknown_catches(
    structure: Structure, observed: Sources, settings: Settings
) -> tuple[tuple[Slot, ...], ...]:
    """By fleet, the seasons whose F nothing determines because a catch is blank or left out."""
    data = structure.inputs.data
    lost: set[tuple[int, ...]] = set()
    known: set[tuple[int, ...]] = set()
    for series, source in zip(structure.series.catches, _catch_sources(observed), strict=True):
        rows = select(series.rows, is_fitted_catch(data, series.rows))
        if source.emphasis:
            by_effort = (rows["observed"] == 0) & (rows["effort"] > 0)
            is_fitted = source.graph_inputs(settings)["multiplier"] > 0
            is_fitted |= by_effort & (source.weight(settings) > 0)
            is_lost = ~is_fitted & ((rows["observed"] != 0) | by_effort)
            known.update(keys_of(select(rows, is_fitted), "fleet", "year", "season"))
            lost.update(keys_of(select(rows, is_lost), "fleet", "year", "season"))
    return tuple(
        tuple((year, season) for of, year, season in sorted(lost - known) if of == fleet + 1)
        for fleet in range(len(data.fleets))
    )


def _fit_inputs(
    structure: Structure, observed: Sources, settings: Settings
) -> dict[str, ArrayLike]:
    data, control, rules = structure.inputs.data, structure.inputs.control, structure.inputs.rules
    # Gmacs gives every later year the bias correction of the second.
    years = [data.first_year] + [data.first_year + 1] * (len(data.years) - 1)
    increment_emphasis = {"ignored": 0.0, "as tagging": control.emphasis.tagging, "fitted": 1.0}
    catches = _catch_sources(observed)
    return {
        "handling_mortality": np.nan_to_num(structure.handling_mortality),
        "mortality_by_size": np.array(getattr(settings, "stage_mortality", np.ones(data.classes))),
        "bias_correction": [bias_correction(control.general, year) for year in years],
        "residual_offset": np.log(data.sexes) if rules.residual_of_both_sexes else 0.0,
        "increment_emphasis": increment_emphasis[rules.increments],
        "catch_emphasis": [source.emphasis * source.weight(settings) for source in catches],
    }


def b_msy_years(run: GmacsRun, structure: Structure, settings: Settings) -> tuple[int, int]:
    """The projection file's years move with a peel. Others are cut at the last year."""
    data = structure.inputs.data
    if settings.b_msy_years == run.inputs.reference.b_msy_years:
        return structure.inputs.reference.b_msy_years
    first, last = settings.b_msy_years or (data.first_year, data.last_year)
    last = min(max(last, data.first_year), data.last_year)
    return min(first, last), last


def _harvest_inputs(
    structure: Structure, settings: Settings, years: tuple[int, int]
) -> Mapping[str, ArrayLike]:
    """As Gmacs has them. Each of `faults.py`'s repairs changes one."""
    inputs = structure.inputs
    handling = np.nan_to_num(structure.handling_mortality)
    if settings.ofl_handling_mortality is not None:
        handling[structure.directed] = settings.ofl_handling_mortality
    fished = np.zeros((len(inputs.data.fleets), inputs.data.seasons))
    for fleet, slots in structure.slots.items():
        fished[fleet, [s - 1 for year, s in slots if year == inputs.reference.growth_year]] = 1
    males = inputs.control.general.male_weight_in_mmb
    sums_sexes = males < 0 and inputs.rules.negative_weight_sums_sexes
    # With a terminal molt, MMB takes only the mature stage, which a size can then narrow.
    mature = (
        inputs.control.mature[0] if inputs.data.maturities == 1 else np.ones(inputs.data.classes)
    )
    return {
        "counted_in_mmb": counted_in_mmb(mature, inputs.data.midpoints, settings.maturity_size),
        "b_msy_years": structure.mean_over(years),
        "mmb_weights": [1.0, 1.0] if sums_sexes else [males, 1 - males],
        "ofl_handling_mortality": handling,
        "fished_in_equilibrium": fished,
        # Gmacs has no such setting, and a share that is stated must hold in the catch equation too.
        "discards_survive_in_ofl": float(settings.ofl_handling_mortality is not None),
        "female_deviations_count": 0.0,
        "directed_f_is_shared": float(settings.tier == 3 or inputs.rules.tier4_f_is_shared),
    }


def _mmb_date(structure: Structure) -> str:
    season = structure.inputs.data.mmb_season
    elapsed = structure.inputs.data.mortality_shares[-1, : season - 1].sum()
    if abs(elapsed - FEBRUARY_15) < 0.02:
        return "15 February"
    return f"the first day of season {season}"


def _notes(run: GmacsRun, structure: Structure) -> list[Note]:
    texts = []
    added = range(run.inputs.data.last_year + 1, structure.inputs.data.last_year + 1)
    for fleet, slots in structure.slots.items():
        label = structure.names.fleets[fleet].label
        if closed := sorted(set(added) - {year for year, _ in slots}):
            texts.append(f"{label}: there is no catch row for {seasons_text(closed)}, so F is 0.")
        unknown = list(structure.unknown_catches[fleet]) if structure.unknown_catches else []
        if unknown == slots:
            texts.append(f"{label}: no catch is fitted, so F is estimated near its starting value.")
        elif unknown:
            texts.append(
                f"{label}: no catch is known or fitted in {seasons_text([y for y, _ in unknown])}, "
                "so F is estimated near that of the nearest season with one."
            )
    return [Note(text=text, level="warning") for text in texts]


def _prior_notes(run: GmacsRun, structure: Structure, settings: Settings) -> list[Note]:
    """The prior of a value that the analyst fixed may be so tight that, freed, it stays put."""
    notes = []
    for name, entry in structure.parameters.by_name.items():
        original, row = run.original.parameters.by_name.get(name), entry.row
        is_freed = original and original.parameter.fixed and not entry.parameter.fixed
        if is_freed and row and row.prior != Prior.UNIFORM and name not in settings.prior:
            text = (
                f"{entry.parameter.label} is estimated under the control file's "
                f"{row.prior.name.lower()} prior ({row.prior_1:g}, {row.prior_2:g})."
            )
            notes.append(Note(text=text, level="warning"))
    return notes
