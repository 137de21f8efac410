"""The Norton Sound model's structure and fixed inputs, in thousands of crab and of pounds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import (
    Compositions,
    Management,
    Observations,
    Problem,
    terminal_year,
)
from assess.modelling.currency import counted_in_mmb
from assess.models.fished_years import gaps_in_record
from assess.models.nsrkc_2017.parameters import model_parameters
from assess.models.nsrkc_2017.settings import Molting, Selectivity
from assess.models.nsrkc_2017.sources import (
    COMPOSITIONS,
    Classes,
    compositions,
    indices,
    length_classes,
    tags,
)
from assess.models.observed_years import ObservedYears
from assess.models.table_gaps import (
    filled_catch_notes,
    gap_notes,
    interpolated_catch,
    outside_notes,
    unbroken_years,
)
from assess.models.yearly_tables import Columns, on_years
from assess.results.records import Conventions, Note
from assess.settings import Settings

FEWEST_YEARS = 10
SHORTEST_PEEL = 20  # Years after the first: the survey of 1996 is the first to set the scale.
FIRST_B_MSY_YEAR = 1980
RETAINED = ("summer_commercial", "winter_commercial", "subsistence_retained")
CONVENTIONS = Conventions(mmb_date="1 February", crab_years=False)

Source = Observations | Compositions


@dataclass(frozen=True)
class Structure:
    years: range
    bins: tuple[str, ...]
    midpoints_mm: tuple[float, ...]
    immature_classes: int  # They also take the recruits.
    molting: Molting
    trawl_selectivity: Selectivity
    fishery_selectivity: Selectivity
    observed: ObservedYears
    tag_samples: tuple[tuple[int, int], ...]


def prepare(dataset: Dataset, settings: Settings) -> Problem:
    first, latest = unbroken_years(dataset, "catch")
    year_range = (max(first + FEWEST_YEARS, min(first + SHORTEST_PEEL, latest)), latest)
    last = terminal_year(settings, *year_range)
    classes, reported = length_classes(dataset, settings), dataset.arrays("catch", through=last)
    catch, catch_notes = _filled_catch(reported)
    _check_class_counts(settings, len(classes))
    trawl, cpue = indices(dataset, settings, first, last)
    lengths = compositions(dataset, classes, first, last)
    recoveries, tag_samples = tags(dataset, classes)
    sources: list[Source] = [trawl, cpue, *lengths, recoveries]
    structure = Structure(
        years=range(first, last + 1),
        bins=classes.labels,
        midpoints_mm=tuple(classes.midpoints_mm.tolist()),
        immature_classes=classes.immature_count,
        molting=settings.moulting,
        trawl_selectivity=settings.trawl_selectivity,
        fishery_selectivity=settings.fishery_selectivity,
        observed=ObservedYears.of(sources, first),
        tag_samples=tag_samples,
    )
    unknown = np.isnan(sum(reported[name] for name in RETAINED))
    years_without_cpue = len(structure.years) - cpue.usable.sum()
    inputs: dict[str, ArrayLike] = {
        "summer_catch": catch["summer_commercial"],
        "winter_catch": catch["winter_commercial"],
        "subsistence_catch": catch["subsistence_retained"],
        "subsistence_discards": subsistence_discards(catch),
        "blank_if_unknown": np.where(unknown, np.nan, 0),  # Keeps a filled catch out of Tier 5.
        "summer_time": catch["summer_midpoint"],
        **_survey_timing(dataset, catch["year"], lengths[0]),
        **_biology_and_rules(dataset, settings, classes),
        "is_early_survey": trawl.years < settings.later_trawl_from,
        "is_early_cpue": cpue.years <= settings.early_cpue_through,
        "years_without_cpue": years_without_cpue * settings.weight.get(cpue.id, 1.0),
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=model_parameters(settings, classes, structure.years),
        inputs=inputs,
        sources=sources,
        management=Management(
            b_msy_years=(FIRST_B_MSY_YEAR if first <= FIRST_B_MSY_YEAR < last else first, last + 1),
            abc_from="retained",
            basis="reconstructed" if _is_reconstructed(dataset) else "refitted",
            note="MMB is that of 1 February, before the year's catch. The ABC is of retained crab.",
        ),
        conventions=CONVENTIONS,
        notes=catch_notes + _notes(dataset, settings, sources, catch, latest),
    )


def _biology_and_rules(
    dataset: Dataset, settings: Settings, classes: Classes
) -> dict[str, ArrayLike]:
    """The inputs that do not vary by year."""
    winter_deaths, rates = settings.winter_handling_mortality, dataset.arrays("state_harvest_rates")
    return {
        "legal": classes.legal,
        "counted_in_mmb": counted_in_mmb(
            classes.mature, classes.midpoints_mm, settings.maturity_size
        ),
        "weight_lb": classes.weight_lb,
        "is_large": np.arange(len(classes)) >= len(classes) - settings.large_classes,
        "summer_deaths": settings.handling_mortality,
        "winter_deaths": settings.handling_mortality if winter_deaths is None else winter_deaths,
        "slip": settings.winter_discard_slip,
        "later_trawl_catchability": settings.trawl_catchability,
        "recruitment_sd": settings.recruitment_sd,
        "smoothness_weight": settings.smoothness_weight,
        "winter_share": settings.winter_share,
        "state_thresholds": 1000 * rates["legal_million_lb"],
        "state_rates": rates["maximum_rate"],
    }


def _is_reconstructed(dataset: Dataset) -> bool:
    """Whether any CPUE or discard lengths are derived, and so not the author's own."""
    derived_cpue = dataset.arrays("summer_cpue")["derived"] > 0
    unsorted_lengths = dataset.arrays("observer_composition")["measured"] == "all"
    return bool(derived_cpue.any() or unsorted_lengths.any())


