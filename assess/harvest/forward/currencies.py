"""The advice in other currencies and with other targets, beside the run's own."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from assess.data.errors import Unavailable
from assess.fitting.batch import Batch
from assess.fitting.tasks import estimates
from assess.harvest.forward.task import ForwardTask, scenario_to_project
from assess.modelling.currency import spawning_ratio_of
from assess.modelling.forward import MOST_F, OUTCOMES, ForwardModel, at_rate
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.results.tables import summary_table
from assess.settings import differences, setting
from assess.settings.controls import apply_changes

MOST_CHOICES = 4  # Of sizes, and of ratios.
# In mm: those that reviewers have asked to see beside the model's own maturity.
USUAL_SIZES = {"Eastern Bering Sea snow crab": (95.0, 101.0)}
NOTABLE_MISS = 0.005  # Of the target.
CHOICES = ("currency", "maturity_size", "spawning_ratio")
POINTS = ("tier", "f_msy", "b_msy", "projected_mmb", "status", "f_ofl", "ofl")

Numbers = Sequence[float] | float | str  # Text is a list with commas.


class Choices(BaseModel):
    """What is asked for beside the run's own currency and target."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    maturity_sizes: tuple[Annotated[float, Field(gt=0)], ...] = setting((), "Sizes", "In mm.")
    spawning_ratios: tuple[Annotated[float, Field(ge=0.05, le=0.95)], ...] = setting(
        (), "Spawning ratios", "Shares of the unfished MMB."
    )
    f: tuple[Annotated[float, Field(ge=0, le=MOST_F)], ...] = setting((), "F", "A table's rows.")

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        if max(len(self.maturity_sizes), len(self.spawning_ratios)) > MOST_CHOICES:
            raise ValueError(f"Ask for at most {MOST_CHOICES} sizes, and as many ratios.")
        return self


@dataclass(frozen=True, eq=False)
class Variant:
    """The run's estimates under other settings of its harvest rule."""

    scenario: Scenario
    model: ForwardModel | str  # Or the reason why there is none.

    @property
    def maturity_size(self) -> float | None:
        return getattr(self.scenario.settings, "maturity_size", None)

    @property
    def spawning_ratio(self) -> float | None:
        """Only Tier 3 has a target."""
        settings = self.scenario.settings
        return spawning_ratio_of(settings) if settings.tier == 3 else None

    @property
    def currency(self) -> str:
        return "Mature males" if self.maturity_size is None else f"≥ {self.maturity_size:g} mm"


def variants(run: Run, changes: Sequence[dict[str, object]], batch: Batch | None) -> list[Variant]:
    """One for each set of changes, but none twice."""
    own = scenario_to_project(run)
    changed = [own.with_settings(each) for each in changes]
    scenarios = list({each.settings: each for each in changed}.values())
    models = (batch or Batch()).results([ForwardTask(each, estimates(run)) for each in scenarios])
    return [Variant(*pair) for pair in zip(scenarios, models, strict=True)]


def size_changes(run: Run, maturity_sizes: Sequence[float]) -> list[dict[str, object]]:
    """The run's currency, then the model's own maturity, then the sizes asked for or the usual."""
    if not (maturity_sizes or hasattr(scenario_to_project(run).settings, "maturity_size")):
        return [{}]
    sizes = maturity_sizes or USUAL_SIZES.get(run.stock, ())
    others: list[dict[str, object]] = [{"maturity_size": size} for size in (None, *sizes)]
    return [{}, *others]


def currencies(
    run: Run,
    maturity_sizes: Numbers = (),
    spawning_ratios: Numbers = (),
    batch: Batch | None = None,
) -> pd.DataFrame:
    """The reference points for each size with each target, after the run's own, with no refit.

    A target means Tier 3. The columns are currency, maturity_size, spawning_ratio, POINTS,
    ofl_males, a remark where there is no solution, and the settings that make the row a what-if.
    """
    given = {"maturity_sizes": maturity_sizes, "spawning_ratios": spawning_ratios}
    asked = apply_changes(Choices(), given)
    targets: list[dict[str, object]] = [{}]
    for ratio in asked.spawning_ratios:
        targets.append({"tier": 3, "spawning_ratio": ratio, "f_msy": None})
    sizes = size_changes(run, asked.maturity_sizes)
    changes = [size | target for target, size in product(targets, sizes)]
    found = variants(run, changes, batch)
    if isinstance(found[0].model, str):
        raise Unavailable(found[0].model)
    columns = [*CHOICES, *POINTS, "ofl_males", "remark", "settings"]
    own = found[0].scenario.settings
    rows = [_row(each) | {"settings": differences(own, each.scenario.settings)} for each in found]
    return summary_table(rows, columns)


def _row(variant: Variant) -> dict[str, object]:
    row: dict[str, object] = {name: getattr(variant, name) for name in CHOICES}
    model = variant.model
    if isinstance(model, str):
        return row | {"remark": model}
    if model.points.ofl is None:
        return row | {"remark": model.points.note}
    row |= {name: getattr(model.points, name) for name in POINTS}
    return row | {"ofl_males": of_males(model, "ofl"), "remark": _missed_target(variant, model)}


def of_males(model: ForwardModel, outcome: str) -> float | None:
    """The males' part of an outcome of the coming year at F_OFL."""
    f_ofl = model.points.f_ofl
    if model.crab is None or f_ofl is None or f_ofl > MOST_F:
        return None
    recruits_are_male = np.arange(len(model.mean_recruits)) == 0
    is_male = np.append(~model.crab.is_female, recruits_are_male)
    state = np.append(model.numbers, model.mean_recruits)
    return float(state[is_male] @ at_rate(model.outcomes, f_ofl)[is_male, OUTCOMES.index(outcome)])


def _missed_target(variant: Variant, model: ForwardModel) -> str:
    """Gmacs reports the F at which its search stops, even if no F reaches the target."""
    target, b_msy = variant.spawning_ratio, model.points.b_msy
    if not (target and b_msy) or abs(b_msy / model.unfished_mmb / target - 1) < NOTABLE_MISS:
        return ""
    return f"No F was found that leaves {target:.0%} of the unfished MMB."
