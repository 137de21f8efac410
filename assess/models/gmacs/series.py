"""A run's observations as sources: the rows of a series that make one chart."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TypeVar

import numpy as np
import pandas as pd

from assess.models.gmacs.codes import Catch, Maturity, Sex, Shell
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import Name, Names, distinct, from_year, slug, words

Rows = dict[str, np.ndarray]  # Columns of the data file, and each row's `place` in its table.
Slot = tuple[int, int]  # A year and a season.
Key = TypeVar("Key", bound=Hashable)
TAGS = 3  # The type of growth data that are tag recoveries by class.
TAG_KEY_COLUMNS = [0, 3, 4, 5, 6]  # Those in which the recoveries of one sample are alike.


@dataclass(frozen=True, eq=False)
class Series:
    """Catches or an index. `rows` include those beyond the model's years."""

    name: Name
    number: int  # Of its series in the data file, from 0.
    rows: Rows
    group: Name | None = None  # The whole index, where this is one sex or maturity state of it.


@dataclass(frozen=True, eq=False)
class Part:
    """One input series of a composition, which may be spliced to others."""

    number: int
    rows: Rows
    values: np.ndarray  # [sample, class].
    label: str


@dataclass(frozen=True, eq=False)
class Samples:
    name: Name
    code: int  # Its splice code, from 1.
    parts: tuple[Part, ...]

    @property
    def rows(self) -> Rows:
        return self.parts[0].rows


@dataclass(frozen=True, eq=False)
class AllSeries:
    catches: list[Series]
    indices: list[Series]
    compositions: list[Samples]
    tags: list["TagSamples"]

    def fishing_slots(self, data: DataFile, fleet: int, *, female: bool = False) -> list[Slot]:
        """The years and seasons, in order, in which a fleet (from 0) has a catch row."""
        slots: set[tuple[int, ...]] = set()
        for series in self.catches:
            chosen = (series.rows["fleet"] == fleet + 1) & is_fitted_catch(data, series.rows)
            if female:
                chosen &= series.rows["sex"] == Sex.FEMALE
            slots.update(keys_of(select(series.rows, chosen), "year", "season"))
        return [(year, season) for year, season in sorted(slots)]


def all_series(inputs: RunInputs, names: Names) -> AllSeries:
    data = inputs.data
    catches = [_catch(data, names, number) for number, rows in enumerate(data.catches) if len(rows)]
    indices = [
        series for number in range(len(data.index_types)) for series in _index(data, names, number)
    ]
    codes = [options.splice_code for options in inputs.control.compositions]
    compositions = [
        samples
        for code, numbers in groupby(range(len(codes)), codes.__getitem__)
        for samples in _composition(data, names, code, list(numbers))
    ]
    return AllSeries(
        _told_apart(catches, names),
        _in_groups(_told_apart(indices, names), indices, names),
        _told_apart(compositions, names),
        tag_samples(data, names),
    )


def columns_of(table: pd.DataFrame) -> Rows:
    return {str(name): table[name].to_numpy() for name in table} | {"place": np.arange(len(table))}


def select(rows: Rows, chosen: np.ndarray) -> Rows:
    return {name: values[chosen] for name, values in rows.items()}


def group_places(keys: Iterable[Key]) -> dict[Key, np.ndarray]:
    """The places that share each key, in order of first appearance."""
    groups: dict[Key, list[int]] = {}
    for place, key in enumerate(keys):
        groups.setdefault(key, []).append(place)
    return {key: np.array(places) for key, places in groups.items()}


def keys_of(rows: Rows, *columns: str) -> list[tuple[int, ...]]:
    return list(zip(*(rows[column].tolist() for column in columns), strict=True))


def is_fitted_catch(data: DataFile, rows: Rows) -> np.ndarray:
    return (rows["year"] >= data.first_year) & (rows["year"] <= data.last_year)


def is_fitted_sample(data: DataFile, rows: Rows) -> np.ndarray:
    """A survey in the first season of the year after the last counts too."""
    just_after = (rows["year"] == data.last_year + 1) & (rows["season"] == 1)
    return is_fitted_catch(data, rows) | just_after


def _sex_word(data: DataFile, sex: int) -> str:
    return Sex(sex).word if data.sexes == 2 else ""


def _catch(data: DataFile, names: Names, number: int) -> Series:
    rows = columns_of(data.catches[number])
    sexes = set(rows["sex"].tolist())
    detail = _sex_word(data, sexes.pop()) if len(sexes) == 1 else ""
    return Series(names.catch(rows["fleet"][0] - 1, Catch(rows["type"][0]), detail), number, rows)


