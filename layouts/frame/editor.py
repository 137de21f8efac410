"""The what-if editor, generated from a scenario's settings."""

import json
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.settings.controls import Control, field_controls, value_text
from layouts.components.blocks import Action
from layouts.components.view import View
from layouts.components.widgets import (
    action_button,
    aria,
    download_button,
    form,
    go_button,
    labelled,
    select,
    setting_field,
    text_input,
    upload_button,
)
from layouts.frame.header import undo_button

FIRST_GROUPS = ("Mortality", "Data weights")
LAST_GROUPS = ("Data used", "Fixed parameters", "Harvest rule", "Search")
FOLDED_GROUPS = ("Search",)


def editor(label: str, parent: Scenario, run: Run | None, view: View, revision: str) -> list[Any]:
    """`revision` changes when the fields must be filled afresh, as after an undo."""
    typed = dict(view.changes)
    controls = parent.controls()
    known = {control.key for control in controls}
    fix = field_controls(type(parent.settings))["fix"]
    controls += [
        fix.for_entry(key[4:], key[4:]) for key in typed if key[:4] == "fix." and key not in known
    ]
    met = dict.fromkeys(control.group for control in controls)
    groups = [*FIRST_GROUPS, *(g for g in met if g not in FIRST_GROUPS + LAST_GROUPS), *LAST_GROUPS]
    sections = []
    for group in groups:
        members = [control for control in controls if control.group == group]
        fields = _fields(members, typed)
        if group == "Fixed parameters":
            fields.append(_parameter_picker(run))
        title = group + " (no refit needed)" * (group == "Harvest rule")
        sections.append(
            html.Details([html.Summary(title), *fields], open=group not in FOLDED_GROUPS)
        )
    heading = [
        html.H2(f"From {label}"),
        undo_button(),
        go_button("×", {"edit": None}, "tool", **aria(label="Close the editor")),
    ]
    return [
        html.Header(heading),
        html.Div(sections, className="settings", key=f"{view.reference} {revision}"),
        _keeping(),
    ]


def _fields(controls: list[Control], typed: dict[str, str]) -> list[Any]:
    """The entries of a map stand together under its name."""
    fields: list[Component] = []
    heading = ""
    maps = list(dict.fromkeys(c.key.partition(".")[0] for c in controls if "." in c.key))
    for control in sorted(
        controls, key=lambda c: maps.index(c.key.split(".")[0]) if "." in c.key else -1
    ):
        if "." in control.key:
            name, _, entry = control.label.partition(": ")
            if name != heading and len(maps) > 1:
                fields.append(html.H3(heading := name))
            control = replace(control, label=entry, help=f"{name}. {control.help}")
        fields.append(setting_field(control, f"w.{control.key}", typed.get(control.key)))
    return fields


def _parameter_picker(run: Run | None) -> Any:
    choices = {"": "Choose a parameter…"}
    for row in [] if run is None else run.parameters.dropna(subset="estimate").itertuples():
        near = min(max(float(f"{row.estimate:.4g}"), row.lower), row.upper)
        choices[json.dumps({f"w.fix.{row.name}": value_text(near)})] = row.label
    return labelled("Fix", select(choices, ""), "setting long", patches="")


def _keeping() -> Any:
    fields = [
        labelled("Name", text_input(""), field="name"),
        labelled("Note", text_input(""), field="note"),
        action_button("Save", Action("save"), "button primary"),
        download_button("Export", "what-if"),
        upload_button("Import…", Action("import"), ".toml"),
    ]
    return html.Footer(form(fields))
