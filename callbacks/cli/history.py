"""Commands for the record of advice."""

from pathlib import Path
from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.diagnostics.summaries import confirmed_unit
from assess.harvest.history.buffers import past_buffers
from assess.harvest.history.published import managed_stocks, stock_named
from assess.harvest.history.records import StockHistory
from assess.results.run import Run
from assess.scenarios import histories
from assess.workspace import Workspace
from assess.workspace.risk_tables import CONSIDERATIONS, read_buffer, read_level
from callbacks.cli.arguments import AsJson, Data, NoCache, Series, Sets, Unit, read_request
from callbacks.cli.common import attributes, if_available, print_json, run_to_show
from layouts.terminal.console import print_blocks, print_message

Stock = Annotated[
    str, typer.Argument(metavar="STOCK", help="An id such as bbrkc, or a stock's name.")
]
_KEYS = f"KEY is one of {', '.join(CONSIDERATIONS)}."


def history(
    stock: Stock,
    scenario: Annotated[
        str | None, typer.Option(metavar="S", help="Set this scenario or Gmacs run beside it.")
    ] = None,
    add: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep its years or past assessments.")
    ] = None,
    remove: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Remove what was added for that year.")
    ] = None,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """A stock's published specifications; with --scenario, the tables of a SAFE chapter."""
    if not scenario and (sets or data or series):
        raise InputError("--set, --data and --series change a scenario: name it with --scenario.")
    if add and unit and not scenario:
        raise InputError("--unit is of Gmacs files. Give the unit of --add in its column unit.")
    if remove is not None:
        Workspace().histories.remove_year(stock, remove)
    if add:
        from layouts.pages.history import added_text

        print_message(added_text(histories.add_history(add, stock)))
    for problem in Workspace().histories.problems():
        print_message(f"Warning: {problem}")
    found, run = histories.history(stock), None
    if scenario:
        run = run_to_show(read_request(scenario, sets, data, unit, no_cache, series), as_json)
        _check_stock(run, found)
    if as_json:
        print_json(_history_json(found) | (_run_json(run, stock) if run else {}))
    else:
        from layouts.terminal.history import history_blocks, run_blocks

        print_blocks(history_blocks(found))
        if run:
            print_blocks(run_blocks(run, found, histories.status_determination(run, stock)))


def _check_stock(run: Run, found: StockHistory) -> None:
    """A run of no managed stock may be of any, since Gmacs's files often name none."""
    own = stock_named(run.stock)
    if own.id in managed_stocks() and found.stock.id in managed_stocks() and own != found.stock:
        raise InputError(f"{run.name} is of {own.name} ({own.id}), not of {found.stock.name}.")


def _history_json(found: StockHistory) -> dict[str, object]:
    return {
        "stock": found.stock.id,
        **attributes(found.stock, "name", "tier", "buffer", "note"),
        "unit": "t",
        "table": found.table.drop(columns=["recomputed", "is_coming"]),
        "past_assessments": [each.model_dump() for each in found.assessments],
    }


def _run_json(run: Run, stock: str) -> dict[str, object]:
    status = histories.status_determination(run, stock)
    past = if_available(lambda: histories.historical_retrospective(run, stock))
    return {
        "scenario": run.name,
        "warnings": run.warnings,
        "status_and_catch": histories.status_and_catch(run, stock),
        "status_and_catch_unit": "t" if confirmed_unit(run) else None,
        "status": status.words
        | attributes(status, "chance_below_msst_next_year", "chance_below_msst_in_two_years"),
        "historical_retrospective": past.table if past else None,
    }


def risk_table(
    stock: Stock,
    levels: Annotated[
        list[str] | None, typer.Option("--level", metavar="KEY=N", help=f"Set a level. {_KEYS}")
    ] = None,
    evidence: Annotated[
        list[str] | None, typer.Option(metavar="KEY=TEXT", help="Set its evidence.")
    ] = None,
    buffer: Annotated[str | None, typer.Option(help="Set the buffer, as 25%.")] = None,
    reason: Annotated[str | None, typer.Option(help="Set the reason for the buffer.")] = None,
    labels: Annotated[
        list[str] | None, typer.Option("--label", help="The levels' labels: once for each.")
    ] = None,
    meeting: Annotated[
        int | None, typer.Option(metavar="N", help="A meeting other than the latest.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show or type a stock's risk table and buffer, which are saved with the meeting."""
    found, workspace = histories.history(stock), Workspace()
    meeting_id = None if meeting is None else f"{meeting:04d}"
    fields: dict[str, float | str | list[str] | None] = {}
    if buffer is not None:
        fields["buffer"] = read_buffer(buffer)
    if reason is not None:
        fields["reason"] = reason
    if labels:
        fields["labels"] = labels
    if fields or levels or evidence:
        workspace.risk_tables.update(
            stock,
            meeting_id,
            levels={key: read_level(text) for key, text in _pairs("--level", levels).items()},
            evidence=_pairs("--evidence", evidence),
            **fields,
        )
    table = workspace.risk_tables.of_stock(stock, meeting_id)
    if as_json:
        buffers = [each._asdict() for each in past_buffers(found)]
        print_json(table.model_dump(exclude={"id"}) | {"past_buffers": buffers})
    else:
        from layouts.pages.risk_table import buffers_blocks, ratings_table

        ratings = ratings_table(table, found.stock.name)
        print_blocks([ratings, *buffers_blocks(workspace, found, table)])


def _pairs(option: str, assignments: list[str] | None) -> dict[str, str]:
    pairs = {}
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"{option} {assignment[:40]}: write KEY=VALUE. {_KEYS}")
        pairs[key.strip()] = text.strip()
    return pairs
