"""Projections from the best fit or from MCMC draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable
from assess.fitting.batch import Batch
from assess.fitting.cache import Cache, cache_key
from assess.fitting.tasks import Estimates, Task, estimates, scenario_key, time_limit_of
from assess.harvest.forward.fishing import with_limits
from assess.harvest.forward.futures import Futures
from assess.harvest.forward.paths import Management, Paths, joined, recruit_draws, simulate
from assess.harvest.forward.settings import ProjectionSettings
from assess.harvest.forward.task import forward_model, forward_models, scenario_to_project
from assess.harvest.risk import abc_share
from assess.harvest.state.strategy import StateStrategy
from assess.modelling.forward import ForwardModel
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.run import Run
from assess.settings.controls import apply_changes

DRAWS_IN_A_TASK = 25


@dataclass(frozen=True, eq=False)
class FromDraws(Task[Paths | str]):
    """The paths of some MCMC draws. If they break down, the reason stands in for them."""

    scenario: Scenario
    parameters: tuple[Estimates, ...]
    management: Management
    recruit_draws: np.ndarray

    @cached_property
    def key(self) -> str:
        inputs = self.parameters, self.management, self.recruit_draws.tobytes()
        return cache_key("paths", scenario_key(self.scenario), *inputs)

    @property
    def time_limit(self) -> float:
        return time_limit_of(self.scenario)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        models = forward_models(self.scenario, cache, [dict(each) for each in self.parameters])
        return pack({}, simulate(models, self.management, self.recruit_draws))

    def decode(self, content: bytes) -> Paths:
        return unpack(content)[1]

    def failure(self, message: str) -> str:
        return message


def project(
    run: Run,
    settings: Mapping[str, object] | None = None,
    *,
    posterior: pd.DataFrame | None = None,
    strategy: StateStrategy | None = None,
    batch: Batch | None = None,
    **named: object,
) -> Futures:
    """Project a fit under each way of fishing that the settings name. They may be given as text.

    With `posterior`, which is `mcmc(run).parameter_draws`, the paths start from those draws.
    """
    asked = apply_changes(ProjectionSettings(), {**(settings or {}), **named})
    batch = batch or Batch()
    model = forward_model(run, batch)
    if posterior is None:
        return from_best_fit(run, model, asked, strategy)
    return _from_posterior(run, model, _management(run, model, asked, strategy), posterior, batch)


def from_best_fit(
    run: Run, model: ForwardModel, settings: ProjectionSettings, strategy: StateStrategy | None
) -> Futures:
    """What `project` gives, once the run's forward model is at hand."""
    management = _management(run, model, settings, strategy)
    paths = 1 if settings.recruitment == "mean" else settings.paths
    found = simulate([model], management, recruit_draws(settings, paths))
    return Futures(run, model, management, found)


def _management(
    run: Run, model: ForwardModel, settings: ProjectionSettings, strategy: StateStrategy | None
) -> Management:
    filled = settings.for_run(run, with_limits(model))
    if settings.catch and run.conventions.tonnes_per_unit is None:
        raise InputError(f"A catch is in tonnes, so the unit of {run.name} must be given.")
    if not settings.needs_a_strategy:
        return Management(filled, abc_share(run))
    if strategy is None:
        raise InputError("A state rule needs a strategy, such as strategy=state_strategy(run).")
    return Management(filled, abc_share(run), strategy)


def _from_posterior(
    run: Run, model: ForwardModel, management: Management, posterior: pd.DataFrame, batch: Batch
) -> Futures:
    """The draws are evenly spaced through the chains, and each gets as many paths."""
    settings, fitted = management.settings, dict(estimates(run))
    if posterior.empty:
        raise Unavailable("No chain of the MCMC has finished.")
    if not set(posterior.columns) <= fitted.keys():
        raise InputError(f"These are not draws of the parameters of {run.name}.")
    count = min(settings.draws, settings.paths, len(posterior))
    chosen = posterior.iloc[np.arange(count) * len(posterior) // count]
    parameters = [tuple((fitted | row).items()) for row in chosen.to_dict("records")]
    each = 1 if settings.recruitment == "mean" else settings.paths // count
    recruits = recruit_draws(settings, count * each)
    tasks = [
        FromDraws(
            scenario_to_project(run),
            tuple(parameters[first : first + DRAWS_IN_A_TASK]),
            management,
            recruits[:, first * each : (first + DRAWS_IN_A_TASK) * each],
        )
        for first in range(0, count, DRAWS_IN_A_TASK)
    ]
    parts = []
    for part in batch.results(tasks):
        if isinstance(part, str):
            raise Unavailable(f"An MCMC draw could not be projected. {part}")
        parts.append(part)
    return Futures(run, model, management, joined(parts), count)
