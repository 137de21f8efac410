"""Optimum: where one descent ended, and the judgment of that point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from assess.data.memo import Memo
from assess.fitting.newton import held_at_bound
from assess.fitting.objective import FreeObjective
from assess.results.convergence import judge_convergence, meets_gradient_limit
from assess.results.records import Convergence, Note

# The least eigenvalue, at a unit diagonal, that is surely positive in each kind of Hessian.
SURE_IF_EXACT = 1e-11
SURE_IF_ROUGH = 1e-5
# At this curvature, a step of a whole scale changes the objective by next to nothing.
FLAT = 1e-5
SAME_POINT = 1e-6  # In units of each parameter's scale.

_last_minimum: Memo[np.ndarray] = Memo(1)


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where one descent ended."""

    function: FreeObjective
    x: np.ndarray
    notes: tuple[Note, ...] = ()  # A model's search adds these with `dataclasses.replace`.

    @cached_property
    def parameters(self) -> np.ndarray:
        return self.function.parameters(self.x)

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.function.whole.names, self.parameters.tolist(), strict=True))

    @cached_property
    def _evaluated(self) -> tuple[float, np.ndarray]:
        return self.function(self.x)

    @property
    def objective(self) -> float:
        return self._evaluated[0]

    @property
    def on_bound(self) -> np.ndarray:
        return held_at_bound(self.function, self.x, self._evaluated[1])

    @property
    def max_gradient(self) -> float:
        return float(np.abs(self._evaluated[1][~self.on_bound]).max(initial=0))

    @property
    def stationary(self) -> bool:
        return bool(np.isfinite(self.objective) and meets_gradient_limit(self.max_gradient))

    @cached_property
    def _exact_hessian(self) -> np.ndarray:
        return self.function.hessian(self.x)

    @cached_property
    def undetermined(self) -> np.ndarray:
        """A parameter for each direction in which a large model's objective is flat.

        Among hundreds there is often one, such as a rate so high that more would change nothing.
        """
        undetermined, inside = np.zeros(len(self.x), bool), np.flatnonzero(~self.on_bound)
        if not self.function.is_large:
            return undetermined
        scale = self.function.scale[inside]
        hessian = self._inside(self._exact_hessian) * np.outer(scale, scale)
        if not np.isfinite(hessian).all() or _is_positive(hessian - FLAT * np.eye(len(hessian))):
            return undetermined
        values, vectors = np.linalg.eigh(hessian)
        if (flat := np.abs(values) < FLAT).any():
            leading = qr(vectors[:, flat].T, mode="r", pivoting=True)[1][: flat.sum()]
            undetermined[inside[leading]] = True
        return undetermined

    @property
    def estimable(self) -> np.ndarray:
        return ~(self.on_bound | self.undetermined)

    @cached_property
    def hessian(self) -> np.ndarray:
        """Exact, over the parameters that are neither on a bound nor undetermined."""
        return self._exact_hessian[np.ix_(self.estimable, self.estimable)]

    def _inside(self, hessian: np.ndarray) -> np.ndarray:
        return hessian[np.ix_(~self.on_bound, ~self.on_bound)]

    @cached_property
    def positive_definite(self) -> bool:
        wants_exact = "hessian" in self.__dict__ or self.function.is_large
        if not wants_exact and self._surely_convex():
            return True
        return _exceeds(self.hessian, SURE_IF_EXACT)

    def _surely_convex(self) -> bool:
        """Judge by a rough Hessian. Most jitters end at one point, and share the first's answer."""
        function = self.function
        of_what = function.whole.evaluator.key, function.free.tobytes(), self.on_bound.tobytes()
        last = _last_minimum.get(of_what)
        if last is not None and (abs(self.x - last) < SAME_POINT * function.scale).all():
            return True
        sure = _exceeds(self._inside(function.rough_hessian(self.x)), SURE_IF_ROUGH)
        if sure:
            _last_minimum.put(of_what, self.x)
        return sure

    @property
    def converged(self) -> bool:
        if not (
            np.isfinite(self.objective) and judge_convergence(self.max_gradient, None).converged
        ):
            return False
        return judge_convergence(self.max_gradient, self.positive_definite).converged

    @property
    def likelihood_scale(self) -> float:
        """1, but for least squares: there the squared standardized residuals sum to n - k."""
        whole = self.function.whole
        if not (whole.problem.least_squares and 0 < self.objective < np.inf):
            return 1.0
        used = sum((whole.data[s.id]["multiplier"] > 0).sum() for s in whole.problem.sources)
        return float(max(used - len(self.x), 1) / (2 * self.objective))

    def record(self, *, with_hessian: bool = True) -> Convergence:
        """Judge where the search ended. Without the Hessian, the gradient alone decides."""
        names = np.array(self.function.whole.names)[self.function.free]
        record = Convergence(
            converged=False,
            on_bounds=tuple(names[self.on_bound]),
            estimated_parameters=len(self.x),
            message="The objective cannot be computed at these settings.",
        )
        if not (np.isfinite(self.objective) and np.isfinite(self.max_gradient)):
            return record
        positive_definite = self.positive_definite if with_hessian else None
        verdict = judge_convergence(self.max_gradient, positive_definite)
        inside, message = names[~self.on_bound], verdict.message
        if self.stationary and positive_definite is False:
            message = self._name_the_undetermined(names[self.estimable])
        elif message:
            worst = inside[np.argmax(np.abs(self._evaluated[1][~self.on_bound]))]
            stopped = f"The search stopped at a gradient of {self.max_gradient:.2g} (in {worst})."
            message = message if verdict.converged else f"{stopped} It did not reach a minimum."
        facts = {
            "converged": verdict.converged,
            "objective": self.objective,
            "likelihood_scale": self.likelihood_scale,
            "max_gradient": self.max_gradient,
            "hessian_positive_definite": positive_definite,
            "undetermined": tuple(names[self.undetermined]) if with_hessian else (),
            "message": message,
        }
        return record.model_copy(update=facts)

    def _name_the_undetermined(self, names: np.ndarray) -> str:
        loading = np.abs(np.linalg.eigh(np.nan_to_num(_unit_diagonal(self.hessian)))[1][:, 0])
        culprits = ", ".join(names[np.argsort(-loading)[: min(3, (loading > 0.1).sum() or 1)]])
        return f"The Hessian is not positive definite: the data do not determine {culprits}."


def _unit_diagonal(hessian: np.ndarray) -> np.ndarray:
    root = np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1e-150))
    return hessian / np.outer(root, root)


def _exceeds(hessian: np.ndarray, least_eigenvalue: float) -> bool:
    return _is_positive(_unit_diagonal(hessian) - least_eigenvalue * np.eye(len(hessian)))


def _is_positive(matrix: np.ndarray) -> bool:
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrix)).all())
    except np.linalg.LinAlgError:
        return False
