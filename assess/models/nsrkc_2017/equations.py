"""What the Norton Sound model predicts of its observations, and its penalties."""

from types import SimpleNamespace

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
from assess.models.stages import proportions

VARIANCE_WITHOUT_CPUE = float(np.log(2))  # That of a CV of 1.


def equations(structure: Structure, symbols: Symbols) -> Equations:
    parameters, given, observed = symbols.parameters, symbols.given, structure.observed
    by_length = schedules(structure, parameters, given)
    stock = population(structure, parameters, given, by_length)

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
    trawl_catchability = if_else(
        given.is_early_survey, parameters.early_trawl_catchability, given.later_trawl_catchability
    )
    early, late = exp(parameters.log_cpue_catchability[0]), exp(parameters.log_cpue_catchability[1])
    cpue_catchability = if_else(given.is_early_cpue, early, late)
    predicted = observed.compositions(sampled) | {
        "trawl_index": observed.total("trawl_index", surveyed) * trawl_catchability,
        "fishery_index": observed.total("fishery_index", mid_season) * cpue_catchability,
        "tag_composition": _recaptures(structure, by_length),
    }
    return Equations(
        predicted,
        _penalties(structure, parameters, given),
        report(structure, parameters, given, by_length, stock),
        extra_variance={"fishery_index": parameters.cpue_extra_variance},
    )


def _share_in_survey(given: SimpleNamespace, by_length: Schedules, stock: Population) -> SX:
    """The share of the crab of 1 July that live to the trawl survey and are selected by it."""
    survey, fishery = given.survey_midpoint.T, given.summer_time.T
    caught = (by_length.summer * given.legal) @ (given.catch_fraction_before.T * stock.summer_rate)
    escaped = fmax(0, exp(-by_length.mortality @ fmin(survey, fishery)) - caught)
    survival = exp(-by_length.mortality @ fmax(survey - fishery, 0))
    return escaped * survival * repmat(by_length.trawl, 1, survey.numel())


def _recaptures(structure: Structure, by_length: Schedules) -> SX:
    """The proportions at length in which each sample of tags is recovered."""
    transition = with_moulting(by_length.growth, by_length.molt)
    after = [SX.eye(len(structure.bins))]
    for _ in range(max((years for years, _ in structure.tag_samples), default=0)):
        after.append(transition @ after[-1])
    caught = [
        after[years][:, release] * by_length.summer for years, release in structure.tag_samples
    ]
    return proportions(horzcat(*caught)) if caught else SX()


def _penalties(
    structure: Structure, parameters: SimpleNamespace, given: SimpleNamespace
) -> list[Penalty]:
    def normal(deviations: SX) -> SX:
        return 0.5 * sumsqr(deviations / given.recruitment_sd)

    # The author's program scores a year without CPUE as a perfect fit at a CV of 1.
    variance = VARIANCE_WITHOUT_CPUE + parameters.cpue_extra_variance
    unobserved = 0.5 * given.years_without_cpue * log(variance)
    recruitment = normal(parameters.log_recruitment_deviation)
    penalties = [
        Penalty("years_without_cpue", "Years without CPUE", unobserved),
        Penalty("recruitment_deviations", "Recruitment deviations", recruitment),
    ]
    names = ("moult", "trawl_selectivity", "fishery_selectivity")
    if free_curves := [getattr(parameters, name) for name in names if hasattr(parameters, name)]:
        roughness = sum(sumsqr(diff(log(curve), 2)) for curve in free_curves)
        penalties.append(Penalty("smoothness", "Smoothness", given.smoothness_weight * roughness))
    if structure.molting == "random_walk":
        steps = vertcat(parameters.moult_slope_step, parameters.moult_midpoint_step)
        penalties.append(Penalty("moult_walk", "Molting walk", normal(steps)))
    return penalties
