"""The arguments and options that the commands share, and how they are read."""

import glob
import os
from pathlib import Path
from typing import Annotated

import typer

from assess.data.errors import InputError
from assess.scenarios.sources import Request

Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="An id from `list`, a what-if .toml file, or a Gmacs run folder."
    ),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting; `settings` lists them."),
]
Data = Annotated[Path | None, typer.Option(help="Your own tables, in place of the bundled ones.")]
Series = Annotated[
    list[str] | None,
    typer.Option(metavar="SOURCE=FILE", help="Replace a series by a table of year, value and cv."),
]
Unit = Annotated[
    str | None, typer.Option(help='What the biomass in Gmacs files is in, as t or "1000 lb".')
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor write the cache.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Save = Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write it as a what-if file.")]
Seed = Annotated[int, typer.Option(help="Chooses the random numbers.")]

# A wildcard after these would choose a file to overwrite, or is no path at all.
_TAKEN_AS_TYPED = ("-o", "--output", "--save", "--set", "--series", "--option")


def read_settings(assignments: list[str] | None) -> dict[str, str]:
    settings: dict[str, str] = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in natural_mortality=0.25.")
        if settings.setdefault(key.strip(), value) != value:
            raise InputError(
                f"--set {key.strip()} is given twice. Give it once; a list is written with commas."
            )
    return settings


def read_series_options(assignments: list[str] | None) -> dict[str, str]:
    """The file of each source. A shell leaves a ~ after the equals sign as it is."""
    files: dict[str, str] = {}
    for assignment in assignments or ():
        source, _, file = (part.strip() for part in assignment.partition("="))
        if not (source and file):
            raise InputError(
                f"--series {assignment}: write SOURCE=FILE, as in trawl_index=new.csv."
            )
        if source in files:
            raise InputError(f"--series {source} is given twice. Give it once.")
        files[source] = os.path.expanduser(file)  # noqa: PTH111  (Never raises.)
    return files


def read_request(
    source: str,
    sets: list[str] | None,
    data: Path | None,
    unit: str | None,
    no_cache: bool,
    series: list[str] | None = None,
) -> Request:
    files = read_series_options(series)
    return Request(source, read_settings(sets), data, unit, cache=not no_cache, series=files)


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Replace a pattern such as runs/* by its matches, which cmd and PowerShell do not do."""
    expanded = []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        is_pattern = ("*" in argument or "?" in argument) and not os.path.lexists(argument)
        if not is_pattern or argument.startswith("-") or previous in _TAKEN_AS_TYPED:
            expanded.append(argument)
            continue
        # Brackets are ordinary in folder names. Path.glob takes no absolute pattern.
        pattern = os.path.expanduser(argument).replace("[", "[[]")  # noqa: PTH111
        matches = sorted(glob.glob(pattern))  # noqa: PTH207
        if not matches:
            raise InputError(f"No file or folder matches {argument}.")
        expanded += matches
    return expanded
