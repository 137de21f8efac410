"""A client that asks what a browser asks, and a server that can be given trouble."""

import json
import os
import socket
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs

import psutil
import pytest
import requests

from assess.data.files import TEMPORARY_FILES
from tests.support.dashboard import ROOT, RunningServer

PATIENCE_SECONDS = 120
BASE = "s=smbkc-2012/base&ref=smbkc-2012/base"
JITTER = f"{BASE}&tab=diagnostics&panel=jitter&o.jitter.runs=6"
KEYS = {"CRABREVIEW_PRESENTER_KEY": "presenter & key +1", "CRABREVIEW_VIEWER_KEY": "v" * 16}

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and files")


def what_if(mortality):
    return f"{BASE}&w.natural_mortality={mortality}"


def until(condition):
    """Wait for the condition, and give its first true value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "What the test waits for did not happen."
        time.sleep(0.15)
    return value


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def another_address():
    """Give a loopback address that is not among the names that need no key."""
    try:
        socket.create_server(("127.0.0.2", 0)).close()
    except OSError:
        pytest.skip("this system has no loopback address 127.0.0.2")
    return "127.0.0.2"


def saved_files(home, with_drafts=True):
    """Leave out the drafts while the server may be writing: it renames them at any moment."""
    paths = [path for path in (Path(home) / "workspace").rglob("*") if path.name != ".lock"]
    if not with_drafts:
        paths = [path for path in paths if not path.match(TEMPORARY_FILES)]
    return {path: path.read_bytes() for path in paths if path.is_file()}


class Troubles:
    """Cues for troubles/sitecustomize.py, and what it has seen."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        path = os.pathsep.join(map(str, [Path(__file__).with_name("troubles"), ROOT]))
        self.environment = {"TROUBLES": str(folder), "PYTHONPATH": path}

    def cue(self, name, value):
        """`hold` keeps fits whose description has the text from ending. `disk` is its state."""
        (self.folder / name).write_text(value)

    def noted(self, name):
        path = self.folder / name
        return path.read_text().split("\n")[:-1] if path.exists() else []

    def fits(self, text=""):
        """The worker's process id for each fit begun whose description has the text."""
        return [json.loads(line)[0] for line in self.noted("fits") if text in line]


class TroubledServer(RunningServer):
    def __init__(self, folder, *arguments, cues=None, **environment):
        self.troubles = Troubles(cues or folder / "cues")
        environment |= self.troubles.environment
        super().__init__(folder / "home", *arguments, environment=environment)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill_worker(self, pid):
        (worker,) = (process for process in self.descendants() if process.pid == pid)
        worker.kill()


def _nodes(tree):
    yield tree
    if isinstance(tree, dict):
        yield from _nodes(tree["props"].get("tree" if tree["type"] == "Static" else "children"))
    elif isinstance(tree, list):
        for child in tree:
            yield from _nodes(child)


class Drawn:
    """The answer of the dashboard's callback."""

    def __init__(self, regions):
        self.regions, self.status = regions, regions["status"]["data"]

    def _nodes(self, region):
        return _nodes(self.regions[region]["children"])

    def _properties(self, region):
        return [node["props"] for node in self._nodes(region) if isinstance(node, dict)]

    def text(self, region="content"):
        return " ".join(node for node in self._nodes(region) if isinstance(node, str))

    @property
    def ofl(self):
        (tile,) = (p for p in self._properties("decision") if p.get("id") == "number-ofl")
        return None if tile["children"] == "–" else tile["children"]

    def tooltip(self, label):
        """That of a scenario's row."""
        titles = (properties.get("title") or "" for properties in self._properties("scenarios"))
        return next(title for title in titles if title.startswith(f"{label}\n"))

    def buttons(self, name):
        """The arguments of each button on the page that asks for the action."""
        texts = (text for p in self._properties("content") for text in p.values())
        actions = [json.loads(t) for t in texts if isinstance(t, str) and '"arguments"' in t]
        return [action["arguments"] for action in actions if action["name"] == name]


class Client:
    def __init__(self, link, verify=True):
        self.url = link.partition("?")[0]
        self.session = requests.Session()
        self.session.trust_env = False  # Never through the environment's proxy.
        self.session.verify = verify
        self.session.get(link).raise_for_status()
        callbacks = self.get("_dash-dependencies").json()
        (self._output,) = (c["output"] for c in callbacks if not c["clientside_function"])

    def get(self, path, **options):
        return self.session.get(self.url + path, **options)

    def callback(self, query, **request):
        names = [name.split(".") for name in self._output.strip(".").split("...")]
        body = {
            "output": self._output,
            "outputs": [{"id": id, "property": name} for id, name in names],
            "inputs": [{"id": "request", "property": "data", "value": {"query": query, **request}}],
            "state": [{"id": "seen", "property": "data"}],
            "changedPropIds": ["request.data"],
        }
        return self.session.post(self.url + "_dash-update-component", json=body)

    def draw(self, query=BASE, **request):
        response = self.callback(query, **request)
        response.raise_for_status()
        return Drawn(response.json()["response"])

    def settle(self, query=BASE, **request):
        """Draw the view until no fit or batch is running for it."""
        return until(lambda: not (drawn := self.draw(query, **request)).status["busy"] and drawn)

    def act(self, action, query=BASE, files=(), **arguments):
        form = {"query": query, "arguments": json.dumps(arguments)}
        sent = [("files", file) for file in files]
        return self.session.post(f"{self.url}action/{action}", data=form, files=sent)

    def press(self, action, query):
        (arguments,) = self.draw(query).buttons(action)
        self.act(action, query, **arguments).raise_for_status()

    def presenter_view(self):
        """Give the presenter's view, as followers are told it."""
        return parse_qs(self.get("follow").json()["query"])
