"""What lets a folder without an output tell its own stock, unit and version's rules."""

from dataclasses import replace

import numpy as np

from assess.gmacs.file_unit import unit_label
from assess.gmacs.stocks import UNNAMED, stock_name
from assess.models.gmacs.inputs.run import RunInputs


def with_true_labels(inputs: RunInputs, stock: str, unit: str | None) -> RunInputs:
    """The analyst's name of the stock stays if it is clear, since Gmacs's state rule goes by it."""
    switches = inputs.switches
    if stock not in (UNNAMED, stock_name(switches.stock)):
        switches = replace(switches, stock=stock)
    if unit:
        switches = replace(switches, weight_unit=unit_label(inputs, stock, unit))
    return replace(inputs, switches=switches)


def with_parts_scaled(inputs: RunInputs) -> RunInputs:
    """Scale the parts of spliced samples as 2.20.16-19 do, so that later versions fit the same."""
    if inputs.rules.splicing != "scaled":
        return inputs
    codes = [options.splice_code for options in inputs.control.compositions]
    compositions = tuple(
        replace(each, values=each.proportions) if codes.count(code) > 1 else each
        for each, code in zip(inputs.data.compositions, codes, strict=True)
    )
    return replace(inputs, data=replace(inputs.data, compositions=compositions))


def ready_to_fit(inputs: RunInputs) -> RunInputs:
    """Have Gmacs start from the pin undisturbed, fit, and compute the reference points."""
    _, *jitter = inputs.switches.jitter
    switches = replace(
        inputs.switches, jitter=(0, *jitter), most_evaluations=-1, reference_points=1, use_pin=1
    )
    return replace(inputs, switches=switches)


def par_head_line(estimated: int, objective: float, gradient: float | None) -> str:
    """The first line of a par. Its objective shows a reader which version's rules are meant."""
    return (
        f"# Number of parameters = {estimated} Objective function value = {objective:.8f} "
        f"Maximum gradient component = {np.nan if gradient is None else gradient:.6g}\n"
    )
