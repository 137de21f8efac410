"""Solution: a scenario's estimates and their uncertainty, before anything is made of them."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from assess.fitting.cache import Cache, cache_key
from assess.fitting.objective import FreeObjective, Objective
from assess.fitting.optimum import Optimum
from assess.fitting.search import Curvature, Search, descend
from assess.modelling import Compositions, Observations
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.records import Convergence, Note

NOT_FITTED = "This is no fit: the model was only evaluated at its starting values."


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    parameters: np.ndarray
    without_data: np.ndarray
    convergence: Convergence
    notes: tuple[Note, ...] = ()
    # The parameters' covariance is spread @ spread.T. None where it was not asked for.
    spread: np.ndarray | None = None

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.objective.names, self.parameters.tolist(), strict=True))

    @property
    def minimized(self) -> FreeObjective:
        return self.objective.holding(self.parameters, self.objective.fixed | self.without_data)


def solution_of(scenario: Scenario, cache: Cache, *, afresh: bool = False) -> Solution:
    """The full solution, which scenarios share if they differ only in the harvest rule."""
    key, objective = _key(scenario), objective_of(scenario, cache)
    if not afresh and (content := cache.get(key)):
        header, arrays = unpack(content)
        notes = tuple(Note(**note) for note in header["notes"])
        convergence = Convergence(**header["convergence"])
        return Solution(objective, convergence=convergence, notes=notes, **arrays)
    solution, seconds = _searched(scenario, objective, cache, with_errors=True, afresh=afresh)
    convergence = solution.convergence.model_copy(update={"seconds": seconds})
    arrays = {"parameters": solution.parameters, "without_data": solution.without_data}
    if solution.spread is not None:
        arrays["spread"] = solution.spread
    header = {
        "names": objective.names,
        "convergence": convergence.model_dump(),
        "notes": [note.model_dump() for note in solution.notes],
    }
    cache.put(key, pack(header, arrays), seconds)
    return replace(solution, convergence=convergence)


def first_look(scenario: Scenario, cache: Cache) -> Solution:
    """The full solution's estimates, without waiting for their standard errors."""
    objective = objective_of(scenario, cache)
    solution, seconds = _searched(scenario, objective, cache, with_errors=False, afresh=False)
    if not solution.notes:  # What the model's own search says must be said by the full one too.
        content = pack({"seconds": seconds}, {"parameters": solution.parameters})
        cache.put(_first_look_key(scenario), content, seconds)
    return solution


def _searched(
    scenario: Scenario, objective: Objective, cache: Cache, *, with_errors: bool, afresh: bool
) -> tuple[Solution, float]:
    """A solution and its seconds. It goes on from where a first look ended, if there was one."""
    began = time.perf_counter()
    start, curvature = _start_of(scenario, objective, cache)
    content = None if afresh else cache.get(_first_look_key(scenario))
    if content:
        header, arrays = unpack(content)
        start = dict(zip(objective.names, arrays["parameters"].tolist(), strict=True))
        began -= header["seconds"]
    solution = solve(
        scenario,
        objective,
        start or None,
        with_errors=with_errors,
        curvature=curvature,
        jitter_is_done=bool(content),
    )
    return solution, time.perf_counter() - began


def _first_look_key(scenario: Scenario) -> str:
    return cache_key("first look", _key(scenario))


def _start_of(
    scenario: Scenario, objective: Objective, cache: Cache
) -> tuple[dict[str, float], Curvature | None]:
    """The values that the scenario gives, or else the estimates of its origin."""
    if scenario.start or _starts_afresh(scenario):
        return dict(scenario.start), None
    if (origin := origin_curvature(scenario, cache)) is None:
        return {}, None
    estimates = dict(zip(origin.names, origin.parameters.tolist(), strict=True))
    start = objective.problem.matched_start(estimates)
    # A small model's own search chooses among optima, and its path must not vary.
    has_one_path = not (scenario.model.search or objective.problem.least_squares)
    is_guide = objective.problem.is_large or (origin.names == objective.names and has_one_path)
    return start, origin if is_guide else None


def _key(scenario: Scenario) -> str:
    return cache_key(
        "solution",
        scenario.origin.model,
        scenario.origin.design,
        scenario.origin.settings.fit_json(),
        scenario.dataset.fingerprint,
        scenario.settings.fit_json(),
        scenario.start,
        scenario.evaluate_only,
    )


def origin_curvature(scenario: Scenario, cache: Cache) -> Curvature | None:
    """The fit from which a what-if starts: its origin's, never whichever happened to come before.

    None for the origin itself, and where that does not converge.
    """
    if scenario.settings.fit_json() == scenario.origin.settings.fit_json():
        return None
    dataset = scenario.dataset.without_optional_tables()  # Only a what-if's settings use them.
    origin = Scenario(scenario.origin, dataset, scenario.origin.settings)
    if scenario.settings.jitter_first and scenario.settings.jitter_sd > 0:
        origin = _jittered_origin(scenario)
    if content := cache.get(_key(origin)):  # Without its objective, which may need a graph.
        header, arrays = unpack(content)
        names, parameters, spread = header["names"], arrays["parameters"], arrays.get("spread")
    else:
        solution = solution_of(origin, cache)
        names, parameters, spread = solution.objective.names, solution.parameters, solution.spread
    return None if spread is None else Curvature(names, parameters, spread)


