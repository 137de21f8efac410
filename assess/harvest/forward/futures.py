"""Futures: the paths of a projection, their summaries, and what they leave out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.harvest.forward.paths import Management, Paths
from assess.harvest.forward.settings import ProjectionSettings
from assess.harvest.state.measures import MeasuredStock
from assess.modelling.forward import ForwardModel
from assess.results.records import MSST_SHARE, Note
from assess.results.run import Run
from assess.results.tables import summary_table

QUANTILES = {"mmb_q05": 0.05, "mmb_q25": 0.25, "mmb": 0.5, "mmb_q75": 0.75, "mmb_q95": 0.95}
YEARS_TO_APPROACH = 2  # Likely to be below MSST within these is "approaching" overfished.
NOTABLE_GAP = 0.005


@dataclass(frozen=True, eq=False)
class Futures:
    """Weights are in the run's unit. Each path is judged by the B_MSY of its own parameters."""

    run: Run
    model: ForwardModel  # Of the best fit.
    management: Management
    paths: Paths
    draws: int | None = None  # Of an MCMC, if the paths start from one.
    doubt: str = ""  # About its chains.

    @property
    def settings(self) -> ProjectionSettings:
        """With their blanks filled."""
        return self.management.settings

    @property
    def years(self) -> np.ndarray:
        return self.model.points.year + np.arange(self.settings.years)

    @property
    def path_count(self) -> int:
        return self.paths["mmb"].shape[2]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each policy and year.

        f, mmb, status, catch, retained, ofl and abc are medians. below_msst, at_b_msy, rebuilt (at
        B_MSY in that year or before), closed and falls_short (of its catch) are shares of paths.
        """
        paths, policies = self.paths, self.settings.policies
        at_b_msy = paths["status"] >= 1
        shares = {
            "below_msst": paths["status"] < MSST_SHARE,
            "at_b_msy": at_b_msy,
            "rebuilt": np.logical_or.accumulate(at_b_msy, axis=1),
            "closed": paths["f"] == 0,
            "falls_short": paths["falls_short"],
        }
        levels = np.quantile(paths["mmb"], list(QUANTILES.values()), axis=2)
        medians = ("status", "catch", "retained", "ofl", "abc")
        columns = {
            "policy": np.array([[policy.label] for policy in policies], object),
            "f": np.median(paths["f"], axis=2),
            "year": self.years,
            **dict(zip(QUANTILES, levels, strict=True)),
            "mmb_mean": paths["mmb"].mean(axis=2),
            **{name: np.median(paths[name], axis=2) for name in medians},
            **{name: holds.mean(axis=2) for name, holds in shares.items()},
        }
        shape = len(policies), len(self.years)
        return pd.DataFrame({k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()})

    @cached_property
    def policies(self) -> pd.DataFrame:
        """A row a policy.

        rebuilt_year is the first by which half the paths have reached B_MSY, or None.
        below_msst_soon is the share below MSST in either of the first two years.
        """
        rows = []
        for place, (label, years) in enumerate(self.table.groupby("policy", sort=False)):
            soon = self.paths["status"][place, :YEARS_TO_APPROACH] < MSST_SHARE
            rows.append(
                {
                    "policy": label,
                    "mean_catch": self.paths["catch"][place].mean(),
                    "mean_retained": self.paths["retained"][place].mean(),
                    "rebuilt_year": min(years["year"][years["rebuilt"] >= 0.5], default=None),
                    "below_msst_soon": soon.any(axis=0).mean(),
                }
            )
        return summary_table(rows, list(rows[0]))

    def status_quantiles(self, policy: str, years: int) -> pd.DataFrame:
        """The cumulative distribution of MMB / B_MSY: a row a percentile, a column a year."""
        place = [each.label for each in self.settings.policies].index(policy)
        shares = np.linspace(0, 1, 101)
        quantiles = np.quantile(self.paths["status"][place, :years], shares, axis=1)
        return pd.DataFrame(quantiles, shares, self.years[:years])

    @property
    def basis(self) -> str:
        """Where the paths and their recruits come from."""
        assert self.settings.recruitment_years
        span = "{}-{}".format(*self.settings.recruitment_years)
        start = "the best fit" if self.draws is None else f"{self.draws} MCMC draws"
        recruits = (
            "the mean recruits of" if self.settings.recruitment == "mean" else "recruits from"
        )
        return f"From {start}, with {recruits} {span}."

    @property
    def left_out(self) -> list[str]:
        """The uncertainty that the paths lack, beginning with what they could have had."""
        lacking = [
            "any link from MMB to recruits",
            "runs of good or poor years",
            "changes in M, growth or selectivity",
            "the choice of model",
            "error in future assessments and catches",
        ]
        if self.settings.recruitment == "mean":
            lacking.insert(0, "variation in recruits")
        if self.draws is None:
            lacking.insert(0, "error in today's stock and parameters")
        return lacking

    @property
    def notes(self) -> list[Note]:
        notes = [Note(text=self.doubt, level="warning")] if self.doubt else []
        for label, share in self.table.groupby("policy", sort=False)["falls_short"].max().items():
            if share:
                text = f"{label}: in its worst year, {share:.1%} of paths cannot supply that catch."
                notes.append(Note(text=text, level="warning"))
        notes.append(Note(text=f"{self.basis} Left out: {'; '.join(self.left_out)}."))
        if remark := catch_equation_remark(self.model):
            notes.append(Note(text=remark))
        if self.management.strategy:
            notes += MeasuredStock(self.management.strategy, self.model).notes(self.run.stock)
        return notes


def catch_equation_remark(model: ForwardModel) -> str:
    """Say so if the OFL's own equation does not give what F_OFL kills."""
    year, f_ofl = model.coming_year(), np.array([model.points.f_ofl or 0.0])
    killed, ofl = year.outcome("catch", f_ofl).item(), year.outcome("ofl", f_ofl).item()
    if not ofl or abs(killed / ofl - 1) < NOTABLE_GAP:
        return ""
    return (
        "Catches here are what fishing kills. The OFL keeps the assessment's own equation, and "
        f"F_OFL kills {abs(killed / ofl - 1):.1%} {'more' if killed > ofl else 'less'} than that."
    )
