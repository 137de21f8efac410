"""The unit of biomass in a run's input files, as far as the evidence settles it."""

from dataclasses import replace

from assess.gmacs.outputs.units import labeled_unit
from assess.gmacs.stocks import STOCKS
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import is_three_stage
from assess.models.gmacs.units import file_units
from assess.results.records import Note

CONFIRMED = "_confirmed"  # Ends a label that is to be believed over the stock's usual unit.
_HOW_TO_CHANGE = "If it is another, say so with --unit or on the Imports page."


def file_unit(inputs: RunInputs, stock: str, given: str | None) -> tuple[str | None, list[Note]]:
    """The user's word, the stock's usual unit or the file's label: the first that fits the weights.

    The notes say what was taken, unless the user said it.
    """
    if given:
        return given, []
    label = inputs.switches.weight_unit
    labeled = labeled_unit(label.removesuffix(CONFIRMED))
    if labeled and label.endswith(CONFIRMED):
        return labeled, []
    usual = next((each.usual_unit for each in STOCKS if each.name == stock), None)
    candidates = {
        f"as in other runs of {stock}": usual,
        "as gmacs.dat says": labeled,
        "as in St Matthew's runs": "t" if is_three_stage(inputs) else None,
    }
    for reason, unit in candidates.items():
        if unit and file_units(inputs, unit).crab:
            text = f"The files' biomass is taken to be in {unit}, {reason}."
            if labeled in (None, unit):
                return unit, [Note(text=f"{text} {_HOW_TO_CHANGE}")]
            text += f" Their own label says {labeled}, but such labels are often false."
            return unit, [Note(text=f"{text} {_HOW_TO_CHANGE}", level="warning")]
    text = "The unit of biomass is not known, so the numbers are in the files' own. Give --unit."
    return None, [Note(text=text, level="warning")]


def unit_label(inputs: RunInputs, stock: str, unit: str) -> str:
    """The label for gmacs.dat from which `file_unit` will take `unit`."""
    labeled = replace(inputs, switches=replace(inputs.switches, weight_unit=unit))
    return unit if file_unit(labeled, stock, None)[0] == unit else unit + CONFIRMED
