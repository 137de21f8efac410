"""The histories that ship with the product. data/history/SOURCES.md credits them."""

import tomllib
from functools import cache
from pathlib import Path

import pandas as pd

from assess.data.paths import bundled_data
from assess.data.sheets import plain_name
from assess.harvest.history.columns import (
    ASSESSMENTS,
    SPECIFICATIONS,
    assessments_of,
    specifications_of,
    with_every_column,
)
from assess.harvest.history.records import Stock, StockHistory


def published_file(name: str) -> Path:
    return bundled_data() / "history" / f"published_{name}"


@cache
def managed_stocks() -> dict[str, Stock]:
    """The ten federally managed stocks, by id."""
    described = tomllib.loads(published_file("stocks.toml").read_text(encoding="utf-8"))
    return {id: Stock(id=id, **fields) for id, fields in described.items()}


def stock_named(name: str) -> Stock:
    """The managed stock that has this id, name or area, or else a user's own of that name."""
    for stock in managed_stocks().values():
        if plain_name(name) in map(plain_name, (stock.id, stock.name, *stock.areas)):
            return stock
    return Stock(id=name, name=name)


@cache
def specification_rows() -> pd.DataFrame:
    rows = pd.read_csv(published_file("specifications.csv"), dtype={"tier": object})
    return with_every_column(rows, SPECIFICATIONS)


@cache
def assessment_rows() -> pd.DataFrame:
    return with_every_column(pd.read_csv(published_file("assessments.csv")), ASSESSMENTS)


def published_history(name: str) -> StockHistory:
    """The bundled history of a stock, by its id or a run's `stock`. It may be empty."""
    stock = stock_named(name)
    return _history_of(stock.id) if stock.id in managed_stocks() else StockHistory(stock)


@cache
def _history_of(stock_id: str) -> StockHistory:
    specifications, assessments = specification_rows(), assessment_rows()
    return StockHistory(
        managed_stocks()[stock_id],
        specifications_of(specifications[specifications["stock"] == stock_id]),
        assessments_of(assessments[assessments["stock"] == stock_id]),
    )
