"""Yield and the spawning ratio in the long run, against F."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import pandas as pd
from scipy.optimize import brentq

from assess.data.errors import Unavailable
from assess.fitting.batch import Batch
from assess.harvest.forward.currencies import NOTABLE_MISS, Choices, Numbers, size_changes, variants
from assess.harvest.forward.futures import catch_equation_remark
from assess.harvest.forward.task import scenario_to_project
from assess.modelling.currency import SPAWNING_SHARE, spawning_ratio_of
from assess.modelling.forward import MOST_F, RATES, ForwardModel
from assess.results.records import Note
from assess.results.run import Run
from assess.results.tables import summary_table
from assess.settings.controls import apply_changes

F_0_1 = "F0.1"
SLOPE_SHARE = 0.1  # Of F0.1.
DIFFERENCE_STEP = 1e-6
# The table's F goes up by each step as far as the limit beside it.
TABLE_STEPS = {0.4: 0.02, 1: 0.05, 2: 0.1, 5: 0.25, 10: 1, 50: 5, MOST_F: 25}


def target_name(spawning_ratio: float) -> str:
    return f"F{100 * spawning_ratio:g}%"


@dataclass(frozen=True, eq=False)
class Currency:
    label: str
    maturity_size: float | None
    model: ForwardModel

    def spawning_ratio(self, f: float) -> float:
        return self.model.equilibrium(f)["mmb"] / self.model.unfished_mmb

    def f_leaving(self, ratio: float) -> float | None:
        return _first_fall(self.spawning_ratio, ratio)


@dataclass(frozen=True, eq=False)
class PerRecruit:
    """Weights are in the run's unit, at mean recruitment. Yield is the retained catch."""

    run: Run
    currencies: Sequence[Currency]  # The run's own first.
    spawning_ratios: Sequence[float]
    rates: Sequence[float] = ()  # Of the table. Without any, it has its own.

    @property
    def model(self) -> ForwardModel:
        return self.currencies[0].model

    def yield_at(self, f: float) -> float:
        return self.model.equilibrium(f)["retained"]

    def _slope(self, f: float) -> float:
        return (self.yield_at(f + DIFFERENCE_STEP) - self.yield_at(f)) / DIFFERENCE_STEP

    @cached_property
    def f_0_1(self) -> float | None:
        """Where the slope of yield is a tenth of that at F = 0."""
        return _first_fall(self._slope, SLOPE_SHARE * self._slope(0.0))

    @property
    def f35(self) -> float | None:
        return self.currencies[0].f_leaving(SPAWNING_SHARE)

    @cached_property
    def targets(self) -> pd.DataFrame:
        """A row for each currency's Fx% and F0.1, with what it leaves and yields.

        The columns are target, currency, f, spawning_ratio, mmb and yield. F is None where none
        reaches the target.
        """
        rows = []
        for currency in self.currencies:
            rates = {target_name(x): currency.f_leaving(x) for x in self.spawning_ratios}
            for target, f in (rates | {F_0_1: self.f_0_1}).items():
                row = {"target": target, "currency": currency.label, "f": f}
                rows.append(row if f is None else row | self._row(currency, f))
        return summary_table(rows, ["target", "currency", "f", "spawning_ratio", "mmb", "yield"])

    def _row(self, currency: Currency, f: float) -> dict[str, float]:
        outcomes = currency.model.equilibrium(f)
        return {
            "f": f,
            "yield": outcomes["retained"],
            "yield_per_million_recruits": outcomes["retained"] / self.model.mean_recruits.sum(),
            "catch": outcomes["catch"],
            "mmb": outcomes["mmb"],
            "spawning_ratio": outcomes["mmb"] / currency.model.unfished_mmb,
        }

    @cached_property
    def ratio_columns(self) -> dict[str, str]:
        """The column of `table` that holds each currency's spawning ratio, by its label."""
        own, *others = self.currencies
        columns = {own.label: "spawning_ratio"}
        for each in others:
            suffix = "mature" if each.maturity_size is None else f"{each.maturity_size:g}mm"
            columns[each.label] = f"spawning_ratio_{suffix}"
        return columns

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row an F: yield, yield_per_million_recruits, catch, mmb and the `ratio_columns`."""
        highest = 1.5 * max([1.0, *self.targets["f"].dropna()])
        rates = list(self.rates or _round_rates(highest))
        own, *others = self.currencies
        table = pd.DataFrame([self._row(own, f) for f in rates])
        for each in others:
            table[self.ratio_columns[each.label]] = [each.spawning_ratio(f) for f in rates]
        return table

    @property
    def notes(self) -> list[Note]:
        texts = [self._against_own_target(), catch_equation_remark(self.model)]
        return [Note(text=text) for text in texts if text]

    def _against_own_target(self) -> str:
        settings, own = scenario_to_project(self.run).settings, self.model.points.f_msy
        ratio = spawning_ratio_of(settings)
        here = self.currencies[0].f_leaving(ratio)
        if settings.tier != 3 or settings.f_msy or not (own and here):
            return ""
        if abs(here / own - 1) < NOTABLE_MISS:
            return ""
        return (
            f"{target_name(ratio)} is {here:.4g} here and {own:.4g} in the reference points. These "
            "curves have every fleet, whereas Gmacs omits any that did not fish in its growth year."
        )


def _first_fall(function: Callable[[float], float], level: float) -> float | None:
    """The least F at which a function falls to a level, if it starts above it and ever does."""
    if not function(0.0) > level:
        return None
    for low, high in pairwise(RATES):
        if function(high) < level:
            return float(brentq(lambda f: function(f) - level, low, high, xtol=1e-10))
    return None


def _round_rates(highest: float) -> list[float]:
    rates = [0.0]
    for limit, step in TABLE_STEPS.items():
        while rates[-1] < min(limit, highest):
            rates.append(round(rates[-1] + step, 2))
    return rates


def per_recruit(
    run: Run,
    maturity_sizes: Numbers = (),
    spawning_ratios: Numbers = (),
    f: Numbers = (),
    batch: Batch | None = None,
) -> PerRecruit:
    """The curves in the run's currency and in others, with F35%, any other Fx%, and F0.1."""
    given = {"maturity_sizes": maturity_sizes, "spawning_ratios": spawning_ratios, "f": f}
    asked = apply_changes(Choices(), given)
    found = []
    for variant in variants(run, size_changes(run, asked.maturity_sizes), batch):
        if isinstance(variant.model, str):
            raise Unavailable(f"{variant.currency}: {variant.model}")
        if not variant.model.unfished_mmb > 0:
            raise Unavailable(f"{variant.currency}: there is no such biomass, even unfished.")
        found.append(Currency(variant.currency, variant.maturity_size, variant.model))
    own = spawning_ratio_of(scenario_to_project(run).settings)
    return PerRecruit(run, found, sorted({SPAWNING_SHARE, own, *asked.spawning_ratios}), asked.f)