def _index(data: DataFile, names: Names, number: int) -> list[Series]:
    rows = columns_of(data.indices)
    rows = select(rows, rows["series"] == number + 1)
    groups = group_places(keys_of(rows, "fleet", "sex", "maturity", "units"))
    whole = names.index(rows["fleet"][0] - 1, "") if len(groups) > 1 else None
    found = []
    for (fleet, sex, maturity, _), places in groups.items():
        detail = words(_sex_word(data, sex), Maturity(maturity).word, separator=", ")
        found.append(Series(names.index(fleet - 1, detail), number, select(rows, places), whole))
    return found


def _composition(data: DataFile, names: Names, code: int, numbers: list[int]) -> list[Samples]:
    tables = [columns_of(data.compositions[number].samples) for number in numbers]
    kinds = [keys_of(rows, "fleet", "type", "sex", "maturity", "shell") for rows in tables]
    groups = group_places(zip(*kinds, strict=False))  # Unpaired rows are beyond the last year.
    found = []
    for kind, places in groups.items():
        described = [_describe(data, *part[2:]) for part in kind]
        shared = [word for word in described[0] if all(word in other for other in described)]
        labels = [words(*(word for word in own if word not in shared)) for own in described]
        if len(set(labels)) < len(labels):
            labels = [f"part {place + 1}" for place in range(len(labels))]
        parts = tuple(
            Part(number, select(rows, places), data.compositions[number].values[places], label)
            for number, rows, label in zip(numbers, tables, labels, strict=True)
        )
        fleet, part = kind[0][0] - 1, Catch(kind[0][1])
        name = names.composition(fleet, part, words(*shared, separator=", "))
        found.append(Samples(name, code, parts))
    return found


def _describe(data: DataFile, sex: int, maturity: int, shell: int) -> list[str]:
    condition = f"{Shell(shell).word} shell" if shell else ""
    return [word for word in (_sex_word(data, sex), condition, Maturity(maturity).word) if word]


Named = TypeVar("Named", Series, Samples)


def _told_apart(sources: list[Named], names: Names) -> list[Named]:
    """Give sources of one name their first years, and failing that, numbers."""
    shared = Counter(source.name.id for source in sources)
    dated = []
    for source in sources:
        name = source.name
        if shared[name.id] > 1 and not names.three_stage:
            name = from_year(name, int(source.rows["year"].min()))
        dated.append(name)
    return [replace(each, name=name) for each, name in zip(sources, distinct(dated), strict=True)]


def _in_groups(sources: list[Series], as_first_named: list[Series], names: Names) -> list[Series]:
    """Join the sources that one weight may act on, under names that no source has.

    They are the parts of one series, or else a fleet's series if each is of another sex or stage.
    """
    members: dict[Hashable, list[int]] = {}
    for place, source in enumerate(sources):
        key = ("series", source.number) if source.group else ("fleet", source.rows["fleet"][0])
        members.setdefault(key, []).append(place)
    groups, wholes = [], []
    for places in members.values():
        first = sources[places[0]]
        whole = names.index(first.rows["fleet"][0] - 1, "")
        ids = {whole.id, *(as_first_named[place].name.id for place in places)}
        if first.group or (len(places) > 1 and len(ids) > len(places)):
            groups.append(places)
            wholes.append(whole)
    wholes = distinct([*(source.name for source in sources), *wholes])[len(sources) :]
    grouped = list(sources)
    for places, whole in zip(groups, wholes, strict=True):
        for place in places:
            grouped[place] = replace(sources[place], group=whole)
    return grouped


@dataclass(frozen=True, eq=False)
class TagSamples:
    """Recoveries that share a release class, a time at liberty and a recapture fleet and year."""

    name: Name
    sex: int  # From 0.
    rows: Rows
    counts: np.ndarray  # [sample, class at recapture].


def tag_samples(data: DataFile, names: Names) -> list[TagSamples]:
    if data.growth_type != TAGS:
        return []
    found = []
    for sex in range(data.sexes):
        recoveries = data.growth[data.growth[:, 1] == sex + 1]
        if not len(recoveries):
            continue
        keys, sample = np.unique(recoveries[:, TAG_KEY_COLUMNS], axis=0, return_inverse=True)
        counts = np.zeros((len(keys), data.classes))
        np.add.at(counts, (sample.ravel(), recoveries[:, 2].astype(int) - 1), recoveries[:, 7])
        columns = ("release_class", "years_at_liberty", "period", "fleet", "year")
        label = words("Tag recoveries", f"({names.sex(sex)})" if data.sexes == 2 else "")
        rows = dict(zip(columns, keys.astype(int).T, strict=True))
        found.append(TagSamples(Name(slug(label), label), sex, rows, counts))
    return found
