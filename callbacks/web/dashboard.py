"""The Dash app, put together."""

import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import PurePosixPath
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Response, request, send_file
from werkzeug.utils import append_slash_redirect

from callbacks.web import drawing, routes
from callbacks.web.access import Access
from callbacks.web.server import Server
from layouts.frame.shell import INDEX, assets_folder, shell

FILE_ROUTES = ("/assets/", "/_dash-component-suites/")
PLOTLY_PATH = "assets/plotly.min.js"
POLYFILL = re.compile(r'<script src="[^"]*/polyfill@[^"]*"></script>')
MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


class _Dashboard(Dash):
    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        """Make the page without Dash's script for Internet Explorer.

        It replaces the browser's own string functions with slower ones, on which Plotly leans.
        Only components that load on demand need it, such as `dcc.Graph` and `dcc.Dropdown`.
        """
        parts["scripts"] = POLYFILL.sub("", parts["scripts"])
        return super().interpolate_index(**parts)


def build_dashboard(server: Server, access: Access) -> Dash:
    app = _Dashboard(
        "crabreview",
        title="Crab Review",
        update_title="",
        index_string=INDEX,
        assets_folder=str(assets_folder()),
        external_scripts=[access.prefix + PLOTLY_PATH],
        routes_pathname_prefix="/",
        requests_pathname_prefix=access.prefix,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    app.layout = shell()
    access.guard(app.server)
    app.server.after_request(_with_media_type)
    app.server.add_url_rule(f"/{PLOTLY_PATH}", view_func=_plotly_script)
    drawing.register(app, server)
    routes.register(app.server, server)
    app.server.wsgi_app = _without_prefix(app.server.wsgi_app, access.prefix)
    return app


def _plotly_script() -> Response:
    return send_file(str(files("plotly") / "package_data" / "plotly.min.js"))


def _with_media_type(response: Response) -> Response:
    """Label a file that we serve by our own table, whatever the computer's says.

    A Windows registry may call a script text/plain, and the browser would then refuse to run it.
    `mimetypes.add_type` would not last: openpyxl has the registry read again when it is imported.
    """
    suffix = PurePosixPath(request.path).suffix
    if response.status_code == 200 and request.path.startswith(FILE_ROUTES):
        response.mimetype = MEDIA_TYPES.get(suffix, response.mimetype or "text/plain")
    return response


def _without_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Strip the path prefix from requests. Some proxies pass it on, and some do not."""

    def stripped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path and f"{path}/" == prefix:  # The page's own addresses are relative to it.
            return append_slash_redirect(environ)(environ, start_response)
        if path.startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return stripped
