"""A command for each diagnostic."""

from typing import Annotated, Any

import typer

import assess
from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP
from assess.diagnostics.profile import USUAL_POINTS
from assess.diagnostics.retrospective import USUAL_PEELS
from assess.diagnostics.reweighting import USUAL_ROUNDS, USUAL_TOLERANCE
from assess.diagnostics.selftest import USUAL_REPLICATES
from assess.diagnostics.summaries import retrospective_summary
from assess.results.run import Run
from callbacks.cli.common import (
    AsJson,
    Data,
    NoCache,
    Save,
    Seed,
    Sets,
    Source,
    attributes,
    converged,
    if_available,
    print_json,
    print_page,
    progress,
    save_what_if,
)
from layouts.terminal.run_sheet import plain_tables, posterior_risks

Peels = Annotated[int, typer.Option(help="Years to take off; fewer if the model needs them.")]
Count = Annotated[int, typer.Option(help="How many.")]


def retro(
    source: Source, peels: Peels = USUAL_PEELS, sets: Sets = None, data: Data = None,
    no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit without the last years of data, and give Mohn's rho."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Peels", no_cache) as batch:
        result = assess.retrospective(run, peels, batch=batch)
    if as_json:
        print_json(retrospective_summary(result))
    else:
        print_page(
            run,
            lambda pages, page, item: pages.retrospective.retrospective_blocks(
                page, {item: result}, "mmb"
            ),
        )
    if not result.converged_peels:
        raise typer.Exit(1)


def residuals(
    source: Source,
    every: Annotated[bool, typer.Option("--all", help="Every observation too.")] = False,
    sets: Sets = None, data: Data = None, no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """SDNR, MAR, RMSE, runs tests, mean sizes, and Pearson and one-step-ahead residuals."""
    run = converged(source, sets, data, no_cache, as_json)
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
        print_json(attributes(run, None) | summaries | tables)
    else:
        print_page(
            run,
            lambda pages, _, item: [
                pages.surveys.index_table([item]),
                pages.compositions.statistics_table([item]),
                *plain_tables(tables if every else {}),
            ],
        )


def scorecard(
    source: Source,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the checks that refit.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Convergence, SDNR, runs test, rho, MASE and jitter."""
    run, results = converged(source, sets, data, no_cache, as_json), {}
    for check in (
        () if quick or not run.scenario else (assess.retrospective, assess.hindcast, assess.jitter)
    ):
        try:
            with progress(check.__name__.capitalize(), no_cache) as batch:
                results[check.__name__] = check(run, batch=batch)
        except assess.Unavailable as reason:
            typer.echo(reason, err=True)
    card = assess.scorecard(run, **results)  # type: ignore[arg-type]
    if as_json:
        print_json(attributes(run, None) | {"checks": card})
    else:
        print_page(
            run, lambda pages, page, item: [pages.scorecard.scorecard_table(page, [item], [card])]
        )


def _report(run: Run, result: Any, as_json: bool, page: str, blocks: str, *keys: str) -> None:
    """The named attributes of `result` as JSON, or the tables of the dashboard's page."""
    if as_json:
        print_json(attributes(run, result, "summary", *keys))
    else:
        print_page(run, lambda pages, *about: getattr(getattr(pages, page), blocks)(*about, result))


def influence(
    source: Source,
    with_sizes: Annotated[
        bool, typer.Option("--with-sizes", help="A year's sizes go too.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Rank the survey years and data sources by what leaving each out does to the OFL."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.influence(run, with_sizes, batch=batch)
    _report(run, result, as_json, "sensitivity", "influence_blocks", "table")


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
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Tune the weights of the compositions."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Rounds", no_cache) as batch:
        result = assess.reweighting(run, method, rounds, tolerance, batch=batch)
    save_what_if(result.final, save, result.summary)
    _report(run, result, as_json, "sensitivity", "reweighting_blocks", "settled", "changes", "path")


def profile(
    source: Source,
    parameter: Annotated[str, typer.Option(help="`settings` names them.")] = "natural_mortality",
    lower: Annotated[float | None, typer.Option(help="The first value.")] = None,
    upper: Annotated[float | None, typer.Option(help="The last value.")] = None,
    points: Count = USUAL_POINTS,
    sets: Sets = None, data: Data = None, no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """The likelihood profile of a parameter, by component."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.profile(run, parameter, lower, upper, points, batch=batch)
    _report(
        run,
        result,
        as_json,
        "sensitivity",
        "profile_blocks",
        "minimum",
        "interval",
        "table",
        "components",
    )


def jitter(
    source: Source, runs: Count = USUAL_RUNS,
    sd: Annotated[float, typer.Option(help="Of the perturbations.")] = USUAL_SD,
    seed: Seed = 1, sets: Sets = None, data: Data = None, no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit from perturbed starting values."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Runs", no_cache) as batch:
        result = assess.jitter(run, runs, sd, seed, batch=batch)
    _report(
        run, result, as_json, "reliability", "jitter_blocks", "share_at_best", "better", "table"
    )


def hindcast(
    source: Source, peels: Peels = USUAL_PEELS, sets: Sets = None, data: Data = None,
    no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Predict the last surveys from fits that have not seen them, and give MASE."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.hindcast(run, peels, batch=batch)
    _report(run, result, as_json, "reliability", "hindcast_blocks", "scores", "table")


def selftest(
    source: Source, replicates: Count = USUAL_REPLICATES, seed: Seed = 1, sets: Sets = None,
    data: Data = None, no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit data simulated from the fit."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Data sets", no_cache) as batch:
        result = assess.selftest(run, replicates, seed, batch=batch)
    _report(
        run, result, as_json, "reliability", "selftest_blocks", "reference_points", "mmb", "table"
    )


def mcmc(
    source: Source, chains: Count = USUAL_CHAINS, draws: Count = USUAL_DRAWS,
    warmup: Count = USUAL_WARMUP, seed: Seed = 1, sets: Sets = None, data: Data = None,
    no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Sample the posterior, and give the OFL's distribution and the risk of being overfished."""
    run = converged(source, sets, data, no_cache, as_json)
    with progress("Chains", no_cache) as batch:
        result = assess.mcmc(run, chains, draws, warmup, seed, batch=batch)
    ofl = if_available(lambda: assess.ofl_distribution(run, result.draws))
    below = if_available(lambda: assess.probability_below_msst(run, result.draws))
    if as_json:
        keys = ("summary", "trusted", "max_r_hat", "min_ess", "divergences", "table", "mmb")
        risks = {name: getattr(ofl, name, None) for name in ("max_abc", "abc_risk")}
        risks |= {"ofl_quantiles": ofl and ofl.quantiles, "below_msst": below}
        print_json(attributes(run, result, *keys) | risks)
    else:
        print_page(
            run,
            lambda pages, *about: [
                *pages.reliability.mcmc_blocks(*about, result),
                *posterior_risks(run, ofl, below),
            ],
        )
    if not result.finished:
        raise typer.Exit(1)
