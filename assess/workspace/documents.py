"""The small versioned TOML files of which the workspace is made."""

import datetime
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Annotated, Any

import numpy as np
import tomli_w
from pydantic import AfterValidator, BeforeValidator, ValidationError

from assess.data.errors import InputError
from assess.data.problems import quoted
from assess.data.text import decode

FORMAT = 1
MAX_DOCUMENT_BYTES = 1_000_000

# TOML has no null. The text "null" itself gains a backslash, so that nothing is ambiguous.
_NULL = re.compile(r"\\*null")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")
_DEEPEST = 10
_END_LINE = "# End"
_END_PROMISE = f"# Keep the last line, '{_END_LINE}': it shows that the file is whole."
_HINTS = {
    r"=\s*[“”‘’]|^[“‘]": 'Use straight quotation marks (").',
    r"^[^=\"'#]*\w\[[^=]*=": 'Put a name that has brackets in quotes: "fix.a[1985]" = 1.',
    r"=\s*-?\d+,\d": "Write numbers with a decimal point and no thousands separator.",
    r"(?i)=\s*(none|null|na)?\s*$": 'For no value, write "null" with its quotes.',
    r"=\s*(True|TRUE|False|FALSE)\b": "Write true or false in lower case.",
    r"=\s*-?\.\d": "Write a 0 before the decimal point.",
    r"=\s*(?!true|false)[A-Za-z]": "Put text in quotes.",
}


def now() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


def storable_text(text: str) -> str:
    """Without what UTF-8 cannot hold, as in half an emoji, and without byte-order marks."""
    return _NOT_UNICODE.sub("\ufffd", text).replace("\ufeff", "").replace("\r\n", "\n")


def flat_settings(settings: object) -> dict[str, Any]:
    """Dotted keys and plain values, from tables that may be nested."""
    if not isinstance(settings, Mapping):
        raise InputError("settings must be a table of names and values.")
    flat = {}
    for key, value in _leaves(settings, ()):
        if key in flat:
            raise InputError(f"the setting {quoted(key)} is given twice.")
        flat[key] = _plain(value, key, 0)
    return flat


def _leaves(table: Mapping[Any, Any], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        key = (*path, storable_text(str(name)))
        if isinstance(value, Mapping) and len(key) < _DEEPEST:
            yield from _leaves(value, key)
        else:
            yield ".".join(key), value


def _plain(value: object, key: str, depth: int) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [_plain(item, key, depth + 1) for item in value]
    if isinstance(value, str):
        return storable_text(value)
    if (
        value is None
        or isinstance(value, int)
        or (isinstance(value, float) and not math.isnan(value))
    ):
        return value
    raise InputError(
        f"the setting {quoted(key)} must be a number, text, true, false or a list of these."
    )


def spell_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: spell_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [spell_nulls(item) for item in value]
    if isinstance(value, str) and _NULL.fullmatch(value):
        return f"\\{value}"
    return "null" if value is None else value


def read_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: read_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [read_nulls(item) for item in value]
    if isinstance(value, str) and _NULL.fullmatch(value):
        return None if value == "null" else value[1:]
    return value


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("it cannot be blank")
    return text.strip()


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


Text = Annotated[str, BeforeValidator(lambda v: storable_text(v) if isinstance(v, str) else v)]
Name = Annotated[Text, AfterValidator(_name)]
Result = Annotated[float | None, AfterValidator(_finite)]
Settings = Annotated[dict[str, Any], BeforeValidator(flat_settings)]


@contextmanager
def checking(place: str) -> Iterator[None]:
    """Turn pydantic's objections into one message."""
    try:
        yield
    except ValidationError as error:
        causes = [
            f"{quoted('.'.join(map(str, fault['loc'])))}: "
            + fault["msg"].removeprefix("Value error, ").rstrip(".").lower()
            for fault in error.errors()[:5]
        ]
        raise InputError(f"{place}: {'; '.join(causes)}.") from None


def document_bytes(fields: Mapping[str, Any]) -> bytes:
    """The fields under the format's version. Those that are None are left out."""
    present = {key: value for key, value in fields.items() if value is not None}
    if "settings" in present:
        present["settings"] = spell_nulls(present["settings"])
    content = tomli_w.dumps({"format": FORMAT, **present}).encode()
    _check_size(content)
    return content


def with_end_line(document: bytes) -> bytes:
    """The document with a last line, and a promise of it, by which a reader can tell it is whole.

    TOML that is cut short after a line, or within a number, is still valid TOML.
    """
    format_line = f"format = {FORMAT}\n".encode()
    promise = f"{_END_PROMISE}\n".encode()
    content = document.replace(format_line, format_line + promise, 1) + f"\n{_END_LINE}\n".encode()
    _check_size(content)
    return content


def _check_size(content: bytes) -> None:
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError("Nothing was saved: the names, notes and settings exceed 1 MB.")


def parse_document(content: bytes, name: str, *, needs_format: bool = True) -> dict[str, Any]:
    """The fields that `document_bytes` was given."""
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{name} is larger than the limit of 1 MB.")
    text = decode(content, name)
    fields = _parse_toml(text, name)
    lines = [line.strip() for line in text.split("\n")]
    if _END_PROMISE in lines and _END_LINE not in lines:
        raise InputError(f"{name} is cut short or damaged: it lacks its last line, '{_END_LINE}'.")
    if not fields:
        raise InputError(f"{name} is empty.")
    version = fields.pop("format", None if needs_format else FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{name} was written by a newer Crab Review, in format {quoted(version)}. This one "
            f"reads format {FORMAT}: upgrade to open it."
        )
    if version not in (FORMAT, str(FORMAT)):
        raise InputError(f"{name} lacks the line 'format = {FORMAT}'.")
    if "settings" in fields:
        try:
            fields["settings"] = read_nulls(flat_settings(fields["settings"]))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return fields


def _parse_toml(text: str, name: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    # What copying from a web page or a chat adds: no-break spaces and a code fence.
    text = re.sub(r"(?m)^```\w*$", "", text.replace("\xa0", " "))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fault = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
    if not fault:
        raise InputError(f"{name} is cut short or damaged: it is not whole TOML.")
    line = text.split("\n")[int(fault[2]) - 1][:200].strip()
    hint = next((hint for sign, hint in _HINTS.items() if re.search(sign, line)), "")
    raise InputError(
        f"{name}, line {fault[2]}: {quoted(line)} is damaged or is not TOML "
        f"({fault[1][:80].lower()}). {hint}".strip()
    )
