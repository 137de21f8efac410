"""Commands that set a run beside other runs or its report, and that show its parameters."""

from typing import Annotated, Any

import typer

import assess
from assess.data.errors import InputError, unknown_choice
from assess.diagnostics.comparison import HIGH_CORRELATION
from assess.diagnostics.waterfall import QUANTITIES
from assess.results.run import Run
from callbacks.cli.common import (
    AsJson,
    Data,
    NoCache,
    Seed,
    Sets,
    Source,
    attributes,
    converged,
    if_available,
    print_json,
    print_page,
    progress,
)
from layouts.terminal.run_sheet import effect_table, plain_tables

To = Annotated[str | None, typer.Argument(help="Another scenario; SCENARIO itself if left out.")]


def _pair(source: str, to: str | None, sets: Any, data: Any, *options: bool) -> tuple[Run, Run]:
    if not (to or sets or data):
        raise InputError("Name a second scenario, or change this one with --set or --data.")
    return converged(source, None, None, *options), converged(to or source, sets, data, *options)


def _about_second(run: Run) -> dict[str, Any]:
    return {"to": run.name, "to_warnings": run.warnings}


def compare(
    source: Source, to: To = None, sets: Sets = None, data: Data = None,
    no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """What changes from SCENARIO to TO. --set and --data change the second."""
    before, after = runs = _pair(source, to, sets, data, no_cache, as_json)
    effect, verdict = assess.effect(before, after), assess.comparability(before, after)
    if as_json:
        sides = {0: "before", 1: "after"}
        print_json(
            attributes(before, verdict, "comparable", "differences", "delta_objective", "delta_aic")
            | {
                **_about_second(after),
                "effect": effect,
                "settings": assess.setting_differences(runs).rename(columns=sides),
                "likelihood": assess.likelihood_table(runs).rename(columns=sides),
            }
        )
    else:
        print_page(
            before,
            lambda pages, page, item: [
                effect_table(before, after, effect),
                *pages.compare.settings_and_likelihood(page),
            ],
            after,
        )


def waterfall(
    source: Source, to: To = None,
    quantity: Annotated[str, typer.Option(help="ofl, b_msy or projected_mmb.")] = "ofl",
    seed: Seed = 1, sets: Sets = None, data: Data = None, no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """Share out the change in the OFL from SCENARIO to TO. --set and --data change the second."""
    if quantity not in QUANTITIES:
        raise unknown_choice("quantity", quantity, QUANTITIES)
    before, after = _pair(source, to, sets, data, no_cache, as_json)
    with progress("Refits", no_cache) as batch:
        result = assess.waterfall(before, after, batch=batch, seed=seed)
    if as_json:
        shares = {
            name: dict(zip(("before", "after"), result.ends(name), strict=True))
            | {"shares": result.shares(name)}
            for name in QUANTITIES
        }
        print_json(attributes(before, result, "summary", "exact") | _about_second(after) | shares)
    else:
        print_page(
            before,
            lambda pages, page, item: [
                effect_table(before, after, assess.effect(before, after)),
                *pages.compare.waterfall_blocks(page, item, page.shown[1], result, quantity),
            ],
            after,
        )
    if not result.orders_used:
        raise typer.Exit(1)


def parameters(
    source: Source,
    every: Annotated[bool, typer.Option("--all", help="Yearly deviations too.")] = False,
    sets: Sets = None, data: Data = None, no_cache: NoCache = False, as_json: AsJson = False,
) -> None:  # fmt: skip
    """Estimates, standard errors and bounds, and the pairs that are highly correlated."""
    run = converged(source, sets, data, no_cache, as_json)
    pairs = if_available(lambda: assess.high_correlations(run))
    if as_json:
        print_json(attributes(run, run, "parameters", "derived") | {"high_correlations": pairs})
    else:
        named = pairs if pairs is None else pairs[["first", "second", "correlation"]]
        print_page(
            run,
            lambda pages, _, item: [
                pages.compare.parameter_table(item, main=not every),
                *plain_tables(
                    {} if named is None else {f"Correlations beyond ±{HIGH_CORRELATION}": named}
                ),
            ],
        )


def published(source: Source, no_cache: NoCache = False, as_json: AsJson = False) -> None:
    """A bundled scenario's refit beside what its report prints."""
    run = converged(source, None, None, no_cache, as_json)
    if as_json:
        print_json(attributes(run, None) | {"rows": assess.published_comparison(run)})
    else:
        print_page(run, lambda pages, page, _: pages.compare.published(page))
