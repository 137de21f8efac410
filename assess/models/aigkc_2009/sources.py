"""The Aleutian observations, in millions of crab and in tonnes."""

from dataclasses import dataclass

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
# A weight w on a squared log ratio is a sigma of 1 / √(2w).
RETAINED_SIGMA = (2 * 200) ** -0.5
DISCARD_SIGMA = (2 * 5) ** -0.5
SURVEY_SIGMA = 0.3
CPUE_SIGMA = 0.2


@dataclass(frozen=True, eq=False)
class Observed:
    sources: list[Observations | Compositions]
    retained_tonnes: np.ndarray  # These two have a value for every year.
    discarded_million: np.ndarray  # Dead or alive.
    first_lengths: np.ndarray
    notes: list[Note]


def observed(dataset: Dataset, fishery: Columns, weight_g: np.ndarray) -> Observed:
    years, is_open = fishery["year"], fishery["retained_crab"] != 0
    retained, retained_size = _lengths(dataset, "retained_composition", years)
    total, discard_size = _lengths(dataset, "total_composition", years)
    mean_weight, notes = retained @ weight_g, []
    if len(unweighed := years[is_open & np.isnan(mean_weight)]):
        text = (
            f"No retained lengths for {', '.join(map(str, unweighed))}: the catch is weighed at "
            "the other years' mean, and no lengths are fitted."
        )
        notes.append(Note(text=text, level="warning"))
    mean_weight[np.isnan(mean_weight)] = np.nanmean(mean_weight)
    tonnes = fishery["retained_crab"] / 1e6 * mean_weight
    discarded = fishery["dead_discard_crab"] / 1e6 / TABULATED_HANDLING_MORTALITY
    trusted = is_open & (fishery["fit_discards"] != 0)

    def series(
        name: str, label: str, unit: str, values: np.ndarray, sigma: float, rows: np.ndarray
    ) -> Observations:
        rows = rows & np.isfinite(values)
        return Observations(
            name, label, "index" if name.endswith("_index") else "catch", unit, years[rows],
            values[rows], sigma=sigma,
        )  # fmt: skip

    def lengths(
        name: str, label: str, shares: np.ndarray, size: np.ndarray, rows: np.ndarray
    ) -> Compositions:
        rows = rows & (shares.sum(axis=1) > 0)
        return Compositions(
            name, label, years[rows], shares[rows], size[rows], BINS, MIDPOINTS_MM.tolist(),
            form=COMPOSITION_FORM,
        )  # fmt: skip

    per_lift, any_year = "crab per pot lift", np.ones(len(years), dtype=bool)
    survey = series(
        "pot_index", "ADF&G pot survey", per_lift, fishery["survey_cpue"], SURVEY_SIGMA, any_year
    )
    cpue = series(
        "fishery_index", "Retained CPUE", per_lift, fishery["retained_cpue"], CPUE_SIGMA, is_open
    )
    discards = series(
        "discard_catch",
        "Discards, dead or alive",
        "million crab",
        discarded,
        DISCARD_SIGMA,
        trusted,
    )
    discard_lengths = lengths(
        "discard_composition",
        "Discard lengths",
        discard_shares(total, retained),
        discard_size,
        trusted,
    )
    sampled = np.flatnonzero(np.isfinite(total[:, 0]))
    notes += gap_notes(cpue, years[trusted]) + gap_notes(discards, years[trusted])
    notes += gap_notes(discard_lengths, years[trusted & (years >= years[sampled[0]])])
    sources: list[Observations | Compositions] = [
        *([survey] if dataset["fishery"]["survey_cpue"].notna().any() else []),
        cpue,
        lengths("retained_composition", "Retained lengths", retained, retained_size, is_open),
        discard_lengths,
        series("retained_catch", "Retained catch", "t", tonnes, RETAINED_SIGMA, is_open),
        discards,
    ]
    return Observed(sources, tonnes, np.where(is_open, discarded, 0), total[sampled[0]], notes)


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
        discards = np.maximum(total - kept[:, None] * retained, 0) * ~NEVER_DISCARDED
        return discards / discards.sum(axis=1, keepdims=True)
