"""A table as Word's XML, since python-docx takes seconds to build one of 400 parameters.

Lengths are in twips, of which an inch has 1,440.
"""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from docx.oxml.ns import nsdecls

from layouts.components.blocks import Cell, CellValue, Table
from layouts.reports.document import subscript_pieces

CELL_MARGINS, WIDEST_WORD = 190, 2300
BOLD_WIDENING = 1.1
ROWS_KEPT_TOGETHER = 14  # A table no longer than this is not split between pages.
NO_NUMBER = ("", "–", "n/a", "not computed")
INK, RULE = "14181F", "D5DAE2"
SHADES = {"unlike": "FFF4D6", "warning": "FFF4D6", "bad": "FDEAE8", "good": "E3F4EA"}


class Column(NamedTuple):
    width: int
    right_aligned: bool


def table_xml(table: Table, room: int) -> str:
    """The table, `room` wide."""
    names = [str(name) for name in table.frame.columns]
    rows = [
        [_as_cell(table, name, value) for name, value in zip(names, row, strict=True)]
        for row in table.frame.astype(object).itertuples(index=False, name=None)
    ]
    columns = _columns(table, names, rows, room)
    headings = [Cell(name.strip()) for name in names]
    rows_xml = [_row_xml(headings, columns, keep_with_next=True, is_heading=True)]
    for place, row in enumerate(rows):
        keep_with_next = len(rows) <= ROWS_KEPT_TOGETHER or place in (0, len(rows) - 1)
        rows_xml.append(_row_xml(row, columns, keep_with_next=keep_with_next, is_heading=False))
    width = sum(column.width for column in columns)
    borders = _border("top", 8, INK) + _border("bottom", 8, INK) + _border("insideH", 2, RULE)
    margins = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{column.width}"/>' for column in columns)
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{width}" w:type="dxa"/>'
        f'<w:tblBorders>{borders}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows_xml)}</w:tbl>"
    )


def runs_xml(text: str, *, bold: bool = False) -> str:
    """Escaped text, with its subscripts and line breaks."""
    opening, runs = '<w:t xml:space="preserve">', []
    for piece, is_subscript in subscript_pieces(text):
        properties = "<w:b/>" if bold else ""
        if is_subscript:
            properties += '<w:vertAlign w:val="subscript"/>'
        lines = escape(piece).replace("\n", f"</w:t><w:br/>{opening}")
        runs.append(f"<w:r><w:rPr>{properties}</w:rPr>{opening}{lines}</w:t></w:r>")
    return "".join(runs)


def _as_cell(table: Table, column: str, value: CellValue) -> Cell:
    if not isinstance(value, Cell):
        return Cell(table.text(column, value))
    return Cell(f"{value.text}\n{value.detail}" if value.detail else value.text, value.tone)


def _columns(table: Table, names: list[str], rows: list[list[Cell]], room: int) -> list[Column]:
    texts = [[row[place].text for row in rows] for place in range(len(names))]
    return [
        Column(width, table.is_numeric(name) or all(text in NO_NUMBER for text in column))
        for name, column, width in zip(names, texts, _widths(names, texts, room), strict=True)
    ]


def _widths(names: list[str], columns: list[list[str]], room: int) -> list[int]:
    """Give each column its longest word, and share what is left by how much more each wants."""
    least, wanted = [], []
    for name, column in zip(names, columns, strict=True):
        words = [BOLD_WIDENING * _length(word) for word in name.split()]
        words += [_length(word) for text in column for word in text.split()]
        least.append(CELL_MARGINS + min(max(words, default=0), WIDEST_WORD))
        longest = max([_length(name) / 2, *map(_length, column)])
        wanted.append(max(least[-1], CELL_MARGINS + min(longest, room / 2)))
    if sum(wanted) <= room:
        return [round(width + (room - sum(wanted)) / len(wanted)) for width in wanted]
    if sum(least) >= room:
        return [round(width * room / sum(least)) for width in least]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [round(low + share * (high - low)) for low, high in zip(least, wanted, strict=True)]


def _length(text: str) -> int:
    """Roughly how long a text is in the type of a table."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if character in " ,./:()[]ijlft":
        return 55
    if character in "mwMW%":
        return 150
    return 128 if character.isupper() else 102


def _border(side: str, eighths_of_a_point: int, color: str) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths_of_a_point}" w:space="0" w:color="{color}"/>'


def _row_xml(
    cells: Sequence[Cell], columns: Sequence[Column], *, keep_with_next: bool, is_heading: bool
) -> str:
    """A row. The tone of its first cell, if there is one, shades it all."""
    cells_xml = []
    for cell, column in zip(cells, columns, strict=True):
        box = f'<w:tcW w:w="{column.width}" w:type="dxa"/>'
        if is_heading:
            box += f"<w:tcBorders>{_border('bottom', 6, INK)}</w:tcBorders>"
            box += '<w:vAlign w:val="bottom"/>'
        elif shade := SHADES.get(cells[0].tone or cell.tone):
            box += f'<w:shd w:val="clear" w:color="auto" w:fill="{shade}"/>'
        layout = '<w:pStyle w:val="TableText"/>'
        if keep_with_next:
            layout += "<w:keepNext/>"
        if column.right_aligned:
            layout += '<w:jc w:val="right"/>'
        paragraph = f"<w:p><w:pPr>{layout}</w:pPr>{runs_xml(cell.text, bold=is_heading)}</w:p>"
        cells_xml.append(f"<w:tc><w:tcPr>{box}</w:tcPr>{paragraph}</w:tc>")
    repeated = "<w:tblHeader/>" if is_heading else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{''.join(cells_xml)}</w:tr>"
