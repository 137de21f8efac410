"""The memory of the server and its workers after many different what-ifs."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any

import psutil

import assess
from benchmarks.cases import BASE_MODELS, LARGER_MODELS, what_ifs
from benchmarks.client import Client, view_of
from benchmarks.measuring import empty_home, require, say
from benchmarks.table import Row, number
from tests.support.dashboard import RunningServer

SCENARIOS = (*BASE_MODELS, *LARGER_MODELS[:2])
TABS = ("status", "surveys", "compositions", "population", "compare", "harvest", "status")
MOST_MEGABYTES = 1000
MOST_FAILED_SHARE = 0.05


def measure(quick: bool) -> Iterator[Row]:
    count = 60 if quick else 500
    warming = {"CRABREVIEW_WARM": "0" if quick else "1"}
    with empty_home() as home, RunningServer(home, environment=warming) as server:
        presenter, root = Client(server.url), psutil.Process(server.process.pid)
        # A batch first, so that every worker has started.
        jitter = view_of(SCENARIOS[0], tab="diagnostics", panel="jitter").query()
        presenter.show(jitter)
        presenter.press("run")
        presenter.show(jitter)
        totals, failed = [], 0
        for (scenario, changes), tab in zip(islice(_what_ifs(), count), cycle(TABS)):
            presenter.show(view_of(scenario, changes, tab=tab, editing=True).query())
            failed += presenter.has_complaint
            totals.append(sum(sizes := _megabytes(root)))
            if len(totals) % 50 == 0:
                say(f"  {len(totals)} what-ifs: {' + '.join(map(number, sizes))} MB")
        presenter.close()
    require(failed <= MOST_FAILED_SHARE * count, f"{failed} of {count} what-ifs failed.")
    detail = (
        f"{len(sizes)} processes; {number(totals[count // 2])} MB halfway, "
        f"{number(max(totals))} MB at most; {failed} what-ifs failed"
    )
    name = f"Server and workers after {count} what-ifs"
    yield Row(name, totals[-1], detail, most=MOST_MEGABYTES, unit="MB")


def _what_ifs() -> Iterator[tuple[str, dict[str, Any]]]:
    """No two alike. Every third has an earlier last year too, and so a graph of its own."""
    latest = {scenario: assess.make_scenario(scenario).problem.last_year for scenario in SCENARIOS}
    for turn in range(1000):
        for scenario in SCENARIOS:
            kinds = list(what_ifs(scenario).items())
            setting, value = kinds[turn % len(kinds)]
            changes: dict[str, Any] = {setting: round(value * (1 - turn / 1300), 6)}
            if turn % 3 == 2:
                changes["last_year"] = latest[scenario] - 1 - turn // 3 % 4
            yield scenario, changes


def _megabytes(root: psutil.Process) -> list[float]:
    """Resident sizes, in which a shared library counts again for each process."""
    return [process.memory_info().rss / 1e6 for process in [root, *root.children(recursive=True)]]
