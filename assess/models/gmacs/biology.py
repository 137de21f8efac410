"""A fitted stock as the state's strategy and the rebuilding simulator see it."""

import numpy as np

from assess.modelling.graph import Inputs
from assess.models.gmacs.reference_points import Limits
from assess.results.records import Biology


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
    is_one_group = data.sexes == data.maturities == data.shells == 1
    ends_with_molt = data.growth_season == data.recruitment_season == data.seasons
    if not (is_one_group and ends_with_molt and len(structure.directed) == 1):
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
