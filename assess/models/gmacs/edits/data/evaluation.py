"""The model's numbers at given values, from which an edit starts its new parameters."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
from casadi import DM, MX, evalf, vertcat

from assess.fitting.tasks import one_at_a_time
from assess.modelling import Symbols
from assess.models.gmacs.edits.edit import Estimates
from assess.models.gmacs.population import Stock
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.time_variation import Values


def evaluated(run: Structure, values: Estimates, quantity: Callable[[Stock], MX]) -> np.ndarray:
    """A vector of the model's. A parameter without a value is at the control file's start."""
    with one_at_a_time:
        parameters = {
            entry.parameter.name: MX(
                DM([values.get(n, entry.start) for n in entry.parameter.names])
            )
            for entry in run.parameters.entries
        }
        given = SimpleNamespace(
            fishing=MX(1),
            handling_mortality=MX(DM(np.nan_to_num(run.handling_mortality))),
            mortality_by_size=MX.ones(run.inputs.data.classes),
        )
        stock = Stock(Values(run, Symbols(SimpleNamespace(**parameters), given, {})))
        return evalf(quantity(stock)).full().ravel()


def numbers_in(run: Structure, values: Estimates, year: int) -> np.ndarray:
    """[sex, group, class], at the start of a year. A group is a maturity or a shell condition."""
    data = run.inputs.data

    def cells(stock: Stock) -> MX:
        groups = (each.numbers(1, group) for each in stock.sexes for group in each.seasons.groups)
        return vertcat(*(numbers[:, year - data.first_year] for numbers in groups))

    return evaluated(run, values, cells).reshape(data.sexes, -1, data.classes)
