"""The state's harvest strategy, and the simulation of rebuilding under it."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import pandas as pd
from dash import html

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
from assess.results.records import Note
from assess.settings.controls import apply_changes
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, renamed, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import decimals, is_missing, percent
from layouts.components.widgets import go_button, setting_field
from layouts.figures import rebuilding as figures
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

    def field(control: Any) -> Any:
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
    children += [go_button("Reset", {f"o.{PREFIX}.*": None}, "tool")] * bool(given)
    return Controls(children, f"Settings, for {page.focus.label}")


def _notes(notes: tuple[Note, ...]) -> list[Block]:
    return [Notice(note.text, "warning" if note.level == "warning" else "quiet") for note in notes]


def strategy_page(page: Page) -> list[Block]:
    item, display = page.focus, page.display
    main = tuple(name for name in HarvestStrategy.model_fields if not name.startswith("status_quo"))
    form = _form(page, HarvestStrategy, main)
    try:
        history = apply_strategy(item.run, _given(page, HarvestStrategy))
    except InputError as error:
        return [form, Notice(str(error), "bad")]
    years = history.years
    weights = {"biomass": "Mature biomass", "ghl": "GHL"}
    rates = {"proposed_rate": "Its legal rate", "actual_rate": "Actual legal rate"}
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
            "The rule",
            "A point a year, marked by the part that decided it.",
            figures.strategy_figure(history, display),
            "half",
        ),
        Chart(
            "The rule applied to history",
            "What the rule would have taken, each year on its own, beside the catch.",
            figures.harvest_rates_figure(item, history, display),
            "half",
        ),
        form,
        *_notes(history.notes),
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
    about = f"Four harvest options are simulated forward from {item.label}."
    blocks = [form, *page.job_bar("Simulate", [job], about=about)]
    blocks += result_blocks(job, page, item, rebuilding_blocks)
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


def _years(value: Any) -> Any:
    return "later" if is_missing(value) else int(value)


def rebuilding_blocks(page: Page, item: Shown, result: Rebuilding) -> list[Block]:
    unit, periods = page.display.unit, " / ".join(map(str, PERIODS))
    rows = [
        {"Option": f"{row['option']}. {row['label']}"}
        | {
            f"Years to {p}%": f"> {result.settings.horizon}"
            if row[f"years_{p}"] is None
            else row[f"years_{p}"]
            for p in PERCENTS
        }
        | {
            "By Tmax": "n/a"
            if row["complies"] is None
            else Cell(*(("yes", "good") if row["complies"] else ("no", "bad")))
        }
        | {f"Closed, {n} y": row[f"closure_{n}"] for n in PERIODS}
        | {f"Yield, {n} y": page.display.from_tonnes(row[f"yield_{n}"]) for n in PERIODS}
        for row in result.options.to_dict("records")
    ]
    limits = [
        f"{name} is {'not known' if t is None else f'{t:g} years'}"
        for name, t in (("Tmin", result.t_min), ("Tmax", result.t_max))
    ]
    caption = (
        f"{' and '.join(limits)}. Closures and mean yield ({unit} a year) are over the "
        f"first {periods} years."
    )
    formats = {f"Closed, {n} y": percent for n in PERIODS}
    return [
        Chart(
            f"Rebuilding from {item.label}",
            "An option complies if its curve passes 50% by Tmax.",
            figures.rebuilding_figure(result, page.display),
        ),
        Table("The four options", caption, table_of(rows), formats=formats),
        Chart(
            "Simulated biomass",
            "The median, with 50% and 90% of the replicates. Dashed: the target.",
            figures.fan_figure(result, page.display),
        ),
        *_notes(result.notes),
    ]


def published_table(table: pd.DataFrame) -> Table:
    def joined(row: dict[Any, Any], name: str, suffix: str) -> str:
        if name == "years":
            return " / ".join(str(_years(row[f"years_{p}{suffix}"])) for p in PERCENTS)
        if name == "closure" and suffix and row["closure_is_upper_bound"]:
            return f"< {row[f'closure_{PERIODS[0]}{suffix}']:g}"
        return "  ".join(decimals(2)(row[f"{name}_{n}{suffix}"]) for n in PERIODS)

    rows = [
        {
            "Row": row["row"],
            "Settings": (
                f"{row['scenario']}, {row['recruitment']}, GHL "
                f"{row['min_ghl_million_lb']:g}, HM {row['handling_mortality']:g}"
            ),
            "Option": row["option"],
        }
        | {
            f"{name.capitalize()}, {side}": row["problem"]
            if row["problem"] and not suffix
            else joined(row, name, suffix)
            for name in ("years", "closure", "yield")
            for side, suffix in (("printed", "_published"), ("ours", ""))
        }
        for row in table.to_dict("records")
    ]
    caption = (
        "Years to 10, 50 and 90%; the share of years closed and the mean yield "
        "(million lb) over 5, "
        "10 and 20 years. GHL is the minimum, and HM the handling mortality."
    )
    return Table("Table 3 of the report, printed and simulated", caption, table_of(rows))
