"""An input file as ADMB sees it: one stream of words, without comments or line breaks."""

import re
from bisect import bisect_right
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from assess.data.errors import InputError
from assess.data.files import MAX_FILE_BYTES
from assess.data.text import text_lines

NO_LIMIT = 10**6
Code = TypeVar("Code")


class EndsEarly(InputError):
    """The file has no more words, though `what` is not yet whole."""

    what = "the file"


class Tokens:
    """Reads a file's words in order. Methods take `what` is expected, for their messages."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.position = 0
        self._words: list[str] = []
        self._line_starts: list[int] = []
        for line in _lines(content, name):
            self._line_starts.append(len(self._words))
            self._words += line.partition("#")[0].split()

    def peek(self) -> str:
        """The next word, or "" at the end."""
        return self._words[self.position] if self.position < len(self._words) else ""

    def remaining(self) -> list[str]:
        return self._words[self.position :]

    @property
    def line(self) -> int:
        """The number of the line that holds the last word read."""
        return bisect_right(self._line_starts, max(self.position - 1, 0))

    @property
    def next_line(self) -> int:
        return bisect_right(self._line_starts, self.position)

    @property
    def left_on_line(self) -> int:
        """How many words the next word's line has from there on."""
        later_lines = self._line_starts[self.next_line : self.next_line + 1]
        return min(later_lines, default=len(self._words)) - self.position

    def error(self, cause: str, back: int = 1) -> InputError:
        """The error for the word `back` places before the next."""
        line = bisect_right(self._line_starts, max(self.position - back, 0))
        return InputError(f"{self.name}, line {line}: {cause}.")

    def words(self, count: int, what: str) -> list[str]:
        if self.position + count > len(self._words):
            error = EndsEarly(f"{self.name} ends before the end of {what}. Is it cut short?")
            error.what = what
            raise error
        self.position += count
        return self._words[self.position - count : self.position]

    def word(self, what: str) -> str:
        return self.words(1, what)[0]

    def numbers(self, count: int, what: str) -> np.ndarray:
        words = self.words(count, what)
        values = np.fromiter(map(_number, words), float, count)
        if not np.isfinite(values).all():
            place = int(np.argmin(np.isfinite(values)))
            raise self.error(f"'{words[place][:30]}' in {what} is not a number", count - place)
        return values

    def table(self, rows: int, columns: int, what: str) -> np.ndarray:
        return self.numbers(rows * columns, what).reshape(rows, columns)

    def integer(self, what: str, least: int = 0, most: int = NO_LIMIT) -> int:
        value = self.numbers(1, what)[0]
        if value != round(value) and most >= NO_LIMIT:
            raise self.error(f"{what} is {value:g}, not a whole number")
        if value != round(value) or not least <= value <= most:
            raise self.error(f"{what} is {value:g}, not a whole number from {least} to {most}")
        return int(value)

    def integers(
        self, count: int, what: str, least: int = 0, most: int = NO_LIMIT
    ) -> tuple[int, ...]:
        return tuple(self.integer(what, least, most) for _ in range(count))

    def end_mark(self, mark: int, what: str) -> None:
        """Read the number that closes a file or a table, and so proves the count of its values."""
        word = self.word(what)
        if _number(word) != mark:
            raise self.error(f"{mark} should end {what} here, not '{word[:30]}'")

    def code(self, read: Callable[[str], Code], what: str) -> Code:
        word = self.word(what)
        try:
            return read(word)
        except ValueError as error:
            raise self.error(f"in {what}, {error}") from None


def _lines(content: bytes, name: str) -> list[str]:
    try:
        return text_lines(content, name)
    except InputError:
        # To ADMB a comment may hold any bytes, even those that no text has.
        without_comments = re.sub(rb"#[^\r\n]*", b"#", content)
        if len(content) > MAX_FILE_BYTES or without_comments == content:
            raise
        return text_lines(without_comments, name)


def _number(word: str) -> float:
    """ADMB drops whatever follows a number. Here only punctuation may, as in "0.5,"."""
    try:
        return float(word.rstrip(",;"))
    except ValueError:
        return np.nan
