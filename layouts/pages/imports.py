"""The imported Gmacs runs, and how to bring in more."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from dash import html
from dash.development.base_component import Component

from assess.data.units import TONNES_PER_UNIT
from assess.scenarios.imported_sets import Arrival, Role
from assess.scenarios.library import import_key
from assess.workspace import ImportedRun
from layouts.components.blocks import Action, Block, Cell, Controls, Notice, Row, Table, table_of
from layouts.components.formats import counted, joined, unit_words
from layouts.components.view import show_alone
from layouts.components.widgets import action_button, option_select, upload_button
from layouts.pages.page import Page

ROWS_AT_A_TIME = 25
AUTOMATIC = "automatic"  # The unit of a run without output, until the user gives one.
HOW = (
    "Drop run folders, their files or a zip of folders anywhere on this page. A run opens from its "
    "Gmacsall.out. With its data, control and projection files it is also refitted here, so that "
    "what-ifs and every diagnostic work on it."
)


def arrivals_text(arrivals: Sequence[Arrival]) -> str:
    """What an import found: a line for each stock."""
    stocks = dict.fromkeys(arrival.stock for arrival in arrivals)
    return "\n".join(
        _stock_text(stock, [arrival for arrival in arrivals if arrival.stock == stock])
        for stock in stocks
    )


def _stock_text(stock: str, arrivals: Sequence[Arrival]) -> str:
    roles = Counter(arrival.role for arrival in arrivals)
    found = [counted(count, role) for role in get_args(Role) if (count := roles[role])]
    sentences = [f"Imported {joined(found, most=len(found))} of {stock}."]
    units = {arrival.unit for arrival in arrivals if arrival.has_output}
    if known := sorted(unit_words(unit) for unit in units if unit):
        sentences.append(f"Biomass is taken to be in {joined(known)}.")
    if None in units:
        sentences.append("The files do not settle the unit: please choose it.")
    if inputs_only := sum(not arrival.has_output for arrival in arrivals):
        sentences.append(f"Fitting {counted(inputs_only, 'run')} that came without output.")
    return " ".join(sentences)


def imports(page: Page) -> list[Block]:
    blocks: list[Block] = []
    if page.may_change:
        buttons = [
            upload_button("Choose a folder…", Action("import"), folder=True),
            upload_button("Choose files or a zip…", Action("import")),
        ]
        blocks.append(Controls([html.P(HOW), *buttons], "Add Gmacs runs"))
    items = page.library.workspace.imports.list()[::-1] if page.library else []
    if not items:
        return [*blocks, Notice("No run has been imported.", "quiet")]
    starts = {str(first): f"{first + 1} onward" for first in range(0, len(items), ROWS_AT_A_TIME)}
    first = page.choice("imports", list(starts))
    rows = [_row(item, page.may_change) for item in items[int(first) :][:ROWS_AT_A_TIME]]
    caption = "The newest first. To overlay a run on bundled scenarios, give it their stock's name."
    if any(str(row["Unit"]) == AUTOMATIC for row in rows):
        caption += " An automatic unit is the stock's usual one, or else the files' own label."
    blocks.append(Table("Imported runs", caption, table_of(rows)))
    controls: list[Component] = []
    if len(starts) > 1:
        controls.append(option_select("Runs", "imports", starts, first))
    if page.may_change and len(items) > 1:
        question = f"Remove all {len(items)} imported runs? Your own files are not touched."
        controls.append(action_button("Remove all", Action("remove-imports", confirm=question)))
    return [*blocks, Controls(controls)] if controls else blocks


def _row(item: ImportedRun, may_change: bool) -> Row:
    key = import_key(item)

    def link(text: str, action: str, confirm: str = "", /, **arguments: str) -> Cell:
        if not may_change:
            return Cell(text)
        return Cell(text, action=Action(action, {"key": key, **arguments}, confirm))

    unit = item.unit or (AUTOMATIC if item.inputs_only else "not known")
    unit_question = f"The unit of biomass in its files: {', '.join(TONNES_PER_UNIT)}"
    row: Row = {
        "Run": Cell(item.name, go=show_alone(key) | {"tab": "status", "panel": None}),
        "Stock": link(item.stock, "set-stock", ask="The stock of this run", text=item.stock),
        "Unit": link(unit, "confirm-unit", ask=unit_question, text=item.unit or ""),
        "Imported": f"{item.added:%Y-%m-%d}",
    }
    if may_change:
        question = f"Remove {item.name}? Your own files are not touched."
        row["Rename"] = link("rename", "rename", ask="A new name", text=item.name)
        row["Remove"] = link("remove", "remove", question)
    return row
