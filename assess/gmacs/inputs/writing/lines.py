"""The lines of an input file as it is being written."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from assess.gmacs.inputs.failures import END_OF_FILE

COMMENT_COLUMN = 32

Value = float | str


class Lines:
    def __init__(self, title: str) -> None:
        self._lines = [f"# {title}", "# Written by Crab Review."]

    def heading(self, text: str) -> None:
        self._lines += ["", f"# ==== {text} ===="]

    def comment(self, text: str) -> None:
        self._lines.append(f"# {text}")

    def add(self, label: str, *values: Value) -> None:
        """A line of values, with a label after them."""
        self._add_labeled(" ".join(map(spelled, values)), label)

    def table(self, rows: Iterable[Iterable[Value]], labels: Sequence[str] = ()) -> None:
        """Rows in aligned columns, each with its label if there are any."""
        cells = [list(map(spelled, row)) for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row, label in zip(cells, labels or [""] * len(cells), strict=True):
            self._add_labeled(" ".join(map(str.rjust, row, widths)), label)

    def _add_labeled(self, values: str, label: str) -> None:
        if values and label:
            self._lines.append(f"{values:<{COMMENT_COLUMN}} # {label}")
        elif values:
            self._lines.append(values)

    def finish(self) -> str:
        return "\n".join([*self._lines, "", "# End of file", str(END_OF_FILE), ""])


def spelled(value: Value) -> str:
    """The shortest text that reads back as exactly this number. Gmacs's integers have no point."""
    if isinstance(value, str):
        return value
    return repr(float(value) + 0.0).removesuffix(".0")


def one_word(name: str) -> str:
    """A name without the characters at which Gmacs would end it."""
    return re.sub(r"[\s#:]+", "_", name)


def by_year(table: np.ndarray, years: int) -> np.ndarray:
    """The first `years` rows. If the model now ends later, the last row stands for the rest."""
    return table[np.minimum(np.arange(years), len(table) - 1)]
