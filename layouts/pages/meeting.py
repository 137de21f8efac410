"""Meeting: the agenda, the saved what-ifs, the record of what was tried, and the exports."""

from collections.abc import Mapping, Sequence

from dash import html

from assess.data.errors import Unavailable
from assess.diagnostics.comparison import relative_change
from assess.gmacs.export import is_exportable
from assess.scenarios.library import Library, listed_key
from assess.settings.controls import value_text
from assess.workspace import Pin, Trial
from assess.workspace.meetings import MeetingRecord
from layouts.components.blocks import Action, Block, Cell, Controls, Notice, Table, table_of
from layouts.components.formats import change, counted, joined
from layouts.components.view import Patch, show_alone, what_if_patch
from layouts.components.widgets import (
    action_button,
    download_button,
    go_button,
    option_select,
    upload_button,
)
from layouts.pages.page import Page

TRIALS_AT_A_TIME = 40
MOST_NAMED = 8
STATUS = {"tab": "status", "panel": None}


def replay(pins: list[Pin], place: int) -> Patch:
    """The change of view that presents one item of the agenda."""
    return {"=": pins[place].view, "present": "1", "edit": None, "o.pin": str(place)}


def _library(page: Page) -> Library:
    if page.library is None:
        raise Unavailable("This page needs a workspace.")
    return page.library


def _links(page: Page, **actions: Action) -> dict[str, Cell]:
    """A column for each action, which only the presenter gets, and not on a slide."""
    links = {name.capitalize(): Cell(name, action=action) for name, action in actions.items()}
    return links if page.may_change and not page.view.presenting else {}


def settings_text(settings: Mapping[str, object], data: str | None) -> str:
    texts = [f"{key} = {value_text(value)}" for key, value in settings.items()]
    if data:
        texts.append(f"own data {data}")
    return "; ".join(texts)


def parent_text(trial: Trial, labels: Mapping[str, str]) -> str:
    """Name the scenario from which a what-if was tried."""
    base = labels.get(listed_key(trial.base, labels), trial.base)
    return " with ".join(filter(None, [base, trial.parent_changes]))


def record_problems(record: MeetingRecord, meeting: str | None) -> list[str]:
    """What is lost of one meeting, without the server's paths, which a viewer should not see."""
    problems = []
    if meeting and meeting not in [readable.id for readable in record.meetings()]:
        problems.append(f"The file with the title of meeting {int(meeting)} cannot be read.")
    if unread := record.unreadable_trials(meeting):
        problems.append(
            f"{counted(len(unread), 'file')} of this record could not be read: entries are missing."
        )
    return problems


def _unread_notice(page: Page, problems: list[str]) -> list[Block]:
    """A warning that a list is incomplete. Only the presenter sees the files' paths."""
    if not problems:
        return []
    text = f"{counted(len(problems), 'file')} could not be read, so this list is incomplete."
    return [Notice(text, "warning", problems if page.may_change else ())]


def agenda(page: Page) -> list[Block]:
    store = _library(page).workspace.agenda
    pins, unread = store.list(), _unread_notice(page, store.problems())
    if not pins:
        empty = "The agenda is empty. Pin, beside the tabs, adds the view that is on show."
        return unread or [Notice(empty)]
    rows = [
        {
            "Item": place + 1,
            "Caption": Cell(pin.caption or "(no caption)", go={"=": pin.view, "present": None}),
        }
        | _links(
            page,
            up=Action("move-pin", {"id": pin.id, "to": place - 1}),
            down=Action("move-pin", {"id": pin.id, "to": place + 1}),
            recaption=Action("caption-pin", {"id": pin.id, "ask": "Caption", "text": pin.caption}),
            remove=Action("remove-pin", {"id": pin.id}, "Remove this view from the agenda?"),
        )
        for place, pin in enumerate(pins)
    ]
    caption = "Click a caption to open its view. In a replay, ← and → step through the items."
    play = go_button("Replay the agenda", replay(pins, 0), "button primary")
    return [Controls([play]), *unread, Table("Agenda", caption, table_of(rows))]


def saved(page: Page) -> list[Block]:
    library = _library(page)
    entries, rows = library.entries(), []
    for item in library.workspace.what_ifs.list():
        what_if, key = item.what_if, f"saved/{item.id}"
        base = entries.get(listed_key(what_if.base, entries))
        rows.append(
            {
                "Name": Cell(what_if.name, go=show_alone(key) | STATUS if base else None),
                "From": base.label if base else Cell(f"{what_if.base}, which is not here", "bad"),
                "Settings": settings_text(what_if.settings, what_if.data),
                "Note": what_if.note,
            }
            | _links(
                page,
                rename=Action("rename", {"key": key, "ask": "A new name", "text": what_if.name}),
                annotate=Action("annotate", {"key": key, "ask": "Note", "text": what_if.note}),
                remove=Action("remove", {"key": key}, f"Remove the saved what-if {what_if.name}?"),
            )
        )
    importing = Controls([upload_button("Import a what-if file…", Action("import"), ".toml")])
    caption = "To export one, click its name and press Export in the what-if editor."
    blocks: list[Block] = [importing] if page.may_change else []
    unread = _unread_notice(page, library.workspace.what_ifs.problems())
    if not rows:
        return blocks + (unread or [Notice("No what-if has been saved.")])
    return [*blocks, *unread, Table("Saved what-ifs", caption, table_of(rows))]


