"""Adding to a stock's history, and typing its risk table."""

from assess.data.errors import InputError
from assess.harvest.history.columns import SPECIFICATIONS
from assess.harvest.history.reading import read_histories, read_year
from assess.workspace.risk_tables import MOST_LEVELS, read_buffer, read_level
from callbacks.web.actions.request import Reply, Request
from layouts.pages.history import added_text

SAVED = Reply("Saved with the meeting.", {"o.rating": None})


def add_year(request: Request) -> Reply:
    history = read_year({name: request.text(name) for name in SPECIFICATIONS.columns}, "The form")
    request.workspace.histories.add([history], "The form")
    return Reply(added_text([history]), {"o.history": history.stock.id})


def add_history(request: Request) -> Reply:
    if not request.files:
        raise InputError("No file arrived.")
    histories = [
        history
        for name, content in request.files
        for history in read_histories(content, name, request.text("stock"))
    ]
    request.workspace.histories.add(histories, ", ".join(name for name, _ in request.files))
    return Reply(added_text(histories), {"o.history": histories[0].stock.id})


def remove_year(request: Request) -> Reply:
    request.workspace.histories.remove_year(request.text("stock"), request.given("year", int))
    return Reply("Removed.")


def remove_assessment(request: Request) -> Reply:
    request.workspace.histories.remove_assessment(request.text("stock"), request.given("year", int))
    return Reply("Removed.")


def rate_risk(request: Request) -> Reply:
    key = request.text("key")
    request.workspace.risk_tables.update(
        request.text("stock"),
        request.text("meeting"),
        levels={key: read_level(request.text("level"))},
        evidence={key: request.text()},
    )
    return SAVED


def set_buffer(request: Request) -> Reply:
    request.workspace.risk_tables.update(
        request.text("stock"),
        request.text("meeting"),
        buffer=read_buffer(request.text("buffer")),
        reason=request.text(),
    )
    return SAVED


def label_levels(request: Request) -> Reply:
    labels = [request.text(f"label{level}") for level in range(1, MOST_LEVELS + 1)]
    while labels and not labels[-1]:
        labels.pop()
    if len(labels) < 2 or not all(labels):
        raise InputError("Give at least two levels a label, and leave none blank between them.")
    request.workspace.risk_tables.update(
        request.text("stock"), request.text("meeting"), labels=labels
    )
    return SAVED
