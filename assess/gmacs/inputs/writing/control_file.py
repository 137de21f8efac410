"""Write the control file (*.ctl), in any of its five layouts."""

from assess.data.errors import InputError
from assess.gmacs.inputs.control_file import LAYOUTS
from assess.gmacs.inputs.writing import control_biology as biology
from assess.gmacs.inputs.writing import control_fleets as fleets
from assess.gmacs.inputs.writing.lines import Lines
from assess.models.gmacs.inputs.control import Control
from assess.models.gmacs.inputs.rows import Variation
from assess.models.gmacs.inputs.run import RunInputs


def control_text(inputs: RunInputs) -> str:
    control, data = inputs.control, inputs.data
    _check_layout(control)
    lines = Lines(f"Gmacs control file, in the layout of {LAYOUTS[control.layout]}")
    lines.comment("A parameter is estimated if its phase is above 0.")
    lines.comment("Priors: 0 uniform, 1 normal, 2 lognormal, 3 beta, 4 gamma.")
    _block_groups(lines, control)
    if control.layout >= 4:
        _treatments(lines, control)
    biology.write_general(lines, control, data)
    biology.write_core(lines, control, data)
    biology.write_weights_and_maturity(lines, control, data)
    biology.write_growth(lines, control, data)
    biology.write_fixed_tables(lines, control, data, inputs.switches.peels)
    biology.write_mortality(lines, control, data)
    fleets.write_curves(lines, control, data)
    fleets.write_indices(lines, control)
    fleets.write_fishing(lines, control, data)
    fleets.write_compositions(lines, control)
    fleets.write_emphasis(lines, control, data)
    return lines.finish()


def _check_layout(control: Control) -> None:
    """Refuse what an older layout has no place for, since it would be lost without a word."""
    core = [*control.core.values(), *control.initial]
    needs = [
        ("q in a composition", 2, any(each.catchability_of for each in control.compositions)),
        ("the Tanner form of recruits' sizes", 3, control.general.tanner_recruit_sizes),
        ("a core parameter that varies", 4, any(each.variation != Variation() for each in core)),
        ("males' growth in females", 5, control.general.females_grow_as_males),
    ]
    for option, first_layout, is_used in needs:
        if is_used and control.layout < first_layout:
            raise InputError(
                f"A control file of Gmacs {LAYOUTS[control.layout]} has no place for {option}."
            )


def _block_groups(lines: Lines, control: Control) -> None:
    groups = control.block_groups.groups
    lines.heading("Time blocks (a last year of 0 is the model's)")
    lines.add("groups", len(groups))
    lines.add("blocks in each", *map(len, groups))
    for group, spans in enumerate(groups, start=1):
        for block, span in enumerate(spans, start=1):
            lines.add(f"group {group}, block {block}", *span)


def _treatments(lines: Lines, control: Control) -> None:
    lines.heading("Environmental treatments")
    lines.add("treatments", len(control.treatments))
    lines.add("terms in each", *map(len, control.treatments))
    for number, terms in enumerate(control.treatments, start=1):
        for term in terms:
            lines.add(f"treatment {number}: series, degree, years to standardize over", *term)
