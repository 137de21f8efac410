"""Write the rows that recur throughout a control file: parameters, and how they vary in time."""

from collections.abc import Sequence
from dataclasses import astuple

from assess.gmacs.inputs.writing.lines import Lines
from assess.models.gmacs.inputs.rows import BlockGroups, Row, Variation, Varying

ROW_COLUMNS = "start, lower, upper, prior, prior 1, prior 2, phase"
VARIATION_COLUMNS = (
    "block group, block function, link, treatment, deviation type, year group, deviation SD"
)

LabeledRows = list[tuple[str, Row]]


def short_row(row: Row) -> tuple[float, ...]:
    return row.start, row.lower, row.upper, row.prior, row.prior_1, row.prior_2, row.phase


def without_function(variation: Variation) -> tuple[float, ...]:
    """The columns of q and of the added CV, which have no block function."""
    group, _, *others = astuple(variation)
    return group, *others


def further_rows(parameter: Varying, label: str, groups: BlockGroups) -> LabeledRows:
    """The rows of a parameter's blocks, and then of its environmental link."""
    spans = groups.spans(parameter.variation.block_group, 0)
    rows = [
        (f"{label}, {first} to {last or 'the last year'}", row)
        for (first, last), row in zip(spans, parameter.blocks, strict=True)
    ]
    for number, row in enumerate(parameter.coefficients, start=1):
        rows.append((f"{label}, coefficient {number}", row))
    return rows


def write_short_rows(lines: Lines, rows: LabeledRows) -> None:
    lines.comment(ROW_COLUMNS)
    lines.table([short_row(row) for _, row in rows], [label for label, _ in rows])


def write_group(
    lines: Lines, parameters: Sequence[Varying], labels: Sequence[str], groups: BlockGroups
) -> None:
    """A row for each parameter, and then the further rows of each in turn."""
    if not parameters:
        return
    lines.comment(f"{ROW_COLUMNS}, {VARIATION_COLUMNS}")
    lines.table([(*short_row(each.base), *astuple(each.variation)) for each in parameters], labels)
    further: LabeledRows = []
    for parameter, label in zip(parameters, labels, strict=True):
        further += further_rows(parameter, label, groups)
    if further:
        lines.comment(f"{ROW_COLUMNS}, relative to the base")
        lines.table(
            [(*short_row(row), row.relative) for _, row in further], [label for label, _ in further]
        )
