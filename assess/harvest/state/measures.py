"""A fitted stock as a state strategy measures it."""

from collections.abc import Iterator

import numpy as np

from assess.data.errors import Unavailable
from assess.data.units import TONNES_PER_UNIT
from assess.harvest.state.strategy import TINY, Harvest, Measure, StateStrategy
from assess.modelling.forward import ForwardModel
from assess.results.records import Note

ILLUSTRATION = (
    "The TAC is an illustration, not the state's decision: the rule is applied here to the model's "
    "crab at the start of the year, and the state weighs more than its formula."
)


class MeasuredStock:
    """`numbers` are million crab, [stock, cell]. Weights are in the strategy's unit."""

    def __init__(self, strategy: StateStrategy, model: ForwardModel) -> None:
        if model.crab is None:
            raise Unavailable(
                "A state strategy needs crab by size, counted and weighed in known units, which "
                "this run does not have."
            )
        self.strategy, self.model, self.crab = strategy, model, model.crab
        self._weight = model.crab.tonnes_per_million / TONNES_PER_UNIT[strategy.unit]
        self._counted = {name: self._counted_by(each) for name, each in strategy.measures.items()}
        self._means = {
            name: self._total(name, model.past_numbers[self._reference_years(measure)]).mean()
            for name, measure in strategy.measures.items()
            if measure.is_ratio
        }

    def _counted_by(self, measure: Measure) -> np.ndarray:
        """The share of each cell that a measure counts."""
        crab = self.crab
        of_sex = (crab.is_female == (measure.sex == "females")) | (measure.sex == "both")
        of_kind = {"all": 1.0, "mature": crab.mature, "legal": crab.legal}[measure.crab]
        of_shell = 1 - crab.old_shell * (1 - measure.old_shell)
        counted = np.where(of_sex & (crab.size_mm >= measure.from_mm), of_kind * of_shell, 0.0)
        lacks_females = measure.sex != "males" and not crab.is_female.any()
        if lacks_females or not counted.any():
            what = "females" if lacks_females else "such crab"
            raise Unavailable(
                f"The strategy '{self.strategy.name}' measures '{measure.label}', and this model "
                f"has no {what}."
            )
        return counted

    def _total(self, name: str, numbers: np.ndarray) -> np.ndarray:
        measure, counted = self.strategy.measures[name], self._counted[name]
        total = numbers @ (counted * self._weight if measure.by == "weight" else counted)
        if not measure.mates:
            return total
        sizes, females = np.transpose([(0, 0), *measure.mates])
        each = females[np.searchsorted(sizes, self.crab.size_mm, "right") - 1]
        mates = numbers @ np.where(self.crab.is_female, 0.0, each)
        return total * np.minimum(1, mates / (numbers @ counted + TINY))

    def _reference_years(self, measure: Measure) -> np.ndarray:
        """Which of the past years make a ratio's mean."""
        years, first = self.model.past_years, measure.relative_from or 0
        last = measure.relative_to or self.model.points.year - 1
        if not (inside := (first <= years) & (years <= last)).any():
            raise Unavailable(
                f"The strategy '{self.strategy.name}' needs the mean of '{measure.label}' over "
                f"{first}-{last}, and this model has none of those years."
            )
        return inside

    def readings(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        return {
            name: self._total(name, numbers) / self._means.get(name, 1.0) for name in self._counted
        }

    def mean_weight(self, numbers: np.ndarray) -> np.ndarray:
        """Of a million of the crab by which the strategy turns numbers into weight."""
        counted = self._counted[self.strategy.mean_weight_of or self.strategy.share_of]
        return numbers @ (counted * self._weight) / (numbers @ counted + TINY)

    def harvest(self, numbers: np.ndarray) -> Harvest:
        return self.strategy.harvest(self.readings(numbers), self.mean_weight(numbers))

    def tac(self, numbers: np.ndarray) -> np.ndarray:
        """In tonnes."""
        strategy = self.strategy
        weight = strategy.weight_of_one(strategy.share_of, self.mean_weight(numbers))
        return self.harvest(numbers).catch * weight * TONNES_PER_UNIT[strategy.unit]

    def notes(self, stock: str) -> list[Note]:
        """What the TAC is, where the rule comes from, and what the model cannot give it."""
        strategy = self.strategy
        about = f"{strategy.name}. {strategy.provenance} {strategy.note}".strip()
        gaps = [gap for measure in strategy.measures.values() for gap in self._gaps(measure)]
        if strategy.stocks and stock not in strategy.stocks:
            gaps.insert(0, f"The strategy '{strategy.name}' is not that of {stock}.")
        return [
            Note(text=ILLUSTRATION),
            Note(text=about),
            *(Note(text=text, level="warning") for text in gaps),
        ]

    def _gaps(self, measure: Measure) -> Iterator[str]:
        if measure.old_shell < 1 and not self.crab.old_shell.any():
            yield (
                f"{measure.label}: this model does not tell old shells from new, so all count in "
                f"full, not at {measure.old_shell:g}. The TAC may be too high."
            )
        if measure.relative_from is not None:
            years = self.model.past_years[self._reference_years(measure)]
            if years[0] > measure.relative_from or years[-1] < (measure.relative_to or 0):
                yield (
                    f"{measure.label}: the mean is over {years[0]}-{years[-1]}, which is only the "
                    "part of the rule's period that this model has."
                )
