"""The Norton Sound model's parameters and fixed inputs, in thousands of crab and of pounds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.modelling import (
    Compositions,
    Management,
    Observations,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)
from assess.models.fished_years import gaps_in_record
from assess.models.nsrkc_2017.settings import Moulting, NortonSoundSettings, Selectivity
from assess.models.nsrkc_2017.sources import (
    COMPOSITIONS,
    Classes,
    compositions,
    indices,
    length_classes,
    tags,
)
from assess.models.table_gaps import (
    filled_catch_notes,
    gap_notes,
    interpolated_catch,
    outside_notes,
    unbroken_years,
)
from assess.models.yearly_tables import Columns, on_years
from assess.results.records import Conventions, Note

FEWEST_YEARS = 10
SHORTEST_PEEL = 20  # Years after the first: the survey of 1996 is the first to set the scale.
FIRST_B_MSY_YEAR = 1980
FLAT = -15.0  # The lower bound of a selectivity's log slope.
RETAINED = ("summer_commercial", "winter_commercial", "subsistence_retained")
CONVENTIONS = Conventions(mmb_date="1 February", crab_years=False)

Source = Observations | Compositions


@dataclass(frozen=True)
class Structure:
    years: range
    bins: tuple[str, ...]
    midpoints_mm: tuple[float, ...]
    immature_classes: int  # They also take the recruits.
    moulting: Moulting
    trawl_selectivity: Selectivity
    fishery_selectivity: Selectivity
    source_years: tuple[tuple[str, tuple[int, ...]], ...]
    tag_samples: tuple[tuple[int, int], ...]


def prepare(dataset: Dataset, settings: NortonSoundSettings) -> Problem:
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
        immature_classes=int((classes.mature == 0).sum()),
        moulting=settings.moulting,
        trawl_selectivity=settings.trawl_selectivity,
        fishery_selectivity=settings.fishery_selectivity,
        source_years=tuple((source.id, tuple(source.years.tolist())) for source in sources),
        tag_samples=tag_samples,
    )
    winter_deaths, rates = settings.winter_handling_mortality, dataset.arrays("state_harvest_rates")
    inputs: dict[str, Any] = {
        "summer_catch": catch["summer_commercial"],
        "winter_catch": catch["winter_commercial"],
        "subsistence_catch": catch["subsistence_retained"],
        "subsistence_discards": subsistence_discards(catch),
        "blank_if_unknown": np.where(np.isnan(sum(reported[name] for name in RETAINED)), np.nan, 0),
        "summer_time": catch["summer_midpoint"],
        **_survey_timing(dataset, catch["year"], lengths[0]),
        "legal": classes.legal,
        "weight_lb": classes.weight_lb,
        "is_large": np.arange(len(classes)) >= len(classes) - settings.large_classes,
        "summer_deaths": settings.handling_mortality,
        "winter_deaths": settings.handling_mortality if winter_deaths is None else winter_deaths,
        "slip": settings.winter_discard_slip,
        "is_early_survey": trawl.years < settings.later_trawl_from,
        "later_trawl_catchability": settings.trawl_catchability,
        "is_early_cpue": cpue.years <= settings.early_cpue_through,
        "years_without_cpue": (len(catch["year"]) - cpue.usable.sum())
        * settings.weight.get(cpue.id, 1.0),
        "recruitment_sd": settings.recruitment_sd,
        "smoothness_weight": settings.smoothness_weight,
        "winter_share": settings.winter_share,
        "state_thresholds": 1000 * rates["legal_million_lb"],
        "state_rates": rates["maximum_rate"],
    }
    reconstructed = (dataset.arrays("summer_cpue")["derived"] > 0).any() or (
        dataset.arrays("observer_composition")["measured"] == "all"
    ).any()
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=_parameters(structure, settings, classes),
        inputs=inputs,
        sources=sources,
        management=Management(
            b_msy_years=(FIRST_B_MSY_YEAR if first <= FIRST_B_MSY_YEAR < last else first, last + 1),
            abc_from="retained",
            basis="reconstructed" if reconstructed else "refitted",
            note="MMB is that of 1 February, before the year's catch. The ABC is of retained crab.",
        ),
        conventions=CONVENTIONS,
        notes=catch_notes + _notes(dataset, settings, sources, catch, latest, bool(reconstructed)),
    )


def _check_class_counts(settings: NortonSoundSettings, classes: int) -> None:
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
    """Where the total is unrecorded, at the mean ratio of the years that have discards."""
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


def _parameters(
    structure: Structure, settings: NortonSoundSettings, classes: Classes
) -> list[Parameter]:
    count, numbers = len(classes), [str(place + 1) for place in range(len(classes))]

    def by_class(name: str, label: str, start: Any, role: str = "selectivity") -> Parameter:
        return Parameter(name, f"{label}, class", start, 1e-4, 1, elements=numbers, role=role)

    def log_slope(name: str, label: str, start: float) -> Parameter:
        return Parameter(
            f"log_{name}_slope", f"Log slope of {label} selectivity", start, FLAT, 1,
            role="selectivity",
        )  # fmt: skip

    curve = [
        Parameter("log_moult_slope", "Log slope of moulting", -2.4, -5.5, -1),
        Parameter("log_moult_midpoint", "Log length at 50% moulting", 4.8, 0.5, 6),
    ]
    walks = [
        Parameter(
            f"moult_{name}_step", f"Step in the log moulting {name},", 0.0,
            years=structure.years, sums_to_zero=True,
        )
        for name in ("slope", "midpoint")
    ]  # fmt: skip
    moulting = {
        "one_parameter": [
            Parameter("log_moult_decline", "Log slope of moulting", -2.41, -10.5, -1)
        ],
        "two_parameter": curve,
        "random_walk": curve + walks,
        "by_class": [by_class("moult", "Moulting probability", np.linspace(0.95, 0.4, count), "")],
    }
    trawl = {
        "logistic": log_slope("trawl", "trawl-survey", -2.5),
        "by_class": by_class("trawl_selectivity", "Trawl-survey selectivity", 0.8),
    }
    fishery = {
        "logistic": log_slope("fishery", "summer fishery", -2.31),
        "by_class": by_class(
            "fishery_selectivity", "Summer fishery selectivity", np.linspace(0.2, 0.9, count)
        ),
    }
    return [
        natural_mortality_parameter(settings, 0.02, 1),
        Parameter(
            "large_crab_mortality", "M multiplier of large crab", settings.large_crab_mortality,
            1, 5, fixed=not settings.estimate_large_crab_mortality, role="mortality",
        ),
        Parameter(
            "early_trawl_catchability", "Catchability of the earlier trawl surveys", 0.8, 0.1, 1,
            role="catchability",
        ),
        Parameter(
            "log_cpue_catchability", "Log CPUE catchability,", -6.5, -20.5, 20,
            elements=("early", "late"), role="catchability",
        ),
        Parameter("cpue_extra_variance", "Additional variance of the CPUE", 0.1, 0, 6),
        trawl[settings.trawl_selectivity],
        fishery[settings.fishery_selectivity],
        log_slope("winter", "winter", -2.31),
        Parameter(
            "winter_selectivity", "Winter selectivity, class", 0.5, 0, 1,
            elements=numbers[: settings.free_winter_classes], role="selectivity",
        ),
        *moulting[settings.moulting],
        Parameter("growth_intercept", "Growth: intercept (mm)", 5.0, 0, 20),
        Parameter("growth_slope", "Growth: slope (mm a class)", 10.0, 0, 20),
        Parameter("growth_sd", "Growth: SD (mm)", 5.0, 0.5, 30),
        Parameter("log_initial_numbers", "Log thousands of crab at the start", 9.0, 2, 15),
        Parameter(
            "initial_log_odds", "Log odds against the last class at the start, class", 1.0, 0, 10,
            elements=numbers[:-1],
        ),
        Parameter(
            "recruit_log_odds", "Log odds of recruits against their last class, class", 1.0, 0, 10,
            elements=numbers[: structure.immature_classes - 1],
        ),
        Parameter("mean_log_recruitment", "Mean log recruitment", 6.5, 2, 12),
        Parameter(
            "log_recruitment_deviation", "Log recruitment deviation,", 0.0,
            years=structure.years[1:], role="recruitment", sums_to_zero=True,
            about="mean_log_recruitment",
        ),
    ]  # fmt: skip


def _notes(
    dataset: Dataset,
    settings: NortonSoundSettings,
    sources: list[Source],
    catch: Columns,
    latest: int,
    reconstructed: bool,
) -> list[Note]:
    notes = []
    if reconstructed:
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
    tables = ["trawl_survey", "summer_cpue", *(table for table, _, _ in COMPOSITIONS.values())]
    return notes + outside_notes(dataset, tables, catch["year"][0], latest)
