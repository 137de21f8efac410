"""A run's parameters by name, in the order of gmacs.par."""

from functools import cached_property

from assess.modelling import Parameter
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import Names
from assess.models.gmacs.parameters import of_fleets, of_population
from assess.models.gmacs.parameters.entries import Entry, EntryList, Path, Timed
from assess.models.gmacs.parameters.of_fleets import LEAST_F, fishing_names
from assess.models.gmacs.parameters.of_population import (
    MEAN_RECRUITMENT,
    MORTALITY,
    RECRUITMENT_DEVIATION,
    SEX_RATIO,
)
from assess.models.gmacs.series import AllSeries

__all__ = [
    "LEAST_F",
    "MEAN_RECRUITMENT",
    "MORTALITY",
    "RECRUITMENT_DEVIATION",
    "SEX_RATIO",
    "Entry",
    "Parameters",
    "Path",
    "Timed",
    "fishing_names",
]

# A par holds one yearly deviation even where nothing varies by year.
_PLACEHOLDER = Parameter("unused_deviation", "Unused yearly deviation", 0.0, fixed=True)


class Parameters:
    """The entries, and which of them each process uses. Sexes, fleets and series count from 0."""

    def __init__(self, inputs: RunInputs, names: Names, series: AllSeries) -> None:
        self._inputs, self._names, self._series = inputs, names, series
        run = EntryList(inputs, names)
        sexes = range(inputs.data.sexes)

        of_population.add_core(run)
        self.initial = of_population.add_initial_numbers(run)
        self.mean_recruitment = of_population.add_mean_recruitment_link(run)
        self.growth = [of_population.add_growth(run, sex) for sex in sexes]
        self.molting = [of_population.add_molting(run, sex) for sex in sexes]
        self.mortality: list[Timed | None] = []
        self.mortality_by_size: list[list[str]] = []
        for line in range(len(inputs.control.mortality)):
            mortality, by_size = of_population.add_mortality(run, line)
            self.mortality.append(mortality)
            self.mortality_by_size.append(by_size)
        self.selectivity = of_fleets.add_curves(run, "selectivity")
        self.retention = of_fleets.add_curves(run, "retention")
        of_fleets.add_fishing(run, series)
        self.recruitment_years = of_population.add_recruitment(run)
        self.sample_size_multipliers = of_fleets.add_sample_size_multipliers(run, series)
        self.catchability = of_fleets.add_of_indices(
            run, series, "catchability", word="catchability", role="catchability"
        )
        self.added_cv = of_fleets.add_of_indices(
            run, series, "added_cv", word="added CV", role="variance", as_log=True
        )

        self.entries = run.entries + (run.deviations or [Entry(_PLACEHOLDER, phase=-1)])
        self.deviation_sds, self.timed = run.deviation_sds, run.timed
        self.by_name = {entry.parameter.name: entry for entry in self.entries}

    @property
    def estimated(self) -> int:
        parameters = [entry.parameter for entry in self.entries]
        return sum(len(parameter.names) for parameter in parameters if not parameter.fixed)

    @cached_property
    def unused(self) -> set[str]:
        """The names of those that only keep a place in the par."""
        data, names = self._inputs.data, {_PLACEHOLDER.name}
        for fleet, name in enumerate(self._names.fleets):
            is_fishery = bool(self._series.fishing_slots(data, fleet))
            for female in (False, True):
                mean, deviations = fishing_names(name, female=female)
                names.add(f"{deviations.id}[none]")
                if not is_fishery or (female and data.sexes == 1):
                    names.add(mean.id)
        if data.sexes == 1:
            names.update(self.by_name[SEX_RATIO].parameter.names)
        return names
