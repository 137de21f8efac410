"""The tables that the commands for several what-ifs print."""

from assess.diagnostics.grid import Grid
from assess.diagnostics.what_if_comparison import WhatIfComparison
from layouts.components.blocks import Block, Notice
from layouts.components.display import Display, Shown, Style
from layouts.pages.grid import grid_blocks
from layouts.pages.page import Page
from layouts.pages.what_if_tables import what_if_tables
from layouts.terminal.run_sheet import warnings_of


def grid_sheet(result: Grid) -> list[Block]:
    start = Shown(result.run, result.run.name, Style.numbered(0))
    page = Page([start], Display(), reference=start, interactive=False)
    chart, table = grid_blocks(page, start, result)
    return [Notice(f"{chart.title}."), table.aligned(), *warnings_of(result.run)]


def comparison_sheet(result: WhatIfComparison, unit: str) -> list[Block]:
    """A what-if's warnings are given only where the base does not have them too."""
    blocks: list[Block] = [*what_if_tables(result, Display(unit))]
    for each in result.listed:
        shared = [] if each is result.base else result.base.run.warnings
        if own := [text for text in each.run.warnings if text not in shared]:
            blocks.append(Notice(f"Warnings on {each.name}", "warning", own))
    return blocks
