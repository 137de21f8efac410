"""Staged freeing: hold nearly all parameters, free a group at a time, and see what goes wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from assess.data.errors import InputError, Unavailable, shortened_list, unknown_choice
from assess.diagnostics.comparison import outcome
from assess.diagnostics.jitter import USUAL_SD, Jitter, checked_sd
from assess.diagnostics.minima import leading_parameters
from assess.diagnostics.options import run_seeds, whole_number
from assess.diagnostics.parameter_groups import GROUPS, estimated_by_group
from assess.fitting.batch import Batch, scenario_to_refit
from assess.fitting.partial_fit import PartialFit
from assess.modelling.scenario import Scenario
from assess.results.convergence import meets_gradient_limit
from assess.results.run import Run
from assess.results.tables import summary_table

USUAL_RESTARTS, MOST_RESTARTS = 4, 100
CHECKS = {"gradient": "Gradient", "hessian": "Hessian", "bounds": "Bounds", "restarts": "Restarts"}


@dataclass(frozen=True)
class Group:
    """The parameters that one step frees."""

    id: str
    label: str
    names: Sequence[str]


@dataclass(frozen=True)
class Step:
    """A fit with one more group free, and restarts of it."""

    number: int
    group: Group
    free: int  # How many parameters, with those of the earlier steps.
    fit: Run
    restarts: Jitter
    # Those that first end on a bound, or first are undetermined, at this step.
    on_bounds: Sequence[str]
    undetermined: Sequence[str]

    @property
    def returned(self) -> int:
        """How many restarts reached the fit's own minimum."""
        return sum(len(each.restarts) for each in self.restarts.minima if each.fit is self.fit)

    @property
    def elsewhere(self) -> int:
        """How many converged at another."""
        return self.restarts.used - self.returned

    @cached_property
    def troubles(self) -> dict[str, str]:
        """A sentence for each of CHECKS that this step fails."""
        record, found = self.fit.convergence, {}
        if record.max_gradient is None or not meets_gradient_limit(record.max_gradient):
            found["gradient"] = record.message
        elif record.hessian_positive_definite is False:
            found["hessian"] = record.message
        elif self.undetermined:
            found["hessian"] = f"The objective is flat in {_listed(self.undetermined)}."
        if self.on_bounds:
            found["bounds"] = f"On a bound: {_listed(self.on_bounds)}."
        if text := self._restart_trouble():
            found["restarts"] = text
        return found

    def _restart_trouble(self) -> str:
        count, sentences = len(self.restarts.refits), []
        if self.elsewhere:
            text = f"{self.elsewhere} of {count} restarts ended elsewhere"
            if (lower := self.restarts.improvement) is not None:
                text += f", the best {lower:.3g} below the fit"
            apart = leading_parameters(self.restarts.parameters, count=2, of_a_vector=1)["name"]
            sentences.append(
                f"{text} (most in {_listed(list(apart))})." if len(apart) else f"{text}."
            )
        if failed := sum(restart.failed for restart in self.restarts.refits.values()):
            sentences.append(f"{failed} of {count} restarts did not converge.")
        return " ".join(sentences)


def _listed(names: Sequence[str]) -> str:
    return shortened_list(list(names), limit=4)


