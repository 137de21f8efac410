"""The one rule for "converged", for fits made here and for imported runs alike."""

import math
from dataclasses import dataclass

GRADIENT_LIMIT = 1e-3  # What assessment authors ask of the largest gradient.
# Many accepted Gmacs runs end above the limit, so a fit is kept, with a label, up to this.
LARGEST_KEPT_GRADIENT = 0.1


@dataclass(frozen=True)
class Verdict:
    converged: bool
    message: str = ""  # Why it did not converge, or the label of a fit that ended a little short.


def meets_gradient_limit(max_gradient: float) -> bool:
    return max_gradient < GRADIENT_LIMIT


def judge_convergence(max_gradient: float, hessian_positive_definite: bool | None) -> Verdict:
    """Say whether a search ended at a minimum. A Hessian that is not known counts for nothing."""
    if math.isnan(max_gradient):
        return Verdict(False, "The objective or its gradient is not a number.")
    if max_gradient >= LARGEST_KEPT_GRADIENT:
        return Verdict(
            False,
            f"The largest gradient is {max_gradient:.3g}: the search did not reach a minimum.",
        )
    if hessian_positive_definite is False:
        return Verdict(False, "The Hessian is not positive definite.")
    if not meets_gradient_limit(max_gradient):
        return Verdict(
            True,
            f"The largest gradient, {max_gradient:.3g}, is above {GRADIENT_LIMIT:g}. That is "
            "common in large models, but the fit may lie slightly off its minimum.",
        )
    return Verdict(True)
