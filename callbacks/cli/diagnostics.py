"""Commands that ask how well a model fits and predicts, and what drives it."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

import assess
from assess.diagnostics.retrospective import USUAL_PEELS
from assess.diagnostics.reweighting import USUAL_ROUNDS, USUAL_TOLERANCE
from assess.diagnostics.selftest import USUAL_REPLICATES
from assess.diagnostics.summaries import retrospective_summary
from assess.fitting.batch import Batch
from callbacks.cli.arguments import (
    AsJson,
    Data,
    NoCache,
    Save,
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
    run_to_show,
    save_what_if,
)
from layouts.terminal.console import print_blocks, print_message

Count = Annotated[int, typer.Option(help="How many.")]
PEELS_HELP = "Years to take off; fewer if the model needs them."
Result = TypeVar("Result")


def retro(
    source: Source,
    peels: Annotated[int | None, typer.Option(help=f"{PEELS_HELP} Usually {USUAL_PEELS}.")] = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Give Mohn's rho, from the analyst's peels below a Gmacs folder or else from refits."""
    request = read_request(source, sets, data, unit, no_cache, series)
    result = None
    if (folder := request.gmacs_path) and not request.has_changes:
        result = assess.analyst_peels(folder, peels, unit)
    if result is None:
        run = run_to_refit(request, as_json)
        with progress("Peels", no_cache) as batch:
            result = assess.retrospective(run, peels, batch=batch)
    if as_json:
        print_json(retrospective_summary(result))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.retrospective(result))
    if not result.converged_peels:
        raise typer.Exit(1)


def residuals(
    source: Source,
    every: Annotated[bool, typer.Option("--all", help="Every observation too.")] = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """SDNR, MAR, RMSE, runs tests, mean sizes, and Pearson and one-step-ahead residuals."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    tables = {
        "index_fits": run.index_fits,
        "catch_fits": run.catch_fits,
        "mean_sizes": assess.mean_sizes(run),
        "sample_sizes": assess.sample_sizes(run),
        "composition_residuals": assess.composition_residuals(run),
    }
    if as_json:
        summaries = {
            "indices": assess.index_statistics(run),
            "compositions": assess.composition_statistics(run),
        }
        print_json({**about(run), **summaries, **tables})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.residuals(run, tables if every else {}))


def scorecard(
    source: Source,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the checks that refit.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Convergence, SDNR, runs test, rho, MASE and jitter."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)

    def attempt(title: str, check: Callable[[Batch], Result]) -> Result | None:
        if quick or run.scenario is None:
            return None
        try:
            with progress(title, no_cache) as batch:
                return check(batch)
        except assess.Unavailable as reason:
            print_message(str(reason))
            return None

    checks = assess.scorecard(
        run,
        retrospective=attempt(
            "Retrospective", lambda batch: assess.retrospective(run, batch=batch)
        ),
        hindcast=attempt("Hindcast", lambda batch: assess.hindcast(run, batch=batch)),
        jitter=attempt("Jitter", lambda batch: assess.jitter(run, batch=batch)),
    )
    if as_json:
        print_json(about(run) | {"checks": checks})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.scorecard(run, checks))


def influence(
    source: Source,
    with_sizes: Annotated[
        bool, typer.Option("--with-sizes", help="A year's sizes go too.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Rank the survey years and data sources by what leaving each out does to the OFL."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.influence(run, with_sizes, batch=batch)
    if as_json:
        print_json(about(run) | attributes(result, "summary", "table"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.influence(run, result))


def reweight(
    source: Source,
    method: Annotated[str, typer.Option(help="francis or mcallister_ianelli.")] = "francis",
    rounds: Count = USUAL_ROUNDS,
    tolerance: Annotated[
        float, typer.Option(help="Stop at multipliers this near 1.")
    ] = USUAL_TOLERANCE,
    save: Save = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Tune the weights of the compositions."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Rounds", no_cache) as batch:
        result = assess.reweighting(run, method, rounds, tolerance, batch=batch)
    save_what_if(result.final, save, result.summary)
    if as_json:
        print_json(about(run) | attributes(result, "summary", "settled", "changes", "path"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.reweighting(run, result))


def hindcast(
    source: Source,
    peels: Annotated[int, typer.Option(help=PEELS_HELP)] = USUAL_PEELS,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Predict the last surveys from fits that have not seen them, and give MASE."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.hindcast(run, peels, batch=batch)
    if as_json:
        print_json(about(run) | attributes(result, "summary", "scores", "table"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.hindcast(run, result))


def selftest(
    source: Source,
    replicates: Count = USUAL_REPLICATES,
    seed: Seed = 1,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Refit data simulated from the fit."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Data sets", no_cache) as batch:
        result = assess.selftest(run, replicates, seed, batch=batch)
    if as_json:
        print_json(about(run) | attributes(result, "summary", "reference_points", "mmb", "table"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.selftest(run, result))
