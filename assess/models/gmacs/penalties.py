"""The penalties of the control file, by Gmacs's numbers."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from casadi import MX, log, reshape, sum1, sum2, sumsqr, vertcat

from assess.modelling import Penalty
from assess.models.fished_years import UNKNOWN_CATCH_SD
from assess.models.gmacs.fishing import log_rates
from assess.models.gmacs.inputs.control import SPLINES, CurveForm
from assess.models.gmacs.matrices import differences, normal_terms
from assess.models.gmacs.parameters import LEAST_F, RECRUITMENT_DEVIATION, fishing_names
from assess.models.gmacs.population import Stock

Term: TypeAlias = MX | float


def _f_deviations(stock: Stock, fleet: int, sex: int) -> MX:
    return stock.values[fishing_names(stock.structure.names.fleets[fleet], female=sex == 1)[1].id]


def _mean_f_deviation(stock: Stock) -> Term:
    total = 0.0
    for fleet, weights in enumerate(stock.control.emphasis.f_deviations):
        for sex in range(stock.data.sexes):
            deviations = _f_deviations(stock, fleet, sex)
            total += weights[sex] * (sum1(deviations) / deviations.numel()) ** 2
    return total


def _mean_f(stock: Stock) -> Term:
    """Holds each season's mean F, closed years included, near the fleet's starting value."""
    total = 0.0
    for history in stock.sexes:
        for fleet, gear in history.gears.items():
            options = stock.control.fishing[fleet]
            start = options.female_ratio_start + LEAST_F if history.sex else options.start
            for rates in gear.rates.values() if start > 0 else ():
                mean = sum2(rates) / len(stock.data.years)
                total += normal_terms(log(mean / start), options.penalty_sd)
    return total


def _smooth_recruitment(stock: Stock) -> Term:
    if stock.structure.parameters.by_name[RECRUITMENT_DEVIATION].parameter.fixed:
        return 0.0
    return normal_terms(differences(stock.recruitment.deviations), 1)


def _mean_sex_ratio(stock: Stock) -> Term:
    if stock.data.sexes == 1:
        return 0.0
    males, females = map(sum1, stock.recruitment.numbers)
    return log(females / males) ** 2


def _smooth_curves(stock: Stock) -> Term:
    """Of the curves that have a parameter for each class, and of splines."""
    control, total = stock.control, 0.0
    kinds = (control.selectivity, stock.own_selectivity), (control.retention, stock.own_retention)
    for options, curves in kinds:
        for (sex, fleet), curve in curves.items():
            if options[fleet].by_sex[sex].form in (CurveForm.BY_CLASS, *SPLINES):
                total += normal_terms(differences(log(curve.by_period)), 1)
    return total


def _smooth_initial_numbers(stock: Stock) -> Term:
    return normal_terms(differences(reshape(stock.initial_parameters, stock.data.classes, -1)), 1)


def _squared_f_deviations(stock: Stock, sex: int) -> Term:
    if sex >= stock.data.sexes:
        return 0.0
    weights = stock.control.emphasis.f_deviations[:, 2 + sex]
    return sum(w * sumsqr(_f_deviations(stock, fleet, sex)) for fleet, w in enumerate(weights))


def _yearly_deviations(stock: Stock) -> Term:
    # Gmacs holds these SDs in single precision.
    sds = stock.structure.parameters.deviation_sds
    return sum(normal_terms(stock.values[name], float(np.float32(sd))) for name, sd in sds.items())


# The others are unused, or are 0 for the forms of molting that are modeled.
PENALTIES: dict[int, tuple[str, Callable[[Stock], Term]]] = {
    1: ("Mean of the F deviations", _mean_f_deviation),
    2: ("Mean F", _mean_f),
    6: ("Smoothness of recruitment", _smooth_recruitment),
    7: ("Mean sex ratio of recruits", _mean_sex_ratio),
    9: ("Smoothness of selectivity", _smooth_curves),
    10: ("Smoothness of the initial numbers", _smooth_initial_numbers),
    11: ("F deviations", lambda stock: _squared_f_deviations(stock, 0)),
    12: ("Female F deviations", lambda stock: _squared_f_deviations(stock, 1)),
    13: ("Yearly deviations", _yearly_deviations),
}


def penalties(stock: Stock) -> list[Penalty]:
    found = []
    for number, (label, term) in PENALTIES.items():
        if weight := stock.control.emphasis.penalties[number - 1]:
            value = MX(weight * term(stock))
            if not value.is_zero():
                found.append(Penalty(f"penalty_{number}", f"Penalty: {label}", value))
    return found + _unknown_catches(stock)


def _unknown_catches(stock: Stock) -> list[Penalty]:
    """Holds an F whose catch a what-if leaves out near that of the nearest year with one."""
    departures = []
    for fleet, unknown in enumerate(stock.structure.unknown_catches):
        if not unknown:
            continue
        slots, log_f = stock.structure.slots[fleet], log_rates(stock.values, fleet, 0)
        known = [slot for slot in slots if slot not in unknown]
        for year, season in unknown:
            anchor = np.log(stock.control.fishing[fleet].start + LEAST_F)
            if known:
                distances = [abs(other - year) for other, _ in known]
                anchor = log_f[slots.index(known[np.argmin(distances)])]
            departures.append(log_f[slots.index((year, season))] - anchor)
    if not departures:
        return []
    value = sumsqr(vertcat(*departures) / UNKNOWN_CATCH_SD) / 2
    return [Penalty("unknown_catch", "F where the catch is not known", value)]
