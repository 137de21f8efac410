"""Replace a series, or add a survey: it is pasted or dropped, drawn, and then refitted."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from assess.data.errors import InputError, Unavailable
from assess.data.series_doubts import comparison_text, scale_ratio, series_doubts, usual_ratio
from assess.data.series_file import SeriesTable
from assess.data.years import years_text
from assess.modelling.scenario import Scenario
from assess.scenarios.library import Library
from layouts.components.blocks import Action, Block, Chart, Controls, Notice, Table
from layouts.components.formats import exact, number, sentences
from layouts.components.view import Patch, what_if_patch
from layouts.components.widgets import (
    action_button,
    aria,
    data,
    go_button,
    labelled,
    option_select,
    segments,
    text_input,
    upload_button,
)
from layouts.figures.series import series_figure
from layouts.pages.page import Page
from layouts.pages.series_choice import NEW_SURVEY, USUAL_NAME, SeriesChoice

PREVIEW = "preview-series"  # The action that reads what is pasted, chosen or dropped.


def series_page(page: Page) -> list[Block]:
    if page.scenario is None or page.library is None:
        raise Unavailable("Only a scenario that can be refitted takes another series.")
    choice = SeriesChoice(page.scenario, page.view, page.library.workspace)
    original = page.scenario.origin.dataset or page.scenario.dataset
    old, new = choice.old, choice.new
    is_changed = not new.frame().equals(old.frame())
    doubts = series_doubts(original, choice.pending.dataset, choice.columns)
    if page.scenario.origin.dataset is None:  # The old series is only an example.
        doubts = []
    blocks: list[Block] = [
        Controls(_which_series(choice)),
        _chart(page, choice, old, new if is_changed else None),
    ]
    if page.may_change:
        next_step = _next_step(choice, page.library, doubts)
        blocks.append(Controls([*next_step, *_paste_box(choice)], _paste_title(choice), "side"))
    else:
        blocks += [Notice(doubt, "warning") for doubt in doubts]
    if is_changed:
        blocks.append(_values_table(old, new))
    return blocks


def _labels(scenario: Scenario) -> dict[str, str]:
    """By source. A what-if may have renamed one, which then goes by its id."""
    fitted = {source.id: source.label for source in scenario.problem.sources}
    ids = [columns.source for columns in scenario.series]
    return {id: fitted.get(id) or id.replace("_", " ").capitalize() for id in ids}


def _which_series(choice: SeriesChoice) -> list[Component]:
    labels = _labels(choice.scenario)
    choices = labels | {NEW_SURVEY: "A new survey…"} if choice.can_add_survey else labels
    chosen = NEW_SURVEY if choice.is_new_survey else choice.columns.source
    controls = [option_select("Series", "source", choices, chosen)]
    if choice.is_new_survey:
        name = text_input(choice.view.option("survey"), USUAL_NAME)
        indices = {source: labels[source] for source in choice.own_indices}
        controls += [
            labelled("Name", name, parameter="o.survey"),
            option_select("Season and crab as in", "like", indices, choice.like.source),
        ]
    return controls


def _chart(page: Page, choice: SeriesChoice, old: SeriesTable, new: SeriesTable | None) -> Chart:
    labels, dataset = _labels(choice.scenario), choice.scenario.dataset
    bars = "Bars are 95% intervals from the CVs, where there are any."
    if choice.is_new_survey or not len(old.years):
        like = choice.like
        other, label = like.read(dataset), labels[like.source]
        if new is None:
            figure = series_figure(other, None, like.unit_in(dataset), page.display)
            return Chart(f"{label}, beside which the new index will be drawn", bars, figure, "main")
        factor = usual_ratio(other, new) or float(np.median(new.values) / np.median(other.values))
        rescaled = replace(other, values=other.values * factor)
        figure = series_figure(
            rescaled, new, "index, in its own unit", page.display, "Old, rescaled"
        )
        caption = sentences(f"The old index is {label}, times {number(factor)}.", bars)
        return Chart(f"The new index covers {years_text(new.years)}", caption, figure, "main")
    label, unit = labels[choice.columns.source], choice.columns.unit_in(dataset)
    title = series_finding(label, old) if new is None else f"{label}: {comparison_text(old, new)}"
    return Chart(title, bars, series_figure(old, new, unit, page.display), "main")


def series_finding(label: str, series: SeriesTable) -> str:
    first, last = series.years.min(), series.years.max()
    if first == last:
        return f"{label} has only {last}"
    if not (mean := series.values.mean()):
        return f"{label} is zero from {first} to {last}"
    share = series.values[series.years == last].mean() / mean
    return f"{label} ends in {last} at {share:.0%} of its mean"


def _paste_title(choice: SeriesChoice) -> str:
    return "Add a survey" if choice.is_new_survey else "Replace this series"


def _paste_box(choice: SeriesChoice) -> list[Component]:
    unit = choice.columns.unit_in(choice.scenario.dataset)
    wanted = f"year, value (in {unit}) and CV" if unit else "year, value and CV"
    controls = []
    if choice.is_new_survey:
        units = {"": "as the other index", "biomass": "biomass", "numbers": "numbers"}
        controls.append(option_select("It counts", "units", units, choice.units))
        parts = {"index": "Its index", "sizes": "Its sizes (optional)"}
        controls.append(
            segments("Table", "o.part", parts, "sizes" if choice.wants_sizes else "index")
        )
    if choice.wants_sizes:
        wanted = "year, sample_size and each size class"
    hint = f"Paste columns of {wanted} from a spreadsheet, or drop a CSV or Excel file."
    box = html.Textarea(
        placeholder=hint, rows=4, className="paste", **data(series=PREVIEW), **aria(label=hint)
    )
    return [
        *controls,
        box,
        html.Button("Draw it", className="button", **data(pasted=PREVIEW)),
        upload_button("Choose a file…", Action(PREVIEW), ".csv,.tsv,.txt,.xlsx,.xlsm"),
    ]


def _next_step(choice: SeriesChoice, library: Library, doubts: list[str]) -> list[Component]:
    """What is doubted or refused of the data that wait, and the buttons that fit or drop them."""
    notices = [html.Div(doubt, className="notice warning") for doubt in doubts]
    dataset = choice.pending.dataset
    if choice.pending == choice.scenario or (choice.is_new_survey and not len(choice.new.years)):
        return list(notices)
    discard = go_button("Discard", {"o.preview": None})
    try:
        checked = library.changed(choice.scenario, choice.settings, dataset.fingerprint)
    except InputError as error:
        return [html.Div(str(error), className="notice bad"), discard]
    for change in checked.problem.changes:
        if change.key in choice.settings:
            notices.append(html.Div(change.sentence, className="notice"))
    refit: Patch = {
        "data": dataset.fingerprint,
        "o.preview": None,
        **what_if_patch(choice.settings),
    }
    buttons = [go_button("Refit with it", refit, "button primary")]
    ratio = scale_ratio(choice.old, choice.new) if doubts else None
    if ratio and (factor := choice.unit_factor):
        label = f"Divide by {factor:,.7g}" if factor > 1 else f"Multiply by {1 / factor:,.7g}"
        buttons.append(action_button(label, Action(PREVIEW, {"convert": True})))
    if ratio and (freeing := choice.columns.settings_for_scale(ratio)):
        buttons.append(go_button("Refit with q free", refit | what_if_patch(freeing)))
    return [html.Div([*buttons, discard], className="row next-step"), *notices]


def _values_table(old: SeriesTable, new: SeriesTable) -> Table:
    frame = old.frame().merge(new.frame(), on="year", how="outer")
    frame = frame.set_axis(["Year", "Old value", "Old CV", "New value", "New CV"], axis="columns")
    frame = frame.dropna(axis="columns", how="all")
    formats = {column: number if column.endswith("CV") else exact for column in frame}
    return Table(
        "The series as it was read", "A blank is missing, not zero.", frame, formats=formats
    )
