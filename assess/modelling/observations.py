"""The data that a model fits, and what the settings make of them.

A missing observation is NaN: it stays in place, so that the graph's shape holds, but is neither
fitted nor shown. Ids end in `_index`, `_catch` or `_composition`, after the survey or fleet.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from assess.modelling.likelihoods import CompositionForm, Lognormal, Multinomial, log_sd
from assess.settings import Settings


@dataclass(frozen=True, eq=False)
class Observations:
    """An index or a catch, a value a year."""

    id: str
    label: str
    kind: Literal["index", "catch"]
    unit: str  # As shown; "t" follows the reader's choice of t or million lb.
    years: np.ndarray
    observed: np.ndarray
    cv: np.ndarray | float | None = None
    sigma: np.ndarray | float | None = None  # In place of a CV: a weight w is a sigma of 1 / √w.
    form: Lognormal = field(default_factory=Lognormal)
    shown_per_unit: float = 1.0  # From the model's unit to `unit`.
    emphasis: float = 1.0  # The model's own multiplier of the whole term.
    group: tuple[str, str] | None = None  # The id and label of a weight that it shares with others.

    def weight(self, settings: Settings) -> float:
        return _weight(self.id, self.group, settings)

    @property
    def input_sigma(self) -> np.ndarray:
        sigma = log_sd(np.nan if self.cv is None else self.cv) if self.sigma is None else self.sigma
        return np.broadcast_to(sigma, self.observed.shape)

    @property
    def present(self) -> np.ndarray:
        return np.isfinite(self.observed)

    @property
    def usable(self) -> np.ndarray:
        return (self.observed + self.form.offset > 0) & (self.input_sigma > 0)

    def graph_inputs(self, settings: Settings) -> dict[str, np.ndarray]:
        weight, used = _weight_and_use(self, settings)
        power = {"variance": 1, "sigma": 2, "term": 0}[self.form.weight_acts_on]
        extra = log_sd(settings.extra_cv.get(self.id, 0.0))
        usable = self.usable
        return {
            "log_observed": np.log(np.where(usable, self.observed + self.form.offset, 1)),
            "variance": np.where(usable, self.input_sigma**2 / weight**power + extra**2, 1),
            "multiplier": used * self.emphasis * (1.0 if power else weight),
        }

    def simulated(
        self, predicted: np.ndarray, sigma: np.ndarray, random: np.random.Generator
    ) -> "Observations":
        error = sigma * random.standard_normal(len(sigma))
        if self.form.bias_corrected:
            error -= sigma**2 / 2
        drawn = (predicted + self.form.offset) * np.exp(error) - self.form.offset
        return replace(self, observed=np.where(self.usable, drawn, self.observed))


@dataclass(frozen=True, eq=False)
class Compositions:
    """Samples of proportions: a row a sample, a column a cell. Rows are rescaled to sum to 1."""

    id: str
    label: str
    years: np.ndarray
    observed: np.ndarray
    sample_size: np.ndarray  # Before the cap.
    bins: Sequence[str]  # These three describe each cell.
    sizes: Sequence[float]
    parts: Sequence[str] | str = ""
    cap: float | None = None
    form: CompositionForm = field(default_factory=Multinomial)
    kind: Literal["composition", "tags"] = "composition"
    rows: Sequence[str] | None = None  # Labels, where `years` only numbers the samples.
    emphasis: float = 1.0
    sample_size_factor: float = 1.0  # The model's own multiplier of the capped sample sizes.
    group: tuple[str, str] | None = None  # The id and label of a weight that it shares with others.

    def weight(self, settings: Settings) -> float:
        return _weight(self.id, self.group, settings)

    @property
    def present(self) -> np.ndarray:
        return self.observed.sum(axis=1) > 0

    @property
    def usable(self) -> np.ndarray:
        return self.present & (self.sample_size > 0)

    @property
    def proportions(self) -> np.ndarray:
        cells = np.where(self.present[:, None], self.observed, 1.0)
        return cells / cells.sum(axis=1, keepdims=True)

    def input_sample_size(self, settings: Settings) -> np.ndarray:
        return np.minimum(
            self.sample_size, settings.sample_size_cap.get(self.id, self.cap or np.inf)
        )

    def graph_inputs(self, settings: Settings) -> dict[str, np.ndarray]:
        """Matrices here have a column a sample, like the model's predictions."""
        weight, used = _weight_and_use(self, settings)
        size = weight * self.sample_size_factor * self.input_sample_size(settings)
        size = np.where(self.usable, size, 1.0)
        observed = self.proportions.T
        return {
            "observed": observed,
            "size": size,
            "multiplier": used * float(self.emphasis),
            "constant": self.form.constants(observed, size),
        }

    def simulated(
        self, predicted: np.ndarray, size: np.ndarray, random: np.random.Generator
    ) -> "Compositions":
        shares = np.maximum(np.nan_to_num(predicted.T), 1e-300)
        shares /= shares.sum(axis=1, keepdims=True)
        counts = random.multinomial(np.maximum(np.round(size), 1).astype(int), shares)
        return replace(self, observed=np.where(self.usable[:, None], counts, self.observed))


def _weight(source: str, group: tuple[str, str] | None, settings: Settings) -> float:
    shared = settings.weight.get(group[0], 1.0) if group else 1.0
    return float(shared * settings.weight.get(source, 1.0))


def _weight_and_use(
    source: Observations | Compositions, settings: Settings
) -> tuple[float, np.ndarray]:
    """A weight of 0 is "not used" at a weight of 1, so that residuals can still be drawn."""
    weight = source.weight(settings)
    used = source.usable & (weight > 0)
    if settings.omit:
        used &= np.array(
            [f"{source.id}:{year}" not in settings.omit for year in source.years], bool
        )
    return weight or 1.0, used
