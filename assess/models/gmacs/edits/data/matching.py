"""A run's values under the names that its parameters have after an edit."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from assess.data.errors import InputError
from assess.models.gmacs.edits.edit import Edited, Estimates, no_new_starts
from assess.models.gmacs.edits.naming import values_in_use
from assess.models.gmacs.inputs.data_faults import data_faults
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import slug
from assess.models.gmacs.structure import Structure


def matched(
    before: Structure,
    inputs: RunInputs,
    sentence: str,
    redefined: Callable[[Estimates], Estimates] = no_new_starts,
) -> Edited:
    """The edit to `inputs`, in which each parameter that remains keeps its value.

    `redefined` goes from the values before the edit to those whose meaning it changes.
    """
    if faults := data_faults(inputs.data, inputs.control):
        raise InputError(f"the data would then hold {faults[0][1]}, which Gmacs cannot fit.")
    former_names, in_use = _former_names(before, Structure(None, inputs)), values_in_use(before)

    def starts(estimates: Estimates) -> Estimates:
        old = {**in_use, **estimates}
        return {name: old[former] for name, former in former_names.items()} | {**redefined(old)}

    return Edited(replace(inputs, values=starts({})), sentence, starts)


def _former_names(before: Structure, after: Structure) -> dict[str, str]:
    """A parameter is the one whose row it has, or else the one whose name it has.

    Names alone would mislead: with a series or a block gone, another may take over its name.
    """
    rows = [(id(entry.row), entry.parameter.name) for entry in before.parameters.entries]
    uses = Counter(row for row, _ in rows)
    by_row = {row: name for row, name in rows if uses[row] == 1}
    known = values_in_use(before)
    former = {}
    for entry in after.parameters.entries:
        if entry.row and id(entry.row) in by_row:
            former[entry.parameter.name] = by_row[id(entry.row)]
        else:
            former |= {name: name for name in entry.parameter.names if name in known}
    for name, former_name in list(
        former.items()
    ):  # Yearly deviations go by their parameter's name.
        deviations = after.parameters.by_name.get(f"{slug(name)}_deviation")
        if deviations and name != former_name:
            stem = f"{slug(former_name)}_deviation"
            pairs = zip(deviations.parameter.names, deviations.parameter.suffixes, strict=True)
            former |= {new: stem + suffix for new, suffix in pairs if stem + suffix in known}
    return former
