"""The edit that fixes the recruits' sex ratio."""

from dataclasses import replace

from assess.data.errors import InputError
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.parameters import SEX_RATIO as LOGIT_MALE_SHARE
from assess.models.gmacs.structure import Structure
from assess.settings import Limits, Setting
from assess.settings.definition import Value


def _sex_ratio(run: Structure, _: str, male_share: Value) -> Edited:
    assert isinstance(male_share, float)
    inputs, logits = run.inputs, run.parameters.by_name[LOGIT_MALE_SHARE].parameter
    if inputs.data.sexes == 1:
        raise InputError("this model has one sex.")
    general = inputs.control.general
    was = f"{general.male_share_of_recruits:.0%}" if logits.fixed else "estimated by year"
    general = replace(general, sex_ratio_phase=-1, male_share_of_recruits=male_share)
    values = {name: value for name, value in inputs.values.items() if name not in logits.names}
    return Edited(
        replace(inputs, control=replace(inputs.control, general=general), values=values),
        f"{100 * male_share:g}% of recruits are male in every year (the file's: {was}).",
    )


SEX_RATIO = Edit(
    Setting(
        "sex_ratio",
        float | None,
        None,
        "Males' share of recruits",
        "Holds it at one value in every year, as 0.5. Blank follows the control file.",
        group=STRUCTURE,
        limits=Limits(0.01, 0.99),
    ),
    _sex_ratio,
)
