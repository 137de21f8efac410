"""Advice: each scenario's status, OFL and ABC, and what faults of Gmacs do to them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from assess.diagnostics.comparison import relative_change
from assess.harvest.fallback import Fallback
from assess.harvest.tier5 import is_gmacs_run
from assess.results.records import Correction
from layouts.components.blocks import Block, Cell, CellValue, Row, Table, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.components.formats import change, column_format, decimals, joined, number, sentences
from layouts.components.stock_status import stock_status
from layouts.components.view import as_reference
from layouts.figures.status import STATUS, points_of
from layouts.pages.fallback_options import fallback_if_any
from layouts.pages.findings import range_finding
from layouts.pages.page import Page, name_cell

NOT_COMPUTED = Cell("not computed", "quiet")
NO_SOLUTION = Cell("no solution", "quiet")
PROJECTED_STATUS = "Projected MMB ÷ B_MSY"


def advice(page: Page) -> list[Block]:
    tables = (corrections_table(item, page.display) for item in page.focus_first)
    return [advice_table(page), *filter(None, tables)]


def advice_table(page: Page) -> Table:
    fallbacks = {
        item: found
        for item in page.shown
        if is_gmacs_run(item.run) and (found := fallback_if_any(page, item))
    }
    rows = [_advice_row(page, item, fallbacks) for item in page.shown]
    frame = table_of(rows)
    against = f"OFL against {page.overlay.focus_name}"
    formats = {PROJECTED_STATUS: STATUS, against: change}
    return Table(advice_finding(page), _advice_caption(page, fallbacks), frame, formats=formats)


def _seasons(shown: Sequence[Shown]) -> list[str]:
    return list(dict.fromkeys(map(_season, shown)))


def _season(item: Shown) -> str:
    return item.run.conventions.year_label(points_of(item).year)


def advice_finding(page: Page) -> str:
    having = [item for item in page.focus_first if points_of(item).ofl is not None]
    if not having:
        return "No OFL has been computed"
    unit, items = next(iter(page.display.by_unit(having).items()))
    ofls = {item: page.display.weight(item.run, points_of(item).ofl) for item in items}
    seasons = _seasons(items)
    quantity = f"The {seasons[0]} OFL" if len(seasons) == 1 else "The OFL"
    return range_finding(quantity, page.overlay, ofls, unit)


def _advice_row(page: Page, item: Shown, fallbacks: Mapping[Shown, Fallback]) -> Row:
    points, status, display = points_of(item), stock_status(item.run), page.display
    focus, has_one_unit = page.overlay.focus, len(display.by_unit(page.shown)) == 1
    unit = display.weight_unit(item.run)

    def weight(heading: str, value: float | None) -> Row:
        cell = NOT_COMPUTED if value is None else display.weight(item.run, value)
        return {with_unit(heading, unit) if has_one_unit else heading: cell}

    go = as_reference(item.key) if item.key and item is not focus else None
    row: Row = {"Scenario": replace(name_cell(item), text=page.overlay.names[item], go=go)}
    if len(_seasons(page.shown)) > 1:
        row["Season"] = _season(item)
    row["Status"] = Cell(status.words.removeprefix("Status "), status.tone)
    row[PROJECTED_STATUS] = points.status
    row["Tier"] = points.tier or "n/a"
    row |= weight("OFL", points.ofl)
    if page.overlay.others:
        row[f"OFL against {page.overlay.focus_name}"] = _against_focus(item, focus, display)
    row |= weight("ABC", points.abc)
    row["Buffer"] = _buffer(points.buffer)
    if any(points_of(each).corrected for each in page.shown):
        corrected = weight("Corrected OFL", points.corrected.ofl if points.corrected else None)
        row |= corrected if points.corrected else dict.fromkeys(corrected, "")
    if fallbacks:
        fallback = weight("Fallback OFL", fallbacks[item].points.ofl if item in fallbacks else None)
        row |= fallback if item in fallbacks else dict.fromkeys(fallback, "")
    if not has_one_unit:
        row["Unit"] = unit
    return row


def _against_focus(item: Shown, focus: Shown, display: Display) -> CellValue:
    if item is focus:
        return Cell("in focus", "focus")
    if _season(item) != _season(focus):
        return Cell("other season", "quiet")
    ofl, of_focus = points_of(item).ofl, points_of(focus).ofl
    if ofl is None or not of_focus or len(display.by_unit([item, focus])) > 1:
        return None
    return relative_change(display.weight(focus.run, of_focus), display.weight(item.run, ofl))


def _buffer(share: float | None) -> CellValue:
    return None if share is None else Cell(f"{100 * share:.3g}%", value=share)


def _advice_caption(page: Page, fallbacks: Mapping[Shown, Fallback]) -> str:
    names = page.overlay.names
    retained = [names[item] for item in page.shown if points_of(item).abc_from == "retained"]
    torn = [names[item] for item in page.shown if stock_status(item.run).disagreement]
    return sentences(
        "Status is by the last completed year's MMB against MSST; the tier by the projected MMB.",
        f"They lie on opposite sides of MSST in {joined(torn, most=6)}." if torn else "",
        f"The ABC of {joined(retained, most=6)} is of the retained catch." if retained else "",
        _fallback_text(fallbacks),
        "The OFL is the total catch. These are not adopted specifications.",
    )


def _fallback_text(fallbacks: Mapping[Shown, Fallback]) -> str:
    if not fallbacks:
        return ""
    counted = joined(list(dict.fromkeys(found.survey.currency for found in fallbacks.values())))
    is_illustration = any(found.is_illustration for found in fallbacks.values())
    what = "an illustration of Tier 4" if is_illustration else "Tier 4"
    return f"The fallback is {what} from the smoothed survey, counting {counted}: see Harvest."


def corrections_table(item: Shown, display: Display) -> Table | None:
    """Gmacs's own reference points, and what they become with each of its faults repaired."""
    points = points_of(item)
    repairs = [*points.corrections, *filter(None, [points.corrected])]
    if not repairs:
        return None
    own = Correction(
        id="",
        label="As Gmacs computes it",
        explanation="The number shown everywhere else.",
        ofl=points.ofl,
        b_msy=points.b_msy,
        f_ofl=points.f_ofl,
    )
    rows = [_correction_row(item, each, display) for each in (own, *repairs)]
    rows[0]["Change in OFL"] = ""
    caption = "Each row repairs only what it names, so the changes do not add up."
    formats = {"Change in OFL": change, "F_OFL": decimals(3)}
    return Table(_corrections_finding(item, display), caption, table_of(rows), formats=formats)


