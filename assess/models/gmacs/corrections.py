"""How far each of Gmacs's faults moves the advice of a fit, and the notes that say so."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from assess.modelling.graph import Inputs, input_vector
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.models.gmacs.faults import IN_THE_CORRECTED_OFL, Fault, faults
from assess.models.gmacs.reference_points import Limits
from assess.results.records import Correction, Note, ReferencePoints

LEAST_CHANGE = 1e-5  # A fault that moves nothing by this share is not listed.
NOTABLE_CHANGE = 0.05  # A fault that moves the OFL or B_MSY by this share gets a warning.
MOST_REPAIR_STEPS = 100


@dataclass(frozen=True, eq=False)
class Repairs:
    evaluator: GraphEvaluator
    limits_at: Callable[[np.ndarray, Inputs], Limits]  # Of parameters and a repair.
    parameters: np.ndarray
    tonnes: float  # In the file's unit of biomass.

    @cached_property
    def _faults(self) -> list[Fault]:
        return faults(self.evaluator.problem, self.evaluator.settings, self.evaluator.inputs)

    def together(self) -> Correction:
        """The corrected OFL."""
        repair: Inputs = {}
        for fault in self._faults:
            if fault.id in IN_THE_CORRECTED_OFL:
                repair |= fault.repair
        explanation = "With the faults of Gmacs's catch equation and averaging repaired together."
        return self._repaired(Fault("corrected", "Corrected", explanation, repair), self.parameters)

    def one_by_one(self, official: ReferencePoints, spread: np.ndarray) -> tuple[Correction, ...]:
        """Each fault that changes the advice, repaired alone."""
        corrections = []
        for fault in self._faults:
            parameters = self._refit(fault, spread) if fault.needs_refit else self.parameters
            correction = self._repaired(fault, parameters)
            if _differ(correction, official, LEAST_CHANGE):
                corrections.append(correction)
        return tuple(corrections)

    def _repaired(self, fault: Fault, parameters: np.ndarray) -> Correction:
        limits = self.limits_at(parameters, fault.repair)
        ofl = b_msy = f_ofl = None
        if limits.has_solution:
            catches = limits.catches(limits.f_ofl)
            ofl = self.tonnes * catches["total"]
            b_msy = self.tonnes * limits.b_msy
            f_ofl = catches["f", limits.main_fleet]
        return Correction(
            id=fault.id,
            label=fault.label,
            explanation=fault.explanation,
            ofl=ofl,
            b_msy=b_msy,
            f_ofl=f_ofl,
        )

    def _refit(self, fault: Fault, spread: np.ndarray) -> np.ndarray:
        """The optimum with a fault repaired. Searched in standard errors, it is soon found."""
        problem, graph = self.evaluator.problem, self.evaluator.graph
        given = input_vector(self.evaluator.inputs | fault.repair)
        lower, upper = problem.column("lower"), problem.column("upper")
        is_free = spread.any(axis=1)

        def moved(steps: np.ndarray) -> np.ndarray:
            within_bounds = np.clip(self.parameters + spread @ steps, lower, upper)
            return np.where(is_free, within_bounds, self.parameters)

        def objective(steps: np.ndarray) -> tuple[float, np.ndarray]:
            point = moved(steps)
            result = np.nan_to_num(graph.objective.flat(point, given), nan=1e30)
            value, gradient = result[0], result[1:]
            is_inside = (lower < point) & (point < upper)
            return value, np.where(is_inside, gradient, 0.0) @ spread

        options = {"maxiter": MOST_REPAIR_STEPS, "gtol": 2e-3, "ftol": 0.0}
        start = np.zeros(spread.shape[1])
        return moved(minimize(objective, start, jac=True, method="L-BFGS-B", options=options).x)


def _differ(correction: Correction, official: ReferencePoints, share: float) -> bool:
    """Whether their OFL or B_MSY differ by more than a share, or only one has them."""
    corrected = np.array([correction.ofl, correction.b_msy], float)
    as_in_gmacs = np.array([official.ofl, official.b_msy], float)
    return not np.allclose(corrected, as_in_gmacs, rtol=share, atol=0, equal_nan=True)


def notes(limits: Limits, points: ReferencePoints) -> list[Note]:
    """Say where Gmacs's number is missing or unsettled, and size each of its faults."""
    if not limits.has_solution:
        text = points.note
        if points.corrected and points.corrected.ofl is not None:
            text += f" With that repaired, the OFL is {_tonnes(points.corrected.ofl)}."
        return [Note(text=text, level="warning")]
    found = [Note(text=text, level="warning") for text in limits.unsettled()]
    for correction in points.corrections:
        if correction.ofl is None or not points.ofl:
            continue
        change = correction.ofl / points.ofl - 1
        size = f"{change:+.1%}" if abs(change) >= 0.001 else f"{change:+.3%}"
        text = (
            f"{correction.label}: with this fault alone repaired, the OFL is "
            f"{_tonnes(correction.ofl)} ({size}). {correction.explanation}"
        )
        is_notable = _differ(correction, points, NOTABLE_CHANGE)
        found.append(Note(text=text, level="warning" if is_notable else "info"))
    return found


def _tonnes(value: float) -> str:
    return f"{value:,.0f} t" if value >= 1000 else f"{value:.4g} t"
