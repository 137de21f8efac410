"""Three-stage dynamics in which each fishery is a pulse, in thousands of crab and of pounds.

Matrices have a row a stage and a column a year. Everything that happens to a crab within a year
is a share of the numbers on 1 July, so all years are computed at once and only growth needs a loop.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from casadi import DM, SX, exp, horzcat, repmat, sum1

from assess.data.errors import InputError
from assess.data.units import TONNES_PER_MILLION_LB, TONNES_PER_THOUSAND_LB
from assess.modelling import Series, YearAhead
from assess.models.stages import LEGAL, MATURE, RECRUITING, abundance_series, grouped_series
from assess.models.yearly_tables import Columns

MATING_TIME = 0.63  # 15 February, in years from 1 July.
SUBLEGAL_WEIGHTS_LB = (1.65, 2.57)


def by_stage(row: SX) -> SX:
    return repmat(row, 3, 1)


def by_year(column: SX | DM, years: int) -> SX:
    return repmat(SX(column), 1, years)


@dataclass(frozen=True)
class Fates:
    """Shares of the numbers on 1 July."""

    at_fishery: SX  # Alive when the directed fishery opens.
    pot_dead: SX  # Retained, or dead after discarding.
    trawl_dead: SX
    fixed_gear_dead: SX
    at_mating: SX
    at_year_end: SX


def fates(
    *,
    natural_mortality: SX,
    fishery_time: SX,
    pot_f: SX,
    pot_selectivity: SX,
    handling_mortality: SX,
    trawl_f: SX,
    fixed_gear_f: SX,
    trawl_deaths: SX,
    fixed_gear_deaths: SX,
) -> Fates:
    """Rates by year are rows. `*_deaths` is the share of a groundfish gear's catch that dies."""
    years = pot_f.numel()
    at_fishery = exp(-by_stage(fishery_time) * natural_mortality)
    dying = by_year(LEGAL + (1 - LEGAL) * handling_mortality, years)
    pot_dead = at_fishery * pot_selectivity * dying * by_stage(1 - exp(-pot_f))
    at_bycatch = (at_fishery - pot_dead) * exp(
        -by_stage(MATING_TIME - fishery_time) * natural_mortality
    )
    groundfish_f = trawl_f + fixed_gear_f
    caught_per_f = (1 - exp(-groundfish_f)) / groundfish_f
    trawl_dead = at_bycatch * by_stage(caught_per_f * trawl_f * trawl_deaths)
    fixed_gear_dead = at_bycatch * by_stage(caught_per_f * fixed_gear_f * fixed_gear_deaths)
    at_mating = at_bycatch - trawl_dead - fixed_gear_dead
    at_year_end = at_mating * exp(-(1 - MATING_TIME) * natural_mortality)
    return Fates(at_fishery, pot_dead, trawl_dead, fixed_gear_dead, at_mating, at_year_end)


def numbers_by_year(initial: SX, recruits: SX, survival: SX, growth: DM) -> SX:
    """On 1 July of the first year and of each year that has recruits. `growth` is [to, from]."""
    columns = [initial]
    entering = SX(RECRUITING) @ recruits.T
    for year in range(recruits.numel()):
        columns.append(growth @ (columns[-1] * survival[:, year]) + entering[:, year])
    return horzcat(*columns)


def in_tonnes(fate: Fates, numbers: SX, weight_lb: SX, growth: DM) -> YearAhead:
    """What the fates come to, for one year or for a column a year."""
    tonnes = numbers * weight_lb * TONNES_PER_THOUSAND_LB
    return YearAhead(
        mmb=MATURE.T @ (tonnes * fate.at_mating),
        retained=LEGAL.T @ (tonnes * fate.pot_dead),
        discards=(1 - LEGAL).T @ (tonnes * fate.pot_dead),
        bycatch=sum1(tonnes * (fate.trawl_dead + fate.fixed_gear_dead)),
        survivors=growth @ (numbers * fate.at_year_end),
    )


def weights_lb(fishery: Columns, table: str) -> np.ndarray:
    """By stage, in the fishery's years and the next. Legal crab weigh what the landed ones did."""
    known = (fishery["retained_crab"] > 0) & (fishery["retained_lb"] > 0)
    if not known.any():
        raise InputError(f"{table} needs a year with both retained_crab and retained_lb.")
    landed = fishery["retained_lb"][known] / fishery["retained_crab"][known]
    legal = np.full(len(known) + 1, landed.mean())
    legal[:-1][known] = landed
    return np.array([np.full_like(legal, weight) for weight in SUBLEGAL_WEIGHTS_LB] + [legal])


def pulse_series(
    years: range,
    fate: Fates,
    numbers: SX,
    recruits: SX,
    natural_mortality: SX,
    rates: tuple[SX, SX, SX],
    given: Any,
    growth: DM,
) -> list[Series]:
    """All that a fit shows by year. `rates` are F of the pots, the trawls and fixed gear."""
    history, fished = in_tonnes(fate, numbers, given.weight_lb, growth), years[:-1]
    tonnes = numbers * given.weight_lb * TONNES_PER_THOUSAND_LB
    fleets = ("Directed pot", "Groundfish trawl", "Fixed gear")
    removals = {
        "Retained": history.retained,
        "Pot discards": history.discards,
        "Groundfish trawl": sum1(tonnes * fate.trawl_dead),
        "Fixed gear": sum1(tonnes * fate.fixed_gear_dead),
    }
    return [
        Series("mmb", years, history.mmb, projected_from=years[-1]),
        Series("recruitment", years[1:], recruits / 1000),
        *abundance_series(years, numbers / 1000, tonnes),
        Series("natural_mortality", years, natural_mortality),
        *grouped_series("fishing_mortality", fished, dict(zip(fleets, rates, strict=True))),
        *grouped_series("removals", fished, removals),
        Series("retained_catch", fished, given.retained_tonnes),
    ]


def pulse_biology(
    numbers: SX, other_deaths: SX, selectivity: SX, given: Any, growth: DM
) -> dict[str, Any]:
    """The last year, for the rebuilding simulator. `other_deaths` is M with the groundfish F."""
    return {
        "numbers": numbers[:, -1] / 1000,
        "growth": growth,
        "natural_mortality": other_deaths,
        "weight": given.weight_lb[:, -1] * TONNES_PER_MILLION_LB,
        "mature": MATURE,
        "legal": LEGAL,
        "selectivity": selectivity,
        "entry": RECRUITING,
        "fishery_time": given.fishery_time[-1],
        "mmb_time": MATING_TIME,
        "handling_mortality": given.handling_mortality,
    }
