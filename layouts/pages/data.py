"""Data: which observations exist, the tables and their sources, and the user's own."""

from assess.data.comparison import changes
from assess.data.errors import Unavailable
from assess.diagnostics.comparison import data_coverage
from assess.modelling.scenario import Scenario
from assess.models.catalog import assessments
from layouts.components.blocks import Action, Block, Chart, Controls, Notice, Table, renamed
from layouts.components.display import Shown, grouped
from layouts.components.formats import exact
from layouts.components.widgets import download_button, option_select, upload_button
from layouts.figures.comparison import coverage_figure
from layouts.pages.page import Page, lacking


def coverage(page: Page) -> list[Block]:
    tables = {item: data_coverage(item.run) for item in page.shown}

    def pattern(item: Shown) -> list[str]:
        return [tables[item][["label", "year", "used"]].to_csv()] * bool(len(tables[item]))

    caption = (
        "A point is an observation, larger if more precise within its row; hollow if not fitted."
    )
    blocks: list[Block] = [
        Chart(
            f"Data in {', '.join(item.label for item in items)}", caption,
            coverage_figure(items[0], tables[items[0]], page.display),
        )
        for items in grouped(page.shown, pattern).values()
    ]  # fmt: skip
    having = [item for item in page.shown if len(tables[item])]
    credits = list(dict.fromkeys(map(_credit, page.shown)))
    return [
        *blocks,
        Notice("Sources", "quiet", credits),
        *lacking(page.shown, having, "observations"),
    ]


def _credit(item: Shown) -> str:
    origin = item.run.scenario.origin.id if item.run.scenario else item.key
    if assessment := assessments().get(origin.partition("/")[0]):
        return assessment.report
    return f"{item.label}: the files of a run of {item.run.provenance.get('program', 'Gmacs')}."


def tables(page: Page) -> list[Block]:
    scenario = page.scenario
    if scenario is None:
        return _fitted_tables(page.focus)
    dataset = scenario.dataset
    name = page.choice("table", list(dataset.specs))
    spec = dataset.specs[name]
    controls = [
        option_select("Table", "table", {key: s.title for key, s in dataset.specs.items()}, name),
        download_button("Export to Excel", "data", format="xlsx"),
        download_button("Export as CSV files", "data", format="zip"),
        *[upload_button("Load edited data…", Action("load-data"))] * page.may_change,
    ]
    units = ", ".join(f"{column} in {c.unit}" for column, c in spec.columns.items() if c.unit)
    caption = f"{spec.source} {f'Units: {units}. ' * bool(units)}A blank is missing, not zero."
    table = Table(
        spec.title, caption + " Click a cell to edit it." * page.may_change, dataset[name],
        formats=dict.fromkeys(spec.columns, exact),
        editable=Action("edit-table", {"table": name}) if page.may_change else None,
    )  # fmt: skip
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


def _fitted_tables(item: Shown) -> list[Block]:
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
            blocks.append(Table(f"{title} in {item.label}", "As the file gives them.", frame))
    if not blocks:
        raise Unavailable(f"{item.label} is only results: it comes with no observations.")
    return list(blocks)
