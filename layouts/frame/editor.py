"""The what-if editor. Its settings go out as data, from which assets/editor.js makes the fields.

A Gmacs model has many hundreds, and Dash would take seconds to draw a component for each.
"""

import math
from collections import defaultdict
from dataclasses import asdict, replace

import pandas as pd
from dash import html
from dash.development.base_component import Component

from assess.diagnostics.comparison import parameter_labels
from assess.fitting.tasks import Fit
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.settings import HARVEST_RULE
from assess.settings.controls import Control, field_controls
from layouts.components.blocks import Action
from layouts.components.json_types import Json
from layouts.components.widgets import (
    action_button,
    aria,
    data,
    download_button,
    form,
    go_button,
    labelled,
    setting_input,
    text_input,
    upload_button,
)
from layouts.frame.banners import undo_button
from layouts.frame.request_subjects import Subjects
from layouts.frame.requests import REQUESTS

MORTALITY = "Natural mortality"
WEIGHTS = {"index": "Survey weights", "composition": "Composition weights"}
YEARS = "Years"
FIXED = "Fix a parameter"
USUAL_GROUPS = (MORTALITY, YEARS, *WEIGHTS.values(), HARVEST_RULE)
USUAL_SETTINGS = {
    "natural_mortality": MORTALITY,
    "estimate_natural_mortality": MORTALITY,
    "first_year": YEARS,
    "last_year": YEARS,
}
# A request is the way to set the entries of these maps. The weights have fields too.
ONLY_BY_REQUEST = {"add_survey"} | {
    key.partition(".")[0] for request in REQUESTS for key in request.sets if "." in key
} - {"weight"}


def editor() -> Component:
    """The editor without its fields."""
    heading = [
        html.H2(id="editor-title"),
        undo_button(),
        go_button("×", {"edit": None}, "tool", **aria(label="Close the editor")),
    ]
    keeping = [
        labelled("Name", text_input(""), field="name"),
        labelled("Note", text_input(""), field="note"),
        action_button("Save", Action("save"), "button primary"),
        download_button("Export", "what-if"),
        upload_button("Import…", Action("import"), ".toml"),
    ]
    children = [
        html.Header(heading),
        html.Div(id="editor-fields"),
        html.Div(id="outcome"),
        html.Footer(form(keeping)),
    ]
    return html.Aside(children, id="editor", **aria(label="What-if editor"))


def editor_settings(label: str, fit: Fit, run: Run | None, edited: Scenario) -> Component:
    """The settings of `fit`'s scenario in groups, and the requests that its what-if can take."""
    requests = _requests(Subjects(edited, run))
    return _sent(label, fit.key, _groups(fit.scenario, run), requests, absence="")


def editor_absence(label: str, reason: str) -> Component:
    return _sent(label, reason, [], [], absence=reason)


def _sent(label: str, key: str, groups: Json, requests: Json, absence: str) -> Component:
    about = {"title": f"From {label}", "scenario": key, "absence": absence}
    return html.Div(**data(settings={**about, "groups": groups, "requests": requests}))


def _requests(subjects: Subjects) -> list[Json]:
    offered: list[Json] = []
    for request in REQUESTS:
        if found := request.subjects(subjects):
            lists = {"subjects": [*map(vars, found)], "blanks": [*map(vars, request.blanks)]}
            offered.append(vars(request) | lists)
    return offered


def _groups(scenario: Scenario, run: Run | None) -> list[Json]:
    """The usual requests, open, and then the model's own groups, folded."""
    usual = USUAL_SETTINGS | _usual_weights(scenario)
    controls = {control.key: control for control in scenario.controls()}
    if scenario.settings.estimate_natural_mortality and "natural_mortality" in controls:
        start = replace(controls["natural_mortality"], label="M, starting value")
        controls[start.key] = start
    groups: dict[str, list[Control]] = defaultdict(list)
    for key, group in usual.items():
        if control := controls.pop(key, None):
            groups[group].append(replace(control, label=control.label.removeprefix("Weight: ")))
    for control in controls.values():
        if control.key.partition(".")[0] not in ONLY_BY_REQUEST:
            groups[control.group].append(control)
    groups[FIXED] = _parameter_controls(scenario, run)
    titles = [title for title in dict.fromkeys([*USUAL_GROUPS, *groups]) if groups[title]]
    return [
        {
            "title": title,
            "isUsual": title in USUAL_GROUPS,
            "fields": [_field(control) for control in groups[title]],
        }
        for title in titles
    ]


def _usual_weights(scenario: Scenario) -> dict[str, str]:
    """The editor's group for each survey's and composition's weight, or for the one it shares."""
    return {
        f"weight.{source.group[0] if source.group else source.id}": WEIGHTS[source.kind]
        for source in scenario.problem.sources
        if source.kind in WEIGHTS
    }


def _parameter_controls(scenario: Scenario, run: Run | None) -> list[Control]:
    """A control that fixes each parameter. Left blank, it shows the value that the fit has."""
    problem, fix = scenario.problem, field_controls(type(scenario.settings))["fix"]
    fitted = run.parameters.set_index("name")["estimate"].dropna() if run else pd.Series()
    estimates, bounds = fitted.to_dict(), problem.bounds()
    controls = []
    for name, label in parameter_labels(problem).items():
        lower, upper = bounds[name]
        control = replace(
            fix,
            key=f"fix.{name}",
            label=label,
            help=f"Holds {name} at a value.",
            minimum=lower if math.isfinite(lower) else None,
            maximum=upper if math.isfinite(upper) else None,
            value=scenario.settings.fix.get(name),
            when_blank=f"{estimates[name]:.4g}" if name in estimates else "as fitted",
        )
        controls.append(control)
    return controls


def _field(control: Control) -> Json:
    label = control.label.replace("_MSY", "MSY").replace("_OFL", "OFL")
    about = {"parameter": f"w.{control.key}", "label": label, "unit": control.unit}
    return about | asdict(setting_input(control))
