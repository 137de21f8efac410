"""The TAC that a state strategy gives for a fit, beside its ABC."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.fitting.batch import Batch
from assess.harvest.forward.fishing import Fishery, with_limits
from assess.harvest.forward.task import forward_model
from assess.harvest.risk import abc_share
from assess.harvest.state.measures import MeasuredStock
from assess.harvest.state.strategy import StateStrategy
from assess.modelling.equations import MILLION_CRAB
from assess.modelling.forward import ForwardModel
from assess.results.records import Note
from assess.results.run import Run


@dataclass(frozen=True, eq=False)
class StateTac:
    """An illustration, not the state's decision. Weights are in tonnes."""

    run: Run
    stock: MeasuredStock

    @property
    def model(self) -> ForwardModel:
        return self.stock.model

    @property
    def strategy(self) -> StateStrategy:
        return self.stock.strategy

    @property
    def year(self) -> int:
        return self.model.points.year

    @cached_property
    def years(self) -> pd.DataFrame:
        """The rule applied to each year on its own, up to that of the OFL.

        The columns are year, rate, tac, decided_by, and retained: the catch that was taken.
        """
        model, stock = self.model, self.stock
        is_past = model.past_years < self.year
        years = np.append(model.past_years[is_past], self.year)
        numbers = np.vstack([model.past_numbers[is_past], model.numbers])
        harvest, taken = stock.harvest(numbers), self.run.by_year("retained_catch")
        columns = {
            "year": years,
            "rate": harvest.rate,
            "tac": stock.tac(numbers),
            "decided_by": self.strategy.deciding_part(stock.readings(numbers), harvest),
            "retained": [taken.get(year, np.nan) for year in years],
        }
        return pd.DataFrame(columns)

    @property
    def tac(self) -> float:
        """Retained catch, before the ABC limits it."""
        return float(self.years["tac"].iloc[-1])

    @property
    def rate(self) -> float:
        return float(self.years["rate"].iloc[-1])

    @property
    def decided_by(self) -> str:
        return str(self.years["decided_by"].iloc[-1])

    @cached_property
    def total_catch(self) -> float:
        """The TAC with the dead discards and bycatch that would come with it."""
        year = self.model.coming_year()
        return year.outcome("catch", Fishery(year).f_taking("retained", self.tac)).item()

    @property
    def abc(self) -> float:
        points = self.model.points
        basis = points.ofl_retained if points.abc_from == "retained" else points.ofl
        return abc_share(self.run) * (basis or 0.0)

    @property
    def exceeds_abc(self) -> bool:
        limited = self.tac if self.model.points.abc_from == "retained" else self.total_catch
        return self.tac > 0 and limited > self.abc

    @property
    def measures(self) -> pd.DataFrame:
        """What the rule reads in the year of the OFL: name, label, value, unit, closed_below."""
        readings, rows = self.stock.readings(self.model.numbers[None]), []
        for name, measure in self.strategy.measures.items():
            unit = MILLION_CRAB if measure.by == "number" else self.strategy.unit
            rows.append(
                {
                    "name": name,
                    "label": measure.label,
                    "value": readings[name].item(),
                    "unit": "ratio" if measure.is_ratio else unit,
                    "closed_below": self.strategy.closed_below.get(name, np.nan),
                }
            )
        return pd.DataFrame(rows)

    @property
    def notes(self) -> list[Note]:
        return self.stock.notes(self.run.stock)


def state_tac(run: Run, strategy: StateStrategy, batch: Batch | None = None) -> StateTac:
    """Apply a strategy, as `state_strategy` gives it, to a fit. Nothing is refitted."""
    return tac_of(run, forward_model(run, batch), strategy)


def tac_of(run: Run, model: ForwardModel, strategy: StateStrategy) -> StateTac:
    """The same, once the run's forward model is at hand."""
    return StateTac(run, MeasuredStock(strategy, with_limits(model)))
