"""One Gmacsall.out while it is being read: its sections, its dimensions and the notes so far."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from assess.data.errors import InputError
from assess.gmacs.outputs.sections import Damaged, Section, Sections
from assess.models.gmacs.codes import MOST_CLASSES, MOST_FLEETS, YEARS, AnyCode, Maturity, Sex
from assess.results.records import Note

# Columns of one of the tables of a Run, as `make_table` stacks them.
Block = dict[str, Any]

SUMMARY = "year ssb*"
SEXES = ("male", "female")
_END_OF_FLEETS = re.compile(r"nfleet|name_read|#|[-\d. ]+$", re.I)
_VERSION = re.compile(r"(?:version|verison)\W{1,5}(\d[^;\s]{0,30})", re.I)


class Output:
    """An output's sections and dimensions. Raises InputError if it lacks its years or its MMB."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.sections = Sections(content, name)
        self.notes: list[Note] = []
        self._check_whole()
        version = _VERSION.search(next(filter(str.strip, self.sections.lines))[:300])
        self.version = version[1] if version else ""
        try:
            self.summary, self.years, self.mmb = self._mmb()
        except Damaged as error:
            raise InputError(f"{name} gives no mature male biomass: {error}.") from None
        self.last_year = int(self.years[-1])
        self.data_last_year = self._data_last_year()  # Later than `last_year` in a peel.
        self.fleets = self._fleets()
        self.sexes = self._sexes()
        self.shells = self._count("nshell", "number of shell conditions")
        self.sizes = np.empty(0)  # Midpoints, or class numbers where the file has none.
        self.in_mm = False
        with self.optional("The size classes"):
            self.sizes, self.in_mm = self._sizes()
        self.bins = np.array([f"{size:g}" for size in self.sizes], dtype=object)

    def note(self, text: str) -> None:
        self.notes.append(Note(text=text))

    def warn(self, text: str) -> None:
        self.notes.append(Note(text=text, level="warning"))

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """Turn damage to one part into a warning, so that the rest of the run stays usable."""
        try:
            yield
        except Damaged as error:
            self.warn(f"{what} could not be read from {self.name}: {error}.")

    def fleet(self, word: str | float) -> str:
        """The name of a fleet that a table gives by name or by number."""
        number = str(word).partition(".")[0]
        if not (number.isdecimal() and len(number) < 5):
            return str(word)[:60].replace("_", " ")
        known = 1 <= int(number) <= len(self.fleets)
        return self.fleets[int(number) - 1] if known else f"Fleet {number}"

    @property
    def is_peel(self) -> bool:
        return (self.data_last_year or 0) > self.last_year

    def printed_years(self) -> tuple[int, int]:
        """How many years a table without a column of years may hold: the run's, or the data's."""
        return len(self.years), (self.data_last_year or self.last_year) - int(self.years[0]) + 1

    def sex_word(self, sex: Sex) -> str:
        """Nothing in a model of one sex."""
        return sex.word if self.sexes > 1 else ""

    def classes(self) -> int:
        if not len(self.sizes):
            raise Damaged("it does not give the size classes")
        return len(self.sizes)

    def size_range(self, first: int, last: int) -> str:
        span = self.bins[first] if first == last else f"{self.bins[first]}–{self.bins[last]}"
        return f"{span} mm" if self.in_mm else f"class {span}"

    def _check_whole(self) -> None:
        sections = self.sections
        if not sections.has("likelihoods by type*", "catch data", SUMMARY, "ssb"):
            raise InputError(
                f"{self.name} is not the Gmacsall.out of a Gmacs run: it has neither "
                "likelihoods nor mature male biomass."
            )
        # Growth and then the reference points close the file in every version.
        if not sections.has("molt prob*", "growth matrix*", "spr *", "reference points*"):
            raise InputError(
                f"{self.name} is cut short: it ends at line {len(sections.lines)}, in the section "
                f"'{sections.all[-1].title[:40]}'. Copy it again, or check that Gmacs finished."
            )
        if sections.find("spr cofl", "spr cofl ret") is None:
            self.warn(f"{self.name} ends before its reference points. It may be cut short.")

    def _mmb(self) -> tuple[np.ndarray | None, np.ndarray, np.ndarray]:
        summary = None
        if self.sections.has(SUMMARY):
            section = self.sections.table(SUMMARY)
            summary = section.matrix()
            if summary.shape[1] < 2:
                raise section.error("its rows hold no values")
            years, mmb = section.whole(summary[:, 0], "the year", *YEARS), summary[:, 1]
        else:
            section, start = self.sections.table("ssb"), self.sections.table("syr")
            mmb = section.vector()
            years = start.whole(start.vector(), "the first year", *YEARS)[0] + np.arange(len(mmb))
            if peeled := self._length_of_old_peel(mmb, int(years[0])):
                return None, years[:peeled], mmb[:peeled]
        stated = self._year_range()[:2]
        if not stated and (end := self._nyr()):
            stated = [years[0], end]
        first, last = stated if len(stated) == 2 else (years[0], years[-1])
        if not np.array_equal(years, np.arange(first, last + 1)) or last > YEARS[1]:
            raise section.error(f"it does not hold one value for each year from {first} to {last}")
        if not (mmb > 0).any():
            raise section.error("it holds no positive number, so the run failed")
        return summary, years, mmb

    def _year_range(self) -> list[int]:
        """The first and last years, and in most files that of the data file's end."""
        return [int(year) for year in re.findall(r"\d{4}", self.sections.text("year range")[:200])]

    def _nyr(self) -> int | None:
        section = self.sections.find("nyr")
        if section is None:
            return None
        return int(section.whole(section.vector(), "the last year", *YEARS)[0])

    def _length_of_old_peel(self, mmb: np.ndarray, first_year: int) -> int:
        """The years that a peel holds, or 0. Old versions print the data's last year as `nyr`."""
        fitted = len(np.trim_zeros(mmb, "b"))
        end, recruits = self._nyr(), self.sections.find("recruits")
        if end is None or first_year + fitted > end or not (mmb > 0).any():
            return 0
        # If the recruits go on, values have been lost from the line of MMB.
        if recruits and recruits.texts and recruits.numbers(recruits.rows()[:1])[0, fitted:].any():
            return 0
        return fitted

    def _data_last_year(self) -> int | None:
        years = self._year_range()
        if len(years) > 2:
            return years[2]
        with self.optional("The last year of the data"):
            if (end := self._nyr()) and end > self.last_year:
                return end
        return None

    def _fleets(self) -> tuple[str, ...]:
        names = self.sections.text("fleets").split() or self._fleets_on_lines()
        self._check_limit(len(names), MOST_FLEETS, "fleets")
        return tuple(name[:60].replace("_", " ") for name in names)

    def _fleets_on_lines(self) -> list[str]:
        """Old versions print the names below a heading, fisheries and surveys apart in some."""
        names = []
        for heading in ("fleetname", "name read flt", "name read srv"):
            for line in islice(self.sections.lines_after(heading), MOST_FLEETS + 1):
                if _END_OF_FLEETS.match(line):
                    break
                names += line.replace(":", " ").split()
        return names

    def _check_limit(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise InputError(f"{self.name} has more than the limit of {limit:,} {what}.")

    def _count(self, *headings: str) -> int:
        """The number of sexes or of shell conditions: 1 or 2."""
        found = self.sections.find(*headings)
        return 2 if found and (found.inline or found.texts[0]).startswith("2") else 1

    def _sexes(self) -> int:
        heads = self.sections.table(SUMMARY).columns.lower() if self.summary is not None else ""
        if "female" in heads or heads.count("sd(log(recruits") > 1:
            return 2
        return self._count("nsex", "number of sexes")

    def _sizes(self) -> tuple[np.ndarray, bool]:
        sizes = self.sections.vector("size midpoints", "mid points")
        weights = self.sections.find("sex maturity year*")
        if not len(sizes) and weights and weights.texts:
            first = weights.texts[0].split()
            if "." in first[0]:  # An unlabeled line above the weights.
                sizes = weights.numbers([first])[0]
        self._check_limit(len(sizes), MOST_CLASSES, "size classes")
        if len(sizes) and sizes[0] > 0 and (np.diff(sizes) > 0).all():
            return sizes, True
        section = self.sections.table("slx capture")
        classes = len(section.texts[0].split()) - 3
        self._check_limit(classes, MOST_CLASSES, "size classes")
        if classes < 1:
            raise section.error("its rows do not tell the number of classes")
        self.note("The file gives no sizes, so the size classes are numbered from 1.")
        return np.arange(1.0, classes + 1), False


def read_codes(section: Section, kind: type[AnyCode], words: np.ndarray) -> list[AnyCode]:
    """A column of codes, given as words or as numbers."""
    known: dict[str | float, AnyCode] = {}
    for row, word in enumerate(words):
        if word not in known:
            try:
                known[word] = kind.read(word)
            except ValueError as error:
                place = row if len(words) == len(section.texts) else None
                raise section.error(str(error), place) from None
    return [known[word] for word in words]


def read_years(section: Section, words: np.ndarray) -> np.ndarray:
    return section.whole(column(section, words), "the year", *YEARS)


def column(section: Section, words: np.ndarray) -> np.ndarray:
    """The numbers in one field of every row."""
    return section.numbers([[word] for word in words])[:, 0]


def other_maturity(state: Maturity) -> Maturity:
    """Immature for mature, and mature for immature."""
    swapped = {Maturity.MATURE: Maturity.IMMATURE, Maturity.IMMATURE: Maturity.MATURE}
    return swapped.get(state, state)


def label(*parts: str) -> str:
    """Join the parts that are not empty."""
    return ", ".join(filter(None, parts))
