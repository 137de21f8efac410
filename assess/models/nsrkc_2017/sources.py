"""The Norton Sound observations, in thousands of crab."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import Compositions, Lognormal, Multinomial, Observations
from assess.models.yearly_tables import Columns, between
from assess.settings import Settings

OFFSET = 0.001  # Added to both sides of every logarithm.
MOST_CLASSES = 8  # The composition tables have columns for so many.
SHELLS = {"new": "New shell", "old": "Old shell"}
TAG_WEIGHT = 0.5
PROPORTION_DECIMALS = 3
COMPOSITION_FORM = Multinomial(offset=OFFSET, constant="perfect_fit")


class Sampling(NamedTuple):
    table: str
    label: str
    sample_size_cap: float


COMPOSITIONS = {
    "trawl_composition": Sampling("trawl_composition", "Trawl survey lengths", 20.0),
    "pot_composition": Sampling("winter_pot_composition", "Winter pot survey lengths", 10.0),
    "retained_composition": Sampling("retained_composition", "Summer retained lengths", 10.0),
    "discard_composition": Sampling("observer_composition", "Summer discard lengths", 10.0),
}


@dataclass(frozen=True, eq=False)
class Classes:
    midpoints_mm: np.ndarray
    mature: np.ndarray
    legal: np.ndarray
    weight_lb: np.ndarray

    def __len__(self) -> int:
        return len(self.midpoints_mm)

    @property
    def immature_count(self) -> int:
        return int((self.mature == 0).sum())

    @property
    def width_mm(self) -> float:
        return float(self.midpoints_mm[1] - self.midpoints_mm[0])

    @property
    def labels(self) -> tuple[str, ...]:
        lower = self.midpoints_mm - (self.width_mm - 1) / 2
        closed = [f"{start:g}-{start + self.width_mm - 1:g} mm" for start in lower[:-1]]
        return (*closed, f"{lower[-1]:g}+ mm")


def length_classes(dataset: Dataset, settings: Settings) -> Classes:
    table = dataset.arrays("length_classes")
    count, steps, mature = len(table["mid_mm"]), np.diff(table["mid_mm"]), table["mature"]
    if not 4 <= count <= MOST_CLASSES or table["length_class"][-1] != count:
        raise InputError(f"length_classes must number 4 to {MOST_CLASSES} classes from 1 upwards.")
    if steps[0] <= 0 or not np.allclose(steps, steps[0]):
        raise InputError("length_classes: mid_mm must rise in equal steps.")
    if mature[0] or not mature[-1] or (np.diff(mature) < 0).any():
        raise InputError("length_classes: mature must be 0 in the first classes and 1 in the rest.")
    legal = np.array(settings.proportion_legal or table["proportion_legal"])
    if len(legal) != count:
        raise InputError(
            f"Setting 'proportion_legal' needs a value for each of the {count} length classes, "
            f"not {len(legal)}."
        )
    if legal.max() == 0 or legal.min() == 1:
        raise InputError("proportion_legal must leave some crab legal and some sublegal.")
    return Classes(table["mid_mm"], mature, legal, table["weight_lb"])


def indices(dataset: Dataset, settings: Settings, first: int, last: int) -> list[Observations]:
    def series(table: str, setting: str, *names: str) -> list[np.ndarray]:
        suffix = "_2019" if getattr(settings, setting) == "revised_2019" else ""
        rows = between(dataset, table, first, last)
        if suffix and np.isnan(rows[names[0] + suffix]).all():
            raise InputError(
                f"Setting '{setting}' cannot be 'revised_2019': {table} has no {names[0]}{suffix}."
            )
        return [rows["year"], *(rows[name + suffix] for name in names)]

    surveyed, abundance, cv = series("trawl_survey", "trawl_series", "abundance", "cv")
    fished, cpue, se = series("summer_cpue", "cpue_series", "cpue", "se")
    return [
        Observations(
            id="trawl_index",
            label="NMFS and ADF&G trawl surveys",
            kind="index",
            unit="million crab",
            years=surveyed,
            observed=abundance,
            cv=cv,
            form=Lognormal(OFFSET),
            shown_per_unit=0.001,
        ),
        Observations(
            id="fishery_index",
            label="Summer fishery CPUE",
            kind="index",
            unit="standardized CPUE",
            years=fished,
            observed=cpue,
            cv=(se + OFFSET) / (cpue + OFFSET),
            form=Lognormal(OFFSET, constant="sigma", weight_acts_on="term"),
        ),
    ]


def compositions(dataset: Dataset, classes: Classes, first: int, last: int) -> list[Compositions]:
    sources = []
    for source, (table, label, cap) in COMPOSITIONS.items():
        rows = between(dataset, table, first, last)
        observed = _cells(rows, table, len(classes))
        if source == "discard_composition":
            unsorted = rows["measured"] == "all"
            observed[unsorted] = _sublegal_part(observed[unsorted], classes.legal)
        sources.append(
            Compositions(
                id=source,
                label=label,
                years=rows["year"],
                observed=observed,
                sample_size=rows["sample_size"],
                bins=classes.labels * 2,
                sizes=np.tile(classes.midpoints_mm, 2).tolist(),
                parts=[shell for shell in SHELLS.values() for _ in classes.labels],
                cap=cap,
                form=COMPOSITION_FORM,
            )
        )
    return sources


def _cells(rows: Columns, table: str, classes: int) -> np.ndarray:
    """The proportions by shell condition and length class, with a row a sample."""
    columns = []
    for shell in SHELLS:
        names = [f"{shell}_{number}" for number in range(1, MOST_CLASSES + 1)]
        for name in names[classes:]:
            if (rows[name] > 0).any():
                raise InputError(
                    f"{table} has crab in {name}, but there are {classes} length classes."
                )
        columns += [rows[name] for name in names[:classes]]
    return np.column_stack(columns)


def _sublegal_part(caught: np.ndarray, legal: np.ndarray) -> np.ndarray:
    """The sublegal crab of unsorted samples, to as many decimals as observed proportions have."""
    discards = caught * np.tile(1 - legal, 2)
    totals = np.maximum(discards.sum(axis=1, keepdims=True), 1e-300)
    return np.round(discards / totals, PROPORTION_DECIMALS)


def tags(dataset: Dataset, classes: Classes) -> tuple[Compositions, tuple[tuple[int, int], ...]]:
    """The recoveries, and each sample's years at liberty and release class (counted from 0)."""
    table = dataset.arrays("tag_recoveries")
    for name in ("release_class", "recapture_class"):
        if (highest := table[name].max(initial=0)) > len(classes):
            raise InputError(
                f"tag_recoveries has {name} {highest}, but there are {len(classes)} length classes."
            )
    counts = np.zeros((table["years_at_liberty"].max(initial=0) + 1, len(classes), len(classes)))
    cells = table["years_at_liberty"], table["release_class"] - 1, table["recapture_class"] - 1
    counts[cells] = table["count"]
    recovered = counts.sum(axis=2) > 0
    samples = tuple((int(years), int(release)) for years, release in np.argwhere(recovered))
    labels = [f"{classes.labels[release]}, after {years} yr" for years, release in samples]
    source = Compositions(
        id="tag_composition",
        label="Tag recoveries",
        years=np.arange(1, len(samples) + 1),
        observed=counts[recovered],
        sample_size=TAG_WEIGHT * counts[recovered].sum(axis=1),
        bins=classes.labels,
        sizes=classes.midpoints_mm.tolist(),
        form=COMPOSITION_FORM,
        kind="tags",
        rows=labels,
    )
    return source, samples
