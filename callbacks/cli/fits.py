"""Commands that list, fit and open."""

from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.data.errors import unknown_choice
from assess.harvest.rebuilding import RebuildingSettings
from assess.harvest.strategy import HarvestStrategy
from assess.modelling.scenario import parameter_summary
from assess.scenarios.library import Library
from callbacks.cli.common import (
    AsJson,
    Data,
    NoCache,
    Save,
    Sets,
    Source,
    exit_if_failed,
    fitted,
    print_json,
    read_settings,
    save_what_if,
)
from layouts.components.blocks import Notice
from layouts.terminal.console import print_blocks
from layouts.terminal.run_sheet import run_sheet, settings_table

RULES = {"strategy": HarvestStrategy, "rebuild": RebuildingSettings}


def list_scenarios(
    every: Annotated[bool, typer.Option("--all", help="Published and imported runs too.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the scenarios that can be fitted."""
    entries = [entry for entry in Library().entries().values() if every or entry.is_fitted]
    if as_json:
        rows = [
            {"id": e.key, "kind": e.kind, "stock": e.stock, "description": e.description}
            for e in entries
        ]
        return print_json({"scenarios": rows})
    width = max(len(entry.key) for entry in entries)
    for stock in dict.fromkeys(entry.stock for entry in entries):
        print(stock)
        for entry in entries:
            name = "" if entry.kind in ("bundled", "published") else f"{entry.name}: "
            if entry.stock == stock:
                print(f"  {entry.key:{width}}  {name}{' '.join(entry.description.split())}")
    return None


def list_settings(
    source: Source,
    of: Annotated[str, typer.Option(help="Whose settings: fit, strategy or rebuild.")] = "fit",
    sets: Sets = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """List a scenario's settings, with their values and ranges."""
    if of not in ("fit", *RULES):
        raise unknown_choice("value of --of", of, ("fit", *RULES))
    scenario = assess.make_scenario(source, read_settings(sets), data=data)
    controls = scenario.controls() if of == "fit" else RULES[of]().controls(assess.fit(scenario))
    if as_json:
        names = ("key", "value", "when_blank", "allowed", "label", "unit", "help", "refit")
        rows = [{name: getattr(control, name) for name in names} for control in controls]
        print_json({"settings": rows, "parameters": scenario.problem.names})
    else:
        parameters = ", ".join(parameter_summary(scenario.problem))
        hint = Notice(f"fix.NAME=VALUE holds a parameter: {parameters}.")
        print_blocks([settings_table(scenario.name, controls), *[hint] * (of == "fit")])


def fit(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    save: Save = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Fit a scenario, and print its reference points in tonnes."""
    run = exit_if_failed(fitted(source, sets, data, no_cache), as_json)
    save_what_if(run, save)
    if as_json:
        print_json(assess.summary(run))
    else:
        print_blocks(run_sheet(run))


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
