"""The routes beside Dash's own: actions, downloads, and what the presenter shows now and next."""

import json

from flask import Flask, Response, abort, request
from werkzeug.exceptions import RequestEntityTooLarge

from assess.data.errors import InputError
from assess.data.files import MEGABYTE, cause_of
from callbacks.web.access import may_change
from callbacks.web.actions import ACTIONS, Request
from callbacks.web.ahead import views_ahead
from callbacks.web.downloads import DOWNLOADS
from callbacks.web.screen import Screen
from callbacks.web.server import Server
from layouts.components.view import View

MAX_UPLOAD_BYTES = 510 * MEGABYTE  # The 500 MB of files that are allowed, with their wrapping.
MAX_REQUEST_BYTES = MEGABYTE
MAX_UPLOAD_FILES = 20_000
NOT_STORED = {"Cache-Control": "no-store"}


def register(app: Flask, server: Server) -> None:
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        MAX_FORM_PARTS=MAX_UPLOAD_FILES + 2,  # With the query and the arguments.
        MAX_FORM_MEMORY_SIZE=20 * MEGABYTE,
    )

    @app.post("/action/<name>")
    def act(name: str) -> Response:
        if not may_change():
            return _text("Only the presenter can do that.", 403)
        request.max_content_length = MAX_UPLOAD_BYTES
        action = ACTIONS.get(name) or abort(404)
        files = _files()
        view = View.parse(request.form.get("query", ""))
        reply = action(Request(server, view, _arguments(), files))
        server.presenter_view.revision += 1
        return _json(vars(reply))

    @app.get("/download/<name>")
    def download(name: str) -> Response:
        make = DOWNLOADS.get(name) or abort(404)
        view = View.parse(request.args.get("view", ""))
        screen = Screen(server, view, may_change=False, ask=False)
        file_name, content = make(screen, request.args)
        disposition = {"Content-Disposition": f'attachment; filename="{file_name}"'}
        return Response(content, mimetype="application/octet-stream", headers=disposition)

    @app.get("/ahead")
    def ahead() -> Response:
        if not may_change():
            return _text("Only the presenter can do that.", 403)
        view = View.parse(request.args.get("view", ""))
        views = views_ahead(server, view, big_screen=bool(request.args.get("big")))
        lines = (f"{json.dumps(regions)}\n" for regions in views)  # Each is sent when it is made.
        return Response(lines, mimetype="application/x-ndjson", headers=NOT_STORED)

    @app.get("/follow")
    def follow() -> Response:
        shown = server.presenter_view
        return _json({"query": shown.query, "revision": shown.revision})

    app.register_error_handler(InputError, lambda error: _text(str(error), 400))
    app.register_error_handler(500, _broke_down)


def _files() -> list[tuple[str, bytes]]:
    try:
        return [(file.filename or "", file.read()) for file in request.files.getlist("files")]
    except RequestEntityTooLarge:
        raise InputError(
            f"That is more than one upload can hold, which is 500 MB and {MAX_UPLOAD_FILES:,} "
            "files. Send it in parts, or give its path on the command line."
        ) from None
    except OSError as error:  # A large upload passes through a temporary file.
        raise InputError(f"The files could not be received: {cause_of(error)}.") from None


def _arguments() -> dict[str, object]:
    try:
        arguments = json.loads(request.form.get("arguments", "{}"))
    except (ValueError, RecursionError):
        arguments = None
    if not isinstance(arguments, dict):
        raise InputError("The request's arguments are not a JSON object.")
    return arguments


def _json(content: dict[str, object]) -> Response:
    # Not jsonify, which sorts keys: the steps of a patch are in order.
    return Response(json.dumps(content), mimetype="application/json", headers=NOT_STORED)


def _text(message: str, status: int) -> Response:
    return Response(message.encode(errors="replace"), status, mimetype="text/plain")


def _broke_down(_: Exception) -> Response:
    return _text(
        "That broke down, through a fault in Crab Review. Its terminal has the details.", 500
    )
