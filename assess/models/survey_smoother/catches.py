"""What the smoother takes from the catch table: removals before mating, and the mean catch."""

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import Unavailable
from assess.data.years import periods_text, years_text
from assess.modelling.average_catch import (
    MeanCatch,
    catch_label,
    known_catches,
    mean_catch,
    since_first_catch,
)
from assess.results.records import Note
from assess.settings import Settings

POT_BYCATCH = ("crab_pot_bycatch", "fixed_gear_bycatch")
GROUNDFISH_BYCATCH = ("fixed_gear_bycatch", "trawl_bycatch")
SHARE_BEFORE_MATING = 0.5  # Of the groundfish bycatch, which is taken all year.

Catches = dict[str, dict[int, float]]  # The known years of each column.


def dead_catches(dataset: Dataset, settings: Settings, last_year: int) -> Catches:
    """The table as the mean catch takes it, with the pots' bycatch restated."""
    catches = _as_tabled(dataset, last_year)
    for name in catches.keys() & POT_BYCATCH:
        factor = settings.pot_bycatch_factor
        catches[name] = {year: factor * dead for year, dead in catches[name].items()}
    return catches


def _as_tabled(dataset: Dataset, last_year: int) -> Catches:
    table = dataset.arrays("catch", through=last_year)
    years = table.pop("year").tolist()
    catches = {
        name: known_catches(dict(zip(years, values.tolist(), strict=True)))
        for name, values in table.items()
    }
    return catches | {"retained": since_first_catch(catches["retained"])}


def catch_inputs(
    dataset: Dataset, settings: Settings, years: np.ndarray
) -> tuple[dict[str, np.ndarray], list[Note]]:
    catches = _as_tabled(dataset, int(years[-1]))
    retained = catches["retained"]
    means = _means(dead_catches(dataset, settings, int(years[-1])), settings)
    inputs = {
        "retained_years": np.array(list(retained), dtype=int),
        "retained": np.array(list(retained.values())),
        "removals": _removals(catches, years),
        "mean_retained": np.array(means["retained"].mean if "retained" in means else 0.0),
        "mean_bycatch": np.array(sum(means[name].mean for name in means if name != "retained")),
    }
    notes = [_mean_note(mean) for mean in means.values() if mean.missing_years]
    if settings.tier == 5:
        period = periods_text([means["retained"].years])
        what = "retained catch and dead bycatch" if len(means) > 1 else "retained catch"
        notes.append(Note(text=f"The Tier 5 OFL is the mean {what} of {period}."))
    if settings.biomass_timing == "mating":
        notes += _removal_notes(retained, years)
    return inputs, notes


def _means(catches: Catches, settings: Settings) -> dict[str, MeanCatch]:
    """Of every column in Tier 5. Tier 4 needs only the bycatch, and can do without."""
    means = {}
    for name, by_year in catches.items():
        if name == "retained" and settings.tier == 4:
            continue
        try:
            means[name] = mean_catch(
                catch_label(name), by_year, settings.tier5_years, "the catch table"
            )
        except Unavailable:
            if settings.tier == 5:
                raise
    return means


def _mean_note(mean: MeanCatch) -> Note:
    text = f"No {mean.label} is known for {years_text(mean.missing_years)}: left out of its mean."
    return Note(text=text, level="warning")


def _removals(catches: Catches, years: np.ndarray) -> np.ndarray:
    """The tonnes killed between each year's survey and mating. The last known bycatch goes on."""
    removals = np.array([catches["retained"].get(year, 0.0) for year in years])
    for name in GROUNDFISH_BYCATCH:
        if bycatch := catches.get(name):
            known_years = np.minimum(years, max(bycatch))
            removals += SHARE_BEFORE_MATING * np.array([bycatch.get(y, 0.0) for y in known_years])
    return removals


def _removal_notes(retained: dict[int, float], years: np.ndarray) -> list[Note]:
    unknown = [year for year in years if year not in retained]
    if not unknown:
        return []
    text = (
        f"No retained catch is known for {years_text(unknown)}, so none is taken off before "
        "mating. After the table ends, its last groundfish bycatch goes on."
    )
    is_only_ahead = bool(retained) and unknown[0] > max(retained)
    return [Note(text=text, level="info" if is_only_ahead else "warning")]
