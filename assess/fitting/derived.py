"""The results that can be profiled though they are no parameters: the OFL and its kin."""

from dataclasses import dataclass

import numpy as np

from assess.modelling.evaluator import Differentiated, Evaluator, HasHeadlineGradients, HeadlineName


@dataclass(frozen=True)
class Derived:
    """A biomass of the Headline, or the ratio of two."""

    label: str
    numerator: HeadlineName
    denominator: HeadlineName | None = None

    @property
    def is_biomass(self) -> bool:
        return self.denominator is None

    def logarithm(self, evaluator: Evaluator, parameters: np.ndarray) -> Differentiated:
        """Its logarithm, and the gradient of that. Neither is finite unless it is above 0."""
        assert isinstance(evaluator, HasHeadlineGradients)
        names = [self.numerator, self.denominator] if self.denominator else [self.numerator]
        logarithm, gradient = 0.0, np.zeros(len(parameters))
        found = evaluator.headline_gradients(parameters, names)
        with np.errstate(all="ignore"):
            for power, (value, slopes) in zip((1, -1), found, strict=False):
                logarithm += power * np.log(value)
                gradient += power * slopes / value
        return float(logarithm), gradient


DERIVED = {
    "ofl": Derived("OFL", "ofl"),
    "ofl_retained": Derived("Retained OFL", "ofl_retained"),
    "mmb": Derived("Projected MMB", "projected_mmb"),
    "completed_mmb": Derived("MMB of the last completed year", "completed_mmb"),
    "b_msy": Derived("B_MSY", "b_msy"),
    "status": Derived("B/B_MSY", "projected_mmb", "b_msy"),
}
