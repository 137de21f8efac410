"""Wording for titles that state what several scenarios show. They never recommend one."""

from collections.abc import Mapping

from layouts.components.display import FILE_UNIT, Shown
from layouts.components.formats import Format, column_format, joined
from layouts.components.overlay import Overlay


def scenarios_text(overlay: Overlay, count: int) -> str:
    """So many of the scenarios: "all 7 scenarios", or "3 of 6 scenarios shown" if one is not."""
    total = len(overlay.items)
    noun = "scenarios" if total == overlay.ticked else "scenarios shown"
    if count < total:
        return f"{count or 'none'} of {total} {noun}"
    return f"both {noun}" if total == 2 else f"all {total} {noun}"


def amount(text: str, unit: str) -> str:
    """A number with its unit beside it."""
    return f"{text} ({unit})" if unit == FILE_UNIT else f"{text} {unit}".strip()


def names_text(overlay: Overlay, items: list[Shown]) -> str:
    return joined([overlay.names[item] for item in items])


def range_finding(
    quantity: str,
    overlay: Overlay,
    values: Mapping[Shown, float],
    unit: str = "",
    text_of: Format | None = None,
) -> str:
    """Such as "OFL ranges from 814 to 1,645 t", of the scenarios that have a value."""
    text_of = text_of or column_format(list(values.values()))
    low, high = text_of(min(values.values())), text_of(max(values.values()))
    high_with_unit = amount(high, unit)
    having = overlay.only(values)
    if overlay.is_alone:
        return f"{quantity} is {high_with_unit}"
    if len(values) == 1:
        return f"{quantity} is {high_with_unit} in {having.focus_name}"
    among = f" in {scenarios_text(having, len(values))}"
    if low == high:
        return f"{quantity} is {high_with_unit}{among}"
    finding = f"{quantity} ranges from {low} to {high_with_unit}"
    return finding if len(values) == overlay.ticked else f"{finding} in {len(values)} scenarios"


def left_out_text(whole: Overlay, drawn: Overlay, reason: str) -> str:
    """A sentence for a caption, on the scenarios that its chart cannot show."""
    absent = [item for item in whole.items if item not in drawn.items]
    return f"Not drawn: {names_text(whole, absent)} ({reason})." if absent else ""
