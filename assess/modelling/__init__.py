"""The parts from which a model is stated. docs/adding-a-model.md shows how they fit together."""

from assess.modelling.equations import (
    Curve,
    Derived,
    Equations,
    Outlook,
    Penalty,
    Report,
    Series,
    Symbols,
    YearAhead,
)
from assess.modelling.likelihoods import Lognormal, Multinomial, RobustNormal
from assess.modelling.model import Model
from assess.modelling.observations import Compositions, Observations
from assess.modelling.problem import (
    Management,
    Parameter,
    Problem,
    natural_mortality_parameter,
    terminal_year,
)

__all__ = [
    "Compositions",
    "Curve",
    "Derived",
    "Equations",
    "Lognormal",
    "Management",
    "Model",
    "Multinomial",
    "Observations",
    "Outlook",
    "Parameter",
    "Penalty",
    "Problem",
    "Report",
    "RobustNormal",
    "Series",
    "Symbols",
    "YearAhead",
    "natural_mortality_parameter",
    "terminal_year",
]
