"""Commands that ask whether a fit has one minimum, and has reached it."""

from typing import Annotated

import typer

import assess
from assess.diagnostics import staged_freeing as freeing
from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD, Jitter
from assess.scenarios.sources import run_for
from callbacks.cli.arguments import (
    AsJson,
    Data,
    NoCache,
    Seed,
    Series,
    Sets,
    Source,
    Unit,
    read_request,
)
from callbacks.cli.common import (
    about,
    attributes,
    print_json,
    progress,
    run_to_refit,
)
from layouts.terminal.console import print_blocks


def jitter(
    source: Source,
    runs: Annotated[int, typer.Option(help="How many restarts.")] = USUAL_RUNS,
    sd: Annotated[float, typer.Option(help="Of the perturbations.")] = USUAL_SD,
    seed: Seed = 1,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Compare the analyst's restarts below a Gmacs folder, or else refit from perturbed starts."""
    request = read_request(source, sets, data, unit, no_cache, series)
    result: Jitter | None = None
    if (folder := request.gmacs_path) and not request.has_changes:
        result = assess.analyst_restarts(folder, unit)
    if result is None:
        run = run_to_refit(request, as_json)
        with progress("Runs", no_cache) as batch:
            result = assess.jitter(run, runs, sd, seed, batch=batch)
    if as_json:
        keys = ("summary", "share_at_best", "better", "table", "clouds", "bands", "parameters")
        print_json(about(result.run) | attributes(result, *keys))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.jitter(result))


def staged_freeing(
    source: Source,
    order: Annotated[
        str, typer.Option(help="Groups or parameters to free first, as growth,selectivity.")
    ] = "",
    restarts: Annotated[int, typer.Option(help="Of each step.")] = freeing.USUAL_RESTARTS,
    sd: Annotated[float, typer.Option(help="Of the perturbations.")] = USUAL_SD,
    seed: Seed = 1,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Free a group of parameters at a time, and say where the fit first goes wrong."""
    run = run_for(read_request(source, sets, data, unit, no_cache, series), needs_model=True)
    with progress("Fits", no_cache) as batch:
        result = freeing.staged_freeing(run, order, restarts, sd, seed, batch=batch)
    if as_json:
        first = {"first_trouble": result.first_trouble.number if result.first_trouble else None}
        print_json(about(run) | first | attributes(result, "summary", "first_failures", "table"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.staged_freeing(result))
