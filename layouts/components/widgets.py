"""Controls. Each says in a data attribute what it does, and assets/controls.js does it."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from dash import dcc, html

from assess.settings.controls import Control, value_text
from layouts.components.blocks import Action
from layouts.components.display import Style
from layouts.components.view import Patch

_SUBSCRIPT = re.compile(r"(?<=\b[BF])_(MSY|OFL)\b")


def typeset(text: str) -> Any:
    """Text with B_MSY and F_OFL as subscripts."""
    parts = _SUBSCRIPT.split(text)
    return [html.Sub(p) if n % 2 else p for n, p in enumerate(parts)] if parts[1:] else text


def data(**values: Any) -> dict[str, Any]:
    """Attributes: data-<name>, with anything but text as JSON."""
    return {
        f"data-{name}": value if isinstance(value, str) else json.dumps(value)
        for name, value in values.items()
    }


def aria(**values: Any) -> dict[str, Any]:
    return {
        f"aria-{name}": str(value).lower() if isinstance(value, bool) else value
        for name, value in values.items()
    }


def go_button(label: Any, patch: Patch, kind: str = "button", **attributes: Any) -> Any:
    return html.Button(label, className=kind, **data(go=patch), **attributes)


def action_button(label: Any, action: Action, kind: str = "button", **attributes: Any) -> Any:
    return html.Button(label, className=kind, **data(action=asdict(action)), **attributes)


def upload_button(label: str, action: Action, accept: str = "", *, folder: bool = False) -> Any:
    upload = asdict(action) | {"accept": accept, "folder": folder}
    return html.Button(label, className="button", **data(upload=upload))


def download_button(label: str, what: str, kind: str = "button", **arguments: Any) -> Any:
    return html.Button(label, className=kind, **data(download={"what": what, **arguments}))


def chip(style: Style) -> Any:
    dashed = style.dash != "solid"
    return html.Span(className="chip" + " dashed" * dashed, style={"color": style.colour})


def segments(label: str, parameter: str, choices: Mapping[str, str], chosen: str) -> Any:
    """A row of buttons, of which one is pressed."""
    buttons = [
        go_button(typeset(text), {parameter: value}, "", **aria(pressed=value == chosen))
        for value, text in choices.items()
    ]
    return html.Div(buttons, className="segments", role="group", **aria(label=label))


def select(choices: Mapping[str, str], chosen: str, **attributes: Any) -> Any:
    options = [html.Option(text, value=value) for value, text in choices.items()]
    return html.Select(options, **data(value=chosen), **attributes)


def text_input(value: str, placeholder: str = "") -> Any:
    return dcc.Input(value=value, placeholder=placeholder, type="text", autoComplete="off")


def labelled(label: Any, control: Any, kind: str = "", hint: str = "", **does: Any) -> Any:
    """`does` is parameter= (a change goes into the view) or field= (it is sent with an action)."""
    text = html.Span(typeset(label) if isinstance(label, str) else label)
    return html.Label(
        [text, control], className=f"field {kind}", title=hint or None, **data(**does)
    )


def option_select(label: str, name: str, choices: Mapping[str, str], chosen: str) -> Any:
    return labelled(label, select(choices, chosen), parameter=f"o.{name}")


def option_input(label: str, name: str, value: str, placeholder: str = "") -> Any:
    return labelled(label, text_input(value, placeholder), "short", parameter=f"o.{name}")


def setting_field(
    control: Control, parameter: str, text: str | None, label: str | None = None
) -> Any:
    """The field of one setting. `text` is what the user has put in place of its own value."""
    own = "" if control.value in (None, [], ()) else value_text(control.value)
    shown = own if text is None else "" if text == "none" else text
    if control.kind == "boolean":
        editor = select({"true": "yes", "false": "no"}, shown)
    elif control.kind == "choice":
        blank = {"": control.when_blank or "default"} if control.optional else {}
        editor = select(blank | {str(c): str(c).replace("_", " ") for c in control.choices}, shown)
    else:
        editor = text_input(shown, control.when_blank or "none")
    caption = typeset(label or control.label)
    if control.unit:
        caption = [html.Span(caption), html.Small(f" {control.unit}")]
    hint = f"{control.help} It must be {control.allowed}."
    kind = "setting" + " long" * (control.kind == "choice" or control.is_list)
    return labelled(caption, editor, kind, hint, parameter=parameter, own=own)


def form(children: Iterable[Any]) -> Any:
    """Fields that the action button among them sends. Enter presses that button."""
    return html.Div(list(children), className="row", **data(form=""))
