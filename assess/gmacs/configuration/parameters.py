"""The features of a control file's parameter rows."""

from collections.abc import Iterator, Sequence

from assess.data.years import span_text
from assess.gmacs.configuration.features import Feature, Topic, digest_of
from assess.modelling.problem import element_words
from assess.models.gmacs.inputs.rows import Prior, Row, Varying
from assess.models.gmacs.inputs.run import RunInputs

MOST_NAMED = 4  # A longer vector of parameters is one feature.
MOST_BLOCKS_NAMED = 3


def row_text(row: Row) -> str:
    """How a parameter is treated. An estimated one's start and phase do not change the model."""
    if row.phase <= 0:
        return f"fixed at {row.start:.6g}"
    if row.prior == Prior.UNIFORM:
        return "estimated"
    return f"estimated, {row.prior.name.lower()} prior ({row.prior_1:g}, {row.prior_2:g})"


def rows_feature(label: str, rows: Sequence[Row], implied_by: tuple[str, ...] = ()) -> Feature:
    """One feature for some rows, such as a value for each size class."""
    texts = [row_text(row) for row in rows]
    if len(set(texts)) <= 1:
        return Feature(Topic.PARAMETER, label, texts[0] if texts else "none", "", implied_by)
    estimated = sum(row.phase > 0 for row in rows)
    text = f"{estimated} of {len(rows)} estimated" if estimated else "fixed"
    return Feature(Topic.PARAMETER, label, text, digest_of(texts), implied_by)


def parameter_features(label: str, parameter: Varying, inputs: RunInputs) -> Iterator[Feature]:
    yield rows_feature(label, [parameter.base])
    yield from _bounds(label, parameter.base)
    yield from _changes_in_time(label, [parameter], inputs)


def curve_features(
    label: str, names: Sequence[str], parameters: Sequence[Varying], inputs: RunInputs
) -> Iterator[Feature]:
    """Of the parameters of a curve whose form is the feature `label`."""
    if len(names) == len(parameters) <= MOST_NAMED:
        for name, parameter in zip(names, parameters, strict=True):
            own = f"{label}: {element_words(name)}"
            yield rows_feature(own, [parameter.base], (label,))
            yield from _bounds(own, parameter.base)
    else:
        yield rows_feature(f"{label}: parameters", [each.base for each in parameters], (label,))
    yield from _changes_in_time(label, parameters, inputs)


def _bounds(label: str, row: Row) -> Iterator[Feature]:
    if row.phase > 0:
        yield Feature(Topic.DETAIL, f"{label}: bounds", f"{row.lower:g} to {row.upper:g}")


def _changes_in_time(
    label: str, parameters: Sequence[Varying], inputs: RunInputs
) -> Iterator[Feature]:
    texts = dict.fromkeys(text for each in parameters for text in _variation_texts(each, inputs))
    in_time = f"{label} over time"
    spans = [_spans(each.variation.block_group, inputs) for each in parameters]
    digest = digest_of(sorted(set(filter(None, spans))))
    yield Feature(Topic.STRUCTURE, in_time, "; ".join(texts) or "constant", digest)
    rows = [row for each in parameters for row in (*each.blocks, *each.coefficients)]
    yield rows_feature(f"{label} in its time blocks", rows, (in_time,))


def _variation_texts(parameter: Varying, inputs: RunInputs) -> Iterator[str]:
    variation = parameter.variation
    if spans := _spans(variation.block_group, inputs):
        if len(spans) > MOST_BLOCKS_NAMED:
            yield f"{len(spans)} time blocks"
        else:
            yield f"time block {', '.join(spans)}"
    if variation.deviation_type:
        years = ", ".join(_spans(variation.deviation_group, inputs))
        yield f"yearly deviations (SD {variation.deviation_sd:g}) {years}".strip()
    if variation.link:
        yield "linked to an environmental series"


def _spans(group: int, inputs: RunInputs) -> tuple[str, ...]:
    """A group's blocks. One that runs to the end is the same block when a year is added."""
    last_year = inputs.data.last_year
    return tuple(
        f"{first} on" if first < last >= last_year else span_text(first, last)
        for first, last in inputs.control.block_groups.spans(group, last_year)
    )
