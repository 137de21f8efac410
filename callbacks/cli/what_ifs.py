"""Commands that fit several what-ifs at once: a grid, and a list in a file."""

from pathlib import Path
from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.data.files import write_atomically
from assess.diagnostics.grid import grid as fit_grid
from assess.diagnostics.grid import usual_keys
from assess.scenarios.what_if_list import read_what_if_list
from callbacks.cli.arguments import AsJson, Data, NoCache, Series, Sets, Source, Unit, read_request
from callbacks.cli.common import (
    about,
    attributes,
    exit_if_failed,
    print_json,
    progress,
    run_to_refit,
)
from callbacks.cli.reports import check_place, output_format
from layouts.reports.recipe import command_line
from layouts.terminal.console import print_blocks, print_message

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


def what_ifs(
    file: Annotated[Path, typer.Argument(metavar="LIST.toml", help="A base and its what-ifs.")],
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .html, .docx or .xlsx file. May be repeated."
        ),
    ] = None,
    unit: Unit = None,
    pounds: Annotated[bool, typer.Option("--pounds", help="Tables in million lb.")] = False,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Fit a list of what-ifs, and make the tables and figures that compare them."""
    kinds = {output: output_format(output) for output in outputs or ()}
    for output in kinds:
        check_place(output, [str(file)])
    listed = read_what_if_list(file, unit)
    with progress("Fits", no_cache) as batch:
        result = listed.fitted(batch)
    exit_if_failed(result.base.run, as_json)
    shown_in = "million lb" if pounds else "t"
    if kinds:
        from layouts.reports.what_ifs import what_ifs_bytes

        words = ["what-ifs", file.as_posix(), *(["--unit", unit] if unit else [])]
        if pounds:
            words.append("--pounds")
        for output, kind in kinds.items():
            command = command_line([*words, "-o", f"repeated.{kind}"])
            write_atomically(output, what_ifs_bytes(result, kind, shown_in, command))
            print_message(f"Wrote {output}")
    if as_json:
        lines = {each.name: [*map(vars, result.changed(each).lines)] for each in result.what_ifs}
        print_json(about(result.base.run) | {"table": result.table, "lines": lines})
    else:
        from layouts.terminal.what_ifs import comparison_sheet

        print_blocks(comparison_sheet(result, shown_in))
    if any(each.run.failed for each in result.what_ifs):
        raise typer.Exit(1)
