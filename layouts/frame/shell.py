"""The empty frame that a browser loads, and that the regions then fill."""

from pathlib import Path

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components.widgets import aria
from layouts.frame.editor import editor

REGIONS = (
    "scenarios",
    "decision",
    "tools",
    "banners",
    "navigation",
    "content",
    "settings",
    "outcome",
)

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="assets/icon.svg" type="image/svg+xml">{%css%}</head>
<body>
<a class="skip" href="#content">Skip to the charts</a>
{%app_entry%}
<div id="toasts" role="status"></div>
<div id="offline" role="alert" hidden>The server does not answer. This page may be stale.</div>
<div id="drop" hidden>Drop Gmacs runs, edited data or a what-if file</div>
<input id="files" type="file" multiple hidden>
<dialog id="question"><form method="dialog">
<label><span></span><input autocomplete="off"></label>
<button class="button primary" value="ok">OK</button><button class="button" value="">Cancel</button>
</form></dialog>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def assets_folder() -> Path:
    """`assets/` of a checkout, or its copy inside an installed package."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "bundled_assets"
    return installed if installed.is_dir() else package.parent / "assets"


def shell() -> Component:
    menu = html.Button("Scenarios", id="menu", className="button")
    return html.Div(
        [
            *(dcc.Store(id=name) for name in ("request", "seen", "status")),
            html.Header([menu, html.Div(id="decision"), html.Div(id="tools")], id="top"),
            html.Section(id="banners", **aria(label="Notices")),
            html.Nav(html.Div(id="scenarios"), id="side", **aria(label="Scenarios")),
            html.Nav(id="navigation", **aria(label="Views")),
            html.Main(id="content", tabIndex=0),
            editor(),
            html.Div(id="settings", hidden=True),
        ],
        id="app",
    )