def _correction_row(item: Shown, correction: Correction, display: Display) -> Row:
    unit = display.weight_unit(item.run)
    ofl, b_msy = (
        NO_SOLUTION if value is None else display.weight(item.run, value)
        for value in (correction.ofl, correction.b_msy)
    )
    return {
        "Calculation": correction.label,
        with_unit("OFL", unit): ofl,
        "Change in OFL": relative_change(points_of(item).ofl, correction.ofl),
        with_unit("B_MSY", unit): b_msy,
        "F_OFL": correction.f_ofl,
        "Why": correction.explanation,
    }


def _corrections_finding(item: Shown, display: Display) -> str:
    points, unit = points_of(item), display.weight_unit(item.run)
    if points.corrected is None or points.corrected.ofl is None:
        return f"{item.label}: what faults of Gmacs do to the OFL"
    repaired = display.weight(item.run, points.corrected.ofl)
    if points.ofl is None:
        return f"{item.label}: Gmacs has no OFL; corrected, it is {number(repaired)} {unit}"
    own = display.weight(item.run, points.ofl)
    text_of = column_format([own, repaired])
    by_gmacs = f"{text_of(own)} {unit} by Gmacs"
    return f"{item.label}: the OFL is {by_gmacs}, {text_of(repaired)} {unit} corrected"
