"""The tables that the commands for several what-ifs print."""

from assess.diagnostics.grid import Grid
from layouts.components.blocks import Block, Notice
from layouts.components.display import Display, Shown, Style
from layouts.pages.grid import grid_blocks
from layouts.pages.page import Page
from layouts.terminal.run_sheet import warnings_of


def grid(result: Grid) -> list[Block]:
    start = Shown(result.run, result.run.name, Style.numbered(0))
    page = Page([start], Display(), reference=start, interactive=False)
    chart, table = grid_blocks(page, start, result)
    return [Notice(f"{chart.title}."), table.aligned(), *warnings_of(result.run)]
