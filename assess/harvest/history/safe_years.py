"""The years of a SAFE chapter's two first tables: status and catch, and the basis for the OFL."""

from assess.data.errors import Unavailable
from assess.harvest.history.records import WEIGHTS, Specification, StockHistory
from assess.results.records import ReferencePoints
from assess.results.run import Run

PAST_YEARS = 4


def comparable_history(run: Run, history: StockHistory) -> StockHistory:
    """The history, or an empty one if the run's weights cannot be put in tonnes beside it."""
    return StockHistory(history.stock) if run.conventions.tonnes_per_unit is None else history


def is_one_area(run: Run, history: StockHistory) -> bool:
    """Whether the history's figures are sums, of which the run covers only a part."""
    return run.stock in history.stock.areas


def in_tonnes(run: Run, weight: float | None) -> float | None:
    """A run's weight in tonnes, or as it is if its unit is not confirmed."""
    return None if weight is None else weight * (run.conventions.tonnes_per_unit or 1.0)


def safe_years(run: Run, history: StockHistory) -> list[Specification]:
    """Those of the last four years that the history has, and the run's coming year.

    The completed year takes MSST and MMB from the run, unless a later look at it is published.
    """
    coming = coming_year(run)
    past = {
        each.year: each
        for each in comparable_history(run, history).specifications
        if coming.year - PAST_YEARS <= each.year < coming.year
    }
    completed = completed_year(run)
    if completed and not (past and is_one_area(run, history)):
        specified = past.get(completed.year, Specification(year=completed.year))
        if specified.mmb is None:
            entered = tuple(name for name in specified.entered if name not in completed.recomputed)
            status = completed.given | {"recomputed": completed.recomputed, "entered": entered}
            past[completed.year] = specified.model_copy(update=status)
    return [*(past[year] for year in sorted(past)), coming]


def coming_year(run: Run) -> Specification:
    """The run's own advice."""
    points, label = _reference_points(run), run.conventions.year_label
    periods = points.b_msy_periods or filter(None, [points.b_msy_years])
    advice = Specification(
        year=points.year,
        tier=points.tier,
        ofl=points.ofl,
        abc=points.abc,
        buffer=points.buffer,
        b_msy=points.b_msy,
        b_msy_years=", ".join("-".join(map(label, period)) for period in periods) or None,
        projected_mmb=points.projected_mmb,
        f_ofl=points.f_ofl,
        gamma=points.gamma,
        m=points.natural_mortality,
        is_coming=True,
    )
    return _recomputed(run, advice)


def completed_year(run: Run) -> Specification | None:
    """The run's MSST, and its MMB of the last year before that of the OFL."""
    points, mmb = _reference_points(run), run.mmb
    year = max((year for year in mmb if year < points.year), default=None)
    if year is None or not points.b_msy:
        return None
    return _recomputed(run, Specification(year=year, msst=points.msst, mmb=mmb[year]))


def _recomputed(run: Run, year: Specification) -> Specification:
    weights = {name: in_tonnes(run, getattr(year, name)) for name in WEIGHTS}
    return year.model_copy(update={**weights, "recomputed": tuple(year.given)})


def _reference_points(run: Run) -> ReferencePoints:
    if run.failed:
        raise Unavailable(f"{run.name} did not converge.")
    return run.reference_points or ReferencePoints(year=run.last_year)
