"""A Dataset as files to edit and load back: a folder of CSV files, a zip of them or a workbook."""

import os
import textwrap
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from assess.data.dataset import Column, Dataset
from assess.data.errors import InputError
from assess.data.files import changing, pack, write_together
from assess.data.spreadsheets import csv_bytes, workbook_bytes
from assess.version import VERSION

NOTE_FILE = "README.txt"
NOTE_SHEET = "README"
NOTE_HEADING = "Observations of "


def export_dataset(
    dataset: Dataset, path: str | os.PathLike[str], *, overwrite: bool = False
) -> list[Path]:
    """Write a workbook or a zip if `path` ends in .xlsx or .zip, else a folder. Return the files.

    Unless `overwrite` is set, nothing is written if a file with other content is in the way.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        files = {path: dataset_workbook(dataset)}
    elif suffix == ".zip":
        files = {path: dataset_zip(dataset)}
    elif suffix in (".csv", ".tsv", ".txt", ".xls", ".xlsm", ".ods"):
        raise InputError(f"Cannot export to {path}. Name a folder, an .xlsx file or a .zip file.")
    else:
        files = {path / name: content for name, content in _csv_files(dataset).items()}
    return write_export(files, overwrite=overwrite)


def write_export(files: Mapping[Path, bytes], *, overwrite: bool) -> list[Path]:
    """Write all the files or none. Only with `overwrite` is other content replaced."""
    in_the_way = []
    for file, content in files.items():
        with changing(file.parent):
            if not overwrite and file.exists() and file.read_bytes() != content:
                in_the_way.append(str(file))
    if in_the_way:
        raise InputError(
            f"Nothing was written, as it would replace what may hold your edits: "
            f"{', '.join(in_the_way)}. Export to another place, or move what is there."
        )
    write_together(files)
    return list(files)


def dataset_zip(dataset: Dataset) -> bytes:
    return pack(_csv_files(dataset))


def dataset_workbook(dataset: Dataset) -> bytes:
    heading, *lines = _note(dataset)
    return workbook_bytes({**dataset.tables, NOTE_SHEET: pd.DataFrame({heading: lines})})


def _csv_files(dataset: Dataset) -> dict[str, bytes]:
    files = {f"{name}.csv": csv_bytes(table) for name, table in dataset.tables.items()}
    return files | {NOTE_FILE: "\r\n".join([*_note(dataset), ""]).encode("utf-8-sig")}


def _note(dataset: Dataset) -> list[str]:
    lines = [
        f"{NOTE_HEADING}{dataset.assessment}",
        f"Written by Crab Review {VERSION}. Fingerprint of the data: {dataset.fingerprint}.",
        "Add or revise rows, keep the headers, and load the files back.",
        "Leave a cell blank if its value is not known: 0 is an observation.",
    ]
    for name, spec in dataset.specs.items():
        lines += ["", f"{name}: {spec.title}", *textwrap.wrap(spec.source, 95)]
        lines.append(f"One row for each {' and '.join(spec.key)}.")
        if shares := spec.proportions:
            sample = f"for each {' and '.join(shares.within)}" if shares.within else "in each row"
            lines.append(f"Proportions ({', '.join(shares.columns)}) sum to 1 {sample}.")
        lines += [f"    {title}: {_describe(column)}" for title, column in spec.columns.items()]
    return lines


def _describe(column: Column) -> str:
    limits = {"at least": column.minimum, "above": column.above, "at most": column.maximum}
    parts = [
        column.unit or column.kind,
        *(f"{words} {limit:g}" for words, limit in limits.items() if limit is not None),
        " or ".join(column.choices),
        f"such as {column.example}" if column.example else "",
        "may be blank" if column.optional else "",
    ]
    return ", ".join(filter(None, parts))
