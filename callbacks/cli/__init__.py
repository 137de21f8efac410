"""The command line. Bad input exits with 2, and a fit that does not converge with 1."""

import os
import sys
from collections.abc import Callable

import typer

from assess.data.errors import InputError, unknown_choice
from assess.version import VERSION
from callbacks.cli import (
    comparisons,
    convergence,
    dashboard,
    diagnostics,
    fits,
    forward,
    harvest,
    history,
    population,
    reports,
    survey_limits,
    uncertainty,
    what_ifs,
)
from callbacks.cli.arguments import expand_wildcards
from layouts.terminal.console import print_message, spell_out_missing_characters

COMMANDS: dict[str, Callable[..., None]] = {
    "serve": dashboard.serve,
    "list": fits.list_scenarios,
    "settings": fits.list_settings,
    "fit": fits.fit,
    "open": fits.open_run,
    "export-data": fits.export_data,
    "export-gmacs": fits.export_gmacs,
    "report": reports.report,
    "parameters": comparisons.parameters,
    "published": comparisons.published,
    "compare": comparisons.compare,
    "waterfall": comparisons.waterfall,
    "grid": what_ifs.grid,
    "what-ifs": what_ifs.what_ifs,
    "retro": diagnostics.retro,
    "residuals": diagnostics.residuals,
    "scorecard": diagnostics.scorecard,
    "influence": diagnostics.influence,
    "reweight": diagnostics.reweight,
    "profile": uncertainty.profile,
    "jitter": convergence.jitter,
    "staged-freeing": convergence.staged_freeing,
    "hindcast": diagnostics.hindcast,
    "selftest": diagnostics.selftest,
    "mcmc": uncertainty.mcmc,
    "ofl-variance": uncertainty.ofl_variance,
    "harvest": harvest.harvest,
    "fallback": survey_limits.fallback,
    "tier5": survey_limits.tier5,
    "project": forward.project,
    "per-recruit": forward.per_recruit,
    "currencies": forward.currencies,
    "combine": forward.combine,
    "tac": forward.tac,
    "strategy": harvest.strategy,
    "rebuild": harvest.rebuild,
    "history": history.history,
    "risk-table": history.risk_table,
    "recruitment": population.recruitment,
    "molting": population.molting,
    "harvest-rate": population.harvest_rate,
    "economics": population.economics,
}
HELP = "Review crab stock assessments, refitting the models live. With no command, it serves."


def _parser() -> typer.Typer:
    parser = typer.Typer(
        help=HELP,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, command in COMMANDS.items():
        parser.command(name)(command)
    return parser


def _with_command(arguments: list[str]) -> list[str]:
    first = arguments[0] if arguments else "--"
    if first in (*COMMANDS, "-h", "--help"):
        return arguments
    if first.startswith("-") or os.path.exists(first):  # noqa: PTH110  (Never raises.)
        return ["serve", *arguments]
    raise unknown_choice("command or path", first, COMMANDS)


def run_command_line(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    spell_out_missing_characters()
    if arguments == ["--version"]:
        print(f"crabreview {VERSION}")
        return
    try:
        arguments = forward.spread_lists(expand_wildcards(arguments))
        _parser()(_with_command(arguments), prog_name="crabreview")
    except InputError as error:
        print_message(f"Error: {error}")
        sys.exit(2)
