"""Text and numbers in the forms that Plotly takes."""

import html
import json
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from layouts.components.json_types import Attributes, Json
from layouts.components.view import Patch

HOVER = "%{text}: %{y:,.4~r}<extra>%{fullData.name}</extra>"
HOVER_PERCENT = "%{text}: %{y:+.1%}<extra>%{fullData.name}</extra>"
HOVER_XY = "%{x:,.4~r}, %{y:,.4~r}<extra>%{fullData.name}</extra>"
HOVER_TEXT = "%{text}<extra></extra>"
PERCENT_TICKS: Attributes = {"tickformat": "+,.2~%", "labelalias": {"+0%": "0"}}


def plain(text: object) -> str:
    """Text that Plotly will read neither as markup nor as a formula."""
    escaped = html.escape(str(text), quote=False).replace("$", "&#36;")
    return re.sub(r"(?<=\b[BF])_(MSY|OFL)\b", r"<sub>\1</sub>", escaped)


def clipped(text: str, length: int) -> str:
    """Text without its middle if it is too long: names tend to differ at their ends."""
    if len(text) <= length:
        return text
    tail = (length - 1) // 2
    return f"{text[: length - 1 - tail]}…{text[-tail:]}"


def short(text: str, length: int = 44) -> str:
    return plain(clipped(text, length))


def listed(values: ArrayLike) -> list[Json]:
    """Plain numbers, with None for what JSON cannot hold."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or np.isfinite(array).all():
        return array.tolist()
    numbers = array.astype(object)
    numbers[~np.isfinite(array)] = None
    return numbers.tolist()


def clicks(patches: Iterable[Patch]) -> list[str]:
    """The `customdata` of points that change the view when clicked."""
    return [json.dumps(patch) for patch in patches]
