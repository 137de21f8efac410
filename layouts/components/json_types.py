"""Types of what goes to the browser as JSON: Plotly figures, and the arguments of controls."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias, TypedDict

Json: TypeAlias = str | float | bool | Sequence["Json"] | Mapping[str, "Json"] | None
Attributes = dict[str, Json]  # As Plotly's reference names them, for an axis, a marker or a shape.
Trace = Attributes


class Figure(TypedDict):
    """A Plotly figure as plain data, which is many times quicker to build than Plotly's classes."""

    data: list[Trace]
    layout: Attributes
