"""Paths of the stock under each way of fishing. All of them meet the same recruits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assess.harvest.forward.fishing import Fishery, with_limits
from assess.harvest.forward.settings import Policy, ProjectionSettings
from assess.harvest.state.measures import MeasuredStock
from assess.harvest.state.strategy import StateStrategy
from assess.modelling.forward import ForwardModel, Year

MOST_PATHS_AT_ONCE = 500  # Bounds the memory of a year in which each path has its own F.
RESULTS = ("mmb", "status", "f", "catch", "retained", "ofl", "abc", "falls_short")

Paths = dict[str, np.ndarray]  # Each of RESULTS, as [policy, year, path].


@dataclass(frozen=True)
class Management:
    """How the catch is set. `settings` has its blanks filled."""

    settings: ProjectionSettings
    abc_share: float  # Of the OFL on which the ABC rests.
    strategy: StateStrategy | None = None


def recruit_draws(settings: ProjectionSettings, paths: int) -> np.ndarray:
    """[year, path]: numbers from 0 to 1, which choose past years. More years keep the earlier."""
    return np.random.default_rng(settings.seed).random((settings.years, paths))


def simulate(models: Sequence[ForwardModel], management: Management, draws: np.ndarray) -> Paths:
    """`draws` is [year, path], with as many paths for each model and those of one together."""
    years, paths = draws.shape
    by_model = draws.reshape(years, len(models), -1)
    blocks = min(-(-paths // MOST_PATHS_AT_ONCE), by_model.shape[2])
    simulation = _Simulation([with_limits(model) for model in models], management)
    parts = [simulation.run(block) for block in np.array_split(by_model, blocks, axis=2)]
    return joined(parts)


def joined(parts: Sequence[Paths]) -> Paths:
    return {name: np.concatenate([part[name] for part in parts], axis=2) for name in RESULTS}


class _Simulation:
    def __init__(self, models: Sequence[ForwardModel], management: Management) -> None:
        self.models, self.settings, self.abc_share = (
            models,
            management.settings,
            management.abc_share,
        )
        strategy = management.strategy
        self.measured = [MeasuredStock(strategy, model) for model in models] if strategy else []
        is_of_retained = models[0].points.abc_from == "retained"
        self.abc_rests_on = "ofl_retained" if is_of_retained else "ofl"
        self.abc_limits = "retained" if is_of_retained else "catch"

    def run(self, draws: np.ndarray) -> Paths:
        """`draws` is [year, model, path]."""
        recruits = np.concatenate(
            [self._recruits(model, draws[:, place]) for place, model in enumerate(self.models)],
            axis=1,
        )
        start = np.repeat([model.numbers for model in self.models], draws.shape[2], axis=0)
        policies = self.settings.policies
        found = {name: np.empty((len(policies), *recruits.shape[:2])) for name in RESULTS}
        for place, policy in enumerate(policies):
            numbers = start
            for elapsed, entering in enumerate(recruits):
                year = Year(self.models, np.hstack([numbers, entering]))
                results = self._fish(Fishery(year), policy)
                for name, values in results.items():
                    found[name][place, elapsed] = values
                numbers = year.next_numbers(results["f"])
        return found

    def _recruits(self, model: ForwardModel, draws: np.ndarray) -> np.ndarray:
        """[year, path, sex]. Both sexes come from the same past year."""
        assert self.settings.recruitment_years
        past = model.recruits_of(self.settings.recruitment_years)
        if self.settings.recruitment == "mean":
            past = past.mean(axis=0, keepdims=True)
        return past[(draws * len(past)).astype(int)]

    def _fish(self, fishery: Fishery, policy: Policy) -> dict[str, np.ndarray]:
        year = fishery.year
        abc = self.abc_share * year.outcome(self.abc_rests_on, fishery.f_ofl)
        f, limit = self._wanted_f(fishery, policy), self._limit_of(policy)
        if limit != "none":
            f = np.minimum(f, fishery.f_taking(self.abc_limits, abc))
        if limit == "state":
            tacs = [each.tac(own) for each, own in zip(self.measured, year.numbers, strict=True)]
            f = np.minimum(f, fishery.f_taking("retained", np.concatenate(tacs)))
        mmb = year.outcome("mmb", f)
        return {
            "mmb": mmb,
            "status": mmb / fishery.b_msy,
            "f": f,
            "catch": year.outcome("catch", f),
            "retained": year.outcome("retained", f),
            "ofl": year.outcome("ofl", fishery.f_ofl),
            "abc": abc,
            "falls_short": (f == fishery.hardest_f) & (policy.kind == "catch"),
        }

    def _wanted_f(self, fishery: Fishery, policy: Policy) -> np.ndarray:
        """Before any limit. The ABC and the TAC are taken by fishing as hard as they allow."""
        if policy.level is None:
            return fishery.f_ofl if policy.kind == "ofl" else fishery.hardest_f
        if policy.kind == "f":
            return np.full(fishery.year.paths, policy.level)
        counted = "catch" if self.settings.catch_counts == "total" else "retained"
        return fishery.f_taking(counted, policy.level)

    def _limit_of(self, policy: Policy) -> str:
        if policy.level is not None:
            return self.settings.limit
        return "none" if policy.kind == "ofl" else policy.kind
