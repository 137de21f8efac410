"""Charts by size: selectivity, retention, molting and growth."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from assess.diagnostics.patterns import size_at_half
from layouts.components.blocks import Chart
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import capitalized, decimals, joined, sentences
from layouts.components.overlay import Overlay
from layouts.figures.compositions import FEW_BINS, size_text
from layouts.figures.population import Curves, Period, curves_figure, growth_figure
from layouts.pages.common_terms import not_drawn_text
from layouts.pages.facet_choice import chosen_facets
from layouts.pages.findings import range_finding
from layouts.pages.page import Page

KINDS = {
    "selectivity": ("selectivity", "How readily the gear catches crab of each size."),
    "retention": ("retention", "The share of the crab caught that are kept."),
    "moult": ("molting", "The probability of molting in a year."),
}
TERMINAL_MOLT = "One that rises with size may be the probability of the terminal molt."
MOST_PERIODS_NAMED = 3
# As in "Pots, 1981-2004" and "Pots from 2009". A bare year belongs to a name: "BSFRF 2009".
_PERIOD = re.compile(r"(?:^|, )\d{4}(?:[-–]\d{4})?$|(?:^| )(?:to|from) \d{4}(?:/\d\d)?$", re.I)
_ONE_YEAR = re.compile(r"(\d{4})–\1")


def curve_charts(page: Page, kind: str) -> list[Chart]:
    """A facet for each fleet and sex, with every scenario's latest curve."""
    curves = {item: own for item in page.focus_first if (own := _curves_of(item, kind))}
    if not curves:
        return []
    facets = list(grouped(curves, curves.__getitem__))
    parts, picker = chosen_facets(page, kind, facets, next(iter(curves.values())))
    return [replace(_curve_chart(page, kind, curves, part), controls=picker) for part in parts]


def _curves_of(item: Shown, kind: str) -> Curves:
    table = item.run.curves[item.run.curves["kind"] == kind]
    curves: dict[str, list[Period]] = {}
    for group, rows in table.groupby("group", sort=False):
        facet = _PERIOD.sub("", str(group))
        years = str(group).removeprefix(facet).strip(", ").replace("-", "–").lower()
        curves.setdefault(facet, []).append(Period(_ONE_YEAR.sub(r"\1", years), rows))
    return curves


def _curve_chart(
    page: Page, kind: str, curves: Mapping[Shown, Curves], facets: Sequence[str]
) -> Chart:
    noun, meaning = KINDS[kind]
    overlay = page.overlay.only(item for item in curves if set(facets) & set(curves[item]))
    has_periods = any(len(curves[item].get(name, ())) > 1 for item in curves for name in facets)
    caption = sentences(
        meaning,
        TERMINAL_MOLT if kind == "moult" and _some_rise(curves) else "",
        "Lines: the latest years." if has_periods else "",
        _earlier_text(overlay, curves[overlay.focus], facets),
        not_drawn_text(page, overlay, overlay.items, "curve"),
    )
    first = next(name for name in facets if name in curves[overlay.focus])
    figure = curves_figure(overlay, curves, facets, capitalized(noun), page.display)
    return Chart(_curve_finding(noun, first, overlay, curves), caption, figure)


def _some_rise(curves: Mapping[Shown, Curves]) -> bool:
    latest = [periods[-1].rows["value"] for own in curves.values() for periods in own.values()]
    return any(values.iloc[-1] > values.iloc[0] for values in latest)


def _earlier_text(overlay: Overlay, curves: Curves, facets: Sequence[str]) -> str:
    earlier = [period.years for name in facets for period in curves.get(name, [])[:-1]]
    spans = list(dict.fromkeys(earlier))
    if not spans:
        return ""
    years = joined(spans) if len(spans) <= MOST_PERIODS_NAMED else ""
    return f"Faint dashes: {with_unit(f'earlier years of {overlay.focus_name}', years)}."


def _curve_finding(noun: str, facet: str, overlay: Overlay, curves: Mapping[Shown, Curves]) -> str:
    """Of one facet: where the curves cross 50%, or failing that, how they start."""
    latest = {item: curves[item][facet][-1].rows for item in overlay.items if facet in curves[item]}
    halves = {
        item: size
        for item, rows in latest.items()
        if len(rows) > FEW_BINS
        and (size := size_at_half(rows["size"].to_numpy(), rows["value"].to_numpy())) is not None
    }
    if overlay.focus in halves:
        finding = range_finding(f"the size at 50% {noun}", overlay, halves, "mm", decimals(0))
    else:
        smallest = latest[overlay.focus]["bin"].iloc[0]
        starts = {
            item: float(rows["value"].iloc[0])
            for item, rows in latest.items()
            if rows["bin"].iloc[0] == smallest
        }
        subject = f"{noun} at {size_text(smallest)}"
        finding = range_finding(subject, overlay, starts, text_of=decimals(2))
    is_named = facet.lower() not in ("", noun)
    return capitalized(f"{facet}: {finding}" if is_named else finding)


def growth_chart(page: Page, item: Shown) -> Chart:
    growth = item.run.growth
    own = growth[growth["group"] == growth["group"].iloc[0]]
    smallest = own[own["from_bin"] == own["from_bin"].iloc[0]]
    likeliest = smallest.iloc[int(smallest["probability"].to_numpy().argmax())]
    title = (
        f"{with_unit('Growth', likeliest['group'])} of {page.overlay.names[item]}: from "
        f"{size_text(likeliest['from_bin'])} most often to {size_text(likeliest['to_bin'])} "
        f"({likeliest['probability']:.0%})"
    )
    caption = "The probability that a crab of one size (across) comes to another (up)."
    return Chart(title, caption, growth_figure(item, page.display))
