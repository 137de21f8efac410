"""Saving what-ifs, the agenda and the record of the meeting."""

from dataclasses import replace

from assess.data.errors import InputError
from assess.scenarios.library import import_id_of
from callbacks.web.actions.request import Reply, Request
from layouts.components.view import NO_WHAT_IF, Patch


def save(request: Request) -> Reply:
    """Save the what-if on show, with any `settings` of the request on top."""
    screen, library = request.screen, request.server.library
    more = request.given("settings", dict)
    scenario = screen.scenario.with_settings(more)
    if not (screen.what_if or more):
        raise InputError("Change a setting first: there is no what-if to save.")
    name, note = request.text("name"), request.text("note")
    saved = request.workspace.what_ifs.save(library.as_what_if(scenario, name, note))
    if screen.what_if and screen.what_if.run and not more:
        request.server.recorder.record(screen.what_if.run, screen.reference.run, name, note)
    return Reply(
        f"Saved {name}. It is in the list of scenarios.", {"+s": f"saved/{saved.id}"} | NO_WHAT_IF
    )


def rename(request: Request) -> Reply:
    kind, item_id = request.item
    store = request.workspace.what_ifs if kind == "saved" else request.workspace.imports
    store.rename(item_id, request.text())
    return Reply()


def annotate(request: Request) -> Reply:
    request.workspace.what_ifs.annotate(request.item[1], request.text())
    return Reply()


def remove(request: Request) -> Reply:
    kind, item_id = request.item
    if kind != "saved":
        refuse_if_needed(request, [item_id])
    store = request.workspace.what_ifs if kind == "saved" else request.workspace.imports
    store.remove(item_id)
    return without_removed(request)


def refuse_if_needed(request: Request, import_ids: list[str]) -> None:
    what_ifs = [saved.what_if for saved in request.workspace.what_ifs.list()]
    if names := [what_if.name for what_if in what_ifs if import_id_of(what_if.base) in import_ids]:
        raise InputError(f"Nothing was removed: saved what-ifs depend on it ({', '.join(names)}).")


def without_removed(request: Request) -> Reply:
    view, entries = request.view, request.server.library.entries()
    patch: Patch = {"s": ",".join(key for key in view.ticked if key in entries) or None}
    return Reply(
        "Removed.", patch if view.reference in entries else patch | {"ref": None} | NO_WHAT_IF
    )


def pin(request: Request) -> Reply:
    view = request.screen.view
    options = tuple(pair for pair in view.options if pair[0] != "pin")
    view = replace(view, editing=False, presenting=False, dark=False, options=options)
    request.workspace.agenda.add(view.query(), request.text())
    return Reply("Pinned. The agenda is under Meeting.")


def move_pin(request: Request) -> Reply:
    request.workspace.agenda.move(request.text("id"), request.given("to", int))
    return Reply()


def caption_pin(request: Request) -> Reply:
    request.workspace.agenda.recaption(request.text("id"), request.text())
    return Reply()


def remove_pin(request: Request) -> Reply:
    request.workspace.agenda.remove(request.text("id"))
    return Reply()


def note_trial(request: Request) -> Reply:
    meeting = request.text("meeting") or None
    request.workspace.meeting.set_note(request.text("id"), request.text(), meeting)
    return Reply()


def new_meeting(request: Request) -> Reply:
    request.workspace.meeting.start_new(request.text())
    request.server.recorder.forget_recorded()
    return Reply("A new record has begun. The earlier ones are kept.", {"o.meeting": None})
