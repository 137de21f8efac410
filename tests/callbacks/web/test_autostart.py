"""Quick analyses start when the presenter looks at them; long ones say how long, and wait."""

from dataclasses import replace

import pytest

import assess
from callbacks.web.autostart import AUTOSTART_SECONDS, quick_jobs
from layouts.components.display import Display, Shown, Style
from layouts.pages import TABS
from layouts.pages.page import Page, duration_text
from tests.support.dashboard import RunningServer
from tests.support.sharing import BASE, KEYS, Client, another_address


def retrospectives_offered(*fit_seconds):
    run = assess.fit("smbkc-2012/base")
    shown = []
    for place, seconds in enumerate(fit_seconds):
        timed = replace(run, convergence=run.convergence.model_copy(update={"seconds": seconds}))
        shown.append(Shown(timed, f"Run {place}", Style.numbered(place), str(place), str(place)))
    page = Page(shown, Display(), reference=shown[-1], may_change=True)
    TABS["retrospective"].panels[""].blocks(page)
    return list(page.offered.values())


@pytest.mark.parametrize(
    ("fit_seconds", "started"),
    [([0.04] * 7, range(7)), ([2.0] * 3, [0]), ([60.0], []), ([0.04, 60.0], [1])],
)
def test_what_starts_follows_what_the_fits_cost(fit_seconds, started):
    offered = retrospectives_offered(*fit_seconds)
    assert quick_jobs(offered, AUTOSTART_SECONDS) == [offered[place] for place in started]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "a few seconds"), (27, "about 30 seconds"), (150.3, "about 3 minutes")],
)
def test_waits_in_words(seconds, text):
    assert duration_text(seconds) == text


@pytest.mark.slow
def test_only_the_presenter_starts_quick_work(tmp_path):
    environment = KEYS | {"CRABREVIEW_AUTOSTART": "20"}
    with RunningServer(tmp_path, "--host", another_address(), environment=environment) as server:
        presenter, viewer = map(Client, server.links[:2])
        peels = f"{BASE}&tab=retrospective&o.peels=3"
        presenter.settle(BASE)
        assert "Not run yet" in viewer.settle(peels).text()
        drawn = presenter.settle(peels)
        assert "Not run yet" not in drawn.text() and not drawn.buttons("run")
        assert "Not run yet" not in viewer.settle(peels).text()

        long = presenter.settle(f"{BASE}&tab=diagnostics&panel=jitter&o.jitter.runs=1000")
        assert "Takes about" in long.text() and len(long.buttons("run")) == 1
