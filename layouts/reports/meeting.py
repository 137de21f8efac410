"""The record of a meeting: each what-if that was tried, and what it did to the OFL."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import relative_change
from assess.harvest.history.published import stock_named
from assess.scenarios.library import Library
from assess.settings.controls import value_text
from assess.workspace import Trial
from layouts.components.blocks import Cell, Notice, Table, table_of
from layouts.components.display import Display, with_unit
from layouts.components.formats import change
from layouts.components.view import UNITS
from layouts.pages.meeting import parent_text, record_problems
from layouts.pages.risk_table import ratings_table
from layouts.reports.document import REVIEW_AID, Document, Part, Section, made_by
from layouts.reports.provenance import WORKSPACE_ADVICE
from layouts.reports.recipe import Recipe, command_line, report_arguments
from layouts.reports.sheets import Sheet, book_bytes

FAILED = "failed"
BEFORE = (
    "Before is the scenario that was in focus when the what-if was tried. The figures are as "
    "they were recorded then; nothing was refitted for this record."
)
SHEET_ABOUT = "Each what-if, in the order in which they were first tried."


@dataclass(frozen=True)
class Tried:
    """A what-if of the record, with its number in it."""

    number: int
    trial: Trial
    base: str  # Its label.

    @property
    def settings(self) -> str:
        texts = [f"{key} = {value_text(value)}" for key, value in self.trial.settings.items()]
        if self.trial.data:
            texts.append("own data")
        return "; ".join(texts)

    @property
    def command(self) -> str:
        recipe = Recipe(self.trial.base, self.trial.settings, self.trial.data or "")
        if recipe.data:  # Only `report` takes stored data by their fingerprint.
            return command_line([*report_arguments([recipe]), "-o", f"what-if-{self.number}.html"])
        return command_line(["fit", recipe.source, *recipe.options()])

    @property
    def repeating(self) -> dict[str, str]:
        """The columns that tell how to get its result again."""
        return {
            "Version": self.trial.version,
            "Data fingerprint": self.trial.fingerprint,
            "Command": self.command,
        }

    def weights(self, label: str, name: str, unit: str) -> dict[str, object]:
        """The columns of the weight `name` ("ofl" or "mmb"), before and after the change."""
        before, after = getattr(self.trial, f"parent_{name}"), getattr(self.trial, name)
        convert = Display(unit).from_tonnes
        return {
            with_unit(f"{label} before", unit): convert(before),
            with_unit(f"{label} after", unit): convert(after),
        }

    @property
    def ofl_change(self) -> float | None:
        return relative_change(self.trial.parent_ofl, self.trial.ofl)


@dataclass(frozen=True)
class Minutes:
    title: str
    tried: list[Tried]
    problems: list[str]  # What could not be read.
    began: datetime.datetime | None = None
    risk_tables: Sequence[Table] = ()

    @property
    def advice(self) -> list[str]:
        trials = [each.trial for each in self.tried]
        needs_workspace = any(trial.data or trial.base.startswith("live/") for trial in trials)
        return [WORKSPACE_ADVICE] if needs_workspace else []


def minutes(library: Library, meeting_id: str | None) -> Minutes:
    """Read the record of a meeting: the latest, unless one is named."""
    record = library.workspace.meeting
    trials, titles = record.list(meeting_id), record.titles()
    meeting_id = meeting_id or max(titles, key=int, default=None)
    problems = record_problems(record, meeting_id)
    risk_tables = [
        ratings_table(table, stock_named(table.stock).name)
        for table in library.workspace.risk_tables.list()
        if table.meeting == meeting_id and not table.is_blank
    ]
    if not ((trials or risk_tables) and meeting_id):
        nothing = "No what-if has been tried in that meeting, so it has no record yet."
        raise Unavailable(" ".join(problems) if record.unreadable_trials(meeting_id) else nothing)
    labels = {key: f"{entry.stock}, {entry.label}" for key, entry in library.entries().items()}
    tried = [
        Tried(number, trial, parent_text(trial, labels)) for number, trial in enumerate(trials, 1)
    ]
    meeting = next((each for each in record.meetings() if each.id == meeting_id), None)
    began = meeting.started if meeting else None
    if trials:
        began = trials[0].time.astimezone()
    title = f"Meeting of {began:%Y-%m-%d}" if meeting and not meeting.title else titles[meeting_id]
    return Minutes(title, tried, problems, began, risk_tables)


def meeting_document(record: Minutes) -> Document:
    sections = _what_if_sections(record) if record.tried else []
    if record.risk_tables:
        sections.insert(1, Section("Risk tables", record.risk_tables))
    day = f" of {record.began:%Y-%m-%d}" if record.began else ""
    return Document(record.title, f"Record of the meeting{day} · {made_by()}", sections)


def _what_if_sections(record: Minutes) -> list[Section]:
    tried = [
        {
            "No.": each.number,
            "Time": f"{each.trial.time.astimezone():%d %b %H:%M}",
            "From": each.base,
            "What if": f"{each.trial.name}\n{each.settings}".strip(),
            **_ofls(each, "t"),
            "Change": each.ofl_change,
            "Note": each.trial.note,
        }
        for each in record.tried
    ]
    effects = [
        {"No.": each.number, "What if": each.trial.name or each.settings}
        | _ofls(each, "million lb")
        | each.weights("Projected MMB", "mmb", "t")
        | {"B/B_MSY before": each.trial.parent_status, "B/B_MSY after": each.trial.status}
        for each in record.tried
    ]
    commands = [{"No.": each.number, **each.repeating} for each in record.tried]
    first: list[Part] = [Notice(text, "warning") for text in record.problems]
    first.append(Table("The what-ifs", BEFORE, table_of(tried), formats={"Change": change}))
    effect = Table("The OFL in million lb, and the stock's status", "", table_of(effects))
    repeat = Table("Commands", "Each refits one what-if.", table_of(commands))
    closing = [Notice(text, "quiet") for text in record.advice]
    return [
        Section("What was tried", [*first, Notice(REVIEW_AID, "quiet")]),
        Section("Other effects", [effect]),
        Section("How to repeat each", [repeat, *closing]),
    ]


def _ofls(each: Tried, unit: str) -> dict[str, object]:
    columns = each.weights("OFL", "ofl", unit)
    if each.trial.ofl is None:
        columns[with_unit("OFL after", unit)] = Cell(FAILED, "bad")
    return columns


def meeting_workbook(record: Minutes) -> bytes:
    rows = [
        {
            "No.": each.number,
            "Time": f"{each.trial.time.astimezone():%Y-%m-%d %H:%M}",
            "From": each.base,
            "Name": each.trial.name or None,
            "Settings": each.settings,
            "Fit": FAILED if each.trial.ofl is None else "converged",
            **each.weights("OFL", "ofl", UNITS[0]),
            "Change in OFL (fraction)": each.ofl_change,
            **each.weights("OFL", "ofl", UNITS[1]),
            **each.weights("Projected MMB", "mmb", UNITS[0]),
            "B/B_MSY before": each.trial.parent_status,
            "B/B_MSY after": each.trial.status,
            "Note": each.trial.note or None,
            **each.repeating,
        }
        for each in record.tried
    ]
    facts = [("", text) for text in (BEFORE, *record.problems, *record.advice)]
    sheets = [Sheet("What was tried", SHEET_ABOUT, table_of(rows))]
    sheets += [
        Sheet("Risk table", f"{t.title}. {t.caption}", t.plain()) for t in record.risk_tables
    ]
    return book_bytes(record.title, facts, sheets)
