"""A Document as a .docx file. Charts are left out."""

import datetime
import io
from itertools import count
from typing import NamedTuple

import docx
from docx.document import Document as WordFile
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph

from layouts.components.blocks import Notice, Table
from layouts.reports.document import Command, Document, printable, subscript_pieces
from layouts.reports.word_xml import INK, runs_xml, table_xml

LETTER_SHORT_INCHES, LETTER_LONG_INCHES = 8.5, 11
MARGIN_INCHES = 0.9
MUTED = "566070"


class ParagraphStyle(NamedTuple):
    """Sizes are in points."""

    size: float
    space_before: float
    space_after: float
    color: str = INK
    font: str = "Arial"


STYLES = {
    "Normal": ParagraphStyle(10, 0, 6),
    "Title": ParagraphStyle(22, 0, 4),
    "Subtitle": ParagraphStyle(11, 0, 10, MUTED),
    "Heading 1": ParagraphStyle(15, 18, 4),
    "Heading 2": ParagraphStyle(12, 12, 2),
    "Caption": ParagraphStyle(10, 10, 3),
    "List Bullet": ParagraphStyle(9.5, 0, 2),
    "Footer": ParagraphStyle(8, 0, 0, MUTED),
    "Table Text": ParagraphStyle(9, 1, 1),
    "Table Note": ParagraphStyle(8.5, 3, 8, MUTED),
    "Command": ParagraphStyle(9, 0, 8, font="Courier New"),
}


def word_bytes(document: Document, *, landscape: bool = False) -> bytes:
    file = docx.Document()
    text_width = _set_page(file, landscape)
    _set_styles(file)
    _set_properties(file, document.title)
    _set_footer(file, document.subtitle)
    _add_paragraph(file, document.title, "Title")
    _add_paragraph(file, document.subtitle, "Subtitle")
    table_numbers = count(1)
    for section in document.sections:
        if section.title:
            _add_paragraph(file, section.title, f"Heading {section.level}")
        for part in section.parts:
            if isinstance(part, Table) and len(part.frame.columns):
                _add_table(file, part, next(table_numbers), text_width)
            elif isinstance(part, Notice):
                _add_notice(file, part)
            elif isinstance(part, Command):
                _add_paragraph(file, part.title, "Caption")
                file.add_paragraph(printable(part.line), "Command")
    stream = io.BytesIO()
    file.save(stream)
    return stream.getvalue()


def _set_page(file: WordFile, landscape: bool) -> int:
    """Use letter paper, and return the width between the margins in twips."""
    page = file.sections[0]
    width, height = Inches(LETTER_SHORT_INCHES), Inches(LETTER_LONG_INCHES)
    if landscape:
        width, height = height, width
    page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = width, height
    margin = Inches(MARGIN_INCHES)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = margin
    return width.twips - 2 * margin.twips


def _set_styles(file: WordFile) -> None:
    for name, wanted in STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        # The template names its headings' fonts by theme, which would override the name.
        for theme_fonts in style.element.xpath("w:rPr/w:rFonts"):
            theme_fonts.getparent().remove(theme_fonts)
        style.font.name = wanted.font
        style.font.size = Pt(wanted.size)
        style.font.color.rgb = RGBColor.from_string(wanted.color)
        style.font.italic = False
        style.paragraph_format.space_before = Pt(wanted.space_before)
        style.paragraph_format.space_after = Pt(wanted.space_after)
        style.paragraph_format.line_spacing = 1.0
    file.styles["Caption"].paragraph_format.keep_with_next = True


def _set_properties(file: WordFile, title: str) -> None:
    properties = file.core_properties
    properties.title = printable(title)[:250]  # Word allows 255 characters.
    properties.author = "Crab Review"
    properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _set_footer(file: WordFile, text: str) -> None:
    footer = file.sections[0].footer
    footer.paragraphs[0].text = printable(f"{text} · page ")
    page_number = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE">{runs_xml("1")}</w:fldSimple>'
    (paragraph,) = footer.part.element.xpath("w:p")
    paragraph.append(parse_xml(page_number))


def _add_paragraph(file: WordFile, text: str, style: str, *, bold: bool = False) -> Paragraph:
    paragraph = file.add_paragraph(style=style)
    for piece, is_subscript in subscript_pieces(text):
        run = paragraph.add_run(piece)
        # None leaves the style's own setting, where False would overrule it.
        run.bold = bold or None
        run.font.subscript = is_subscript or None
    return paragraph


def _add_notice(file: WordFile, notice: Notice) -> None:
    stressed = bool(notice.items) or notice.tone in ("warning", "bad")
    layout = _add_paragraph(file, notice.text, "Normal", bold=stressed).paragraph_format
    layout.keep_with_next = bool(notice.items) or notice.tone == "quiet"
    if notice.items:
        layout.space_before, layout.space_after = Pt(6), Pt(2)
    for item in notice.items:
        _add_paragraph(file, item, "List Bullet")


def _add_table(file: WordFile, table: Table, number: int, width_twips: int) -> None:
    _add_paragraph(file, f"Table {number}. {table.title}", "Caption")
    # The page's settings are the last element of the body, and must stay so.
    page_settings = file.element.body[-1]
    page_settings.addprevious(parse_xml(table_xml(table, width_twips)))
    _add_paragraph(file, table.caption, "Table Note")
