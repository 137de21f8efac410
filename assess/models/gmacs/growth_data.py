"""What the model expects of tag recoveries and of molt increments."""

import numpy as np
from casadi import DM, MX, densify, diag, fmax, horzcat, log, sum1, sumsqr

from assess.modelling.special import HALF_LOG_TWO_PI, log_gamma
from assess.models.gmacs.growth import SexGrowth
from assess.models.gmacs.inputs.control import Increment
from assess.models.gmacs.matrices import in_order, proportions
from assess.models.gmacs.population import Stock
from assess.models.gmacs.series import TagSamples, group_places, keys_of

NORMAL_INCREMENTS = 1  # Types of growth data.
GAMMA_INCREMENTS = 4
LEAST_SHAPE = 1e-4
SHAPE_PENALTY = 0.01


def tag_recoveries(stock: Stock, tags: TagSamples) -> MX:
    """[class at recapture, sample]. Gmacs takes the molting of the first year throughout."""
    growth, rows = stock.sexes[tags.sex].growth, tags.rows
    molting, classes = growth.by_year[0].molting, stock.data.classes
    pieces = []
    for (period, fleet), places in group_places(keys_of(rows, "period", "fleet")).items():
        transition = growth.matrices[min(period, len(growth.matrices)) - 1]
        if molting is not None:
            transition = transition @ diag(molting) + diag(1 - molting)
        liberty = rows["years_at_liberty"][places]
        powers = [transition]
        while len(powers) < liberty.max():
            powers.append(transition @ powers[-1])
        released = (liberty - 1) * classes + rows["release_class"][places] - 1
        recapture = stock.structure.columns(rows["year"][places])
        selectivity = stock.selectivity[tags.sex, fleet - 1].in_years(recapture)
        pieces.append((places, densify(horzcat(*powers))[:, released.tolist()] * selectivity))
    return proportions(in_order(pieces))


def increment_term(stock: Stock) -> MX | None:
    """The likelihood of the molt increments, under the first period's growth."""
    data = stock.data
    is_normal = data.growth_type == NORMAL_INCREMENTS
    if is_normal and stock.control.growth[0].increment != Increment.LINEAR:
        return None
    if not (len(data.growth) and (is_normal or data.growth_type == GAMMA_INCREMENTS)):
        return None
    total = MX(0)
    for history in stock.sexes:
        size_before, _, observed, cv = data.growth[data.growth[:, 1] == history.sex + 1].T
        if not len(observed):
            continue
        growth = history.growth
        if stock.control.general.females_grow_as_males:  # That copies only the males' matrix.
            growth = SexGrowth(stock.values, history.sex, may_copy_males=False)
        mean, scale = growth.increment(0, DM(size_before))
        if is_normal:
            constant = np.sum(HALF_LOG_TWO_PI + np.log(cv))
            total += constant + sumsqr(log(observed / mean) / cv) / 2
        else:
            total += _gamma_terms(DM(observed), mean / scale, scale)
    return total


def _gamma_terms(observed: DM, shape: MX, scale: MX) -> MX:
    """A shape that would not be positive is bent to stay so, at a cost."""
    short = fmax(LEAST_SHAPE - shape, 0)
    shape = fmax(shape, LEAST_SHAPE) / (1 + short / LEAST_SHAPE)
    log_density = (
        (shape - 1) * log(observed) - observed / scale - log_gamma(shape) - shape * log(scale)
    )
    return SHAPE_PENALTY * sumsqr(short) - sum1(log_density)
