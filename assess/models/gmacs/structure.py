"""Structure: a run's inputs, with all that is worked out of them before any equation."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from assess.modelling.problem import Change
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import Names
from assess.models.gmacs.parameters import Parameters
from assess.models.gmacs.series import AllSeries, Slot, all_series, is_fitted_catch, select


@dataclass(frozen=True)
class Structure:
    """Matrices by year have a column for each of the model's years, and one for the year after.

    Two structures with one `key` share a graph. They may differ only in what `prepare` passes to
    the equations as inputs.
    """

    key: Hashable
    inputs: RunInputs = field(compare=False)
    # By fleet, the years and seasons whose catch the what-if leaves unknown.
    unknown_catches: tuple[tuple[Slot, ...], ...] = ()
    changes: tuple[Change, ...] = field(default=(), compare=False)  # Only to be passed on.

    @cached_property
    def names(self) -> Names:
        return Names(self.inputs)

    @cached_property
    def series(self) -> AllSeries:
        return all_series(self.inputs, self.names)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.inputs, self.names, self.series)

    @property
    def years(self) -> range:
        return range(self.inputs.data.first_year, self.inputs.data.last_year + 2)

    def columns(self, years: np.ndarray) -> list[int]:
        return (np.clip(years, self.years[0], self.years[-1]) - self.years[0]).tolist()

    @cached_property
    def slots(self) -> dict[int, list[Slot]]:
        """The fisheries, each with the years and seasons in which it has an F."""
        data = self.inputs.data
        every = {fleet: self.series.fishing_slots(data, fleet) for fleet in range(len(data.fleets))}
        return {fleet: slots for fleet, slots in every.items() if slots}

    @cached_property
    def directed(self) -> list[int]:
        return [fleet for fleet in self.inputs.reference.directed if fleet in self.slots]

    def seasons_fished(self, fleet: int) -> list[int]:
        return sorted({season for _, season in self.slots[fleet]})

    @cached_property
    def handling_mortality(self) -> np.ndarray:
        """[fleet, year]. It comes with the catch rows, and is NaN in a year without any."""
        data = self.inputs.data
        handling = np.full((len(data.fleets), len(self.years)), np.nan)
        for series in self.series.catches:
            rows = select(series.rows, is_fitted_catch(data, series.rows))
            handling[rows["fleet"] - 1, rows["year"] - data.first_year] = rows["handling_mortality"]
        return handling

    def weight_at_size(self, sex: int, maturity: int) -> np.ndarray:
        """[class, year], in the file's unit of weight for each of its units of numbers."""
        data, weights = self.inputs.data, self.inputs.control.weights
        values = weights.values[sex * data.maturities + maturity]
        if weights.method == 1:
            values = values[0] * data.midpoints ** values[1]
        return np.broadcast_to(values, (len(self.years), data.classes)).T

    def mean_over(self, span: tuple[int, int]) -> np.ndarray:
        """The weights by year that make the mean over a span of years."""
        inside = np.array([span[0] <= year <= span[1] for year in self.years])
        return inside / inside.sum()
