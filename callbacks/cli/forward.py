"""Commands of the forward model. None of them refits."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP
from assess.diagnostics.posterior_projections import project_posterior
from assess.harvest.forward import areas, projections
from assess.harvest.forward import currencies as other_currencies
from assess.harvest.forward import per_recruit as curves
from assess.harvest.forward.settings import RULE_LABELS, ProjectionSettings
from assess.harvest.forward.tac import state_tac
from assess.results.run import Run
from assess.scenarios.sources import Request
from assess.scenarios.state_strategies import save_strategy, state_strategy
from assess.settings.controls import apply_changes
from callbacks.cli.arguments import (
    AsJson,
    Data,
    NoCache,
    Series,
    Sets,
    Source,
    Unit,
    read_request,
    read_settings,
)
from callbacks.cli.common import about, attributes, print_json, progress, run_to_refit
from callbacks.cli.harvest import fit_and_rule
from callbacks.cli.report_options import by_source
from layouts.terminal.console import print_blocks, print_message

_LIST_OPTIONS = ("--f", "--catch", "--rule", "--maturity-size", "--ratio")
_LIST_ITEM = re.compile(rf"-?[\d.,]+(e-?\d+)?|{'|'.join(RULE_LABELS)}")


def _several(*names: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(*names, metavar=f"{metavar}...", help=help)


Sizes = Annotated[
    list[str] | None,
    _several("--maturity-size", metavar="MM", help="Also count only the males from this size."),
]
Ratios = Annotated[
    list[str] | None, _several("--ratio", metavar="X", help="Another spawning ratio, as 0.65.")
]
Strategy = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE.toml", help="The state strategy, if not the stock's own."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--change", metavar="KEY=VALUE", help="Change a number of the state strategy."),
]
Evaluate = Annotated[
    bool, typer.Option("--evaluate", help="Take a Gmacs run at the analyst's par, without a fit.")
]


def spread_lists(arguments: list[str]) -> list[str]:
    """Repeat an option before each of its values, so that `--f 0 0.4` is `--f 0 --f 0.4`."""
    spread: list[str] = []
    for argument in arguments:
        if len(spread) > 1 and spread[-2] in _LIST_OPTIONS and _LIST_ITEM.fullmatch(argument):
            spread.append(spread[-2])
        spread.append(argument)
    return spread


def _joined(values: list[str] | None) -> str:
    return ",".join(values or ())


def project(
    source: Source,
    f: Annotated[
        list[str] | None, _several("--f", metavar="F", help="Constant directed F.")
    ] = None,
    catch: Annotated[list[str] | None, _several(metavar="TONNES", help="Constant catch.")] = None,
    rule: Annotated[list[str] | None, _several(metavar="RULE", help="ofl, abc or state.")] = None,
    years: Annotated[int | None, typer.Option(help="How many, from that of the OFL. 10.")] = None,
    mcmc: Annotated[bool, typer.Option("--mcmc", help="Start from MCMC draws.")] = False,
    chains: Annotated[int, typer.Option(help="Of the MCMC.")] = USUAL_CHAINS,
    draws: Annotated[int, typer.Option(help="Of each chain of the MCMC.")] = USUAL_DRAWS,
    warmup: Annotated[int, typer.Option(help="Of each chain of the MCMC.")] = USUAL_WARMUP,
    strategy: Strategy = None,
    changes: Changes = None,
    evaluate: Evaluate = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Project the stock under constant F, constant catch, the control rule or a state rule.

    --set also takes recruitment=mean, recruitment_years=1996-2023 and the other settings that
    `settings SCENARIO --of project` lists.
    """
    if any(re.search(r",\d{3}\b(?!\.)", each) for each in catch or ()):
        raise InputError("--catch: write tonnes without a comma, and put spaces between catches.")
    options = {"f": _joined(f), "catch": _joined(catch), "rule": _joined(rule), "years": years}
    sets = [*(sets or ()), *(f"{k}={v}" for k, v in options.items() if v not in ("", None))]
    request = replace(read_request(source, sets, data, unit, no_cache, series), evaluate=evaluate)
    run, settings = fit_and_rule(ProjectionSettings, request, as_json)
    chosen = None
    if apply_changes(ProjectionSettings(), settings).needs_a_strategy:
        chosen = state_strategy(strategy or run, read_settings(changes))
    elif strategy or changes:
        raise InputError("A strategy acts only with --rule state, or with --set limit=state.")
    with progress("Projections", no_cache) as batch:
        if mcmc:
            futures = project_posterior(run, settings, chosen, chains, draws, warmup, batch=batch)
        else:
            futures = projections.project(run, settings, strategy=chosen, batch=batch)
    if as_json:
        content = attributes(futures.model.points, "b_msy", "msst")
        content |= {"settings": futures.settings.model_dump(), "paths": futures.path_count}
        content |= attributes(futures, "draws", "basis", "left_out", "policies", "table")
        print_json(about(run) | content | {"notes": [note.text for note in futures.notes]})
    else:
        from layouts.terminal import forward

        print_blocks(forward.projection(futures))


