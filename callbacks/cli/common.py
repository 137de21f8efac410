"""What the commands share: loading a run, showing progress and printing JSON.

A command imports `layouts.terminal.analyses` only when it prints text, because that loads Dash,
which takes longer than a fit.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.summaries import confirmed_unit, plain
from assess.fitting.batch import Batch
from assess.fitting.cache import Cache, shared_cache
from assess.results.run import Run
from assess.scenarios.sources import Request, run_for
from assess.workers.spreading import SpreadingBatch
from layouts.terminal.console import print_message

Result = TypeVar("Result")


def exit_if_failed(run: Run, as_json: bool = False) -> Run:
    if run.failed:
        if as_json:
            print_json(assess.summary(run))
        print_message(f"{run.name} did not converge. {run.convergence.message}")
        raise typer.Exit(1)
    return run


def run_to_show(request: Request, as_json: bool) -> Run:
    """A converged fit, or else Gmacs output or a published run as it stands."""
    return exit_if_failed(run_for(request), as_json)


def run_to_refit(request: Request, as_json: bool) -> Run:
    """The same, but a Gmacs folder that cannot be refitted is refused with the reason."""
    return exit_if_failed(run_for(request, needs_model=True), as_json)


@contextmanager
def progress(what: str, no_cache: bool = False, seconds_each: float = 0.0) -> Iterator[Batch]:
    """A batch that shows on standard error how far it has come, once it has begun."""
    columns = (TextColumn(what, markup=False), BarColumn(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    task = bar.add_task(what, total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    with _cache_for_batch(no_cache) as cache:
        batch = SpreadingBatch(cache, advance, seconds_each)
        try:
            yield batch
        finally:
            batch.close()
            if bar.live.is_started:
                bar.stop()


@contextmanager
def _cache_for_batch(no_cache: bool) -> Iterator[Cache]:
    """Without the user's cache, a temporary one holds the fit that all the refits start from."""
    if not no_cache:
        yield shared_cache()
        return
    with TemporaryDirectory(prefix="crabreview-", ignore_cleanup_errors=True) as folder:
        yield Cache(Path(folder))


def if_available(compute: Callable[[], Result]) -> Result | None:
    try:
        return compute()
    except Unavailable:
        return None


def save_what_if(run: Run, path: Path | None, note: str = "") -> None:
    if path:
        print_message(f"Saved {assess.save_what_if(run, path, note=note)}")


def print_json(content: Mapping[str, object]) -> None:
    print(json.dumps(plain(content), indent=1, allow_nan=False))


def about(run: Run) -> dict[str, object]:
    """The keys with which the JSON of every analysis begins."""
    return {"scenario": run.name, "unit": confirmed_unit(run), "warnings": run.warnings}


def attributes(result: object, *names: str) -> dict[str, object]:
    return {name: getattr(result, name) for name in names}
