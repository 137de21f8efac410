"""Messages name a scenario by its id, as a script would. A page gives the name in the list."""

import re
from collections.abc import Sequence
from dataclasses import replace

from assess.scenarios.library import Library, listed_key
from layouts.components.blocks import Block, Notice
from layouts.components.display import Shown

_ID_OF_AN_IMPORT = re.compile(r"\blive/[0-9a-f]+\b")


def with_labels(text: str, shown: Sequence[Shown], library: Library | None = None) -> str:
    """The text with each run's label in place of its id. Of two with one id, the first counts."""
    # A name without a slash is a folder's, which may also be an ordinary word.
    labels = {item.run.name: item.label for item in reversed(shown) if "/" in item.run.name}
    if labels and "/" in text:
        longest_first = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
        text = re.sub(rf"(?<![\w/-])({longest_first})(?![\w/-])", lambda id: labels[id[0]], text)
    if library is None or not _ID_OF_AN_IMPORT.search(text):
        return text
    listed = {key: entry.label for key, entry in library.entries().items()}
    return _ID_OF_AN_IMPORT.sub(lambda id: listed.get(listed_key(id[0], listed), id[0]), text)


def notices_with_labels(
    blocks: Sequence[Block], shown: Sequence[Shown], library: Library | None
) -> list[Block]:
    def labelled(notice: Notice) -> Notice:
        text, *items = (with_labels(each, shown, library) for each in (notice.text, *notice.items))
        return replace(notice, text=text, items=tuple(items))

    return [labelled(block) if isinstance(block, Notice) else block for block in blocks]
