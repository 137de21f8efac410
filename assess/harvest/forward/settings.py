"""What a projection is asked: its settings, and the ways of fishing that they name."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from assess.data.errors import InputError, Unavailable
from assess.harvest import risk
from assess.harvest.forward.task import forward_model
from assess.modelling.forward import MOST_F, ForwardModel, in_span
from assess.results.run import Run
from assess.settings import setting
from assess.settings.controls import Control, apply_changes, controls_with_blanks

MOST_POLICIES = 8
MOST_PATH_YEARS = 2_000_000  # Over all policies. A few arrays of this size are all the memory.
RECENT_YEARS = 5

Rule = Literal["ofl", "abc", "state"]
RULE_LABELS = {"ofl": "F_OFL", "abc": "ABC", "state": "State TAC"}

_fishing = partial(setting, group="Fishing", refit=False)
_paths = partial(setting, group="Paths", refit=False)


@dataclass(frozen=True)
class Policy:
    """One way of fishing in every year."""

    kind: Literal["f", "catch"] | Rule
    level: float | None = None  # The F or the catch.

    @property
    def label(self) -> str:
        if self.kind == "f":
            return f"F = {self.level:g}"
        return f"Catch {self.level:,g} t" if self.kind == "catch" else RULE_LABELS[self.kind]


class ProjectionSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    f: tuple[Annotated[float, Field(ge=0, le=MOST_F)], ...] = _fishing(
        (), "Constant F", "Of the main directed fleet. Bycatch goes on at its recent F."
    )
    catch: tuple[Annotated[float, Field(ge=0, le=1e9)], ...] = _fishing(
        (), "Constant catch", "Taken every year, as far as the stock allows.", unit="t"
    )
    rule: tuple[Rule, ...] = _fishing(
        (), "Rules", "ofl fishes at each year's F_OFL, abc takes its ABC, and state its TAC."
    )
    catch_counts: Literal["total", "retained"] = _fishing(
        "total", "A constant catch is", "All that fishing kills, or only the retained crab."
    )
    limit: Literal["none", "abc", "state"] = _fishing(
        "none", "Lower F or catch to", "Keeps a constant F or catch within the ABC, or the TAC too."
    )
    years: int = _paths(10, "Years", "The first is that of the OFL.", ge=1, le=200)
    recruitment: Literal["random", "mean"] = _paths(
        "random", "Recruits", "Each year those of a past year drawn at random, or their mean."
    )
    recruitment_years: tuple[int, int] | None = _paths(
        None, "Recruits of", "The first and last year to draw from. Blank is the B_MSY years."
    )
    paths: int = _paths(1000, "Paths", "Futures for each way of fishing.", ge=1, le=20_000)
    draws: int = _paths(500, "MCMC draws", "How many share the paths, if any.", ge=1, le=5000)
    seed: int = _paths(0, "Seed", "Chooses the random numbers.", ge=0, le=10**15)

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        count = len(self.policies)
        if count > MOST_POLICIES:
            raise ValueError(f"That is {count} ways of fishing. Ask for at most {MOST_POLICIES}.")
        if count * self.years * self.paths > MOST_PATH_YEARS:
            raise ValueError(
                f"Setting 'paths' cannot be '{self.paths}': for {count} ways of fishing over "
                f"{self.years} years it must be at most {MOST_PATH_YEARS // (count * self.years)}."
            )
        return self

    @property
    def policies(self) -> list[Policy]:
        asked = [Policy("f", f) for f in self.f] + [Policy("catch", each) for each in self.catch]
        return list(dict.fromkeys(asked + [Policy(rule) for rule in self.rule]))

    @property
    def needs_a_strategy(self) -> bool:
        return "state" in self.rule or self.limit == "state"

    def for_run(self, run: Run, model: ForwardModel) -> Self:
        """Fill the blanks. If no fishing is named: none, the recent F, and the ABC."""
        filled: dict[str, object] = {"recruitment_years": self.years_of_recruits(model)}
        if not self.policies:
            filled |= {"f": tuple(dict.fromkeys([0.0, recent_f(run)])), "rule": ("abc",)}
        return apply_changes(self, filled)

    def controls(self, run: Run) -> list[Control]:
        """Every setting with its value, and with what a blank means for this run."""
        return controls_with_blanks(self, self.for_run(run, forward_model(run)))

    def years_of_recruits(self, model: ForwardModel) -> tuple[int, int]:
        earliest, latest = int(model.recruit_years[0]), int(model.recruit_years[-1])
        first, last = self.recruitment_years or model.points.b_msy_years or (earliest, latest)
        # Some models have no recruits in their first year, which may still be named.
        is_inside = earliest - 1 <= first <= last and earliest <= last <= latest
        if self.recruitment_years and not is_inside:
            raise InputError(
                f"Setting 'recruitment_years' cannot be '{first}-{last}': "
                f"it must be a first and a last year from {earliest} to {latest}."
            )
        used = model.recruit_years[in_span(model.recruit_years, (first, last))]
        return int(used[0]), int(used[-1])


def recent_f(run: Run) -> float:
    """The main directed fleet's mean F over its last years, closed ones included, to two digits."""
    try:
        path = risk.phase_path(run)
    except Unavailable:
        return 0.0
    mean = path["f"][~path["projected"]].tail(RECENT_YEARS).mean()
    return round(float(f"{mean:.2g}"), 3) if mean > 0 else 0.0
