"""The options of `report`, sorted by the source to which each applies."""

import os
import re
from dataclasses import dataclass

from assess.data.errors import InputError, unknown_choice
from callbacks.cli.arguments import read_series_options, read_settings
from layouts.components.view import Pairs
from layouts.reports.recipe import PAGE_OPTIONS, Recipe


@dataclass(frozen=True)
class Requests:
    """`own` holds each source with its numbered options, and `shared` the options without one."""

    own: list[Recipe]
    shared: Recipe


def read_requests(
    sources: list[str], sets: list[str], data: list[str], units: list[str], series: list[str]
) -> Requests:
    sets_of = by_source("--set", sets, len(sources))
    data_of = by_source("--data", data, len(sources))
    unit_of = by_source("--unit", units, len(sources))
    series_of = by_source("--series", series, len(sources))
    shared, *own = (
        Recipe(
            source=_with_forward_slashes(source),
            settings=read_settings(sets_of[place]),
            data=_with_forward_slashes("".join(data_of[place])),
            unit="".join(unit_of[place]),
            series=read_series_options([*map(_with_forward_slashes, series_of[place])]),
        )
        for place, source in enumerate(["", *sources])
    )
    return Requests(own, shared)


def by_source(option: str, texts: list[str], source_count: int) -> list[list[str]]:
    """An option's values by the number before them. Place 0 holds those without a number."""
    found: list[list[str]] = [[] for _ in range(source_count + 1)]
    for text in texts:
        numbered = re.fullmatch(r"([0-9]{1,4}):(.*)", text, re.DOTALL)
        place, value = (int(numbered[1]), numbered[2]) if numbered else (0, text)
        if numbered and not 1 <= place <= source_count:
            raise InputError(f"{option} {text}: the sources are numbered 1 to {source_count}.")
        if not value or (option not in ("--set", "--series") and found[place]):
            raise InputError(f"{option} '{text}': give it one value for each source.")
        found[place].append(value)
    return found


def _with_forward_slashes(path: str) -> str:
    return path.replace(os.sep, "/")


def read_page_options(assignments: list[str]) -> Pairs:
    pairs = []
    for assignment in assignments:
        key, _, value = assignment.partition("=")
        if key.partition(".")[0] not in PAGE_OPTIONS:
            raise unknown_choice("page option", key, PAGE_OPTIONS)
        if not value:
            raise InputError(f"--option {key}: write KEY=VALUE, as in peels=5.")
        pairs.append((key, value))
    return tuple(pairs)