def _check_class_counts(settings: Settings, classes: int) -> None:
    for name, most in (("large_classes", classes), ("free_winter_classes", classes - 2)):
        if (value := getattr(settings, name)) > most:
            raise InputError(
                f"Setting '{name}' cannot be '{value}': with {classes} length classes "
                f"it must be at most {most}."
            )


def _filled_catch(reported: Columns) -> tuple[Columns, list[Note]]:
    """The catches with a value in place of each unknown one, and warnings that say which."""
    catch, years, notes = dict(reported), reported["year"], []
    kept, total = reported["subsistence_retained"], reported["subsistence_total"]
    both, only_total = (kept > 0) & (total >= kept), np.isnan(kept) & np.isfinite(total)
    if both.any():
        kept = np.where(only_total, total * np.mean(kept[both] / total[both]), kept)
        catch["subsistence_retained"] = kept
        place, how = "catch: subsistence_retained", "the usual share of subsistence_total"
        notes += filled_catch_notes(place, years[only_total], kept[only_total], how)
    for name in RETAINED:
        catch[name], interpolated = interpolated_catch(years, catch[name], f"catch: {name}")
        notes += interpolated
    # The record of the total begins later than that of the retained catch.
    unrecorded = np.isin(years, gaps_in_record(years[kept != 0], total[kept != 0]))
    total = catch["subsistence_retained"] + subsistence_discards(catch)
    place, how = "catch: subsistence_total", "the retained catch with the usual share of discards"
    return catch, notes + filled_catch_notes(place, years[unrecorded], total[unrecorded], how)


def subsistence_discards(catch: Columns) -> np.ndarray:
    """The total less the retained; where that is unrecorded, at the other years' mean ratio."""
    retained = catch["subsistence_retained"]
    discards = catch["subsistence_total"] - retained
    known = (discards > 0) & (retained > 0)
    ratio = np.mean(discards[known] / retained[known]) if known.any() else 0.0
    return np.where(discards >= 0, discards, ratio * retained)


def _survey_timing(dataset: Dataset, years: np.ndarray, lengths: Compositions) -> Columns:
    survey = dataset.arrays("trawl_survey")
    if untimed := sorted(set(lengths.years[lengths.present]) - set(survey["year"])):
        raise InputError(
            f"trawl_composition has a sample for {untimed[0]}, but trawl_survey has no row "
            "that says when it was taken. Add one; its abundance may be blank."
        )
    names = ("survey_midpoint", "catch_fraction_before")
    by_year = on_years(survey, years)
    return {name: np.nan_to_num(by_year[name]) for name in names}


def _notes(
    dataset: Dataset, settings: Settings, sources: list[Source], catch: Columns, latest: int
) -> list[Note]:
    notes = []
    if _is_reconstructed(dataset):
        text = (
            "The data are a reconstruction from the assessments of 2014, 2015 and 2019, "
            "not the 2017 input file, so the printed figures are only approached."
        )
        notes.append(Note(text=text))
    if settings.fishery_selectivity == "by_class":
        text = (
            "The data barely fix the height of the summer selectivity, "
            "and legal biomass and the OFL scale with it."
        )
        notes.append(Note(text=text, level="warning"))
    if catch["subsistence_retained"].any() and not subsistence_discards(catch).any():
        text = "No year records subsistence discards, so the model has none."
        notes.append(Note(text=text, level="warning"))
    fished = catch["year"][catch["summer_commercial"] > 0]
    for source in sources:
        yearly = source.id in ("fishery_index", "retained_composition")
        notes += gap_notes(source, fished if yearly else source.years)
    tables = [
        "trawl_survey",
        "summer_cpue",
        *(sampling.table for sampling in COMPOSITIONS.values()),
    ]
    return notes + outside_notes(dataset, tables, catch["year"][0], latest)
