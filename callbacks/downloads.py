"""Files for a browser to save. Each is made from a view, and none starts a fit."""

import re
from collections.abc import Callable, Mapping

from assess.data.export import dataset_workbook, dataset_zip
from assess.errors import InputError
from assess.spreadsheets import csv_bytes
from assess.workspace import what_if_bytes
from callbacks.screen import Screen
from layouts.blocks import Table

Arguments = Mapping[str, str]
File = tuple[str, bytes]


def file_name(title: str, suffix: str) -> str:
    """Users' text never reaches a header or a path as it stands."""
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


DOWNLOADS: dict[str, Callable[[Screen, Arguments], File]] = {
    "table": table,
    "data": data,
    "what-if": what_if,
}
