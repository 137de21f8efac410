"""Statistics of plain arrays. One that is undefined is None."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import (
    betainc,
    betaincinv,
    chdtri,
    gammaln,
    ndtr,
    ndtri,
    ndtri_exp,
    xlog1py,
    xlogy,
)

from assess.results.tables import summary_table as summary_table  # A released import path.

RUNS_TEST_LEVEL = 0.05
FEWEST_FOR_RUNS = 5
LOW_POWER_BELOW = 10
MOST_ENVELOPE_POINTS = 200
_UNDERFLOW = 1e-290


def sdnr(residuals: np.ndarray, *, ddof: int = 1) -> float | None:
    return float(residuals.std(ddof=ddof)) if len(residuals) > 1 else None


def sdnr_limit(count: int) -> float | None:
    """What the SDNR of standard normal residuals exceeds one time in twenty."""
    return float(np.sqrt(chdtri(count - 1, 0.05) / (count - 1))) if count > 1 else None


def spread_statistics(residuals: np.ndarray) -> dict[str, float | None]:
    """SDNR and MAR, also in Gmacs's forms: a divisor of n, and the lower of two middle values."""
    if not len(residuals):
        return {}
    sizes = np.sort(np.abs(residuals))
    lower, upper = sizes[(len(sizes) - 1) // 2], sizes[len(sizes) // 2]
    return {
        "sdnr": sdnr(residuals),
        "sdnr_gmacs": sdnr(residuals, ddof=0),
        "mar": float(lower + upper) / 2,
        "mar_gmacs": float(lower),
        "mean_absolute": float(sizes.mean()),
    }


@dataclass(frozen=True)
class RunsTest:
    runs: int | None = None
    p: float | None = None
    flag: bool | None = None  # None where there is no test.
    remark: str = ""

    @property
    def columns(self) -> dict[str, object]:
        return {
            "runs": self.runs,
            "runs_p": self.p,
            "runs_flag": self.flag,
            "runs_remark": self.remark,
        }


def runs_test(residuals: np.ndarray) -> RunsTest:
    """Test, on one side, whether residuals in year order change sign too seldom."""
    positive = residuals[residuals != 0] > 0
    count, above = len(positive), int(positive.sum())
    if count < FEWEST_FOR_RUNS:
        return RunsTest(remark=f"A runs test needs {FEWEST_FOR_RUNS} residuals, not {count}.")
    if above in (0, count):
        return RunsTest(1, None, True, "All residuals have one sign.")
    runs = 1 + int((positive[1:] != positive[:-1]).sum())
    pairs = 2 * above * (count - above)
    variance = pairs * (pairs - count) / (count**2 * (count - 1))
    p = float(ndtr((runs - 1 - pairs / count) / np.sqrt(variance)))
    remark = f"Low power: only {count} residuals." if count < LOW_POWER_BELOW else ""
    return RunsTest(runs, p, p < RUNS_TEST_LEVEL, remark)


def qq_points(values: ArrayLike) -> pd.DataFrame:
    """Sorted finite values against normal quantiles, with a pointwise 95% envelope."""
    sample = np.asarray(values, dtype=float).ravel()
    sample = np.sort(sample[np.isfinite(sample)])
    count = len(sample)
    ranks = np.arange(1.0, count + 1)
    theoretical = ndtri((ranks - 0.5) / max(count, 1))
    columns = {"theoretical": theoretical, "sample": sample, "lower": sample, "upper": sample}
    if count:
        # The beta quantile is slow and the envelope smooth, so a long one is interpolated.
        knots = np.arange(count)
        if count > MOST_ENVELOPE_POINTS:
            even = np.linspace(theoretical[0], theoretical[-1], MOST_ENVELOPE_POINTS)
            knots = np.unique(np.searchsorted(theoretical, even).clip(max=count - 1))
        for name, level in (("lower", 0.025), ("upper", 0.975)):
            limit = ndtri(betaincinv(ranks[knots], count + 1 - ranks[knots], level))
            columns[name] = np.interp(theoretical, theoretical[knots], limit)
    return pd.DataFrame(columns)


def one_step_ahead(counts: np.ndarray, predicted: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Randomized quantile residuals of multinomial rows, each bin given the bins before it.

    NaN in a bin that cannot hold crab, in the last that can, and once no crab are left.
    """
    counts = np.where(predicted > 0, counts, 0.0)
    left = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
    share_left = predicted[:, ::-1].cumsum(axis=1)[:, ::-1]
    defined = (predicted > 0) & (predicted < share_left) & (left > 0)
    # Each count is binomial, given the crab that are left for its bin and the later ones.
    count, trials, draw = counts[defined], left[defined], uniform[defined]
    chance = predicted[defined] / share_left[defined]
    log_mass = gammaln(trials + 1) - gammaln(count + 1) - gammaln(trials - count + 1)
    log_mass += xlogy(count, chance) + xlog1py(trials - count, -chance)
    # Each from its nearer tail, where a probability keeps its precision.
    high = count > trials * chance
    log_tail = _log_upper_tail(
        count=np.where(high, count, trials - count),
        trials=trials,
        chance=np.where(high, chance, 1 - chance),
        share=np.where(high, 1 - draw, draw),
        log_mass=log_mass,
    )
    residuals = np.full(counts.shape, np.nan)
    residuals[defined] = np.where(high, -1, 1) * ndtri_exp(np.minimum(log_tail, -1e-16))
    return residuals


def _log_upper_tail(
    count: np.ndarray,
    trials: np.ndarray,
    chance: np.ndarray,
    share: np.ndarray,
    log_mass: np.ndarray,
) -> np.ndarray:
    """ln[P(X > count) + share P(X = count)] of a binomial, given ln P(X = count)."""
    rest = trials - count
    above = np.where(rest > 0, betainc(count + 1, np.maximum(rest, 1), chance), 0)
    tail = above + share * np.exp(log_mass)
    with np.errstate(all="ignore"):
        # So far out that the tail underflows, its terms fall off geometrically.
        ratio = np.where(rest > 0, rest / (count + 1) * chance / (1 - chance), 0)
        far = log_mass + np.log(share + ratio / (1 - ratio))
        return np.where(tail > _UNDERFLOW, np.log(tail), far)
