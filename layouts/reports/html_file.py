"""A Document as one HTML file, which needs no network. report.html is its template."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup
from plotly.io.json import to_json_plotly

from layouts.components.blocks import Cell, Chart, Notice, Table
from layouts.components.glossary import split_terms
from layouts.figures.canvas import GRAPH_CONFIG
from layouts.frame.shell import assets_folder
from layouts.reports.document import Command, Document, Summary, printable, subscript_pieces

LONG_TABLE_ROWS = 24  # A longer one scrolls on screen.


def html_bytes(document: Document) -> bytes:
    styles = [
        (assets_folder() / name).read_text("utf-8")
        for name in ("base.css", "cards.css", "matrix.css")
    ]
    styles.append(_bundled_text("report.css"))
    parts = [part for section in document.sections for part in section.parts]
    has_charts = any(isinstance(part, Chart) for part in parts)
    page = _template().render(
        document=document,
        styles="".join(styles),
        chart_scripts=_chart_scripts() if has_charts else [],
        chart_config=_script_json(GRAPH_CONFIG),
    )
    return page.encode("utf-8", errors="replace")


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests["instance"] = isinstance
    environment.globals.update(
        {kind.__name__: kind for kind in (Chart, Table, Notice, Command, Summary)},
        LONG_TABLE_ROWS=LONG_TABLE_ROWS,
        printable=printable,
        split_terms=split_terms,
        subscript_pieces=subscript_pieces,
        figure_json=_figure_json,
        table_columns=_table_columns,
        table_cells=_table_cells,
    )
    return environment.from_string(_bundled_text("report.html"))


def _bundled_text(name: str) -> str:
    return (files("layouts.reports") / name).read_text("utf-8")


def _chart_scripts() -> list[str]:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    highlighting = (assets_folder() / "charts.js").read_text("utf-8")
    return [plotly, highlighting, _bundled_text("report.js")]


def _script_json(content: Mapping[str, object]) -> Markup:
    """JSON for a script element. With no "<" in it, no name can end the element."""
    return Markup(to_json_plotly(content, engine="json").replace("<", "\\u003c"))


def _figure_json(chart: Chart) -> Markup:
    """The figure without its height, which it takes from its place on the page."""
    layout = {key: value for key, value in chart.figure["layout"].items() if key != "height"}
    return _script_json({"data": chart.figure["data"], "layout": layout})


def _table_columns(table: Table) -> list[tuple[str, str]]:
    """Each column's heading and CSS class."""
    return [(name, "number" if table.is_numeric(name) else "") for name in table.frame]


def _table_cells(table: Table) -> list[list[Cell]]:
    return [
        [
            value if isinstance(value, Cell) else Cell(table.text(str(column), value))
            for column, value in row.items()
        ]
        for row in table.frame.astype(object).to_dict("records")
    ]
