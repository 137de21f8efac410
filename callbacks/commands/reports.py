"""The command that exports."""


def report() -> None:
    """Write a briefing, Word tables or a workbook."""
