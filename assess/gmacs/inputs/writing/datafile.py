"""Write the data file (*.dat), in layout 4, 5 or 6."""

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.gmacs.inputs.datafile import (
    END_OF_INDICES,
    KEYWORD_INDEX_COLUMNS,
    KEYWORD_SAMPLE_COLUMNS,
)
from assess.gmacs.inputs.writing.lines import Lines, by_year, one_word
from assess.models.gmacs.inputs.data import (
    CATCH_COLUMNS,
    INDEX_COLUMNS,
    SAMPLE_COLUMNS,
    Composition,
    DataFile,
)

_KEYWORDS = {
    "units": {1: "BIOMASS", 2: "ABUNDANCE"},
    "type": {0: "TOTAL", 1: "RETAINED", 2: "DISCARD"},
    "index type": {1: "sel", 2: "sel+ret"},
    "sex": {0: "undetermined", 1: "male", 2: "female"},
    "maturity": {0: "undetermined", 1: "mature", 2: "immature"},
    "shell": {0: "undetermined", 1: "new_shell", 2: "old_shell"},
}
_WHOSE = ("fleet", "sex", "maturity", "shell")
_INCREMENT_COLUMNS = "size before, sex, increment, CV"
_TAG_COLUMNS = "released at, sex, recaptured at, years free, growth period, fleet, year, crab"


def data_text(data: DataFile) -> str:
    lines = Lines("Gmacs data file")
    lines.comment("Sex: 0 both, 1 male, 2 female. Type: 0 total, 1 retained, 2 discarded.")
    lines.comment("Maturity: 0 all, 1 mature, 2 immature. Shell: 0 all, 1 new, 2 old.")
    lines.comment("Units: 1 biomass, 2 numbers.")
    _dimensions(lines, data)
    _catches(lines, data)
    _indices(lines, data)
    _compositions(lines, data)
    _growth(lines, data)
    _ending(lines, data)
    return lines.finish()


def _dimensions(lines: Lines, data: DataFile) -> None:
    lines.heading("Dimensions")
    lines.add("first year", data.first_year)
    lines.add("last year", data.last_year)
    lines.add("seasons", data.seasons)
    lines.add("fleets, surveys included", len(data.fleets))
    lines.add("sexes", data.sexes)
    lines.add("shell conditions", data.shells)
    lines.add("maturity states", data.maturities)
    lines.add("size classes", data.classes)
    lines.add("season of recruitment", data.recruitment_season)
    lines.add("season of molting and growth", data.growth_season)
    lines.add("season at whose start MMB is taken", data.mmb_season)
    lines.add("season whose numbers are reported", data.numbers_season)
    lines.add("largest class of each sex", *data.largest_class)
    lines.add("edges of the size classes", *data.size_breaks)
    shares = by_year(data.mortality_shares, len(data.years))
    if (shares == shares[0]).all():
        lines.add("the seasons' shares of M are the same in all years", 1)
        lines.table(shares[:1])
    else:
        lines.add("the seasons' shares of M are given by year", 2)
        lines.table(shares, list(map(str, data.years)))
    lines.comment("Fleets")
    lines.add("", *map(one_word, data.fleets))
    lines.add("fishing in each season: 0 a pulse, 1 continuous", *data.continuous)


def _begin_block(lines: Lines, data: DataFile, block: str) -> bool:
    """Write a block's heading and form, and say whether that is the keyword form."""
    has_keywords = block in data.keyword_blocks
    lines.heading(block.capitalize())
    lines.add("form: 0 one table of codes, 1 keywords before each series", has_keywords)
    return has_keywords


def _keywords(
    lines: Lines, data: DataFile, rows: pd.DataFrame, columns: tuple[str, ...], what: str
) -> None:
    """The words that stand, in the keyword form, for columns that a series' rows all share."""
    fleets = dict(enumerate(map(one_word, data.fleets), start=1))
    for column in columns:
        words = fleets if column == "fleet" else _KEYWORDS[column]
        codes = set(rows[column]) if column in rows else set()
        if len(codes) > 1:
            raise InputError(f"The keyword form cannot hold {what}, whose rows differ in {column}.")
        lines.add(column, words[min(codes or words)])


