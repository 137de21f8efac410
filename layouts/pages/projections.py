"""Projections: the stock under each way of fishing, and its chances by year."""

from dataclasses import replace

import numpy as np
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from assess.data.errors import InputError
from assess.diagnostics.posterior_projections import project_posterior
from assess.harvest.forward.futures import YEARS_TO_APPROACH, Futures
from assess.harvest.forward.projections import from_best_fit
from assess.harvest.forward.settings import (
    RECENT_YEARS,
    RULE_LABELS,
    Policy,
    ProjectionSettings,
    recent_f,
)
from assess.harvest.forward.task import forward_model, scenario_to_project
from assess.modelling.forward import ForwardModel
from assess.settings.controls import apply_changes, field_controls, value_text
from layouts.components.blocks import Block, Chart, Controls, Notice, Table, renamed
from layouts.components.display import with_unit
from layouts.components.formats import counted, decimals, percent, sentences
from layouts.components.view import Patch
from layouts.components.widgets import (
    aria,
    go_button,
    labelled,
    option_select,
    segments,
    setting_field,
    text_input,
    typeset,
)
from layouts.figures import projections as figures
from layouts.figures.status import STATUS
from layouts.pages.mcmc import MCMC, mcmc_job
from layouts.pages.notices import warnings_first
from layouts.pages.page import Page
from layouts.pages.tac import chosen_strategy

PREFIX = "project"  # Of the view's options.
SLIDER, FAN, START = (f"{PREFIX}.{name}" for name in ("slider", "fan", "start"))
IN_THE_TOP_ROW = ("rule", "recruitment_years")
STARTS = {"fit": "Best fit", "mcmc": "MCMC"}
DISTRIBUTION_YEARS = 4
DRAWS_WORTH_A_REFIT = 10


def projections_page(page: Page) -> list[Block]:
    item = page.focus
    scenario_to_project(item.run)
    job = page.job(forward_model, item, refits=0)
    if job.finished is None:
        about = "The fit is carried forward by the yearly step of its reference points."
        return page.job_bar("Project", [job], about=about)
    model, given = job.finished, _given(page)
    row, form = _top_row(page, model, given), _form(page)
    try:
        waiting, futures = _futures(page, model, given)
    except InputError as error:  # The controls must stay, to mend it in.
        return [Controls(row), Notice(str(error), "bad"), form]
    if futures is None:
        return [Controls(row), *waiting, form]
    labels = {each.label: each.label for each in futures.settings.policies}
    row.append(option_select("Fan", FAN, labels, _fanned(page, futures)))
    return [Controls(row), *projection_blocks(page, futures, form)]


def _given(page: Page) -> dict[str, str]:
    """The view's settings. The slider is one more constant F, beside 0 unless others are named."""
    options = page.view.options_under(PREFIX)
    given = {k: v for k, v in options.items() if k in ProjectionSettings.model_fields}
    slider = page.view.option(SLIDER)
    if "f" not in given:
        given["f"] = f"0,{slider or recent_f(page.focus.run)}"
    elif slider:
        given["f"] = slider if given["f"] == "none" else f"{given['f']},{slider}"
    return {"rule": "abc"} | given


def _futures(
    page: Page, model: ForwardModel, given: dict[str, str]
) -> tuple[list[Block], Futures | None]:
    """What must be said or run first, and the projection if there is one yet."""
    item, settings = page.focus, apply_changes(ProjectionSettings(), given)
    strategy = chosen_strategy(page) if settings.needs_a_strategy else None
    if page.choice(START, list(STARTS)) == "fit":
        return [], from_best_fit(item.run, model, settings, strategy)
    chains = mcmc_job(page, item)
    if chains.finished is None:
        about = "The paths will start from the draws of the MCMC under Diagnostics."
        return page.job_bar("Run the MCMC", [chains], about=about), None
    job = page.job(
        project_posterior,
        item,
        refits=settings.draws / DRAWS_WORTH_A_REFIT,
        settings=given,
        strategy=strategy,
        **MCMC.values(page),
    )
    about = "Each draw has its own stock, parameters and B_MSY."
    return page.job_bar("Project the draws", [job], about=about), job.finished


