"""The data file (*.dat) of a Gmacs run, in any of its six layouts."""

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.gmacs.inputs.failures import END_OF_FILE, explained
from assess.gmacs.inputs.limits import YEARS, check_dimensions
from assess.models.gmacs.codes import (
    MOST_CLASSES,
    MOST_FLEETS,
    MOST_SERIES,
    Catch,
    Maturity,
    Sex,
    Shell,
    Units,
)
from assess.models.gmacs.inputs.data import (
    CATCH_COLUMNS,
    INDEX_COLUMNS,
    NO_ENVIRONMENT,
    SAMPLE_COLUMNS,
    Composition,
    DataFile,
)

OLDEST_LAYOUT_TO_FIT = 4
END_OF_INDICES = 999
_INDEX_WIDTH = {1: 7, 2: 9, 3: 10, 4: 10, 5: 11, 6: 11}
_GROWTH_WIDTH = {1: 4, 2: 8, 3: 8, 4: 4}
KEYWORD_INDEX_COLUMNS = ("catchability", "year", "season", "observed", "cv", "units", "timing")
KEYWORD_SAMPLE_COLUMNS = ("year", "season", "sample_size")


def read_data_file(content: bytes, name: str, *, to_fit: bool = False) -> DataFile:
    """Read a data file, by the layout whose counts, codes and years make sense throughout.

    `to_fit` also checks the limits of a fit, and reads on past the growth data to the closing 9999.
    """
    tokens = Tokens(content, name)
    if to_fit:
        check_dimensions(tokens)
    failures = []
    for layout in _INDEX_WIDTH:
        tokens.position = 0
        reader = _Reader(tokens, layout, to_fit and layout >= OLDEST_LAYOUT_TO_FIT)
        try:
            return reader.read()
        except InputError as error:
            failures.append((reader.understood, tokens.position, layout, error))
    # The layout that got furthest is the file's own, so its complaint is the true one.
    _, position, _, complaint = max(failures)
    other_cause = "a table has more or fewer rows or columns than the file announces"
    raise explained(complaint, tokens, position, other_cause)


