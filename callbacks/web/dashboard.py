"""The Dash app, put together."""

from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash
from werkzeug.utils import append_slash_redirect

from callbacks.web import drawing, routes
from callbacks.web.access import Access
from callbacks.web.server import Server
from layouts.frame.shell import INDEX, assets_folder, shell


def build_dashboard(server: Server, access: Access) -> Dash:
    app = Dash(
        "crabreview",
        title="Crab Review",
        update_title="",
        index_string=INDEX,
        assets_folder=str(assets_folder()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=access.prefix,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    app.layout = shell()
    access.guard(app.server)
    drawing.register(app, server)
    routes.register(app.server, server)
    app.server.wsgi_app = _without_prefix(app.server.wsgi_app, access.prefix)
    return app


def _without_prefix(application: Callable, prefix: str) -> Callable:
    """Some proxies pass the path prefix on, and some strip it."""

    def stripped(environ: dict[str, Any], start_response: Callable) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path and f"{path}/" == prefix:  # The page's own addresses are relative to it.
            return append_slash_redirect(environ)(environ, start_response)
        if path.startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return stripped
