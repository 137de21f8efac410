"""A command for each diagnostic."""

import os
from typing import Annotated, Any

import typer

import assess
from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS
from assess.diagnostics.profile import USUAL_POINTS
from assess.diagnostics.retrospective import USUAL_PEELS
from assess.diagnostics.reweighting import USUAL_ROUNDS, USUAL_TOLERANCE
from assess.diagnostics.selftest import USUAL_REPLICATES
from assess.diagnostics.waterfall import QUANTITIES
from assess.run import Run
from assess.summaries import retrospective_summary
from callbacks.commands.common import (
    AsJson,
    Data,
    NoCache,
    Seed,
    Sets,
    Source,
    attributes,
    converged,
    print_json,
    print_page,
    progress,
    shown,
)

Peels = Annotated[int, typer.Option(help="Years to take off; fewer if the model needs them.")]
Count = Annotated[int, typer.Option(help="How many.")]


def retro(
    source: Source, peels: Peels = USUAL_PEELS, sets: Sets = None, data: Data = None,
    no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit without the last years of data, and give Mohn's rho."""
    run = converged(source, sets, data, no_cache)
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


def _fitted_or_opened(source: str, sets: Any, data: Any) -> Run:
    is_output = source.lower().endswith(".out") and os.path.isfile(source)  # noqa: PTH113
    return assess.open_gmacs(source) if is_output else converged(source, sets, data)


def residuals(
    source: Source, sets: Sets = None, data: Data = None, as_json: AsJson = False
) -> None:
    """SDNR, MAR, RMSE, runs tests and reweighting multipliers. Also takes a Gmacsall.out."""
    run = _fitted_or_opened(source, sets, data)
    if as_json:
        tables = {
            "indices": assess.index_statistics(run),
            "compositions": assess.composition_statistics(run),
        }
        print_json({"scenario": run.name} | tables)
    else:
        print_page(
            run,
            lambda pages, _, item: [
                pages.surveys.index_table([item]),
                pages.compositions.statistics_table([item]),
            ],
        )


def scorecard(
    source: Source,
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the checks that refit.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Convergence, SDNR, runs test, rho, MASE and jitter. Also takes a Gmacsall.out."""
    run, results = _fitted_or_opened(source, sets, data), {}
    for check in (
        () if quick or not run.scenario else (assess.retrospective, assess.hindcast, assess.jitter)
    ):
        try:
            with progress(check.__name__.capitalize()) as batch:
                results[check.__name__] = check(run, batch=batch)
        except assess.Unavailable as reason:
            typer.echo(reason, err=True)
    card = assess.scorecard(run, **results)  # type: ignore[arg-type]
    if as_json:
        print_json({"scenario": run.name, "checks": card})
    else:
        print_page(
            run, lambda pages, page, item: [pages.scorecard.scorecard_table(page, [item], [card])]
        )


def waterfall(
    source: Source,
    to: Annotated[str | None, typer.Argument(help="Another scenario of the model.")] = None,
    sets: Sets = None, data: Data = None, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Share out the change in the OFL from SCENARIO to TO. --set and --data change the second."""
    before, after = converged(source, None, None), converged(to or source, sets, data)
    with progress("Refits") as batch:
        result = assess.waterfall(before, after, batch=batch)
    if as_json:
        shares = {
            name: dict(zip(("before", "after"), result.ends(name), strict=True))
            | {"shares": result.shares(name)}
            for name in QUANTITIES
        }
        print_json(attributes(before, result, "summary", "exact") | {"to": after.name} | shares)
    else:
        print_page(
            before,
            lambda pages, page, item: pages.compare.waterfall_blocks(
                page, item, shown(after), result, "ofl"
            ),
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
    as_json: AsJson = False,
) -> None:
    """Rank the survey years and data sources by what leaving each out does to the OFL."""
    run = converged(source, sets, data)
    with progress("Refits") as batch:
        result = assess.influence(run, with_sizes, batch=batch)
    _report(run, result, as_json, "sensitivity", "influence_blocks", "table")


def reweight(
    source: Source,
    method: Annotated[str, typer.Option(help="francis or mcallister_ianelli.")] = "francis",
    rounds: Count = USUAL_ROUNDS,
    tolerance: Annotated[
        float, typer.Option(help="Stop at multipliers this near 1.")
    ] = USUAL_TOLERANCE,
    sets: Sets = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Tune the weights of the compositions."""
    run = converged(source, sets, data)
    with progress("Rounds") as batch:
        result = assess.reweighting(run, method, rounds, tolerance, batch=batch)
    _report(run, result, as_json, "sensitivity", "reweighting_blocks", "settled", "changes", "path")


def profile(
    source: Source,
    parameter: Annotated[str, typer.Option(help="`settings` names them.")] = "natural_mortality",
    lower: Annotated[float | None, typer.Option(help="The first value.")] = None,
    upper: Annotated[float | None, typer.Option(help="The last value.")] = None,
    points: Count = USUAL_POINTS,
    sets: Sets = None, data: Data = None, as_json: AsJson = False,
) -> None:  # fmt: skip
    """The likelihood profile of a parameter, by component."""
    run = converged(source, sets, data)
    with progress("Refits") as batch:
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
    seed: Seed = 1, sets: Sets = None, data: Data = None, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit from perturbed starting values."""
    run = converged(source, sets, data)
    with progress("Runs") as batch:
        result = assess.jitter(run, runs, sd, seed, batch=batch)
    _report(
        run, result, as_json, "reliability", "jitter_blocks", "share_at_best", "better", "table"
    )


def hindcast(
    source: Source, peels: Peels = USUAL_PEELS, sets: Sets = None, data: Data = None,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """Predict the last surveys from fits that have not seen them, and give MASE."""
    run = converged(source, sets, data)
    with progress("Refits") as batch:
        result = assess.hindcast(run, peels, batch=batch)
    _report(run, result, as_json, "reliability", "hindcast_blocks", "scores", "table")


def selftest(
    source: Source, replicates: Count = USUAL_REPLICATES, seed: Seed = 1, sets: Sets = None,
    data: Data = None, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Refit data simulated from the fit."""
    run = converged(source, sets, data)
    with progress("Data sets") as batch:
        result = assess.selftest(run, replicates, seed, batch=batch)
    _report(
        run, result, as_json, "reliability", "selftest_blocks", "reference_points", "mmb", "table"
    )


def mcmc(
    source: Source, chains: Count = USUAL_CHAINS, draws: Count = USUAL_DRAWS, seed: Seed = 1,
    sets: Sets = None, data: Data = None, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Sample the posterior."""
    run = converged(source, sets, data)
    with progress("Chains") as batch:
        result = assess.mcmc(run, chains, draws, seed=seed, batch=batch)
    keys = ("trusted", "max_r_hat", "min_ess", "divergences", "table", "mmb")
    _report(run, result, as_json, "reliability", "mcmc_blocks", *keys)
