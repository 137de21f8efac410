"""A Gmacs run's priors, by which its objective is compared with another's.

Gmacs adds a prior's term for each parameter that it estimates. That of a uniform prior is the
constant ln(upper − lower), which moves the Total and says nothing about the fit.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from assess.data.errors import InputError
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs import read_inputs
from assess.models.gmacs.inputs.rows import Prior
from assess.models.gmacs.priors import prior_inputs
from assess.models.gmacs.settings import stated_value
from assess.models.gmacs.structure import Structure
from assess.results.run import Run

PRIORS = "priors"  # The component of the objective that holds them all.
# Fixed, these are the prior on the recruitment deviations.
OF_RECRUITMENT_PRIOR = ("log_recruitment_sd", "recruitment_autocorrelation")


@dataclass(frozen=True)
class Priors:
    informative: dict[str, str]  # Each in words, by the label of what it is on.
    uniform_constant: float
    structure: Structure


_known: WeakKeyDictionary[Run, Priors | None] = WeakKeyDictionary()


def gmacs_priors(run: Run) -> Priors | None:
    """None unless it is a Gmacs run whose input files can be read."""
    if run not in _known:
        structure = _structure(run)
        _known[run] = _priors(run, structure) if structure else None
    return _known[run]


def _structure(run: Run) -> Structure | None:
    if run.scenario:
        structure = run.scenario.problem.structure
        return structure if isinstance(structure, Structure) else None
    try:
        inputs = read_inputs(RunFiles(run.name, dict(run.input_files)))
        return None if inputs.unmodeled else Structure(None, inputs)
    except InputError:
        return None


def _priors(run: Run, structure: Structure) -> Priors:
    held = run.scenario.settings.fix if run.scenario else {}
    informative = {}
    for entry in structure.parameters.entries:
        parameter, row = entry.parameter, entry.row
        if parameter.fixed or parameter.name in held:
            if parameter.name in OF_RECRUITMENT_PRIOR:
                value = held.get(parameter.name, stated_value(structure, parameter.name))
                informative[parameter.label] = f"fixed at {value:.6g}"
        elif row and row.prior != Prior.UNIFORM:
            numbers = f"{row.prior_1:.6g}, {row.prior_2:.6g}"
            informative[parameter.label] = f"{row.prior.name.lower()} ({numbers})"
    (constant,) = prior_inputs(structure, held)["uniform_priors"]
    return Priors(informative, float(constant), structure)


def prior_differences(first: Priors, second: Priors) -> list[str]:
    found = []
    for label in first.informative | second.informative:
        old, new = first.informative.get(label), second.informative.get(label)
        if old and new and old != new:
            found.append(f"the prior on '{label}' differs: {old} and {new}")
        elif old != new:
            found.append(f"the prior on '{label}', {old or new}, is in only one")
    return found


def constants_difference(first: Run, second: Run) -> float:
    """What the constants of uniform priors add to the second's objective, beyond the first's."""
    before, after = gmacs_priors(first), gmacs_priors(second)
    return after.uniform_constant - before.uniform_constant if before and after else 0.0
