"""Fifty viewers against one, each on a new server and with the same presenter."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from statistics import median

import numpy as np

from benchmarks.client import Client, shared_server, view_of
from benchmarks.measuring import empty_home, require, say
from benchmarks.meeting import SCENARIOS, Viewer, ask, page_digest, present, what_if_queries
from benchmarks.table import Row, time_ratio
from tests.support.dashboard import RunningServer

VIEWERS = 50
REQUESTS = {"response": "", "response to a redraw": "/_dash-update-component"}


@dataclass(frozen=True)
class Meeting:
    viewers: list[Viewer]
    what_if_seconds: list[float]

    def seconds(self, path: str) -> list[float]:
        responses = (response for viewer in self.viewers for response in viewer.responses)
        return [seconds for asked, seconds in responses if asked.startswith(path)]


def measure(quick: bool) -> Iterator[Row]:
    seconds = 30 if quick else 120
    with empty_home() as home:
        lone = _meet(home, 1, seconds)
    require(not lone.viewers[0].errors, f"The lone viewer met errors: {lone.viewers[0].errors}")
    with empty_home() as home:
        crowd = _meet(home, VIEWERS, seconds)
        digests = [item for viewer in crowd.viewers for item in viewer.page_digests]
        true = _digests_seen_alone(home, sorted({query for query, _ in digests}))
    with empty_home() as home, shared_server(home) as server:
        presenter = _prepared_presenter(server)
        idle = [ask(presenter, q) for q in islice(what_if_queries(), len(crowd.what_if_seconds))]

    errors = [error for viewer in crowd.viewers for error in viewer.errors]
    detail = "; ".join([f"{len(crowd.seconds('')):,} requests in {seconds} s", *errors[:1]])
    yield Row(f"{VIEWERS} viewers: errors", len(errors), detail, most=0, unit="")
    leaks = sum(viewer.wrong_answers for viewer in crowd.viewers)
    leaks += sum(seen != true[query] for query, seen in digests)
    detail = f"{len(digests):,} pages of {len(true)} views"
    yield Row(f"{VIEWERS} viewers: pages not their own", leaks, detail, most=0, unit="")
    for label, path in REQUESTS.items():
        slow = [float(np.percentile(meeting.seconds(path), 95)) for meeting in (crowd, lone)]
        name = f"{VIEWERS} viewers / one: 95th-percentile {label}"
        yield time_ratio(name, slow[0], slow[1], most=5)
    yield time_ratio(
        f"{VIEWERS} viewers and a jitter: presenter's what-if / idle",
        median(crowd.what_if_seconds),
        median(idle),
        most=3,
        note=f"the slowest of {len(idle)} took {max(crowd.what_if_seconds):.2g} s",
    )


def _prepared_presenter(server: RunningServer) -> Client:
    presenter = Client(server.links[0])
    for scenario in reversed(SCENARIOS):
        presenter.show(view_of(scenario).query())
    return presenter


def _meet(home: str, attending: int, seconds: float) -> Meeting:
    say(f"  {attending} watching for {seconds} s")
    with shared_server(home) as server, ThreadPoolExecutor(attending) as threads:
        presenter, until = _prepared_presenter(server), time.monotonic() + seconds
        viewers = [Viewer(server.links[1], seed) for seed in range(attending)]
        attendances = [threads.submit(viewer.attend, until) for viewer in viewers]
        what_if_seconds = present(presenter, until)
        for attendance in attendances:
            attendance.result()
        if "Traceback" in server.output:
            viewers[0].errors.append(f"The server logged: {server.output.splitlines()[-1]}")
    return Meeting(viewers, what_if_seconds)


def _digests_seen_alone(home: str, queries: list[str]) -> dict[str, str]:
    """Draw each view on a new server, which has the meeting's fits but none of its drawings."""
    with shared_server(home) as server:
        viewer, digests = Client(server.links[1]), {}
        for query in queries:
            viewer.show(query)
            digests[query] = page_digest(viewer)
    return digests
