"""Which Gmacs version's rules a run follows. Its files' layout only narrows that down."""

import re
from dataclasses import fields, replace
from itertools import product

from assess.models.gmacs.growth_data import NORMAL_INCREMENTS
from assess.models.gmacs.inputs.run import RunInputs, VersionRules

# The last number of the versions 2.20.n that read each layout of the control file.
VERSIONS_BY_LAYOUT = {
    1: range(14, 15),
    2: range(15, 29),
    3: range(29, 32),
    4: range(32, 33),
    5: range(33, 38),
}


def rules_of(version: int) -> VersionRules:
    return VersionRules(
        splicing="as written" if version < 16 else "scaled" if version < 20 else "multiplied",
        increments="ignored" if version < 22 else "as tagging" if version < 25 else "fitted",
        residual_of_both_sexes=version in (30, 31),
        tier4_f_is_shared=version >= 18,
        deviations_run_on=version >= 26,
        lone_deviation_is_estimated=version < 28,
    )


def _versions_that_read(inputs: RunInputs) -> list[int]:
    return [each for each in VERSIONS_BY_LAYOUT[inputs.control.layout] if _reads(each, inputs)]


def _allowed_versions(inputs: RunInputs) -> list[int]:
    """Where no version reads all the files, the control file decides."""
    return _versions_that_read(inputs) or list(VERSIONS_BY_LAYOUT[inputs.control.layout])


def assumed_version(inputs: RunInputs, stated: str) -> int:
    """The version that an output states, if its layout allows that, or else its newest."""
    allowed = _allowed_versions(inputs)
    found = re.match(r"2\.20\.(\d\d)", stated)
    return int(found[1]) if found and int(found[1]) in allowed else allowed[-1]


def _deciding(inputs: RunInputs) -> list[str]:
    """The names of the rules that bear on this run's objective."""
    data, control = inputs.data, inputs.control
    codes = [options.splice_code for options in control.compositions]
    curves = [
        curve for fleet in (*control.selectivity, *control.retention) for curve in fleet.by_sex
    ]
    matters = {
        "splicing": len(set(codes)) < len(codes),
        "increments": data.growth_type == NORMAL_INCREMENTS,
        "residual_of_both_sexes": data.sexes == 2,
        "deviations_run_on": any(p.variation.deviation_type for c in curves for p in c.parameters),
    }
    return [name for name, does_matter in matters.items() if does_matter]


def variants(inputs: RunInputs, version: int) -> list[VersionRules]:
    """The rules that could give this run another objective, the nearest to `version`'s first.

    An output's version line can mislead, so the rules are tried in every combination.
    """
    assumed = rules_of(version)
    allowed = [assumed, *map(rules_of, reversed(_allowed_versions(inputs)))]
    choices = {
        name: dict.fromkeys(getattr(rules, name) for rules in allowed) for name in _deciding(inputs)
    }
    combined = [
        replace(assumed, **dict(zip(choices, values, strict=True)))
        for values in product(*choices.values())
    ]
    return sorted(combined, key=lambda rules: _distance(rules, assumed))


def _reads(version: int, inputs: RunInputs) -> bool:
    """Whether a version that reads the control file reads the data file and gmacs.dat too."""
    data = inputs.data
    layouts = [4] if version < 27 else [5] if version < 37 else [6]
    if "indices" in data.keyword_blocks and version < 37:
        layouts = [4, 5]  # They differ only in the plain form of the indices.
    has_longer_jitter = inputs.switches.layout == 2 or data.layout == 6
    return data.layout in layouts and has_longer_jitter == (version >= 34)


def versions_text(inputs: RunInputs) -> str:
    """Name the versions that read the run's files and give them the same results."""
    names = _deciding(inputs)
    if inputs.reference.tier == 4 and len(inputs.reference.directed) > 1:
        names.append("tier4_f_is_shared")
    same = [
        version
        for version in _versions_that_read(inputs)
        if all(getattr(rules_of(version), name) == getattr(inputs.rules, name) for name in names)
    ]
    if not same:
        return "the analyst's own Gmacs"
    return f"Gmacs 2.20.{same[0]}" + (f" to 2.20.{same[-1]}" if len(same) > 1 else "")


def _distance(first: VersionRules, second: VersionRules) -> int:
    return sum(getattr(first, each.name) != getattr(second, each.name) for each in fields(first))


def harvest_variants(inputs: RunInputs) -> list[VersionRules]:
    """The rules that leave the objective alone but could change MMB or the OFL."""
    rules, found = inputs.rules, []
    if (
        inputs.control.layout <= 2
        and inputs.reference.tier == 4
        and len(inputs.reference.directed) > 1
    ):
        found.append(replace(rules, tier4_f_is_shared=not rules.tier4_f_is_shared))
    if inputs.control.general.male_weight_in_mmb < 0:
        found.append(replace(rules, negative_weight_sums_sexes=True))
    return found
