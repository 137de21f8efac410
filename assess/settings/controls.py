"""Settings as a person meets them: described one by one, read from text, refused with a reason."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.json_schema import JsonSchemaValue

from assess.data.errors import InputError, unknown_choice
from assess.settings.values import flatten

SomeSettings = TypeVar("SomeSettings", bound=BaseModel)


@dataclass(frozen=True)
class Control:
    """One setting. `kind` is number, integer, boolean, choice or text; a list holds that kind."""

    key: str
    label: str
    help: str
    unit: str
    group: str
    refit: bool
    kind: str
    is_list: bool = False
    length: int | None = None
    optional: bool = False
    choices: tuple[str | int, ...] = ()
    minimum: float | None = None
    above_minimum: bool = False
    maximum: float | None = None
    value: Any = None
    when_blank: str = ""  # What the model uses if the setting is left blank.
    is_map: bool = False  # Set entry by entry, as key.ENTRY.

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.kind == "boolean":
            return "true or false"
        if self.kind == "choice":
            return "one of " + ", ".join(map(str, self.choices))
        noun = {"number": "number", "integer": "whole number"}.get(self.kind, "name")
        text = f"a {noun}"
        if self.is_list:
            text = f"{self.length or 'a list of'} {noun}s, separated by commas"
        limits = []
        if self.minimum is not None:
            limits.append(f"{'above' if self.above_minimum else 'at least'} {self.minimum:g}")
        if self.maximum is not None:
            limits.append(f"at most {self.maximum:g}")
        return f"{text} ({' and '.join(limits)})" if limits else text

    def for_entry(self, entry: str, label: str, **about: Any) -> "Control":
        """The control of one entry of a map."""
        key, label = f"{self.key}.{entry}", f"{self.label}: {label}"
        return replace(self, key=key, label=label, **about)


def field_controls(kind: type[BaseModel]) -> dict[str, Control]:
    """A control for each field, without a value. That of a map describes any one entry."""
    return _field_controls(kind)


@cache
def _field_controls(kind: type[BaseModel]) -> dict[str, Control]:
    fields = kind.model_json_schema()["properties"]
    return {name: _describe(name, schema) for name, schema in fields.items()}


def _describe(name: str, schema: JsonSchemaValue) -> Control:
    """The control of a field, from its JSON schema. `item` describes one number or word of it."""
    options = schema.get("anyOf", [schema])
    whole = schema | next(option for option in options if option.get("type") != "null")
    item = whole.get("additionalProperties") or whole.get("items")
    item = item or whole.get("prefixItems", [whole])[0]
    is_list, is_map = whole["type"] == "array", whole["type"] == "object"
    choices = (item["const"],) if "const" in item else tuple(item.get("enum", ()))
    return Control(
        key=name,
        label=schema["title"],
        help=schema["description"],
        unit=schema["unit"],
        group=schema["group"],
        refit=schema["refit"],
        kind="choice" if choices else item["type"].replace("string", "text"),
        is_list=is_list,
        length=whole.get("maxItems") if whole.get("maxItems") == whole.get("minItems") else None,
        optional=len(options) > 1 or is_map,
        is_map=is_map,
        choices=choices,
        minimum=item.get("minimum", item.get("exclusiveMinimum")),
        above_minimum="exclusiveMinimum" in item,
        maximum=item.get("maximum", item.get("exclusiveMaximum")),
    )


def apply_changes(settings: SomeSettings, changes: Mapping[str, object]) -> SomeSettings:
    """`settings` with values by dotted key, each a plain value or its text."""
    controls = field_controls(type(settings))
    values = settings.model_dump()
    given = flatten(changes)
    for key, value in given.items():
        name, dot, entry = key.partition(".")
        if name not in controls or bool(dot) != controls[name].is_map:
            keys = [f"{each.key}.NAME" if each.is_map else each.key for each in controls.values()]
            raise unknown_choice("setting", key, keys)
        read = _read(controls[name], key, value)
        if not dot:
            values[name] = read
        elif read is None:
            values[name].pop(entry, None)
        else:
            values[name][entry] = read
    try:
        return type(settings).model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "value_error":
            raise InputError(str(first["ctx"]["error"])) from None
        name = str(first["loc"][0])
        key = f"{name}.{first['loc'][1]}" if controls[name].is_map else name
        raise _refusal(controls[name], key, given.get(key, first["input"])) from None


def _read(control: Control, key: str, value: object) -> object:
    """A value or its text, as the validation takes it: lists split up, and blanks as None."""
    if isinstance(value, bool) and control.kind != "boolean":
        raise _refusal(control, key, value)
    if not isinstance(value, str):
        single = control.is_list and isinstance(value, int | float)
        return [value] if single else value
    text = value.strip()
    if control.is_map and control.kind == "text":
        return text or None  # Here "none" is a value, as in prior.P=none.
    if text.lower() in ("", "none", "null") and text not in control.choices:
        return [] if control.is_list and not control.optional else None
    if control.is_list:
        # A span of years may be written 1980-2010.
        separators = r"[\s,;\-–:]+" if control.length == 2 else r"[\s,;]+"
        return [item.strip("'\"") for item in re.split(separators, text.strip("[]()")) if item]
    return next((choice for choice in control.choices if str(choice) == text), text)


def _refusal(control: Control, key: str, value: object) -> InputError:
    shown = value_text(value)[:60]
    return InputError(f"Setting '{key}' cannot be '{shown}': it must be {control.allowed}.")


def value_text(value: object) -> str:
    """A value as `--set` reads it back."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ",".join(map(value_text, value)) or "none"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "none" if value is None else str(value)


def controls_with_blanks(settings: BaseModel, filled: BaseModel) -> list[Control]:
    """A control for each field of `settings`. `filled` is the same with its blanks resolved."""

    def meaning(name: str) -> str:
        value = getattr(filled, name)
        if value is None or getattr(settings, name) is not None:
            return ""
        return f"{value:.4g}" if isinstance(value, float) else value_text(value)

    return [
        replace(control, value=getattr(settings, name), when_blank=meaning(name))
        for name, control in field_controls(type(settings)).items()
    ]
