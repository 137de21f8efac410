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
from assess.data.errors import InputError, Unavailable
from assess.diagnostics.summaries import plain
from assess.fitting.batch import Batch
from assess.fitting.cache import NO_CACHE
from assess.results.run import Run
from layouts.components.display import Display, Shown, Style
from layouts.terminal.console import print_blocks
from layouts.terminal.run_sheet import warnings_of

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
Save = Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write it as a what-if file.")]
Seed = Annotated[int, typer.Option(help="Chooses the random numbers.")]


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


def fitted(source: str, sets: list[str] | None, data: Path | None, no_cache: bool = False) -> Run:
    return assess.fit(source, read_settings(sets), data=data, cache=not no_cache)


def exit_if_failed(run: Run, as_json: bool = False) -> Run:
    if run.failed:
        if as_json:
            print_json(assess.summary(run))
        print(f"{run.name} did not converge. {run.convergence.message}", file=sys.stderr)
        raise typer.Exit(1)
    return run


def converged(
    source: str,
    sets: list[str] | None,
    data: Path | None,
    no_cache: bool = False,
    as_json: bool = False,
) -> Run:
    """A fit, or else Gmacs output or a published run as it stands."""
    run = assess.load(source, read_settings(sets), data=data, cache=not no_cache)
    return exit_if_failed(run, as_json)


@contextmanager
def progress(what: str, no_cache: bool = False) -> Iterator[Batch]:
    """A batch that shows on standard error how far it has come, once it has begun."""
    columns = (TextColumn(what, markup=False), BarColumn(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    task = bar.add_task(what, total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield Batch(NO_CACHE if no_cache else None, advance)
    finally:
        if bar.live.is_started:
            bar.stop()


def if_available(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except Unavailable:
        return None


def save_what_if(run: Run, path: Path | None, note: str = "") -> None:
    if path:
        print(f"Saved {assess.save_what_if(run, path, note=note)}", file=sys.stderr)


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(plain(content), indent=1, allow_nan=False))


def attributes(run: Run, result: Any, *names: str) -> dict[str, Any]:
    unit = run.conventions.unit if run.conventions.tonnes_per_unit else None
    about = {"scenario": run.name, "unit": unit, "warnings": run.warnings}
    return about | {name: getattr(result, name) for name in names}


def shown(run: Run, place: int = 0) -> Shown:
    return Shown(run, run.name, Style.numbered(place), key=run.name, stamp=str(place))


def print_page(
    run: Run, draw: Callable[[Any, Any, Shown], list[Any]], *others: Run, **options: str
) -> None:
    """Print what `draw` makes of the package of pages, a Page of the runs, and `run` as shown."""
    from layouts import pages
    from layouts.components.view import View
    from layouts.pages.page import Page

    items = [shown(each, place) for place, each in enumerate((run, *others))]
    page = Page(items, Display(), View(options=tuple(options.items())), items[0], interactive=False)
    print_blocks([*draw(pages, page, items[0]), *warnings_of(run, *others)])