def _top_row(page: Page, model: ForwardModel, given: dict[str, str]) -> list[Component]:
    rules = [rule for rule in RULE_LABELS if rule in given["rule"]]
    toggles = []
    for rule, label in RULE_LABELS.items():
        toggled = [each for each in RULE_LABELS if (each in rules) != (each == rule)]
        patch: Patch = {f"o.{PREFIX}.rule": value_text(toggled)}
        toggles.append(go_button(typeset(label), patch, "", **aria(pressed=rule in rules)))
    years = f"{PREFIX}.recruitment_years"
    usual_years = "{}-{}".format(*ProjectionSettings().years_of_recruits(model))
    span = text_input(page.view.option(years), usual_years)
    return [
        _slider(page, model),
        html.Div(toggles, className="segments", role="group", **aria(label="Rules")),
        labelled("Recruits of", span, "years", parameter=f"o.{years}"),
        segments("Start from", f"o.{START}", STARTS, page.choice(START, list(STARTS))),
    ]


def _slider(page: Page, model: ForwardModel) -> Component:
    recent = recent_f(page.focus.run)
    highest = min(1.5 * max(model.points.f_msy or 0.0, recent, 0.1), figures.WIDEST_F)
    value = page.view.option(SLIDER, value_text(recent))
    slider = dcc.Input(type="range", value=value, min=0, max=round(highest, 1), step=0.01)
    return labelled(f"F = {value[:6]}", slider, "slider", parameter=f"o.{SLIDER}")


def _form(page: Page) -> Controls:
    fields = []
    for control in field_controls(ProjectionSettings).values():
        if control.key not in IN_THE_TOP_ROW:
            name = f"{PREFIX}.{control.key}"
            own = replace(control, value=getattr(ProjectionSettings(), control.key))
            if control.key == "f":
                own = replace(own, when_blank="0 and the slider's")
            fields.append(setting_field(own, f"o.{name}", page.view.option(name) or None))
    if page.view.options_under(PREFIX):
        fields.append(go_button("Reset", {f"o.{PREFIX}.*": None}, "tool"))
    return Controls(fields, f"More ways to project {page.overlay.focus_name}")


def _fanned(page: Page, futures: Futures) -> str:
    """The policy whose spread is shown: unless chosen, the last constant one that fishes."""
    policies = futures.settings.policies
    usual = ([each for each in policies if each.level] or policies)[-1]
    return page.choice(FAN, [usual.label, *(each.label for each in policies)])


def projection_blocks(page: Page, futures: Futures, *forms: Controls) -> list[Block]:
    fanned = _fanned(page, futures)
    rows = futures.table[futures.table["policy"] == fanned]
    spread = [_status_chart(page, futures, fanned)] if futures.path_count > 1 else []
    answer = [
        _fan_chart(page, futures, fanned, rows),
        _chance_chart(page, futures, rows.iloc[-1], "at_b_msy", "at or above B_MSY"),
        _msst_chart(page, futures, rows),
    ]
    return [
        *warnings_first(futures.notes, answer),
        *forms,
        _policy_table(page, futures),
        *spread,
        _year_table(page, futures),
    ]


def _under(policy: str) -> str:
    if policy in RULE_LABELS.values():
        return "At F_OFL" if policy == RULE_LABELS["ofl"] else f"Taking the {policy}"
    return f"At {policy}" if policy.startswith("F") else policy.replace("Catch", "With a catch of")


def _fan_chart(page: Page, futures: Futures, fanned: str, rows: pd.DataFrame) -> Chart:
    last = rows.iloc[-1]
    season = futures.run.conventions.year_label(last["year"])
    is_spread = futures.path_count > 1
    what = "the median MMB" if is_spread else "MMB"
    title = f"{_under(fanned)}, {what} is {last['status']:.0%} of B_MSY in {season}"
    bands = f"Bands: 50% and 90% of {counted(futures.path_count, 'path')}." if is_spread else ""
    caption = sentences(
        _recent_f_text(futures),
        bands,
        futures.basis,
        f"Left out: {futures.left_out[0]}, and more (see below).",
    )
    return Chart(title, caption, figures.fan_figure(futures, fanned, page.display), "main")


def _recent_f_text(futures: Futures) -> str:
    """Where the F comes from at which the slider starts, while it is among those drawn."""
    recent = Policy("f", recent_f(futures.run))
    if not recent.level or recent not in futures.settings.policies:
        return ""
    return f"{recent.label} is the mean of the last {RECENT_YEARS} years."


