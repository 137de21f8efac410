"""The F of each path in one year: under the control rule, or for a catch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assess.data.errors import Unavailable
from assess.modelling.control_rule import where_zero
from assess.modelling.forward import MOST_F, ForwardModel, Year

# A catch is not pursued beyond the larger of these. An F of 3 takes 95% of fully selected crab.
HARDEST_F = 3.0
HARDEST_MULTIPLE_OF_F_MSY = 2.0


def with_limits(model: ForwardModel) -> ForwardModel:
    """The model, or Unavailable if it has no B_MSY and F_MSY to steer by."""
    points = model.points
    if not (points.b_msy and points.f_msy):
        raise Unavailable(f"This needs B_MSY and F_MSY. {points.note}")
    if points.f_msy > MOST_F:
        raise Unavailable(f"F_MSY is {points.f_msy:.3g}, and no F above {MOST_F:g} is projected.")
    return model


@dataclass(frozen=True, eq=False)
class Fishery:
    """Each path's limits, by its own model's B_MSY and F_MSY."""

    year: Year

    @cached_property
    def b_msy(self) -> np.ndarray:
        return self.year.for_each_path([model.points.b_msy for model in self.year.models])

    @cached_property
    def f_msy(self) -> np.ndarray:
        return self.year.for_each_path([model.points.f_msy for model in self.year.models])

    @cached_property
    def f_ofl(self) -> np.ndarray:
        def status_at(share: np.ndarray) -> np.ndarray:
            return self.year.outcome("mmb", share * self.f_msy) / self.b_msy

        return self.f_msy * self.year.models[0].rule.share(status_at, self.year.paths)

    @cached_property
    def hardest_f(self) -> np.ndarray:
        return np.clip(HARDEST_MULTIPLE_OF_F_MSY * self.f_msy, HARDEST_F, MOST_F)

    def f_taking(self, outcome: str, amount: np.ndarray | float) -> np.ndarray:
        """The F at which `catch` or `retained` is so much. Bycatch alone may be more."""
        return where_zero(lambda f: self.year.outcome(outcome, f) - amount, self.hardest_f)
