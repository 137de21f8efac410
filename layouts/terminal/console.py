"""Blocks as text in a terminal. Charts are left out."""

from collections.abc import Iterable

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table as ConsoleTable
from rich.text import Text

from layouts.components.blocks import Block, Notice, Table

UNWRAPPED_WIDTH = 200  # For a pipe or a file.
MOST_LAID_OUT_ROWS = 500  # Rich takes a second for a thousand rows.


def print_blocks(blocks: Iterable[Block]) -> None:
    console = Console(highlight=False)
    console = console if console.is_terminal else Console(highlight=False, width=UNWRAPPED_WIDTH)
    for block in blocks:
        if isinstance(block, Notice):
            lines = [block.text, *(f"  - {item}" for item in block.items), ""]
            console.print(Text("\n".join(lines)), soft_wrap=True)
        elif isinstance(block, Table) and block.frame.empty:
            console.print(Text(f"{block.title}: none.\n"), soft_wrap=True)
        elif isinstance(block, Table):
            console.print(Text(block.title, style="bold"))
            if len(block.frame) > MOST_LAID_OUT_ROWS:
                print(_quick_table(block))
            else:
                console.print(_table(block))
            console.print(Text(f"{block.caption}\n" * bool(block.caption)), soft_wrap=True)


def _table(block: Table) -> ConsoleTable:
    """Cells are `Text`, so that a name like [red] is not read as markup."""
    table = ConsoleTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in block.frame:
        side = "right" if block.is_numeric(column) else "left"
        table.add_column(Text(column.strip()), justify=side, overflow="fold")  # type: ignore[arg-type]
    for row in block.frame.to_dict("records"):
        table.add_row(*(Text(block.text(str(column), value)) for column, value in row.items()))
    return table


def _quick_table(block: Table) -> str:
    frame = block.frame
    texts = {name: [block.text(name, value) for value in frame[name].tolist()] for name in frame}
    return pd.DataFrame(texts).to_string(index=False)
