"""Commands that list, fit and open."""

from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.controls import value_text
from assess.library import Library
from callbacks.commands.common import (
    AsJson,
    Data,
    NoCache,
    Sets,
    Source,
    exit_if_failed,
    fitted,
    print_json,
)
from layouts.blocks import Notice, Table, table_of
from layouts.console import print_blocks
from layouts.run_sheet import run_sheet


def list_scenarios(as_json: AsJson = False) -> None:
    """List the scenarios that can be fitted."""
    entries = [entry for entry in Library().entries().values() if entry.is_fitted]
    if as_json:
        rows = [{"id": e.key, "stock": e.stock, "description": e.description} for e in entries]
        return print_json({"scenarios": rows})
    width = max(len(entry.key) for entry in entries)
    for stock in dict.fromkeys(entry.stock for entry in entries):
        print(stock)
        for entry in entries:
            name = "" if entry.kind == "bundled" else f"{entry.name}: "
            if entry.stock == stock:
                print(f"  {entry.key:{width}}  {name}{entry.description}")
    return None


def list_settings(source: Source, as_json: AsJson = False) -> None:
    """List a scenario's settings, with their values and ranges."""
    scenario = assess.make_scenario(source)
    rows = [
        {
            "key": control.key,
            "value": control.value if as_json else value_text(control.value),
            "allowed": control.allowed,
            "help": f"{control.label}{f' ({control.unit})' * bool(control.unit)}. {control.help}",
        }
        for control in scenario.controls()
    ]
    if as_json:
        print_json({"settings": rows, "parameters": scenario.problem.names})
    else:
        blocks = scenario.problem.parameters
        names = ", ".join(
            n for block in blocks for n in block.names[: 3 if len(block.names) < 4 else 1]
        )
        hint = Notice(f"fix.NAME=VALUE holds a parameter, such as: {names}.")
        print_blocks([Table(scenario.name, "", table_of(rows)), hint])


def fit(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Fit a scenario, and print its reference points in tonnes."""
    run = fitted(source, sets, data, no_cache)
    if as_json:
        print_json(assess.summary(run))
    elif not run.failed:
        print_blocks(run_sheet(run))
    exit_if_failed(run)


def open_run(
    path: Annotated[
        Path, typer.Argument(metavar="GMACS_OUTPUT", help="Gmacsall.out or its folder.")
    ],
    unit: Annotated[str | None, typer.Option(help="What its biomass is in, if you know.")] = None,
    as_json: AsJson = False,
) -> None:
    """Read a Gmacs run, and print its own numbers."""
    run = assess.open_gmacs(path, unit)
    if as_json:
        print_json(assess.summary(run))
    else:
        print_blocks(run_sheet(run))


def export_data(
    assessment: Annotated[str, typer.Argument(help="Such as smbkc-2012.")],
    path: Annotated[Path, typer.Argument(help="A folder for CSV files, or an .xlsx file.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace edited files.")] = False,
) -> None:
    """Write an assessment's tables, to edit and load back with --data."""
    for written in assess.export_data(assessment, path, overwrite=overwrite):
        print(written)
