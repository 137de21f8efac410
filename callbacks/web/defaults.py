"""Completing a view: its defaults are filled in, and what does not exist is dropped."""

from collections.abc import Mapping
from dataclasses import replace

from assess.scenarios.library import FIRST_START, Entry, listed_key
from layouts.components.blocks import Notice
from layouts.components.view import MAX_TICKED, View
from layouts.frame.slides import as_released_link_meant
from layouts.pages import TABS


def completed(
    view: View, entries: Mapping[str, Entry], may_change: bool
) -> tuple[View, list[Notice]]:
    """Give a view that can be drawn, and a notice of whatever had to be left out."""
    notices = []
    wanted = listed_key(view.reference, entries)
    named = dict.fromkeys(listed_key(key, entries) for key in [*view.ticked, wanted] if key)
    if missing := [key[:60] for key in named if key not in entries]:
        text = f"This link names what is not here: {', '.join(missing[:5])}."
        notices.append(Notice(text, "warning"))
    known = [key for key in named if key in entries] or _first_of_stock(view, entries)
    reference = wanted if wanted in entries else known[0]
    if wanted and wanted != reference:
        view = replace(view, changes=(), data="")
    stock = entries[reference].stock
    ticked = [key for key in known if entries[key].stock == stock]
    if len(ticked) > MAX_TICKED:
        notices.append(Notice(f"At most {MAX_TICKED} scenarios are drawn together.", "warning"))
        others = [key for key in ticked if key != reference]
        ticked = [*others[: MAX_TICKED - 1], reference]
    tab = view.tab if view.tab in TABS else next(iter(TABS))
    view = replace(
        view,
        stock=stock,
        ticked=tuple(ticked),
        reference=reference,
        tab=tab,
        panel=view.panel if view.panel in TABS[tab].panels else next(iter(TABS[tab].panels)),
        editing=view.editing and may_change,
    )
    return as_released_link_meant(view, list(entries)), notices


def _first_of_stock(view: View, entries: Mapping[str, Entry]) -> list[str]:
    """What is ticked in a view that names no scenario."""
    of_stock = [key for key, entry in entries.items() if entry.stock == view.stock]
    if view == View(dark=view.dark) or FIRST_START[0] in of_stock:
        return FIRST_START
    return of_stock[:1] or FIRST_START[:1]
