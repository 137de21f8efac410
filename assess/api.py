"""Fitting from Python."""

from collections.abc import Mapping
from typing import Any

from assess.cache import NO_CACHE, shared_cache
from assess.catalog import bundled_scenario
from assess.fitting.tasks import Fit
from assess.run import Run
from assess.scenario import Scenario


def fit(
    source: str | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    cache: bool = True,
    **named: Any,
) -> Run:
    base = bundled_scenario(source) if isinstance(source, str) else source
    task = Fit(base.with_settings(settings, **named))
    return task.decode(task.content(shared_cache() if cache else NO_CACHE))
