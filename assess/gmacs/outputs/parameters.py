"""The parameter table, and what the files tell of how the search ended."""

import re
from dataclasses import dataclass

import numpy as np

from assess.gmacs.outputs.estimates import Estimate, ParHead, computed
from assess.gmacs.outputs.output import Block, Output
from assess.gmacs.outputs.sections import Section, to_number
from assess.results.convergence import judge_convergence, meets_gradient_limit
from assess.results.records import Convergence

_ON_BOUND = 1e-4  # As a share of the range. The star of Gmacs, at 1%, marks far too many.
_STATUS_WORDS = {"ok", "*", "*-", "*+"}
_YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?![\d.])")
_RUNTIME = re.compile(r"(\d{1,6}) hours?, (\d{1,2}) minutes?, (\d{1,2}) seconds?")
_ROLES = {
    "recruitment": r"rec_dev|logit_rec|log\(r|recruitment|sigmar|steepness|rho$",
    "fishing": r"log_f(?:bar|dev|off|dov)",
    "selectivity": r"^sel|^ret|^asym|slx",
    "catchability": r"survey_q",
    "mortality": r"^m[-_]",
    "initial numbers": r"logn|rec_ini|initial",
    "growth": r"growth|molt|alpha|beta|gscale",
    "variance": r"log_vn|add_cv",
}


@dataclass
class Parameter:
    name: str
    estimate: float
    phase: float
    lower: float = np.nan
    upper: float = np.nan
    se: float = np.nan
    count: float = 0  # Among the estimated parameters, from 1.

    @property
    def role(self) -> str:
        name = self.name.lower()
        return next((role for role, mark in _ROLES.items() if re.search(mark, name)), "")

    @property
    def status(self) -> str:
        if not self.count:
            return "fixed"
        margin = _ON_BOUND * (self.upper - self.lower)
        # A catchability may be tiny because of the index's unit.
        margin_below = _ON_BOUND * self.lower if self.role == "catchability" else margin
        near = self.estimate - self.lower <= margin_below or self.upper - self.estimate <= margin
        return "on bound" if near else "estimated"

    def row(self) -> Block:
        year = _YEAR.search(self.name)
        return {
            "name": self.name,
            "label": self.name.replace("_", " "),
            "estimate": self.estimate,
            "se": self.se,
            "lower": self.lower,
            "upper": self.upper,
            "status": self.status,
            "role": self.role,
            "year": float(year[0]) if year else np.nan,
        }


def read_parameters(output: Output, std: dict[str, list[Estimate]]) -> list[Parameter]:
    section = output.sections.table("parameter count*")
    parameters = [_parameter(section, row) for row in range(len(section.texts))]
    # gmacs.std repeats the estimated parameters under this name, in the order of the table.
    listed = std.get("ParsOut") or [row for rows in std.values() for row in rows]
    in_std: dict[float, Estimate] = dict(enumerate(listed, start=1))
    copies: dict[str, int] = {}
    for parameter in parameters:
        if not parameter.se > 0:
            value, se = in_std.get(parameter.count, (np.nan, np.nan))
            same = abs(value - parameter.estimate) <= 1e-4 * (1 + abs(value))
            parameter.se = (computed(se) if same else None) or np.nan
        copies[parameter.name] = copies.get(parameter.name, 0) + 1
        if copies[parameter.name] > 1:
            parameter.name += f" ({copies[parameter.name]})"
    if idle := sum(parameter.phase > 0 and not parameter.count for parameter in parameters):
        output.note(
            f"{idle} parameters have a positive phase but were not estimated: the model does not "
            "use them, or the run stopped before their phase."
        )
    return parameters


def _parameter(section: Section, row: int) -> Parameter:
    head, _, tail = section.texts[row].rpartition(":")
    name = " ".join(head[:200].replace(":", " ").split()[1:])
    words = [word for word in tail.lower().split() if word not in _STATUS_WORDS]
    if not name or (len(words) != 2 and not 6 <= len(words) <= 8):
        raise section.error("a row is not a parameter's name, estimate, phase and bounds", row)
    try:
        # The oldest versions print a piece of their source code in place of the SE.
        numbers = [np.nan if word.startswith("parsout") else to_number(word) for word in words]
    except ValueError as error:
        raise section.error(str(error), row) from None
    if len(numbers) == 2:
        return Parameter(name, *numbers)
    estimate, phase, lower, upper = numbers[:4]
    se = numbers[-2] if len(numbers) > 6 else np.nan
    return Parameter(name, estimate, phase, lower, upper, se, count=numbers[-1])


def sample_size_multipliers(parameters: list[Parameter]) -> list[float]:
    logs = [each.estimate for each in parameters if each.name.lower().startswith("log_vn")]
    return np.exp(logs).tolist()


def read_convergence(
    output: Output, objective: float | None, parameters: list[Parameter], par: ParHead | None
) -> Convergence:
    printed_gradient = evaluations = None
    with output.optional("The gradient"):
        if len(printed := output.sections.vector("maximum gradient")):
            printed_gradient = abs(float(printed[0]))
        if len(printed := output.sections.vector("number of function evaluations")):
            evaluations = float(printed[0])
    gradient = _largest_gradient(printed_gradient, par, evaluations)
    converged, message = _verdict(objective, gradient, evaluations)
    if message:
        # That a version prints no gradient is ordinary. That it prints 0 misleads.
        if converged is None and printed_gradient is None:
            output.note(message)
        else:
            output.warn(message)
    estimated = sum(bool(parameter.count) for parameter in parameters)
    return Convergence(
        converged=converged,
        objective=objective,
        max_gradient=gradient if gradient is not None and np.isfinite(gradient) else None,
        # Without SEs the Hessian may have failed, or never have been asked for.
        hessian_positive_definite=any(parameter.se > 0 for parameter in parameters) or None,
        on_bounds=tuple(each.name for each in parameters if each.status == "on bound"),
        estimated_parameters=par.parameters if par else estimated or None,
        seconds=_run_seconds(output),
        message=message,
    )


def _run_seconds(output: Output) -> float | None:
    runtime = _RUNTIME.search(output.sections.text("runtime")[:100])
    if runtime is None:
        return None
    hours, minutes, seconds = map(float, runtime.groups())
    return 3600 * hours + 60 * minutes + seconds


def _largest_gradient(
    printed: float | None, par: ParHead | None, evaluations: float | None
) -> float | None:
    """The output's, unless gmacs.par shows it to be too small. Gmacs may leave it at 0."""
    in_par = abs(par.gradient) if par else None
    if printed is None:
        return in_par
    if printed == 0:
        searched = evaluations is not None and evaluations > 1
        return in_par or (None if searched else 0.0)
    if in_par is not None and not meets_gradient_limit(in_par) and in_par > 2 * printed:
        return in_par
    return printed


def _verdict(
    objective: float | None, gradient: float | None, evaluations: float | None
) -> tuple[bool | None, str]:
    if (gradient == 0 and evaluations is None) or (evaluations is not None and evaluations <= 1):
        return False, "This is not a fit: Gmacs only evaluated its starting values."
    if gradient is None:
        return None, "Convergence is not known: the gradient of this run is only in gmacs.par."
    verdict = judge_convergence(np.nan if objective is None else gradient, None)
    return verdict.converged, verdict.message
