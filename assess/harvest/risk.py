"""The uncertainty of the advice, and a stock's place against the harvest rule.

`draws` is the table of an MCMC, `Posterior.draws`. A function raises Unavailable, with the reason,
for a run that lacks its parts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from assess.data.errors import Unavailable
from assess.modelling.control_rule import BETA, rule_share
from assess.models.survey_smoother.rule import ofls_at
from assess.results.records import MSST_SHARE, ReferencePoints
from assess.results.run import Run
from assess.results.tables import summary_table

LEVELS = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
CURVE_POINTS = 201
DELTA_METHOD, MCMC, THROUGH_RULE = "delta method", "MCMC", "B through the rule"
_HISTOGRAM_BINS = 40


@dataclass(frozen=True, eq=False)
class OflDistribution:
    """The distribution of the OFL on which the ABC rests, in the run's unit."""

    method: str
    basis: str  # "total" or "retained".
    ofl: float  # The fit's own, as is `abc`.
    abc: float | None
    curve: pd.DataFrame  # ofl, density and cumulative. For draws, the middles of a histogram.
    quantiles: dict[float, float]
    p_star: float | None
    max_abc: float | None  # The P* quantile of this distribution.
    abc_risk: float | None  # The probability that the OFL is below the ABC.
    draws: int | None = None


def _points(run: Run, *needed: str) -> ReferencePoints:
    """The reference points, if they hold the `needed` ones."""
    points = run.reference_points
    if run.failed:
        raise Unavailable(f"{run.name} did not converge.")
    names = {"ofl": "OFL", "b_msy": "B_MSY", "f_msy": "F_MSY"}
    lacking = [names[name] for name in needed if getattr(points, name, None) is None]
    if points is None or lacking:
        raise Unavailable(f"{run.name} has no {' or '.join(lacking) or 'reference points'}.")
    return points


def abc_share(run: Run) -> float:
    """The ABC over the OFL on which it rests. It is one less the buffer, unless P* takes more."""
    points = _points(run, "ofl")
    basis = points.ofl_retained if points.abc_from == "retained" else points.ofl
    return points.abc / basis if points.abc and basis else 1 - (points.buffer or 0.0)


def ofl_distribution(run: Run, draws: pd.DataFrame | None = None) -> OflDistribution:
    """The OFL's distribution: that of the draws if given, else lognormal by the delta method."""
    points = _points(run, "ofl")
    name = "ofl_retained" if points.abc_from == "retained" else "ofl"
    ofl, se = getattr(points, name), getattr(points, f"{name}_se")
    method = DELTA_METHOD if draws is None else MCMC
    if run.conventions.is_smoothed:
        method, (curve, quantile, below) = THROUGH_RULE, _through_rule(run, points)
    elif draws is None:
        if not ofl:
            raise Unavailable(f"The {points.abc_from} OFL of {run.name} is zero.")
        if not se:
            raise Unavailable(f"{run.name} has no standard error of its OFL.")
        curve, quantile, below = _lognormal(ofl, se / ofl)
    else:
        curve, quantile, below = _empirical(_column(draws, name))
    return OflDistribution(
        method=method,
        basis=points.abc_from,
        ofl=ofl,
        abc=points.abc,
        curve=curve,
        quantiles={level: quantile(level) for level in LEVELS},
        p_star=points.p_star,
        max_abc=quantile(points.p_star) if points.p_star else None,
        abc_risk=below(points.abc) if points.abc else None,
        draws=None if draws is None else len(draws),
    )


class _Distribution(NamedTuple):
    curve: pd.DataFrame
    quantile: Callable[[float], float]
    probability_below: Callable[[float], float]


def _lognormal(median: float, sigma: float) -> _Distribution:
    if sigma > 100:
        raise Unavailable("The OFL's standard error is over 100 times the OFL: it is undetermined.")
    z = np.linspace(-3.5, 3.5, CURVE_POINTS)
    values = median * np.exp(sigma * z)
    density = np.exp(-(z**2) / 2) / (values * sigma * np.sqrt(2 * np.pi))
    return _Distribution(
        pd.DataFrame({"ofl": values, "density": density, "cumulative": ndtr(z)}),
        lambda level: float(median * np.exp(sigma * ndtri(level))),
        lambda value: float(ndtr(np.log(value / median) / sigma)),
    )


def _through_rule(run: Run, points: ReferencePoints) -> _Distribution:
    """Of a smoothed survey. The curve leaves out the chance that the rule closes the fishery."""
    if not (points.f_ofl and points.ofl_se):
        raise Unavailable(f"The OFL of {run.name} does not vary with its biomass: it has no curve.")
    z = np.linspace(-3.5, 3.5, CURVE_POINTS)
    values = ofls_at(run, z)
    is_open = values > ofls_at(run, np.array([-np.inf]))
    z, values = z[is_open], values[is_open]
    density = np.exp(-(z**2) / 2) / (np.gradient(values, z) * np.sqrt(2 * np.pi))
    return _Distribution(
        pd.DataFrame({"ofl": values, "density": density, "cumulative": ndtr(z)}),
        lambda level: float(ofls_at(run, ndtri([level]))[0]),
        lambda value: float(ndtr(np.interp(value, values, z))),
    )


