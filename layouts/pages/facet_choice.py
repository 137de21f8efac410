"""A chart with more facets than one screen holds shows some at a time."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

from dash.development.base_component import Component

from layouts.components.widgets import option_select
from layouts.pages.page import Page

MOST_FACETS = 6

Member = TypeVar("Member")


def even_parts(members: Sequence[Member], most: int) -> list[Sequence[Member]]:
    """The fewest parts of at most so many members, of about equal length."""
    size = math.ceil(len(members) / math.ceil(len(members) / most))
    return [members[start : start + size] for start in range(0, len(members), size)]


def chosen_parts(
    page: Page, option: str, label: str, parts: Mapping[str, Member]
) -> tuple[list[Member], list[Component]]:
    """The chosen one of some named parts, with its picker. A report has them all."""
    members = list(parts.values())
    if len(members) == 1 or not page.interactive:
        return members, []
    names = {str(place): name for place, name in enumerate(parts)}
    chosen = page.choice(option, list(names))
    return [members[int(chosen)]], [option_select(label, option, names, chosen)]


def chosen_facets(
    page: Page, option: str, names: Sequence[str], of_the_focus: Collection[str]
) -> tuple[list[Sequence[str]], list[Component]]:
    """Too many facets are parted by sex, and those that the focus lacks come last."""
    if len(names) <= MOST_FACETS:
        return [names], []
    has_females = any("female" in name.lower() for name in names)
    alike: dict[str, list[str]] = {}
    for name in sorted(
        names, key=lambda name: (name not in of_the_focus, "female" in name.lower())
    ):
        sex = "Females" if "female" in name.lower() else "Males"
        kind = sex if has_females else "Panels"
        alike.setdefault(kind if name in of_the_focus else f"{kind} of others", []).append(name)
    parts = {}
    for kind, own in alike.items():
        split = even_parts(own, MOST_FACETS)
        for number, part in enumerate(split, 1):
            parts[f"{kind}, {number} of {len(split)}" if len(split) > 1 else kind] = part
    return chosen_parts(page, option, "Show", parts)
