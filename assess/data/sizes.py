"""The size compositions of an added survey, from a table with a row a year."""

from dataclasses import dataclass

import numpy as np

from assess.data.dataset import Column, Dataset
from assess.data.errors import InputError
from assess.data.sheets import plain_name
from assess.data.yearly_sheet import YearlySheet, yearly_sheet
from assess.data.years import years_text

SAMPLE_SIZE = "sample_size"
_SAMPLE_SIZE_NAMES = {"samplesize", "n", "nsamp", "nsample", "neff", "effn", "inputn", "ess"}


@dataclass(frozen=True)
class SizesColumns:
    """The rows of a table that hold one source: a year, a sample size and each class's crab."""

    source: str
    table: str
    named_in: str
    classes: tuple[str, ...]


def with_sizes(dataset: Dataset, columns: SizesColumns, content: bytes, name: str) -> Dataset:
    """The dataset with a file's samples in place of the source's. A blank class has no crab."""
    sheet = yearly_sheet(content, name)
    positions = _positions(sheet, columns.classes)
    limits = dict.fromkeys(columns.classes, Column(optional=True, minimum=0))
    samples = sheet.read(positions, limits | {SAMPLE_SIZE: Column(above=0)}).fillna(0.0)
    is_empty = samples[list(columns.classes)].sum(axis=1) == 0
    if is_empty.any():
        raise InputError(f"{name} has no crab in {years_text(samples['year'][is_empty])}.")
    table = dataset.table_or_empty(columns.table)
    others = table[table[columns.named_in] != columns.source]
    return dataset.with_rows(
        columns.table, [others, samples.assign(**{columns.named_in: columns.source})]
    )


def _positions(sheet: YearlySheet, classes: tuple[str, ...]) -> dict[str, int]:
    """The sample size goes by its heading, or else comes first. The classes go by their order."""
    numbers = sheet.number_positions
    headed = [at for at in numbers if plain_name(sheet.headings[at]) in _SAMPLE_SIZE_NAMES]
    if len(numbers) != len(classes) + 1 or (sheet.has_header and len(headed) != 1):
        raise InputError(
            f"{sheet.place} needs the columns year and sample_size, and one for each of the "
            f"model's {len(classes)} size classes, smallest first. Beside the years it has "
            f"{len(numbers)} columns of numbers."
        )
    sample_size = (headed or numbers)[0]
    by_class = np.setdiff1d(numbers, [sample_size]).tolist()
    return {SAMPLE_SIZE: sample_size, **dict(zip(classes, by_class, strict=True))}
