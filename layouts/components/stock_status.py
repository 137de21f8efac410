"""A run's status in the Plan Team's words."""

from dataclasses import dataclass

from assess.harvest.risk import completed_status
from assess.results.records import MSST_SHARE
from assess.results.run import Run
from layouts.components.blocks import Tone


@dataclass(frozen=True)
class StockStatus:
    """The last completed year's MMB decides "overfished". The projected MMB only sets the tier."""

    words: str
    tone: Tone = "quiet"
    year: int | None = None  # The last completed one.
    mmb: float | None = None  # Of that year, in the run's unit.
    is_overfished: bool | None = None
    disagreement: str = ""  # If the projected MMB lies on the other side of MSST.


def stock_status(run: Run) -> StockStatus:
    points = run.reference_points
    if points is None or not points.b_msy:
        return StockStatus("Status not computed")
    year, status = completed_status(run)
    if year is None or status is None:
        return StockStatus("Status not computed")
    is_overfished = status < MSST_SHARE
    tone: Tone = "bad" if is_overfished else "good"
    disagreement = ""
    if points.status is not None and (points.status < MSST_SHARE) != is_overfished:
        disagreement = f"but projected {'above' if is_overfished else 'below'} MSST"
        tone = "bad" if is_overfished else "warning"
    words = "Overfished" if is_overfished else "Not overfished"
    return StockStatus(words, tone, year, run.mmb[year], is_overfished, disagreement)