def _jittered_origin(scenario: Scenario) -> Scenario:
    """Its origin with its jitter alone. With any other change, a seed may lead elsewhere."""
    origin, settings = scenario.origin, scenario.settings
    jitter = {"jitter_sd": settings.jitter_sd, "jitter_seed": settings.jitter_seed}
    dataset = scenario.dataset if origin.dataset is None else origin.dataset
    return Scenario(origin, dataset, origin.settings.model_copy(update=jitter))


def _starts_afresh(scenario: Scenario) -> bool:
    settings = scenario.settings
    is_perturbed = settings.jitter_sd > 0 and not settings.jitter_first
    return is_perturbed or settings.simulation_seed is not None or scenario.evaluate_only


def objective_of(scenario: Scenario, cache: Cache) -> Objective:
    problem, settings = scenario.problem, scenario.settings
    if settings.simulation_seed is not None:
        real = settings.model_copy(update={"simulation_seed": None})
        truth = solution_of(replace(scenario, settings=real), cache)
        problem = replace(problem, sources=_simulated_sources(truth, settings.simulation_seed))
    return Objective(scenario.model, problem, settings)


def _simulated_sources(truth: Solution, seed: int) -> list[Observations | Compositions]:
    objective, random = truth.objective, np.random.default_rng(seed)
    fits = objective.evaluator.fits(truth.parameters).sources
    sources: list[Observations | Compositions] = []
    for source in objective.problem.sources:
        fit = fits.get(source.id)
        if fit is None:
            sources.append(source)
        elif isinstance(source, Observations):
            multiplier = objective.data[source.id]["multiplier"]
            sigma = effective_sigma(fit.sigma, multiplier, truth.convergence.likelihood_scale)
            sources.append(source.simulated(fit.predicted[:, 0], sigma, random))
        else:
            sources.append(source.simulated(fit.predicted, fit.sample_size, random))
    return sources


def effective_sigma(sigma: np.ndarray, multiplier: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """Sigma with the weight that multiplies the whole term, and with the likelihood's scale."""
    return sigma / np.sqrt(scale * (multiplier.max(initial=0) or 1.0))


def solve(
    scenario: Scenario,
    objective: Objective,
    start: Mapping[str, float] | None,
    *,
    with_errors: bool,
    curvature: Curvature | None = None,
    jitter_is_done: bool = False,
) -> Solution:
    """Search from `start`. With `jitter_is_done`, that is at the minimum that a jitter reached."""
    settings = scenario.settings
    if scenario.evaluate_only:
        return _evaluated(Search(objective, start))
    search = Search(objective, None if _starts_afresh(scenario) else start, curvature)
    if settings.jitter_sd > 0 and start and (jitter_is_done or settings.jitter_first):
        optimum = search.descend(start)
    elif settings.jitter_sd > 0:
        optimum = search.jittered(settings.jitter_sd, settings.jitter_seed)
    else:
        optimum = (scenario.model.search or Search.usual)(search)
    # The exact Hessian comes first, so that the record need not compute a rough one.
    hessian = optimum.hessian if with_errors and np.isfinite(optimum.objective) else None
    # A large model's Hessian would cost several times as much as the refit.
    record = optimum.record(with_hessian=with_errors or not objective.problem.is_large)
    spread = _spread(optimum, hessian) if hessian is not None and record.converged else None
    return Solution(
        objective, optimum.parameters, search.without_data, record, optimum.notes, spread
    )


def _evaluated(search: Search) -> Solution:
    point = search.stay()
    record = point.record(with_hessian=False)
    if record.objective is not None:
        record = record.model_copy(update={"converged": None, "message": NOT_FITTED})
    return Solution(search.objective, point.parameters, search.without_data, record)


def _spread(optimum: Optimum, hessian: np.ndarray) -> np.ndarray:
    function = optimum.function
    tangents = (function.directions * function.slopes(optimum.x))[:, optimum.estimable]
    if not len(hessian):
        return tangents
    root = np.linalg.cholesky(hessian * optimum.likelihood_scale)
    return solve_triangular(root, tangents.T, lower=True).T


def forecast(objective: Objective, earlier: Mapping[str, float]) -> Solution:
    """An earlier fit carried on through this objective's last year, for a hindcast.

    New recruitment is the earlier mean, and only the new fishing rates are fitted, to the catches.
    """
    problem, year = objective.problem, objective.problem.last_year
    parameters = np.array([earlier.get(name, np.nan) for name in objective.names])
    held = np.ones(len(parameters), dtype=bool)
    for block in problem.parameters:
        places = objective.blocks[block.name]
        new = np.isnan(parameters[places])
        if block.role == "recruitment" and block.years is not None:
            new |= np.asarray(block.years) >= year
            parameters[places[new]] = np.log(np.exp(parameters[places[~new]]).mean())
        elif block.role == "fishing":
            held[places[new]] = objective.fixed[places[new]]
    parameters = np.where(np.isnan(parameters), objective.default, parameters)
    function = objective.holding(parameters, held, zero_sums=False)
    optimum = descend(function, parameters)
    record = optimum.record(with_hessian=not problem.is_large)
    return Solution(objective, optimum.parameters, np.zeros_like(held), record)
