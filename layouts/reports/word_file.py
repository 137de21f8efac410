"""A Document as a .docx file. Charts are left out."""

import datetime
import io
from html import escape
from itertools import count
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from layouts.components.blocks import Cell, Notice, Table
from layouts.reports.document import Command, Document, pieces, printable

LETTER_INCHES, MARGIN_INCHES = (8.5, 11), 0.9
TWIPS_PER_INCH = 1440
CELL_MARGINS, WIDEST_WORD = 190, 2300  # In twips.
BOLD = 1.1  # How much wider it is.
ROWS_KEPT_TOGETHER = 14  # A table no longer than this is not split between pages.
NO_NUMBER = ("", "–", "n/a", "not computed")
INK, MUTED = "14181F", "566070"
SHADES = {"warning": "FFF4D6", "bad": "FDEAE8", "good": "E3F4EA"}
# Each paragraph style's size, its space before and after in points, and its colour.
STYLES = {
    "Normal": (10, 0, 6, INK), "Title": (22, 0, 4, INK), "Subtitle": (11, 0, 10, MUTED),
    "Heading 1": (15, 18, 4, INK), "Heading 2": (12, 12, 2, INK), "Caption": (10, 10, 3, INK),
    "List Bullet": (9.5, 0, 2, INK), "Footer": (8, 0, 0, MUTED), "Table Text": (9, 1, 1, INK),
    "Table Note": (8.5, 3, 8, MUTED), "Command": (9, 0, 8, INK),
}  # fmt: skip


def word_bytes(document: Document, *, landscape: bool = False) -> bytes:
    file = _blank(document, landscape)
    _paragraph(file, document.title, "Title")
    _paragraph(file, document.subtitle, "Subtitle")
    numbers = count(1)
    for section in document.sections:
        if section.title:
            _paragraph(file, section.title, f"Heading {section.level}")
        for part in section.parts:
            if isinstance(part, Table) and len(part.frame.columns):
                _table(file, part, next(numbers))
            elif isinstance(part, Notice):
                _notice(file, part)
            elif isinstance(part, Command):
                _paragraph(file, part.title, "Caption")
                file.add_paragraph(printable(part.line), "Command")
    stream = io.BytesIO()
    file.save(stream)
    return stream.getvalue()


def _blank(document: Document, landscape: bool) -> Any:
    file: Any = docx.Document()
    page = file.sections[0]
    page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = map(Inches, sorted(LETTER_INCHES, reverse=landscape))
    page.left_margin = page.right_margin = Inches(MARGIN_INCHES)
    page.top_margin = page.bottom_margin = Inches(MARGIN_INCHES)
    for name, (size, before, after, colour) in STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        font, spacing = file.styles[name].font, file.styles[name].paragraph_format
        # The template names its headings' fonts by theme, which would override the name.
        file.styles[name].element.get_or_add_rPr()._remove_rFonts()
        font.name = "Courier New" if name == "Command" else "Arial"
        font.size, font.color.rgb, font.italic = Pt(size), RGBColor.from_string(colour), False
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    file.styles["Caption"].paragraph_format.keep_with_next = True
    about, now = file.core_properties, datetime.datetime.now(datetime.UTC)
    about.title, about.author, about.comments = printable(document.title)[:250], "Crab Review", ""
    about.created = about.modified = now
    footer = page.footer.paragraphs[0]
    footer.text = printable(f"{document.subtitle} · page ")
    footer._p.append(
        parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE">{_runs("1")}</w:fldSimple>')
    )
    return file


def _paragraph(file: Any, text: str, style: str, *, bold: bool | None = None) -> Any:
    paragraph = file.add_paragraph(style=style)
    for piece, lowered in pieces(text):
        run = paragraph.add_run(piece)
        run.bold, run.font.subscript = bold, lowered or None
    return paragraph


def _notice(file: Any, notice: Notice) -> None:
    stressed = bool(notice.items) or notice.tone in ("warning", "bad")
    paragraph = _paragraph(file, notice.text, "Normal", bold=stressed or None)
    paragraph.paragraph_format.keep_with_next = bool(notice.items) or notice.tone == "quiet"
    if notice.items:
        paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = (
            Pt(6),
            Pt(2),
        )
    for item in notice.items:
        _paragraph(file, item, "List Bullet")


