"""A stock's status in the fixed words of the management plan."""

from dataclasses import dataclass

from assess.data.errors import Unavailable
from assess.harvest.forward.futures import YEARS_TO_APPROACH
from assess.harvest.forward.projections import from_best_fit
from assess.harvest.forward.settings import ProjectionSettings
from assess.harvest.history.records import Specification, StockHistory
from assess.harvest.history.safe_years import coming_year, completed_year
from assess.harvest.risk import probability_below_msst
from assess.modelling.forward import ForwardModel
from assess.results.records import MSST_SHARE
from assess.results.run import Run

APPROACHING_CHANCE = 0.5


@dataclass(frozen=True)
class StatusDetermination:
    """The four findings and their evidence. A finding is None if its evidence is lacking."""

    completed: Specification | None  # The run's MSST and MMB of the completed year.
    specified: Specification | None  # The history's OFL and catch of that year.
    # Both with the OFL caught. The first is from the standard errors, and the second from a
    # projection of the best fit with past recruits.
    chance_below_msst_next_year: float | None
    chance_below_msst_in_two_years: float | None
    overfished_since: int | None  # By the history, if no later year of it reached B_MSY.

    @property
    def is_overfished(self) -> bool | None:
        return self.completed.is_overfished if self.completed else None

    @property
    def overfishing_occurred(self) -> bool | None:
        return self.specified.overfishing_occurred if self.specified else None

    @property
    def is_approaching_overfished(self) -> bool | None:
        """Of a stock that is not overfished already."""
        if self.is_overfished is not False:
            return None
        chances = self.chance_below_msst_next_year, self.chance_below_msst_in_two_years
        if any(chance is not None and chance > APPROACHING_CHANCE for chance in chances):
            return True
        return None if self.chance_below_msst_in_two_years is None else False

    @property
    def is_rebuilt(self) -> bool | None:
        """Of a stock that the history shows as overfished."""
        if self.overfished_since is None or self.completed is None:
            return None
        return _reached_b_msy(self.completed)

    @property
    def words(self) -> dict[str, str]:
        """The findings that could be made."""
        findings = {
            "overfished": (self.is_overfished, "Overfished", "Not overfished"),
            "overfishing": (
                self.overfishing_occurred,
                "Overfishing occurred",
                "Overfishing did not occur",
            ),
            "approaching": (
                self.is_approaching_overfished,
                "Approaching an overfished condition",
                "Not approaching an overfished condition",
            ),
            "rebuilt": (self.is_rebuilt, "Rebuilt", "Rebuilding"),
        }
        return {
            question: yes if answer else no
            for question, (answer, yes, no) in findings.items()
            if answer is not None
        }


def determine_status(
    run: Run, history: StockHistory, model: ForwardModel | None = None
) -> StatusDetermination:
    """`model` is the run's forward model, without which only the coming year is looked at."""
    last_completed = coming_year(run).year - 1
    earlier = [each for each in history.specifications if each.year < last_completed]
    return StatusDetermination(
        completed=completed_year(run),
        specified=history.of_year(last_completed),
        chance_below_msst_next_year=_chance_next_year(run),
        chance_below_msst_in_two_years=_chance_in_two_years(run, model) if model else None,
        overfished_since=_overfished_since(earlier),
    )


def _chance_next_year(run: Run) -> float | None:
    if run.conventions.is_smoothed:  # Its biomass is not projected past the fishery.
        return None
    try:
        return probability_below_msst(run).set_index("when").at["projected", "probability"]
    except Unavailable:
        return None


def _chance_in_two_years(run: Run, model: ForwardModel) -> float:
    settings = ProjectionSettings(rule=("ofl",), years=YEARS_TO_APPROACH)
    return float(from_best_fit(run, model, settings, None).policies["below_msst_soon"].iloc[0])


def _overfished_since(years: list[Specification]) -> int | None:
    since = None
    for year in years:
        if _reached_b_msy(year):
            since = None
        elif year.is_overfished and since is None:
            since = year.year
    return since


def _reached_b_msy(year: Specification) -> bool:
    return year.mmb is not None and year.msst is not None and year.mmb >= year.msst / MSST_SHARE
