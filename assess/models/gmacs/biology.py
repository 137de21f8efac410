"""A fitted stock as the state's strategy and the rebuilding simulator see it."""

import numpy as np

from assess.modelling.graph import Inputs
from assess.models.gmacs.reference_points import Limits
from assess.models.gmacs.structure import Structure
from assess.results.records import Biology


def why_not_simple(structure: Structure) -> str:
    """The first thing in a model that the strategy and the simulator cannot follow, or ""."""
    data = structure.inputs.data
    if data.sexes > 1:
        return "has females as well as males"
    if data.maturities > 1:
        return "keeps immature and mature crab apart"
    if data.shells > 1:
        return "keeps new and old shells apart"
    if len(structure.directed) != 1:
        return f"has {len(structure.directed)} directed fleets, and not one"
    if not data.growth_season == data.recruitment_season == data.seasons:
        return "has its molt or its recruits before the end of the year"
    return ""


def simple_biology(limits: Limits, inputs: Inputs) -> Biology | None:
    """None unless the stock is of males alone, has one directed fleet and molts at the year's end.

    The simulator takes the directed fishery as a pulse in the middle of its season.
    """
    structure = limits.structure
    data, control, reference = (
        structure.inputs.data,
        structure.inputs.control,
        structure.inputs.reference,
    )
    if why_not_simple(structure):
        return None

    def mean(*name: str | int) -> np.ndarray:
        return limits.averages[limits.places[name]]

    (directed,), millions = structure.directed, inputs["", "millions"][0]
    growth = mean("growth", 0).reshape(data.classes, data.classes, order="F")
    molting = mean("molting", 0) if ("molting", 0) in limits.places else np.ones(data.classes)
    bycatch = sum(
        mean("recent_f", fleet) * mean("deaths_per_f", 0, fleet)
        for fleet in structure.slots
        if fleet != directed
    )
    shares = structure.mean_over(reference.season_share_years)[:-1] @ data.mortality_shares
    elapsed = np.append(0, np.cumsum(shares))
    year, season = structure.slots[directed][-1]
    weight = structure.weight_at_size(0, 0)[:, reference.growth_year - data.first_year]
    return Biology(
        year=structure.years[-1],
        numbers=(millions * mean("numbers", 0)).tolist(),
        growth=(growth * molting + np.diag(1 - molting)).tolist(),
        natural_mortality=(mean("mortality", 0, 0) + bycatch).tolist(),
        weight=(weight * inputs["", "tonnes"] / millions).tolist(),
        mature=inputs["", "counted_in_mmb"].tolist(),
        legal=control.legal[0].tolist(),
        selectivity=mean("selectivity", 0, directed).tolist(),
        entry=(mean("recruits", 0) / mean("recruits", 0).sum()).tolist(),
        fishery_time=(elapsed[season - 1] + elapsed[season]) / 2,
        mmb_time=elapsed[data.mmb_season - 1],
        handling_mortality=structure.handling_mortality[directed, year - data.first_year],
    )
