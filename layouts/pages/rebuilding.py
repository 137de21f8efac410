"""The state's harvest strategy, and the simulation of rebuilding under it."""

from dataclasses import replace
from itertools import groupby

import pandas as pd
from dash import html
from dash.development.base_component import Component

from assess.data.errors import InputError
from assess.harvest.rebuilding import (
    Rebuilding,
    RebuildingSettings,
    has_published_rebuilding,
    published_rebuilding,
    rebuild,
)
from assess.harvest.rebuilding.results import PERCENTS, PERIODS
from assess.harvest.strategy import HarvestStrategy, apply_strategy
from assess.settings.controls import Control, apply_changes
from layouts.components.blocks import (
    Block,
    Cell,
    Chart,
    Controls,
    Notice,
    Row,
    Table,
    renamed,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import (
    column_format,
    counted,
    decimals,
    is_missing,
    percent,
    sentences,
    unit_words,
)
from layouts.components.widgets import go_button, setting_field
from layouts.figures import rebuilding as figures
from layouts.pages.notices import note_blocks
from layouts.pages.page import Page
from layouts.pages.refits import result_blocks

PREFIX = "rule"  # Of the view's options. Both pages share the rule's settings.
TABLE_3_WORTH_IN_REFITS = 150  # It is simulations, not refits, that take the time.
MAIN_SETTINGS = (
    "recruitment",
    "start",
    "min_ghl_million_lb",
    "handling_mortality",
    "measurement_error",
    "replicates",
)


def _given(page: Page, kind: type[HarvestStrategy]) -> dict[str, str]:
    return {k: v for k, v in page.view.options_under(PREFIX).items() if k in kind.model_fields}


def _form(page: Page, kind: type[HarvestStrategy], main: tuple[str, ...]) -> Controls:
    """`main` are the settings in sight; the others fold away under their groups."""
    given, run = _given(page, kind), page.focus.run
    controls = kind().controls(run)
    try:
        blanks = {c.key: c.when_blank for c in apply_changes(kind(), given).controls(run)}
    except InputError:  # Which the page reports; the form must stay, to mend it in.
        blanks = {}

    def field(control: Control) -> Component:
        control = replace(control, when_blank=blanks.get(control.key) or control.when_blank)
        return setting_field(control, f"o.{PREFIX}.{control.key}", given.get(control.key))

    children = [field(control) for control in controls if control.key in main]
    rest = [control for control in controls if control.key not in (*main, "option")]
    if rest:
        groups = groupby(
            sorted(rest, key=lambda control: control.group), lambda control: control.group
        )
        folded = [
            part
            for group, members in groups
            for part in (html.H3(group), html.Div([*map(field, members)], className="row"))
        ]
        changed = any(control.key in given for control in rest)
        children.append(html.Details([html.Summary("More settings"), *folded], open=changed))
    if given:
        children.append(go_button("Reset", {f"o.{PREFIX}.*": None}, "tool"))
    return Controls(children, f"Settings, for {page.overlay.focus_name}")


def strategy_page(page: Page) -> list[Block]:
    item, display = page.focus, page.display
    main = tuple(name for name in HarvestStrategy.model_fields if not name.startswith("status_quo"))
    form = _form(page, HarvestStrategy, main)
    try:
        history = apply_strategy(item.run, _given(page, HarvestStrategy))
    except InputError as error:
        return [form, Notice(str(error), "bad")]
    years = history.years
    closed = int(years["decided_by"].isin(["minimum", "threshold"]).sum())
    above = int((years["actual_rate"] > years["proposed_rate"]).sum())
    compared = int(years["actual_rate"].count())
    weights = {"biomass": "Mature biomass", "ghl": "GHL"}
    rates = {"proposed_rate": "Legal rate under the rule", "actual_rate": "Actual legal rate"}
    frame = renamed(
        years.assign(**{name: display.from_tonnes(years[name]) for name in weights}),
        {
            "year": "Year",
            **{k: with_unit(v, display.unit) for k, v in weights.items()},
            **rates,
            "decided_by": "Decided by",
        },
    )
    return [
        Chart(
            f"The rule closes the fishery in {closed or 'none'} of {counted(len(years), 'year')}",
            "A point a year, marked by the part of the rule that decided it.",
            figures.strategy_figure(history, display),
            "half",
        ),
        Chart(
            f"The actual catch was above the rule's in {above} of {counted(compared, 'year')}",
            "What the rule would have taken, each year on its own, beside the catch.",
            figures.harvest_rates_figure(item, history, display),
            "half",
        ),
        form,
        *note_blocks(history.notes),
        Table(
            "Year by year",
            "GHL: the guideline harvest level.",
            frame,
            formats=dict.fromkeys(rates.values(), percent),
        ),
    ]


def rebuilding_page(page: Page) -> list[Block]:
    item, given = page.focus, _given(page, RebuildingSettings)
    form = _form(page, RebuildingSettings, MAIN_SETTINGS)
    job = page.job(rebuild, item, refits=0, settings=given)
    about = f"Four harvest options are simulated forward from {page.overlay.focus_name}."
    results = result_blocks(job, page, item, rebuilding_blocks)
    blocks = [*page.job_bar("Simulate", [job], about=about), *results[:1], form, *results[1:]]
    if has_published_rebuilding(item.run):
        open_to_choice = {k: v for k, v in given.items() if k in ("start", "replicates", "seed")}
        job = page.job(
            published_rebuilding, item, refits=TABLE_3_WORTH_IN_REFITS, settings=open_to_choice
        )
        about = (
            "Every row of the report's Table 3 can be simulated, and set beside the printed one."
        )
        blocks += page.job_bar("Simulate all of Table 3", [job], about=about)
        blocks += [published_table(job.finished)] if job.finished is not None else []
    return blocks


def rebuilding_blocks(page: Page, item: Shown, result: Rebuilding) -> list[Block]:
    options = [option for _, option in result.options.iterrows()]
    limits = " and ".join(
        f"{name} is not known" if years is None else f"{name} is {years:g} years"
        for name, years in (("Tmin", result.t_min), ("Tmax", result.t_max))
    )
    caption = (
        f"{limits}. Years: until that share of paths has been at the target two years running. "
        "Closed: the share of years without a fishery. Yield: the mean, in "
        f"{unit_words(page.display.unit)} a year."
    )
    rows = [_option_row(page, option, result.settings.horizon) for option in options]
    formats = {f"Closed, first {n} years": percent for n in PERIODS}
    return [
        _rebuilding_chart(page, item, result),
        Table("The four options", caption, table_of(rows), formats=formats),
        Chart(
            _biomass_finding(page, result),
            "The median, with 50% and 90% of the replicates. Dashed: the target.",
            figures.fan_figure(result, page.display),
        ),
        *note_blocks(result.notes),
    ]


def _rebuilding_chart(page: Page, item: Shown, result: Rebuilding) -> Chart:
    title = rebuilding_finding(page.overlay.names[item], result)
    if result.starts_above_target:  # Its chance of having rebuilt would start at 0 all the same.
        is_fished = result.settings.first_catch_million_crab > 0
        caption = sentences(
            "The median MMB under each option.", "" if is_fished else "Year 0 has no fishery."
        )
        return Chart(title, caption, figures.medians_figure(result, page.display))
    caption = (
        "Rebuilt: at the target two years running. An option complies if it passes 50% by Tmax."
    )
    return Chart(title, caption, figures.rebuilding_figure(result, page.display))


def rebuilding_finding(name: str, result: Rebuilding) -> str:
    if result.starts_above_target:
        return f"{name} starts at or above the target, so there is nothing to rebuild"
    complies = result.options["complies"].tolist()
    if all(verdict is None for verdict in complies):
        return f"From {name}, the years simulated are too few to judge any option by Tmax"
    count = f"at least {complies.count(True)}" if None in complies else complies.count(True)
    verb = "rebuilds" if complies.count(True) == 1 else "rebuild"
    return f"From {name}, {count} of {len(complies)} options {verb} by Tmax with a 50% chance"


def _biomass_finding(page: Page, result: Rebuilding) -> str:
    last = result.by_year[result.by_year["elapsed"] == result.by_year["elapsed"].max()]
    medians = page.display.from_tonnes(last["median"])
    low, high = map(column_format(medians.tolist()), (medians.min(), medians.max()))
    years = counted(int(last["elapsed"].iloc[0]), "year")
    return f"After {years}, the median MMB is {low} to {high} {page.display.unit}"


def _option_row(page: Page, option: pd.Series, horizon: int) -> Row:
    row: Row = {"Option": f"{option['option']}. {option['label']}"}
    for chance in PERCENTS:
        years = option[f"years_{chance}"]
        row[f"Years to {chance}%"] = f"> {horizon}" if years is None else years
    verdicts = {True: Cell("yes", "good"), False: Cell("no", "bad")}
    row["By Tmax"] = verdicts.get(option["complies"], "n/a")
    row |= {f"Closed, first {n} years": option[f"closure_{n}"] for n in PERIODS}
    return row | {
        f"Yield, first {n} years": page.display.from_tonnes(option[f"yield_{n}"]) for n in PERIODS
    }


def published_table(table: pd.DataFrame) -> Table:
    rows = []
    for _, record in table.iterrows():
        row = {
            "Row": record["row"],
            "Settings": (
                f"{record['scenario']}, {record['recruitment']}, GHL "
                f"{record['min_ghl_million_lb']:g}, HM {record['handling_mortality']:g}"
            ),
            "Option": record["option"],
        }
        for name in ("years", "closure", "yield"):
            row[f"{name.capitalize()}, printed"] = _three_figures(record, name, "_published")
            row[f"{name.capitalize()}, ours"] = record["problem"] or _three_figures(
                record, name, ""
            )
        rows.append(row)
    caption = (
        "Years to 10, 50 and 90%; the share of years closed and the mean yield (million lb) over "
        "5, 10 and 20 years. GHL is the minimum, and HM the handling mortality."
    )
    return Table("Table 3 of the report, printed and simulated", caption, table_of(rows))


def _three_figures(record: pd.Series, name: str, suffix: str) -> str:
    """The years to each chance of rebuilding, or a quantity over each period, in one cell."""
    if name == "years":
        years = [record[f"years_{chance}{suffix}"] for chance in PERCENTS]
        return " / ".join("later" if is_missing(each) else str(int(each)) for each in years)
    if name == "closure" and suffix and record["closure_is_upper_bound"]:
        return f"< {record[f'closure_{PERIODS[0]}{suffix}']:g}"
    return "  ".join(decimals(2)(record[f"{name}_{n}{suffix}"]) for n in PERIODS)
