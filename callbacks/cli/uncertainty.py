"""Commands that ask how well the estimates and the OFL are known."""

from typing import Annotated

import typer

import assess
from assess.diagnostics import ofl_variance as variance
from assess.diagnostics.chains import autocorrelation, check_traced, trace
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP
from assess.diagnostics.profile import USUAL_POINTS
from assess.fitting.job_state import DRAWS_PER_REFIT, refit_seconds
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
    if_available,
    print_json,
    progress,
    run_to_refit,
)
from layouts.terminal.console import print_blocks


def profile(
    source: Source,
    parameter: Annotated[
        str, typer.Option(help="ofl, mmb, b_msy, status, or one that `parameters` lists.")
    ] = "natural_mortality",
    lower: Annotated[float | None, typer.Option(help="The first value.")] = None,
    upper: Annotated[float | None, typer.Option(help="The last value.")] = None,
    points: Annotated[int, typer.Option(help="How many values.")] = USUAL_POINTS,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The likelihood profile of a parameter, the OFL, MMB, B_MSY or status, by component."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.profile(run, parameter, lower, upper, points, batch=batch)
    if as_json:
        keys = ("summary", "parameter", "estimate", "minimum", "interval", "table", "components")
        print_json(about(run) | attributes(result, *keys))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.profile(run, result))


def ofl_variance(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Divide the OFL's variance among the data sources, penalties and priors."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    with progress("Variance", no_cache) as batch:
        result = variance.ofl_variance(run, batch)
    if as_json:
        print_json(about(run) | attributes(result, "summary", "ofl", "cv", "table", "if_known"))
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.ofl_variance(result))


def mcmc(
    source: Source,
    chains: Annotated[int, typer.Option(help="How many chains.")] = USUAL_CHAINS,
    draws: Annotated[int, typer.Option(help="Kept from each chain.")] = USUAL_DRAWS,
    warmup: Annotated[int, typer.Option(help="Draws that tune each chain.")] = USUAL_WARMUP,
    seed: Seed = 1,
    parameter: Annotated[
        str, typer.Option(help="Whose chains and autocorrelation to give.")
    ] = "ofl",
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Sample the posterior, and give the OFL's distribution and the risk of being overfished."""
    run = run_to_refit(read_request(source, sets, data, unit, no_cache, series), as_json)
    check_traced(run, parameter)
    chain_seconds = refit_seconds(run) * (draws + warmup) / DRAWS_PER_REFIT
    with progress("Chains", no_cache, chain_seconds) as batch:
        result = assess.mcmc(run, chains, draws, warmup, seed, batch=batch)
    ofl = if_available(lambda: assess.ofl_distribution(run, result.draws))
    below_msst = if_available(lambda: assess.probability_below_msst(run, result.draws))
    lagged = if_available(lambda: autocorrelation(result, parameter))
    if as_json:
        keys = ("summary", "trusted", "max_r_hat", "min_ess", "divergences", "table", "mmb")
        risks = {
            "max_abc": ofl.max_abc if ofl else None,
            "abc_risk": ofl.abc_risk if ofl else None,
            "ofl_quantiles": ofl.quantiles if ofl else None,
            "below_msst": below_msst,
        }
        draws_of = {
            "trace": if_available(lambda: trace(result, parameter)),
            "autocorrelation": lagged,
        }
        print_json({**about(run), **attributes(result, *keys), **risks, **draws_of})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.mcmc(run, result, ofl, below_msst, parameter, lagged))
    if not result.finished:
        raise typer.Exit(1)
