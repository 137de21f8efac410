"""The data file of the author's ADMB program of 2017: its observations and its switches."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.files import check_size, is_zip
from assess.data.loading import replace_table
from assess.data.text import decode
from assess.models.nsrkc_2017.admb_layout import Items, read_items
from assess.models.nsrkc_2017.admb_switches import file_settings
from assess.models.nsrkc_2017.sources import MOST_CLASSES, SHELLS

Table = dict[str, Any]

_TABLE_SUFFIXES = (".csv", ".tsv", ".zip", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
_HEADER = re.compile(r'"?[A-Za-z_]+"?[,;\t]"?[A-Za-z]')
_NUMBERS = re.compile(r"\d[-+.\deE\s]*")


def read_input(
    name: str, content: bytes, bundled: Dataset
) -> tuple[Dataset, dict[str, Any]] | None:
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
        rows = [
            {key: None if cell != cell else cell for key, cell in zip(columns, cells, strict=True)}
            for cells in zip(*(np.asarray(v).tolist() for v in columns.values()), strict=True)
        ]
        dataset = _with_table(dataset, table, rows, name)
    return dataset, settings


def _is_table(text: str, name: str) -> bool:
    """A table begins with a title or its header; this file, after any comments, with a year."""
    lines = (line.partition("#")[0].strip() for line in text.split("\n"))
    first = next(filter(None, lines), "")
    if name.lower().endswith(".dat"):
        return bool(_HEADER.match(first))
    return not _NUMBERS.fullmatch(first)


def _with_table(dataset: Dataset, table: str, rows: list[Table], name: str) -> Dataset:
    """Through the checks that a user's own tables pass."""
    if rows:
        try:
            dataset = replace_table(dataset, table, rows)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    spec = dataset.specs[table].model_copy(update={"source": f"Read from {name}."})
    tables = {**dataset.tables, table: dataset[table][: len(rows)]}
    return replace(dataset, specs={**dataset.specs, table: spec}, tables=tables)


def _tables(items: Items) -> dict[str, Table]:
    years = np.arange(items["fyear"], items["lyear"] + 1)
    classes, has_cpue = np.arange(items["na"]), items["stcpue"] != 0
    trawl_share, other_share = items["efn"]
    observers = _lengths(items["io"], items["nono"], items["nooo"], other_share)
    unrecorded = (items["twst"] == 0) & (items["tws"] > 0)
    return {
        "length_classes": {
            "length_class": classes + 1,
            "mid_mm": items["slm"] + items["slt"] * classes,
            "mature": (classes >= items["ra"]).astype(int),
            "proportion_legal": items["lg"],
            "weight_lb": items["wm"],
        },
        "catch": {
            "year": years,
            "summer_commercial": items["tc"],
            "winter_commercial": items["twc"],
            "subsistence_retained": items["tws"],
            "subsistence_total": np.where(unrecorded, np.nan, items["twst"]),
            "summer_midpoint": items["ys"],
        },
        "trawl_survey": {
            "year": items["it"],
            "abundance": items["tt"],
            "cv": items["cv"],
            "survey_midpoint": items["yt"],
            "catch_fraction_before": items["pct"],
        },
        "summer_cpue": {
            "year": years[has_cpue],
            "cpue": items["stcpue"][has_cpue],
            "se": items["secpue"][has_cpue],
        },
        "trawl_composition": _lengths(items["it"], items["nont"], items["noot"], trawl_share),
        "winter_pot_composition": _lengths(items["iw"], items["nonw"], items["noow"], other_share),
        "retained_composition": _lengths(years, items["nonc"], items["nooc"], other_share),
        "observer_composition": observers | {"measured": ["discards"] * len(observers["year"])},
        "tag_recoveries": _recoveries(np.vstack([items["tag_recov1"], items["tag_recov2"]])),
    }


def _lengths(years: Any, new: np.ndarray, old: np.ndarray, sample_share: float) -> Table:
    measured = new.sum(axis=0) + old.sum(axis=0)
    sampled = measured > 0
    table = {"year": np.asarray(years)[sampled], "sample_size": sample_share * measured[sampled]}
    for shell, counts in zip(SHELLS, (new, old), strict=True):
        padded = np.pad(counts[:, sampled], ((0, MOST_CLASSES - len(counts)), (0, 0)))
        table |= {f"{shell}_{n + 1}": row / measured[sampled] for n, row in enumerate(padded)}
    return table


def _recoveries(rows: np.ndarray) -> Table:
    counts: dict[tuple[int, int, int], float] = {}
    for release, recapture, *by_year in rows.tolist():
        for years, count in enumerate(by_year, 1):
            cell = (years, int(release), int(recapture))
            counts[cell] = counts.get(cell, 0.0) + count
    found = [(*cell, count) for cell, count in counts.items() if count]
    names = ("years_at_liberty", "release_class", "recapture_class", "count")
    return {name: [row[place] for row in found] for place, name in enumerate(names)}
