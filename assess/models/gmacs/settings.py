"""The settings of a Gmacs run, which are built from its files and start at their values."""

from dataclasses import replace

import numpy as np

from assess.modelling.currency import MATURITY_SIZE, SPAWNING_RATIO
from assess.models.gmacs.edits import spike_years
from assess.models.gmacs.edits.catalog import EDITS
from assess.models.gmacs.parameters import MORTALITY
from assess.models.gmacs.structure import Structure
from assess.models.stage_settings import STAGE_SETTINGS
from assess.settings import HARVEST_RULE, Condition, Limits, Setting, common_setting
from assess.settings.definition import Value

TRAWL_CATCHABILITY = "trawl_catchability"
_SHARE = Limits(0, 1)

_OF_EVERY_RUN = (
    Setting(
        "handling_mortality",
        float | None,
        None,
        "Handling mortality",
        "The share of the directed fishery's discards that die. Blank follows the data file.",
        group="Mortality",
        limits=_SHARE,
    ),
    Setting(
        "natural_mortality_prior",
        bool,
        True,
        "Prior on M",
        "Where M is estimated, apply the control file's prior.",
        group="Mortality",
        acts_if=Condition(("estimate_natural_mortality",), True, "M is not estimated"),
    ),
    Setting(
        "ofl_handling_mortality",
        float | None,
        None,
        "Handling mortality in the OFL",
        "Blank follows Gmacs: the mean over recent years, counting closed ones as 0. A value also "
        "lets the other discards survive in the catch equation, which Gmacs does not.",
        group=HARVEST_RULE,
        refit=False,
        limits=_SHARE,
    ),
)


def _from_file(setting: Setting, value: Value) -> Setting:
    """The setting with the files' value, and with limits that admit it."""
    limits = setting.limits
    if isinstance(value, float) and limits.minimum is not None and limits.maximum is not None:
        above = limits.above_minimum and value > limits.minimum
        limits = Limits(min(limits.minimum, value), max(limits.maximum, value), above)
    return replace(setting, default=value, limits=limits)


def stated_value(structure: Structure, name: str) -> float:
    """The value at which a parameter is fixed, or from which the control file starts it."""
    parameter = structure.parameters.by_name[name].parameter
    start = float(np.asarray(parameter.start))
    return structure.inputs.values.get(name, start) if parameter.fixed else start


def settings_of(structure: Structure, last_year: int | None) -> list[Setting]:
    """`last_year` is that of a run whose gmacs.dat asks for a peel."""
    data, reference = structure.inputs.data, structure.inputs.reference
    is_whole = reference.b_msy_years == (data.first_year, data.last_year)
    mortality = replace(
        common_setting(MORTALITY),
        help="The first M, where it is not estimated.",
        acts_if=Condition(
            ("estimate_natural_mortality",), False, "M is estimated, unless you turn that off"
        ),
    )
    stated: dict[str, Value] = {
        "estimate_natural_mortality": not structure.parameters.by_name[MORTALITY].parameter.fixed,
        "last_year": last_year,
        "tier": reference.tier,
        "b_msy_years": None if is_whole else reference.b_msy_years,
        "gamma": reference.gamma,
        "buffer": round(1 - reference.abc_share, 10),
    }
    return [
        _from_file(mortality, stated_value(structure, MORTALITY)),
        *(_from_file(common_setting(name), value) for name, value in stated.items()),
        *_OF_EVERY_RUN,
        *(edit.setting for edit in EDITS),
        _from_file(SPAWNING_RATIO, reference.spawning_ratio),
        MATURITY_SIZE,
        *(_of_three_stages(structure) if structure.names.three_stage else ()),
    ]


def _of_three_stages(structure: Structure) -> list[Setting]:
    """Those that the bundled St Matthew models have."""
    shared = {setting.name: setting for setting in STAGE_SETTINGS}
    settings = [
        shared["stage_mortality"],
        replace(shared["spike_years"], default=spike_years(structure.inputs)),
    ]
    if entry := structure.parameters.by_name.get(TRAWL_CATCHABILITY):
        value = stated_value(structure, TRAWL_CATCHABILITY)
        settings.append(_from_file(shared[TRAWL_CATCHABILITY], value))
        estimate = shared["estimate_trawl_catchability"]
        settings.append(replace(estimate, default=not entry.parameter.fixed))
    return settings
