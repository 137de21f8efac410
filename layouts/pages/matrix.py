"""Tables with a column for each scenario."""

from collections.abc import Sequence

import pandas as pd

from layouts.components.blocks import Cell, CellValue, Table
from layouts.components.display import Shown
from layouts.components.view import as_reference
from layouts.pages.page import Page

MatrixRow = tuple[CellValue, Sequence[CellValue]]  # Its label, and a cell for each scenario.


def column_names(shown: Sequence[Shown]) -> list[str]:
    """A distinct name for each run. The trailing space tells it from a column such as "Kind"."""
    labels = [item.label for item in shown]
    return [
        f"{label} ({place + 1})" if label in labels[:place] else f"{label} "
        for place, label in enumerate(labels)
    ]


def matrix(
    page: Page,
    title: str,
    caption: str,
    corner: str,
    rows: Sequence[MatrixRow],
    shown: Sequence[Shown] | None = None,
) -> Table:
    """A table of the page's scenarios, or of those in `shown`. `corner` heads the rows' labels."""
    shown = page.shown if shown is None else shown
    names = column_names(shown)
    frame = pd.DataFrame(
        [[label, *cells] for label, cells in rows], columns=[corner, *names], dtype=object
    )
    headings = {name: _heading(page, item) for name, item in zip(names, shown, strict=True)}
    return Table(title, caption, frame, headings=headings)


def _heading(page: Page, item: Shown) -> Cell:
    is_focus = item is page.overlay.focus
    return Cell(
        page.overlay.names[item],
        "focus" if is_focus and page.overlay.others else "",
        colour=item.style.colour,
        key=item.identity,
        go=as_reference(item.key) if item.key and not is_focus else None,
    )