def _chance_chart(page: Page, futures: Futures, row: pd.Series, column: str, words: str) -> Chart:
    """Its title tells of the year in `row`."""
    season = futures.run.conventions.year_label(row["year"])
    title = f"{_whole_percent(row[column])} of those paths are {words} in {season}"
    if futures.path_count == 1:
        title = f"It is {'' if row[column] else 'not '}{words} in {season}"
    figure = figures.chance_figure(futures, row["policy"], column, page.display)
    return Chart(title, "Share of paths. Colors as for MMB.", figure, "side")


def _msst_chart(page: Page, futures: Futures, rows: pd.DataFrame) -> Chart:
    """A stock may fall below MSST and recover, so the title tells of the worst year."""
    worst = rows.loc[rows["below_msst"].idxmax()]
    chart = _chance_chart(page, futures, worst, "below_msst", "below MSST")
    if not worst["below_msst"]:
        return replace(chart, title="None of those paths is ever below MSST")
    return chart if futures.path_count == 1 else replace(chart, title=f"{chart.title}, at worst")


def _whole_percent(share: float) -> str:
    """Rounding must not turn a small chance into none, or a large one into a certainty."""
    if 0 < share < 0.01:
        return "Under 1%"
    return "Over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def _status_chart(page: Page, futures: Futures, fanned: str) -> Chart:
    quantiles = futures.status_quantiles(fanned, DISTRIBUTION_YEARS)
    year = quantiles.columns[-1]
    low, high = map(STATUS, np.interp([0.05, 0.95], quantiles.index, quantiles[year]))
    season = futures.run.conventions.year_label(year)
    return Chart(
        f"{_under(fanned)}, 90% of paths are at {low} to {high} of B_MSY in {season}",
        "The cumulative distribution of MMB ÷ B_MSY in the first years.",
        figures.status_figure(futures, quantiles, page.display),
    )


def _policy_table(page: Page, futures: Futures) -> Table:
    rows, unit = futures.policies, page.display.weight_unit(page.focus.run)
    weights = {"mean_catch": "Mean catch", "mean_retained": "Mean retained"}
    seasons = [
        "not in these years" if year is None else page.focus.run.conventions.year_label(year)
        for year in rows["rebuilt_year"]
    ]
    soon = f"Below MSST within {YEARS_TO_APPROACH} years"
    headings = {"policy": "Fishing", **{k: with_unit(v, unit) for k, v in weights.items()}}
    headings |= {"rebuilt_year": "Half have reached B_MSY by", "below_msst_soon": soon}
    shown = {
        name: page.display.weight(page.focus.run, rows[name].astype(float)) for name in weights
    }
    caption = (
        "Catch is all that fishing kills, bycatch included. A stock is approaching an overfished "
        "condition if the last share is over 50%."
    )
    frame = renamed(rows.assign(**shown, rebuilt_year=seasons), headings)
    return Table("The ways of fishing", caption, frame, formats={soon: percent})


def _year_table(page: Page, futures: Futures) -> Table:
    rows = futures.table
    weights = {"mmb": "MMB", "mmb_q05": "5%", "mmb_q95": "95%"}
    weights |= {"catch": "Catch", "retained": "Retained", "ofl": "OFL", "abc": "ABC"}
    shares = {"below_msst": "Below MSST", "at_b_msy": "At B_MSY", "closed": "Closed"}
    shown = {name: page.display.weight(page.focus.run, rows[name]) for name in weights}
    seasons = [page.focus.run.conventions.year_label(year) for year in rows["year"]]
    headings = {"policy": "Fishing", "year": "Year", "f": "F", "status": "MMB ÷ B_MSY"}
    frame = renamed(rows.assign(**shown, year=seasons), headings | weights | shares)
    if futures.path_count == 1:
        frame = frame.drop(columns=["5%", "95%", *shares.values()])
    formats = {"F": decimals(3), "MMB ÷ B_MSY": STATUS} | dict.fromkeys(shares.values(), percent)
    title = with_unit("Year by year", page.display.weight_unit(page.focus.run))
    caption = "Each is its own median of the paths. The percentages are shares of paths."
    return Table(title, caption if futures.path_count > 1 else "", frame, formats=formats)
