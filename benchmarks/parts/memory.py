"""The memory of the server and its workers after many different what-ifs."""

from collections.abc import Iterator
from itertools import cycle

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
        for done, (scenario, changes), tab in zip(range(1, count + 1), _what_ifs(), cycle(TABS)):
            presenter.show(view_of(scenario, changes, tab=tab, editing=True).query())
            if presenter.has_complaint:
                failed += 1
            if done % 10 == 0:
                total, resident = _megabytes(root)
                totals.append(total)
            if done % 50 == 0:
                say(f"  {done} what-ifs: resident {' + '.join(map(number, resident))} MB")
        presenter.close()
    require(failed <= MOST_FAILED_SHARE * count, f"{failed} of {count} what-ifs failed.")
    detail = (
        f"{number(totals[len(totals) // 2])} MB halfway; the resident sizes of the "
        f"{len(resident)} processes sum to {number(sum(resident))} MB; {failed} what-ifs failed"
    )
    name = f"Server and workers during {count} what-ifs, at most"
    yield Row(name, max(totals), detail, most=MOST_MEGABYTES, unit="MB")


def _what_ifs() -> Iterator[tuple[str, dict[str, float]]]:
    """Yield what-ifs, no two alike. Every third ends earlier too, and so has its own graph."""
    latest = {scenario: assess.make_scenario(scenario).problem.last_year for scenario in SCENARIOS}
    for turn in range(1000):
        for scenario in SCENARIOS:
            kinds = list(what_ifs(scenario).items())
            setting, value = kinds[turn % len(kinds)]
            changes: dict[str, float] = {setting: round(value * (1 - turn / 1300), 6)}
            if turn % 3 == 2:
                changes["last_year"] = latest[scenario] - 1 - turn // 3 % 4
            yield scenario, changes


def _megabytes(root: psutil.Process) -> tuple[float, list[float]]:
    """Give a process tree's memory, shared libraries counted once, and each resident size."""
    sizes = [process.memory_full_info() for process in [root, *root.children(recursive=True)]]
    total = sum(size.uss for size in sizes) + max(size.rss - size.uss for size in sizes)
    return total / 1e6, [size.rss / 1e6 for size in sizes]
