"""A page's blocks as slides, each of which fits a 16:9 screen without scrolling."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, screens
from layouts.components.formats import sentences
from layouts.components.view import View
from layouts.pages.facet_choice import even_parts

# The room for a table, in characters and in lines of a slide's type (assets/presenter.css).
CHARACTERS_ACROSS = 108
LINES_DOWN = 22
ROW_PADDING_LINES = 0.32
CELL_PADDING = 2
WIDEST_UNBROKEN = 22  # A longer text is wrapped, if the table lacks room.
SCENARIOS_ACROSS = 7
MATRIX_LABEL_SHARE = 0.27  # As in assets/matrix.css.


@dataclass(frozen=True)
class Slide:
    blocks: list[Block]
    screen: int  # Which of the page's charts and tables it is, or is a part of.

    @property
    def is_answer(self) -> bool:
        """Whether the deck shows it. The others are detail, a key press away."""
        first = self.blocks[0]
        return self.screen == 0 or (isinstance(first, Chart) and first.width == "main")


@dataclass(frozen=True)
class SlidePosition:
    """Where the presenter is among a page's slides."""

    place: int = 0
    count: int = 0
    answers: tuple[int, ...] = ()  # The places of those that the deck shows.


def presented(
    blocks: Sequence[Block], view: View, *, has_unfinished_job: bool = False
) -> tuple[list[Block], SlidePosition]:
    """The blocks of the view's slide. A page without a chart or a table is shown whole."""
    found = slides(blocks)
    if not found:
        return list(blocks), SlidePosition()
    place = _chosen_place(found, view)
    answers = tuple(number for number, slide in enumerate(found) if slide.is_answer)
    first, *beside = found[place].blocks
    if found[place].is_answer and isinstance(first, Chart | Table):
        first = replace(first, caption=sentences(*_warnings_above(blocks), first.caption))
    shown = [first, *beside]
    if has_unfinished_job and isinstance(blocks[0], Controls) and isinstance(shown[0], Chart):
        shown = [blocks[0], *shown]  # Its button, or its progress.
    return shown, SlidePosition(place, len(found), answers)


def _warnings_above(blocks: Sequence[Block]) -> list[str]:
    """The warnings that stand above a page's answer. A slide has only its caption for them."""
    above = takewhile(lambda block: not isinstance(block, Chart | Table), blocks)
    notices = [block for block in above if isinstance(block, Notice)]
    return [f"⚠ {notice.text}" for notice in notices if notice.tone in ("warning", "bad")]


def _chosen_place(found: Sequence[Slide], view: View) -> int:
    text = view.option("slide")
    if text.removeprefix("-").isdecimal() and len(text) < 5:
        return int(text) % len(found)
    screen = view.chart % (found[-1].screen + 1)  # Links of release 0.1 count whole tables.
    return [slide.screen for slide in found].index(screen)


def as_released_link_meant(view: View, listed: Sequence[str]) -> View:
    """Release 0.1 had two retrospective charts for each scenario. Now the focus has one slide.

    `listed` are the keys of the scenario list, in its order.
    """
    if not (view.presenting and view.tab == "retrospective" and view.chart):
        return view
    keys = [key for key in listed if key in view.ticked]
    scenarios = len(keys) + (1 if view.has_what_if else 0)
    chart = view.chart % (2 * scenarios + 2)
    view = replace(view, chart=0)
    if chart >= 2 * scenarios:  # One of the two tables.
        return replace(view, options=(*view.options, ("slide", str(chart - 2 * scenarios + 1))))
    if chart // 2 < len(keys):
        return replace(view, reference=keys[chart // 2], changes=(), data="")
    return view


def slides(blocks: Sequence[Block]) -> list[Slide]:
    found = []
    groups = [group for group in screens(blocks) if isinstance(group[0], Chart | Table)]
    for screen, group in enumerate(groups):
        if isinstance(group[0], Table) and not group[0].editable:
            found += [Slide([part], screen) for part in _parts(group[0])]
        else:
            found.append(Slide(group, screen))
    return found


def _parts(table: Table) -> list[Table]:
    """Cut a table by columns and by rows. Every part has the first column."""
    table = table.aligned()  # So that all parts have the same decimals.
    texts = {
        name: [_cell_text(table, name, row) for row in range(len(table.frame))]
        for name in table.frame
    }
    frames = [
        table.frame.iloc[rows.start : rows.stop][names]
        for names in _column_groups(table, texts)
        for rows in _row_groups(table, {name: texts[name] for name in names})
    ]
    if len(frames) == 1:
        return [table]
    return [
        replace(table, title=f"{table.title} (part {number} of {len(frames)})", frame=frame)
        for number, frame in enumerate(frames, 1)
    ]


def _cell_text(table: Table, name: str, row: int) -> str:
    cell = table.frame[name].iat[row]
    if not isinstance(cell, Cell):
        return table.text(name, cell)
    chip = "-- " if cell.colour else ""
    return f"{chip}{cell.text}\n{cell.detail}".strip()


def _longest_line(texts: Sequence[str]) -> int:
    return max((len(line) for text in texts for line in text.splitlines()), default=0)


def _least_width(name: str, texts: Sequence[str]) -> int:
    words = [word for text in (name, *texts) for word in text.split()]
    return max(min(_longest_line(texts), WIDEST_UNBROKEN), _longest_line(words)) + CELL_PADDING


def _column_groups(table: Table, texts: dict[str, list[str]]) -> Iterator[list[str]]:
    first, *others = texts
    if table.headings:
        yield from ([first, *part] for part in even_parts(others, SCENARIOS_ACROSS))
        return
    widths = {name: _least_width(name, own) for name, own in texts.items()}
    group = [first]
    for name in others:
        if len(group) > 1 and sum(widths[each] for each in (*group, name)) > CHARACTERS_ACROSS:
            yield group
            group = [first]
        group.append(name)
    yield group


def _column_widths(table: Table, texts: dict[str, list[str]]) -> list[float]:
    """The widths that a browser gives: the least, and a share of the rest by what each lacks."""
    if table.headings:
        label = MATRIX_LABEL_SHARE * CHARACTERS_ACROSS
        return [label] + [(CHARACTERS_ACROSS - label) / (len(texts) - 1)] * (len(texts) - 1)
    least = [_least_width(name, own) for name, own in texts.items()]
    most = [_longest_line([name, *own]) + CELL_PADDING for name, own in texts.items()]
    lacking = [max(whole - own, 0) for whole, own in zip(most, least, strict=True)]
    share = max(CHARACTERS_ACROSS - sum(least), 0) / max(sum(lacking), 1)
    return [own + share * more for own, more in zip(least, lacking, strict=True)]


def _lines(text: str, width: float) -> int:
    width = max(int(width), 1)
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, width)) for line in text.splitlines())


def _row_groups(table: Table, texts: dict[str, list[str]]) -> Iterator[range]:
    widths = _column_widths(table, texts)
    padding = 1 if table.headings else CELL_PADDING

    def height(cells: Sequence[str]) -> float:
        pairs = zip(cells, widths, strict=True)
        return max(_lines(text, width - padding) for text, width in pairs) + ROW_PADDING_LINES

    heading = [f"-- {table.headings[n].text}" if n in table.headings else n for n in texts]
    room = LINES_DOWN - height(heading) - _lines(table.caption, CHARACTERS_ACROSS)
    start, used = 0, 0.0
    for row, cells in enumerate(zip(*texts.values(), strict=True)):
        if used + height(cells) > room and row > start:
            yield range(start, row)
            start, used = row, 0.0
        used += height(cells)
    yield range(start, len(table.frame))
