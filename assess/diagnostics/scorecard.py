"""The scorecard: a run's diagnostics against their usual thresholds."""

from typing import Literal, NamedTuple

import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.hindcast import MASE_LIMIT, Hindcast
from assess.diagnostics.jitter import SAME_OPTIMUM, Jitter
from assess.diagnostics.refits import count_text, is_sound
from assess.diagnostics.residuals import index_statistics
from assess.diagnostics.retrospective import RHO_LIMITS, Retrospective, is_accepted
from assess.diagnostics.statistics import RUNS_TEST_LEVEL
from assess.fitting.batch import scenario_to_refit
from assess.results.convergence import GRADIENT_LIMIT, meets_gradient_limit
from assess.results.run import Run
from assess.results.tables import summary_table

CHECKS = {
    "convergence": ("Convergence", f"gradient below {GRADIENT_LIMIT:g}, Hessian positive definite"),
    "sdnr": ("SDNR of the indices", "below the 95% limit for the number of years"),
    "runs_test": ("Runs test of the indices", f"p at least {RUNS_TEST_LEVEL}"),
    "rho": ("Mohn's rho of MMB", "from {:.2f} to {:.2f}".format(*RHO_LIMITS)),
    "mase": ("Hindcast MASE", f"below {MASE_LIMIT:g}"),
    "jitter": ("Jitter", f"no refit better by more than {SAME_OPTIMUM}"),
}
MOST_LISTED = 2


class Score(NamedTuple):
    verdict: Literal["pass", "flag", "not run", "n/a"]
    value: str = ""
    reason: str = ""


def scorecard(
    run: Run,
    retrospective: Retrospective | None = None,
    hindcast: Hindcast | None = None,
    jitter: Jitter | None = None,
) -> pd.DataFrame:
    """A row for each of CHECKS: check, label, value, threshold, verdict and reason.

    A check of several indices is flagged if any of them is.
    """
    indices = index_statistics(run)
    scores = {
        "convergence": _convergence(run),
        "sdnr": _by_index(run, indices, "sdnr", "sdnr_flag", "remark"),
        "runs_test": _by_index(run, indices, "runs_p", "runs_flag", "runs_remark"),
        "rho": _rho(retrospective) if retrospective else _not_run(run),
        "mase": _mase(run, hindcast) if hindcast else _not_run(run),
        "jitter": _jitter(jitter) if jitter else _not_run(run),
    }
    rows = (
        {"check": check, "label": label, "threshold": threshold} | scores[check]._asdict()
        for check, (label, threshold) in CHECKS.items()
    )
    return summary_table(rows, ["check", "label", "value", "threshold", "verdict", "reason"])


def _not_run(run: Run) -> Score:
    try:
        scenario_to_refit(run)
    except Unavailable as reason:
        return Score("n/a", reason=str(reason))
    return Score("not run", reason="It has not been run.")


def _convergence(run: Run) -> Score:
    record = run.convergence
    gradient = record.max_gradient
    value = "" if gradient is None else f"gradient {gradient:.1e}"
    reasons = [record.message] if record.message else []
    if record.on_bounds:
        labels = dict(zip(run.parameters["name"], run.parameters["label"], strict=True))
        named = "; ".join(labels.get(name, name) for name in record.on_bounds)
        reasons.append(f"On a bound: {named}.")
    if not is_sound(run) or record.hessian_positive_definite is False:
        return Score("flag", value or "failed", " ".join(reasons))
    if gradient is not None and not meets_gradient_limit(gradient):
        return Score("flag", value, " ".join(reasons) or "The gradient is above the threshold.")
    if gradient is None or record.hessian_positive_definite is None:
        unknown = "gradient" if gradient is None else "Hessian"
        return Score("n/a", value, " ".join([f"Nothing is known of the {unknown}.", *reasons]))
    return Score("pass", value, " ".join(reasons))


def _by_index(run: Run, table: pd.DataFrame, statistic: str, flag: str, remark: str) -> Score:
    """Score a table with a row for each index. The last three arguments name its columns."""
    rows = table.to_dict("records")
    judged = [row for row in rows if row[flag] is not None]
    if not judged:
        none = "The fit did not converge." if run.failed else "The run has no index fits."
        return Score("n/a", reason=" ".join(dict.fromkeys(row[remark] for row in rows)) or none)
    decimals = 3 if statistic == "runs_p" else 2
    values = [
        "one sign" if row[statistic] is None else f"{row[statistic]:.{decimals}f}" for row in judged
    ]
    reasons = []
    for row, value in zip(judged, values, strict=True):
        limit = f" against {row['sdnr_limit']:.2f}" if statistic == "sdnr" else ""
        mark = ", flagged" if row[flag] else ""
        reasons.append(f"{row['label']}: {value}{limit}{mark}.")
        if row[remark] and statistic != "sdnr":
            reasons.append(row[remark])
    reasons += [f"{row['label']}: n/a. {row[remark]}" for row in rows if row[flag] is None]
    flagged = sum(row[flag] for row in judged)
    counted = f"{flagged} of {len(judged)} flagged"
    shown = ", ".join(values) if len(values) <= MOST_LISTED else counted
    return Score("flag" if flagged else "pass", shown, " ".join(reasons))


def _rho(result: Retrospective) -> Score:
    rho = result.mohn_rho("mmb")
    counted = count_text(len(result.converged_peels), len(result.peels), "peels")
    if rho is None:
        return Score("n/a", reason=counted)
    return Score("pass" if is_accepted(rho) else "flag", f"{rho:.3f}", counted)


def _mase(run: Run, result: Hindcast) -> Score:
    score = _by_index(run, result.scores, "mase", "flag", "remark")
    return score._replace(reason=f"{score.reason} {result.summary}")


def _jitter(result: Jitter) -> Score:
    if result.share_at_best is None:
        return Score("n/a", reason=result.summary)
    value = f"{result.share_at_best:.0%} of {result.used} at the best"
    if not result.share_at_best:
        return Score("flag", value, f"{result.summary} So none confirms the run's optimum.")
    return Score("pass" if result.better is None else "flag", value, result.summary)
