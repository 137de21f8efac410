"""Copies of a run's frozen records, with one part changed."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from assess.models.gmacs.inputs.rows import Prior, Row
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Path


def part_at(whole: Any, path: Path) -> object:
    """What lies at the end of `path`, in nested records, tuples and maps."""
    for step in path:
        is_item = isinstance(step, int) or isinstance(whole, Mapping)
        whole = whole[step] if is_item else getattr(whole, str(step))
    return whole


def changed_at(whole: Any, path: Path, change: Callable[[Any], object]) -> Any:
    """A copy of nested records, tuples and maps, with `change` applied at the end of `path`."""
    if not path:
        return change(whole)
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*whole[:step], changed_at(whole[step], rest, change), *whole[step + 1 :])
    if isinstance(whole, Mapping):
        return {**whole, step: changed_at(whole[step], rest, change)}
    return replace(whole, **{step: changed_at(getattr(whole, step), rest, change)})


def with_row(inputs: RunInputs, path: Path, change: Callable[[Row], Row]) -> RunInputs:
    return replace(inputs, control=changed_at(inputs.control, path, change))


def with_row_replaced(inputs: RunInputs, path: Path, row: Row) -> RunInputs:
    return with_row(inputs, path, lambda _: row)


def estimated(row: Row, is_estimated: bool, last_phase: int) -> Row:
    if is_estimated:
        return replace(row, phase=min(abs(row.phase) or 1, max(last_phase, 1)))
    return replace(row, phase=-(abs(row.phase) or 1))


def starting_at(row: Row, value: float, *, is_positive: bool = False) -> Row:
    """Gmacs moves a start on or outside a bound to the middle, so such a bound is widened."""
    room = abs(value) / 2 or 1.0  # A positive bound stays positive, for its logarithm.
    lower = row.lower if row.lower < value else value - room
    upper = row.upper if row.upper > value else value + room
    if is_positive and lower <= 0:
        lower = value / 1000
    return replace(row, start=value, lower=lower, upper=upper)


def fixed_at(row: Row, value: float) -> Row:
    return replace(starting_at(row, value), phase=-(abs(row.phase) or 1))


def without_prior(row: Row) -> Row:
    return replace(row, prior=Prior.UNIFORM)