class _Reader:
    """One attempt to read the file, as one layout."""

    def __init__(self, tokens: Tokens, layout: int, to_the_end: bool) -> None:
        self.tokens = tokens
        self.layout = layout
        self.to_the_end = to_the_end
        self.indices_have_end_mark = True
        self.keyword_blocks: list[str] = []
        self.lines: dict[str, int] = {}
        self.understood = 0  # Words up to the end of the last sound table.
        self.fleets: tuple[str, ...] = ()
        self.ranges = {
            "year": YEARS,
            "sex": (0, 2),
            "type": (0, 2),
            "units": (1, 2),
            "shell": (0, 2),
            "maturity": (0, 2),
            "catchability": (1, MOST_SERIES),
            "series": (1, MOST_SERIES),
        }

    def read(self) -> DataFile:
        tokens = self.tokens
        first_year = tokens.integer("the first year", *YEARS)
        last_year = tokens.integer("the last year", first_year, YEARS[1])
        seasons = tokens.integer("the number of seasons", 1, 100)
        fleets = tokens.integer("the number of fleets", 1, MOST_FLEETS)
        sexes, shells, maturities = (
            tokens.integer(f"the number of {what}", 1, 2)
            for what in ("sexes", "shell conditions", "maturity states")
        )
        classes = tokens.integer("the number of size classes", 1, MOST_CLASSES)
        self.lines["dimensions"] = tokens.line
        recruitment, growth, mmb, numbers = (
            tokens.integer(f"the season of {what}", 1, seasons)
            for what in ("recruitment", "growth", "MMB", "the numbers")
        )
        largest = (classes,) * sexes
        if self.layout > 1:
            largest = tokens.integers(sexes, "the largest class", 1, classes)
        breaks = tokens.numbers(classes + 1, "the size breaks")
        if (np.diff(breaks) <= 0).any():
            raise tokens.error("the size breaks do not increase")
        years = last_year - first_year + 1
        by_year = tokens.integer("the form of the shares of M", 1, 2) == 2
        shares = tokens.table(years if by_year else 1, seasons, "the shares of M")
        self.fleets = self._fleet_names(fleets)
        self.ranges |= {"season": (1, seasons), "fleet": (1, fleets)}
        continuous = tokens.integers(seasons, "the kind of a season's fishing", 0, 1)
        self.lines["kinds of season"] = tokens.line
        effort_option, catches = self._catches()
        index_types, indices = self._indices()
        compositions = self._compositions(classes, largest)
        growth_type, growth_rows = self._growth()
        has_ogives, ending = self._ending() if self.to_the_end else (False, NO_ENVIRONMENT)
        return DataFile(
            layout=self.layout,
            keyword_form=bool(self.keyword_blocks),
            first_year=first_year,
            last_year=last_year,
            seasons=seasons,
            sexes=sexes,
            shells=shells,
            maturities=maturities,
            recruitment_season=recruitment,
            growth_season=growth,
            mmb_season=mmb,
            numbers_season=numbers,
            largest_class=largest,
            size_breaks=breaks,
            mortality_shares=np.broadcast_to(shares, (years, seasons)),
            fleets=self.fleets,
            continuous=tuple(map(bool, continuous)),
            effort_option=effort_option,
            catches=catches,
            indices=indices,
            index_types=index_types,
            compositions=compositions,
            growth_type=growth_type,
            growth=growth_rows,
            keyword_blocks=tuple(self.keyword_blocks),
            indices_have_end_mark=self.indices_have_end_mark,
            has_maturity_ogives=has_ogives,
            ending=ending,
            lines=self.lines,
        )

    def _ending(self) -> tuple[bool, tuple[str, ...]]:
        """Whether there are maturity ogives, and the lines that follow, up to 9999."""
        tokens = self.tokens
        self.lines["ending"] = tokens.next_line
        if tokens.peek() == "9999":
            return False, NO_ENVIRONMENT
        if self.layout == 6 and tokens.integer("the switch for maturity ogives", 0, 1):
            # The layout of their rows is not known.
            return True, (" ".join(iter(lambda: tokens.word("the file"), "9999")),)
        lines = self._environment()
        tokens.end_mark(END_OF_FILE, "the file")
        return False, tuple(lines)

    def _environment(self) -> list[str]:
        tokens, what = self.tokens, "the environmental series"
        has_names = tokens.integer(f"the form of {what}", 0, 1) == 1
        count = self._series_count("environmental")
        lines, rows = [f"{has_names:d} {count}"], 0
        for _ in range(count):
            number = [tokens.word(what)] if has_names else []
            first = tokens.integer(f"the first year of {what}", 0, YEARS[1])
            last = tokens.integer(f"the last year of {what}", first, 10 * YEARS[1])
            name = [tokens.word(what)] if has_names else []
            lines.append(" ".join([*number, str(first), str(last), *name]))
            rows += last - first + 1
        return lines + [" ".join(tokens.words(4 if has_names else 3, what)) for _ in range(rows)]

    def _fleet_names(self, count: int) -> tuple[str, ...]:
        names: list[str] = []
        while len(names) < count:
            names += filter(None, self.tokens.word("the fleet names").split(":"))
        if len(names) > count:
            raise self.tokens.error(f"{len(names)} fleets are named, but {count} were announced")
        return tuple(names)

    def _keywords_follow(self, block: str) -> bool:
        follow = self.layout >= 4 and self.tokens.integer(f"the form of the {block}", 0, 1) == 1
        if follow:
            self.keyword_blocks.append(block)
        self.lines[block] = self.tokens.line
        return follow

    def _series_count(self, block: str) -> int:
        return self.tokens.integer(f"the number of {block} series", 0, MOST_SERIES)

    def _rows(
        self, count: int, columns: tuple[str, ...], what: str, extra: int = 0
    ) -> tuple[pd.DataFrame, np.ndarray]:
        """A checked table, and the `extra` values that end each of its rows."""
        width = len(columns) + extra
        self.lines[what] = self.tokens.next_line
        values = self.tokens.table(count, width, what)
        table = {}
        for place, column in enumerate(columns):
            table[column] = cells = values[:, place]
            if column not in self.ranges:
                continue
            least, most = self.ranges[column]
            wrong = (cells < least) | (cells > most) | (cells != cells.round())
            if wrong.any():
                row = int(wrong.argmax())
                self.understood += row * width
                raise self.tokens.error(
                    f"the {column} in row {row + 1} of {what} is {cells[row]:g}, "
                    f"not a whole number from {least} to {most}",
                    back=(count - row) * width - place,
                )
            table[column] = cells.astype(int)
        self.understood = self.tokens.position
        return pd.DataFrame(table), values[:, len(columns) :]

    def _head(self, what: str) -> dict[str, int]:
        """The words that every series of the keyword form has."""
        names = [name.lower() for name in self.fleets]
        fleet = self.tokens.word(what)
        if fleet.lower() not in names:
            raise self.tokens.error(f"the fleet '{fleet[:30]}' of {what} is not among those named")
        codes = {kind.__name__.lower(): kind for kind in (Sex, Maturity, Shell)}
        head = {column: int(self.tokens.code(kind.read, what)) for column, kind in codes.items()}
        return head | {"fleet": names.index(fleet.lower()) + 1}

    def _catches(self) -> tuple[int | None, tuple[pd.DataFrame, ...]]:
        tokens = self.tokens
        keywords = self._keywords_follow("catches")
        effort_option = tokens.integer("the effort option", 0, 1) if self.layout == 6 else None
        self.lines["effort option"] = tokens.line
        count = self._series_count("catch")
        names = [f"catch series {number + 1}" for number in range(count)]
        if keywords:
            return effort_option, tuple(map(self._keyword_catch, names))
        lengths = tokens.integers(count, "the length of a catch series")
        return effort_option, tuple(
            self._rows(length, CATCH_COLUMNS, what)[0]
            for length, what in zip(lengths, names, strict=True)
        )

    def _keyword_catch(self, what: str) -> pd.DataFrame:
        head = {"units": int(self.tokens.code(Units.read, what))}
        head |= {"type": int(self.tokens.code(Catch.read, what))} | self._head(what)
        columns = tuple(column for column in CATCH_COLUMNS if column not in head)
        rows, _ = self._rows(self.tokens.integer(f"the length of {what}"), columns, what)
        return rows.assign(**head)[list(CATCH_COLUMNS)]

    def _indices(self) -> tuple[tuple[int, ...], pd.DataFrame]:
        tokens = self.tokens
        keywords = self._keywords_follow("indices")
        count = self._series_count("index")
        types = (1,) * count
        columns = INDEX_COLUMNS[_INDEX_WIDTH[self.layout]]
        if keywords and count:
            series = [self._keyword_index(number + 1) for number in range(count)]
            types = tuple(kind for kind, _ in series)
            rows = pd.concat([table for _, table in series], ignore_index=True)
        elif self.layout == 1:
            lengths = tokens.integers(count, "the length of an index series")
            rows, _ = self._rows(sum(lengths), columns, "the indices")
            rows = rows.assign(series=np.repeat(np.arange(count) + 1, lengths), maturity=0)
        else:
            if self.layout >= 3:
                types = tokens.integers(count, "the type of an index series", 1, 2)
            length = 0 if keywords else tokens.integer("the number of index rows")
            rows, _ = self._rows(length, columns, "the indices")
        if tokens.peek() == "999" and self.layout >= 5:
            tokens.word("the indices")
        elif self.layout == 5 and not keywords and tokens.peek() in ("0", "1"):
            self.indices_have_end_mark = False
        elif self.layout >= 5 and not keywords:
            tokens.end_mark(END_OF_INDICES, "the indices")
        absent = {"catchability": rows["series"], "timing": 0.0}
        rows = rows.assign(**{key: value for key, value in absent.items() if key not in rows})
        return types, rows[list(INDEX_COLUMNS[11])]

    def _keyword_index(self, number: int) -> tuple[int, pd.DataFrame]:
        what = f"index series {number}"
        self.tokens.code(Units.read, what)  # Each row states them again.
        kind = {"sel": 1, "sel+ret": 2}.get(self.tokens.word(what).lower())
        if kind is None:
            raise self.tokens.error(f"the type of {what} is neither sel nor sel+ret")
        head = self._head(what)
        length = self.tokens.integer(f"the length of {what}")
        rows, _ = self._rows(length, KEYWORD_INDEX_COLUMNS, what)
        return kind, rows.assign(series=number, **head)

    def _compositions(self, classes: int, largest: tuple[int, ...]) -> tuple[Composition, ...]:
        tokens = self.tokens
        keywords = self._keywords_follow("compositions")
        count = self._series_count("composition")
        names = [f"composition series {number + 1}" for number in range(count)]
        if keywords:
            return tuple(self._keyword_composition(what, classes, largest) for what in names)
        lengths = tokens.integers(count, "the length of a composition series")
        widths = tokens.integers(count, "the number of classes of a composition", 1, classes)
        return tuple(
            Composition(*self._rows(length, SAMPLE_COLUMNS, what, width))
            for length, width, what in zip(lengths, widths, names, strict=True)
        )

    def _keyword_composition(
        self, what: str, classes: int, largest: tuple[int, ...]
    ) -> Composition:
        head = {"type": int(self.tokens.code(Catch.read, what))} | self._head(what)
        length = self.tokens.integer(f"the length of {what}")
        width = self.tokens.integer(f"the number of classes of {what}", 1, MOST_CLASSES)
        rows, values = self._rows(length, KEYWORD_SAMPLE_COLUMNS, what, width)
        # In this form Gmacs drops the columns beyond the largest class of the sex.
        kept = dict(enumerate(largest, start=1)).get(head["sex"], classes)
        return Composition(rows.assign(**head)[list(SAMPLE_COLUMNS)], values[:, :kept])

    def _growth(self) -> tuple[int, np.ndarray]:
        tokens = self.tokens
        kind = 0 if tokens.peek() in ("", "9999") else tokens.integer("the type of growth", 0, 4)
        if kind == 0:
            if self.to_the_end and tokens.peek() != "9999":
                tokens.integer("the number of growth rows, of type 0,", 0, 0)
            return 0, np.empty((0, 4))
        rows = tokens.integer("the number of growth rows")
        self.lines["growth"] = tokens.line
        return kind, tokens.table(rows, _GROWTH_WIDTH[kind], "the growth data")
