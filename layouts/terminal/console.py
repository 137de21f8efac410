"""Blocks as text in a terminal. Charts are left out."""

import codecs
import io
import re
import sys
import unicodedata
from collections.abc import Iterable

import pandas as pd
from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as ConsoleTable
from rich.text import Text

from layouts.components.blocks import Block, Notice, Table

UNWRAPPED_WIDTH = 200  # For a pipe or a file.
MOST_LAID_OUT_ROWS = 500  # Rich takes a second for a thousand rows.

# All but the line feed and the tab, with the marks that reverse the direction of text.
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN_SIGNS = {"≤": "<=", "≥": ">=", "\u2212": "-", "\u2013": "-", "→": "->", "⚑": "!", "±": "+/-"}


def printable(text: str) -> str:
    """Replace the characters by which a name in someone's file could steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def print_message(text: str) -> None:
    """Print an error or a remark, apart from the results."""
    print(printable(text), file=sys.stderr)


def spell_out_missing_characters() -> None:
    """Have output say "rho" and ">=" where its encoding, as a Windows pipe's, lacks the signs."""
    codecs.register_error("crabreview-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="crabreview-spell-out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda"), error.start + 1
    return _PLAIN_SIGNS.get(character, "?"), error.start + 1


def print_blocks(blocks: Iterable[Block]) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console = Console(highlight=False, width=UNWRAPPED_WIDTH)
    for block in blocks:
        if isinstance(block, Notice):
            lines = [block.text, *(f"  - {item}" for item in block.items), ""]
            console.print(_text("\n".join(lines)), soft_wrap=True)
        elif isinstance(block, Table):
            _print_table(console, block)


def _text(text: str, style: str = "") -> Text:
    """As `Text`, a name like [red] is not read as markup."""
    return Text(printable(text), style=style)


def _print_table(console: Console, block: Table) -> None:
    if block.frame.empty:
        console.print(_text(f"{block.title}: none.\n"), soft_wrap=True)
        return
    console.print(_text(block.title, style="bold"))
    if len(block.frame) > MOST_LAID_OUT_ROWS:
        print(printable(_quick_table(block)))
    else:
        console.print(_table(block))
    console.print(_text(f"{block.caption}\n" if block.caption else ""), soft_wrap=True)


def _table(block: Table) -> ConsoleTable:
    table = ConsoleTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in block.frame:
        side: JustifyMethod = "right" if block.is_numeric(column) else "left"
        table.add_column(_text(column.strip()), justify=side, overflow="fold")
    for row in block.frame.to_dict("records"):
        table.add_row(*(_text(block.text(str(column), value)) for column, value in row.items()))
    return table


def _quick_table(block: Table) -> str:
    frame = block.frame
    texts = {name: [block.text(name, value) for value in frame[name].tolist()] for name in frame}
    return pd.DataFrame(texts).to_string(index=False)
