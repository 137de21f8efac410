"""View: all that a browser is looking at. It is the URL's query string and nothing else.

Controls change it by a patch, which assets/patches.js applies in the browser:

    {"tab": "status"}          set a parameter; null removes it
    {"w.*": null}              remove every parameter with that prefix
    {"+s": key}, {"-s": key}   add to or remove from a list
    {"^w.omit": [item, list]}  toggle an item, in `list` if the parameter is not set
"""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

from assess.settings.controls import value_text
from layouts.components.json_types import Json

MAX_QUERY_LENGTH = 20_000
MAX_TICKED = 30
UNITS = ("t", "million lb")

Patch = dict[str, Json]
Pairs = tuple[tuple[str, str], ...]

NO_WHAT_IF: Patch = {"w.*": None, "data": None}


@dataclass(frozen=True)
class View:
    stock: str = ""
    ticked: tuple[str, ...] = ()
    reference: str = ""
    changes: Pairs = ()  # The what-if's settings, as text, on top of the reference's.
    data: str = ""  # The fingerprint of the what-if's edited dataset.
    tab: str = "status"
    panel: str = ""
    options: Pairs = ()  # Of the pages.
    unit: str = "t"
    dark: bool = False
    editing: bool = False
    presenting: bool = False
    chart: int = 0  # The slide, in links of release 0.1. It is now the option `slide`.

    @classmethod
    def parse(cls, query: str) -> "View":
        """Whatever is not understood takes its default, so that any URL opens."""
        given = dict(parse_qsl(query[:MAX_QUERY_LENGTH].lstrip("?"), keep_blank_values=True))

        def prefixed(prefix: str) -> Pairs:
            return tuple((k[2:], v) for k, v in given.items() if k.startswith(prefix))

        chart = given.get("chart", "")
        return cls(
            stock=given.get("stock", ""),
            ticked=tuple(dict.fromkeys(filter(None, given.get("s", "").split(",")))),
            reference=given.get("ref", ""),
            changes=prefixed("w."),
            data=given.get("data", ""),
            tab=given.get("tab", "status"),
            panel=given.get("panel", ""),
            options=prefixed("o."),
            unit="million lb" if given.get("unit") == "lb" else "t",
            dark=given.get("theme") == "dark",
            editing="edit" in given,
            presenting="present" in given,
            chart=int(chart) if chart.removeprefix("-").isdecimal() and len(chart) < 5 else 0,
        )

    def query(self) -> str:
        plain = {
            "stock": self.stock,
            "s": ",".join(self.ticked),
            "ref": self.reference,
            "data": self.data,
            "tab": self.tab,
            "panel": self.panel,
            "unit": "" if self.unit == "t" else "lb",
            "theme": "dark" if self.dark else "",
            "edit": "1" if self.editing else "",
            "present": "1" if self.presenting else "",
            "chart": str(self.chart or ""),
        }
        pairs = [(key, value) for key, value in plain.items() if value]
        pairs += [(f"w.{key}", value) for key, value in self.changes]
        pairs += [(f"o.{key}", value) for key, value in self.options]
        return urlencode(pairs, safe="/,:")

    @property
    def has_what_if(self) -> bool:
        return bool(self.changes or self.data)

    def option(self, name: str, default: str = "") -> str:
        return dict(self.options).get(name) or default

    def options_under(self, prefix: str) -> dict[str, str]:
        named = ((key.partition("."), value) for key, value in self.options)
        return {name: value for (group, _, name), value in named if group == prefix and value}


def what_if_patch(changes: Mapping[str, object]) -> Patch:
    """Puts settings on top of those that the view already has."""
    return {f"w.{key}": value_text(value) for key, value in changes.items()}


def show_alone(key: str) -> Patch:
    return {"stock": None, "s": key, "ref": key, "o.*": None, **NO_WHAT_IF}


def as_reference(key: str) -> Patch:
    return {"+s": key, "ref": key, **NO_WHAT_IF}
