"""Data: which observations exist, the tables and their sources, and the user's own."""

import pandas as pd

from assess.data.comparison import changes
from assess.data.errors import Unavailable
from assess.diagnostics.comparison import data_coverage
from assess.modelling.scenario import Scenario
from assess.models.catalog import assessments
from layouts.components.blocks import Action, Block, Chart, Controls, Notice, Table, renamed
from layouts.components.display import Shown, grouped
from layouts.components.formats import counted, exact, number, sentences
from layouts.components.widgets import download_button, option_select, upload_button
from layouts.figures.coverage import coverage_figure
from layouts.pages.findings import names_text
from layouts.pages.page import Page, lacking


def coverage(page: Page) -> list[Block]:
    tables = {item: data_coverage(item.run) for item in page.shown}

    def pattern(item: Shown) -> list[str]:
        return [tables[item][["label", "year", "used"]].to_csv()] if len(tables[item]) else []

    blocks = [
        _coverage_chart(page, items, tables[items[0]])
        for items in grouped(page.focus_first, pattern).values()
    ]
    having = [item for item in page.shown if len(tables[item])]
    credits = list(dict.fromkeys(map(_credit, page.shown)))
    return [
        *blocks,
        Notice("Sources", "quiet", credits),
        *lacking(page.shown, having, "observations"),
    ]


def _coverage_chart(page: Page, items: list[Shown], rows: pd.DataFrame) -> Chart:
    """Of scenarios that have, and fit, the same observations."""
    fitted = rows[rows["used"].astype(bool)]
    verb = "fits" if len(items) == 1 else "fit"
    sources = counted(fitted["label"].nunique(), "data source")
    title = f"{names_text(page.overlay, items)} {verb} {sources}"
    if len(fitted):
        title += f", from {fitted['year'].min()} to {fitted['year'].max()}"
    names = [page.overlay.names[item] for item in items]
    caption = sentences(
        "A point is an observation, larger if more precise within its row; hollow if not fitted.",
        f"The scenarios: {', '.join(names)}." if len(items) > 3 else "",
    )
    return Chart(title, caption, coverage_figure(items[0], rows, page.display))


def _credit(item: Shown) -> str:
    origin = item.run.scenario.origin.id if item.run.scenario else item.key
    if assessment := assessments().get(origin.partition("/")[0]):
        return assessment.report
    return f"{item.label}: the files of a run of {item.run.provenance.get('program', 'Gmacs')}."


def tables(page: Page) -> list[Block]:
    scenario = page.scenario
    if scenario is None:
        return _fitted_tables(page.focus, page.overlay.focus_name)
    dataset = scenario.dataset
    name = page.choice("table", list(dataset.specs))
    spec = dataset.specs[name]
    controls = [
        option_select("Table", "table", {key: s.title for key, s in dataset.specs.items()}, name),
        download_button("Export to Excel", "data", format="xlsx"),
        download_button("Export as CSV files", "data", format="zip"),
    ]
    if page.may_change:
        controls.append(upload_button("Load edited data…", Action("load-data")))
    units = ", ".join(f"{column} in {c.unit}" for column, c in spec.columns.items() if c.unit)
    caption = sentences(
        spec.source,
        f"Units: {units}." if units else "",
        "A blank is missing, not zero.",
        "Click a cell to edit it." if page.may_change else "",
    )
    table = Table(
        spec.title,
        caption,
        dataset[name],
        formats=dict.fromkeys(spec.columns, exact),
        editable=Action("edit-table", {"table": name}) if page.may_change else None,
    )
    return [Controls(controls), *_changes(page, scenario), table]


def _changes(page: Page, scenario: Scenario) -> list[Block]:
    if not (scenario.has_own_data and page.library):
        return []
    found = changes(page.library.scenario(scenario.origin.id).dataset, scenario.dataset)
    frame = renamed(found, {name: name.capitalize() for name in found})
    caption = (
        f"The fit ends in {scenario.problem.last_year}. Save the what-if to keep it in the list."
    )
    return [
        Table(
            "What changed from the original data",
            caption,
            frame,
            formats=dict.fromkeys(frame, exact),
        )
    ]


def _fitted_tables(item: Shown, name: str) -> list[Block]:
    """An imported run has no tables of its own, but it has what it was fitted to."""
    run, blocks = item.run, []
    for title, fits in (("Indices", run.index_fits), ("Catches", run.catch_fits)):
        about = fits["source"].map(run.sources)
        frame = fits.assign(source=[s.label for s in about], unit=[s.unit for s in about])
        frame = renamed(
            frame,
            {c: c.capitalize() for c in ("source", "year", "observed", "unit")} | {"cv": "CV"},
        )
        if len(frame):
            formats = {"Observed": number}  # Its rows are in different units.
            caption = "As the file gives them."
            blocks.append(Table(f"{title} in {name}", caption, frame, formats=formats))
    if not blocks:
        raise Unavailable(f"{name} is only results: it comes with no observations.")
    return list(blocks)
