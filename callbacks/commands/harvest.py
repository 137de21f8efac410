"""Commands for setting a catch."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import assess
from assess.controls import field_controls
from assess.errors import Unavailable, unknown_choice
from assess.harvest import risk
from assess.harvest.rebuilding import RebuildingSettings, published_rebuilding
from assess.harvest.strategy import HarvestStrategy
from assess.harvest.tier5 import USUAL_BUFFER
from assess.run import Run
from callbacks.commands.common import (
    AsJson,
    Data,
    Sets,
    Source,
    attributes,
    converged,
    exit_if_failed,
    print_json,
    print_page,
    progress,
    read_settings,
)


def harvest(
    source: Source,
    tier5_years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Of the mean catch.")
    ] = None,
    tier5_buffer: Annotated[float, typer.Option(help="Tier 5's ABC buffer.")] = USUAL_BUFFER,
    sets: Sets = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """The OFL's distribution, the risk of being overfished, Tiers 3 to 5, and catch options."""
    run = converged(source, sets, data)
    average = _if_available(lambda: vars(assess.tier5(run, tier5_years, tier5_buffer)))
    if not as_json:
        years = dict(zip(("tier5.from", "tier5.to"), map(str, tier5_years or ()), strict=False))
        options = years | {"tier5.buffer": str(tier5_buffer)}
        print_page(
            run,
            lambda pages, page, _: pages.harvest.risk_page(page) + pages.harvest.options_page(page),
            **options,
        )
        return
    parts: dict[str, Callable[[], Any]] = {
        "ofl_quantiles": lambda: risk.ofl_distribution(run).quantiles,
        "below_msst": lambda: risk.probability_below_msst(run),
        "catch_options": lambda: risk.catch_options(run),
        "phase_path": lambda: risk.phase_path(run),
        "dynamic_b0": lambda: risk.depletion(run),
    }
    found = {name: _if_available(part) for name, part in parts.items()}
    print_json(assess.summary(run) | found | {"tier5": average})


def _if_available(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except Unavailable:
        return None


def _fit_and_rule(source: str, sets: Any, data: Any, kind: type) -> tuple[Run, dict[str, str]]:
    """A key that the rule has is the rule's; the others change the fit."""
    settings, own = read_settings(sets), field_controls(kind)
    of_fit = field_controls(type(assess.make_scenario(source, data=data).settings))
    for key in settings:
        if key not in own and key.partition(".")[0] not in of_fit:
            raise unknown_choice("setting", key, dict.fromkeys([*own, *of_fit]))
    run = assess.fit(source, {k: v for k, v in settings.items() if k not in own}, data=data)
    return exit_if_failed(run), {key: value for key, value in settings.items() if key in own}


def strategy(source: Source, sets: Sets = None, data: Data = None, as_json: AsJson = False) -> None:
    """Apply the state's harvest strategy of 2000 to each year of a fit."""
    run, rule = _fit_and_rule(source, sets, data, HarvestStrategy)
    history = assess.apply_strategy(run, rule)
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
    as_json: AsJson = False,
) -> None:
    """Simulate rebuilding under four harvest options."""
    run, settings = _fit_and_rule(source, sets, data, RebuildingSettings)
    with progress("Simulations") as batch:
        result: Any = (published_rebuilding if table else assess.rebuild)(
            run, settings=settings, batch=batch
        )
    if as_json:
        print_json({"scenario": run.name} | ({"rows": result} if table else result.as_json()))
    elif table:
        print_page(run, lambda pages, *_: [pages.rebuilding.published_table(result)])
    else:
        print_page(run, lambda pages, *about: pages.rebuilding.rebuilding_blocks(*about, result))
