"""The whole model: its predictions, and the terms that belong to no series."""

from casadi import MX

from assess.modelling import Equations, Penalty, Symbols
from assess.models.gmacs import predictions
from assess.models.gmacs.growth_data import increment_term, tag_recoveries
from assess.models.gmacs.penalties import penalties
from assess.models.gmacs.population import Stock
from assess.models.gmacs.priors import initial_offset_term, prior_term
from assess.models.gmacs.report import report
from assess.models.gmacs.series import is_fitted_sample
from assess.models.gmacs.sources import multiplier_is_in_equations
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.time_variation import Values


def equations(structure: Structure, symbols: Symbols) -> Equations:
    values = Values(structure, symbols)
    stock, data, series = Stock(values), structure.inputs.data, structure.series
    predicted, unshown, added_variance, multipliers = {}, {}, {}, {}
    terms = _other_terms(stock)
    for place, catches in enumerate(series.catches):
        id = catches.name.id
        predicted[id], term = predictions.catch(stock, catches)
        unshown[id] = values.given.catch_emphasis[place] * term
        if not predicted[id].numel():  # All its years were peeled, but their constants stay.
            terms.append(Penalty(id, catches.name.label, unshown[id], "data"))
    for index in series.indices:
        if is_fitted_sample(data, index.rows).any():
            id = index.name.id
            predicted[id], added_variance[id] = predictions.index(stock, index)
    for samples in series.compositions:
        if is_fitted_sample(data, samples.rows).any():
            predicted[samples.name.id] = predictions.composition(stock, samples)
        if multiplier_is_in_equations(structure, samples):
            name = structure.parameters.sample_size_multipliers[samples.code - 1]
            multipliers[samples.name.id] = values[name]
    for tags in series.tags:
        predicted[tags.name.id] = tag_recoveries(stock, tags)
    return Equations(predicted, terms, report(stock), added_variance, multipliers, unshown)


def _other_terms(stock: Stock) -> list[Penalty]:
    values, recruitment = stock.values, stock.recruitment
    terms = []
    if (increments := increment_term(stock)) is not None:
        weighted = values.given.increment_emphasis * increments
        terms.append(Penalty("growth_increments", "Growth increments", weighted, "data"))
    optional: dict[tuple[str, str], MX | None] = {
        ("recruitment_deviations", "Recruitment deviations"): recruitment.residual_term(),
        ("recruitment_sex_ratio", "Sex ratio of recruits"): recruitment.sex_ratio_term(),
        ("initial_size_structure", "Initial size structure"): initial_offset_term(values),
    }
    terms += [Penalty(*names, term) for names, term in optional.items() if term is not None]
    return [*terms, *penalties(stock), Penalty("priors", "Priors", prior_term(values), "prior")]
