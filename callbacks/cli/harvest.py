"""Commands for setting a catch."""

from typing import Annotated, Any

import typer

import assess
from assess.data.errors import unknown_choice
from assess.harvest import risk
from assess.harvest.rebuilding import RebuildingSettings, published_rebuilding
from assess.harvest.strategy import HarvestStrategy
from assess.harvest.tier5 import USUAL_BUFFER
from assess.results.run import Run
from assess.settings.controls import field_controls
from callbacks.cli.common import (
    AsJson,
    Data,
    NoCache,
    Sets,
    Source,
    attributes,
    converged,
    exit_if_failed,
    if_available,
    print_json,
    print_page,
    progress,
    read_settings,
)
from layouts.terminal.run_sheet import plain_tables


def harvest(
    source: Source,
    tier5_years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Of the mean catch.")
    ] = None,
    tier5_buffer: Annotated[float, typer.Option(help="Tier 5's ABC buffer.")] = USUAL_BUFFER,
    by_year: Annotated[
        bool, typer.Option("--all", help="The phase path and dynamic B0 too.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The OFL's distribution, the risk of being overfished, Tiers 3 to 5, and catch options."""
    run = converged(source, sets, data, no_cache, as_json)
    if tier5_years:  # Years that were asked for and hold no catch are bad input.
        average = vars(assess.tier5(run, tier5_years, tier5_buffer))
    else:
        average = if_available(lambda: vars(assess.tier5(run, buffer=tier5_buffer)))
    history = {
        "phase_path": if_available(lambda: risk.phase_path(run)),
        "dynamic_b0": if_available(lambda: risk.depletion(run)),
    }
    if as_json:
        parts = {
            "ofl_quantiles": if_available(lambda: risk.ofl_distribution(run).quantiles),
            "below_msst": if_available(lambda: risk.probability_below_msst(run)),
            "catch_options": if_available(lambda: risk.catch_options(run)),
        }
        print_json(assess.summary(run) | parts | history | {"tier5": average})
        return
    years = dict(zip(("tier5.from", "tier5.to"), map(str, tier5_years or ()), strict=False))
    print_page(
        run,
        lambda pages, page, _: [
            *pages.harvest.risk_page(page),
            *pages.harvest.options_page(page),
            *plain_tables(history if by_year else {}),
        ],
        **years | {"tier5.buffer": str(tier5_buffer)},
    )


def _fit_and_rule(
    kind: type, source: str, sets: Any, data: Any, no_cache: bool
) -> tuple[Run, dict[str, str]]:
    """A key that the rule has is the rule's; the others change the fit."""
    settings, own = read_settings(sets), field_controls(kind)
    of_fit = field_controls(type(assess.make_scenario(source, data=data).settings))
    for key in settings:
        if key not in own and key.partition(".")[0] not in of_fit:
            raise unknown_choice("setting", key, dict.fromkeys([*own, *of_fit]))
    changes = {key: value for key, value in settings.items() if key not in own}
    run = assess.fit(source, changes, data=data, cache=not no_cache)
    return run, {key: value for key, value in settings.items() if key in own}


def strategy(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Apply the state's harvest strategy of 2000 to each year of a fit."""
    run, rule = _fit_and_rule(HarvestStrategy, source, sets, data, no_cache)
    history = assess.apply_strategy(exit_if_failed(run, as_json), rule)
    if as_json:
        print_json(
            attributes(run, history, "closed_years", "years")
            | {"settings": history.strategy.model_dump()}
        )
    else:
        options = {f"rule.{key}": value for key, value in rule.items()}
        print_page(run, lambda pages, page, _: pages.rebuilding.strategy_page(page), **options)


def rebuild(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    table: Annotated[
        bool, typer.Option("--published", help="Every row of the report's table.")
    ] = False,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Simulate rebuilding under four harvest options."""
    run, settings = _fit_and_rule(RebuildingSettings, source, sets, data, no_cache)
    exit_if_failed(run, as_json)
    with progress("Simulations", no_cache) as batch:
        result: Any = (published_rebuilding if table else assess.rebuild)(
            run, settings=settings, batch=batch
        )
    if as_json:
        print_json(
            {"scenario": run.name, "warnings": run.warnings}
            | ({"rows": result} if table else result.as_json())
        )
    elif table:
        print_page(run, lambda pages, *_: [pages.rebuilding.published_table(result)])
    else:
        print_page(run, lambda pages, *about: pages.rebuilding.rebuilding_blocks(*about, result))
