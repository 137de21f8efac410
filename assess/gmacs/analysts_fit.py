"""The analyst's own estimates, from whichever of a folder's files holds them."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from assess.data.errors import InputError, shortened_list
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs.par import read_par, values_in_output
from assess.gmacs.outputs.estimates import ParHead, par_head
from assess.models.gmacs.parameters import Entry, Parameters
from assess.results.run import Run

PIN = "gmacs.pin"
SAME_OBJECTIVE = 0.01
SAME_VALUE = 1e-6  # The output's table has eight decimals.


@dataclass(frozen=True)
class AnalystsFit:
    source: str = ""  # The file's name, or "" if the folder holds no estimates.
    values: dict[str, float] = field(default_factory=dict)
    objective: float | None = None  # What Gmacs got at these values, where a file says so.
    estimated_parameters: int | None = None
    warnings: tuple[str, ...] = ()  # Of files that were passed over.


def analysts_fit(files: RunFiles, output: Run | None, parameters: Parameters) -> AnalystsFit:
    """Prefer a par that matches the output, then the output's own table, then any par or pin."""
    names = sorted(
        (name for name in files.files if name.lower().endswith(".par") or name.lower() == PIN),
        key=lambda name: (name.lower() == PIN, name.lower() != "gmacs.par", name),
    )
    found, warnings = [], []
    for name in names:
        try:
            values = read_par(files.files[name], name, parameters)
        except InputError as error:
            warnings.append(f"{error} It is not used.")
        else:
            head = _head(files, name)
            stated = (head.objective, head.parameters) if head else (None, None)
            found.append(AnalystsFit(name, values, *stated))
    if output and (printed := output.convergence.objective) is not None:
        matching = [f for f in found if f.objective and abs(f.objective - printed) < SAME_OBJECTIVE]
        if table := values_in_output(output.parameters["estimate"].to_numpy(), parameters):
            count = output.convergence.estimated_parameters
            matching.append(AnalystsFit(output.provenance["file"], table, printed, count))
        found = matching + found
    return replace(found[0] if found else AnalystsFit(), warnings=tuple(warnings))


def _head(files: RunFiles, name: str) -> ParHead | None:
    try:
        return par_head(files, name)
    except ValueError:
        return None


def values_in_use(
    files: RunFiles, fit: AnalystsFit, parameters: Parameters
) -> tuple[dict[str, float], list[str]]:
    """The starting and the fixed values, with warnings where they are not the control file's.

    Gmacs takes fixed values from a gmacs.pin that is present, and otherwise from the control file.
    """
    stated = fixed_values(parameters)
    values = {name: value for name, value in fit.values.items() if name not in stated}
    warnings, pinned = [], {}
    if pin := files.find(PIN):
        with suppress(InputError):
            pinned = differing(read_par(files.files[pin], pin, parameters), stated, parameters)
    if pinned:
        warnings.append(
            f"{pin} fixes {_listed(pinned, stated)}. As in Gmacs, the pin's values are used, "
            "not the control file's."
        )
    if stale := differing(fit.values, stated | pinned, parameters):
        warnings.append(
            f"{fit.source} is stale: it fixes {_listed(stale, stated | pinned)}. The control "
            "file's values are used."
        )
    return values | pinned, warnings


def fixed_values(parameters: Parameters) -> dict[str, float]:
    return {
        name: value
        for name, value in control_values(parameters).items()
        if _is_fixed(name, parameters)
    }


def _is_fixed(name: str, parameters: Parameters) -> bool:
    return bool(_entry_of(name, parameters).parameter.fixed)


def _entry_of(name: str, parameters: Parameters) -> Entry:
    return parameters.by_name.get(name) or parameters.by_name[name.partition("[")[0]]


def control_values(parameters: Parameters) -> dict[str, float]:
    """Every parameter's start without a pin."""
    return {
        name: float(np.asarray(entry.parameter.start))
        for entry in parameters.entries
        for name in entry.parameter.names
    }


def differing(
    values: dict[str, float], fixed: dict[str, float], parameters: Parameters
) -> dict[str, float]:
    """Those of `values` that are fixed at another value, but for any that the model never uses."""
    return {
        name: values[name]
        for name, stated in fixed.items()
        if name in values
        and name not in parameters.unused
        and abs(values[name] - stated) > SAME_VALUE * max(abs(stated), 0.01)
    }


def _listed(values: dict[str, float], stated: dict[str, float]) -> str:
    each = [f"{name} at {value:.6g} (not {stated[name]:.6g})" for name, value in values.items()]
    return shortened_list(each, limit=4)