@dataclass(frozen=True)
class StagedFreeing:
    run: Run
    groups: Sequence[Group]
    steps: Sequence[Step]  # Those that are done.

    @property
    def first_trouble(self) -> Step | None:
        return next((step for step in self.steps if step.troubles), None)

    @property
    def first_failures(self) -> dict[str, int | None]:
        """The number of the first step that fails each of CHECKS."""
        return {
            check: next((step.number for step in self.steps if check in step.troubles), None)
            for check in CHECKS
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a step. `ofl_lowest` and `ofl_highest` are over its fit and its restarts."""
        rows = [_row(step) for step in self.steps]
        return summary_table(rows, list(rows[0]) if rows else [])

    @property
    def summary(self) -> str:
        sentences = []
        if len(self.steps) < len(self.groups):
            sentences.append(f"{len(self.steps)} of {len(self.groups)} steps are done.")
        if self.first_trouble is None:
            restarted = any(step.restarts.refits for step in self.steps)
            ending = ", and every restart returns to its fit." if restarted else "."
            sentences.append(f"Each step converges, with no parameter on a bound{ending}")
        for step in self.steps:
            firsts = [check for check, first in self.first_failures.items() if first == step.number]
            if firsts:
                sentences.append(f"Step {step.number} ({step.group.label}):")
                sentences += [step.troubles[check] for check in firsts]
        return " ".join(sentences)


def _row(step: Step) -> dict[str, object]:
    record = step.fit.convergence
    fits = [step.fit, *step.restarts.refits.values()]
    ofls = [ofl for fit in fits if (ofl := outcome(fit, "ofl")) is not None]
    return {
        "step": step.number,
        "group": step.group.id,
        "label": step.group.label,
        "freed": len(step.group.names),
        "free": step.free,
        "converged": not step.fit.failed,
        "objective": record.objective,
        "max_gradient": record.max_gradient,
        "hessian_positive_definite": record.hessian_positive_definite,
        "on_bounds": list(step.on_bounds),
        "undetermined": list(step.undetermined),
        "restarts": len(step.restarts.refits),
        "elsewhere": step.elsewhere,
        "improvement": step.restarts.improvement,
        "ofl": outcome(step.fit, "ofl"),
        "ofl_lowest": min(ofls, default=None),
        "ofl_highest": max(ofls, default=None),
        "trouble": " ".join(step.troubles.values()),
    }


def freeing_groups(scenario: Scenario, order: Sequence[str] = ()) -> list[Group]:
    """The groups in `order`, then the rest. A parameter or vector named there stands alone."""
    by_group = estimated_by_group(scenario)
    estimated = [name for names in by_group.values() for name in names]
    if not estimated:
        raise Unavailable(f"{scenario.name} estimates no parameter, so there is none to free.")
    if len(set(order)) < len(order):
        raise InputError(f"The order {', '.join(order)} names a group twice.")
    alone = {
        id: [name for name in estimated if id in (name, name.partition("[")[0])]
        for id in order
        if id not in by_group
    }
    for id, names in alone.items():
        if not names:
            vectors = dict.fromkeys(name.partition("[")[0] for name in estimated)
            raise unknown_choice("group or estimated parameter", id, [*by_group, *vectors])
    apart = {name for names in alone.values() for name in names}
    groups, freed = [], set[str]()
    for id in dict.fromkeys([*order, *by_group]):
        names = alone.get(id) or [name for name in by_group[id] if name not in apart]
        if new := [name for name in names if name not in freed]:
            groups.append(Group(id, id if id in alone else GROUPS[id], new))
            freed.update(new)
    return groups


def staged_freeing(
    run: Run,
    order: Sequence[str] | str = (),
    restarts: int = USUAL_RESTARTS,
    sd: float = USUAL_SD,
    seed: int = 1,
    batch: Batch | None = None,
) -> StagedFreeing:
    """Free a group of parameters at a time, the rest held where the run's search ended.

    The run need not have converged. `order` names the groups or parameters to free first.
    """
    scenario = run.scenario if run.failed and run.scenario else scenario_to_refit(run)
    if isinstance(order, str):
        order = order.replace(",", " ").split()
    groups, sd = freeing_groups(scenario, order), checked_sd(sd)
    seeds = run_seeds(seed, whole_number("The number of restarts", restarts, 0, MOST_RESTARTS))
    batch = batch or Batch()
    batch.expect(batch.done + len(groups) * (1 + len(seeds)))
    result, free = StagedFreeing(run, groups, []), list[str]()
    for group in groups:
        free += group.names
        jitters = [None, *((sd, own) for own in seeds.values())]
        fit, *restarted = batch.results(
            [PartialFit(scenario, tuple(free), each) for each in jitters]
        )
        step = _step(run, result.steps, group, fit, dict(zip(seeds, restarted, strict=True)), sd)
        result = batch.partial = replace(result, steps=[*result.steps, step])
    return result


def _step(
    run: Run,
    earlier: Sequence[Step],
    group: Group,
    fit: Run,
    restarts: Mapping[int, Run],
    sd: float,
) -> Step:
    on_bounds = {name for step in earlier for name in step.on_bounds}
    undetermined = {name for step in earlier for name in step.undetermined}
    if not (fit.failed or run.failed):  # The run's standard errors measure how far restarts stray.
        fit = replace(fit, parameters=fit.parameters.assign(se=run.parameters["se"]))
    return Step(
        number=len(earlier) + 1,
        group=group,
        free=len(group.names) + (earlier[-1].free if earlier else 0),
        fit=fit,
        restarts=Jitter(fit, sd, {place: {} for place in restarts}, restarts),
        on_bounds=[name for name in fit.convergence.on_bounds if name not in on_bounds],
        undetermined=[name for name in fit.convergence.undetermined if name not in undetermined],
    )
