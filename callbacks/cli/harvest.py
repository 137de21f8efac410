"""Commands for setting a catch."""

from dataclasses import replace
from typing import Annotated

import typer
from pydantic import BaseModel

import assess
from assess.data.errors import unknown_choice
from assess.harvest import risk
from assess.harvest.rebuilding import RebuildingSettings, published_rebuilding
from assess.harvest.strategy import HarvestStrategy
from assess.harvest.tier5 import USUAL_BUFFER, Tier5
from assess.results.run import Run
from assess.scenarios.sources import Request, fit_for, scenario_for
from assess.settings.controls import field_controls
from callbacks.cli.arguments import (
    AsJson,
    Data,
    NoCache,
    Series,
    Sets,
    Source,
    Unit,
    read_request,
)
from callbacks.cli.common import (
    about,
    attributes,
    exit_if_failed,
    if_available,
    print_json,
    progress,
    run_to_show,
)
from layouts.terminal.console import print_blocks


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
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The OFL's distribution, the risk of being overfished, Tiers 3 to 5, and catch options."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    tier5: Tier5 | None
    if tier5_years:  # Years that were asked for and hold no catch are bad input.
        tier5 = assess.tier5(run, tier5_years, tier5_buffer)
    else:
        tier5 = if_available(lambda: assess.tier5(run, buffer=tier5_buffer))
    history = {
        "phase_path": if_available(lambda: risk.phase_path(run)),
        "dynamic_b0": if_available(lambda: risk.depletion(run)),
    }
    if as_json:
        content = {
            **assess.summary(run),
            "ofl_quantiles": if_available(lambda: risk.ofl_distribution(run).quantiles),
            "below_msst": if_available(lambda: risk.probability_below_msst(run)),
            "catch_options": if_available(lambda: risk.catch_options(run)),
            **history,
            "tier5": tier5.model_dump() if tier5 else None,
        }
        print_json(content)
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.harvest(run, tier5_years, tier5_buffer, history if by_year else {}))


def fit_and_rule(
    rule: type[BaseModel], request: Request, as_json: bool
) -> tuple[Run, dict[str, str]]:
    """Fit with the settings that the rule lacks, and give back those that are the rule's."""
    of_rule = field_controls(rule)
    of_fit = field_controls(type(scenario_for(replace(request, settings={})).settings))
    for key in request.settings:
        if key not in of_rule and key.partition(".")[0] not in of_fit:
            raise unknown_choice("setting", key, dict.fromkeys([*of_rule, *of_fit]))
    changes = {key: value for key, value in request.settings.items() if key not in of_rule}
    run = exit_if_failed(fit_for(replace(request, settings=changes)), as_json)
    return run, {key: str(value) for key, value in request.settings.items() if key in of_rule}


def strategy(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Apply the state's harvest strategy of 2000 to each year of a fit."""
    request = read_request(source, sets, data, unit, no_cache, series)
    run, rule = fit_and_rule(HarvestStrategy, request, as_json)
    history = assess.apply_strategy(run, rule)
    if as_json:
        years = attributes(history, "closed_years", "years")
        print_json(about(run) | years | {"settings": history.strategy.model_dump()})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.strategy(run, rule))


def rebuild(
    source: Source,
    table: Annotated[
        bool, typer.Option("--published", help="Every row of the report's table.")
    ] = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Simulate rebuilding under four harvest options."""
    request = read_request(source, sets, data, unit, no_cache, series)
    run, settings = fit_and_rule(RebuildingSettings, request, as_json)
    if table:
        _rebuild_as_published(run, settings, no_cache, as_json)
        return
    with progress("Simulations", no_cache) as batch:
        result = assess.rebuild(run, settings=settings, batch=batch)
    if as_json:
        print_json({"scenario": run.name, "warnings": run.warnings, **result.as_json()})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.rebuilding(run, result))


def _rebuild_as_published(
    run: Run, settings: dict[str, str], no_cache: bool, as_json: bool
) -> None:
    with progress("Simulations", no_cache) as batch:
        rows = published_rebuilding(run, settings=settings, batch=batch)
    if as_json:
        print_json({"scenario": run.name, "warnings": run.warnings, "rows": rows})
    else:
        from layouts.terminal import analyses

        print_blocks(analyses.published_rebuilding(run, rows))
