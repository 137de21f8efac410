"""Edit: a setting that changes a run's inputs. The model knows nothing of edits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from assess.modelling.model import Offer
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value

Estimates = Mapping[str, float]
STRUCTURE = "Model structure"  # A group of settings.


def no_new_starts(estimates: Estimates) -> Estimates:
    return {}


@dataclass(frozen=True)
class Edited:
    inputs: RunInputs
    sentence: str  # What changed, for a reviewer.
    # From the estimates before the edit to the starts of the parameters that it adds or redefines.
    starts: Callable[[Estimates], Estimates] = no_new_starts


@dataclass(frozen=True)
class Edit:
    """`apply` takes the run so far, the entry of a map (or else "") and the value.

    It raises InputError with the reason and what would work, to which the key is prefixed.
    """

    setting: Setting
    apply: Callable[[Structure, str, Value], Edited]
    offers: Callable[[Structure], Sequence[Offer]] | None = None  # The entries of a map.
