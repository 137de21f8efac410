"""A run's forward model, as a cached task."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from assess.data.errors import Unavailable
from assess.fitting.batch import Batch
from assess.fitting.cache import Cache, cache_key
from assess.fitting.solution import objective_of
from assess.fitting.tasks import Estimates, Task, estimates, scenario_key, time_limit_of
from assess.modelling.control_rule import ControlRule
from assess.modelling.forward import Crab, ForwardModel, HasForwardModel
from assess.modelling.scenario import Scenario
from assess.results.codec import pack, unpack
from assess.results.records import ReferencePoints
from assess.results.run import Run

_CRAB_FIELDS = [each.name for each in fields(Crab)]


def scenario_to_project(run: Run) -> Scenario:
    """The run's scenario, or Unavailable with the reason why it has no yearly step."""
    if run.scenario is None:
        raise Unavailable(
            f"This needs a model's yearly step, and {run.name} is only results. A Gmacs run has "
            "one if its input files are with it."
        )
    if run.failed:
        raise Unavailable(f"This needs a converged fit, and {run.name} did not converge.")
    if not hasattr(run.scenario.model.evaluator, "forward_model"):
        raise Unavailable(f"This needs recruits and growth, which the model of {run.name} lacks.")
    return run.scenario


def forward_models(
    scenario: Scenario, cache: Cache, each: Sequence[Mapping[str, float]]
) -> list[ForwardModel]:
    """A model for each set of parameter values."""
    objective = objective_of(scenario, cache)
    evaluator = objective.evaluator
    assert isinstance(evaluator, HasForwardModel)
    return [evaluator.forward_model(objective.starting_from(values)) for values in each]


@dataclass(frozen=True, eq=False)
class ForwardTask(Task[ForwardModel | str]):
    """If there is no model, the reason stands in for it."""

    scenario: Scenario
    estimates: Estimates

    @cached_property
    def key(self) -> str:
        return cache_key("forward model", scenario_key(self.scenario), self.estimates)

    @property
    def time_limit(self) -> float:
        return time_limit_of(self.scenario)

    def compute(self, cache: Cache, *, afresh: bool) -> bytes:
        (model,) = forward_models(self.scenario, cache, [dict(self.estimates)])
        parts = {each.name: getattr(model, each.name) for each in fields(model)}
        arrays = {name: part for name, part in parts.items() if isinstance(part, np.ndarray)}
        if model.crab:
            arrays |= {name: getattr(model.crab, name) for name in _CRAB_FIELDS}
        records = {"points": model.points.model_dump(), "rule": model.rule.model_dump()}
        return pack({**records, "unfished_mmb": model.unfished_mmb}, arrays)

    def decode(self, content: bytes) -> ForwardModel:
        header, arrays = unpack(content)
        crab = {name: arrays.pop(name) for name in _CRAB_FIELDS if name in arrays}
        return ForwardModel(
            points=ReferencePoints(**header["points"]),
            rule=ControlRule(**header["rule"]),
            unfished_mmb=header["unfished_mmb"],
            crab=Crab(**crab) if crab else None,
            **arrays,
        )

    def failure(self, message: str) -> str:
        return message


def forward_model(run: Run, batch: Batch | None = None) -> ForwardModel:
    """The yearly step of a fit, at its estimates."""
    task = ForwardTask(scenario_to_project(run), estimates(run))
    (model,) = (batch or Batch()).results([task])
    if isinstance(model, str):
        raise Unavailable(model)
    return model
