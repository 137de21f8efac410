"""The Norton Sound population, in thousands of crab. A matrix has a column a year."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from casadi import DM, SX, cumsum, dot, exp, fmax, horzcat, if_else, repmat, sum1, vertcat

from assess.modelling.curves import expit, logistic, normal_growth, shares
from assess.models.nsrkc_2017.inputs import Structure
from assess.models.nsrkc_2017.sources import OFFSET

FEBRUARY_TO_JULY = 0.417
JULY_TO_FEBRUARY = 0.583
ANCHOR_LOGIT = float(np.log(999))  # A one-parameter curve is 0.999 at its first or last class.
RECENT_RECRUITMENTS = 5


@dataclass(frozen=True)
class Schedules:
    """What depends on length."""

    mature: DM
    mortality: SX
    trawl: SX
    summer: SX
    winter: SX
    molt: SX  # Without the walk, as the tags see it.
    molt_by_year: SX
    growth: SX  # Of a crab that molts.
    entry: SX


def schedules(
    structure: Structure, parameters: SimpleNamespace, given: SimpleNamespace
) -> Schedules:
    lengths, count = SX(DM(structure.midpoints_mm)), len(structure.bins)

    def falling(log_slope: SX) -> SX:
        return expit(ANCHOR_LOGIT - exp(log_slope) * (lengths - lengths[0]))

    def rising(name: str) -> SX:
        if getattr(structure, f"{name}_selectivity") == "by_class":
            return getattr(parameters, f"{name}_selectivity")
        slope = exp(getattr(parameters, f"log_{name}_slope"))
        return expit(ANCHOR_LOGIT - slope * (lengths[-1] - lengths))

    if structure.molting == "by_class":
        molt = parameters.moult
    elif structure.molting == "one_parameter":
        molt = falling(parameters.log_moult_decline)
    else:
        molt = logistic(
            lengths, -exp(parameters.log_moult_slope), exp(parameters.log_moult_midpoint)
        )
    molt_by_year = repmat(molt, 1, len(structure.years))
    if structure.molting == "random_walk":
        slopes, midpoints = molt_walk(parameters)
        molt_by_year = horzcat(
            *(
                logistic(lengths, -slopes[year], midpoints[year])
                for year in range(len(structure.years))
            )
        )
    mean_after = (
        lengths[0] + parameters.growth_intercept + parameters.growth_slope * DM(range(1, count + 1))
    )
    free_classes, immature = parameters.winter_selectivity.numel(), structure.immature_classes
    multiplier = if_else(given.is_large, parameters.large_crab_mortality, 1)
    return Schedules(
        mature=DM(np.arange(count) >= immature),
        mortality=parameters.natural_mortality * multiplier,
        trawl=rising("trawl"),
        summer=rising("fishery"),
        winter=vertcat(
            parameters.winter_selectivity, falling(parameters.log_winter_slope)[free_classes:]
        ),
        molt=molt,
        molt_by_year=molt_by_year,
        growth=normal_growth(lengths, lengths[1] - lengths[0], mean_after, parameters.growth_sd),
        entry=vertcat(shares(parameters.recruit_log_odds), DM.zeros(count - immature)),
    )


def molt_walk(parameters: SimpleNamespace) -> tuple[SX, SX]:
    """The slope and the midpoint of molting in each year."""
    return (
        exp(parameters.log_moult_slope + cumsum(parameters.moult_slope_step)),
        exp(parameters.log_moult_midpoint + cumsum(parameters.moult_midpoint_step)),
    )


@dataclass(frozen=True)
class Population:
    recruits: SX  # Counted on 1 February, from the second year to the year after the last.
    new_february: SX  # These two run to the year after the last.
    old_february: SX
    new_july: SX
    old_july: SX
    # The share that each fishery retains of the crab that it fully selects and may keep.
    summer_rate: SX
    winter_rate: SX
    subsistence_rate: SX
    subsistence_discard_rate: SX


def population(
    structure: Structure, parameters: SimpleNamespace, given: SimpleNamespace, by_length: Schedules
) -> Population:
    estimated = exp(parameters.mean_log_recruitment + parameters.log_recruitment_deviation)
    recruits = vertcat(estimated, sum1(estimated[-RECENT_RECRUITMENTS:]) / RECENT_RECRUITMENTS)
    mortality, winter, legal = by_length.mortality, by_length.winter, given.legal
    winter_legal, winter_mature = winter * legal, winter * by_length.mature
    winter_immature, summer_legal = winter - winter_mature, by_length.summer * legal
    winter_discard_deaths = given.winter_deaths * (winter - winter_legal)
    summer_deaths = summer_legal + given.summer_deaths * (by_length.summer - summer_legal)
    until_july = exp(-FEBRUARY_TO_JULY * mortality)

    new = [exp(parameters.log_initial_numbers) * shares(parameters.initial_log_odds)]
    old = [SX.zeros(len(structure.bins))]
    # Each year's July numbers and harvest rates, in the order of Population's fields.
    years = []
    for year in range(len(structure.years)):
        february, fishing = new[-1] + old[-1], given.fishing
        winter_rate = fishing * given.winter_catch[year] / dot(february, winter_legal)
        subsistence_rate = fishing * given.subsistence_catch[year] / dot(february, winter_mature)
        discard_rate = fishing * given.subsistence_discards[year] / dot(february, winter_immature)
        left = 1 - (
            winter_rate * winter_legal
            + subsistence_rate * winter_mature
            + given.winter_deaths * discard_rate * winter_immature
        )
        killed = winter_rate * winter_discard_deaths
        old_discarded = if_else(given.slip, new[-1], old[-1])
        new_july = _positive(new[-1] * (left - killed) * until_july)
        old_july = _positive((old[-1] * left - killed * old_discarded) * until_july)

        july, time = new_july + old_july, given.summer_time[year]
        summer_rate = fishing * given.summer_catch[year] / dot(july, summer_legal)
        escaped = _positive(july * (exp(-time * mortality) - summer_rate * summer_deaths))

        until_february = exp((time - JULY_TO_FEBRUARY) * mortality)
        molted = by_length.molt_by_year[:, year] * escaped
        new.append(until_february * (by_length.growth @ molted) + by_length.entry * recruits[year])
        old.append(until_february * (escaped - molted))
        years.append((new_july, old_july, summer_rate, winter_rate, subsistence_rate, discard_rate))
    by_year = (horzcat(*columns) for columns in (new, old, *zip(*years, strict=True)))
    return Population(recruits, *by_year)


def _positive(numbers: SX) -> SX:
    """One crab in place of a negative number, joining the number itself smoothly at two crab.

    The catches are exact, so a class can be overdrawn. A jump here would stall the search.
    """
    return if_else(numbers < 2 * OFFSET, OFFSET + fmax(numbers, 0) ** 2 / (4 * OFFSET), numbers)
