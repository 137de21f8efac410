"""A Document as one HTML file, which needs no network and is forbidden to use one."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from typing import Any

from plotly.io.json import to_json_plotly

from layouts.components.blocks import Cell, Chart, Notice, Table
from layouts.figures.canvas import GRAPH_CONFIG
from layouts.frame.shell import assets_folder
from layouts.reports.document import Command, Document, Numbers, Part, pieces, printable

POLICY = (  # Nothing may be fetched from anywhere.
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
LONG_TABLE_ROWS = 24  # A longer one scrolls on screen.


def html_bytes(document: Document) -> bytes:
    styles = [(assets_folder() / name).read_text("utf-8") for name in ("base.css", "cards.css")]
    styles.append(_own("report.css"))
    has_charts = any(isinstance(p, Chart) for section in document.sections for p in section.parts)
    contents = "".join(
        f'<a class="level-{section.level}" href="#section-{place}">{_text(section.title)}</a>'
        for place, section in enumerate(document.sections)
        if section.title and section.level <= 2
    )
    page = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<title>{escape(printable(document.title))}</title><link rel="icon" href="data:,">',
        f"<style>{''.join(styles)}</style></head><body>",
        f"<header><h1>{_text(document.title)}</h1><p>{_text(document.subtitle)}</p></header>",
        f'<nav aria-label="Contents"><b>Contents</b>{contents}</nav>',
        '<main id="content">',
        *['<noscript class="notice full warning">The charts need JavaScript.</noscript>']
        * has_charts,
        *_body(document),
        "</main>",
        *(_scripts() if has_charts else ()),
        "</body></html>",
    ]
    return "\n".join(page).encode("utf-8", errors="replace")


def _own(name: str) -> str:
    return (files("layouts.reports") / name).read_text("utf-8")


def _scripts() -> Iterator[str]:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    yield _json("config", GRAPH_CONFIG)
    yield from (f"<script>{code}</script>" for code in (plotly, _own("report.js")))


def _json(kind: str, content: Any) -> str:
    # With no "<" left in it, no name can end the script or open a comment.
    text = to_json_plotly(content, engine="json").replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>'


def _body(document: Document) -> Iterator[str]:
    for place, section in enumerate(document.sections):
        if section.title:
            tag = f"h{section.level + 1}"
            yield f'<{tag} class="full" id="section-{place}">{_text(section.title)}</{tag}>'
        yield from map(_part, section.parts)


def _text(text: str) -> str:
    return "".join(
        f"<sub>{piece}</sub>" if lowered else escape(piece) for piece, lowered in pieces(text)
    )


def _part(part: Part) -> str:
    if isinstance(part, Chart):
        layout = dict(part.figure["layout"])
        plot = f'<div class="plot" style="height: {layout.pop("height"):.0f}px"></div>'
        return _card(part, plot + _json("figure", {"data": part.figure["data"], "layout": layout}))
    if isinstance(part, Table):
        return _card(part, _table(part))
    if isinstance(part, Notice):
        items = "".join(f"<li>{_text(item)}</li>" for item in part.items)
        listed = f"<ul>{items}</ul>" * bool(items)
        return f'<div class="notice full {part.tone}"><p>{_text(part.text)}</p>{listed}</div>'
    if isinstance(part, Command):
        # Each word is a box, so that no line ends between the hyphens of an option.
        words = (f"<span>{escape(word)}</span>" for word in printable(part.line).split(" "))
        line = f"<pre><code>{' '.join(words)}</code></pre>"
        return f'<section class="card full"><h4>{_text(part.title)}</h4>{line}</section>'
    return _numbers(part) if isinstance(part, Numbers) else ""


def _card(block: Chart | Table, body: str) -> str:
    heading, caption = _text(block.title), _text(block.caption)
    return (
        f'<section class="card {block.width}"><h4>{heading}</h4>{body}'
        f'<p class="caption">{caption}</p></section>'
    )


def _numbers(numbers: Numbers) -> str:
    tiles = "".join(
        f"<div><dt>{_text(tile.label)}</dt><dd>{_text(tile.value)}</dd>"
        f"<dd><small>{_text(tile.under)}</small></dd></div>"
        for tile in numbers.tiles
    )
    heading = f"<h4>{_text(numbers.title)} <small>{_text(numbers.about)}</small></h4>"
    return f'<section class="card full decision">{heading}<dl>{tiles}</dl></section>'


def _table(table: Table) -> str:
    kinds = {name: "number" * table.is_numeric(name) for name in table.frame}
    head = "".join(f'<th scope="col" class="{k}">{_text(name)}</th>' for name, k in kinds.items())
    rows = "".join(
        f"<tr>{''.join(_cell(table, str(n), value, kinds[n]) for n, value in row.items())}</tr>"
        for row in table.frame.astype(object).to_dict("records")
    )
    kind = "table" + " long" * (len(table.frame) > LONG_TABLE_ROWS)
    grid = f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
    return f'<div class="{kind}" tabindex="0">{grid}</div>'


def _cell(table: Table, column: str, value: Any, kind: str) -> str:
    if not isinstance(value, Cell):
        return f'<td class="{kind}">{_text(table.text(column, value))}</td>'
    chip = f'<span class="chip" style="color: {escape(value.colour)}"></span>' * bool(value.colour)
    detail = f"<small>{_text(value.detail)}</small>" * bool(value.detail)
    kinds = f"{kind} {value.tone} {'named' * bool(value.colour)}"
    return f'<td class="{kinds}">{chip}{_text(value.text)}{detail}</td>'
