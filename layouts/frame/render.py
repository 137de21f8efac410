"""Blocks as Dash components."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component
from dash_ag_grid import AgGrid

from layouts.components.blocks import (
    Block,
    Cell,
    CellValue,
    Chart,
    Controls,
    Notice,
    Table,
    screens,
    width_of,
)
from layouts.components.display import Style
from layouts.components.graph import Graph
from layouts.components.static import Static
from layouts.components.widgets import (
    Child,
    action_button,
    aria,
    chip,
    data,
    download_button,
    explained,
    go_button,
    typeset,
    unbroken,
    without_subscripts,
)
from layouts.figures.canvas import GRAPH_CONFIG

MOST_PLAIN_CELLS = 600  # A larger table is a grid, which draws only the rows in sight.
GRID_ROW_PIXELS = 32
LONGEST_VERDICT = 14  # Characters of a shaded cell that stay on one line, as "Not overfished".


def render(blocks: list[Block], page: str, *, presenting: bool = False) -> list[Component]:
    """Draw blocks. `page` begins their ids, since a chart that keeps its id is updated in place."""
    drawn: list[Component] = []
    for number, group in enumerate(screens(blocks)):
        first, *beside = (
            _block(block, f"{page}-{number}-{place}", presenting)
            for place, block in enumerate(group)
        )
        if width_of(group[0]) != "main":
            drawn.append(first)
        elif beside:
            drawn.append(html.Div([first, html.Div(beside, className="sides")], className="answer"))
        else:
            drawn.append(html.Div([first], className="answer"))
    return drawn


def _block(block: Block, place: str, presenting: bool) -> Component:
    if isinstance(block, Chart):
        return _chart(block, place, presenting)
    if isinstance(block, Table):
        tools: list[Component] = [download_button("CSV", "table", "tool", title=block.title)]
        return _card(block, tools, _table(block.aligned(), place))
    return notice(block) if isinstance(block, Notice) else _controls(block)


def notice(block: Notice) -> Component:
    children: list[Component] = [html.P(typeset(block.text))]
    if block.items:
        children.append(Static(html.Ul([html.Li(typeset(item)) for item in block.items])))
    return html.Div(children, className=f"notice full {block.tone}")


def _controls(block: Controls) -> Component:
    row = html.Div(list(block.children), className="row")
    if not block.title:
        return html.Div(row, className=f"controls {block.width}")
    return html.Section([html.H2(block.title), row], className=f"card form {block.width}")


def _card(block: Chart | Table, tools: list[Component], body: Component) -> Component:
    heading: list[Component] = [html.H2(explained(block.title))]
    if isinstance(block, Chart) and block.controls:
        heading.append(html.Div(list(block.controls), className="row"))
    footer = html.Footer([html.P(explained(block.caption), className="caption"), *tools])
    parts = [Static(html.Header(heading)), body, Static(footer)]
    return html.Section(parts, className=f"card {block.width}")


def _chart(chart: Chart, place: str, presenting: bool) -> Component:
    layout = dict(chart.figure["layout"])
    height = f"calc({layout.pop('height')}px * var(--chart-scale))"
    graph = Graph(
        f"chart-{place}-{len(layout)}",  # Plotly mislays axes if their number changes.
        {"data": chart.figure["data"], "layout": layout},
        GRAPH_CONFIG,
    )
    tools: list[Component] = [
        html.Button(kind.upper(), className="tool", **data(image=kind)) for kind in ("png", "svg")
    ]
    # A chart grows to fill its card. On a slide it may also shrink, since nothing scrolls there.
    style = {"flexBasis": height} if presenting else {"minHeight": height}
    plot = html.Div(graph, className="plot", style=style, role="img", **aria(label=chart.title))
    return _card(chart, tools, plot)


def _table(table: Table, place: str) -> Component:
    frame = table.frame
    columns = {name: frame[name].tolist() for name in frame}
    interactive = any(
        isinstance(value, Cell) and (value.go or value.action)
        for values in columns.values()
        for value in values
    )
    numeric = {name: table.is_numeric(name) for name in columns}
    if table.editable or (frame.size > MOST_PLAIN_CELLS and not (interactive or table.headings)):
        return _grid(table, columns, numeric, place)
    kinds = {name: "number" if numeric[name] else None for name in columns}
    head = html.Tr([_heading(name, table.headings.get(name), kinds[name]) for name in columns])
    rows = [_row(table, cells, kinds) for cells in zip(*columns.values(), strict=True)]
    count = {"--scenarios": len(table.headings)} if table.headings else None
    whole = Static(html.Table([html.Thead(head), html.Tbody(rows)], style=count))
    return html.Div(whole, className="table matrix" if table.headings else "table", tabIndex=0)


def _heading(name: str, scenario: Cell | None, kind: str | None) -> Component:
    if scenario is None:
        return html.Th(explained(name), className=kind, scope="col")
    label = unbroken(scenario.text)
    if scenario.go:
        label = [go_button(label, scenario.go, "link")]
    children = [chip(Style(scenario.colour)), *label]
    return html.Th(children, className=scenario.tone, scope="col", **data(key=scenario.key))


def _row(table: Table, cells: Sequence[CellValue], kinds: dict[str, str | None]) -> Component:
    drawn = [_cell(table, name, cell, kinds[name]) for name, cell in zip(kinds, cells, strict=True)]
    if isinstance(cells[0], Cell) and cells[0].key:
        return html.Tr(drawn, **data(key=cells[0].key))
    return html.Tr(drawn)


def _cell(table: Table, column: str, value: CellValue, kind: str | None) -> Component:
    if not isinstance(value, Cell):
        return html.Td(typeset(table.text(column, value)), className=kind)
    text = unbroken(value.text)
    if value.action:
        text = [action_button(text, value.action, "link")]
    elif value.go:
        text = [go_button(text, value.go, "link")]
    children: list[Child] = list(text)
    classes = [kind or "", value.tone]
    if value.colour:
        children.insert(0, chip(Style(value.colour)))
        classes.append("named")
    if value.tone and len(value.text) <= LONGEST_VERDICT and not table.headings:
        classes.append("unbroken")
    if value.detail:
        children.append(html.Small(typeset(value.detail)))
    return html.Td(children, className=" ".join(classes))


def _grid(
    table: Table, columns: dict[str, list[CellValue]], numeric: dict[str, bool], place: str
) -> Component:
    texts = {name: [table.text(name, v) for v in values] for name, values in columns.items()}
    if not table.editable:  # An editable grid's text is sent back as data.
        texts = {name: list(map(without_subscripts, own)) for name, own in texts.items()}
    widths = {name: 40 + 9 * min(44, max(map(len, [name, *texts[name]]))) for name in columns}
    definitions = [
        {
            "field": f"c{number}",
            "headerName": without_subscripts(name),
            "type": "rightAligned" if numeric[name] else None,
            "minWidth": widths[name],
            "flex": widths[name],  # Larger type needs more room in every column alike.
            # Cells are the formatted text, which would sort 10 before 9.
            "sortable": not numeric[name] and not table.editable,
        }
        for number, name in enumerate(columns)
    ]
    rows = [
        {f"c{number}": text for number, text in enumerate(row)}
        for row in zip(*texts.values(), strict=True)
    ]
    grid = AgGrid(
        id=f"grid-{place}",
        columnDefs=definitions,
        rowData=rows,
        defaultColDef={
            "editable": bool(table.editable),
            "cellDataType": False,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
        },
        dashGridOptions={
            "rowHeight": GRID_ROW_PIXELS,
            "headerHeight": GRID_ROW_PIXELS + 4,
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "enableCellTextSelection": True,
            "suppressMovableColumns": True,
            "animateRows": False,
        },
        style={"height": f"{min(len(rows) + 3, 14) * GRID_ROW_PIXELS}px"},
    )
    if not table.editable:
        return grid
    buttons = [
        html.Button("Add a row", className="button", **data(addrow="")),
        action_button("Apply and refit", table.editable, "button primary"),
    ]
    return html.Div([grid, html.Div(buttons, className="row")], **data(form="", grid=grid.id))
