"""The indices or catches that the scenarios fit, and the choice of one among them."""

from collections.abc import Sequence

from dash.development.base_component import Component

from assess.diagnostics.patterns import SeriesFit
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.widgets import option_select
from layouts.figures.fits import SourceFits, unit_as_read
from layouts.pages.common_terms import not_drawn_text
from layouts.pages.page import Page


def fitted_series(page: Page, kind: str) -> list[SourceFits]:
    """Scenarios share a series only if it has the same id and the same unit in them."""

    def sources(item: Shown) -> list[tuple[str, str]]:
        return [(name, s.unit) for name, s in item.run.sources.items() if s.kind == kind]

    groups = grouped(page.shown, sources)
    labels = [items[0].run.sources[source].label for (source, _), items in groups.items()]
    every = []
    for ((source, _), items), label in zip(groups.items(), labels, strict=True):
        if labels.count(label) > 1:
            unit = page.display.source_measure(items[0].run, source)[0]
            label = with_unit(label, unit_as_read(unit))
        fits = {item: fit for item in items if len((fit := SeriesFit.of(item.run, source)).years)}
        if fits:
            every.append(SourceFits(source, label, page.overlay.only(fits), fits))
    return every


def by_prominence(page: Page, every: Sequence[SourceFits]) -> list[int]:
    """Their places: first the focus's longest, and of two as long, that of females last."""

    def rank(place: int) -> tuple[bool, int, bool]:
        series = every[place]
        years = int(series.focus_fit.used.sum())
        return page.overlay.focus not in series.fits, -years, "female" in series.label.lower()

    return sorted(range(len(every)), key=rank)


def chosen_place(page: Page, option: str, places: Sequence[int]) -> int:
    return int(page.choice(option, [str(place) for place in places]))


def series_picker(
    label: str, option: str, every: Sequence[SourceFits], chosen: int
) -> list[Component]:
    labels = {str(place): series.label for place, series in enumerate(every)}
    return [option_select(label, option, labels, str(chosen))] if len(every) > 1 else []


def absent_text(page: Page, series: SourceFits) -> str:
    """A sentence for a caption, on the scenarios that a series' chart leaves out."""
    unit = series.overlay.focus.run.sources[series.source].unit
    in_other_units = [
        item
        for item in page.shown
        if (about := item.run.sources.get(series.source)) and about.unit != unit
    ]
    return not_drawn_text(page, series.overlay, [*series.fits, *in_other_units], "series")
