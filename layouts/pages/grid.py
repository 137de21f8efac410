"""A grid of what-ifs: two settings over a few values each."""

from collections import defaultdict

from dash import html
from dash.development.base_component import Component

from assess.data.errors import InputError
from assess.diagnostics.comparison import outcome, setting_text
from assess.diagnostics.grid import Grid, Pair, grid, grid_axes, usual_keys, usual_values
from assess.modelling.scenario import Scenario
from assess.settings import differences
from assess.settings.controls import field_controls
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Row, Table, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, column_format, decimals, sentences
from layouts.components.static import Static
from layouts.components.stock_status import stock_status
from layouts.components.view import Patch
from layouts.components.widgets import data, labelled, text_input
from layouts.figures.grid import grid_figure, setting_value_text
from layouts.pages.findings import amount
from layouts.pages.page import Page
from layouts.pages.refits import subject

SIDES = {"rows": "Down", "columns": "Across"}
STATUS, MOVED, OBJECTIVE = "Projected MMB ÷ B_MSY", "Change in OFL", "Change in objective"
NOT_OFFERED = ("covariate", "omit", "jitter_sd", "jitter_seed", "jitter_first", "simulation_seed")


def grid_page(page: Page) -> list[Block]:
    start = _start(page)
    scenario = start.run.scenario
    assert scenario
    usual = dict(zip(SIDES, usual_keys(start.run), strict=True))
    keys = [page.view.option(f"grid.{side}", usual[side]) for side in SIDES]
    controls: list[Component] = []
    values: dict[str, str] = {}
    for side, key in zip(SIDES, keys, strict=True):
        values[key] = page.view.option(f"grid.values.{key}") or _usual_text(start, key)
        controls += [_setting_picker(scenario, side, key), _values_field(side, key, values[key])]
    try:
        rows, columns = grid_axes(start.run, values)
    except InputError as error:
        return [Controls(controls), Notice(str(error), "bad")]
    # A click on a cell changes the what-if in these two settings, and must not change the grid.
    changes = differences(scenario.settings, (page.scenario or scenario).settings)
    others = {key: value for key, value in changes.items() if key not in values}
    refits = len(rows.values) * len(columns.values)
    job = page.job(grid, start, refits=refits, settings=values, changes=others)
    about = "Every pair of values is refitted."
    blocks = page.job_bar("Fit the grid", [job], *controls, about=about)
    return [*blocks, *grid_blocks(page, start, job.result)] if job.result else blocks


def _start(page: Page) -> Shown:
    """The reference, unless the what-if has other data, which no setting can give to a cell."""
    focus, reference = subject(page), page.reference
    own = reference.run.scenario if reference else None
    has_same_data = own and page.scenario and own.dataset == page.scenario.dataset
    return reference if reference and has_same_data else focus


def _usual_text(start: Shown, key: str) -> str:
    try:
        values = usual_values(start.run, key)
    except InputError:
        return ""
    return ("; " if any("," in value for value in values) else ", ").join(values)


def _setting_picker(scenario: Scenario, side: str, chosen: str) -> Component:
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for control in scenario.controls():
        if control.key not in NOT_OFFERED:
            groups[control.group][control.key] = control.label
    maps = field_controls(type(scenario.settings))
    for name, offers in scenario.offers().items():
        for offer in offers if name not in NOT_OFFERED else ():
            control = maps[name].for_entry(offer.entry, offer.label)
            groups[control.group][control.key] = control.label
    for block in scenario.problem.parameters:
        if block.years is None and block.elements is None:
            groups["Fixed parameters"][f"fix.{block.name}"] = f"Fixed: {block.label}"
    if not any(chosen in labels for labels in groups.values()):
        groups["From the address"][chosen] = chosen
    options = [
        html.Optgroup([html.Option(text, value=key) for key, text in labels.items()], label=title)
        for title, labels in groups.items()
    ]
    picker = html.Select(options, **data(value=chosen))
    return Static(labelled(SIDES[side], picker, "grid-setting", parameter=f"o.grid.{side}"))


def _values_field(side: str, key: str, text: str) -> Component:
    field = text_input(text, "values")
    hint = "Separate the values by commas, or by semicolons if a value has commas of its own."
    label = html.Span(f"Values {SIDES[side].lower()}")
    return labelled(label, field, "grid-values", hint, parameter=f"o.grid.values.{key}")