def _table(file: Any, table: Table, number: int) -> None:
    """Written as XML, because python-docx takes seconds over a table of 400 parameters."""
    _paragraph(file, f"Table {number}. {table.title}", "Caption")
    names = [str(name) for name in table.frame.columns]
    values = list(table.frame.astype(object).itertuples(index=False, name=None))
    texts = [[_text(table, name, v) for name, v in zip(names, row, strict=True)] for row in values]
    page = file.sections[0]
    room = (page.page_width - page.left_margin - page.right_margin) / Inches(1) * TWIPS_PER_INCH
    widths = _widths(names, texts, room)
    right = [
        table.is_numeric(name) or all(row[place] in NO_NUMBER for row in texts)
        for place, name in enumerate(names)
    ]

    def row_xml(row: list[str], tones: list[str], keep: bool, head: bool = False) -> str:
        cells = (
            _cell(text, width, side, tones[0] or tone, keep, head)
            for text, width, side, tone in zip(row, widths, right, tones, strict=True)
        )
        return (
            f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * head}</w:trPr>{''.join(cells)}</w:tr>"
        )

    rows = [row_xml([name.strip() for name in names], [""] * len(names), keep=True, head=True)]
    for place, (row, held) in enumerate(zip(texts, values, strict=True)):
        tones = [value.tone if isinstance(value, Cell) else "" for value in held]
        keep = len(texts) <= ROWS_KEPT_TOGETHER or place in (0, len(texts) - 1)
        rows.append(row_xml(row, list(tones), keep))
    borders = _line("top", 8, INK) + _line("bottom", 8, INK) + _line("insideH", 2, "D5DAE2")
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    margins = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    xml = (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblBorders>{borders}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
    _paragraph(file, table.caption, "Table Note")._p.addprevious(parse_xml(xml))


def _text(table: Table, column: str, value: Any) -> str:
    if isinstance(value, Cell) and value.detail:
        return f"{value.text}\n{value.detail}"
    return table.text(column, value)


def _widths(names: list[str], texts: list[list[str]], room: float) -> list[int]:
    """Each column gets its longest word, and shares what is left by how much more it wants."""
    least, wanted = [], []
    for place, name in enumerate(names):
        column = [row[place] for row in texts]
        words = [BOLD * _length(word) for word in name.split()]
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
    """In twips, about, in the type of a table."""
    return sum(
        55
        if mark in " ,./:()[]ijlft"
        else 150
        if mark in "mwMW%"
        else 128
        if mark.isupper()
        else 102
        for mark in text
    )


def _line(side: str, eighths: int, colour: str) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="{colour}"/>'


def _cell(text: str, width: int, right: bool, tone: str, keep: bool, head: bool) -> str:
    about = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    if head:
        about += f'<w:tcBorders>{_line("bottom", 6, INK)}</w:tcBorders><w:vAlign w:val="bottom"/>'
    elif tone in SHADES:
        about += f'<w:shd w:val="clear" w:color="auto" w:fill="{SHADES[tone]}"/>'
    layout = '<w:pStyle w:val="TableText"/>' + "<w:keepNext/>" * keep
    layout += '<w:jc w:val="right"/>' * right
    paragraph = f"<w:p><w:pPr>{layout}</w:pPr>{_runs(text, bold=head)}</w:p>"
    return f"<w:tc><w:tcPr>{about}</w:tcPr>{paragraph}</w:tc>"


def _runs(text: str, *, bold: bool = False) -> str:
    opening, lower = '<w:t xml:space="preserve">', '<w:vertAlign w:val="subscript"/>'
    return "".join(
        f"<w:r><w:rPr>{'<w:b/>' * bold}{lower * lowered}</w:rPr>{opening}"
        + escape(piece).replace("\n", f"</w:t><w:br/>{opening}")
        + "</w:t></w:r>"
        for piece, lowered in pieces(text)
    )
