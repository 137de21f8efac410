"""The State of Alaska's harvest strategy of 2000 for St Matthew, as a rule for any fitted stock."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, model_validator

from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.fishery import past_state_limits
from assess.harvest.state.strategy import Harvest, Measure, StateStrategy
from assess.harvest.strategy_inputs import biology_of, printed_harvest, surveyed_stock
from assess.modelling.equations import MILLION_CRAB
from assess.results.records import Note
from assess.results.run import Run
from assess.settings import setting
from assess.settings.controls import Control, apply_changes, controls_with_blanks

OPTIONS = {1: "No directed fishery", 2: "Proposed strategy", 3: "Fixed rate", 4: "Status quo"}
CLOSED, PROPOSED, FIXED_RATE, STATUS_QUO = OPTIONS
THRESHOLD_SHARE = 0.25
NOT_CURRENT = Note(
    text="This is the St Matthew strategy of 2000. The regulation was amended in 2009.",
    level="warning",
)
BORROWED = Note(
    text="The rule is scaled to this fit: B_MSY is its mean mature biomass at the start of its "
    "B_MSY years, and there is no minimum GHL unless you set one."
)
_OF_EVERY_OPTION = {
    "source": "Zheng and Kruse (2000)",
    "certainty": "assessment",
    "note": NOT_CURRENT.text,
    "unit": "million lb",
    "share_of": "mature",
    "mean_weight_of": "legal",
    "measures": {
        "biomass": Measure(label="Mature male biomass", crab="mature", by="weight"),
        "mature": Measure(label="Mature males", crab="mature"),
        "legal": Measure(label="Legal males", crab="legal"),
    },
}

_strategy_setting = partial(setting, group="Harvest strategy", refit=False)


class HarvestStrategy(BaseModel):
    """The rule's settings. `for_run` fills the blanks, which the other methods need filled."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    b_msy_million_lb: float | None = _strategy_setting(
        None,
        "B_MSY",
        "The mature male biomass, at the survey, from which the high rate applies.",
        unit="million lb",
        ge=0.001,
        le=10_000,
    )
    threshold_million_lb: float | None = _strategy_setting(
        None,
        "Threshold",
        "No fishery below this biomass. Blank is a quarter of B_MSY.",
        unit="million lb",
        ge=0,
        le=10_000,
    )
    low_rate: float = _strategy_setting(
        0.1, "Low rate", "The share of mature males taken at the threshold.", ge=0, le=1
    )
    high_rate: float = _strategy_setting(
        0.2, "High rate", "The share of mature males taken from B_MSY up.", ge=0, le=1
    )
    legal_cap: float = _strategy_setting(
        0.4, "Cap on legal males", "The largest share of legal males that is taken.", ge=0, le=1
    )
    min_ghl_million_lb: float | None = _strategy_setting(
        None,
        "Minimum GHL",
        "The fishery stays closed if its guideline harvest level is less.",
        unit="million lb",
        ge=0,
        le=10_000,
    )
    status_quo_threshold_million_crab: float | None = _strategy_setting(
        None,
        "Status quo threshold",
        "Option 4 has no fishery with fewer mature males than this.",
        unit=MILLION_CRAB,
        ge=0,
        le=10_000,
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        threshold, b_msy = self.threshold_million_lb, self.b_msy_million_lb
        if threshold is not None and b_msy is not None and threshold >= b_msy:
            raise ValueError(
                f"Setting 'threshold_million_lb' cannot be '{threshold:g}': "
                f"it must be below B_MSY, which is {b_msy:.4g} million lb."
            )
        if self.low_rate > self.high_rate:
            raise ValueError(
                f"Setting 'low_rate' cannot be '{self.low_rate:g}': "
                f"it must be at most 'high_rate', which is {self.high_rate:g}."
            )
        return self

    def for_run(self, run: Run) -> Self:
        """Fill each blank, from the run's report if it has a strategy, or else from the fit."""
        filled = self._filled(_own_levels(run) | printed_harvest(run).strategy)
        return filled._filled(
            {"threshold_million_lb": THRESHOLD_SHARE * filled["b_msy_million_lb"]}
        )

    def _filled(self, defaults: Mapping[str, object]) -> Self:
        blanks = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        return apply_changes(self, blanks)

    def __getitem__(self, name: str) -> Any:
        """A setting that must not be blank."""
        if (value := getattr(self, name)) is None:
            raise ValueError(f"{name} is blank: call for_run first")
        return value

    def controls(self, run: Run) -> list[Control]:
        """Every setting with its value, and with what a blank means for this run."""
        return controls_with_blanks(self, self.for_run(run))

    def as_state_strategy(self, option: int = PROPOSED) -> StateStrategy:
        """An option as data. Its rate is of mature males, but legal ones are taken."""
        threshold, b_msy = self["threshold_million_lb"], self["b_msy_million_lb"]
        low_rate = self.low_rate if option == PROPOSED else self.high_rate
        rule: dict[str, object] = {
            "closed_below": {"biomass": threshold},
            "rate": {"biomass": [(threshold, low_rate), (b_msy, self.high_rate)]},
            "cap": {"legal": self.legal_cap},
            "minimum_tac": self["min_ghl_million_lb"],
        }
        if option in (CLOSED, STATUS_QUO):
            rule = {
                "closed_below": {"mature": self["status_quo_threshold_million_crab"]},
                "base_rate": self.high_rate if option == STATUS_QUO else 0.0,
            }
        return StateStrategy.model_validate({"name": OPTIONS[option], **_OF_EVERY_OPTION, **rule})

    def mature_rate(self, biomass_million_lb: np.ndarray, option: int = PROPOSED) -> np.ndarray:
        """The share of mature males that option 2 or 3 asks for."""
        return self.as_state_strategy(option).harvest_rate({"biomass": biomass_million_lb})

    def harvest(
        self,
        option: int,
        biomass_million_lb: np.ndarray,
        mature_million: np.ndarray,
        legal_million: np.ndarray,
        legal_weight_lb: np.ndarray,
    ) -> Harvest:
        """Apply an option to surveys. The amounts are in million crab."""
        readings = {"biomass": biomass_million_lb, "mature": mature_million, "legal": legal_million}
        return self.as_state_strategy(option).harvest(readings, legal_weight_lb)

    def curve(self, up_to_tonnes: float = 0.0) -> pd.DataFrame:
        """The corners of the proposed rule: `biomass` in tonnes, and the `rate` on mature males."""
        threshold = self["threshold_million_lb"] * TONNES_PER_MILLION_LB
        b_msy = self["b_msy_million_lb"] * TONNES_PER_MILLION_LB
        biomass = [0.0, threshold, threshold, b_msy, max(1.5 * b_msy, up_to_tonnes)]
        rate = [0.0, 0.0, self.low_rate, self.high_rate, self.high_rate]
        return pd.DataFrame({"biomass": biomass, "rate": rate})


def _own_levels(run: Run) -> dict[str, float]:
    """The rule's levels, scaled to a fit whose report prints none."""
    stock, points = surveyed_stock(run), run.reference_points
    assert points is not None and points.b_msy  # surveyed_stock has refused a run without.
    first, last = points.b_msy_years or (None, None)
    usual = stock.loc[first:last].mean()
    b_msy = usual["biomass"] if biology_of(run).mmb_time else points.b_msy
    return {
        "b_msy_million_lb": float(b_msy) / TONNES_PER_MILLION_LB,
        "min_ghl_million_lb": 0.0,
        "status_quo_threshold_million_crab": THRESHOLD_SHARE * float(usual["mature"]),
    }


def strategy_notes(run: Run) -> tuple[Note, ...]:
    return (NOT_CURRENT,) if printed_harvest(run).strategy else (NOT_CURRENT, BORROWED)


@dataclass(frozen=True, eq=False)
class StrategyHistory:
    """The proposed rule applied to each fitted year on its own, without error or feedback.

    `years` has year, biomass, mature_rate, ghl, ghl_before_minimum, proposed_rate, actual_rate,
    ghl_midpoint_rate and decided_by (threshold, rate, cap or minimum). Weights are in tonnes. The
    last three rates are shares of legal males, and NaN where the catch or the GHL is not known.
    """

    strategy: HarvestStrategy  # With its blanks filled.
    years: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def curve(self) -> pd.DataFrame:
        return self.strategy.curve(1.05 * self.years["biomass"].max())

    @property
    def closed_years(self) -> list[int]:
        return self.years.loc[self.years["ghl"] == 0, "year"].tolist()


def apply_strategy(
    run: Run, strategy: HarvestStrategy | Mapping[str, object] | None = None, **named: object
) -> StrategyHistory:
    """What the strategy would have set in each year of a fit. Settings may be given as text."""
    if not isinstance(strategy, HarvestStrategy):
        strategy = apply_changes(HarvestStrategy(), strategy or {})
    rule, stock = apply_changes(strategy, named).for_run(run), surveyed_stock(run)
    stock = stock[stock["legal"] > 0]
    tonnes_per_million = stock["legal_biomass"] / stock["legal"]
    biomass = stock["biomass"].to_numpy() / TONNES_PER_MILLION_LB
    harvest = rule.harvest(
        PROPOSED,
        biomass,
        stock["mature"].to_numpy(),
        stock["legal"].to_numpy(),
        tonnes_per_million.to_numpy() / TONNES_PER_MILLION_LB,
    )
    caught, ghl_million = _past_fishery(run, tonnes_per_million)
    columns = {
        "biomass": stock["biomass"],
        "mature_rate": harvest.rate,
        "ghl": harvest.catch * tonnes_per_million,
        "ghl_before_minimum": harvest.allowed * tonnes_per_million,
        "proposed_rate": harvest.catch / stock["legal"],
        "actual_rate": caught / stock["legal"],
        "ghl_midpoint_rate": ghl_million / stock["legal"],
        "decided_by": rule.as_state_strategy().deciding_part({"biomass": biomass}, harvest),
    }
    years = pd.DataFrame(columns, stock.index).rename_axis("year").reset_index()
    return StrategyHistory(rule, years, strategy_notes(run))


def _past_fishery(run: Run, tonnes_per_million: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The catch and the GHL in million crab: at the landed weight if known, or at the fit's."""

    def yearly(values: Mapping[int, float]) -> pd.Series:
        return pd.Series(values, dtype=float).reindex(tonnes_per_million.index)

    counted = run.by_year("retained_number")
    if not counted and getattr(run.sources.get("retained_catch"), "unit", "") == MILLION_CRAB:
        rows = run.catch_fits[run.catch_fits["source"] == "retained_catch"]
        counted = dict(zip(rows["year"], rows["observed"], strict=True))
    tonnes, crab = yearly(run.by_year("retained_catch")), yearly(counted)
    landed_weight = tonnes / crab.where(crab > 0)
    weight = landed_weight.where(landed_weight > 0, tonnes_per_million)
    ghl = yearly(past_state_limits(run))
    return crab.fillna(tonnes / weight), ghl / weight
