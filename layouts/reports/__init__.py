"""Exports: the briefing, the Word tables, the workbook and the record of a meeting."""

FORMATS = ("html", "docx", "xlsx")