def record(page: Page) -> list[Block]:
    library = _library(page)
    meetings = library.workspace.meeting.titles()
    meeting = page.choice("meeting", list(meetings)[::-1]) if meetings else ""
    trials = library.workspace.meeting.list(meeting or None)
    problems = record_problems(library.workspace.meeting, meeting or None)
    warnings = [Notice(text, "warning") for text in problems]
    controls = []
    if len(meetings) > 1:
        controls.append(option_select("Meeting", "meeting", meetings, meeting))
    risk_tables = library.workspace.risk_tables.list()
    if trials or any(table.meeting == meeting and not table.is_blank for table in risk_tables):
        kinds = {"docx": "Word", "xlsx": "Excel", "html": "HTML"}
        controls += [
            download_button(f"Export to {name}", "meeting", format=kind, meeting=meeting)
            for kind, name in kinds.items()
        ]
    if page.may_change:
        controls.append(
            action_button("Start a new meeting", Action("new-meeting", {"ask": "Its title"}))
        )
    if not trials:
        return [
            Controls(controls),
            *warnings,
            Notice("Each what-if that is tried will be recorded here."),
        ]
    labels = {key: entry.label for key, entry in library.entries().items()}
    rows = [_trial_row(page, trial, labels, meeting) for trial in trials[::-1][:TRIALS_AT_A_TIME]]
    caption = "Click one to open it."
    if len(rows) < len(trials):
        caption += f" These are the latest {len(rows)}; an export has them all."
    changes = [relative_change(trial.parent_ofl, trial.ofl) for trial in trials]
    return [
        Controls(controls),
        *warnings,
        Table(record_finding(changes), caption, table_of(rows), formats={"Change": change}),
    ]


def record_finding(changes: Sequence[float | None]) -> str:
    """From each what-if's relative change in the OFL, if it has one."""
    tried = f"{counted(len(changes), 'what-if')} tried"
    known = [each for each in changes if each is not None]
    if not known:
        return tried
    low, high = change(min(known)), change(max(known))
    among = "" if len(known) == len(changes) else f" in {len(known)} of them"
    return f"{tried}: the OFL moved by {low if low == high else f'{low} to {high}'}{among}"


def _trial_row(
    page: Page, trial: Trial, labels: Mapping[str, str], meeting: str
) -> dict[str, object]:
    opening = show_alone(trial.base) | STATUS | what_if_patch(trial.settings) | {"data": trial.data}
    noting = Action(
        "note-trial", {"id": trial.id, "meeting": meeting, "ask": "Note", "text": trial.note}
    )
    unit, convert = page.display.unit, page.display.from_tonnes
    return {
        "Time": f"{trial.time.astimezone():%d %b %H:%M}",
        "From": parent_text(trial, labels),
        "What if": Cell(settings_text(trial.settings, trial.data), go=opening, detail=trial.name),
        f"OFL before ({unit})": convert(trial.parent_ofl),
        f"OFL after ({unit})": Cell("failed", "bad") if trial.ofl is None else convert(trial.ofl),
        "Change": relative_change(trial.parent_ofl, trial.ofl),
        "Note": Cell(trial.note or "add a note", action=noting) if page.may_change else trial.note,
    }


def exports(page: Page) -> list[Block]:
    def offer(title: str, text: str, suffix: str, what: str, **arguments: str) -> html.P:
        button = download_button(f"Download .{suffix}", what, "button primary", **arguments)
        return html.P([button, html.Span([html.B(f"{title}. "), text])], className="export")

    reports = {
        "html": ("Briefing", "One HTML file with the interactive charts. It opens offline."),
        "docx": ("Word tables", "SAFE-style tables, in tonnes and in million pounds."),
        "xlsx": ("Excel workbook", "All the results, with every digit."),
    }
    offers = [offer(*about, kind, "report", format=kind) for kind, about in reports.items()]
    if is_exportable(page.scenario):
        subject = "the what-if" if page.view.has_what_if else "the scenario in focus"
        text = (
            f"The input files of {subject}, with its optimum as gmacs.pin, to confirm in the "
            "official program. Their README says what Gmacs cannot express, if anything."
        )
        offers.append(offer("Gmacs files", text, "zip", "gmacs"))
    names = joined([page.overlay.names[item] for item in page.shown], most=MOST_NAMED)
    return [Controls(offers, f"Export what is ticked: {names}")]
