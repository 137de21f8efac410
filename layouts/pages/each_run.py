"""One calculation for each run on show, and the reasons why some runs have no result."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from assess.data.errors import InputError
from assess.results.run import Run
from layouts.components.blocks import Block, Notice
from layouts.components.display import Shown
from layouts.pages.page import Page

Result = TypeVar("Result")


def of_each_run(
    page: Page, function: Callable[[Run], Result]
) -> tuple[dict[Shown, Result], list[Block]]:
    """`function` of every run that has what it needs, and a line for each that does not."""
    found, reasons = {}, []
    for item in page.focus_first:
        try:
            found[item] = function(item.run)
        except InputError as error:
            reasons.append(str(error).replace(item.run.name, item.label))
    return found, [Notice(reason, "quiet") for reason in dict.fromkeys(reasons)]


def split_by_unit(page: Page, found: Mapping[Shown, Result]) -> list[dict[Shown, Result]]:
    return [{item: found[item] for item in group} for group in page.display.by_unit(found).values()]
