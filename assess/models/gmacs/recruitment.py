"""Recruitment: how many crab join each year, of which sex, and at what sizes."""

import numpy as np
from casadi import DM, MX, densify, exp, log, sum1, sumsqr, vertcat

from assess.models.gmacs.fishing import placement
from assess.models.gmacs.growth import gamma_masses
from assess.models.gmacs.inputs.control import General, Start
from assess.models.gmacs.matrices import logistic, normal_terms, proportions
from assess.models.gmacs.parameters import RECRUITMENT_DEVIATION, SEX_RATIO
from assess.models.gmacs.time_variation import Values

SEX_RATIO_SD = 2
HOLDS_THE_MEAN_AT_ZERO = 1e4


class Recruitment:
    """Vectors by year are columns, without the year after the last."""

    def __init__(self, values: Values) -> None:
        self._values, structure = values, values.structure
        self._data, self._general = structure.inputs.data, structure.inputs.control.general
        years = [(year, 0) for year in self._data.years]
        spread = placement(years, [(year, 0) for year in structure.parameters.recruitment_years])
        self.deviations = densify(spread @ values[RECRUITMENT_DEVIATION])

        self._sex_ratio_varies = not structure.parameters.by_name[SEX_RATIO].parameter.fixed
        self._logits = values[SEX_RATIO]
        if self._sex_ratio_varies:
            self._logits = self._logits - sum1(self._logits) / self._logits.numel()
        male_share = logistic(densify(spread @ self._logits))
        self.shares = (
            [male_share, 1 - male_share] if self._data.sexes == 2 else [MX.ones(len(years))]
        )

        mean = structure.parameters.mean_recruitment
        log_mean = values[mean.base]
        if self._general.start == Start.UNFISHED:
            log_mean = values["log_unfished_recruitment"]
        elif mean.coefficients:
            log_mean = log_mean + values.log_factor(mean)[0, :-1].T
        both_sexes = self._data.sexes * exp(log_mean + self.deviations)
        self.numbers = [both_sexes * share for share in self.shares]
        self.sizes = [self._sizes(sex) for sex in range(self._data.sexes)]

    def _sizes(self, sex: int) -> MX:
        """The share of a sex's recruits that enters each class."""
        values, data = self._values, self._data
        mean, scale = values["recruit_mean_size"], values["recruit_size_scale"]
        if sex == 1:
            mean = mean * exp(values["log_female_recruit_size_ratio"])
            scale = scale * exp(values["log_female_recruit_scale_ratio"])
        receiving = values.structure.inputs.control.last_recruit_class[sex]
        edges = data.size_breaks
        if receiving == 1:
            mass = MX(1)
        elif self._general.tanner_recruit_sizes:
            beyond = DM(data.midpoints - data.midpoints[0] + (edges[1] - edges[0]) / 2)
            density = exp((mean / scale**2 - 1) * log(beyond) - beyond / scale)
            mass = vertcat(density[: receiving - 1], sum1(density[receiving - 1 :]))
        else:
            same_shape = np.zeros(receiving, int)
            lower, upper = edges[:receiving], edges[1 : receiving + 1]
            mass = gamma_masses(mean / scale, scale, same_shape, lower, upper)
        return vertcat(proportions(mass), MX.zeros(data.classes - receiving))

    def residual_term(self) -> MX:
        values, deviations = self._values, self.deviations + self._values.given.residual_offset
        sd, autocorrelation = (
            exp(values["log_recruitment_sd"]),
            values["recruitment_autocorrelation"],
        )
        expected = autocorrelation * vertcat(0, deviations[:-1])
        return normal_terms(deviations - expected + values.given.bias_correction * sd**2 / 2, sd)

    def sex_ratio_term(self) -> MX | None:
        """With what keeps the mean logit, which has no effect, at 0. That part ends at 0."""
        if not self._sex_ratio_varies:
            return None
        mean = sum1(self._values[SEX_RATIO]) / self._logits.numel()
        return normal_terms(self._logits, SEX_RATIO_SD) + HOLDS_THE_MEAN_AT_ZERO * sumsqr(mean)


def bias_correction(general: General, year: int) -> float:
    """The share of σ²/2 that the control file asks to correct for in a year."""
    begins, is_whole, falls, has_ended = general.bias_ramp
    if year <= begins:
        return 0.0
    if year < is_whole:
        return (year - begins) / (is_whole - begins)
    if year <= falls:
        return 1.0
    if year < has_ended:
        return (has_ended - year) / (has_ended - falls)
    return 0.0
