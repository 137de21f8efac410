"""The question that an imported run raises: in what unit are its numbers?"""

from typing import Any

from dash import html

from assess.gmacs.outputs.units import unit_evidence
from layouts.components.blocks import Action
from layouts.components.display import Shown
from layouts.components.formats import number
from layouts.components.widgets import action_button, form, labelled, select


def unit_prompt(item: Shown, may_change: bool) -> Any:
    evidence = unit_evidence(item.run)
    children: list[Any] = [html.B("The unit is not confirmed."), "The numbers are the file's own."]
    if may_change:
        choices = {"": "Choose…"} | {
            unit: f"{unit} (last MMB {number(tonnes)} t)"
            for unit, tonnes in evidence.last_mmb_tonnes.items()
        }
        scopes = {"": "this run", "group": "its whole batch of this stock"}
        children[1:] = [
            labelled("Biomass is in", select(choices, evidence.suggested or ""), field="unit"),
            labelled("for", select(scopes, ""), field="scope"),
            action_button("Confirm", Action("confirm-unit", {"key": item.key}), "button primary"),
        ]
    why = html.Details([html.Summary("Evidence"), html.P(" ".join(evidence.reasons))])
    return html.Div(form([*children, why]), className="notice warning unit")
