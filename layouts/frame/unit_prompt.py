"""The unit of an imported run: said where it is known, and asked for where it is not."""

from dash import html
from dash.development.base_component import Component

from assess.gmacs.outputs.units import UnitEvidence, unit_evidence
from assess.results.run import Run
from layouts.components.blocks import Action, Notice
from layouts.components.formats import number, unit_words
from layouts.components.widgets import action_button, form, labelled, select

SCOPES = {"group": "all that came with it", "": "this run only"}


def unit_question(key: str, output: Run, may_change: bool) -> Component:
    if not may_change:
        text = "⚠ The unit of these numbers is not known."
        return html.P(text, className="notice warning unit")
    evidence = unit_evidence(output)
    fields = _unit_fields(key, evidence, evidence.suggested or "", "Confirm")
    question = html.B("⚠ Which unit?", title=" ".join(evidence.reasons))
    return html.Div(form([question, *fields]), className="notice warning unit")


def unit_note(key: str, output: Run, may_change: bool) -> tuple[Notice, Component]:
    """A notice of the unit, and the same with its evidence and a way to change it."""
    unit, evidence = output.conventions.unit, unit_evidence(output)
    notice = Notice(f"Biomass in this run's files is taken to be in {unit_words(unit)}.", "quiet")
    children: list[Component] = [html.P(" ".join([notice.text, *evidence.reasons]))]
    if may_change:
        children.append(form(_unit_fields(key, evidence, unit, "Change the unit")))
    return notice, html.Div(children, className="notice unit")


def _unit_fields(key: str, evidence: UnitEvidence, chosen: str, button: str) -> list[Component]:
    choices = {} if chosen else {"": "Choose…"}
    for unit, tonnes in evidence.last_mmb_tonnes.items():
        choices[unit] = f"{unit} (last MMB {number(tonnes)} t)"
    return [
        labelled("Biomass is in", select(choices, chosen), field="unit"),
        labelled("for", select(SCOPES, "group"), field="scope"),
        action_button(button, Action("confirm-unit", {"key": key}), "button primary"),
    ]
