"""What the Norton Sound model predicts of its observations, and its penalties."""

from typing import Any

import numpy as np
from casadi import (
    SX,
    diag,
    diff,
    exp,
    fmax,
    fmin,
    horzcat,
    if_else,
    log,
    repmat,
    sum1,
    sumsqr,
    vertcat,
)

from assess.modelling import Equations, Penalty, Symbols
from assess.modelling.curves import with_moulting
from assess.models.nsrkc_2017.dynamics import Population, Schedules, population, schedules
from assess.models.nsrkc_2017.inputs import Structure
from assess.models.nsrkc_2017.report import report
from assess.models.nsrkc_2017.sources import OFFSET
from assess.models.stages import in_years, proportions

VARIANCE_WITHOUT_CPUE = float(np.log(2))  # That of a CV of 1.


def equations(structure: Structure, symbols: Symbols) -> Equations:
    p, given, observed_in = symbols.parameters, symbols.given, dict(structure.source_years)
    by_length = schedules(structure, p, given)
    stock = population(structure, p, given, by_length)

    def seen(source: str, by_year: SX) -> SX:
        return in_years(by_year, structure.years[0], observed_in[source])

    def by_shell(new: SX, old: SX, selectivity: SX) -> SX:
        return vertcat(diag(selectivity) @ new, diag(selectivity) @ old)

    summer_legal = by_length.summer * given.legal
    in_survey = _share_in_survey(given, by_length, stock)
    surveyed = vertcat(stock.new_july * in_survey, stock.old_july * in_survey)
    retainable = by_shell(stock.new_july, stock.old_july, summer_legal)
    mid_season = fmax(sum1(retainable) - given.summer_catch.T / 2, OFFSET)
    sampled = {
        "trawl_composition": surveyed,
        "pot_composition": by_shell(stock.new_february, stock.old_february, by_length.winter),
        "retained_composition": retainable,
        "discard_composition": by_shell(
            stock.new_july, stock.old_july, by_length.summer - summer_legal
        ),
    }
    predicted = {source: proportions(seen(source, crab)) for source, crab in sampled.items()}
    early_q, late_q = exp(p.log_cpue_catchability[0]), exp(p.log_cpue_catchability[1])
    predicted |= {
        "trawl_index": seen("trawl_index", sum1(surveyed)).T
        * if_else(
            given.is_early_survey, p.early_trawl_catchability, given.later_trawl_catchability
        ),
        "fishery_index": seen("fishery_index", mid_season).T
        * if_else(given.is_early_cpue, early_q, late_q),
        "tag_composition": _recaptures(structure, by_length),
    }
    return Equations(
        predicted,
        _penalties(structure, p, given),
        report(structure, p, given, by_length, stock),
        extra_variance={"fishery_index": p.cpue_extra_variance},
    )


def _share_in_survey(given: Any, by_length: Schedules, stock: Population) -> SX:
    """Of the crab of 1 July, those that live to the trawl survey and are selected by it."""
    survey, fishery = given.survey_midpoint.T, given.summer_time.T
    caught = (by_length.summer * given.legal) @ (given.catch_fraction_before.T * stock.summer_rate)
    escaped = fmax(0, exp(-by_length.mortality @ fmin(survey, fishery)) - caught)
    survival = exp(-by_length.mortality @ fmax(survey - fishery, 0))
    return escaped * survival * repmat(by_length.trawl, 1, survey.numel())


def _recaptures(structure: Structure, by_length: Schedules) -> SX:
    transition = with_moulting(by_length.growth, by_length.moult)
    after = [SX.eye(len(structure.bins))]
    for _ in range(max((years for years, _ in structure.tag_samples), default=0)):
        after.append(transition @ after[-1])
    caught = [
        after[years][:, release] * by_length.summer for years, release in structure.tag_samples
    ]
    return proportions(horzcat(*caught)) if caught else SX()


def _penalties(structure: Structure, p: Any, given: Any) -> list[Penalty]:
    def normal(deviations: SX) -> SX:
        return 0.5 * sumsqr(deviations / given.recruitment_sd)

    # The author's program scores a year without CPUE as a perfect fit at a CV of 1.
    unobserved = 0.5 * given.years_without_cpue * log(VARIANCE_WITHOUT_CPUE + p.cpue_extra_variance)
    penalties = [
        Penalty("years_without_cpue", "Years without CPUE", unobserved),
        Penalty(
            "recruitment_deviations", "Recruitment deviations", normal(p.log_recruitment_deviation)
        ),
    ]
    names = ("moult", "trawl_selectivity", "fishery_selectivity")
    if free_curves := [getattr(p, name) for name in names if hasattr(p, name)]:
        roughness = sum(sumsqr(diff(log(curve), 2)) for curve in free_curves)
        penalties.append(Penalty("smoothness", "Smoothness", given.smoothness_weight * roughness))
    if structure.moulting == "random_walk":
        steps = vertcat(p.moult_slope_step, p.moult_midpoint_step)
        penalties.append(Penalty("moult_walk", "Moulting walk", normal(steps)))
    return penalties
