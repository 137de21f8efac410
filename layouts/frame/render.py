"""Blocks as Dash components."""

from typing import Any

from dash import dcc, html
from dash_ag_grid import AgGrid

from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table
from layouts.components.display import Style
from layouts.components.widgets import (
    action_button,
    chip,
    data,
    download_button,
    go_button,
    typeset,
)
from layouts.figures.canvas import GRAPH_CONFIG

MOST_PLAIN_CELLS = 320  # A larger table is a grid, which draws only the rows in sight.
GRID_ROW_PIXELS = 32


def render(blocks: list[Block], page: str, *, presenting: bool = False) -> list[Any]:
    """A chart whose id stays the same is updated in place, so the ids are each `page`'s own."""
    return [_block(block, f"{page}-{place}", presenting) for place, block in enumerate(blocks)]


def _block(block: Block, place: str, presenting: bool) -> Any:
    if isinstance(block, Chart):
        return _chart(block, place, presenting)
    if isinstance(block, Table):
        tools = [download_button("CSV", "table", "tool", title=block.title)]
        return _card(block, tools, _table(block, place))
    return notice(block) if isinstance(block, Notice) else _controls(block)


def notice(block: Notice) -> Any:
    items = [html.Ul([html.Li(typeset(item)) for item in block.items])] if block.items else []
    return html.Div([html.P(typeset(block.text)), *items], className=f"notice full {block.tone}")


def _controls(block: Controls) -> Any:
    row = html.Div(list(block.children), className="row")
    if not block.title:
        return html.Div(row, className=f"controls {block.width}")
    return html.Section([html.H2(block.title), row], className=f"card form {block.width}")


def _card(block: Chart | Table, tools: list[Any], body: Any) -> Any:
    heading = html.Header([html.H2(typeset(block.title)), *tools])
    caption = html.P(typeset(block.caption), className="caption")
    return html.Section([heading, body, caption], className=f"card {block.width}")


def _chart(chart: Chart, place: str, presenting: bool) -> Any:
    layout = dict(chart.figure["layout"])
    height = layout.pop("height")
    graph = dcc.Graph(
        id=f"chart-{place}-{len(layout)}",  # Plotly mislays axes if their number changes.
        figure={"data": chart.figure["data"], "layout": layout},
        config=GRAPH_CONFIG,  # type: ignore[arg-type]
        responsive=True,
        style={"height": "100%"},
    )
    tools = [
        html.Button(kind.upper(), className="tool", **data(image=kind)) for kind in ("png", "svg")
    ]
    style = {} if presenting else {"height": f"calc({height}px * var(--chart-scale))"}
    return _card(chart, tools, html.Div(graph, className="plot", style=style))


def _table(table: Table, place: str) -> Any:
    frame = table.frame
    columns = {name: frame[name].tolist() for name in frame}
    interactive = any(
        isinstance(value, Cell) and (value.go or value.action)
        for values in columns.values()
        for value in values
    )
    numeric = {name: table.is_numeric(name) for name in columns}
    if table.editable or (frame.size > MOST_PLAIN_CELLS and not interactive):
        return _grid(table, columns, numeric, place)
    kinds = {name: "number" if numeric[name] else None for name in columns}
    head = html.Tr([html.Th(typeset(name), className=kinds[name], scope="col") for name in columns])
    rows = [
        html.Tr([_cell(table, name, values[row], kinds[name]) for name, values in columns.items()])
        for row in range(len(frame))
    ]
    return html.Div(html.Table([html.Thead(head), html.Tbody(rows)]), className="table", tabIndex=0)


def _cell(table: Table, column: str, value: Any, kind: str | None) -> Any:
    if not isinstance(value, Cell):
        return html.Td(typeset(table.text(column, value)), className=kind)
    text = typeset(value.text)
    if value.action:
        text = [action_button(text, value.action, "link")]
    elif value.go:
        text = [go_button(text, value.go, "link")]
    children = [
        *([chip(Style(value.colour))] if value.colour else []),
        *(text if isinstance(text, list) else [text]),
        *([html.Small(typeset(value.detail))] if value.detail else []),
    ]
    return html.Td(children, className=f"{kind or ''} {value.tone} {'named' * bool(value.colour)}")


def _grid(table: Table, columns: dict[str, list], numeric: dict[str, bool], place: str) -> Any:
    texts = {name: [table.text(name, v) for v in values] for name, values in columns.items()}
    definitions = [
        {
            "field": f"c{number}",
            "headerName": name,
            "type": "rightAligned" if numeric[name] else None,
            "minWidth": 40 + 8 * min(44, max(len(name), *map(len, texts[name] or [""]))),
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
        defaultColDef={"flex": 1, "editable": bool(table.editable), "cellDataType": False},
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