def grid_blocks(page: Page, start: Shown, result: Grid) -> tuple[Chart, Table]:
    patches = _patches(page, result) if page.interactive and page.may_change else {}
    marked = _cell_in_focus(page, result)
    caption = sentences(
        f"Changes are from {page.overlay.names[start]}.",
        "Every cell also has the what-if's other settings." if result.held else "",
        "Projected MMB is below MSST in red, and below B_MSY in yellow.",
        "“Overfished” is by the last completed year's MMB." if _is_ever_overfished(result) else "",
        "The outlined cell is in focus." if marked else "",
        "Click a cell to make it the what-if." if patches else "",
    )
    figure = grid_figure(result, page.display, marked, patches)
    chart = Chart(_finding(page, result), caption, figure, "main")
    return chart, _table(page, start, result, patches)


def _is_ever_overfished(result: Grid) -> bool:
    return any(stock_status(run).is_overfished for run in result.runs.values() if not run.failed)


def _own_values(scenario: Scenario, result: Grid) -> dict[str, str]:
    return {axis.key: setting_text(scenario, axis.key) for axis in (result.rows, result.columns)}


def _cell_values(result: Grid) -> dict[Pair, dict[str, str]]:
    """Of the cells that have converged. They are spelled as a scenario's own, to be compared."""
    return {
        pair: _own_values(run.scenario, result)
        for pair, run in result.runs.items()
        if run.scenario and not run.failed
    }


def _patches(page: Page, result: Grid) -> dict[Pair, Patch]:
    """A value that the reference has anyway is no change."""
    reference = page.reference.run.scenario if page.reference else None
    unchanged = _own_values(reference, result) if reference else {}
    return {
        pair: {
            f"w.{key}": None if values[key] == unchanged.get(key) else value
            for key, value in result.changes(pair).items()
        }
        for pair, values in _cell_values(result).items()
    }


def _cell_in_focus(page: Page, result: Grid) -> Pair | None:
    in_focus = _own_values(page.scenario, result) if page.scenario else None
    return next((pair for pair, own in _cell_values(result).items() if own == in_focus), None)


def _finding(page: Page, result: Grid) -> str:
    runs = [run for run in result.runs.values() if not run.failed]
    ofls = [outcome(run, "ofl") for run in runs]
    amounts = [page.display.weight(result.run, ofl) for ofl in ofls if ofl is not None]
    failed = len(result.runs) - len(runs)
    if not amounts:
        return f"No fit of the {len(result.pairs)} has given an OFL"
    text_of = column_format(amounts)
    low, high = text_of(min(amounts)), text_of(max(amounts))
    span = f"is {high}" if low == high else f"ranges from {low} to {high}"
    parts = [amount(f"The OFL {span}", page.display.weight_unit(result.run))]
    judged = [each for run in runs if (each := stock_status(run).is_overfished) is not None]
    if judged:
        so_far = " so far" if len(result.runs) < len(result.pairs) else ""
        share = "all" if all(judged) else f"{sum(judged) or 'none'} of"
        parts.append(f"the stock is overfished in {share} {len(judged)} fits{so_far}")
    if failed:
        parts.append(f"{failed} failed")
    return "; ".join(parts)


def _table(page: Page, start: Shown, result: Grid, patches: dict[Pair, Patch]) -> Table:
    unit, rows = page.display.weight_unit(result.run), []
    for (pair, run), found in zip(
        result.runs.items(), result.table.to_dict("records"), strict=True
    ):
        go = patches.get(pair)
        row: Row = {
            result.rows.label: Cell(setting_value_text(pair[0]), go=go),
            f"{result.columns.label} ": Cell(setting_value_text(pair[1]), go=go),
        }
        delta, status = found["delta_objective"], stock_status(run)
        results: Row = {
            with_unit("OFL", unit): page.display.weight(run, found["ofl"]),
            MOVED: found["ofl_relative"],
            with_unit("B_MSY", unit): page.display.weight(run, found["b_msy"]),
            STATUS: found["status"],
            OBJECTIVE: Cell("not comparable", "quiet") if delta is None else delta,
            "Status": Cell(status.words, status.tone),
        }
        if run.failed:
            failure = Cell("✕ Failed", "bad", detail=run.convergence.message)
            results = dict.fromkeys(results, "") | {"Status": failure}
        elif doubtful := run.convergence.doubtful_new_parameters:
            detail = "; ".join(f"{each.label} {each.doubt}" for each in doubtful[:2])
            results["Status"] = Cell(status.words, status.tone, detail=detail)
        rows.append(row | results)
    caption = f"{result.summary} Changes are from {page.overlay.names[start]}."
    formats = {MOVED: change, STATUS: decimals(2), OBJECTIVE: decimals(2)}
    return Table("Every fit of the grid", caption, table_of(rows), formats=formats)
