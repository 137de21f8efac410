"""A released import path. These names live in `assess.results.tables`."""

from assess.results.tables import COLUMNS, lognormal_interval, make_table, summary_table, table_of

__all__ = ["COLUMNS", "lognormal_interval", "make_table", "summary_table", "table_of"]
