"""The tasks of an MCMC: one chain of the No-U-Turn sampler, and the chains' mixing."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import expit, log_expit, logit

from assess.fitting.cache import Cache, cache_key
from assess.fitting.objective import FreeObjective
from assess.fitting.solution import Solution, solution_of
from assess.fitting.tasks import Task, scenario_key, time_limit_of
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack

OUTCOMES = ("ofl", "ofl_retained", "b_msy", "projected_mmb", "status", "current_status")
FITS_PER_CHAIN = 15  # A chain may take this many times the time limit of one fit.
TARGET_ACCEPTANCE = 0.9


class Unbounded:
    """Bounded values as a function of unbounded ones: logistic, exponential or the same."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        self.both = np.flatnonzero(has_lower & has_upper)
        self.one = np.flatnonzero(has_lower ^ has_upper)
        self.lower, self.span = lower[self.both], (upper - lower)[self.both]
        self.edge = np.where(has_lower, lower, upper)[self.one]
        self.sign = np.where(has_lower, 1.0, -1.0)[self.one]

    def of(self, x: np.ndarray) -> np.ndarray:
        u = x.copy()
        u[self.both] = logit(np.clip((x[self.both] - self.lower) / self.span, 1e-9, 1 - 1e-9))
        u[self.one] = np.log(np.maximum(self.sign * (x[self.one] - self.edge), 1e-9))
        return u

    def bounded(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
        """x, dx/du, ln|Jacobian| up to a constant, and its gradient."""
        x, slope, gradient = u.copy(), np.ones(len(u)), np.zeros(len(u))
        logits, logs = u[self.both], u[self.one]
        share = expit(logits)
        x[self.both] = self.lower + self.span * share
        slope[self.both], gradient[self.both] = self.span * share * (1 - share), 1 - 2 * share
        log_jacobian = (2 * log_expit(logits) - logits).sum()
        if len(logs):
            slope[self.one], gradient[self.one] = self.sign * np.exp(np.minimum(logs, 700)), 1
            x[self.one] = self.edge + slope[self.one]
            log_jacobian += logs.sum()
        return x, slope, float(log_jacobian), gradient


class Target:
    """exp(-scale × objective), in coordinates in which it is nearly a standard normal."""

    def __init__(self, function: FreeObjective, mode: np.ndarray, scale: float = 1.0) -> None:
        self.function, self.scale = function, scale
        self.transform = Unbounded(function.lower, function.upper)
        self.center = self.transform.of(mode)
        slope = self.transform.bounded(self.center)[1]
        precision = scale * function.hessian(mode) * np.outer(slope, slope)
        # Where the data say little, the Jacobian alone confines a parameter, with this curvature.
        confinement = 0.5 * (np.isfinite(function.lower) | np.isfinite(function.upper))
        root = np.linalg.cholesky(precision + np.diag(confinement))
        self.whitening = solve_triangular(root, np.eye(len(mode)), lower=True).T

    def free_parameters(self, z: np.ndarray) -> np.ndarray:
        return self.transform.bounded(self.center + self.whitening @ z)[0]

    def log_density(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        x, slope, log_jacobian, tilt = self.transform.bounded(self.center + self.whitening @ z)
        with np.errstate(all="ignore"):
            value, gradient = self.function(x)
            gradient = (tilt - self.scale * gradient * slope) @ self.whitening
        return log_jacobian - self.scale * value, gradient


def sample(
    log_density: Callable[[np.ndarray], tuple[float, np.ndarray]],
    size: int,
    draws: int,
    warmup: int,
    seed: int,
) -> tuple[np.ndarray, np.ndarray]:
    """One chain's draws, and which of them diverged."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # ArviZ announces its next version.
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

    model = from_pyfunc(
        size,
        lambda: log_density,
        lambda *_: lambda z: {"z": np.array(z)},
        [np.dtype("float64")],
        [(size,)],
        ["z"],
        make_initial_point_fn=lambda own: np.random.default_rng(own).standard_normal(size),
    )
    trace = nutpie.sample(
        model,
        draws=draws,
        tune=warmup,
        chains=1,
        cores=1,
        seed=seed,
        save_warmup=False,
        progress_bar=False,
        target_accept=TARGET_ACCEPTANCE,
    )
    return trace.posterior["z"].to_numpy()[0], trace.sample_stats["diverging"].to_numpy()[0]


@dataclass(frozen=True, eq=False)
class ChainDraws:
    """A row a draw in each array. A chain that broke down has only its message."""

    number: int
    message: str = ""
    names: tuple[str, ...] = ()  # Of the parameters that were sampled.
    years: tuple[int, ...] = ()
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return not self.arrays


@dataclass(frozen=True, eq=False)
class Chain(Task[ChainDraws]):
    scenario: Scenario
    number: int
    draws: int
    warmup: int
    seed: int

    @property
    def time_limit(self) -> float:
        return FITS_PER_CHAIN * time_limit_of(self.scenario)

    @cached_property
    def key(self) -> str:
        return cache_key("chain", scenario_key(self.scenario), self.draws, self.warmup, self.seed)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        solution = solution_of(self.scenario, cache)
        objective, mode = solution.objective, solution.parameters
        held = objective.fixed | solution.without_data
        record = solution.convergence
        held |= np.isin(objective.names, [*record.on_bounds, *record.undetermined])
        function = objective.holding(mode, held)
        target = Target(function, function.point_of(mode), record.likelihood_scale)
        z, diverging = sample(
            target.log_density, len(function.free), self.draws, self.warmup, self.seed
        )
        parameters = np.array([function.parameters(target.free_parameters(row)) for row in z])
        moving = function.directions.any(axis=1)
        years, arrays = _outcomes(solution, parameters)
        arrays |= {"parameters": parameters[:, moving], "diverging": diverging.astype(bool)}
        return pack({"names": np.array(objective.names)[moving].tolist(), "years": years}, arrays)

    def decode(self, content: bytes) -> ChainDraws:
        header, arrays = unpack(content)
        return ChainDraws(self.number, "", tuple(header["names"]), tuple(header["years"]), arrays)

    def failure(self, message: str) -> ChainDraws:
        return ChainDraws(self.number, message)


def _outcomes(solution: Solution, draws: np.ndarray) -> tuple[list[int], dict[str, np.ndarray]]:
    """Each draw's OUTCOMES under the harvest rule, and its MMB by year."""
    each = [solution.objective.evaluator.headline(parameters) for parameters in draws]
    outcomes = [
        (
            draw.ofl,
            draw.ofl_retained,
            draw.b_msy,
            draw.projected_mmb,
            draw.projected_mmb / draw.b_msy,
            draw.completed_mmb / draw.b_msy,
        )
        for draw in each
    ]
    mmb = [list(draw.mmb.values()) for draw in each]
    return list(each[0].mmb), {"outcomes": np.array(outcomes), "mmb": np.array(mmb)}


@dataclass(frozen=True, eq=False)
class Mixing(Task[np.ndarray | None]):
    """Rank-normalized split R-hat and bulk ESS, as two rows; NaN for what does not vary."""

    chain_keys: tuple[str, ...]
    draws: np.ndarray  # By chain, draw and quantity.

    @property
    def time_limit(self) -> float:
        return 600.0

    @cached_property
    def key(self) -> str:
        return cache_key("mixing", self.chain_keys)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        mixing = np.full((2, self.draws.shape[2]), np.nan)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import arviz

            for place in np.flatnonzero(np.ptp(self.draws, axis=(0, 1)) > 0):
                chains = self.draws[:, :, place]
                mixing[:, place] = arviz.rhat(chains), arviz.ess(chains, method="bulk")
        return pack({}, {"mixing": mixing})

    def decode(self, content: bytes) -> np.ndarray:
        return unpack(content)[1]["mixing"]

    def failure(self, message: str) -> None:
        return None
