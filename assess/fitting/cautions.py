"""Warnings about a fit that converged but should not be taken at face value."""

import numpy as np

from assess.data.errors import shortened_list
from assess.fitting.objective import Objective
from assess.fitting.solution import Solution
from assess.modelling.evaluator import Reported
from assess.modelling.scenario import Scenario
from assess.results.records import Note, ReferencePoints

LARGEST_CV = 0.3  # Beyond this, a 95% interval spans more than a factor of three.
# The most that ln(B_MSY) may move for a step of `Objective.scale` off a parameter's bound.
LARGEST_LEVERAGE = 0.5
NUDGE = 1e-6


def missing_data_warnings(objective: Objective) -> list[Note]:
    """For a fit from which the settings have taken all the data, or all that show a trend."""
    sources = [source for source in objective.problem.sources if source.usable.any()]
    fitted = {source.kind for source in sources if objective.is_used(source.id)}
    if not fitted:
        text = "No data are fitted: these numbers come from the priors and starting values alone."
    elif "index" not in fitted and any(source.kind == "index" for source in sources):
        text = "No index of abundance is fitted, so the stock's size is weakly determined."
    else:
        return []
    return [Note(text=text, level="warning")]


def scale_warnings(solution: Solution, reported: Reported) -> list[Note]:
    """For a stock whose size the data barely determine."""
    points, series = reported.reference_points, reported.tables["series"]
    is_mmb = (series["quantity"].to_numpy() == "mmb") & (series["year"].to_numpy() < points.year)
    completed = np.flatnonzero(is_mmb)[-1]
    cvs = {
        "B_MSY": (points.b_msy_se or 0) / (points.b_msy or np.inf),
        "the last MMB": series["se"].iloc[completed] / abs(series["value"].iloc[completed]),
    }
    widest = max(cvs, key=cvs.__getitem__)
    reasons = []
    if cvs[widest] > LARGEST_CV:
        reasons.append(f"{widest} has a CV of {cvs[widest]:,.0%}")
    if _lacks_its_anchor(solution.objective):
        reasons.append("no survey of fixed catchability is fitted")
    # Standard errors treat a parameter on a bound as known, so no CV shows this case.
    bounded = solution.convergence.on_bounds
    if points.b_msy and (holding := _bounds_that_hold_the_scale(solution, points.b_msy)):
        names = shortened_list(holding, limit=3)
        what = "bound" if holding[0] in bounded else "value"
        reasons.append(
            f"it rests on the {what} of {names}, which the standard errors take as known"
        )
    texts = []
    if reasons:
        texts.append(f"The stock's size is weakly determined: {'; '.join(reasons)}.")
    if undetermined := solution.convergence.undetermined:
        texts.append(
            f"The data do not determine {shortened_list(undetermined, limit=4)}. The standard "
            "errors take such a parameter as known."
        )
    if "natural_mortality" in bounded:
        texts.append("M is on its bound: the data determine neither it nor an OFL that uses it.")
    return [Note(text=text, level="warning") for text in texts]


def _lacks_its_anchor(objective: Objective) -> bool:
    """Whether some indices have a fixed catchability, and none of them is fitted."""
    surveys = tuple(
        block.name.removesuffix("catchability")
        for block in objective.problem.parameters
        if block.role == "catchability" and objective.fixed[objective.blocks[block.name]].all()
    )
    fitted = [
        objective.is_used(source.id)
        for source in objective.problem.sources
        if source.kind == "index" and source.id.startswith(surveys)
    ]
    return bool(fitted) and not any(fitted)


def _bounds_that_hold_the_scale(solution: Solution, b_msy: float) -> list[str]:
    """The parameters for which B_MSY moves far as they leave their bounds and the rest follow."""
    objective, spread, here = solution.objective, solution.spread, solution.parameters
    assert spread is not None
    evaluator, holding = objective.evaluator, []
    for name in (*solution.convergence.on_bounds, *solution.convergence.undetermined):
        place, step = objective.place[name], np.zeros(len(here))
        step[place] = NUDGE * objective.scale[place]
        if objective.logarithmic[place]:
            step[place] *= here[place]
        if objective.upper[place] - here[place] < here[place] - objective.lower[place]:
            step[place] *= -1
        before, after = evaluator.gradients(np.array([here, here + step]))
        step -= spread @ (spread.T @ (after - before)) * solution.convergence.likelihood_scale
        if abs(evaluator.headline(here + step).b_msy / b_msy - 1) / NUDGE > LARGEST_LEVERAGE:
            holding.append(name)
    return holding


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
