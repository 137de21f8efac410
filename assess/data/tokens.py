"""An input file as ADMB sees it: one stream of words, without comments or line breaks."""

from bisect import bisect_right
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from assess.data.errors import InputError
from assess.data.text import text_lines

AnyCode = TypeVar("AnyCode")


class Tokens:
    """Each method takes `what` is expected next, for the message if it is not there."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.position = 0
        self._words: list[str] = []
        self._line_starts: list[int] = []
        for line in text_lines(content, name):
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

    def error(self, cause: str, back: int = 1) -> InputError:
        """The error for the word `back` places before the next."""
        line = bisect_right(self._line_starts, max(self.position - back, 0))
        return InputError(f"{self.name}, line {line}: {cause}.")

    def words(self, count: int, what: str) -> list[str]:
        if self.position + count > len(self._words):
            raise InputError(f"{self.name} ends before the end of {what}. Is it cut short?")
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

    def integer(self, what: str, least: int = 0, most: int = 10**6) -> int:
        value = self.numbers(1, what)[0]
        if value != round(value) or not least <= value <= most:
            raise self.error(f"{what} is {value:g}, not a whole number from {least} to {most}")
        return int(value)

    def integers(self, count: int, what: str, least: int = 0, most: int = 10**6) -> tuple[int, ...]:
        return tuple(self.integer(what, least, most) for _ in range(count))

    def end_mark(self, mark: int, what: str) -> None:
        """Read the number that closes a file or a table, and so proves the count of its values."""
        word = self.word(what)
        if _number(word) != mark:
            raise self.error(f"{mark} should end {what} here, not '{word[:30]}'")

    def code(self, read: Callable[[str], AnyCode], what: str) -> AnyCode:
        word = self.word(what)
        try:
            return read(word)
        except ValueError as error:
            raise self.error(f"in {what}, {error}") from None


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
