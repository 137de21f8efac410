"""A history as a workbook that can be extended and read again."""

import pandas as pd

from assess.data.spreadsheets import workbook_bytes
from assess.harvest.history.columns import ASSESSMENTS, SPECIFICATIONS
from assess.harvest.history.records import StockHistory


def history_workbook(history: StockHistory) -> bytes:
    shared = {"stock": history.stock.id, "unit": "t"}
    specifications = history.table.assign(**shared)
    assessments = [
        {**shared, "assessment": each.year, "year": year, "mmb": mmb, "source": each.source}
        for each in history.assessments
        for year, mmb in each.mmb.items()
    ]
    return workbook_bytes(
        {
            SPECIFICATIONS.title: specifications[list(SPECIFICATIONS.columns)],
            ASSESSMENTS.title: pd.DataFrame(assessments, columns=list(ASSESSMENTS.columns)),
        }
    )
