"""What the model expects of each catch, index and composition."""

import numpy as np
from casadi import DM, MX, exp, log, log1p, sparsify, sum1, sum2, vertcat

from assess.modelling.likelihoods import log_sd
from assess.modelling.special import HALF_LOG_TWO_PI
from assess.models.gmacs.codes import Catch, Maturity, Sex, Units
from assess.models.gmacs.matrices import in_order, proportions, times_row
from assess.models.gmacs.population import SexHistory, Stock
from assess.models.gmacs.series import (
    Part,
    Rows,
    Samples,
    Series,
    group_places,
    is_fitted_catch,
    is_fitted_sample,
    keys_of,
    select,
)

RETAINED_INDEX = 2  # The type of an index of the crab that a fleet keeps.
AS_CATCH = 1  # The type of a composition that is predicted as a catch, not as a survey.
LEAST_DISCARDED = 1e-8


def _sexes(stock: Stock, code: int) -> list[SexHistory]:
    return stock.sexes if code == Sex.ALL else [stock.sexes[code - 1]]


def _sampled_share(
    history: SexHistory, fleet: int, part: int, columns: list[int], least_discarded: float = 0.0
) -> MX:
    """Selectivity, times the share that is retained or discarded if the sample is of those."""
    stock, key = history.stock, (history.sex, fleet)
    selectivity = stock.selectivity[key].in_years(columns)
    if part == Catch.RETAINED:
        return selectivity * stock.retention[key].in_years(columns)
    if part == Catch.DISCARDED:
        return selectivity * (1 + least_discarded - stock.retention[key].in_years(columns))
    return selectivity


def catch(stock: Stock, series: Series) -> tuple[MX, MX]:
    """The predicted catches, and the term of the rows that have no catch to compare with.

    Such a row compares its F with its effort, if it has any. Otherwise, and outside the model's
    years, it only adds its constant.
    """
    inside = is_fitted_catch(stock.data, series.rows)
    rows = select(series.rows, inside)
    constant_only = ~inside & ~np.isnan(series.rows["observed"])
    constant_only[inside] = rows["observed"] == 0
    unshown = np.sum(HALF_LOG_TWO_PI + np.log(log_sd(series.rows["cv"][constant_only])))
    if not inside.any():
        return MX(0, 1), MX(unshown)
    caught, rates = [], []
    kinds = keys_of(rows, "season", "fleet", "sex", "type", "units")
    for (season, fleet, sex, part, units), places in group_places(kinds).items():
        columns = stock.structure.columns(rows["year"][places])
        total, per_f = 0, 0
        for history in _sexes(stock, sex):
            exposed = history.exposed(season, units == Units.BIOMASS)[:, columns]
            of_sex = sum1(exposed * _sampled_share(history, fleet - 1, part, columns))
            total += history.gears[fleet - 1].rates[season][0, columns] * of_sex
            per_f += of_sex
        caught.append((places, total))
        rates.append((places, total / per_f))
    return in_order(caught).T, unshown + _effort_term(rows, in_order(rates))


def _effort_term(rows: Rows, rates: MX) -> MX:
    """F per unit of effort should be as in the years that have both a catch and an effort."""
    has_effort = rows["effort"] > 0
    from_effort = np.flatnonzero(has_effort & (rows["observed"] == 0))
    both = np.flatnonzero(has_effort & (rows["observed"] > 0))
    if not len(from_effort):
        return MX(0)

    def log_f_per_effort(places: np.ndarray) -> MX:
        return log(rates[0, places.tolist()] / DM(rows["effort"][places]).T)

    usual = sum2(log_f_per_effort(both)) / len(both) if len(both) else 0
    residuals = (usual - log_f_per_effort(from_effort)) / DM(log_sd(rows["cv"][from_effort])).T
    return sum2(residuals**2) / 2


def index(stock: Stock, series: Series) -> tuple[MX, MX]:
    """The predicted index, and the variance that its added CV brings."""
    structure, values = stock.structure, stock.values
    rows = select(series.rows, is_fitted_sample(stock.data, series.rows))
    part = Catch.RETAINED if stock.data.index_types[series.number] == RETAINED_INDEX else Catch.ALL
    catchability = values.by_year(structure.parameters.catchability[series.number])
    pieces = []
    kinds = keys_of(rows, "season", "fleet", "sex", "maturity", "units")
    for (season, fleet, sex, maturity, units), places in group_places(kinds).items():
        (history,), columns = _sexes(stock, sex), structure.columns(rows["year"][places])
        crab = _surveyed(history, season, maturity, units == Units.BIOMASS)[:, columns]
        if (timing := rows["timing"][places]).any():
            # Gmacs gives immature crab the Z of mature ones here.
            total_mortality = history.seasons.total_mortality(0, season, season)[:, columns]
            crab *= exp(-times_row(total_mortality, DM(timing)))
        available = sum1(crab * _sampled_share(history, fleet - 1, part, columns))
        pieces.append((places, catchability[0, columns] * available))
    added_cvs = vertcat(*(values[each.base] for each in structure.parameters.added_cv))
    return in_order(pieces).T, log1p(added_cvs[(rows["catchability"] - 1).tolist(), 0] ** 2)


def _surveyed(history: SexHistory, season: int, maturity: int, in_weight: bool) -> MX:
    if history.data.maturities == 1:
        crab = history.mature(season) if maturity == Maturity.MATURE else history.all_groups(season)
        return crab * history.weights[0] if in_weight else crab
    stages = [maturity - 1] if maturity else [0, 1]
    if in_weight:
        return sum(history.numbers(season, stage) * history.weights[stage] for stage in stages)
    return sum(history.numbers(season, stage) for stage in stages)


def composition(stock: Stock, samples: Samples) -> MX:
    """[cell, sample]. Spliced parts are joined before they are scaled to sum to 1."""
    fitted = is_fitted_sample(stock.data, samples.rows)
    return proportions(vertcat(*(_part(stock, part, fitted) for part in samples.parts)))


def _part(stock: Stock, part: Part, fitted: np.ndarray) -> MX:
    structure, data, rows = stock.structure, stock.data, select(part.rows, fitted)
    options = stock.control.compositions[part.number]
    pieces = []
    kinds = keys_of(rows, "season", "fleet", "sex", "type", "maturity", "shell")
    for (season, fleet, sex, kept, maturity, shell), places in group_places(kinds).items():
        (history,), columns = _sexes(stock, sex), structure.columns(rows["year"][places])
        crab = _sampled_group(history, season, maturity, shell)[:, columns]
        crab = crab * _sampled_share(history, fleet - 1, kept, columns, LEAST_DISCARDED)
        if options.prediction == AS_CATCH:
            crab *= history.dying_share(season, 0)[:, columns]
        if options.catchability_of:
            catchability = structure.parameters.catchability[options.catchability_of - 1]
            crab = times_row(crab, stock.values.by_year(catchability)[0, columns])
        pieces.append((places, crab))
    width = part.values.shape[1]
    if width == data.classes:
        return in_order(pieces)
    # The larger classes all count in the series' last.
    folding = np.eye(width)[np.minimum(np.arange(data.classes), width - 1)].T
    return sparsify(DM(folding)) @ in_order(pieces)


def _sampled_group(history: SexHistory, season: int, maturity: int, shell: int) -> MX:
    """A code of 0, or one for a division that the model lacks, takes all crab."""
    if history.data.maturities == 2 and maturity > 0:
        return history.numbers(season, maturity - 1)
    if history.data.maturities == 1 and history.data.shells == 2 and shell > 0:
        return history.numbers(season, shell - 1)
    return history.all_groups(season)
