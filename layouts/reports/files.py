"""From a review or a meeting to the bytes of a file."""

from assess.data.errors import unknown_choice
from layouts.reports import FORMATS
from layouts.reports.briefing import briefing
from layouts.reports.html_file import html_bytes
from layouts.reports.meeting import Minutes, meeting_document, meeting_workbook
from layouts.reports.review import Review
from layouts.reports.word_file import word_bytes
from layouts.reports.word_tables import word_tables
from layouts.reports.workbook import workbook


def report_bytes(review: Review, kind: str) -> bytes:
    if _checked(kind) == "xlsx":
        return workbook(review)
    return html_bytes(briefing(review)) if kind == "html" else word_bytes(word_tables(review))


def meeting_bytes(record: Minutes, kind: str) -> bytes:
    if _checked(kind) == "xlsx":
        return meeting_workbook(record)
    document = meeting_document(record)
    return html_bytes(document) if kind == "html" else word_bytes(document, landscape=True)


def _checked(kind: str) -> str:
    if kind not in FORMATS:
        raise unknown_choice("format", kind[:40], FORMATS)
    return kind
