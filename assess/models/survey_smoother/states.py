"""The smoother with its yearly states as parameters, so that a profile of the OFL can move them.

    states = smoothed mean + L deviates,  with L L' their covariance given the surveys and sigma

The deviates are standard normal, so at 0 this is the usual fit, with the usual objective.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import Unavailable
from assess.modelling import Parameter, Problem
from assess.modelling.evaluator import Differentiated, Fits, HeadlineName, Term
from assess.models.survey_smoother import kalman
from assess.models.survey_smoother.evaluator import DIFFERENCE_STEP, SmootherEvaluator
from assess.models.survey_smoother.inputs import prepare
from assess.models.survey_smoother.stock import Stock
from assess.settings import Settings


def prepare_with_states(dataset: Dataset, settings: Settings) -> Problem:
    problem = prepare(dataset, settings)
    years = np.arange(problem.first_year, problem.last_year + 1)
    deviates = Parameter("state_deviate", "Deviate of the state,", 0.0, years=years)
    return replace(problem, parameters=[*problem.parameters, deviates])


class StatesEvaluator(SmootherEvaluator):
    """Its parameters are ln sigma, M and the deviates."""

    def objective(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = super().objective(parameters[:2])
        deviates = parameters[2:]
        return value + float(deviates @ deviates) / 2, np.concatenate([gradient, deviates])

    def hessian_times(self, parameters: np.ndarray, directions: np.ndarray) -> np.ndarray:
        steps = DIFFERENCE_STEP * directions.T
        rises = self.gradients(parameters + steps) - self.gradients(parameters - steps)
        return rises.T / (2 * DIFFERENCE_STEP)

    def fits(self, parameters: np.ndarray) -> Fits:
        fits, deviates = super().fits(parameters), parameters[2:]
        departure = Term("states", "Biomass off its smoothed path", "data", deviates @ deviates / 2)
        return Fits(fits.sources, [*fits.terms, departure])

    def _states(self, log_sigma: float, deviates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """And L, which is their derivative in the deviates."""
        smoothed = kalman.smoothed(self.survey, log_sigma)
        root = np.linalg.cholesky(smoothed.covariance)
        return smoothed.mean + root @ deviates, root

    def _stock(self, parameters: np.ndarray, spread: np.ndarray | None) -> Stock:
        states = self._states(parameters[0], parameters[2:])[0]
        return Stock(self.problem, self.settings, states, None, parameters[1])

    def headline_gradients(
        self, parameters: np.ndarray, names: Sequence[HeadlineName]
    ) -> list[Differentiated]:
        """By central differences in the states, which costs no more filtering. M is fixed."""
        log_sigma, natural_mortality, deviates = parameters[0], parameters[1], parameters[2:]

        def results(states: np.ndarray) -> np.ndarray:
            try:
                stock = Stock(self.problem, self.settings, states, None, natural_mortality)
            except Unavailable:
                return np.full(len(names), np.nan)
            found = {
                "b_msy": stock.rule.b_msy,
                "ofl": stock.rule.ofl(stock.biomass),
                "projected_mmb": stock.biomass,
                "completed_mmb": stock.mmb[-2],
            }
            return np.array([found.get(name, np.nan) for name in names])

        states, root = self._states(log_sigma, deviates)
        steps = DIFFERENCE_STEP * np.eye(len(states))
        by_state = np.array([results(states + s) - results(states - s) for s in steps]).T
        by_state /= 2 * DIFFERENCE_STEP
        above, below = (
            self._states(log_sigma + side * DIFFERENCE_STEP, deviates)[0] for side in (1, -1)
        )
        by_log_sigma = (above - below) / (2 * DIFFERENCE_STEP)
        gradients = by_state @ np.column_stack([by_log_sigma, np.zeros(len(states)), root])
        return list(zip(results(states).tolist(), gradients, strict=True))
