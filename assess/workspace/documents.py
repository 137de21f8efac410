"""The small versioned TOML files of which the workspace is made."""

import datetime
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Annotated

import tomli_w
from pydantic import AfterValidator, BeforeValidator, ValidationError

from assess.data.errors import InputError
from assess.data.problems import quoted
from assess.data.text import decode
from assess.workspace.setting_values import flat_settings, read_nulls, spell_nulls, storable_text

FORMAT = 1
MAX_DOCUMENT_BYTES = 1_000_000

_END_LINE = "# End"
_END_PROMISE = f"# Keep the last line, '{_END_LINE}': it shows that the file is whole."
# Advice for the usual slips in a file written by hand, by the pattern of the faulty line.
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


def _storable(value: object) -> object:
    return storable_text(value) if isinstance(value, str) else value


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("it cannot be blank")
    return text.strip()


def _finite_or_none(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


Text = Annotated[str, BeforeValidator(_storable)]
Name = Annotated[Text, AfterValidator(_not_blank)]
Result = Annotated[float | None, AfterValidator(_finite_or_none)]
Settings = Annotated[dict[str, object], BeforeValidator(flat_settings)]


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


def document_bytes(fields: Mapping[str, object]) -> bytes:
    """The fields under the format's version. Those that are None are left out."""
    present = {key: value for key, value in fields.items() if value is not None}
    if "settings" in present:
        settings = flat_settings(present["settings"])
        present["settings"] = {key: spell_nulls(value) for key, value in settings.items()}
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


def parse_document(content: bytes, name: str, *, needs_format: bool = True) -> dict[str, object]:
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
            settings = flat_settings(fields["settings"])
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        fields["settings"] = {key: read_nulls(value) for key, value in settings.items()}
    return fields


def _parse_toml(text: str, name: str) -> dict[str, object]:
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
    hint = next((hint for slip, hint in _HINTS.items() if re.search(slip, line)), "")
    raise InputError(
        f"{name}, line {fault[2]}: {quoted(line)} is damaged or is not TOML "
        f"({fault[1][:80].lower()}). {hint}".strip()
    )
