"""Commands that list, fit and open."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.data.errors import unknown_choice
from assess.harvest.forward.settings import ProjectionSettings
from assess.harvest.rebuilding import RebuildingSettings
from assess.harvest.strategy import HarvestStrategy
from assess.modelling.scenario import parameter_summary
from assess.results.run import Run
from assess.scenarios.exports import write_gmacs_folder
from assess.scenarios.library import Library
from assess.scenarios.sources import fit_for, scenario_for
from callbacks.cli.arguments import (
    AsJson,
    Data,
    NoCache,
    Save,
    Series,
    Sets,
    Source,
    Unit,
    read_request,
)
from callbacks.cli.common import (
    attributes,
    exit_if_failed,
    print_json,
    save_what_if,
)
from layouts.components.blocks import Block, Notice
from layouts.terminal.console import print_blocks, print_message, printable
from layouts.terminal.run_sheet import run_sheet, scenario_list, settings_table

RULES = {"strategy": HarvestStrategy, "rebuild": RebuildingSettings, "project": ProjectionSettings}


def list_scenarios(
    every: Annotated[bool, typer.Option("--all", help="Published and imported runs too.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the scenarios that can be fitted, and any saved work that cannot be read."""
    library = Library()
    entries = [entry for entry in library.with_refits() if every or entry.is_fitted]
    if as_json:
        rows = [
            {"id": entry.key} | attributes(entry, "kind", "stock", "description")
            for entry in entries
        ]
        print_json({"scenarios": rows, "warnings": library.problems()})
    else:
        print(printable(scenario_list(entries, library.problems())))


def list_settings(
    source: Source,
    of: Annotated[str, typer.Option(help="Whose: fit, strategy, rebuild or project.")] = "fit",
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    as_json: AsJson = False,
) -> None:
    """List a scenario's settings, with their values and ranges."""
    if of not in ("fit", *RULES):
        raise unknown_choice("value of --of", of, ("fit", *RULES))
    scenario = scenario_for(read_request(source, sets, data, unit, False, series))
    controls = scenario.controls() if of == "fit" else RULES[of]().controls(assess.fit(scenario))
    units = {columns.source: columns.unit_in(scenario.dataset) for columns in scenario.series}
    if as_json:
        names = ("key", "value", "when_blank", "allowed", "label", "unit", "help", "refit")
        rows = [attributes(control, *names) for control in controls]
        print_json({"settings": rows, "parameters": scenario.problem.names, "series": units})
        return
    blocks: list[Block] = [settings_table(scenario.name, controls)]
    if of == "fit":
        parameters = ", ".join(parameter_summary(scenario.problem))
        blocks.append(Notice(f"fix.NAME=VALUE holds a parameter: {parameters}."))
        listed = [f"{source}, in {unit}" if unit else source for source, unit in units.items()]
        blocks.append(Notice("--series SOURCE=FILE replaces one of:", items=listed))
    print_blocks(blocks)


def fit(
    source: Source,
    save: Save = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="par|control|FILE", help="Where the fit of a Gmacs run starts."),
    ] = None,
    evaluate: Annotated[
        bool, typer.Option("--evaluate", help="Report at the start, without fitting.")
    ] = False,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Fit a scenario or a Gmacs run folder, and print its reference points in tonnes."""
    request = read_request(source, sets, data, unit, no_cache, series)
    run = exit_if_failed(fit_for(replace(request, start=start, evaluate=evaluate)), as_json)
    save_what_if(run, save)
    _print_run(run, as_json)


def open_run(
    path: Annotated[
        Path, typer.Argument(metavar="GMACS_OUTPUT", help="Gmacsall.out or its folder.")
    ],
    unit: Unit = None,
    as_json: AsJson = False,
) -> None:
    """Read a Gmacs run, and print its own numbers."""
    _print_run(assess.open_gmacs(path, unit), as_json)


def _print_run(run: Run, as_json: bool) -> None:
    if as_json:
        print_json(assess.summary(run))
    else:
        print_blocks(run_sheet(run))


def export_data(
    assessment: Annotated[str, typer.Argument(help="Such as smbkc-2012.")],
    path: Annotated[Path, typer.Argument(help="A folder for CSV files, or an .xlsx file.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace edited files.")] = False,
    unit: Unit = None,
) -> None:
    """Write an assessment's tables, to edit and load back with --data."""
    for written in assess.export_data(assessment, path, overwrite=overwrite, unit=unit):
        print(printable(str(written)))


def export_gmacs(
    source: Source,
    folder: Annotated[Path, typer.Argument(help="A folder, or a .zip file.")],
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace other files.")] = False,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Write a what-if of a Gmacs run as Gmacs's input files, with its optimum as gmacs.pin."""
    request = read_request(source, sets, data, unit, no_cache, series)
    export = write_gmacs_folder(request, folder, overwrite=overwrite)
    if as_json:
        written = {"folder": str(folder), "files": list(export.files)}
        print_json(written | attributes(export, "objective", "ofl", "warnings"))
        return
    print(printable(f"Wrote {folder}: {', '.join(export.files)}."))
    for warning in export.warnings:
        print_message(f"Warning: {warning}")