def _run(request: Request, evaluate: bool, as_json: bool) -> Run:
    return run_to_refit(replace(request, evaluate=evaluate), as_json)


def per_recruit(
    source: Source,
    sizes: Sizes = None,
    ratios: Ratios = None,
    f: Annotated[list[str] | None, _several("--f", metavar="F", help="The table's rows.")] = None,
    evaluate: Evaluate = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Yield and the spawning ratio against F, with F35%, any other Fx%, and F0.1."""
    run = _run(read_request(source, sets, data, unit, no_cache, series), evaluate, as_json)
    with progress("Currencies", no_cache) as batch:
        result = curves.per_recruit(run, _joined(sizes), _joined(ratios), _joined(f), batch)
    if as_json:
        content = attributes(result, "f_0_1", "f35", "targets", "table")
        print_json(about(run) | content | {"notes": [note.text for note in result.notes]})
    else:
        from layouts.terminal import forward

        print_blocks(forward.per_recruit(result))


def currencies(
    source: Source,
    sizes: Sizes = None,
    ratios: Ratios = None,
    evaluate: Evaluate = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """B_MSY, status and the OFL with other males in MMB or another target, beside the run's own."""
    run = _run(read_request(source, sets, data, unit, no_cache, series), evaluate, as_json)
    with progress("Currencies", no_cache) as batch:
        table = other_currencies.currencies(run, _joined(sizes), _joined(ratios), batch)
    if as_json:
        print_json(about(run) | {"table": table})
    else:
        from layouts.terminal import forward

        print_blocks(forward.currencies(run, table))


def combine(
    sources: Annotated[list[str], typer.Argument(metavar="SCENARIO...", help="One for each area.")],
    evaluate: Evaluate = False,
    sets: Sets = None,
    data: Annotated[list[str] | None, typer.Option(help="Your own tables, as 1:FOLDER.")] = None,
    series: Series = None,
    units: Annotated[
        list[str] | None, typer.Option("--unit", help="What the biomass in Gmacs files is in.")
    ] = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Put several areas under one control rule.

    An option's value is for every area, or for one if its number comes first: --unit "2:1000 t".
    """
    areas.check_count(len(sources))
    runs = [
        _run(request, evaluate, as_json)
        for request in _area_requests(sources, sets, data, series, units, no_cache)
    ]
    with progress("Areas", no_cache) as batch:
        combined = areas.combine(runs, batch)
    if as_json:
        warnings = [note.text for note in combined.notes]
        warnings += [f"{run.name}: {text}" for run in runs for text in run.warnings]
        content = attributes(combined, "year", "ofl", "abc", "b_msy", "projected_mmb", "status")
        content |= attributes(combined, "share_of_f_msy", "ofl_separate", "status_one_pass")
        content |= attributes(combined, "ofl_one_pass", "areas")
        print_json({"unit": "t", "warnings": warnings, **content})
    else:
        from layouts.terminal import forward

        print_blocks(forward.areas(runs, combined))


def _area_requests(
    sources: list[str],
    sets: list[str] | None,
    data: list[str] | None,
    series: list[str] | None,
    units: list[str] | None,
    no_cache: bool,
) -> list[Request]:
    count, requests = len(sources), []
    sets_of, series_of = (
        by_source("--set", sets or [], count),
        by_source("--series", series or [], count),
    )
    data_of, unit_of = (
        by_source("--data", data or [], count),
        by_source("--unit", units or [], count),
    )
    for place, source in enumerate(sources, 1):
        folder, unit = ("".join(each[place] or each[0]) for each in (data_of, unit_of))
        own_sets, own_series = sets_of[0] + sets_of[place], series_of[0] + series_of[place]
        own_data = Path(folder) if folder else None
        requests.append(
            read_request(source, own_sets, own_data, unit or None, no_cache, own_series)
        )
    return requests


def tac(
    source: Source,
    strategy: Strategy = None,
    changes: Changes = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write the strategy's file, to edit.")
    ] = None,
    evaluate: Evaluate = False,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The TAC that a state harvest strategy gives, beside the ABC. It is an illustration."""
    run = _run(read_request(source, sets, data, unit, no_cache, series), evaluate, as_json)
    chosen = state_strategy(strategy or run, read_settings(changes))
    if save:
        save_strategy(chosen, save)
        print_message(f"Saved {save}")
    with progress("The forward model", no_cache) as batch:
        result = state_tac(run, chosen, batch)
    if as_json:
        content = attributes(result, "year", "tac", "total_catch", "abc", "exceeds_abc", "rate")
        content |= attributes(result, "decided_by", "measures", "years")
        content |= {"strategy": chosen.model_dump(), "notes": [note.text for note in result.notes]}
        print_json(about(run) | content)
    else:
        from layouts.terminal import forward

        print_blocks(forward.tac(result))
