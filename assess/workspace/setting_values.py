"""A what-if's settings as they are stored: dotted keys, plain values, and a spelling for null."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from assess.data.errors import InputError
from assess.data.problems import quoted

SettingValue = bool | int | float | str | list["SettingValue"] | None

# TOML has no null. The text "null" itself gains a backslash, so that nothing is ambiguous.
_NULL = re.compile(r"\\*null")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")
_DEEPEST_NESTING = 10


def storable_text(text: str) -> str:
    """The text without byte-order marks, or what UTF-8 cannot hold, such as half an emoji."""
    return _NOT_UNICODE.sub("\ufffd", text).replace("\ufeff", "").replace("\r\n", "\n")


def flat_settings(settings: object) -> dict[str, SettingValue]:
    """Dotted keys and plain values, from tables that may be nested."""
    if not isinstance(settings, Mapping):
        raise InputError("settings must be a table of names and values.")
    flat = {}
    for key, value in _dotted_items(settings, ()):
        if key in flat:
            raise InputError(f"the setting {quoted(key)} is given twice.")
        flat[key] = _plain_value(value, key, depth=0)
    return flat


def _dotted_items(
    table: Mapping[object, object], path: tuple[str, ...]
) -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        key = (*path, storable_text(str(name)))
        if isinstance(value, Mapping) and len(key) < _DEEPEST_NESTING:
            yield from _dotted_items(value, key)
        else:
            yield ".".join(key), value


def _plain_value(value: object, key: str, depth: int) -> SettingValue:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and depth < _DEEPEST_NESTING:
        return [_plain_value(item, key, depth + 1) for item in value]
    if isinstance(value, str):
        return storable_text(value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float) and not math.isnan(value):
        return value
    raise InputError(
        f"the setting {quoted(key)} must be a number, text, true, false or a list of these."
    )


def spell_nulls(value: SettingValue) -> SettingValue:
    """The value as TOML can hold it, with "null" for None."""
    if isinstance(value, list):
        return [spell_nulls(item) for item in value]
    if isinstance(value, str) and _NULL.fullmatch(value):
        return f"\\{value}"
    return "null" if value is None else value


def read_nulls(value: SettingValue) -> SettingValue:
    """Undo `spell_nulls`."""
    if isinstance(value, list):
        return [read_nulls(item) for item in value]
    if isinstance(value, str) and _NULL.fullmatch(value):
        return None if value == "null" else value[1:]
    return value
