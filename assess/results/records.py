"""The small named parts of a Run."""

from typing import Literal

from assess.data.record import Record
from assess.data.units import season_label
from assess.data.years import periods_text

MSST_SHARE = 0.5


class Conventions(Record):
    """How to read a run's weights and years."""

    unit: str = "t"
    # None until the user confirms the unit: the labels in Gmacs files are often false.
    tonnes_per_unit: float | None = 1.0
    mmb_date: str = "15 February"
    crab_years: bool = True  # Year 2011 is the season 2011/12, not the calendar year.
    # MMB is a smoothed survey. There is no population to project, and the yearly states are
    # integrated out, so the parameters alone do not carry the uncertainty.
    is_smoothed: bool = False

    def year_label(self, year: int) -> str:
        return season_label(year) if self.crab_years else str(year)


class DoubtfulParameter(Record):
    """A parameter that a what-if adds or frees, and whose estimate cannot be taken as it stands."""

    name: str
    label: str
    doubt: str  # Completes a sentence about it: "ends on its upper bound".


class Convergence(Record):
    """What is known of how a search ended. None is "not known"."""

    converged: bool | None
    objective: float | None = None
    # The objective times this is a negative log-likelihood. It is not 1 for a sum of squares.
    likelihood_scale: float = 1.0
    max_gradient: float | None = None  # Among the parameters that are not on a bound.
    hessian_positive_definite: bool | None = None
    on_bounds: tuple[str, ...] = ()
    # In which the objective is flat. Like those on bounds, the Hessian leaves them out.
    undetermined: tuple[str, ...] = ()
    doubtful_new_parameters: tuple[DoubtfulParameter, ...] = ()
    estimated_parameters: int | None = None
    seconds: float | None = None
    message: str = ""  # Why it did not converge, or what to be wary of.


class Tier3(Record):
    f35: float
    b35: float
    projected_mmb: float
    level: str
    f_ofl: float
    ofl: float


class Correction(Record):
    """The reference points with a fault of the official program repaired. None: no solution."""

    id: str
    label: str
    explanation: str
    ofl: float | None
    b_msy: float | None
    f_ofl: float | None


class ReferencePoints(Record):
    """Management quantities, in the run's unit. None is "not computed", never zero."""

    year: int  # The fishing year to which the OFL applies.
    b_msy: float | None = None
    b_msy_se: float | None = None
    b_msy_years: tuple[int, int] | None = None
    b_msy_periods: tuple[tuple[int, int], ...] = ()  # In place of the years, if they have gaps.
    projected_mmb: float | None = None
    projected_mmb_se: float | None = None
    # The 95% intervals of a smoothed survey. Its OFL's is not lognormal: the rule bends it.
    projected_mmb_lower: float | None = None
    projected_mmb_upper: float | None = None
    ofl_lower: float | None = None
    ofl_upper: float | None = None
    natural_mortality: float | None = None
    gamma: float | None = None
    f_msy: float | None = None
    f_ofl: float | None = None
    f_ofl_se: float | None = None
    directed_fleet: str = ""  # Whose F these are, where it may not be the first fleet's.
    tier: str | None = None  # With its level: "4b".
    ofl: float | None = None
    ofl_se: float | None = None
    ofl_retained: float | None = None
    ofl_retained_se: float | None = None
    ofl_discards: float | None = None
    ofl_bycatch: float | None = None
    p_star: float | None = None
    buffer: float | None = None
    max_abc: float | None = None
    abc: float | None = None
    abc_from: Literal["total", "retained"] = "total"  # The OFL on which the ABC rests.
    # SE of ln(MMB / B_MSY), allowing for their correlation.
    projected_status_log_se: float | None = None
    current_status_log_se: float | None = None  # For the last completed year.
    tier3: Tier3 | None = None
    # Of a refitted Gmacs run: with the faults of its projection repaired together, and each alone.
    corrected: Correction | None = None
    corrections: tuple[Correction, ...] = ()
    basis: str = ""  # Shown beside the numbers: "recomputed", "reconstructed", "as in the file".
    note: str = ""

    @property
    def msst(self) -> float | None:
        return None if self.b_msy is None else MSST_SHARE * self.b_msy

    @property
    def b_msy_years_text(self) -> str:
        """As "1982-2024" or "1980-1984, 1990-1997"; empty if they are not known."""
        return periods_text([self.b_msy_years] if self.b_msy_years else self.b_msy_periods)

    @property
    def status(self) -> float | None:
        """Projected MMB over B_MSY."""
        if self.projected_mmb is None or not self.b_msy:
            return None
        return self.projected_mmb / self.b_msy


class Source(Record):
    """One series of observations. Sources with the same id and unit share a chart."""

    label: str
    kind: Literal["index", "catch", "composition", "tags"]
    unit: str = ""
    likelihood: str = ""  # In words: "lognormal", "multinomial", "robust normal".
    weight: float = 1.0
    # Of the observations, variances and form: objectives compare only where these agree.
    fingerprint: str = ""


class Quantity(Record):
    """What a time series or a derived value is. A biomass is in the run's unit."""

    label: str
    unit: str = ""
    is_biomass: bool = False


class Note(Record):
    """Something the reader must be told. A warning is shown beside the numbers."""

    text: str
    level: Literal["info", "warning"] = "info"


class Biology(Record):
    """All that a forward simulation may know of a fitted stock, by size or stage.

    Numbers are in the unit of the recruitment series, and numbers times weight is tonnes.
    """

    year: int  # The year at whose start `numbers` are counted, its recruits included.
    numbers: tuple[float, ...]
    growth: tuple[tuple[float, ...], ...]  # [to][from], molting included; columns sum to 1.
    natural_mortality: tuple[float, ...]  # With other fleets' mortality, without pot discards.
    weight: tuple[float, ...]
    mature: tuple[float, ...]
    legal: tuple[float, ...]
    selectivity: tuple[float, ...]  # Capture by the directed fishery.
    entry: tuple[float, ...]  # The split of recruits over the classes.
    fishery_time: float  # Years from the count to the directed fishery.
    mmb_time: float  # Years from the count to the date of MMB.
    handling_mortality: float
