"""Several areas under one control rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.fitting.batch import Batch
from assess.gmacs.stocks import STOCKS
from assess.harvest.forward.fishing import with_limits
from assess.harvest.forward.task import forward_model
from assess.harvest.risk import abc_share
from assess.modelling.forward import ForwardModel, Year
from assess.results.records import Note
from assess.results.run import Run

MOST_AREAS = 10
LARGEST_USUAL_RATIO = 100  # Of two areas' B_MSY. Beyond it, a unit is likely wrong.


@dataclass(frozen=True, eq=False)
class Area:
    """Weights are in tonnes."""

    name: str
    model: ForwardModel
    abc_share: float

    @cached_property
    def _year(self) -> Year:
        return self.model.coming_year()

    @property
    def b_msy(self) -> float:
        return self.model.points.b_msy or np.nan

    @property
    def f_msy(self) -> float:
        return self.model.points.f_msy or np.nan

    def at(self, outcome: str, share_of_f_msy: float) -> float:
        return self._year.outcome(outcome, np.array([share_of_f_msy * self.f_msy])).item()

    def abc(self, share_of_f_msy: float) -> float:
        basis = "ofl_retained" if self.model.points.abc_from == "retained" else "ofl"
        return self.abc_share * self.at(basis, share_of_f_msy)


@dataclass(frozen=True, eq=False)
class CombinedAreas:
    """Status is summed MMB over summed B_MSY, and each area fishes at one share of its F_MSY."""

    members: Sequence[Area]
    notes: tuple[Note, ...] = ()

    @property
    def year(self) -> int:
        return self.members[0].model.points.year

    @property
    def b_msy(self) -> float:
        return sum(area.b_msy for area in self.members)

    def _total(self, outcome: str, share: float) -> float:
        return sum(area.at(outcome, share) for area in self.members)

    @cached_property
    def share_of_f_msy(self) -> float:
        """Projected MMB depends on F, so the rule is solved."""

        def status_at(share: np.ndarray) -> np.ndarray:
            return np.array([self._total("mmb", share.item()) / self.b_msy])

        return self.members[0].model.rule.share(status_at, 1).item()

    @property
    def projected_mmb(self) -> float:
        return self._total("mmb", self.share_of_f_msy)

    @property
    def status(self) -> float:
        return self.projected_mmb / self.b_msy

    @property
    def ofl(self) -> float:
        return self._total("ofl", self.share_of_f_msy)

    @property
    def abc(self) -> float:
        """Each area keeps its own buffer."""
        return sum(area.abc(self.share_of_f_msy) for area in self.members)

    @property
    def ofl_separate(self) -> float:
        """The sum of the OFLs that the areas' own rules give."""
        return float(self.areas["ofl_separate"].sum())

    @property
    def status_one_pass(self) -> float:
        """From the MMB that each area's own rule leaves, without solving again."""
        return float(self.areas["status_separate"] @ self.areas["b_msy"]) / self.b_msy

    @property
    def ofl_one_pass(self) -> float:
        status = np.array([self.status_one_pass])
        return self._total("ofl", self.members[0].model.rule.share(lambda _: status, 1).item())

    @cached_property
    def areas(self) -> pd.DataFrame:
        """A row an area, under the one rule and, in the columns ending _separate, under its own."""
        share, rows = self.share_of_f_msy, []
        for area in self.members:
            own = area.model.points
            rows.append(
                {
                    "scenario": area.name,
                    "year": own.year,
                    "f_msy": area.f_msy,
                    "b_msy": area.b_msy,
                    "projected_mmb": area.at("mmb", share),
                    "status": area.at("mmb", share) / area.b_msy,
                    "f_ofl": share * area.f_msy,
                    "ofl": area.at("ofl", share),
                    "abc": area.abc(share),
                    "status_separate": own.status,
                    "f_ofl_separate": own.f_ofl,
                    "ofl_separate": own.ofl,
                }
            )
        return pd.DataFrame(rows)


def check_count(areas: int) -> None:
    if not 2 <= areas <= MOST_AREAS:
        raise InputError(f"Give from 2 to {MOST_AREAS} areas to combine, not {areas}.")


def combine(runs: Sequence[Run], batch: Batch | None = None) -> CombinedAreas:
    """Put the fits of several areas under one control rule. Nothing is refitted."""
    check_count(len(runs))
    areas = []
    for run in runs:
        model = with_limits(forward_model(run, batch))
        if run.conventions.tonnes_per_unit is None:
            raise InputError(
                f"The unit of biomass of {run.name} is not known, so it cannot be added to another "
                "area's. Say what it is, with --unit or on the Imports page."
            )
        areas.append(Area(run.name, model, abc_share(run)))
    doubts = [*_unlike(runs, areas), *_unit_doubts(runs, areas)]
    return CombinedAreas(areas, tuple(Note(text=text, level="warning") for text in doubts))


def _unlike(runs: Sequence[Run], areas: Sequence[Area]) -> Iterator[str]:
    points = [area.model.points for area in areas]
    if len({each.year for each in points}) > 1:
        years = ", ".join(runs[0].conventions.year_label(each.year) for each in points)
        yield f"The areas' OFLs are for different years ({years}), so their sum is of no one year."
    if len({(each.tier or "")[:1] for each in points}) > 1:
        yield "The areas are in different tiers, so their B_MSY are not of one kind."
    if len({(area.model.rule.alpha, area.model.rule.beta) for area in areas}) > 1:
        yield f"The areas' rules differ in alpha or beta. That of {runs[0].name} is used."
    if len({run.stock for run in runs}) < len(runs):
        yield "Two of these runs are of one stock or area, whose crab may then be counted twice."


def _unit_doubts(runs: Sequence[Run], areas: Sequence[Area]) -> Iterator[str]:
    """One unit that is given for all the areas may be wrong for some."""
    usual_units = {stock.name: stock.usual_unit for stock in STOCKS}
    for run in runs:
        taken, usual = run.provenance.get("file_unit"), usual_units.get(run.stock)
        if taken and usual and taken != usual:
            yield (
                f"The files of {run.name} were taken to be in {taken}, but those of {run.stock} "
                f"are usually in {usual}. If the unit is wrong, so is the sum."
            )
    b_msy = [area.b_msy for area in areas]
    if max(b_msy) > LARGEST_USUAL_RATIO * min(b_msy):
        yield (
            f"The areas' B_MSY run from {min(b_msy):,.4g} t to {max(b_msy):,.0f} t. Check the "
            "unit of each: their files may be in different ones."
        )
