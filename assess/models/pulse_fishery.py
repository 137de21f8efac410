"""Three-stage dynamics in which each fishery is a pulse, in thousands of crab and of pounds.

Matrices have a row a stage and a column a year. Everything that happens to a crab within a year
is a share of the numbers on 1 July, so all years are computed at once and only growth needs a loop.
"""

from dataclasses import dataclass

from casadi import DM, SX, exp, horzcat, repmat, sum1

from assess.modelling import YearAhead
from assess.models.stages import LEGAL, MATURE, RECRUITING
from assess.units import TONNES_PER_THOUSAND_LB

MATING_TIME = 0.63  # 15 February, in years from 1 July.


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
