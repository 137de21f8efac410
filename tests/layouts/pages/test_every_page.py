"""Every page draws every kind of run, or says why it cannot."""

import pytest
from plotly.io.json import to_json_plotly

from assess.gmacs.collect import collect_paths, collect_uploads
from assess.scenarios.library import Library
from assess.workspace import Workspace
from callbacks.web.screen import Screen
from callbacks.web.server import Server
from layouts.components.blocks import Chart, Notice, Table
from layouts.components.view import View
from layouts.frame.render import render
from layouts.pages import TABS
from tests.assess.gmacs.invented import new_output, old_output

PANELS = [(tab, panel) for tab, part in TABS.items() for panel in part.panels]
OVERLAYS = [
    "smbkc-2012/C,smbkc-2016/base,smbkc-2016/2015-model,smbkc-2000/M99x3",
    "smbkc-2000/M99x3",
    "nsrkc-2017/0",
    "aigkc-2009-east/catch,aigkc-2009-east/published",
    "aigkc-2009-west/published",
    "pibkc-survey/base",
    "pigkc-survey/base&w.tier=5",
]
SMALL = "o.rule.replicates=200&o.peels=3&o.rounds=1&o.points=3&o.jitter.runs=2&o.hindcast.peels=3"
SMALL += "&o.selftest.replicates=2&o.mcmc.chains=2&o.mcmc.draws=100&o.freeing.restarts=1"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    running = Server.start()
    running.library = Library(Workspace(tmp_path_factory.mktemp("workspace")))
    yield running
    running.close()


def finish(server, jobs):
    for job in jobs.values():
        server.jobs.start(job.key, job.work)
    server.jobs.wait_for(list(jobs), seconds=300)


def check_every_page(server, query, run_jobs=False):
    for tab, panel in PANELS:
        view = View.parse(f"{query}&tab={tab}&panel={panel}&{SMALL}")
        screen = Screen(server, view, may_change=True, patience=120)
        page, where = screen.page(), f"{query}: {tab} {panel}"
        assert not screen.problems and len(page.shown) >= len(view.ticked), where
        blocks = screen.panel.blocks(page)
        if run_jobs:
            finish(server, page.jobs)
            blocks = screen.panel.blocks(page)
            assert {job.state.stage for job in page.jobs.values()} <= {"done"}, (where, blocks)
        assert blocks, where
        assert not [b.text for b in blocks if isinstance(b, Notice) and b.tone == "bad"], where
        for block in blocks:
            if isinstance(block, Chart):
                drawn = [y for trace in block.figure["data"] for y in trace["y"] if y is not None]
                assert drawn and block.caption, f"{where}: {block.title}"
            elif isinstance(block, Table):
                assert len(block.frame), f"{where}: {block.title}"
        assert "NaN" not in to_json_plotly(render(blocks, "page")), where


@pytest.mark.parametrize("keys", OVERLAYS)
def test_bundled_scenarios(server, keys):
    check_every_page(server, f"s={keys}&unit=lb")


def test_the_results_of_every_batch(server):
    pytest.importorskip("nutpie")
    check_every_page(server, "s=smbkc-2012/base&w.natural_mortality=0.2", run_jobs=True)


def test_imports_alone_and_over_a_fit(server):
    files = [("new/Gmacsall.out", new_output(ofl=0)), ("old/Gmacsall.out", old_output())]
    found = collect_uploads([(name, text.encode()) for name, text in files])
    keys, problems = server.library.add_imports(found)
    assert len(keys) == 2 and not problems
    imports = server.library.workspace.imports
    for key in keys:
        check_every_page(server, f"s={key}")
        imports.update(key.partition("/")[2], stock="St Matthew blue king crab")
    imports.update(keys[0].partition("/")[2], unit="t")
    check_every_page(server, f"s=smbkc-2012/base,{','.join(keys)}&w.natural_mortality=0.2")


@pytest.mark.parametrize("name", ["tanner-2025", "snow-2021", "nsrkc-2020", "bbrkc-2025"])
def test_analysts_runs(server, samples, name):
    (key,), _ = server.library.add_imports(collect_paths([samples / "gmacs" / name]))
    check_every_page(server, f"s={key}")
