"""Find the sections of Gmacsall.out by their headings, whichever version wrote it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from assess.data.errors import InputError
from assess.data.text import text_lines

_ROW = re.compile(r"[-+]?\.?\d|(?:[-+]?nan(?:\(ind\))?|[-+]?inf|(?:fe)?males?)(?:\s|$)", re.I)
_COLUMN_HEADS = re.compile(r"(?:year|sex|series|index iq|original series) ")
_SEPARATORS = re.compile(r"[\s#,_()-]+")
_NOT_FINITE = re.compile(r"[-+]?(?:nan\(\w*\)|1\.#(?:IND|INF|QNA|IO|J|R)\w*)")  # As Windows prints.
_WHOLE_ENDING = re.compile(r"(?:\.\d{4}\d?\d?\d?\d?|<|^)\s*$")
_ENDS_IN_DECIMAL = re.compile(r"\d\.\d+$")
_MOST_HEADINGS = 50_000


class Damaged(InputError):
    """A section is missing, or is not as Gmacs writes it."""


def plain(heading: str) -> str:
    """A heading without its case and punctuation: "#N(males_new)" is "n males new"."""
    return _SEPARATORS.sub(" ", heading.lower()).strip()


def to_number(word: str) -> float:
    """A printed number. Overflow is NaN, as is NaN itself; any other word is a ValueError."""
    try:
        value = float(word)
    except ValueError:
        if _NOT_FINITE.fullmatch(word):
            return np.nan
        raise ValueError(f"'{word[:30]}' is not a number") from None
    return value if abs(value) < 1e300 else np.nan


def to_numbers(words: list[str] | list[list[str]]) -> np.ndarray:
    try:
        values = np.array(words, dtype=float)
    except ValueError:
        return np.vectorize(to_number, otypes=[float])(np.array(words, dtype=object))
    return np.where(np.abs(values) < 1e300, values, np.nan)


@dataclass
class Section:
    """A heading and the rows under it. Rows stay text until they are asked for."""

    title: str
    line: int  # Of the heading, from 1.
    place: int  # Among the sections.
    inline: str = ""  # What follows the heading's colon.
    columns: str = ""  # The line of column heads, if there is one.
    texts: list[str] = field(default_factory=list)
    row_lines: list[int] = field(default_factory=list)

    def error(self, cause: str, row: int | None = None) -> Damaged:
        line = self.line if row is None else self.row_lines[row]
        return Damaged(f"line {line} ({self.title[:40]}): {cause}")

    def rows(self) -> list[list[str]]:
        return [text.split() for text in self.texts]

    def grid(self, *widths: int) -> list[list[str]]:
        """Rows that are all of one length, which is among `widths` if any are given."""
        rows = self.rows()
        width = len(rows[0])
        for place, row in enumerate(rows):
            if len(row) != width or (widths and width not in widths):
                expected = " or ".join(map(str, widths)) if place == 0 else width
                raise self.error(f"a row has {len(row)} fields, not {expected}", place)
        return rows

    def numbers(self, rows: list[list[str]]) -> np.ndarray:
        """The numbers in `rows`, which are equally long parts of this section's rows."""
        try:
            return to_numbers(rows)
        except ValueError as error:
            damaged = next((place for place, row in enumerate(rows) if not _numeric(row)), None)
            raise self.error(
                str(error), damaged if len(rows) == len(self.texts) else None
            ) from None

    def whole(self, values: np.ndarray, what: str, least: int, most: int) -> np.ndarray:
        """A column of counts, codes or years, which old files print with decimals."""
        wrong = ~((values >= least) & (values <= most) & (values == values.round()))
        if wrong.any():
            row = int(wrong.argmax())
            cause = f"{what} is {values[row]:g}, not a whole number from {least} to {most}"
            raise self.error(cause, row if len(values) == len(self.texts) else None)
        return values.astype(int)

    def labelled(self, labels: int, values: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The words that begin each row, and the numbers after them."""
        rows = self.grid() if values is None else self.grid(labels + values)
        if len(rows[0]) <= labels:
            raise self.error("its rows hold no values")
        words = np.array([row[:labels] for row in rows], dtype=object)
        return words, self.numbers([row[labels:] for row in rows])

    def matrix(self, *widths: int) -> np.ndarray:
        return self.numbers(self.grid(*widths))

    def vector(self) -> np.ndarray:
        """All numbers in order, whether they follow the colon or stand on the lines below."""
        return self.numbers([" ".join(self.texts or [self.inline]).split()])[0]


class Sections:
    """The sections of one output file. Ask for them by `plain` headings."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.lines = text_lines(content, name)
        if not _WHOLE_ENDING.search(self.lines[-1][-20:].strip()):
            self.lines.pop()  # The file may have been cut in the middle of a number.
        self.all: list[Section] = []
        self._by_heading: dict[str, list[Section]] = {}
        self._scan()

    def _scan(self) -> None:
        current: Section | None = None
        in_table = False  # Between "name: dataframe" and its terminator, "#" marks a comment.
        for number, line in enumerate(self.lines, start=1):
            text = line.strip()
            if not text or (in_table and text[0] == "#"):
                continue
            if text.startswith(">EO"):
                current, in_table = None, False
            elif _ROW.match(text) or (current and current.texts and _is_damaged_row(text)):
                if current:
                    current.texts.append(text)
                    current.row_lines.append(number)
            else:
                title, _, inline = (part.strip() for part in text.partition(":"))
                heading = plain(title[:200])
                if current and not (current.texts or current.columns) and _is_columns(heading):
                    current.columns = text
                else:
                    current = self._open(title, number, inline, heading)
                    if inline in ("dataframe", "matrix", "vector", "list"):
                        current.inline, in_table = "", inline in ("dataframe", "matrix")
                self._by_heading.setdefault(heading, []).append(current)

    def _open(self, title: str, line: int, inline: str, heading: str) -> Section:
        if len(self.all) >= _MOST_HEADINGS:
            raise InputError(f"{self.name} is not the output of Gmacs: it is mostly prose.")
        columns = title if _is_columns(heading) else ""
        self.all.append(Section(title.lstrip("#- "), line, len(self.all), inline, columns))
        return self.all[-1]

    def each(self, *headings: str) -> Iterator[Section]:
        """The sections under any of `headings`, in that order. A final "*" stands for the rest."""
        for heading in headings:
            if heading.endswith("*"):
                for known, sections in self._by_heading.items():
                    if known.startswith(heading[:-1]):
                        yield from sections
            else:
                yield from self._by_heading.get(heading, ())

    def find(self, *headings: str) -> Section | None:
        """The first such section that holds something: a title often repeats as a comment."""
        return next((found for found in self.each(*headings) if found.texts or found.inline), None)

    def table(self, *headings: str) -> Section:
        """The first such section that has rows, all of which are there."""
        found = next((found for found in self.each(*headings) if found.texts), None)
        if found is None:
            raise Damaged(f"it has no section '{headings[0].rstrip('*')}'")
        if found is self.all[-1]:
            raise found.error("the file ends inside this section")
        return found

    def has(self, *headings: str) -> bool:
        return next(self.each(*headings), None) is not None

    def text(self, *headings: str) -> str:
        found = self.find(*headings)
        return found.inline if found else ""

    def vector(self, *headings: str) -> np.ndarray:
        """The numbers of a section, or none if it is absent."""
        found = self.find(*headings)
        return found.vector() if found else np.empty(0)

    def lines_after(self, *headings: str) -> Iterator[str]:
        """The lines below a heading, to the end of the file: for tables whose rows are words."""
        found = next(self.each(*headings), None)
        below = range(found.line, len(self.lines)) if found else ()
        return filter(None, (self.lines[number].strip() for number in below))


def _numeric(words: list[str]) -> bool:
    try:
        to_numbers(words)
    except ValueError:
        return False
    return True


def _is_columns(heading: str) -> bool:
    return bool(_COLUMN_HEADS.match(heading)) and not heading.startswith("year range")


def _is_damaged_row(text: str) -> bool:
    """Whether a line is a row with a damaged first field, which must not pass for a heading."""
    if text[0] == "#" or ":" in text or " " not in text:
        return False
    return bool(_ENDS_IN_DECIMAL.search(text[-20:]))
