"""Solution: a scenario's estimates and their uncertainty, before anything is made of them."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from assess.fitting.cache import Cache, cache_key
from assess.fitting.objective import Objective, Surface
from assess.fitting.search import Optimum, Search, descend
from assess.modelling import Observations
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.records import Convergence, Note


@dataclass(frozen=True, eq=False)
class Solution:
    surface: Surface
    parameters: np.ndarray
    without_data: np.ndarray
    convergence: Convergence
    notes: tuple[Note, ...] = ()
    # The parameters' covariance is spread @ spread.T. None where it was not asked for.
    spread: np.ndarray | None = None

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.surface.names, self.parameters.tolist(), strict=True))

    @property
    def objective(self) -> Objective:
        """The function that was minimised."""
        return self.surface.holding(self.parameters, self.surface.fixed | self.without_data)


def solution_of(scenario: Scenario, cache: Cache, *, afresh: bool = False) -> Solution:
    """The full solution, which scenarios share if they differ only in the harvest rule."""
    began = time.perf_counter()
    key, surface = _key(scenario), surface_of(scenario, cache)
    if not afresh and (content := cache.get(key)):
        header, arrays = unpack(content)
        notes = tuple(Note(**note) for note in header["notes"])
        convergence = Convergence(**header["convergence"])
        return Solution(surface, convergence=convergence, notes=notes, **arrays)
    start, spread = _origin_estimates(scenario, cache)
    # A model with its own search has several optima, and the path taken must not vary among them.
    if list(start) != surface.names or scenario.model.search or surface.problem.least_squares:
        spread = None
    solution = solve(scenario, surface, start or None, with_errors=True, spread=spread)
    convergence = solution.convergence.model_copy(update={"seconds": time.perf_counter() - began})
    arrays = {"parameters": solution.parameters, "without_data": solution.without_data}
    if solution.spread is not None:
        arrays["spread"] = solution.spread
    header = {
        "names": surface.names,
        "convergence": convergence.model_dump(),
        "notes": [note.model_dump() for note in solution.notes],
    }
    cache.put(key, pack(header, arrays), time.perf_counter() - began)
    return replace(solution, convergence=convergence)


def _key(scenario: Scenario) -> str:
    return cache_key(
        "solution",
        scenario.origin.model,
        scenario.origin.settings.fit_json(),
        scenario.dataset.fingerprint,
        scenario.settings.fit_json(),
    )


def _origin_estimates(
    scenario: Scenario, cache: Cache
) -> tuple[dict[str, float], np.ndarray | None]:
    """A what-if starts from its origin's fit, never from whichever fit happened to come before."""
    settings, origin = scenario.settings, scenario.origin.settings
    if settings.fit_json() == origin.fit_json() or _starts_afresh(scenario):
        return {}, None
    scenario = replace(scenario, settings=origin)
    if content := cache.get(_key(scenario)):  # Without its surface, which may need a graph.
        header, arrays = unpack(content)
        values = dict(zip(header["names"], arrays["parameters"].tolist(), strict=True))
        converged, spread = header["convergence"]["converged"], arrays.get("spread")
    else:
        solution = solution_of(scenario, cache)
        values, converged, spread = solution.values, solution.convergence.converged, solution.spread
    return (values, spread) if converged else ({}, None)


def _starts_afresh(scenario: Scenario) -> bool:
    return scenario.settings.jitter_sd > 0 or scenario.settings.simulation_seed is not None


def surface_of(scenario: Scenario, cache: Cache) -> Surface:
    problem, settings = scenario.problem, scenario.settings
    if settings.simulation_seed is not None:
        real = settings.model_copy(update={"simulation_seed": None})
        truth = solution_of(replace(scenario, settings=real), cache)
        problem = replace(problem, sources=_simulated_sources(truth, settings.simulation_seed))
    return Surface(scenario.model, problem, settings)


def _simulated_sources(truth: Solution, seed: int) -> list:
    surface, random = truth.surface, np.random.default_rng(seed)
    fits = surface.graph.details(truth.parameters, surface.given)
    sources = []
    for source in surface.problem.sources:
        inputs = {name: v for (owner, name), v in surface.inputs.items() if owner == source.id}
        if not len(source.years):
            sources.append(source)
        elif isinstance(source, Observations):
            multiplier = inputs["multiplier"]
            scale = truth.convergence.likelihood_scale
            sigma = effective_sigma(fits[source.id, "sigma"][:, 0], multiplier, scale)
            sources.append(source.simulated(fits[source.id, "predicted"][:, 0], sigma, random))
        else:
            sources.append(source.simulated(fits[source.id, "predicted"], inputs["size"], random))
    return sources


def effective_sigma(sigma: np.ndarray, multiplier: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """Sigma with the weight that multiplies the whole term, and with the likelihood's scale."""
    return sigma / np.sqrt(scale * (multiplier.max(initial=0) or 1.0))


def solve(
    scenario: Scenario,
    surface: Surface,
    start: Mapping[str, float] | None,
    *,
    with_errors: bool,
    spread: np.ndarray | None = None,
) -> Solution:
    """`start` and `spread` are a nearby fit's."""
    settings = scenario.settings
    search = Search(surface, None if _starts_afresh(scenario) else start, spread)
    if settings.jitter_sd > 0:
        optimum = search.jittered(settings.jitter_sd, settings.jitter_seed)
    else:
        optimum = (scenario.model.search or Search.usual)(search)
    # The exact Hessian comes first, so that the record need not compute a rough one.
    hessian = optimum.hessian if with_errors and np.isfinite(optimum.objective) else None
    record = optimum.record()
    spread = _spread(optimum, hessian) if hessian is not None and record.converged else None
    return Solution(surface, optimum.parameters, search.without_data, record, optimum.notes, spread)


def _spread(optimum: Optimum, hessian: np.ndarray) -> np.ndarray:
    directions = optimum.function.directions[:, ~optimum.on_bound]
    if not len(hessian):
        return directions
    root = np.linalg.cholesky(hessian * optimum.likelihood_scale)
    return solve_triangular(root, directions.T, lower=True).T


def forecast(surface: Surface, earlier: Mapping[str, float]) -> Solution:
    """An earlier fit carried on through this surface's last year, for a hindcast.

    New recruitment is the earlier mean, and only the new fishing rates are fitted, to the catches.
    """
    problem, year = surface.problem, surface.problem.last_year
    parameters = np.array([earlier.get(name, np.nan) for name in surface.names])
    held = np.ones(len(parameters), dtype=bool)
    for block in problem.parameters:
        places = surface.blocks[block.name]
        new = np.isnan(parameters[places])
        if block.role == "recruitment" and block.years is not None:
            new |= np.asarray(block.years) >= year
            parameters[places[new]] = np.log(np.exp(parameters[places[~new]]).mean())
        elif block.role == "fishing":
            held[places[new]] = surface.fixed[places[new]]
    parameters = np.where(np.isnan(parameters), surface.default, parameters)
    function = surface.holding(parameters, held, zero_sums=False)
    optimum = descend(function, parameters)
    return Solution(surface, optimum.parameters, np.zeros_like(held), optimum.record())
