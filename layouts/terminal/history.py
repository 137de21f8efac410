"""What the command `history` prints."""

from contextlib import suppress

from assess.data.errors import Unavailable
from assess.harvest.history.determination import StatusDetermination
from assess.harvest.history.records import StockHistory
from assess.results.run import Run
from layouts.components.blocks import Block
from layouts.components.display import Display, Shown, Style
from layouts.pages.history import published_blocks, run_tables
from layouts.pages.page import Page
from layouts.pages.past_assessments import retrospective_blocks
from layouts.terminal.run_sheet import warnings_of


def history_blocks(history: StockHistory) -> list[Block]:
    return published_blocks(history, Display())


def run_blocks(run: Run, history: StockHistory, status: StatusDetermination) -> list[Block]:
    display = Display()
    item = Shown(run, run.name, Style.numbered(0))
    blocks = run_tables(item, history, status, display)
    with suppress(Unavailable):
        blocks += retrospective_blocks(Page([item], display, interactive=False), item, history)
    return [*blocks, *warnings_of(run)]
