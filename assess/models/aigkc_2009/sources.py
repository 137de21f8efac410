"""The Aleutian observations, in millions of crab and in tonnes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import Compositions, Observations, RobustNormal
from assess.models.table_gaps import gap_notes
from assess.models.yearly_tables import Columns, between, on_years
from assess.results.records import Note

WIDTH_MM = 5
LOWER_MM = np.arange(101, 182, WIDTH_MM)
MIDPOINTS_MM = LOWER_MM + 2.0
BINS = tuple(f"{lower}-{lower + WIDTH_MM - 1} mm" for lower in LOWER_MM)
ALL_RETAINED = LOWER_MM >= 141
NEVER_DISCARDED = LOWER_MM >= 146  # What the subtraction leaves there is noise.
FIRST_CLASS_RATIO = 0.75  # About that of the second class to the third.
TABULATED_HANDLING_MORTALITY = 0.2
COMPOSITION_FORM = RobustNormal(variance_from="predicted")
COMPOSITIONS = {
    "retained_composition": "Retained lengths",
    "discard_composition": "Discard lengths",
}
# By source: label, kind, unit and sigma. A weight w on a squared log ratio is a sigma of 1 / √(2w).
SERIES: dict[str, tuple[str, Literal["index", "catch"], str, float]] = {
    "pot_index": ("ADF&G pot survey", "index", "crab per pot lift", 0.3),
    "fishery_index": ("Retained CPUE", "index", "crab per pot lift", 0.2),
    "retained_catch": ("Retained catch", "catch", "t", (2 * 200) ** -0.5),
    "discard_catch": ("Discards, dead or alive", "catch", "million crab", (2 * 5) ** -0.5),
}


@dataclass(frozen=True, eq=False)
class Observed:
    sources: list[Observations | Compositions]
    retained_tonnes: np.ndarray  # These two have a value for every year.
    discarded_million: np.ndarray  # Dead or alive.
    first_lengths: np.ndarray
    notes: list[Note]


def observed(dataset: Dataset, fishery: Columns, weight_g: np.ndarray) -> Observed:
    years, is_open = fishery["year"], fishery["retained_crab"] != 0
    trusted = is_open & (fishery["fit_discards"] != 0)
    retained, retained_size = _lengths(dataset, "retained_composition", years)
    total, discard_size = _lengths(dataset, "total_composition", years)
    tonnes, notes = _retained_tonnes(fishery, mean_weight_g=retained @ weight_g)
    discarded = fishery["dead_discard_crab"] / 1e6 / TABULATED_HANDLING_MORTALITY

    def series(source: str, values: np.ndarray, rows: np.ndarray | bool = True) -> Observations:
        label, kind, unit, sigma = SERIES[source]
        rows = rows & np.isfinite(values)
        return Observations(source, label, kind, unit, years[rows], values[rows], sigma=sigma)

    def lengths(
        source: str, shares: np.ndarray, size: np.ndarray, rows: np.ndarray
    ) -> Compositions:
        rows = rows & (shares.sum(axis=1) > 0)
        return Compositions(
            id=source,
            label=COMPOSITIONS[source],
            years=years[rows],
            observed=shares[rows],
            sample_size=size[rows],
            bins=BINS,
            sizes=MIDPOINTS_MM.tolist(),
            form=COMPOSITION_FORM,
        )

    cpue = series("fishery_index", fishery["retained_cpue"], is_open)
    discards = series("discard_catch", discarded, trusted)
    shares = discard_shares(total, retained)
    discard_lengths = lengths("discard_composition", shares, discard_size, trusted)
    sources: list[Observations | Compositions] = [
        cpue,
        lengths("retained_composition", retained, retained_size, is_open),
        discard_lengths,
        series("retained_catch", tonnes, is_open),
        discards,
    ]
    if dataset["fishery"]["survey_cpue"].notna().any():
        sources.insert(0, series("pot_index", fishery["survey_cpue"]))
    first_sample = np.flatnonzero(np.isfinite(total[:, 0]))[0]
    notes += gap_notes(cpue, years[trusted]) + gap_notes(discards, years[trusted])
    notes += gap_notes(discard_lengths, years[trusted & (years >= years[first_sample])])
    return Observed(sources, tonnes, np.where(is_open, discarded, 0), total[first_sample], notes)


def _retained_tonnes(fishery: Columns, mean_weight_g: np.ndarray) -> tuple[np.ndarray, list[Note]]:
    """The retained catch by weight, with a warning for any year that has no lengths to weigh."""
    unweighed = fishery["year"][(fishery["retained_crab"] != 0) & np.isnan(mean_weight_g)]
    notes = []
    if len(unweighed):
        text = (
            f"No retained lengths for {', '.join(map(str, unweighed))}: the catch is weighed at "
            "the other years' mean, and no lengths are fitted."
        )
        notes.append(Note(text=text, level="warning"))
    weight_g = np.where(np.isnan(mean_weight_g), np.nanmean(mean_weight_g), mean_weight_g)
    return fishery["retained_crab"] / 1e6 * weight_g, notes


def _lengths(dataset: Dataset, table: str, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Proportions with a row for each year, missing where there is no sample; and sample sizes."""
    rows = on_years(between(dataset, table, years[0], years[-1]), years)
    shares = np.column_stack([rows[f"mm_{lower}"] for lower in LOWER_MM])
    if "holds_smaller_crab" in rows:
        trimmed = np.minimum(shares[:, 0], FIRST_CLASS_RATIO * shares[:, 1])
        shares[:, 0] = np.where(rows["holds_smaller_crab"] > 0, trimmed, shares[:, 0])
    totals = shares.sum(axis=1, keepdims=True)
    if not (totals > 0).any():
        raise InputError(f"{table} needs a sample from {years[0]} to {years[-1]}.")
    return shares / np.where(totals > 0, totals, np.nan), rows["sample_size"]


def discard_shares(total: np.ndarray, retained: np.ndarray) -> np.ndarray:
    """All that was caught less what was kept, scaled so that every large crab is kept."""
    with np.errstate(all="ignore"):
        kept = total[:, ALL_RETAINED].sum(axis=1) / retained[:, ALL_RETAINED].sum(axis=1)
        discards = np.maximum(total - kept[:, None] * retained, 0)
        discards[:, NEVER_DISCARDED] = 0
        return discards / discards.sum(axis=1, keepdims=True)
