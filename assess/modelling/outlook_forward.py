"""The forward model of a model with an Outlook: its year ahead, as matrices."""

from collections.abc import Hashable

import casadi
import numpy as np
from casadi import SX

from assess.modelling.compiled import Compiled
from assess.modelling.control_rule import ControlRule
from assess.modelling.equations import Outlook
from assess.modelling.forward import RATES, Crab, ForwardModel, in_span
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.results.records import ReferencePoints


def forward_model(
    evaluator: GraphEvaluator,
    parameters: np.ndarray,
    points: ReferencePoints,
    mmb_per_recruit: float,
) -> ForwardModel:
    """`mmb_per_recruit` is that without directed fishing."""
    outlook = evaluator.graph.report.outlook
    assert outlook is not None
    years = _year_function(evaluator, outlook)
    by_rate = [years(parameters, evaluator.given, f) for f in RATES]
    entry = by_rate[0]["entry"].T
    per_million = entry.sum()  # A model counts its crab in a unit of its own.
    values = evaluator.outcome(parameters)
    recruit_years, recruit_rows = np.array(evaluator.rows_by_year("recruitment")).T
    assert points.b_msy_years
    in_b_msy = in_span(recruit_years, points.b_msy_years)
    past_years, past_numbers = _past_numbers(evaluator, values, entry.size)
    # The year's recruits enter at its end, so they add nothing to its outcomes.
    outcomes = [np.pad(year["outcomes"].T, ((0, 1), (0, 0))) for year in by_rate]
    return ForwardModel(
        points=points,
        rule=ControlRule(),
        numbers=by_rate[0]["numbers"].ravel() / per_million,
        step=np.array([np.vstack([year["step"].T, entry / per_million]) for year in by_rate]),
        outcomes=per_million * np.array(outcomes),
        recruit_years=recruit_years,
        recruits=values[recruit_rows, None],
        past_years=past_years,
        past_numbers=past_numbers,
        unfished_mmb=mmb_per_recruit * values[recruit_rows[in_b_msy]].mean(),
        crab=_crab(evaluator, parameters, entry.size),
    )


def _year_function(evaluator: GraphEvaluator, outlook: Outlook) -> Compiled:
    """The year's matrices, of the parameters, the inputs and F."""
    f, numbers = SX.sym("F"), SX.sym("numbers", outlook.numbers.numel())
    ahead = outlook.year_ahead(numbers, f)
    catch = ahead.retained + ahead.discards + ahead.bycatch
    ofl, ofl_retained = catch, ahead.retained
    if outlook.projection:
        # The OFL's own formula is stated only for the coming year, whose ratio holds in later ones.
        stated, stepped = outlook.projection(f), outlook.year_ahead(outlook.numbers, f)
        ofl_retained *= _ratio(stated.retained, stepped.retained)
        ofl *= _ratio(
            stated.retained + stated.discards + stated.bycatch,
            stepped.retained + stepped.discards + stepped.bycatch,
        )
    outcomes = casadi.vertcat(ahead.mmb, catch, ahead.retained, ofl, ofl_retained)
    linear = {"outcomes": outcomes, "step": ahead.survivors}
    matrices: dict[Hashable, SX] = {
        name: casadi.substitute(casadi.jacobian(value, numbers), numbers, outlook.numbers)
        for name, value in linear.items()
    }
    matrices |= {"numbers": outlook.numbers, "entry": outlook.entry}
    return evaluator.graph.kept("yearly step", matrices, f)


def _ratio(stated: SX, stepped: SX) -> SX:
    return casadi.if_else(stepped > 0, stated / stepped, 1)


def _past_numbers(
    evaluator: GraphEvaluator, values: np.ndarray, cells: int
) -> tuple[np.ndarray, np.ndarray]:
    """The years and their numbers. There are none unless the model reports each of its classes."""
    by_class = [each for each in evaluator.graph.report.series if each.quantity == "numbers"]
    if len(by_class) != cells:
        return np.empty(0, int), np.empty((0, cells))
    rows = [row for _, row in evaluator.rows_by_year("numbers")]
    return np.array(by_class[0].years), values[rows].reshape(cells, -1).T


def _crab(evaluator: GraphEvaluator, parameters: np.ndarray, cells: int) -> Crab | None:
    biology = evaluator.graph.biology(parameters, evaluator.given)
    sizes = evaluator.graph.report.sizes
    if ("biology", "weight") not in biology or len(sizes) != cells:
        return None
    return Crab(
        is_female=np.zeros(cells, bool),
        size_mm=np.array(sizes, float),
        mature=biology["biology", "mature"].ravel(),
        legal=biology["biology", "legal"].ravel(),
        old_shell=np.zeros(cells),
        tonnes_per_million=biology["biology", "weight"].ravel(),
    )
