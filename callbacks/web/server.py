"""What one running dashboard holds, for all its browsers. No browser's view is among it."""

import os
from dataclasses import dataclass

from assess.data.errors import InputError
from assess.data.memo import Memo
from assess.fitting.cache import shared_cache
from assess.fitting.tasks import Fit
from assess.models.catalog import bundled_scenario, scenario_ids
from assess.scenarios.library import Library
from assess.workers.fits import Fits
from assess.workers.jobs import Jobs
from assess.workers.scheduler import Priority, Scheduler
from callbacks.web.autostart import AUTOSTART_SECONDS
from callbacks.web.reading import ImportReader
from callbacks.web.recording import Recorder
from callbacks.web.region import Content, Region

KEPT_CONTENTS = 100
KEPT_REGIONS = 200


@dataclass
class PresenterView:
    """What the presenter is showing, for those who follow."""

    query: str = ""
    revision: int = 0  # Goes up when something changes that a view's query does not say.
    asked_at: float = 0.0

    def show(self, query: str, asked_at: float) -> None:
        """Take a new view, unless it was so slow to draw that a later one is already here."""
        if asked_at >= self.asked_at:
            self.query, self.asked_at = query, asked_at


class Server:
    def __init__(self, scheduler: Scheduler, library: Library, autostart_seconds: float) -> None:
        self.scheduler = scheduler
        self.library = library
        self.autostart_seconds = autostart_seconds
        self.fits = Fits(scheduler)
        self.jobs = Jobs(scheduler)
        self.reader = ImportReader(library)
        self.recorder = Recorder(library)
        self.presenter_view = PresenterView()
        self.contents: Memo[Content] = Memo(KEPT_CONTENTS)
        self.regions: Memo[Region] = Memo(KEPT_REGIONS)

    @classmethod
    def start(cls) -> "Server":
        time_limit = _seconds_from_environment("CRABREVIEW_TIME_LIMIT", 0)
        autostart = _seconds_from_environment("CRABREVIEW_AUTOSTART", AUTOSTART_SECONDS)
        return cls(Scheduler(shared_cache(), time_limit or None), Library(), autostart)

    def warm(self) -> None:
        """Fit the bundled scenarios in the background, unless CRABREVIEW_WARM is 0."""
        if os.environ.get("CRABREVIEW_WARM") == "0":
            return
        for scenario_id in scenario_ids():
            self.fits.ask(Fit(bundled_scenario(scenario_id)), Priority.WARMING)

    def close(self) -> None:
        self.scheduler.close()
        self.reader.close()
        self.recorder.close()


def _seconds_from_environment(name: str, default: float) -> float:
    text = os.environ.get(name, str(default))
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(f"{name} is '{text}': it must be a number of seconds.")
    return float(text)
