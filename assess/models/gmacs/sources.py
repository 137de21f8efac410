"""A run's series as the observations that are fitted, each with its form of likelihood."""

from collections.abc import Mapping

import numpy as np

from assess.modelling import Compositions, Lognormal, Multinomial, Observations, RobustNormal
from assess.modelling.likelihoods import CompositionForm, DirichletMultinomial, log_sd
from assess.models.gmacs.codes import Units
from assess.models.gmacs.inputs.control import CompositionOptions, Likelihood
from assess.models.gmacs.names import size_labels
from assess.models.gmacs.series import (
    Samples,
    Series,
    TagSamples,
    is_fitted_catch,
    is_fitted_sample,
    select,
)
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.units import MIXED_UNITS, FileUnits, has_mixed_units

CATCH_FORM = Lognormal(constant="full", weight_acts_on="term")
INDEX_FORM = Lognormal(constant="sigma")
TAG_FORM = Multinomial(offset=1e-5)
COMPOSITION_FORMS: dict[Likelihood, CompositionForm] = {
    Likelihood.MULTINOMIAL: Multinomial(offset=1e-8, constant="gamma"),
    Likelihood.ROBUST: RobustNormal(offset=1e-8),
    Likelihood.DIRICHLET_MULTINOMIAL: DirichletMultinomial(),
}


def sources(
    structure: Structure, units: FileUnits, values: Mapping[str, float]
) -> list[Observations | Compositions]:
    """`values` are the parameters', of which a fixed sample-size multiplier is applied here."""
    series = structure.series
    return [
        *(_index(structure, each, units) for each in series.indices),
        *(_composition(structure, each, values) for each in series.compositions),
        *(_catch(structure, each, units) for each in series.catches),
        *(_tags(structure, each) for each in series.tags),
    ]


def _catch(structure: Structure, series: Series, units: FileUnits) -> Observations:
    rows = select(series.rows, is_fitted_catch(structure.inputs.data, series.rows))
    unit, shown = units.of_catch(Units(series.rows["units"][0]))
    if has_mixed_units(series.rows["units"]):
        unit, shown = MIXED_UNITS, 1.0
    observed = rows["observed"] * rows["multiplier"]
    return Observations(
        series.name.id,
        series.name.label,
        "catch",
        unit,
        rows["year"],
        np.where(observed == 0, np.nan, observed),  # A 0 is no observation.
        cv=rows["cv"],
        form=CATCH_FORM,
        shown_per_unit=shown,
        emphasis=structure.inputs.control.emphasis.catches[series.number],
    )


def _index(structure: Structure, series: Series, units: FileUnits) -> Observations:
    rows = select(series.rows, is_fitted_sample(structure.inputs.data, series.rows))
    options = structure.inputs.control.indices[series.number]
    unit, shown = units.of_index(Units(series.rows["units"][0]))
    return Observations(
        series.name.id,
        series.name.label,
        "index",
        unit,
        rows["year"],
        rows["observed"],
        sigma=log_sd(rows["cv"]) / np.sqrt(options.variance_divisor),
        form=INDEX_FORM,
        shown_per_unit=shown,
        emphasis=options.emphasis,
        group=(series.group.id, series.group.label) if series.group else None,
    )


def options_of(structure: Structure, samples: Samples) -> CompositionOptions:
    """Of spliced series, the last one's count."""
    return structure.inputs.control.compositions[samples.parts[-1].number]


def multiplier_is_in_equations(structure: Structure, samples: Samples) -> bool:
    name = structure.parameters.sample_size_multipliers[samples.code - 1]
    is_estimated = not structure.parameters.by_name[name].parameter.fixed
    return (
        is_estimated
        or options_of(structure, samples).likelihood == Likelihood.DIRICHLET_MULTINOMIAL
    )


def _composition(
    structure: Structure, samples: Samples, values: Mapping[str, float]
) -> Compositions:
    inputs, options = structure.inputs, options_of(structure, samples)
    fitted = is_fitted_sample(inputs.data, samples.rows)
    factor = options.sample_size_factor
    if not multiplier_is_in_equations(structure, samples):
        factor *= values[structure.parameters.sample_size_multipliers[samples.code - 1]]
    widths = [part.values.shape[1] for part in samples.parts]
    labels = size_labels(inputs)
    return Compositions(
        samples.name.id,
        samples.name.label,
        samples.rows["year"][fitted],
        observed_proportions(structure, samples, inputs.rules.splicing),
        sum(part.rows["sample_size"][fitted] for part in samples.parts) + np.zeros(fitted.sum()),
        bins=[label for width in widths for label in labels[:width]],
        sizes=[size for width in widths for size in inputs.data.midpoints[:width].tolist()],
        parts=np.repeat([part.label for part in samples.parts], widths).tolist(),
        form=COMPOSITION_FORMS[options.likelihood],
        emphasis=options.emphasis if factor > 0 else 0.0,
        sample_size_factor=factor or 1.0,
    )


def observed_proportions(structure: Structure, samples: Samples, splicing: str) -> np.ndarray:
    """[sample, cell], not yet scaled to 1. Spliced parts are joined by one of Gmacs's rules."""
    fitted = is_fitted_sample(structure.inputs.data, samples.rows)
    if len(samples.parts) == 1:
        return samples.parts[0].values[fitted]
    parts = []
    for part in samples.parts:
        values, totals = part.values, part.values.sum(axis=1, keepdims=True)
        if splicing == "scaled":
            values = values / np.where(totals > 0, totals, 1)
        if splicing != "as written":
            values = values * part.rows["sample_size"][:, None]
        parts.append(values)
    return np.hstack(parts)[fitted]


def _tags(structure: Structure, tags: TagSamples) -> Compositions:
    inputs, labels = structure.inputs, size_labels(structure.inputs)
    released = zip(tags.rows["release_class"], tags.rows["years_at_liberty"], strict=True)
    return Compositions(
        tags.name.id,
        tags.name.label,
        np.arange(len(tags.counts)) + 1,
        tags.counts,
        tags.counts.sum(axis=1),
        bins=labels,
        sizes=inputs.data.midpoints.tolist(),
        form=TAG_FORM,
        kind="tags",
        rows=[f"{labels[size - 1]}, {years} years" for size, years in released],
        emphasis=inputs.control.emphasis.tagging,
    )
