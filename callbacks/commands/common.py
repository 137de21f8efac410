"""The options and the output that the commands share.

The pages are imported only when text is printed: Dash takes longer to load than a fit takes.
"""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

import assess
from assess.cache import NO_CACHE
from assess.errors import InputError
from assess.fitting.batch import Batch
from assess.run import Run
from assess.summaries import plain
from layouts.display import Display, Shown, Style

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
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor write the cache.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[int, typer.Option(help="Chooses the random numbers.")]


def read_settings(assignments: list[str] | None) -> dict[str, str]:
    settings = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in natural_mortality=0.25.")
        settings[key.strip()] = value
    return settings


def fitted(source: str, sets: list[str] | None, data: Path | None, no_cache: bool = False) -> Run:
    return assess.fit(source, read_settings(sets), data=data, cache=not no_cache)


def exit_if_failed(run: Run) -> Run:
    if run.failed:
        print(f"{run.name} did not converge. {run.convergence.message}", file=sys.stderr)
        raise typer.Exit(1)
    return run


def converged(
    source: str, sets: list[str] | None, data: Path | None, no_cache: bool = False
) -> Run:
    return exit_if_failed(fitted(source, sets, data, no_cache))


@contextmanager
def progress(what: str, no_cache: bool = False) -> Iterator[Batch]:
    """A batch that shows on standard error how far it has come."""
    columns = (TextColumn(what, markup=False), BarColumn(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None)
        yield Batch(
            NO_CACHE if no_cache else None,
            lambda done, total: bar.update(task, completed=done, total=total),
        )


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(plain(content), indent=1, allow_nan=False))


def attributes(run: Run, result: Any, *names: str) -> dict[str, Any]:
    about = {"scenario": run.name, "unit": run.conventions.unit}
    return about | {name: getattr(result, name) for name in names}


def shown(run: Run, place: int = 0) -> Shown:
    return Shown(run, run.name, Style.numbered(place), key=run.name, stamp=str(place))


def print_page(run: Run, draw: Callable[[Any, Any, Shown], list[Any]], **options: str) -> None:
    """Print what `draw` makes of the package of pages, a Page of `run`, and `run` as shown."""
    from layouts import pages
    from layouts.console import print_blocks
    from layouts.page import Page
    from layouts.view import View

    item, view = shown(run), View(options=tuple(options.items()))
    print_blocks(draw(pages, Page([item], Display(), view, item, interactive=False), item))
