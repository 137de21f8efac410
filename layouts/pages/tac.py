"""State TAC: what a state harvest strategy would allow, beside the ABC."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from assess.data.errors import InputError, Unavailable
from assess.harvest.forward.tac import StateTac, tac_of
from assess.harvest.forward.task import forward_model, scenario_to_project
from assess.harvest.state.strategy import StateStrategy
from assess.scenarios.state_strategies import (
    editable_numbers,
    own_folder,
    read_strategy,
    state_strategy,
    strategy_files,
    usual_strategy,
)
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Row, Table, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.components.formats import (
    column_format,
    is_missing,
    number,
    percent,
    unit_words,
)
from layouts.components.widgets import go_button, labelled, select, text_input
from layouts.figures import projections as figures
from layouts.pages.each_run import of_each_run
from layouts.pages.findings import amount
from layouts.pages.notices import warnings_first
from layouts.pages.page import Page, name_cell

CHOICE = "strategy"  # The view's option that names it,
CHANGES = "state"  # and the prefix of those that change its numbers.
DECIDED_BY = {
    "threshold": "closed: below a threshold",
    "minimum": "closed: below the minimum TAC",
    "cap": "the cap",
    "rate": "the rate",
}
KINDS_OF_NUMBER = {
    "closed_below": "Closed below",
    "rate": "Rate, as [level, rate] points",
    "cap": "Cap, as a share",
    "base_rate": "Base rate",
    "minimum_tac": "Minimum TAC",
}


def _chosen_name(page: Page) -> str:
    """The view chooses only among names: an address must not make the server read a file."""
    usual = usual_strategy(page.focus.run.stock) or ""
    return page.choice(CHOICE, [usual, *strategy_files()])


def chosen_strategy(page: Page) -> StateStrategy:
    source = _chosen_name(page) or page.focus.run
    return state_strategy(source, page.view.options_under(CHANGES))


def tac_page(page: Page) -> list[Block]:
    scenario_to_project(page.focus.run)
    fitted, reasons = of_each_run(page, scenario_to_project)
    jobs = {item: page.job(forward_model, item, refits=0) for item in fitted}
    about = "The strategy is applied to each fit's crab."
    bar = page.job_bar("Apply the strategy", list(jobs.values()), _chooser(page), about=about)
    models = {item.run: job.finished for item, job in jobs.items() if job.finished}
    form = [_form(page)] if _chosen_name(page) else []
    try:
        strategy = chosen_strategy(page)
    except InputError as error:  # The controls must stay, to mend it in.
        return [*bar, Notice(str(error), "" if isinstance(error, Unavailable) else "bad"), *form]
    if page.focus.run not in models:
        return bar
    # The focus has its answer, so only a refusal need stand above it.
    bar = [block for block in bar if not isinstance(block, Notice) or block.tone]
    ready = replace(page, shown=[item for item in jobs if item.run in models], reference=None)
    found, refusals = of_each_run(ready, lambda run: tac_of(run, models[run], strategy))
    results = tac_blocks(page, found) if page.focus in found else []
    return [*bar, *results, *refusals, *form, *reasons]


def _chooser(page: Page) -> Component:
    """Another strategy has other numbers, so the changes go with the old one."""

    def patch(name: str) -> str:
        return json.dumps({f"o.{CHANGES}.*": None, f"o.{CHOICE}": name})

    chosen = _chosen_name(page)
    titles = _strategy_titles() if chosen else {"": "choose"} | _strategy_titles()
    choices = {patch(name): title for name, title in titles.items()}
    return labelled("Strategy", select(choices, patch(chosen)), patches="")


def _strategy_titles() -> dict[str, str]:
    """By file name, which stands in for a title that cannot be read, or tells two alike apart."""
    titles = {}
    for name, path in strategy_files().items():
        try:
            titles[name] = read_strategy(path).name
        except InputError:  # Choosing it shows what is wrong.
            titles[name] = name
    counts = Counter(titles.values())
    return {
        name: title if counts[title] == 1 else f"{title} ({name})" for name, title in titles.items()
    }


def _form(page: Page) -> Controls:
    strategy, given = state_strategy(_chosen_name(page)), page.view.options_under(CHANGES)
    children: list[Component] = []
    for key, own in editable_numbers(strategy).items():
        kind, _, measure = key.partition(".")
        label = KINDS_OF_NUMBER[kind]
        if measure:
            label = f"{label}: {strategy.measures[measure].label}"
        field = text_input(given.get(key, own))
        children.append(labelled(label, field, "of-rule", parameter=f"o.{CHANGES}.{key}", own=own))
    if given:
        children.append(go_button("Reset", {f"o.{CHANGES}.*": None}, "tool"))
    if page.may_change:
        hint = f"To keep a change or to add a strategy, put its file in {own_folder()}."
        children.append(html.P(hint, className="caption"))
    return Controls(children, f"The numbers of the rule (weights in {unit_words(strategy.unit)})")


def tac_blocks(page: Page, found: Mapping[Shown, StateTac]) -> list[Block]:
    own = found[page.focus]
    caption = (
        "An illustration, not the state's decision: the rule is applied to each year on its own. "
        "Bars: the retained catch."
    )
    answer: list[Block] = [
        Chart(
            tac_finding(own, page.display), caption, figures.tac_figure(own, page.display), "main"
        ),
        _measure_table(own),
        _advice_table(page, found),
    ]
    return warnings_first(own.notes, answer)


def tac_finding(tac: StateTac, display: Display) -> str:
    weights = [display.from_tonnes(value) for value in (tac.tac, tac.abc)]
    allowed, abc = (amount(column_format(weights)(each), display.unit) for each in weights)
    season = tac.run.conventions.year_label(tac.year)
    if not tac.tac:
        return f"For {season} the rule closes the fishery; the ABC is {abc}"
    finding = f"For {season} the rule gives a TAC of {allowed}"
    if not tac.exceeds_abc:
        return f"{finding}, within the ABC of {abc}"
    if tac.tac > tac.abc:
        return f"{finding}, above the ABC of {abc}"
    return f"{finding}; with discards and bycatch it exceeds the ABC of {abc}"


def _measure_table(tac: StateTac) -> Table:
    rows: list[Row] = []
    for row in tac.measures.to_dict("records"):
        value, level = row["value"], row["closed_below"]
        threshold = "" if is_missing(level) else f"closed below {level:g}"
        unit = "" if row["unit"] == "ratio" else unit_words(row["unit"])
        rows.append(
            {
                "Measure": Cell(row["label"], detail="; ".join(filter(None, [unit, threshold]))),
                "Value": Cell(number(value), "bad" if value < level else "", value=value),
            }
        )
    title = f"The harvest rate is {percent(tac.rate)}"
    if tac.decided_by == "threshold":
        title = "The stock is below a threshold"
    elif tac.decided_by != "rate":
        title += f", but the {tac.decided_by} decides"
    season = tac.run.conventions.year_label(tac.year)
    caption = f"The model's crab at the start of {season}. {tac.strategy.provenance}"
    return Table(title, caption, table_of(rows), "side")


def _advice_table(page: Page, found: Mapping[Shown, StateTac]) -> Table:
    rows: list[Row] = []
    for item, tac in found.items():
        weights = {
            "OFL": tac.model.points.ofl,
            "ABC": tac.abc,
            "TAC": tac.tac,
            "With discards and bycatch": tac.total_catch,
        }
        rows.append(
            {
                "Scenario": name_cell(item),
                **{name: page.display.from_tonnes(value) for name, value in weights.items()},
                "Rate": tac.rate,
                "Decided by": DECIDED_BY[tac.decided_by],
                "Within the ABC": Cell("no", "bad") if tac.exceeds_abc else "yes",
            }
        )
    caption = "The TAC is retained catch, before the ABC limits it. It is an illustration."
    title = with_unit("The TAC beside the ABC", page.display.unit)
    return Table(title, caption, table_of(rows), formats={"Rate": percent})
