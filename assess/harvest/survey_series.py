"""A run's own surveys of male biomass, as series that can be smoothed."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.years import years_text
from assess.results.run import Run

# Only ratios of weights are needed, and Gmacs's output is not read for them.
WEIGHT_EXPONENT = 3.0
NEEDS_BIOMASS = (
    "that needs a survey of male biomass, and an index in numbers or per pot lift gives no tonnes."
)
_ERA = re.compile(r"[ _](from[ _])?\d{4}\b|_(from_)?\d{4}(?=_)")
_NOT_MATURE_MALES = {"female", "immature"}


@dataclass(frozen=True, eq=False)
class SurveySeries:
    id: str
    label: str
    sources: tuple[str, ...]  # Several where the model splits one survey into eras.
    rows: pd.DataFrame  # year, value (in the run's unit), cv, source and used.
    minimum_size: float | None = None

    @property
    def is_of_mature_males(self) -> bool:
        return {"male", "mature"} <= set(self.id.split("_"))

    @property
    def currency(self) -> str:
        """Which crab it counts, in words."""
        crab = "mature males" if self.is_of_mature_males else "males"
        if self.minimum_size is not None:
            return f"{crab} of {self.minimum_size:g} mm and over"
        if self.is_of_mature_males:
            return crab
        return "all males in the index" if "male" in self.id.split("_") else "all crab in the index"


def survey_series(run: Run) -> list[SurveySeries]:
    """Those that could stand for MMB. The first is the usual one: the latest, then the longest."""
    eras: dict[str, list[str]] = {}
    for name, source in run.sources.items():
        is_biomass = source.unit == "t" or source.unit.startswith("biomass")
        if source.kind == "index" and is_biomass and not _NOT_MATURE_MALES & set(name.split("_")):
            eras.setdefault(_ERA.sub("", name), []).append(name)
    found = []
    for joined_id, names in eras.items():
        if len(names) > 1:
            label = _ERA.sub("", run.sources[names[0]].label)
            found.append(_series(run, joined_id, label, names))
        found += [_series(run, name, run.sources[name].label, [name]) for name in names]
    yearly = [each for each in found if len(each.rows) > 1 and each.rows["year"].is_unique]
    return sorted(yearly, key=_preference, reverse=True)


def _series(run: Run, series_id: str, label: str, sources: list[str]) -> SurveySeries:
    fits = run.index_fits[run.index_fits["source"].isin(sources)]
    rows = fits[["year", "observed", "cv", "source", "used"]].rename(columns={"observed": "value"})
    return SurveySeries(series_id, label, tuple(sources), rows.sort_values("year"))


def _preference(series: SurveySeries) -> tuple[bool, int, bool, int]:
    rows = series.rows
    return bool(rows["used"].any()), rows["year"].max(), series.is_of_mature_males, len(rows)


def chosen_series(run: Run, series_id: str | None, minimum_size: float | None) -> SurveySeries:
    """The named series, or the usual one, of all its crab or of the males from a size."""
    found = {each.id: each for each in survey_series(run)}
    if not found:
        raise Unavailable(f"{run.name} has no fallback: {NEEDS_BIOMASS}")
    if series_id and series_id not in found:
        raise unknown_choice(f"biomass survey of {run.name}", series_id, found)
    series = found[series_id] if series_id else next(iter(found.values()))
    return series if minimum_size is None else _from_size(run, series, minimum_size)


def _from_size(run: Run, series: SurveySeries, minimum_size: float) -> SurveySeries:
    """Each year's index times the share of its weight in the classes from that size."""
    shares = {
        source: _shares_from_size(_sizes_of(run, source), minimum_size) for source in series.sources
    }
    rows = series.rows
    keys = zip(rows["source"], rows["year"], strict=True)
    share = np.array([shares[source].get(year, np.nan) for source, year in keys])
    if len(unmeasured := rows["year"][np.isnan(share)]):
        raise Unavailable(
            f"{series.label} has no sizes in {years_text(unmeasured)}, so it cannot be split."
        )
    return replace(series, rows=rows.assign(value=rows["value"] * share), minimum_size=minimum_size)


def _sizes_of(run: Run, index: str) -> pd.DataFrame:
    """The observed sizes of the males that an index counts."""
    fleet, _, detail = index.partition("_index")
    fits = run.composition_fits
    for name in (f"{fleet}_sizes{detail}", f"{fleet}_sizes"):
        rows = fits[fits["source"] == name]
        words = set(detail.split("_")) & {"male", "mature"}
        if name != f"{fleet}_sizes{detail}":  # One table holds the parts of several indices.
            rows = rows[[words <= set(re.findall(r"\w+", part)) for part in rows["part"]]]
        if len(rows) and not rows["part"].str.contains("female").any():
            return rows
    raise Unavailable(
        f"{run.name} has no sizes of the males in {run.sources[index].label}, so that index "
        "cannot be split by size."
    )


def _shares_from_size(sizes: pd.DataFrame, minimum_size: float) -> dict[int, float]:
    """A class counts if its midpoint is at that size or above."""
    if not 0 < minimum_size <= sizes["size"].max():
        raise InputError(
            f"The least size cannot be {minimum_size:g}: it must be above 0 and at most "
            f"{sizes['size'].max():g} mm, the middle of the largest class."
        )
    weight = sizes["observed"] * sizes["size"] ** WEIGHT_EXPONENT
    counted = weight.where(sizes["size"] >= minimum_size, 0.0)
    shares = counted.groupby(sizes["year"]).sum() / weight.groupby(sizes["year"]).sum()
    return dict(zip(shares.index.tolist(), shares.tolist(), strict=True))
