"""The command that serves. It imports Dash and Plotly only when it runs."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Gmacs runs to import and show."),
    ] = None,
    host: Annotated[
        str, typer.Option(help="Another address shares it, behind keys.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Otherwise the first free from 8050.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open one.")] = False,
) -> None:
    """Start the dashboard."""
    from callbacks.web import serving

    serving.serve(paths or [], host, port, open_browser=not no_browser)
