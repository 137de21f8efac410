"""Fallback: the Tier 4 limit from a run's own survey, beside its model's OFL and past ones."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
from dash.development.base_component import Component

from assess.diagnostics.comparison import relative_change
from assess.harvest.fallback import Fallback, past_limits
from assess.harvest.survey_series import NEEDS_BIOMASS, survey_series
from assess.results.records import ReferencePoints
from assess.results.run import Run
from layouts.components.blocks import Block, Chart, Controls, Notice, Row, Table, table_of
from layouts.components.display import Shown, grouped, with_unit
from layouts.components.formats import change, column_format, decimals, number, sentences
from layouts.components.widgets import labelled, option_input, option_select, text_input
from layouts.figures.fallback import past_limits_figure, smoothed_figure
from layouts.figures.status import STATUS, points_of
from layouts.pages.each_run import of_each_run
from layouts.pages.fallback_options import MINIMUM_SIZE, OPTIONS, SURVEY, fallback_on
from layouts.pages.findings import amount, names_text
from layouts.pages.history import history_of
from layouts.pages.page import Page, name_cell
from layouts.pages.status_tables import with_units

EQUATIONS = {"linear": "F × B", "exponential": "exponential", "baranov": "Baranov"}


def fallback_page(page: Page) -> list[Block]:
    focus, name = page.overlay.focus, page.overlay.focus_name
    if points_of(focus).tier == "5":
        return [Notice(f"{name} is in Tier 5, which does not use the survey.", "quiet")]
    if focus.run.conventions.is_smoothed:
        text = f"{name} is itself a smoothed survey. “What if…” changes its settings."
        return [*_charts_and_past(page, focus, focus.run), Notice(text, "quiet")]
    if not any(survey_series(item.run) for item in page.shown):
        return [Notice(f"There is no fallback: {NEEDS_BIOMASS}", "quiet")]
    found, reasons = of_each_run(page, lambda run: fallback_on(page, run))
    controls = _controls(page, next(iter(found.values()), None))
    blocks = fallback_blocks(page, found)
    return [controls, *blocks[:2], _equation_control(page), *blocks[2:], *reasons]


def fallback_blocks(page: Page, found: Mapping[Shown, Fallback]) -> list[Block]:
    if not found:
        return []
    item, first = next(iter(found.items()))
    biomass, limits, past = _charts_and_past(page, item, first.run)
    biomass = replace(biomass, caption=f"{biomass.caption} Dotted: the model's MMB at mating.")
    illustration = "An illustration: it may count immature crab." if first.is_illustration else ""
    limits = replace(limits, caption=sentences(illustration, limits.caption))
    who = grouped(found, lambda each: found[each].warnings)
    caveats = [
        text if len(items) == len(found) else f"{names_text(page.overlay, items)}: {text}"
        for text, items in who.items()
    ]
    notices = [Notice("Caveats of the fallback", "warning", caveats)] if caveats else []
    return [biomass, limits, _limits_table(page, found), *notices, past]


def _controls(page: Page, first: Fallback | None) -> Controls:
    """They stay when a value is refused, so that it can be mended."""
    runs = [first.model_run] if first else [item.run for item in page.focus_first]
    surveys = {each.id: each.label for run in runs for each in survey_series(run)}
    points = first.points if first else ReferencePoints(year=0)

    def typed(label: str, name: str, usual: str) -> Component:
        option = f"{OPTIONS}.{name}"
        return option_input(label, option, page.view.option(option), usual)

    fields = [
        _choice(page, "Survey", SURVEY, surveys),
        typed("From size (mm)", MINIMUM_SIZE, "all"),
        typed("M", "natural_mortality", number(points.natural_mortality) if first else ""),
        labelled(  # Not a short field, since it may hold several periods.
            "B_MSY years",
            text_input(page.view.option(f"{OPTIONS}.b_msy_years"), points.b_msy_years_text),
            "years",
            parameter=f"o.{OPTIONS}.b_msy_years",
        ),
    ]
    return Controls(fields)


def _equation_control(page: Page) -> Controls:
    return Controls([_choice(page, "Equation of the OFL", "catch_equation", EQUATIONS)])


def _choice(page: Page, label: str, name: str, choices: Mapping[str, str]) -> Component:
    option = f"{OPTIONS}.{name}"
    return option_select(label, option, choices, page.choice(option, list(choices)))


def _charts_and_past(page: Page, item: Shown, smoothed: Run) -> tuple[Chart, Chart, Table]:
    display, points = page.display, smoothed.reference_points
    assert points is not None
    past = past_limits(smoothed, history_of(page, item))
    status = f"The smoothed survey is at {points.status:.0%} of its B_MSY in {points.year}"
    biomass_caption = (
        f"Dots: the survey of {page.overlay.names[item]}. Bars and band: 95% intervals."
    )
    if not smoothed.time_series("survey_biomass").empty:
        biomass_caption += " B_MSY and the percentage are of what is left at mating."
    past_caption = "Survey: each year's OFL from the surveys up to that year."
    return (
        Chart(status, biomass_caption, smoothed_figure(item, smoothed, display), "main"),
        Chart(
            _ofl_finding(page, item, smoothed, points),
            past_caption,
            past_limits_figure(item, smoothed, past, display),
            "side",
        ),
        _past_table(page, item, smoothed, past),
    )


def _ofl_finding(page: Page, item: Shown, smoothed: Run, points: ReferencePoints) -> str:
    unit = page.display.weight_unit(smoothed)
    ofl = amount(number(page.display.weight(smoothed, points.ofl)), unit)
    if item.run is smoothed:
        return f"The {smoothed.conventions.year_label(points.year)} OFL is {ofl}"
    if (own := points_of(item).ofl) is None:
        return f"The fallback OFL is {ofl}"
    of_model = amount(number(page.display.weight(item.run, own)), unit)
    tier = points_of(item).tier
    whose = f"the model's Tier {tier[0]} OFL" if tier else "the model's"
    return f"The fallback OFL is {ofl}; {whose} is {of_model}"


def _limits_table(page: Page, found: Mapping[Shown, Fallback]) -> Table:
    rows = [(item, _limits_row(page, item, each)) for item, each in found.items()]
    weights = ("Model's OFL", "Fallback OFL", "ABC", "B", "B_MSY")
    bases = grouped(found, lambda item: [found[item].basis])
    caption = " ".join(
        basis if len(bases) == 1 else f"{names_text(page.overlay, items)}: {basis}"
        for basis, items in bases.items()
    )
    formats = {"Against the model": change, "B ÷ B_MSY": STATUS, "F_OFL": decimals(3)}
    frame = table_of(with_units(rows, weights, page.display))
    title = "The Tier 4 fallback beside the model's OFL"
    return Table(title, f"{caption} Not adopted.", frame, formats=formats)


def _limits_row(page: Page, item: Shown, found: Fallback) -> Row:
    def weight(value: float | None) -> float:
        return page.display.weight(item.run, value)

    points, own = found.points, points_of(item)
    ends = [weight(points.ofl_lower), weight(points.ofl_upper)]
    return {
        "Scenario": name_cell(item),
        "Model's OFL": weight(own.ofl),
        "Fallback OFL": weight(points.ofl),
        "95% interval": "\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}".join(
            map(column_format(ends), ends)
        ),
        "Against the model": relative_change(own.ofl, points.ofl),
        "ABC": weight(points.abc),
        "Tier": points.tier,
        "B": weight(points.projected_mmb),
        "B_MSY": weight(points.b_msy),
        "B ÷ B_MSY": points.status,
        "F_OFL": points.f_ofl,
    }


def _past_table(page: Page, item: Shown, smoothed: Run, past: pd.DataFrame) -> Table:
    display, has_adopted = page.display, past["adopted_ofl"].notna().any()
    unit = display.weight_unit(smoothed)
    rows = []
    for year in past.to_dict("records"):
        row: Row = {
            "Season": smoothed.conventions.year_label(year["year"]),
            "Tier": year["tier"],
            "B ÷ B_MSY": year["status"],
            with_unit("OFL from the survey", unit): display.weight(smoothed, year["ofl"]),
        }
        if has_adopted:
            row["Adopted tier"] = year["adopted_tier"]
            row[with_unit("Adopted OFL", unit)] = display.weight(smoothed, year["adopted_ofl"])
        rows.append(row)
    caption = (
        "Recomputed from today's series up to each year, at today's settings. No year's limit was "
        "set this way."
    )
    if not has_adopted:
        known_unit = smoothed.conventions.tonnes_per_unit is not None
        why = "none is on record for this stock and years" if known_unit else "the unit is unknown"
        caption += f" Adopted OFLs are not shown: {why}."
    title = f"Past years' limits from the survey of {page.overlay.names[item]}"
    return Table(title, caption, table_of(rows), formats={"B ÷ B_MSY": STATUS})
