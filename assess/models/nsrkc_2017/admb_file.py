"""The data file of the author's ADMB program of 2017: its observations and its switches."""

import re
from dataclasses import replace

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.files import check_size, is_zip
from assess.data.loading import replace_table
from assess.data.text import decode
from assess.models.nsrkc_2017.admb_layout import Items, read_items
from assess.models.nsrkc_2017.admb_switches import file_settings
from assess.models.nsrkc_2017.sources import MOST_CLASSES, SHELLS
from assess.models.yearly_tables import Columns
from assess.settings.definition import Value

_TABLE_SUFFIXES = (".csv", ".tsv", ".zip", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
_HEADER = re.compile(r'"?[A-Za-z_]+"?[,;\t]"?[A-Za-z]')
_NUMBERS = re.compile(r"\d[-+.\deE\s]*")


def read_input(
    name: str, content: bytes, bundled: Dataset
) -> tuple[Dataset, dict[str, Value]] | None:
    """The file's data and settings, or None if it is a table, a workbook or a zip."""
    if name.lower().endswith(_TABLE_SUFFIXES) or is_zip(content):
        return None
    check_size(len(content), name)
    if _is_table(decode(content, name), name):
        return None
    items = read_items(content, name)
    settings = file_settings(items, name)
    dataset = bundled
    for table, columns in _tables(items).items():
        dataset = _with_table(dataset, table, columns, name)
    return dataset, settings


def _is_table(text: str, name: str) -> bool:
    """Whether it begins with a title or a header. The author's file begins with a year."""
    lines = (line.partition("#")[0].strip() for line in text.split("\n"))
    first = next(filter(None, lines), "")
    if name.lower().endswith(".dat"):
        return bool(_HEADER.match(first))
    return not _NUMBERS.fullmatch(first)


def _with_table(dataset: Dataset, table: str, columns: Columns, name: str) -> Dataset:
    """The dataset with one table replaced, through the checks that a user's own tables pass."""
    by_row = zip(*(values.tolist() for values in columns.values()), strict=True)
    rows = [dict(zip(columns, cells, strict=True)) for cells in by_row]
    if rows:
        try:
            dataset = replace_table(dataset, table, rows)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    spec = dataset.specs[table].model_copy(update={"source": f"Read from {name}."})
    tables = {**dataset.tables, table: dataset[table][: len(rows)]}
    return replace(dataset, specs={**dataset.specs, table: spec}, tables=tables)


def _tables(items: Items) -> dict[str, Columns]:
    integers, numbers, arrays = items.integers, items.numbers, items.arrays
    years = np.arange(integers["fyear"], integers["lyear"] + 1)
    classes, has_cpue = np.arange(integers["na"]), arrays["stcpue"] != 0
    trawl_share, other_share = arrays["efn"]
    observers = _lengths(arrays["io"], arrays["nono"], arrays["nooo"], other_share)
    unrecorded = (arrays["twst"] == 0) & (arrays["tws"] > 0)
    return {
        "length_classes": {
            "length_class": classes + 1,
            "mid_mm": numbers["slm"] + numbers["slt"] * classes,
            "mature": (classes >= integers["ra"]).astype(int),
            "proportion_legal": arrays["lg"],
            "weight_lb": arrays["wm"],
        },
        "catch": {
            "year": years,
            "summer_commercial": arrays["tc"],
            "winter_commercial": arrays["twc"],
            "subsistence_retained": arrays["tws"],
            "subsistence_total": np.where(unrecorded, np.nan, arrays["twst"]),
            "summer_midpoint": arrays["ys"],
        },
        "trawl_survey": {
            "year": arrays["it"],
            "abundance": arrays["tt"],
            "cv": arrays["cv"],
            "survey_midpoint": arrays["yt"],
            "catch_fraction_before": arrays["pct"],
        },
        "summer_cpue": {
            "year": years[has_cpue],
            "cpue": arrays["stcpue"][has_cpue],
            "se": arrays["secpue"][has_cpue],
        },
        "trawl_composition": _lengths(arrays["it"], arrays["nont"], arrays["noot"], trawl_share),
        "winter_pot_composition": _lengths(
            arrays["iw"], arrays["nonw"], arrays["noow"], other_share
        ),
        "retained_composition": _lengths(years, arrays["nonc"], arrays["nooc"], other_share),
        "observer_composition": observers
        | {"measured": np.full(len(observers["year"]), "discards")},
        "tag_recoveries": _recoveries(np.vstack([arrays["tag_recov1"], arrays["tag_recov2"]])),
    }


def _lengths(years: np.ndarray, new: np.ndarray, old: np.ndarray, sample_share: float) -> Columns:
    measured = new.sum(axis=0) + old.sum(axis=0)
    sampled = measured > 0
    table = {"year": years[sampled], "sample_size": sample_share * measured[sampled]}
    for shell, counts in zip(SHELLS, (new, old), strict=True):
        padded = np.pad(counts[:, sampled], ((0, MOST_CLASSES - len(counts)), (0, 0)))
        table |= {
            f"{shell}_{number}": row / measured[sampled] for number, row in enumerate(padded, 1)
        }
    return table


def _recoveries(rows: np.ndarray) -> Columns:
    counts: dict[tuple[int, int, int], float] = {}
    for release, recapture, *by_year in rows.tolist():
        for years, count in enumerate(by_year, 1):
            cell = (years, int(release), int(recapture))
            counts[cell] = counts.get(cell, 0.0) + count
    found = [(*cell, count) for cell, count in counts.items() if count]
    names = ("years_at_liberty", "release_class", "recapture_class", "count")
    return {name: np.array([row[place] for row in found]) for place, name in enumerate(names)}
