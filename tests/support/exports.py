"""Read exports back as their readers' programs would."""

import io
import json
import shlex

import docx
import lxml.html
import openpyxl
import pytest

from callbacks.cli import run_command_line
from tests.assess.gmacs.invented import new_output

NAMES = ["=1+1", "<b>x</b>", "</script><script>window.ran=1</script><!--", "bell\x07 $x$ &amp;"]
SHOWN_NAMES = [name.replace("\x07", "\ufffd") for name in NAMES]


def exit_code(*arguments):
    with pytest.raises(SystemExit) as stop:
        run_command_line([*map(str, arguments)])
    return stop.value.code


def run_again(command):
    program, *arguments = shlex.split(command)
    assert program == "crabreview"
    assert exit_code(*arguments) == 0


def gmacs_folder(folder, **changes):
    folder.mkdir(parents=True)
    (folder / "Gmacsall.out").write_text(new_output(**changes), encoding="utf-8")
    return folder


class Book:
    def __init__(self, content):
        self.file = openpyxl.load_workbook(io.BytesIO(content))

    def rows(self, sheet):
        head, *rows = self.file[sheet].values
        return [dict(zip(head, row, strict=True)) for row in rows]

    @property
    def cells(self):
        return [cell for sheet in self.file for row in sheet for cell in row if cell.value]

    @property
    def text(self):
        return "\n".join(cell.value for cell in self.cells if isinstance(cell.value, str))

    @property
    def command(self):
        return dict(self.file["About"].values)["This command repeats it"]

    def numbers(self):
        """Every number of every sheet."""
        return {
            sheet.title: [v for row in sheet.values for v in row if isinstance(v, int | float)]
            for sheet in self.file
        }


class Word:
    def __init__(self, content):
        self.file = docx.Document(io.BytesIO(content))
        styled = [(p.style.name, p.text) for p in self.file.paragraphs]
        self.titles = [
            t.partition(". ")[2] for s, t in styled if s == "Caption" and t[:6] == "Table "
        ]
        self.notes = [text for style, text in styled if style == "Table Note"]
        self.command = next((text for style, text in styled if style == "Command"), None)
        self.text = "\n".join(
            "".join(p.xpath(".//w:t/text()")) for p in self.file.element.xpath("//w:p")
        )

    def rows(self, title):
        table = self.file.tables[self.titles.index(title)]
        return [[cell.text for cell in row.cells] for row in table.rows]

    def note(self, title):
        return self.notes[self.titles.index(title)]


class Html:
    def __init__(self, content):
        self.root = lxml.html.fromstring(content)
        self.text = "\n".join(
            node.text_content()
            for node in self.root.xpath("//h1|//h2|//h3|//h4|//p|//li|//td|//dd")
        )
        self.command = self.root.xpath("string(//code)")
        self.contents = [link.text_content() for link in self.root.xpath("//nav/a")]
        self.figures = [json.loads(s.text) for s in self.root.xpath("//script[@class='figure']")]

    def rows(self, title):
        (card,) = [h.getparent() for h in self.root.iter("h4") if h.text_content() == title]
        return [[cell.text_content() for cell in row] for row in card.iter("tr")]


READERS = {"xlsx": Book, "docx": Word, "html": Html}
