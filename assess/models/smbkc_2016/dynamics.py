"""The 2016 draft's population as it was run, in crab and tonnes."""

from casadi import DM, SX, exp, horzcat, if_else, sum1, vertcat

from assess.modelling import Symbols, YearAhead
from assess.models.pulse_fishery import by_year, numbers_by_year
from assess.models.seasonal_fishery import Fleet, LifeHistory, Seasons, rising_logistic
from assess.models.smbkc_2016.inputs import FLEETS, YEAR_WITHOUT_SELECTIVITY, Structure
from assess.models.stage_inputs import REOPENING, SELECTIVITIES
from assess.models.stages import LEGAL, MIDPOINTS_MM, TRANSITION_SINCE_2015, row_of_years

FISHING_SEASON, BEFORE_MATING, AFTER_MATING = 1, 2, 3
RETENTION_MM = (120, 123)  # Where 50% and 95% are kept.


class Stock:
    """Selectivity, mortality and numbers. A matrix has a row a stage and a column a year."""

    def __init__(self, structure: Structure, symbols: Symbols) -> None:
        parameters, given, years = symbols.parameters, symbols.given, structure.years
        self.years, self.parameters, self.given = years, parameters, given
        self.life = LifeHistory(TRANSITION_SINCE_2015, given.counted_in_mmb, LEGAL, AFTER_MATING)

        self.curves = {
            name: vertcat(exp(getattr(parameters, f"log_{name}_selectivity")), 1)
            for name in SELECTIVITIES
        }
        self.curves["trawl"] = given.trawl_selectivity_form @ self.curves["trawl"]
        self.fishery_selectivity = self.selectivity("early_fishery", "late_fishery")
        kept = rising_logistic(DM(MIDPOINTS_MM), *RETENTION_MM)
        self.retention = kept / kept[-1]

        spikes = row_of_years(years, structure.spike_years, parameters.log_spike_multiplier)
        self.natural_mortality = parameters.natural_mortality * exp(spikes)
        self.f: dict[str, SX] = {}
        self.mean_log_f: dict[str, SX] = {}  # Of the fleets that ever fish.
        for fleet, fished in zip(FLEETS, structure.fished, strict=True):
            log_f = getattr(parameters, f"log_{fleet}_f")
            self.f[fleet] = row_of_years(years, fished.years, exp(log_f))
            if fished.years:
                self.mean_log_f[fleet] = sum1(log_f) / log_f.numel()
        fleets = self._fleets(self.f, self.fishery_selectivity, given.handling_mortality)
        mortality = given.stage_mortality @ self.natural_mortality
        self.seasons = Seasons(mortality, given.season_shares, fleets, given.fishing)

        deviations = parameters.log_recruitment_deviation[:-1]
        self.recruits = exp(parameters.mean_log_recruitment + deviations)
        initial, survival = exp(parameters.log_initial_numbers), self.seasons.at_year_end
        self.numbers = numbers_by_year(initial, self.recruits, survival, self.life.growth)
        self.tonnes = self.numbers * given.weight_tonnes

    def selectivity(self, before_reopening: str, since: str) -> SX:
        """Selectivity by year from the two eras' curves, with the draft's slip if it is on."""
        columns = []
        for year in self.years:
            curve = self.curves[before_reopening if year < REOPENING else since]
            if year == YEAR_WITHOUT_SELECTIVITY:
                curve = if_else(self.given.full_selectivity_in_2016, SX.ones(3), curve)
            columns.append(curve)
        return horzcat(*columns)

    def coming_year(self, directed_f: SX) -> Seasons:
        """The year of the OFL, in which each groundfish fleet has its mean F."""
        given = self.given
        f = dict.fromkeys(FLEETS, SX(0))
        f |= {fleet: exp(mean) for fleet, mean in self.mean_log_f.items()}
        f["pot"] = directed_f
        handling_mortality = vertcat(given.ofl_handling_mortality, given.handling_mortality[1:])
        fleets = self._fleets(f, self.curves["late_fishery"], handling_mortality)
        mortality = given.stage_mortality @ self.parameters.natural_mortality
        return Seasons(mortality, given.season_shares[:, -1], fleets, given.fishing)

    def year_ahead(self, numbers: SX, f: SX) -> YearAhead:
        return self.life.year_ahead(self.coming_year(f), numbers, self.given.weight_tonnes[:, -1])

    def _fleets(self, f: dict[str, SX], pot_selectivity: SX, handling_mortality: SX) -> list[Fleet]:
        years, fleets = pot_selectivity.shape[1], []
        for place, (name, label) in enumerate(FLEETS.items()):
            if name == "pot":
                selectivity, retention = pot_selectivity, by_year(self.retention, years)
            else:  # Groundfish gear catches every stage and keeps none.
                selectivity, retention = SX.ones(3, years), SX.zeros(3, years)
            dying = by_year(handling_mortality[place], years)
            fleets.append(Fleet(label, FISHING_SEASON, f[name], selectivity, retention, dying))
        return fleets
