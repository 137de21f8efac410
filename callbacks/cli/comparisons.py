"""Commands that set a run beside other runs or its report, and that show its parameters."""

from dataclasses import replace
from typing import Annotated

import typer

import assess
from assess.data.errors import InputError, unknown_choice
from assess.diagnostics.waterfall import QUANTITIES
from assess.scenarios.sources import Request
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
    run_to_show,
)
from layouts.terminal.console import print_blocks

To = Annotated[str | None, typer.Argument(help="Another scenario; SCENARIO itself if left out.")]


def _pair(request: Request, to: str | None) -> tuple[Request, Request]:
    """The first scenario as it stands, and the second with the changes."""
    if not (to or request.has_changes):
        raise InputError("Name a second scenario, or change this one with --set or --data.")
    unchanged = replace(request, settings={}, data=None, series={})
    return unchanged, replace(request, source=to or request.source)


def compare(
    source: Source,
    to: To = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """What changes from SCENARIO to TO. Any changes are made to the second."""
    first, second = _pair(read_request(source, sets, data, unit, no_cache, series), to)
    before, after = runs = run_to_show(first, as_json), run_to_show(second, as_json)
    effect, verdict = assess.effect(before, after), assess.comparability(before, after)
    if as_json:
        sides = {0: "before", 1: "after"}
        content = {
            **about(before),
            **attributes(verdict, "comparable"),
            **vars(verdict),
            "to": after.name,
            "to_warnings": after.warnings,
            "effect": effect,
            "settings": assess.setting_differences(runs).rename(columns=sides),
            "likelihood": assess.likelihood_table(runs).rename(columns=sides),
        }
        print_json(content)
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.compare(before, after, effect))


def waterfall(
    source: Source,
    to: To = None,
    quantity: Annotated[str, typer.Option(help="ofl, b_msy or projected_mmb.")] = "ofl",
    seed: Seed = 1,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Share out the change in the OFL from SCENARIO to TO. Any changes are made to the second."""
    if quantity not in QUANTITIES:
        raise unknown_choice("quantity", quantity, QUANTITIES)
    first, second = _pair(read_request(source, sets, data, unit, no_cache, series), to)
    before, after = run_to_refit(first, as_json), run_to_refit(second, as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.waterfall(before, after, batch=batch, seed=seed)
    if as_json:
        content = about(before) | attributes(result, "summary", "exact")
        content |= {"to": after.name, "to_warnings": after.warnings}
        for name in QUANTITIES:
            start, end = result.ends(name)
            content[name] = {"before": start, "after": end, "shares": result.shares(name)}
        print_json(content)
    else:
        from layouts.terminal import analyses

        effect = assess.effect(before, after)
        print_blocks(analyses.waterfall(before, after, effect, result, quantity))
    if not result.orders_used:
        raise typer.Exit(1)


def parameters(
    source: Source,
    every: Annotated[bool, typer.Option("--all", help="Yearly deviations too.")] = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Estimates, standard errors and bounds, and the pairs that are highly correlated."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    correlations = if_available(lambda: assess.high_correlations(run))
    if as_json:
        tables = attributes(run, "parameters", "derived")
        print_json(about(run) | tables | {"high_correlations": correlations})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.parameters(run, correlations, every=every))


def published(
    source: Source, unit: Unit = None, no_cache: NoCache = False, as_json: AsJson = False
) -> None:
    """A bundled scenario's refit beside what its report prints."""
    run = run_to_show(Request(source, unit=unit, cache=not no_cache), as_json)
    if as_json:
        print_json(about(run) | {"rows": assess.published_comparison(run)})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.published(run))
