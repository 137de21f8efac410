"""Files for a browser to save. Each is made from a view, and none starts a fit."""

import re
from collections.abc import Callable, Mapping

from assess.data.errors import InputError
from assess.data.export import dataset_workbook, dataset_zip
from assess.data.files import pack
from assess.data.spreadsheets import csv_bytes
from assess.gmacs.export import gmacs_export, structure_to_export
from assess.harvest.history.writing import history_workbook
from assess.workspace import what_if_bytes
from callbacks.web.screen import Screen
from layouts.components.blocks import Table
from layouts.components.display import Shown
from layouts.reports.files import meeting_bytes, report_bytes
from layouts.reports.meeting import minutes
from layouts.reports.recipe import Recipe, export_options
from layouts.reports.review import Review

Arguments = Mapping[str, str]
File = tuple[str, bytes]

REPORT_NAMES = {"html": "briefing", "docx": "tables", "xlsx": "results"}


def file_name(title: str, suffix: str) -> str:
    """A name of plain letters and digits, so that users' text never reaches a header or a path."""
    return (re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:60] or "crabreview") + suffix


def table(screen: Screen, arguments: Arguments) -> File:
    for block in screen.panel.blocks(screen.page()):
        if isinstance(block, Table) and block.title == arguments.get("title"):
            return file_name(block.title, ".csv"), csv_bytes(block.plain())
    raise InputError("That table is no longer on the page.")


def data(screen: Screen, arguments: Arguments) -> File:
    dataset = screen.scenario.dataset
    if arguments.get("format") == "xlsx":
        return file_name(dataset.assessment, ".xlsx"), dataset_workbook(dataset)
    return file_name(dataset.assessment, ".zip"), dataset_zip(dataset)


def what_if(screen: Screen, arguments: Arguments) -> File:
    library, (kind, _, saved_id) = screen.server.library, screen.view.reference.partition("/")
    name, note = arguments.get("name", "").strip(), arguments.get("note", "")
    if kind == "saved" and not screen.what_if:
        saved = library.workspace.what_ifs.get(saved_id).what_if
        name, note = name or saved.name, note or saved.note
    content = what_if_bytes(library.as_what_if(screen.scenario, name, note))
    return file_name(name or "what-if", ".toml"), content


def gmacs(screen: Screen, arguments: Arguments) -> File:
    structure_to_export(screen.scenario)
    choice = screen.what_if or screen.reference
    if choice.state.run is None:  # The refit, even where the analyst's output is on show.
        raise InputError(f"{choice.label} has not been fitted yet. Export when it has.")
    title = f"{screen.reference.label} what-if" if screen.what_if else choice.label
    return file_name(f"{title} gmacs", ".zip"), pack(gmacs_export(choice.state.run).files)


def report(screen: Screen, arguments: Arguments) -> File:
    kind, review = arguments.get("format", ""), _review(screen)
    content = report_bytes(review, kind)
    return file_name(f"{review.subject[:48]} {REPORT_NAMES[kind]}", f".{kind}"), content


def _review(screen: Screen) -> Review:
    for choice in screen.ticked:
        if choice.is_awaited and (choice.run is None or choice.state.is_first_look):
            raise InputError(f"{choice.label} is still being fitted. Export when it has finished.")
    page, left_out = screen.page(), [problem.text for problem in screen.problems]
    if not page.shown:
        raise InputError(" ".join(["There are no results to export.", *left_out]))
    shown = sorted(page.shown, key=lambda item: item is not page.reference)
    return Review(
        shown,
        [_recipe(item) for item in shown],
        # Its changes are measured from the first run, which must then be its parent.
        what_if=page.what_if if page.reference else None,
        unit=screen.view.unit,
        options=export_options(screen.view.options),
        left_out=left_out,
        library=screen.server.library,
        recall=screen.server.jobs.state,
    )


def _recipe(item: Shown) -> Recipe:
    """How to ask for a run again. A saved what-if is spelled out, to need no workspace."""
    scenario = item.run.scenario
    if scenario is None:
        return Recipe(item.key, unit=item.run.provenance.get("confirmed_unit", ""))
    own_data = scenario.dataset.fingerprint if scenario.has_own_data else ""
    return Recipe(scenario.origin.id, scenario.changes, own_data)


def meeting(screen: Screen, arguments: Arguments) -> File:
    kind = arguments.get("format", "")
    record = minutes(screen.server.library, arguments.get("meeting") or None)
    content = meeting_bytes(record, kind)
    return file_name(f"record {record.title}", f".{kind}"), content


def history(screen: Screen, arguments: Arguments) -> File:
    found = screen.server.library.workspace.histories.history(arguments.get("stock", ""))
    return file_name(f"{found.stock.name} history", ".xlsx"), history_workbook(found)


DOWNLOADS: dict[str, Callable[[Screen, Arguments], File]] = {
    "table": table,
    "data": data,
    "what-if": what_if,
    "gmacs": gmacs,
    "report": report,
    "meeting": meeting,
    "history": history,
}
