"""The record of advice of a stock or a run, with what the user's workspace adds to it."""

import os
from pathlib import Path

import pandas as pd

from assess.data.errors import Unavailable, unknown_choice
from assess.data.files import read_file
from assess.harvest.forward.task import forward_model
from assess.harvest.history.determination import StatusDetermination, determine_status
from assess.harvest.history.published import managed_stocks
from assess.harvest.history.reading import read_histories
from assess.harvest.history.records import StockHistory, specifications_table
from assess.harvest.history.retrospective import HistoricalRetrospective, against_past_assessments
from assess.harvest.history.safe_years import safe_years
from assess.results.run import Run
from assess.workspace import RiskTable, Workspace


def history(stock: str) -> StockHistory:
    """A stock's specifications and past assessments, by its id or its name."""
    added = Workspace().histories
    found = added.history(stock)
    if found.stock.id in managed_stocks() or found.specifications or found.assessments:
        return found
    own = [each.stock for each in added.list()]
    raise unknown_choice("stock", stock, dict.fromkeys([*managed_stocks(), *own]))


def add_history(path: str | os.PathLike[str], stock: str = "") -> list[StockHistory]:
    """Keep a file's years or past assessments in the workspace, and give what was read.

    Rows that name no stock are of `stock`, which may be a new one.
    """
    path = Path(path)
    found = read_histories(read_file(path), path.name, stock)
    Workspace().histories.add(found, path.name)
    return found


def status_and_catch(run: Run, stock: str = "") -> pd.DataFrame:
    """The rows of a SAFE chapter's status and catch table, and of its basis for the OFL.

    Weights are in tonnes, and `recomputed` names a row's fields that are the run's. `stock` is for
    a run whose files do not name theirs.
    """
    return specifications_table(safe_years(run, _history_of(run, stock)))


def status_determination(run: Run, stock: str = "") -> StatusDetermination:
    """The findings on overfished status, overfishing and rebuilding, in their fixed words."""
    try:
        model = forward_model(run)
    except Unavailable:
        model = None
    return determine_status(run, _history_of(run, stock), model)


def historical_retrospective(run: Run, stock: str = "") -> HistoricalRetrospective:
    """The MMB that past assessments published, against the run's."""
    return against_past_assessments(run, _history_of(run, stock))


def risk_table(stock: str, meeting: str | None = None) -> RiskTable:
    """What was typed for a stock at the current meeting, or at the one with this id."""
    return Workspace().risk_tables.of_stock(stock, meeting)


def _history_of(run: Run, stock: str) -> StockHistory:
    return history(stock) if stock else Workspace().histories.history(run.stock)
