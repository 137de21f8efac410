"""The question that an imported run raises: in what unit are its numbers?"""

from typing import Any

from dash import html

from assess.gmacs.units import unit_evidence
from layouts.blocks import Action
from layouts.display import Shown
from layouts.formats import number
from layouts.widgets import action_button, form, labelled, select


def unit_prompt(item: Shown, may_change: bool) -> Any:
    evidence = unit_evidence(item.run)
    text = "The unit is not confirmed, so the numbers are the file's own. Its label may be false."
    children = [html.P([html.B(text), " ", " ".join(evidence.reasons)])]
    if may_change:
        choices = {"": "Choose…"} | {
            unit: f"{unit} (then the last MMB is {number(tonnes)} t)"
            for unit, tonnes in evidence.last_mmb_tonnes.items()
        }
        scopes = {"": "this run", "group": "the runs of this stock that came with it"}
        fields = [
            labelled("Biomass is in", select(choices, evidence.suggested or ""), field="unit"),
            labelled("for", select(scopes, ""), field="scope"),
            action_button("Confirm", Action("confirm-unit", {"key": item.key}), "button primary"),
        ]
        children.append(form(fields))
    return html.Div(children, className="notice warning")
