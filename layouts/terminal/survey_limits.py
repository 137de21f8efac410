"""The tables that the commands for limits without a model print."""

from assess.harvest.fallback import Fallback
from layouts.components.blocks import Block
from layouts.components.display import Display, Shown, Style
from layouts.pages.fallback import fallback_blocks
from layouts.pages.page import Page
from layouts.terminal.run_sheet import warnings_of


def fallback(found: Fallback) -> list[Block]:
    run = found.model_run
    item = Shown(run, run.name, Style.numbered(0))
    page = Page([item], Display(), reference=item, interactive=False)
    return [*fallback_blocks(page, {item: found}), *warnings_of(run)]
