"""The faults of the official program that move an OFL, and the repair of each.

The model follows Gmacs. A repair is a change of its inputs, so that both numbers can be shown.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from assess.modelling import Compositions, Problem
from assess.modelling.graph import Inputs
from assess.models.gmacs.recruitment import bias_correction
from assess.models.gmacs.sources import observed_proportions
from assess.models.gmacs.structure import Structure
from assess.settings import Settings

# Repaired together, these give the corrected OFL. They are faults of the projection alone.
IN_THE_CORRECTED_OFL = ("catch", "handling", "fleets")


@dataclass(frozen=True, eq=False)
class Fault:
    id: str
    label: str
    explanation: str
    repair: Inputs = field(repr=False)
    needs_refit: bool = False


def faults(problem: Problem, settings: Settings, inputs: Inputs) -> list[Fault]:
    """Those that apply to this run: whose repair changes an input."""
    assert isinstance(problem.structure, Structure)
    candidates = [*_of_the_projection(problem.structure, settings)]
    if settings.simulation_seed is None:
        candidates += _of_the_fit(problem, problem.structure, settings)
    return [fault for fault in candidates if _changes_an_input(fault.repair, inputs)]


def _changes_an_input(repair: Inputs, inputs: Inputs) -> bool:
    return any(
        not np.allclose(value, inputs[key], rtol=1e-4, atol=1e-6) for key, value in repair.items()
    )


def _own(**inputs: np.ndarray | float) -> Inputs:
    """Inputs of the model itself, which belong to no source."""
    return {("", name): np.atleast_1d(value) for name, value in inputs.items()}


def seasons_ever_fished(structure: Structure) -> np.ndarray:
    """[fleet, season]: 1 where the fleet has fished in any year."""
    fished = np.zeros((len(structure.inputs.data.fleets), structure.inputs.data.seasons))
    for fleet in structure.slots:
        fished[fleet, np.array(structure.seasons_fished(fleet)) - 1] = 1
    return fished


def _of_the_projection(structure: Structure, settings: Settings) -> Iterator[Fault]:
    data, control = structure.inputs.data, structure.inputs.control
    yield Fault(
        "catch",
        "Catch equation",
        "Gmacs computes the OFL as if every crab caught died, although the stock is projected with "
        "discards that survive, so its OFL is less than what F_OFL kills.",
        _own(discards_survive_in_ofl=1.0),
    )
    # A year without a catch keeps the rate of the last year that had one.
    carried_on = pd.DataFrame(structure.handling_mortality).ffill(axis="columns")
    handling = carried_on.fillna(0).to_numpy(copy=True)
    if settings.ofl_handling_mortality is not None:
        handling[structure.directed] = settings.ofl_handling_mortality
    yield Fault(
        "handling",
        "Closed seasons",
        "Gmacs averages handling mortality over recent years and counts a closed season as 0, so "
        "too few discards die in its OFL.",
        _own(ofl_handling_mortality=handling),
    )
    if settings.tier == 3:
        yield Fault(
            "fleets",
            "Fleets in the equilibrium",
            "Gmacs finds F_MSY with only the fleets that fished in "
            f"{structure.inputs.reference.growth_year}, although all of them fish in its OFL.",
            _own(fished_in_equilibrium=seasons_ever_fished(structure)),
        )
    means_both_sexes = control.general.male_weight_in_mmb < 0
    if means_both_sexes:
        yield Fault(
            "sexes",
            "Both sexes in MMB",
            "The control file asks that both sexes count fully, but Gmacs takes twice the females "
            "minus the males for MMB, B_MSY and the control rule.",
            _own(mmb_weights=np.ones(2)),
        )
    if data.sexes == 2:
        label, repair = "Recent F of females", _own(female_deviations_count=1.0)
        if means_both_sexes:
            label += ", with both sexes in MMB"
            repair |= _own(mmb_weights=np.ones(2))
        yield Fault(
            "female_f",
            label,
            "Gmacs projects the females' F by their long-term ratio to the males', not by that of "
            "recent years, perhaps by design.",
            repair,
        )


def _of_the_fit(problem: Problem, structure: Structure, settings: Settings) -> Iterator[Fault]:
    inputs = structure.inputs
    asked = np.array([bias_correction(inputs.control.general, year) for year in inputs.data.years])
    yield Fault(
        "bias",
        "Bias correction of recruitment",
        "Gmacs applies the bias correction of the model's second year to every later one, whatever "
        "years the control file gives.",
        _own(bias_correction=asked),
        needs_refit=True,
    )
    if inputs.rules.splicing != "multiplied":
        return
    sources = {source.id: source for source in problem.sources}
    repair: Inputs = {}
    for samples in structure.series.compositions:
        source = sources[samples.name.id]
        # Parts with equal sample sizes keep the ratio that their values have.
        sizes = {part.rows["sample_size"].tobytes() for part in samples.parts}
        if len(sizes) > 1 and isinstance(source, Compositions):
            scaled = replace(source, observed=observed_proportions(structure, samples, "scaled"))
            repair |= {(source.id, name): v for name, v in scaled.graph_inputs(settings).items()}
    yield Fault(
        "splicing",
        "Spliced compositions",
        "Gmacs multiplies each spliced part by its sample size without first scaling it to 1, so a "
        "sex ratio that is in both counts twice.",
        repair,
        needs_refit=True,
    )
