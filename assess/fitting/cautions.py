"""Warnings about a fit that converged but should not be taken at face value."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import shortened_list
from assess.fitting.objective import Objective
from assess.fitting.solution import Solution
from assess.modelling.evaluator import Reported
from assess.modelling.scenario import Origin, Scenario
from assess.results.records import DoubtfulParameter, Note, ReferencePoints
from assess.results.run import Run

LARGEST_CV = 0.3  # Beyond this, a 95% interval spans more than a factor of three.
# The most that ln(B_MSY) may move for a step of `Objective.scale` off a parameter's bound.
LARGEST_LEVERAGE = 0.5
NUDGE = 1e-6
INTERVAL_IN_SES = 2 * 1.96
LARGEST_LOG_SE = 1.0  # Beyond it, a 95% interval spans more than a factor of 50.
MOST_FROM_PRIOR = 0.8  # Of what is known about a parameter, measured as precision.
MOST_JUDGED_BY_PRIOR = 6  # More are yearly deviations, which their prior is meant to hold.
MOST_NAMED = 3
# A year that is added to the data brings these, which is no change of the model.
OF_EVERY_YEAR = ("recruitment", "fishing")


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


def with_doubtful_new_parameters(run: Run, solution: Solution) -> Run:
    """Record each doubtful parameter that a what-if estimates and its base does not, and warn."""
    doubtful = tuple(_doubtful(run, solution))
    if not doubtful:
        return run
    record = run.convergence.model_copy(update={"doubtful_new_parameters": doubtful})
    warning = Note(text=doubts_text(doubtful), level="warning")
    return replace(run, convergence=record, notes=(warning, *run.notes))


def doubts_text(doubtful: tuple[DoubtfulParameter, ...]) -> str:
    texts = [f"The new parameter '{each.label}' {each.doubt}." for each in doubtful[:MOST_NAMED]]
    if others := len(doubtful) - len(texts):
        texts.append(f"Other new parameters in doubt: {others}.")
    return " ".join(texts)


def _doubtful(run: Run, solution: Solution) -> list[DoubtfulParameter]:
    scenario = run.scenario
    if scenario is None or scenario.evaluate_only or not scenario.changes:
        return []
    of_base = _estimated_by(scenario.origin, scenario.origin.dataset or scenario.dataset)
    table, found = run.parameters, []
    is_new = ~solution.objective.fixed & [name not in of_base for name in table["name"]]
    is_yearly = table["year"].notna().to_numpy() & np.isin(table["role"], OF_EVERY_YEAR)
    places = np.flatnonzero(is_new & ~is_yearly).tolist()
    for place in places:
        row = table.iloc[place]
        doubt = _doubt(solution, place, row["status"], row["se"])
        if not doubt and len(places) <= MOST_JUDGED_BY_PRIOR:
            doubt = _doubt_of_prior(solution, place, row["se"])
        if doubt:
            found.append(DoubtfulParameter(name=row["name"], label=row["label"], doubt=doubt))
    return found


@lru_cache(maxsize=20)
def _estimated_by(origin: Origin, dataset: Dataset) -> frozenset[str]:
    problem = Scenario(origin, dataset, origin.settings).problem
    names = np.array(problem.names)[problem.column("fixed") == 0]
    return frozenset(names) - origin.settings.fix.keys()


def _doubt(solution: Solution, place: int, status: str, se: float) -> str:
    """Without a standard error, as in a batch, only a bound or a lack of any data shows."""
    objective, value = solution.objective, solution.parameters[place]
    lower, upper = objective.lower[place], objective.upper[place]
    if status == "on bound":
        side = "lower" if value - lower < upper - value else "upper"
        return f"ends on its {side} bound, {value:.4g}"
    if status != "estimated":
        return "is not determined by the data"
    is_vague = objective.logarithmic[place] and se > LARGEST_LOG_SE * value
    if is_vague or INTERVAL_IN_SES * se > upper - lower:
        return f"is barely determined by the data ({value:.3g}, SE {se:.3g})"
    return ""


def _doubt_of_prior(solution: Solution, place: int, se: float) -> str:
    """Set the priors' curvature, from a second difference, against the estimate's precision."""
    if np.isnan(se):
        return ""
    objective, here = solution.objective, solution.parameters
    room = min(here[place] - objective.lower[place], objective.upper[place] - here[place])
    step = np.zeros(len(here))
    step[place] = min(se / 10, room / 2)
    below, at, above = (
        objective.evaluator.fits(point).priors for point in (here - step, here, here + step)
    )
    share = (below - 2 * at + above) * (se / step[place]) ** 2
    return "is determined by its prior, not by the data" if share > MOST_FROM_PRIOR else ""
