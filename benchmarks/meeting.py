"""A simulated meeting: a presenter who asks what-ifs during a jitter, and viewers who look on."""

import hashlib
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from http.client import HTTPException
from itertools import count

import orjson

from benchmarks.cases import YARDSTICK, what_ifs
from benchmarks.client import Client, Followed, view_of
from benchmarks.measuring import Broken, require
from layouts.components.view import UNITS, View

SCENARIOS = (YARDSTICK, "smbkc-2012/A1", "smbkc-2012/B1", "smbkc-2016/base")
TABS = ("status", "surveys", "compositions", "population", "compare", "harvest")
WHAT_IF_EVERY_SECONDS = 3.0
WHAT_IFS_A_JITTER = 8
JITTER_RUNS = 500
FOLLOWING_POLL_SECONDS, BROWSING_POLL_SECONDS = 0.7, 3.0  # As in assets/follow.js.
SPELL_SECONDS = (8, 16)  # The least and the most, as for reading.
READING_SECONDS = (2, 5)
ARRIVAL_SECONDS = 5


def what_if_queries() -> Iterator[str]:
    for turn in count():
        for setting, value in what_ifs(YARDSTICK).items():
            changes = {setting: round(value * (1 - turn / 100), 6)}
            yield view_of(YARDSTICK, changes, editing=True).query()


def ask(presenter: Client, query: str) -> float:
    seconds = presenter.show(query)
    require(not presenter.has_complaint, f"The presenter's what-if failed: {query}")
    return seconds


def present(presenter: Client, until: float) -> list[float]:
    """Start a jitter, watch it a while, ask what-ifs, and repeat. Gives each what-if's seconds."""
    seconds = []
    for number, query in enumerate(what_if_queries()):
        if number % WHAT_IFS_A_JITTER == 0:
            _start_jitter(presenter, seed=number)
        if time.monotonic() > until:
            break
        seconds.append(ask(presenter, query))
        time.sleep(max(0, WHAT_IF_EVERY_SECONDS - seconds[-1]))
    return seconds


def _start_jitter(presenter: Client, seed: int) -> None:
    options = (("jitter.runs", str(JITTER_RUNS)), ("jitter.seed", str(seed)))
    query = view_of(YARDSTICK, tab="diagnostics", panel="jitter", options=options).query()
    presenter.draw(query)
    presenter.press("run")
    until = time.monotonic() + WHAT_IF_EVERY_SECONDS
    while time.monotonic() < until:
        presenter.draw(query, moved=False)
        time.sleep((presenter.status["again"] or 400) / 1000)
    require(not presenter.has_complaint, "The jitter was refused.")


def page_digest(client: Client) -> str:
    """Make a digest of the charts, tables and decision numbers that a page holds."""
    regions = [client.regions["content"], client.regions["decision"]]
    # Dash orders some attributes differently in each process.
    return hashlib.sha256(orjson.dumps(regions, option=orjson.OPT_SORT_KEYS)).hexdigest()


@dataclass
class Viewer:
    """Follows the presenter for a spell, browses for a spell, and so on."""

    link: str
    seed: int
    responses: list[tuple[str, float]] = field(default_factory=list)
    page_digests: list[tuple[str, str]] = field(default_factory=list)  # With the query of each.
    errors: list[str] = field(default_factory=list)
    wrong_answers: int = 0  # To another request than its own, or as if to the presenter.

    def attend(self, until: float) -> None:
        self._random = random.Random(self.seed)
        self._query, self._redraw_at = "", float("inf")
        time.sleep(self._random.uniform(0, ARRIVAL_SECONDS))
        following = self.seed % 2 == 0
        try:
            self._client = Client(self.link)
            self.responses = self._client.responses
            while time.monotonic() < until:
                spell = self._random.uniform(*SPELL_SECONDS)
                self._spell(following, min(until, time.monotonic() + spell))
                following = not following
            self._client.close()
        except (Broken, OSError, HTTPException, ValueError, KeyError) as error:
            self.errors.append(repr(error))

    def _spell(self, following: bool, until: float) -> None:
        poll_at, click_at = 0.0, float("inf") if following else 0.0
        self._followed: Followed | None = None
        while (now := time.monotonic()) < until:
            if now >= click_at:
                self._draw(self._chosen_view().query())
                click_at = time.monotonic() + self._random.uniform(*READING_SECONDS)
            elif now >= self._redraw_at:
                self._draw(self._query)
            elif now >= poll_at:
                self._look(following)
                pause = FOLLOWING_POLL_SECONDS if following else BROWSING_POLL_SECONDS
                poll_at = time.monotonic() + pause
            else:
                time.sleep(min(click_at, self._redraw_at, poll_at, until) - now)

    def _chosen_view(self) -> View:
        choose = self._random.choice
        return view_of(choose(SCENARIOS), tab=choose(TABS), unit=choose(UNITS))

    def _look(self, following: bool) -> None:
        last, now = self._followed, self._client.follow()
        self._followed = now
        has_moved = last is None or now["query"] != last["query"]
        if following and now["query"] and has_moved:
            self._draw(now["query"])
        elif last and now["revision"] != last["revision"]:
            self._draw(self._query)

    def _draw(self, query: str) -> None:
        client, self._query = self._client, query
        client.draw(query)
        status, asked = client.status, View.parse(query)
        self._redraw_at = time.monotonic() + (status["again"] or float("inf")) / 1000
        answered = replace(View.parse(status["query"]), stock=asked.stock, panel=asked.panel)
        if answered != asked or status["presenter"]:
            self.wrong_answers += 1
        if client.has_complaint:
            self.errors.append(f"The page of {query} complains.")
        if not status["busy"] and asked.panel != "jitter":
            self.page_digests.append((query, page_digest(client)))
