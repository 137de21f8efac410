"""Commands that fit several what-ifs at once: a grid, and a list in a file."""

from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.diagnostics.grid import grid as fit_grid
from assess.diagnostics.grid import usual_keys
from callbacks.cli.arguments import AsJson, Data, NoCache, Series, Sets, Source, Unit, read_request
from callbacks.cli.common import about, attributes, print_json, progress, run_to_refit
from layouts.terminal.console import print_blocks

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=A,B,C",
        help="Give it twice: the rows, then the columns. Semicolons separate values that have "
        "commas. KEY alone takes a few values around the scenario's.",
    ),
]


def grid(
    source: Source,
    vary: Vary = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Refit every pair of values of two settings, and tabulate the OFL and the status."""
    settings: dict[str, str | None] = {}
    for assignment in vary or ():
        key, equals, values = assignment.partition("=")
        settings[key.strip()] = values if equals else None
    if vary and not len(vary) == len(settings) == 2:
        raise InputError(
            "Give --vary twice, for two different settings, as in --vary "
            "natural_mortality=0.15,0.18,0.21 --vary weight.pot_index=0.5,1."
        )
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Refits", no_cache) as batch:
        result = fit_grid(run, settings or dict.fromkeys(usual_keys(run)), batch)
    if as_json:
        axes = {side: vars(getattr(result, side)) for side in ("rows", "columns")}
        print_json(about(run) | axes | attributes(result, "summary", "table"))
    else:
        from layouts.terminal.what_ifs import grid_sheet

        print_blocks(grid_sheet(result))
    if all(cell.failed for cell in result.runs.values()):
        raise typer.Exit(1)
