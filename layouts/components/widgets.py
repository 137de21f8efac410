"""Controls. Each says in a data attribute what it does, and assets/controls.js does it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from assess.settings.controls import Control, value_text
from layouts.components.blocks import Action
from layouts.components.display import Style
from layouts.components.glossary import split_terms
from layouts.components.json_types import Json
from layouts.components.view import Patch

_SUBSCRIPT = re.compile(r"(?<=\b[BF])_(MSY|OFL)\b")
_WEIGHT = r"\d[\d,.]* t\b"
_SHORT_WORD_WITH_HYPHEN = r"(?<!\S)(?=\S{3,16}(?!\S))\S+-\S+"  # As 2024-v16, What-if and 2e-07.
_UNBROKEN = re.compile(f"({_WEIGHT}|{_SHORT_WORD_WITH_HYPHEN})")

Child = Component | str
Children = Child | Sequence[Child]


def typeset(text: str) -> list[Child]:
    """Text with B_MSY and F_OFL as subscripts."""
    parts = _SUBSCRIPT.split(text)
    return [html.Sub(part) if place % 2 else part for place, part in enumerate(parts)]


def without_subscripts(text: str) -> str:
    """Text with BMSY and FOFL, for a place that takes no markup."""
    return _SUBSCRIPT.sub(r"\1", text)


def unbroken(text: str) -> list[Child]:
    """Typeset text in which a line does not end inside a name, or before a number's unit."""
    children: list[Child] = []
    for place, part in enumerate(_UNBROKEN.split(text)):
        children += [html.Span(typeset(part), className="unbroken")] if place % 2 else typeset(part)
    return children


def explained(text: str) -> list[Child]:
    """Typeset text whose abbreviations explain themselves. Not for the inside of a button."""
    children: list[Child] = []
    for piece, meaning in split_terms(text):
        if meaning:
            children.append(html.Abbr(typeset(piece), title=meaning, tabIndex=0))
        else:
            children += unbroken(piece)
    return children


def data(**values: Json) -> dict[str, Any]:
    """Attributes: data-<name>, with anything but text as JSON."""
    return {
        f"data-{name}": value if isinstance(value, str) else json.dumps(value)
        for name, value in values.items()
    }


def aria(**values: str | bool) -> dict[str, Any]:
    return {
        f"aria-{name}": str(value).lower() if isinstance(value, bool) else value
        for name, value in values.items()
    }


def go_button(label: Children, patch: Patch, kind: str = "button", **attributes: Any) -> Component:
    return html.Button(label, className=kind, **data(go=patch), **attributes)


def action_button(
    label: Children, action: Action, kind: str = "button", **attributes: Any
) -> Component:
    return html.Button(label, className=kind, **data(action=asdict(action)), **attributes)


def upload_button(
    label: str, action: Action, accept: str = "", *, folder: bool = False
) -> Component:
    upload: Json = {**asdict(action), "accept": accept, "folder": folder}
    return html.Button(label, className="button", **data(upload=upload))


def download_button(label: str, what: str, kind: str = "button", **arguments: Json) -> Component:
    return html.Button(label, className=kind, **data(download={"what": what, **arguments}))


def chip(style: Style) -> Component:
    """A sample of a scenario's line."""
    kind = "chip" if style.dash == "solid" else "chip dashed"
    return html.Span(className=kind, style={"color": style.colour})


def segments(label: str, parameter: str, choices: Mapping[str, str], chosen: str) -> Component:
    """A row of buttons, of which one is pressed."""
    buttons = [
        go_button(typeset(text), {parameter: value}, "", **aria(pressed=value == chosen))
        for value, text in choices.items()
    ]
    return html.Div(buttons, className="segments", role="group", **aria(label=label))


def toggle(label: str, parameter: str, value: str, is_on: bool) -> Component:
    """A button that sets a parameter to `value`, and removes it when pressed again."""
    button = go_button(label, {parameter: None if is_on else value}, "", **aria(pressed=is_on))
    return html.Div(button, className="segments")


def select(choices: Mapping[str, str], chosen: str) -> Component:
    options = [html.Option(text, value=value) for value, text in choices.items()]
    return html.Select(options, **data(value=chosen))


def text_input(value: str, placeholder: str = "") -> dcc.Input:
    return dcc.Input(value=value, placeholder=placeholder, type="text", autoComplete="off")


def labelled(
    label: Children, control: Component, kind: str = "", hint: str = "", **does: str
) -> Component:
    """A control with its label.

    `does` is parameter= (a change goes into the view) or field= (it is sent with an action).
    """
    text = html.Span(typeset(label) if isinstance(label, str) else label)
    return html.Label(
        [text, control], className=f"field {kind}", title=hint or None, **data(**does)
    )


def option_select(label: str, name: str, choices: Mapping[str, str], chosen: str) -> Component:
    return labelled(label, select(choices, chosen), parameter=f"o.{name}")


def option_input(label: str, name: str, value: str, placeholder: str = "") -> Component:
    return labelled(label, text_input(value, placeholder), "short", parameter=f"o.{name}")


def own_text(control: Control) -> str:
    """A setting's own value as its field shows it."""
    return "" if control.value in (None, [], ()) else value_text(control.value)


@dataclass(frozen=True)
class SettingInput:
    """How a setting is typed or chosen."""

    own: str
    blank: str  # What an empty field means.
    choices: list[tuple[str, str]]  # Each value with its text. Without any, it is typed.
    hint: str
    is_long: bool


def setting_input(control: Control) -> SettingInput:
    choices = [(str(choice), str(choice).replace("_", " ")) for choice in control.choices]
    if control.kind == "boolean":
        choices = [("true", "yes"), ("false", "no")]
    if choices and control.optional:
        choices.insert(0, ("", control.when_blank or "default"))
    return SettingInput(
        own=own_text(control),
        blank=control.when_blank or "none",
        choices=choices,
        hint=f"{control.help} It must be {control.allowed}.",
        is_long=control.is_list or any(len(text) > 6 for _, text in choices),
    )


def setting_field(
    control: Control, parameter: str, text: str | None, label: str | None = None
) -> Component:
    """The field of one setting. `text` is what the user has put in place of its own value."""
    about = setting_input(control)
    shown = about.own if text is None else text
    if text == "none":
        shown = ""
    field = select(dict(about.choices), shown) if about.choices else text_input(shown, about.blank)
    caption = typeset(label or control.label)
    if control.unit:
        caption = [html.Span(caption), html.Small(f" {control.unit}")]
    kind = "setting long" if about.is_long else "setting"
    return labelled(caption, field, kind, about.hint, parameter=parameter, own=about.own)


def form(children: Iterable[Child]) -> Component:
    """Fields that the action button among them sends. Enter presses that button."""
    return html.Div(list(children), className="row", **data(form=""))
