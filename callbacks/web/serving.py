"""Running the dashboard under waitress, or handing it to another WSGI server."""

import atexit
import logging
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from flask import Flask
from waitress import create_server

from assess.data.errors import InputError
from assess.gmacs.collect import collect_paths
from assess.scenarios.imported_sets import find_arrivals, keys_to_show
from assess.scenarios.library import Library
from callbacks.web.access import Access, is_this_computer
from callbacks.web.dashboard import build_dashboard
from callbacks.web.listening import address_of, listen, make_room_for_connections
from callbacks.web.routes import MAX_UPLOAD_BYTES
from callbacks.web.server import Server
from layouts.components.formats import counted
from layouts.components.view import View

THREADS = 16


def wsgi_application() -> Flask:
    """Make the application for another WSGI server.

    It always needs keys, since a proxy makes every request look local.
    """
    public_url = os.environ.get("CRABREVIEW_URL", "")
    access, server = Access.shared(public_url), Server.start()
    make_room_for_connections()
    atexit.register(server.close)
    server.warm()
    _announce(access, access.public_url or "/", "")
    return build_dashboard(server, access).server


def serve(paths: Sequence[Path], host: str, port: int | None, *, open_browser: bool) -> None:
    public_url = os.environ.get("CRABREVIEW_URL", "")
    access = Access() if is_this_computer(host) and not public_url else Access.shared(public_url)
    with listen(host, port) as listener:
        query = _import(paths)
        server = Server.start()
        try:
            application = build_dashboard(server, access).server
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            web = create_server(
                application,
                sockets=[listener],
                threads=THREADS,
                ident="Crab Review",
                connection_limit=make_room_for_connections(),
                max_request_body_size=MAX_UPLOAD_BYTES,
                asyncore_use_poll=True,
                clear_untrusted_proxy_headers=False,
            )
            address = access.public_url or address_of(host, listener.getsockname()[1])
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, lambda *_: sys.exit(0))
            link = _announce(access, address, query)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
            threading.Thread(target=server.warm, daemon=True).start()
            web.run()
        finally:
            server.close()


def _import(paths: Sequence[Path]) -> str:
    """Import the runs under `paths`, and give the query that shows those of the first stock."""
    if not paths:
        return ""
    library = Library()
    keys, problems = library.add_imports(collect_paths(paths))
    if not keys:
        raise InputError("\n".join(problems) or "No Gmacs run was found.")
    print(*problems, f"Imported {counted(len(keys), 'run')}.", sep="\n", file=sys.stderr)
    shown = keys_to_show(find_arrivals(library, keys))
    return View(ticked=tuple(shown), reference=shown[0]).query()


def _announce(access: Access, address: str, query: str) -> str:
    """Print the links, and give the presenter's."""
    if access.presenter_key:
        link, viewers = (
            f"{address}?key={quote(key, safe='')}"
            for key in (access.presenter_key, access.viewer_key)
        )
        if query:
            link += f"&{query}"
        lines = [
            "Crab Review is running.",
            f"  Presenter (may fit, import, edit and save): {link}",
            f"  Viewers (may browse and follow):            {viewers}",
        ]
        if address.startswith("http:"):
            lines.append("The connection is not encrypted: share it only on a network you trust.")
    else:
        link = f"{address}?{query}" if query else address
        lines = [f"Crab Review is running at {link}"]
    print(*lines, "Press Ctrl-C to stop it.", sep="\n", flush=True)
    return link
