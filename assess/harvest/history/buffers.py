"""The buffers that were set between a stock's OFL and its ABC. Nothing here chooses one."""

from statistics import fmean
from typing import NamedTuple

from assess.harvest.history.records import StockHistory
from assess.results.records import ReferencePoints

RECENT_BUFFERS = 5  # The SSC has supported starting from their mean.


class PastBuffer(NamedTuple):
    year: int
    buffer: float
    is_stated: bool  # Or else worked out from the rounded OFL and ABC.
    is_entered: bool  # By a user.


def past_buffers(history: StockHistory) -> list[PastBuffer]:
    buffers = []
    for each in history.specifications:
        is_entered = "buffer" in each.entered or "abc" in each.entered
        if each.buffer is not None:
            buffers.append(PastBuffer(each.year, each.buffer, True, is_entered))
        elif each.ofl and each.abc is not None:
            buffers.append(PastBuffer(each.year, 1 - each.abc / each.ofl, False, is_entered))
    return buffers


def recent_mean(buffers: list[PastBuffer]) -> float | None:
    """The mean of the last five, if there are five."""
    if len(buffers) < RECENT_BUFFERS:
        return None
    return fmean(each.buffer for each in buffers[-RECENT_BUFFERS:])


def abc_with_buffer(points: ReferencePoints, buffer: float) -> float | None:
    """The ABC that a buffer would leave of a run's OFL, in the run's unit."""
    ofl = points.ofl_retained if points.abc_from == "retained" else points.ofl
    return None if ofl is None else (1 - buffer) * ofl