def _empirical(values: np.ndarray) -> _Distribution:
    # A few far draws would otherwise squeeze the rest into one bin.
    shown = np.quantile(values, [0.001, 0.999])
    counts, edges = np.histogram(values, _HISTOGRAM_BINS, (shown[0], shown[1]))
    middles = (edges[1:] + edges[:-1]) / 2
    curve = {
        "ofl": middles,
        "density": counts / len(values) / np.diff(edges),
        "cumulative": np.searchsorted(np.sort(values), middles, "right") / len(values),
    }
    return _Distribution(
        pd.DataFrame(curve),
        lambda level: float(np.quantile(values, level)),
        lambda value: float(np.mean(values < value)),
    )


def _column(draws: pd.DataFrame, name: str) -> np.ndarray:
    if not len(draws):
        raise Unavailable("No chain of the MCMC has finished.")
    return draws[name].to_numpy(dtype=float)


def completed_status(run: Run) -> tuple[int | None, float | None]:
    """The last year before that of the OFL, and its B/B_MSY."""
    points, mmb = _points(run, "b_msy"), run.mmb
    year = max((year for year in mmb if year < points.year), default=None)
    return year, mmb[year] / points.b_msy if year is not None and points.b_msy else None


def probability_below_msst(run: Run, draws: pd.DataFrame | None = None) -> pd.DataFrame:
    """The probability that MMB is below MSST, in the last completed year and the projected one.

    The columns are when ("completed" or "projected"), year, status, method, probability and remark.
    """
    points = _points(run, "b_msy")
    year, current = completed_status(run)
    cases = [
        ("completed", year, current, points.current_status_log_se, "current_status"),
        ("projected", points.year, points.status, points.projected_status_log_se, "status"),
    ]
    rows = []
    for when, its_year, status, log_se, column in cases:
        row = {"when": when, "year": its_year, "status": status, "remark": ""}
        if status and log_se:
            delta = {"probability": float(ndtr(np.log(MSST_SHARE / status) / log_se))}
            rows.append(row | delta | {"method": DELTA_METHOD})
        else:
            lacking = "standard error of B/B_MSY" if status else "B/B_MSY"
            remark = f"{run.name} has no {lacking} for this year."
            rows.append(row | {"method": DELTA_METHOD, "remark": remark})
        if draws is not None and len(draws):
            below = _column(draws, column) <= MSST_SHARE
            remark = f"{below.sum()} of {len(below)} draws."
            rows.append(
                row | {"method": MCMC, "probability": float(below.mean()), "remark": remark}
            )
    return summary_table(rows, ["when", "year", "status", "method", "probability", "remark"])


def phase_path(run: Run) -> pd.DataFrame:
    """The stock's path against the harvest rule, ending with the coming year at F_OFL.

    The columns are year, status, f, projected, f_ratio (F/F_MSY) and fleet.
    """
    points = _points(run, "b_msy", "f_msy")
    rates = run.time_series("fishing_mortality")
    fleet = _directed_fleet(rates["group"], points.directed_fleet)
    if fleet is None or not (points.b_msy and points.f_msy):
        raise Unavailable(f"{run.name} has no fishing mortality of its directed fleet by year.")
    mmb, rates = run.by_year("mmb", projected=False), rates[rates["group"] == fleet]
    rows = [
        (year, mmb[year] / points.b_msy, f, False)
        for year, f in zip(rates["year"], rates["value"], strict=True)
        if year in mmb
    ]
    if points.status is not None and points.f_ofl is not None:
        rows.append((points.year, points.status, points.f_ofl, True))
    table = pd.DataFrame(rows, columns=["year", "status", "f", "projected"])
    return table.assign(f_ratio=table["f"] / points.f_msy, fleet=fleet)


def _directed_fleet(groups: pd.Series, name: str) -> str | None:
    """The first group that is the named fleet, or one sex of it. Without a name, the first."""
    for group in groups:
        if not name or name in (group, group.rpartition(", ")[0]):
            return group
    return None


def rule_curve(highest_status: float = 2.0) -> pd.DataFrame:
    """The corners of the sloped rule, as status and f_ratio, with its jump at beta."""
    statuses = [0.0, BETA, float(np.nextafter(BETA, 1)), 1.0, max(highest_status, 1.0)]
    return pd.DataFrame({"status": statuses, "f_ratio": [rule_share(each) for each in statuses]})


def depletion(run: Run) -> pd.DataFrame:
    """MMB against what it would be unfished: year, mmb, dynamic_b0 and their ratio, depletion."""
    mmb, unfished = run.by_year("mmb", projected=False), run.by_year("dynamic_b0")
    rows = [
        (year, value, unfished[year], value / unfished[year])
        for year, value in mmb.items()
        if unfished.get(year, 0) > 0
    ]
    if not rows:
        raise Unavailable(f"{run.name} has no dynamic B0: its MMB had there been no fishing.")
    return pd.DataFrame(rows, columns=["year", "mmb", "dynamic_b0", "depletion"])


def catch_options(run: Run) -> pd.DataFrame:
    """`run.catch_options` with f_ratio, status, and the marks is_ofl, above_ofl and below_msst."""
    points, table = _points(run), run.catch_options
    if not (len(table) and points.b_msy and points.f_msy):
        raise Unavailable(f"{run.name} has no catch options: they need a model to project.")
    status = table["projected_mmb"] / points.b_msy
    return table.assign(
        f_ratio=table["f"] / points.f_msy,
        status=status,
        is_ofl=table["f"] == points.f_ofl,
        above_ofl=table["f"] > points.f_ofl,
        below_msst=status <= MSST_SHARE,
    )
