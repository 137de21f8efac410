"""Warnings about a fit that converged but should not be taken at face value."""

import numpy as np

from assess.modelling.projection import Projection
from assess.fitting.solution import Solution
from assess.modelling.scenario import Scenario
from assess.results.records import Note, ReferencePoints

LARGEST_CV = 0.3  # Beyond this, a 95% interval spans more than a factor of three.
# The most that ln(B_MSY) may move for a step of `Surface.scale` off a parameter's bound.
LARGEST_LEVERAGE = 0.5
NUDGE = 1e-6


def scale_warnings(
    solution: Solution, projection: Projection, points: ReferencePoints, sensitivity: np.ndarray
) -> list[Note]:
    """For a stock whose size the data barely determine."""
    bounded, row = solution.convergence.on_bounds, projection.completed_row
    cvs = {
        "B_MSY": (points.b_msy_se or 0) / projection.b_msy,
        "the last MMB": float(np.linalg.norm(sensitivity[row, :-1]) / projection.outcome(0.0)[row]),
    }
    widest = max(cvs, key=cvs.__getitem__)
    reasons = [f"{widest} has a CV of {cvs[widest]:,.0%}"] * bool(cvs[widest] > LARGEST_CV)
    if _lacks_its_anchor(solution):
        reasons.append("no survey of fixed catchability is fitted")
    # Standard errors treat a parameter on a bound as known, so no CV shows this case.
    holding = [name for name in bounded if _leverage(solution, projection, name) > LARGEST_LEVERAGE]
    if holding:
        names = ", ".join(holding[:3]) + ", ..." * (len(holding) > 3)
        reasons.append(f"it rests on the bound of {names}, which the standard errors take as known")
    texts = [f"The stock's size is weakly determined: {'; '.join(reasons)}."] * bool(reasons)
    if "natural_mortality" in bounded:
        texts.append("M is on its bound: the data determine neither it nor an OFL that uses it.")
    return [Note(text=text, level="warning") for text in texts]


def _lacks_its_anchor(solution: Solution) -> bool:
    """Whether some indices have a fixed catchability, and none of them is fitted."""
    surface = solution.surface
    surveys = tuple(
        block.name.removesuffix("catchability")
        for block in surface.problem.parameters
        if block.role == "catchability" and surface.fixed[surface.blocks[block.name]].all()
    )
    fitted = [
        surface.inputs[source.id, "multiplier"].any()
        for source in surface.problem.sources
        if source.kind == "index" and source.id.startswith(surveys)
    ]
    return bool(fitted) and not any(fitted)


def _gradient(solution: Solution, parameters: np.ndarray) -> np.ndarray:
    return solution.surface.graph.objective.flat(parameters, solution.surface.given)[1:]


def _leverage(solution: Solution, projection: Projection, name: str) -> float:
    """How far ln(B_MSY) moves as a parameter leaves its bound and the others follow."""
    surface, spread, here = solution.surface, solution.spread, solution.parameters
    assert spread is not None
    place, step = surface.place[name], np.zeros(len(here))
    step[place] = NUDGE * surface.scale[place] * (-1 if here[place] >= surface.upper[place] else 1)
    pull = _gradient(solution, here + step) - _gradient(solution, here)
    step -= spread @ (spread.T @ pull) * solution.convergence.likelihood_scale
    return abs(Projection(surface, here + step).b_msy / projection.b_msy - 1) / NUDGE


def idle_setting_notes(scenario: Scenario, points: ReferencePoints) -> list[Note]:
    """For each setting that was changed, and that another one overrides."""
    settings, changes = scenario.settings, scenario.changes
    reasons = settings.idle()
    if settings.fix:
        for name in settings.fix.keys() - scenario.problem.names:
            reasons[f"fix.{name}"] = "that parameter belongs to a year that is not fitted"
    texts = [
        f"The setting {key} has no effect: {reasons[key]}." for key in changes if key in reasons
    ]
    if settings.b_msy_years and (used := points.b_msy_years) and used != settings.b_msy_years:
        texts.append(f"B_MSY is the mean to {used[1]}, the last year that this fit can average.")
    return [Note(text=text, level="warning") for text in texts]
