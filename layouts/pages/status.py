"""Status: where the stock stands, and the advice that follows."""

from collections.abc import Sequence
from dataclasses import replace

from assess.results.records import MSST_SHARE
from layouts.components.blocks import Block, Chart
from layouts.components.display import FILE_UNIT, Display, Shown, grouped
from layouts.components.formats import capitalized, joined, number, sentences
from layouts.components.json_types import Figure
from layouts.components.overlay import Overlay
from layouts.components.widgets import segments
from layouts.figures.status import (
    corrected_ofl,
    mmb_figure,
    ofl_figure,
    place_on_the_rule,
    points_of,
    rule_figure,
)
from layouts.pages.advice import corrections_table
from layouts.pages.findings import (
    amount,
    left_out_text,
    names_text,
    range_finding,
    scenarios_text,
)
from layouts.pages.options import first_year_shown, recent_years_toggle
from layouts.pages.page import Page, lacking
from layouts.pages.status_tables import notes, scenario_table

MOST_ROWS_ABOVE_THE_RULE = 9  # With more, the control rule goes below the first screen.


def status(page: Page) -> list[Block]:
    with_b_msy = [item for item in page.shown if points_of(item).b_msy]
    main, *further = _mmb_charts(page, with_b_msy)
    ofl, rule = _ofl_chart(page), _rule_chart(page)
    if rule and (page.display.large or len(page.shown) > MOST_ROWS_ABOVE_THE_RULE):
        rule = replace(rule, width="full", figure=_taller(rule))
    # A report has every scenario's corrections in a place of their own.
    corrections = corrections_table(page.overlay.focus, page.display) if page.interactive else None
    return [
        main,
        *filter(None, [ofl, rule]),
        *further,
        scenario_table(page.shown, page.display),
        *filter(None, [corrections]),
        *lacking(page.shown, with_b_msy, "reference points"),
        *notes(page.shown),
    ]


def _taller(chart: Chart) -> Figure:
    return {"data": chart.figure["data"], "layout": chart.figure["layout"] | {"height": 300}}


def _is_relative(page: Page, with_b_msy: Sequence[Shown]) -> bool:
    """Several scenarios are each drawn over its own B_MSY, unless the reader asks for weights."""
    is_usual = len(with_b_msy) > 1 and page.overlay.focus in with_b_msy
    if ("scale", "") in page.view.options:  # As older links ask for weights.
        is_usual = False
    scales = ["relative", "weight"] if is_usual else ["weight", "relative"]
    return bool(with_b_msy) and page.choice("scale", scales) == "relative"


def _mmb_charts(page: Page, with_b_msy: Sequence[Shown]) -> list[Chart]:
    """The main chart, and then one for each unit of the runs that cannot share its axis."""
    relative = _is_relative(page, with_b_msy)
    in_weights = [item for item in page.focus_first if not (relative and item in with_b_msy)]
    groups = [(items, False) for items in page.display.by_unit(in_weights).values()]
    if relative:
        groups.insert(0, (list(with_b_msy), True))
    main, *further = (_mmb_chart(page, page.overlay.only(items), over) for items, over in groups)
    controls = [recent_years_toggle(page)]
    if with_b_msy:
        unit = page.display.weight_unit(page.overlay.focus.run)
        scales = {
            "relative": "÷ B_MSY",
            "weight": {"t": "Tonnes", FILE_UNIT: "Weight"}.get(unit, unit),
        }
        chosen = "relative" if relative else "weight"
        controls.insert(0, segments("Scale of MMB", "o.scale", scales, chosen))
    reason = "no B_MSY; see below" if relative else "another unit; see below"
    absent = left_out_text(page.overlay, page.overlay.only(groups[0][0]), reason)
    caption = sentences(main.caption, absent)
    return [replace(main, caption=caption, width="main", controls=controls), *further]


def _mmb_chart(page: Page, overlay: Overlay, relative: bool) -> Chart:
    since = first_year_shown(page, min(item.run.last_year for item in overlay.items))
    figure = mmb_figure(overlay, page.display, relative=relative, since=since)
    return Chart(status_finding(overlay, page.display), _mmb_caption(overlay, relative), figure)


def status_finding(overlay: Overlay, display: Display) -> str:
    """Where the projected MMB of the scenarios lies, against each one's own B_MSY and MSST."""
    statuses = {
        item: status for item in overlay.items if (status := points_of(item).status) is not None
    }
    if not statuses:
        return _last_mmb_finding(overlay, display)
    known = overlay.only(statuses)
    if len(statuses) == 1:
        subject = "MMB" if overlay.is_alone else f"MMB of {known.focus_name}"
        return f"{subject} ends {_level_text(statuses[known.focus])}"
    below = sum(status < 1 for status in statuses.values())
    overfished = sum(status < MSST_SHARE for status in statuses.values())
    if not below:
        side = "at or above" if 1 in statuses.values() else "above"
        return capitalized(f"{scenarios_text(known, len(statuses))} end {side} B_MSY")
    subject = capitalized(scenarios_text(known, below))
    verb = "ends" if below == 1 else "end"
    if overfished == below:
        return f"{subject} {verb} below MSST"
    return f"{subject} {verb} below B_MSY, {overfished or 'none'} below MSST"


