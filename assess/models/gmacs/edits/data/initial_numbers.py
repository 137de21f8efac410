"""The first year's numbers of a run that starts later: the crab that the whole run has then."""

from dataclasses import replace

import numpy as np

from assess.models.gmacs.edits.data.evaluation import numbers_in
from assess.models.gmacs.edits.edit import Estimates
from assess.models.gmacs.edits.naming import values_in_use
from assess.models.gmacs.edits.records import estimated, fixed_at, starting_at
from assess.models.gmacs.inputs.control import Control, Start
from assess.models.gmacs.inputs.rows import Prior, Row, Varying
from assess.models.gmacs.structure import Structure

TOTAL, MEAN, UNFISHED = (
    "log_initial_recruitment",
    "mean_log_recruitment",
    "log_unfished_recruitment",
)
NEGLIGIBLE_SHARE = 1e-5  # Of all crab. No data could determine a cell with fewer.
LEAST_LOG_SHARE = -100.0
OFFSET = Row(start=0.0, lower=-15.0, upper=15.0, phase=1)
SMOOTHNESS_OF_INITIAL_NUMBERS = 9  # Its place among the penalties.


class InitialNumbers:
    """A run with free numbers or with offsets keeps that form, and the cells that it holds empty.

    One that starts unfished or empty gets offsets, whose penalty steadies what the data barely see.
    """

    def __init__(self, run: Structure, year: int) -> None:
        self._run, self._year, self._values = run, year, values_in_use(run)
        general = run.inputs.control.general
        self._had_numbers = general.start in (Start.FREE, Start.TOTAL_WITH_OFFSETS)
        self._start = general.start if self._had_numbers else Start.TOTAL_WITH_OFFSETS
        self._reference = general.reference_cell - 1
        if self._had_numbers:
            first = numbers_in(run, self._values, run.inputs.data.first_year)
            is_fixed = [
                bool(run.parameters.by_name[n].parameter.fixed) for n in run.parameters.initial
            ]
            if self._start == Start.TOTAL_WITH_OFFSETS:
                is_fixed.insert(self._reference, False)
            self._is_held = np.reshape(is_fixed, first.shape) & _is_negligible(first)
        else:
            numbers = numbers_in(run, self._values, year)
            self._is_held = _is_negligible(numbers)
            self._reference = _most_typical(numbers, ~self._is_held)

    def _log_numbers(self, values: Estimates) -> np.ndarray:
        """By cell. Where a shell condition is held empty, its crab start in the other."""
        numbers = numbers_in(self._run, values, self._year)
        if self._had_numbers:
            if self._run.inputs.data.shells == 2:
                numbers += np.where(self._is_held, numbers, 0)[:, ::-1]
            numbers[self._is_held] = 0
        least = np.where(self._is_held, np.exp(LEAST_LOG_SHARE), NEGLIGIBLE_SHARE / 100)
        return np.log(np.maximum(numbers, least * numbers.sum())).ravel()

    def _cell_values(self, log_numbers: np.ndarray) -> np.ndarray:
        """Of the parameters. A cell that the analyst held empty keeps its value."""
        cells = log_numbers
        if self._start == Start.TOTAL_WITH_OFFSETS:
            cells = np.delete(log_numbers - log_numbers[self._reference], self._reference)
        if not self._had_numbers:
            return cells
        former = [self._values[name] for name in self._run.parameters.initial]
        return np.where(self._is_fixed, former, cells)

    @property
    def _is_fixed(self) -> np.ndarray:
        """By parameter."""
        if self._start == Start.FREE:
            return self._is_held.ravel()
        return np.delete(self._is_held.ravel(), self._reference)

    def in_control(self, control: Control) -> Control:
        log_numbers = self._log_numbers(self._values)
        rows = [each.base for each in control.initial] or [OFFSET] * len(self._is_fixed)
        cells = zip(rows, self._cell_values(log_numbers).tolist(), self._is_fixed, strict=True)
        initial = [fixed_at(row, v) if held else self._freed(row, v) for row, v, held in cells]
        core, penalties = dict(control.core), list(control.emphasis.penalties)
        if self._start == Start.TOTAL_WITH_OFFSETS:
            core[TOTAL] = Varying(self._freed(core[TOTAL].base, _log_total(log_numbers)))
        if control.general.start == Start.UNFISHED:  # Recruitment varied about its unfished level.
            unfished = core[UNFISHED].base
            core[MEAN] = Varying(replace(unfished))
            core[UNFISHED] = Varying(fixed_at(unfished, self._values[UNFISHED]))
        if (
            not self._had_numbers
        ):  # That penalty had nothing to act on, so its weight means nothing.
            penalties[SMOOTHNESS_OF_INITIAL_NUMBERS] = 0.0
        return replace(
            control,
            general=replace(control.general, start=self._start, reference_cell=self._reference + 1),
            core=core,
            initial=tuple(map(Varying, initial)),
            emphasis=replace(control.emphasis, penalties=tuple(penalties)),
        )

    def _freed(self, row: Row, value: float) -> Row:
        """The prior of a row that was fixed was never used, and may be anything."""
        if row.phase <= 0:
            row = replace(row, prior=Prior.UNIFORM)
        return estimated(starting_at(row, value), True, self._run.inputs.switches.last_phase)

    def starts(self, after: Structure, values: Estimates) -> dict[str, float]:
        """From the whole run's `values` to those of the first year's numbers in the shorter run."""
        log_numbers = self._log_numbers(values)
        cells = self._cell_values(log_numbers).tolist()
        starts = dict(zip(after.parameters.initial, cells, strict=True))
        if self._start == Start.TOTAL_WITH_OFFSETS:
            starts[TOTAL] = _log_total(log_numbers)
        if self._run.inputs.control.general.start == Start.UNFISHED:
            starts[MEAN] = values[UNFISHED]
        return starts


def _is_negligible(numbers: np.ndarray) -> np.ndarray:
    return numbers < NEGLIGIBLE_SHARE * numbers.sum()


def _most_typical(numbers: np.ndarray, is_estimated: np.ndarray) -> int:
    """The cell of males from which the others' offsets, and so their penalty, are least."""
    log_numbers = np.log(np.where(is_estimated, numbers, np.nan))
    return int(np.nanargmin(abs(log_numbers[0] - np.nanmean(log_numbers))))


def _log_total(log_numbers: np.ndarray) -> float:
    return float(np.logaddexp.reduce(log_numbers))
