"""The command that exports. Dash, Plotly and python-docx are imported only when it runs."""

import os
from pathlib import Path
from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.data.files import changing, check_writable, write_atomically
from assess.scenarios.library import Library
from layouts.reports import FORMATS

NUMBERED = " With N: before it, only for the Nth source."


def report(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .html, .docx or .xlsx file.")
    ],
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SCENARIO|PATH...",
            help="Ids, what-if files, Gmacs outputs, run folders or trees of them.",
        ),
    ] = None,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help=f"Change a setting.{NUMBERED}"),
    ] = None,
    data: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help=f"Your own tables.{NUMBERED}")
    ] = None,
    series: Annotated[
        list[str] | None, typer.Option(metavar="SOURCE=FILE", help=f"Replace a series.{NUMBERED}")
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="UNIT", help=f"What Gmacs's biomass is in.{NUMBERED}"),
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="Refit Gmacs run folders, beside their output.")
    ] = False,
    pounds: Annotated[
        bool, typer.Option("--pounds", help="Use million lb where one unit is shown.")
    ] = False,
    options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="KEY=VALUE", help="An option of a page, as peels=5."),
    ] = None,
    meeting: Annotated[
        bool,
        typer.Option("--meeting", help="Write the record of the latest meeting, or of number N."),
    ] = False,
) -> None:
    """Write a briefing (.html), SAFE-style tables (.docx) or a workbook (.xlsx)."""
    kind, named = output_format(output), sources or []
    if meeting and (sets or data or series or units or refit or pounds or options):
        raise InputError("--meeting writes what was recorded, so it takes no option but -o.")
    if not (meeting or named):
        raise InputError("Name what to report, as in: crabreview report smbkc-2012/base -o a.html")
    series_files = [text.partition("=")[2] for text in series or ()]
    check_place(output, [*named, *(data or ()), *series_files])
    if meeting:
        content = _meeting(named, kind)
    else:
        from callbacks.cli.report_options import read_page_options, read_requests
        from callbacks.cli.report_sources import gather

        requests = read_requests(named, sets or [], data or [], units or [], series or [])
        unit = "million lb" if pounds else "t"
        review = gather(requests, refit=refit, unit=unit, options=read_page_options(options or []))

        from layouts.reports.files import report_bytes

        content = report_bytes(review, kind)
        if review.ignored_options:
            key, reason = next(iter(review.ignored_options.items()))
            raise InputError(f"--option {key}: {reason}")
    write_atomically(output, content)
    print(output)


def output_format(output: Path) -> str:
    kind = output.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"Cannot write {output}: its name must end in .html, .docx or .xlsx.")
    return kind


def check_place(output: Path, inputs: list[str]) -> None:
    """Find out now, not after the fits, whether the file can be written."""
    with changing(output):
        if output.is_dir():
            raise InputError(f"Cannot write {output}: it is a folder.")
        if not output.parent.is_dir():
            raise InputError(f"Cannot write {output}: there is no folder {output.parent}.")
        check_writable(output.parent)
        if not output.exists():
            return
        output.open("r+b").close()  # Fails if it is read-only, or open in Word or Excel.
        # An input may have its source's number before it, as in 2:mine.xlsx.
        for path in {*inputs, *(text.partition(":")[2] for text in inputs)}:
            if os.path.exists(path) and output.samefile(path):  # noqa: PTH110  (Never raises.)
                raise InputError(f"Cannot write {output}: it is also an input. Name another file.")


def _meeting(named: list[str], kind: str) -> bytes:
    if len(named) > 1 or (named and not (named[0].isdecimal() and len(named[0]) < 10)):
        raise InputError(f"--meeting takes a meeting's number or nothing, not '{' '.join(named)}'.")

    from layouts.reports.files import meeting_bytes
    from layouts.reports.meeting import minutes

    return meeting_bytes(minutes(Library(), f"{int(named[0]):04d}" if named else None), kind)
