"""Runs in names and units that let them share a chart, and words for those that still cannot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from assess.gmacs.common_terms import in_common_terms
from assess.results.run import Run
from layouts.components.display import Shown
from layouts.components.formats import sentences
from layouts.components.overlay import Overlay
from layouts.components.view import View
from layouts.pages.findings import left_out_text
from layouts.pages.page import Page

# A copy takes some 10 ms, which every redraw would otherwise spend on every output.
_copies: WeakKeyDictionary[Run, Run] = WeakKeyDictionary()


def in_common_terms_page(page: Page) -> Page:
    """The page with each Gmacs output as its refit would be shown."""
    items = {item: replace(item, run=_copy(item.run)) for item in page.focus_first}
    return replace(
        page,
        view=_with_source_renamed(page.view, items),
        shown=[items[item] for item in page.shown],
        reference=page.reference and items[page.reference],
        what_if=page.what_if and items[page.what_if],
    )


def _with_source_renamed(view: View, copies: Mapping[Shown, Shown]) -> View:
    """Older links choose a composition by its id in the output."""
    source, colon, cells = view.option("source").partition(":")
    for item, copy in copies.items():
        if item.run.kind == "imported" and source in item.run.sources:
            renamed = dict(zip(item.run.sources, copy.run.sources, strict=True))[source]
            options = dict(view.options) | {"source": f"{renamed}{colon}{cells}"}
            return replace(view, options=tuple(options.items()))
    return view


def _copy(run: Run) -> Run:
    copy = _copies.get(run) or in_common_terms(run)
    if copy is not run:  # As its own value, a run would never be released.
        _copies[run] = copy
    return copy


def not_drawn_text(page: Page, drawn: Overlay, having: Sequence[Shown], lacked: str) -> str:
    """Name the runs that a chart leaves out. Those `having` its subject have it in another unit."""
    with_subject = page.overlay.only(having)
    return sentences(
        left_out_text(with_subject, drawn, "in another unit"),
        left_out_text(page.overlay, with_subject, f"no such {lacked}"),
    )
