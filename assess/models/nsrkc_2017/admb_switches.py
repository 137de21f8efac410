"""The settings that the controls of the author's data file ask for."""

from assess.data.errors import InputError
from assess.models.nsrkc_2017.admb_layout import Items
from assess.models.nsrkc_2017.settings import SETTINGS
from assess.models.nsrkc_2017.sources import COMPOSITIONS, TAG_WEIGHT
from assess.settings import make_settings
from assess.settings.controls import apply_changes
from assess.settings.definition import Value

# The one value of each of these that the report describes, and what it governs.
FIXED_CONTROLS = {
    "nst": (1, "the number of trawl selectivities"),
    "nsc": (1, "the number of summer selectivities"),
    "swm": (1, "the form of winter selectivity"),
    "ssw": (-1, "winter selectivity by class"),
    "sig": (-1, "a variant of the model"),
    "sthlike3": (0, "a further smoothing penalty"),
}
SWITCHES = ("M_phase", "ms_phase", "rmol_phase", "smol", "ssc", "sst", "mol2p")


def file_settings(items: Items, name: str) -> dict[str, Value]:
    """Every setting that the file decides, by dotted key; a shorter list of controls is Model 0."""
    integers, numbers, arrays = items.integers, items.numbers, items.arrays
    on = _switches(numbers, name)
    large_classes, free_winter_classes = arrays["msn"].tolist()
    summer_deaths, winter_deaths = arrays["hm"].tolist()
    settings: dict[str, Value] = {
        "natural_mortality": numbers["M"],
        "estimate_natural_mortality": on["M_phase"],
        "large_crab_mortality": numbers["ms6"],
        "estimate_large_crab_mortality": on["ms_phase"],
        "large_classes": large_classes,
        "free_winter_classes": free_winter_classes,
        "handling_mortality": summer_deaths,
        "winter_handling_mortality": None if winter_deaths == summer_deaths else winter_deaths,
        "moulting": _molting(on, name),
        "trawl_selectivity": "by_class" if on["sst"] else "logistic",
        "fishery_selectivity": "by_class" if on["ssc"] else "logistic",
        "recruitment_sd": numbers["SDRec"],
        "early_cpue_through": integers["scy"],
        "later_trawl_from": integers["qyear"],
        "weight.fishery_index": numbers["lamc"],
        "weight.pot_composition": numbers["lawp"],
        "weight.tag_composition": numbers["latag"] / TAG_WEIGHT,
    }
    if "pwh" in numbers:
        settings |= {"smoothness_weight": numbers["ssth"], "winter_share": numbers["pwh"]}
    for source, sampling in COMPOSITIONS.items():
        cap = float(arrays["maxs"][0 if source == "trawl_composition" else 1])
        settings[f"sample_size_cap.{source}"] = None if cap == sampling.sample_size_cap else cap
    try:
        apply_changes(make_settings(SETTINGS), settings)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return settings


def _switches(controls: dict[str, float], name: str) -> dict[str, bool]:
    for control, (only, meaning) in FIXED_CONTROLS.items():
        if controls.get(control, only) != only:
            raise InputError(
                f"{name}: {control} is {controls[control]:g}, which asks for a variant that the "
                f"report does not describe ({meaning}). Only {control} = {only} can be fitted."
            )
    values = {switch: controls.get(switch, -1) for switch in (*SWITCHES, "st_phase")}
    for switch, value in values.items():
        if value != -1 and not (value > 0 and value == round(value)):
            raise InputError(
                f"{name}: {switch} is {value:g}, but a switch must be a positive phase, or -1."
            )
    if controls.get("st_phase") == -1:
        raise InputError(
            f"{name}: the trawl-selectivity phase is -1, which holds that curve at a value "
            "that the report does not give. Only a positive phase can be fitted."
        )
    return {switch: value > 0 for switch, value in values.items()}


def _molting(on: dict[str, bool], name: str) -> str:
    undescribed = "asks for a variant that the report does not describe"
    if on["rmol_phase"] and not on["mol2p"]:
        raise InputError(f"{name}: rmol_phase without mol2p {undescribed}.")
    if on["smol"] and on["mol2p"]:
        raise InputError(f"{name}: smol together with mol2p {undescribed}.")
    if on["mol2p"]:
        return "random_walk" if on["rmol_phase"] else "two_parameter"
    return "by_class" if on["smol"] else "one_parameter"
