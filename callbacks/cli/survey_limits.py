"""Commands for limits that need no population model: from a survey, or from the catch alone."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.data.errors import InputError
from assess.diagnostics.summaries import confirmed_unit
from assess.harvest.survey_series import survey_series
from assess.harvest.tier5 import USUAL_BUFFER
from assess.results.run import Run
from assess.scenarios.gmacs_runs import gmacs_output, run_files_at
from assess.scenarios.sources import Request, run_for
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
from callbacks.cli.common import about, print_json
from layouts.components.display import FILE_UNIT
from layouts.terminal.console import print_blocks

CATCH_FILES = (".csv", ".tsv", ".txt", ".xlsx")


def fallback(
    source: Source,
    survey: Annotated[
        str | None, typer.Option(metavar="ID", help="Which of the run's biomass surveys.")
    ] = None,
    minimum_size: Annotated[
        float | None, typer.Option(metavar="MM", help="Count only the males from this size.")
    ] = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Tier 4 from a run's own survey, beside its model's OFL. --set changes the smoother."""
    request = read_request(source, sets, data, unit, no_cache, series)
    run = _as_it_stands(replace(request, settings={}))
    found = assess.fallback(run, request.settings, survey=survey, minimum_size=minimum_size)
    if not as_json:
        from layouts.terminal import survey_limits

        print_blocks(survey_limits.fallback(found))
        return
    points = run.reference_points
    beside = {
        "model_tier": points and points.tier,
        "model_ofl": points and points.ofl,
        "surveys": [each.id for each in survey_series(found.model_run)],
        "smoothed": found.run.mmb,
        "past": assess.past_limits(found.run),
        "warnings": [*found.warnings, *run.warnings],
    }
    print_json(about(run) | found.as_json() | beside)


def _as_it_stands(request: Request) -> Run:
    """A Gmacs folder's own output, if it has one: these limits must not wait for a refit."""
    if request.gmacs_path and not request.has_changes:
        files = run_files_at(request.gmacs_path)
        if files.output is not None:
            return gmacs_output(files, request.unit)
    return run_for(request)


def tier5(
    source: Annotated[
        str,
        typer.Argument(metavar="FILE|SCENARIO", help="A table of catches by year, or any run."),
    ],
    years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Of the mean catch.")
    ] = None,
    buffer: Annotated[float, typer.Option(help="The ABC buffer.")] = USUAL_BUFFER,
    period: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=FIRST-LAST", help="Other years for a bycatch, or discards."),
    ] = None,
    discard_ratio: Annotated[
        float | None, typer.Option(help="Dead discards over retained catch.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(help='What the table or the Gmacs files are in, as "1000 lb".')
    ] = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The OFL as a mean catch, from a table or from a run's own catches."""
    result_unit: str | None = "t"
    if source.lower().endswith(CATCH_FILES):
        rule = assess.tier5_from_catches(
            Path(source),
            years,
            buffer,
            periods=_periods(period or []),
            discard_ratio=discard_ratio,
            unit=unit,
        )
    elif period or discard_ratio is not None:
        raise InputError("--period and --discard-ratio are for a table of catches, not for a run.")
    else:
        run = _as_it_stands(Request(source, unit=unit, cache=not no_cache))
        rule, result_unit = assess.tier5(run, years, buffer), confirmed_unit(run)
    if as_json:
        print_json({"source": source, "unit": result_unit, **rule.model_dump()})
    else:
        from layouts.pages.tier5 import tier5_blocks

        print_blocks(tier5_blocks(rule, result_unit or FILE_UNIT))


def _periods(assignments: list[str]) -> dict[str, tuple[int, int]]:
    periods = {}
    for assignment in assignments:
        found = re.fullmatch(r"\s*(.+?)\s*=\s*(\d{4})\s*[-–,:]\s*(\d{4})\s*", assignment)
        if not found:
            raise InputError(
                f"--period {assignment}: write COLUMN=FIRST-LAST, as in crab_bycatch=1994-1998."
            )
        periods[found[1]] = (int(found[2]), int(found[3]))
    return periods
