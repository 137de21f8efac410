"""Overlay: the scenarios that share a chart, one of them in focus."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

from layouts.components.display import Shown

WHAT_IF = "What-if"
FEWEST_OF_A_MAJORITY = 3
_SEPARATOR = re.compile(r"([\s/_-]+)")
_COUNT = re.compile(r"\d{1,2}")
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Overlay:
    items: Sequence[Shown]  # In the order of the scenario list.
    focus: Shown
    names: Mapping[Shown, str]  # Without what they all share.
    ticked: int  # More than `items` if some have failed, or lack what the chart shows.

    @classmethod
    def of(cls, items: Sequence[Shown], focus: Shown | None = None, ticked: int = 0) -> "Overlay":
        """Without a `focus`, the first is in focus."""
        names = dict(zip(items, short_names([item.label for item in items]), strict=True))
        return cls(items, focus or items[0], names, max(ticked, len(items)))

    def only(self, wanted: Iterable[Shown]) -> "Overlay":
        """Some of them, under the same names. The first stands in for a focus that is left out."""
        kept = set(wanted)
        items = [item for item in self.items if item in kept]
        return Overlay(
            items, self.focus if self.focus in kept else items[0], self.names, self.ticked
        )

    @property
    def others(self) -> list[Shown]:
        return [item for item in self.items if item is not self.focus]

    @property
    def focus_last(self) -> list[Shown]:
        """The order of drawing, in which no other line hides the focus."""
        return [*self.others, self.focus]

    @property
    def is_alone(self) -> bool:
        """Whether only one scenario is ticked, so that its line needs no name."""
        return self.ticked == 1

    @property
    def focus_name(self) -> str:
        return self.names[self.focus]


def shared_start(lists: Sequence[list[str]]) -> int:
    """How many of their first members all the lists have in common."""
    columns = zip(*lists, strict=False)
    return len(list(takewhile(lambda column: len(set(column)) == 1, columns)))


def short_names(labels: Sequence[str]) -> list[str]:
    """The labels without the words that all begin or end with: "2012 A1" becomes "A1".

    If only most of them begin alike, those are shortened and the others keep their whole label.
    """
    scenarios = [label for label in labels if label != WHAT_IF]
    names = _shortened(scenarios)
    if scenarios and set(names.values()) <= set(scenarios):
        word, count = Counter(map(_first_word, scenarios)).most_common(1)[0]
        if count >= FEWEST_OF_A_MAJORITY and count > len(scenarios) / 2:
            names = _shortened([label for label in scenarios if _first_word(label) == word])
    short = [names.get(label, label) for label in labels]
    return short if len(set(short)) == len(set(labels)) else list(labels)


def _first_word(label: str) -> str:
    return _SEPARATOR.split(label)[0]


def _shortened(scenarios: Sequence[str]) -> dict[str, str]:
    if len(scenarios) < 2:
        return {}
    words = [_SEPARATOR.split(label) for label in scenarios]
    fewest = min(map(len, words))
    # Words and separators alternate, so whole words go in twos. Each label keeps at least one.
    start = min(shared_start(words) // 2 * 2, fewest - 1)
    shared_end = shared_start([each[::-1] for each in words]) // 2 * 2
    end = min(shared_end, fewest - 1 - start)
    if start and any(_COUNT.fullmatch("".join(each[start : len(each) - end])) for each in words):
        start -= 2  # In a title, the "4" of "Model 4" would be taken for a count.
    shortened = {
        label: "".join(each[start : len(each) - end]) or label
        for label, each in zip(scenarios, words, strict=True)
    }
    # In a title or beside an axis, a bare "2025" would be taken for the year.
    return {label: name for label, name in shortened.items() if not _YEAR.fullmatch(name)}
