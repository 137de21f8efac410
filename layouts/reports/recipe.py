"""What an export was made from, and the command that makes it again."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from assess.settings.controls import value_text
from layouts.components.view import Pairs

# The options of pages that bear on an export, by the part of their name before any dot.
PAGE_OPTIONS = (
    "scale",
    "years",
    "axis",
    "span",
    "past_years",
    "cycle",
    "molting",
    "risk_meeting",
    "residual",
    "against",
    "parameters",
    "peels",
    "peeled",
    "leave",
    "method",
    "rounds",
    "parameter",
    "points",
    "lower",
    "upper",
    "share",
    "tier5",
    "fallback",
    "rule",
    "project",
    "currency",
    "area",
    "strategy",
    "state",
    "jitter",
    "freeing",
    "hindcast",
    "selftest",
    "mcmc",
)
FINGERPRINT = re.compile("[0-9a-f]{16}")


@dataclass(frozen=True)
class Recipe:
    """One argument of `crabreview report`, with the options that apply to it."""

    source: str  # A key of the library, or a path.
    settings: Mapping[str, object] = field(default_factory=dict)
    data: str = ""  # A path, or the fingerprint of a dataset in the workspace.
    unit: str = ""  # Of Gmacs output.
    series: Mapping[str, str] = field(default_factory=dict)  # The file that replaces each source.

    def options(self, prefix: str = "") -> list[str]:
        """The words of its options, each value after `prefix`."""
        given = [("--data", self.data), ("--unit", self.unit)]
        given += [("--set", f"{key}={value_text(value)}") for key, value in self.settings.items()]
        given += [("--series", f"{source}={file}") for source, file in self.series.items()]
        return [word for name, value in given if value for word in (name, prefix + value)]


def report_arguments(recipes: Sequence[Recipe]) -> list[str]:
    """The arguments of `report`. With several sources, each option bears its source's number."""
    words = ["report"]
    for recipe in recipes:
        looks_like_an_option = recipe.source.startswith("-")
        words.append(f"./{recipe.source}" if looks_like_an_option else recipe.source)
    for place, recipe in enumerate(recipes, 1):
        words += recipe.options(f"{place}:" if len(recipes) > 1 else "")
    return words


def export_options(options: Pairs) -> Pairs:
    """Those of a view's options that bear on an export."""
    return tuple(
        (key, value) for key, value in options if value and key.partition(".")[0] in PAGE_OPTIONS
    )


def command_line(arguments: Iterable[str]) -> str:
    return " ".join(["crabreview", *map(quoted, arguments)])


def quoted(word: str, *, windows: bool = os.name == "nt") -> str:
    """Quote a word, in double quotes if it can, as sh, cmd and PowerShell read them."""
    if re.fullmatch(r"[\w./:=+-]+", word, re.ASCII):
        return word
    if not re.search(r"""["$`\\!%“”„]""", word):
        return f'"{word}"'
    # Single quotes are PowerShell's too, but it escapes them by doubling, curly ones included.
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'" if windows else shlex.quote(word)