def _table(lines: Lines, rows: pd.DataFrame, columns: tuple[str, ...]) -> None:
    lines.comment(", ".join(columns).replace("_", " "))
    lines.table(rows[list(columns)].to_numpy(float))


def _catches(lines: Lines, data: DataFile) -> None:
    has_keywords = _begin_block(lines, data, "catches")
    if data.layout >= 6:
        lines.add("effort option", data.effort_option or 0)
    lines.add("series", len(data.catches))
    if not has_keywords:
        lines.add("rows of each", *map(len, data.catches))
    for number, rows in enumerate(data.catches, start=1):
        lines.comment(f"-- Catch series {number}")
        columns: tuple[str, ...] = CATCH_COLUMNS
        if has_keywords:
            head = ("units", "type", *_WHOSE)
            _keywords(lines, data, rows, head, f"catch series {number}")
            lines.add("rows", len(rows))
            columns = tuple(column for column in columns if column not in head)
        _table(lines, rows, columns)


def _indices(lines: Lines, data: DataFile) -> None:
    has_keywords = _begin_block(lines, data, "indices")
    lines.add("series", len(data.index_types))
    if has_keywords:
        for number, kind in enumerate(data.index_types, start=1):
            rows = data.indices[data.indices["series"] == number]
            lines.comment(f"-- Index series {number}")
            _keywords(lines, data, rows[:1], ("units",), f"index series {number}")
            lines.add("selected, or selected and retained", _KEYWORDS["index type"][kind])
            _keywords(lines, data, rows, _WHOSE, f"index series {number}")
            lines.add("rows", len(rows))
            _table(lines, rows, KEYWORD_INDEX_COLUMNS)
        return
    lines.add("type of each: 1 selected, 2 selected and retained", *data.index_types)
    lines.add("rows in all", len(data.indices))
    if data.layout == 4:
        _table(lines, data.indices, INDEX_COLUMNS[10])
        return
    lines.comment("The first column names the series whose added CV the row takes.")
    _table(lines, data.indices, INDEX_COLUMNS[11])
    if data.indices_have_end_mark:
        lines.add("end of the indices", END_OF_INDICES)


def _compositions(lines: Lines, data: DataFile) -> None:
    has_keywords = _begin_block(lines, data, "compositions")
    lines.add("series", len(data.compositions))
    if not has_keywords:
        lines.add("rows of each", *(len(each.values) for each in data.compositions))
        lines.add("classes of each", *(each.values.shape[1] for each in data.compositions))
    for number, composition in enumerate(data.compositions, start=1):
        lines.comment(f"-- Composition series {number}")
        if has_keywords:
            what = f"composition series {number}"
            _keywords(lines, data, composition.samples, ("type", *_WHOSE), what)
            lines.add("rows", len(composition.values))
            lines.add("classes", composition.values.shape[1])
        _samples(lines, composition, KEYWORD_SAMPLE_COLUMNS if has_keywords else SAMPLE_COLUMNS)


def _samples(lines: Lines, composition: Composition, columns: tuple[str, ...]) -> None:
    lines.comment(", ".join(columns).replace("_", " ") + ", then a value for each class")
    lines.table(np.hstack([composition.samples[list(columns)].to_numpy(float), composition.values]))


def _growth(lines: Lines, data: DataFile) -> None:
    lines.heading("Growth data")
    kinds = "0 none, 1 normal increments, 2 tags by size, 3 tags by class, 4 gamma increments"
    lines.add(kinds, data.growth_type)
    lines.add("rows", len(data.growth))
    if len(data.growth):
        lines.comment(_TAG_COLUMNS if data.growth_type in (2, 3) else _INCREMENT_COLUMNS)
        lines.table(data.growth)


def _ending(lines: Lines, data: DataFile) -> None:
    if data.layout >= 6:
        lines.heading("Male maturity ogives")
        lines.add("0 none", data.has_maturity_ogives)
    lines.heading("Environment")
    lines.comment("The form and the number of series; each one's years; then series, year, value.")
    for line in data.ending:
        lines.add("", line)
