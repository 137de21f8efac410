"""The features of a projection file."""

from dataclasses import replace

from assess.data.years import span_text
from assess.gmacs.configuration.data import MODEL_YEARS
from assess.gmacs.configuration.features import Feature, Topic, with_remainder
from assess.gmacs.configuration.names import fleet_names
from assess.models.gmacs.inputs.run import RunInputs


def harvest_rule_features(inputs: RunInputs) -> list[Feature]:
    options, fleets = inputs.reference, fleet_names(inputs.data)
    texts = {
        "Tier": str(options.tier),
        "ABC buffer": f"{100 * (1 - options.abc_share):.4g}%",
        "Years that define B_MSY": span_text(*options.b_msy_years),
        "Target spawning ratio": f"{options.spawning_ratio:g}",
        "Gamma of the control rule": f"{options.gamma:g}",
        "Alpha of the control rule": f"{options.alpha:g}",
        "Beta of the control rule": f"{options.beta:g}",
        "Fleets whose F the control rule sets": ", ".join(fleets[n] for n in options.directed),
    }
    features = [Feature(Topic.HARVEST_RULE, label, text or "none") for label, text in texts.items()]
    years = {
        "the sex ratio": options.sex_ratio_years,
        "bycatch F": options.recent_f_years,
        "M": options.mortality_years,
        "season lengths": options.season_share_years,
        "growth": (options.growth_year, options.growth_year),
        "selectivity": options.selectivity_years,
    }
    for what, span in years.items():
        label = f"Years of {what} in the OFL"
        features.append(Feature(Topic.HARVEST_RULE, label, span_text(*span), "", (MODEL_YEARS,)))
    *_, rest = with_remainder(features, "Other entries of the projection file", options)
    return [*features, replace(rest, implied_by=(MODEL_YEARS, *rest.implied_by))]