def _level_text(status: float) -> str:
    for limit, name in ((1, "B_MSY"), (MSST_SHARE, "MSST")):
        if status == limit:
            return f"at {name}"
        if round(status, 2) == limit:  # A rounded percentage would not show the side.
            return f"just {'above' if status > limit else 'below'} {name}"
    if status > 1:
        return f"above B_MSY, at {status:.0%} of it"
    return f"at {status:.0%} of B_MSY, {'above' if status > MSST_SHARE else 'below'} MSST"


def _last_mmb_finding(overlay: Overlay, display: Display) -> str:
    last = {}
    for item in overlay.items:
        if mmb := item.run.by_year("mmb", projected=False):
            last[item] = display.weight(item.run, mmb[max(mmb)])
    units = {display.weight_unit(item.run) for item in last}
    if len(units) != 1:
        return "No projected MMB is available to judge the status by"
    return range_finding("The last MMB", overlay, last, units.pop())


def _mmb_caption(overlay: Overlay, relative: bool) -> str:
    focus, items = overlay.focus, overlay.items
    definitions = grouped(items, lambda item: [_mmb_definition(item)])
    what = next(iter(definitions))
    if len(definitions) > 1:
        what = "; ".join(
            f"{text} in {names_text(overlay, own)}" for text, own in definitions.items()
        )
    if relative:
        what += ", over each scenario's own B_MSY" if overlay.others else ", over B_MSY"
    has_band = focus.run.time_series("mmb")["lower"].notna().any()
    has_dots = any(points_of(item).projected_mmb is not None for item in items)
    dot = "projected, after the OFL is caught"
    if focus.run.conventions.is_smoothed:
        dot = "the biomass that sets the OFL"
    others_differ = not relative and overlay.others and points_of(focus).b_msy
    return sentences(
        f"{capitalized(what)}.",
        f"Band: 95% interval of {overlay.focus_name}." if has_band else "",
        f"Dot: {dot}." if has_dots else "",
        "Each scenario has its own B_MSY and MSST." if others_differ else "",
    )


def _mmb_definition(item: Shown) -> str:
    about = item.run.quantities.get("mmb")
    label = about.label.replace("Mature male biomass", "MMB") if about else "MMB"
    return f"{label} on {item.run.conventions.mmb_date}"


def _ofl_chart(page: Page) -> Chart | None:
    having = [item for item in page.focus_first if points_of(item).ofl is not None]
    if not having:
        return None
    unit, items = next(iter(page.display.by_unit(having).items()))
    overlay = page.overlay.only(items)
    ofls = {item: page.display.weight(item.run, points_of(item).ofl) for item in items}
    has_bars = any(points_of(item).ofl_se for item in items)
    has_ticks = any(points_of(item).abc is not None for item in items)
    seasons = dict.fromkeys(item.run.conventions.year_label(points_of(item).year) for item in items)
    caption = sentences(
        "Bar: 95% interval." if has_bars else "No interval is available.",
        "Upright mark: ABC." if has_ticks else "",
        _correction_text(page, overlay),
        f"Seasons: {joined(sorted(seasons))}." if len(seasons) > 1 else "",
        left_out_text(page.overlay, overlay, "no OFL in this unit"),
    )
    title = range_finding("OFL", overlay, ofls, unit)
    return Chart(title, caption, ofl_figure(overlay, page.display), "side")


def _correction_text(page: Page, overlay: Overlay) -> str:
    if not any(corrected_ofl(item) is not None for item in overlay.items):
        return ""
    text = "Diamond: corrected OFL"
    if (ofl := corrected_ofl(overlay.focus)) is None:
        return f"{text}."
    run = overlay.focus.run
    value = amount(number(page.display.weight(run, ofl)), page.display.weight_unit(run))
    return f"{text}, {value} in {overlay.focus_name}."


def _rule_chart(page: Page) -> Chart | None:
    shares = {item: place[1] for item in page.shown if (place := place_on_the_rule(item))}
    if not shares:
        return None
    overlay = page.overlay.only(shares)
    title = range_finding("F_OFL", overlay, shares, "of F_MSY", lambda share: f"{share:.0%}")
    caption = "Control rule. Shaded: below MSST."
    return Chart(title, caption, rule_figure(overlay, page.display), "side")
