"""A browser without a browser: the requests of assets/view.js, follow.js and actions.js."""

import re
import socket
import time
from collections.abc import Iterator, Mapping
from http.client import HTTPConnection
from typing import TypedDict
from urllib.parse import urlencode, urlsplit

import orjson

from benchmarks.measuring import Broken, require
from layouts.components.view import Pairs, View, what_if_patch
from layouts.frame.shell import REGIONS
from tests.support.dashboard import RunningServer

TIMEOUT_SECONDS = 120
OUTPUTS = [*((name, "children") for name in REGIONS), ("seen", "data"), ("status", "data")]


class Status(TypedDict):
    """What the server says of each drawing."""

    query: str
    presenter: bool
    busy: bool
    again: int | None  # Milliseconds after which to ask again.


class Followed(TypedDict):
    """What the presenter is showing."""

    query: str
    revision: int


def shared_server(home: str) -> RunningServer:
    """Start a server on loopback, but with a presenter's and a viewer's link, in that order."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    address = {"CRABREVIEW_URL": f"http://127.0.0.1:{port}/"}
    return RunningServer(home, "--port", port, environment=address)


def view_of(
    scenario: str,
    changes: Mapping[str, float] | None = None,
    *,
    tab: str = "status",
    panel: str = "",
    options: Pairs = (),
    unit: str = "t",
    editing: bool = False,
) -> View:
    pairs = tuple(
        (key.removeprefix("w."), str(text)) for key, text in what_if_patch(changes or {}).items()
    )
    return View(
        ticked=(scenario,),
        reference=scenario,
        changes=pairs,
        tab=tab,
        panel=panel,
        options=options,
        unit=unit,
        editing=editing,
    )


class Client:
    """One browser. Its page holds `regions` and `status`; `responses` are paths with seconds."""

    def __init__(self, link: str) -> None:
        url = urlsplit(link)
        self._connection = HTTPConnection(url.netloc, timeout=TIMEOUT_SECONDS)
        self._headers = {"Origin": f"http://{url.netloc}"}
        self._seen: dict[str, str] = {}
        self._serial = 0
        self.regions: dict[str, object] = {}
        self.status = Status(query="", presenter=False, busy=False, again=None)
        self.responses: list[tuple[str, float]] = []
        if url.query:
            self._request(f"/?{url.query}")
        files = re.findall(r'(?:src|href)="(/[^"]+)"', self._request("/").decode())
        for path in [*files, "/_dash-layout", "/_dash-dependencies"]:
            self._request(path)
        self.responses.clear()

    def _request(self, path: str, body: bytes | None = None, kind: str = "") -> bytes:
        began = time.perf_counter()
        headers = self._headers | ({"Content-Type": kind} if kind else {})
        self._connection.request("POST" if body else "GET", path, body, headers)
        response = self._connection.getresponse()
        content = response.read()
        self.responses.append((path, time.perf_counter() - began))
        require(response.status < 400, f"{path} gave {response.status}: {content[:200]!r}")
        if cookie := response.getheader("Set-Cookie"):
            self._headers["Cookie"] = cookie.partition(";")[0]
        return content

    def draw(self, query: str, *, moved: bool = True) -> None:
        self._serial += 1
        request = {"query": query, "serial": self._serial, "moved": moved}
        call = {
            "output": f"..{'...'.join(map('.'.join, OUTPUTS))}..",
            "outputs": [{"id": name, "property": held} for name, held in OUTPUTS],
            "inputs": [{"id": "request", "property": "data", "value": request}],
            "state": [{"id": "seen", "property": "data", "value": self._seen}],
            "changedPropIds": ["request.data"],
        }
        content = self._request("/_dash-update-component", orjson.dumps(call), "application/json")
        answer = orjson.loads(content)["response"]
        self._seen, self.status = answer.pop("seen")["data"], answer.pop("status")["data"]
        self.regions |= {name: region["children"] for name, region in answer.items()}

    def show(self, query: str) -> float:
        """Go to a view and poll until nothing in it is running. Gives the seconds taken."""
        began = time.perf_counter()
        self.draw(query)
        while self.status["busy"]:
            require(time.perf_counter() - began < TIMEOUT_SECONDS, f"{query} never finished.")
            time.sleep((self.status["again"] or 0) / 1000)
            self.draw(query, moved=False)
        return time.perf_counter() - began

    def follow(self) -> Followed:
        return orjson.loads(self._request("/follow"))

    def press(self, action: str) -> None:
        """Press the content's button for an action."""
        buttons = map(orjson.loads, self.properties("content", "data-action"))
        button = next((button for button in buttons if button["name"] == action), None)
        if button is None:
            raise Broken(f"{self.status['query']} has no button for {action}.")
        form = {"query": self.status["query"], "arguments": orjson.dumps(button["arguments"])}
        kind = "application/x-www-form-urlencoded"
        self._request(f"/action/{action}", urlencode(form).encode(), kind)

    def properties(self, region: str, name: str) -> Iterator[str]:
        """Yield one property of each component in a region that has it."""
        waiting = [self.regions.get(region)]
        while waiting:
            if isinstance(item := waiting.pop(), list):
                waiting += item
            elif isinstance(item, dict):
                waiting.append(item["props"].get("children"))
                if name in item["props"]:
                    yield item["props"][name]

    @property
    def has_complaint(self) -> bool:
        """The page says that a fit failed or that something was refused."""
        classes = [
            *self.properties("banners", "className"),
            *self.properties("content", "className"),
        ]
        return any({"notice", "bad"} <= set(names.split()) for names in classes if names)

    def close(self) -> None:
        self._connection.close()
