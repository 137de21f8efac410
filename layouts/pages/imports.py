"""The imported Gmacs runs, and how to bring in more."""

from typing import Any

from dash import html

from assess.workspace import ImportedRun
from layouts.components.blocks import Action, Block, Cell, Controls, Notice, Table, table_of
from layouts.components.view import show_alone
from layouts.components.widgets import action_button, option_select, upload_button
from layouts.pages.page import Page

ROWS_AT_A_TIME = 25
HOW = (
    "Drop run folders, their files (Gmacsall.out, with gmacs.par and gmacs.std if there are any) "
    "or a zip of run folders anywhere on this page. With its .dat, .ctl and .prj, a St Matthew "
    "run can be made live: refitted here, so that what-ifs and diagnostics work on it."
)


def imports(page: Page) -> list[Block]:
    buttons = [
        upload_button("Choose files…", Action("import")),
        upload_button("Choose a folder…", Action("import"), folder=True),
    ]
    blocks: list[Block] = [Controls([html.P(HOW), *buttons], "Open Gmacs runs")] * page.may_change
    items = page.library.workspace.imports.list()[::-1] if page.library else []
    if not items:
        return [*blocks, Notice("No run has been imported.", "quiet")]
    starts = {str(n): f"{n + 1} onward" for n in range(0, len(items), ROWS_AT_A_TIME)}
    first = page.choice("imports", list(starts))
    rows = [_row(item, page.may_change) for item in items[int(first) :][:ROWS_AT_A_TIME]]
    caption = "The newest first. To overlay a run on bundled scenarios, give it their stock's name."
    blocks.append(Table("Imported runs", caption, table_of(rows)))
    more = [option_select("Runs", "imports", starts, first)] * (len(starts) > 1)
    if page.may_change and len(items) > 1:
        question = f"Remove all {len(items)} imported runs? Your own files are not touched."
        more.append(action_button("Remove all", Action("remove-imports", confirm=question)))
    return blocks + ([Controls(more)] if more else [])


def _row(item: ImportedRun, may_change: bool) -> dict[str, Any]:
    key = f"{'live' if item.inputs_only else 'import'}/{item.id}"

    def link(text: str, action: str, confirm: str = "", /, **arguments: str) -> Cell:
        return Cell(
            text, action=Action(action, {"key": key, **arguments}, confirm) if may_change else None
        )

    shown = {"tab": "status", "panel": None}
    live = Cell("open", go=show_alone(f"live/{item.id}") | shown) if item.live else None
    row = {
        "Run": Cell(item.name, go=show_alone(key) | shown),
        "Stock": link(item.stock, "set-stock", ask="The stock of this run", text=item.stock),
        "Unit": link(item.unit, "forget-unit", "Take back the confirmed unit?") if item.unit
        else Cell("from its inputs" if item.inputs_only else "not confirmed", "quiet"),
        "Imported": f"{item.added:%Y-%m-%d}",
        "Live refit": live or link("make live" * may_change, "make-live"),
    }  # fmt: skip
    if may_change:
        row["Rename"] = link("rename", "rename", ask="A new name", text=item.name)
        row["Remove"] = link(
            "remove", "remove", f"Remove {item.name}? Your own files are not touched."
        )
    return row
