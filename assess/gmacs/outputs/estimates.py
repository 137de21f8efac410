"""Values with standard errors: the output's derived table, gmacs.std, and the head of gmacs.par."""

import re
from dataclasses import dataclass

import numpy as np

from assess.data.errors import InputError
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs.output import Output
from assess.gmacs.outputs.sections import plain, to_number

Estimate = tuple[float, float]  # A value and its standard error, which is 0 if not computed.

# Wide enough for the five digits of gmacs.std, and too narrow for a neighboring year.
LOG_TOLERANCE = 1.5e-3
_OBJECTIVE_TOLERANCE = 0.01
_DERIVED_NAME = re.compile(r"(.*\)|[^\d:]*?(?=[\s:]+(?:[-\d]|nan|inf)))[\s:]*(\S+)\s+(\S+)\s+\d+$")
_PAR_HEAD = re.compile(
    r"parameters\s*=\s*(\d{1,9})\s+Objective function value\s*=\s*(\S+)"
    r"\s+Maximum gradient component\s*=\s*(\S+)"
)


@dataclass(frozen=True)
class ParHead:
    parameters: int
    objective: float
    gradient: float


def read_derived(output: Output) -> dict[str, Estimate]:
    """The table under "Parameter_name", by `plain` name: "bmsy", "fofl 1", "log ssb 1982"."""
    table = {}
    for line in output.sections.lines_after("parameter name*"):
        if line.startswith((">EO", "SigmaR", "fleetname")):
            break
        if row := _DERIVED_NAME.match(" ".join(line[:200].split())):
            try:
                table[plain(row[1])] = (to_number(row[2]), to_number(row[3]))
            except ValueError:
                output.warn(f"The derived value '{row[1][:40]}' of {output.name} is damaged.")
    return table


def par_head(files: RunFiles, name: str) -> ParHead:
    """Raises ValueError if the file's first line is not that of a par."""
    found = _PAR_HEAD.search(" ".join(next(filter(str.strip, files.lines(name)))[:400].split()))
    if found is None:
        raise InputError(f"{name}, line 1: it does not state the objective and gradient.")
    return ParHead(int(found[1]), to_number(found[2]), to_number(found[3]))


def read_par(files: RunFiles, output: Output, objective: float | None) -> ParHead | None:
    """The first line of gmacs.par, unless the file is left from another run."""
    name = files.find("gmacs.par") or files.find("*.par")
    if name is None:
        return None
    try:
        head = par_head(files, name)
    except ValueError as error:
        output.warn(f"{name} is ignored. {error}")
        return None
    if objective is None or not abs(head.objective - objective) <= _OBJECTIVE_TOLERANCE:
        output.warn(
            f"{name} is ignored: its objective, {head.objective:.4f}, is not that of "
            f"{output.name}, so it is left from another run."
        )
        return None
    return head


def read_std(files: RunFiles, output: Output) -> dict[str, list[Estimate]]:
    """The rows of gmacs.std by name, in order, unless the file is left from another run."""
    name = files.find("gmacs.std")
    if name is None:
        return {}
    try:
        rows = _std_rows(files.lines(name), name)
    except InputError as error:
        output.warn(f"{name} is ignored. {error}")
        return {}
    logs = np.array([value for value, _ in rows.get("sd_log_ssb", ())])
    if logs.any() and (len(logs) != len(output.mmb) or matches(logs, output.mmb).mean() < 0.5):
        output.warn(
            f"{name} is ignored: its MMB is not that of {output.name}, so it is left from "
            "another run."
        )
        return {}
    return rows


def _std_rows(lines: list[str], name: str) -> dict[str, list[Estimate]]:
    rows: dict[str, list[Estimate]] = {}
    for number, line in enumerate(lines, start=1):
        words = line.partition("#")[0].split()
        if not words or words[0].lower() == "index":
            continue
        try:
            _, quantity, value, error = words
            rows.setdefault(quantity, []).append((to_number(value), to_number(error)))
        except ValueError:
            cause = "it is not an index, a name, a value and an SD"
            raise InputError(f"{name}, line {number}: {cause}.") from None
    return rows


def matches(logs: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Where `logs` are the logarithms of `values`, so that their SDs belong to them."""
    return np.abs(logs - np.log(values)) < LOG_TOLERANCE


def computed(value: float) -> float | None:
    """The value if it is positive. Gmacs prints zero for what it did not compute."""
    return float(value) if value > 0 else None
