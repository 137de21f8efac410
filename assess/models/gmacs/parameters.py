"""A run's parameters by name, in the order of gmacs.par."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import logit

from assess.data.errors import InputError
from assess.modelling import Parameter
from assess.models.gmacs.inputs.control import (
    Start,
    class_names,
    core_names,
    curve_parameter_names,
    growth_parameter_names,
    probability_parameter_names,
)
from assess.models.gmacs.inputs.rows import Row, Variation, Varying
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.names import MATURITIES, SHELLS, Name, Names, distinct, slug, words
from assess.models.gmacs.series import AllSeries, Slot

MORTALITY = "natural_mortality"
RECRUITMENT_DEVIATION = "log_recruitment_deviation"
SEX_RATIO = "logit_male_share"
# Bounds that are built into Gmacs.
DEVIATION_LIMIT = 12
FEMALE_DEVIATION_LIMIT = 10
SEX_RATIO_LIMIT = 100
LEAST_F = 1e-14

Path = tuple[str | int, ...]  # The attributes and places that lead from a Control to a Row.


@dataclass(frozen=True, eq=False)
class Entry:
    """A parameter or a vector of them. Its values are on the natural scale."""

    parameter: Parameter
    phase: int
    stored_as_log: bool = False  # In a par or a pin.
    row: Row | None = None  # With its prior, where the control file has one for it.
    path: Path = ()
    prior_is_on_log: bool = False
    in_output_table: bool = True

    @property
    def start(self) -> float:
        """Of each of its elements, where there is no pin."""
        return float(np.asarray(self.parameter.start))


@dataclass(frozen=True)
class Timed:
    """The names of a parameter and of those that change it in time."""

    base: str
    blocks: tuple[str, ...]
    variation: Variation
    deviations: str = ""


class Parameters:
    """The entries, and which of them each process uses. Sexes, fleets and series count from 0."""

    def __init__(self, inputs: RunInputs, names: Names, series: AllSeries) -> None:
        self._inputs, self._names, self._series = inputs, names, series
        self.entries: list[Entry] = []
        self._deviations: list[Entry] = []
        self._taken: set[str] = set()
        self.deviation_sds: dict[str, float] = {}
        sexes = range(inputs.data.sexes)

        self._add_core()
        self.initial = self._add_initial_numbers()
        self.growth = [self._add_growth(sex) for sex in sexes]
        self.molting = [self._add_molting(sex) for sex in sexes]
        self.mortality_by_size: dict[int, list[str]] = {}
        self.mortality = [self._add_mortality(n) for n in range(len(inputs.control.mortality))]
        self.selectivity = self._add_curves("selectivity")
        self.retention = self._add_curves("retention")
        self._add_fishing()
        self._add_recruitment()
        self.sample_size_multipliers = self._add_multipliers()
        self.catchability = self._add_of_indices("catchability", "catchability")
        self.added_cv = self._add_of_indices("added_cv", "added CV")
        unused = Parameter("unused_deviation", "Unused yearly deviation", 0.0, fixed=True)
        self.entries += self._deviations or [Entry(unused, -1)]
        self.by_name = {entry.parameter.name: entry for entry in self.entries}

    @property
    def estimated(self) -> int:
        return sum(len(e.parameter.names) for e in self.entries if not e.parameter.fixed)

    @cached_property
    def unused(self) -> set[str]:
        """The names of those that only keep a place in the par."""
        data, names = self._inputs.data, {"unused_deviation"}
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

    def _is_estimated(self, phase: int) -> bool:
        return 0 < phase <= self._inputs.switches.last_phase

    def _add_row(
        self, name: Name, row: Row, path: Path, role: str = "", *, as_log: bool = False
    ) -> str:
        id, copy = name.id, 1
        while id in self._taken:
            copy += 1
            id = f"{name.id}_{copy}"
        self._taken.add(id)
        start = _start_within_bounds(row.start, row.lower, row.upper, as_log=as_log)
        # A catchability may be tiny because of its index's unit.
        logarithmic = as_log or (role == "catchability" and row.lower >= 0)
        fixed = not self._is_estimated(row.phase)
        parameter = Parameter(
            id, name.label, start, row.lower, row.upper, fixed, role=role, logarithmic=logarithmic
        )
        self.entries.append(Entry(parameter, row.phase, as_log, row, path))
        return id

    def _add_group(
        self,
        names: Sequence[Name],
        group: Sequence[Varying],
        paths: Sequence[Path],
        role: str = "",
        *,
        as_log: bool = False,
    ) -> list[Timed]:
        """First each parameter's own row, and then the blocks of each in turn."""
        members = list(zip(names, group, paths, strict=True))
        bases = [
            self._add_row(name, each.base, (*path, "base"), role, as_log=as_log)
            for name, each, path in members
        ]
        timed = []
        for base, (name, each, path) in zip(bases, members, strict=True):
            blocks = [
                self._add_row(_in_block(name, span), row, (*path, "blocks", n), role, as_log=as_log)
                for n, (row, span) in enumerate(zip(each.blocks, self._spans(each), strict=True))
            ]
            deviations = self._add_deviations(name, each.variation)
            timed.append(Timed(base, tuple(blocks), each.variation, deviations))
        return timed

    def _spans(self, parameter: Varying) -> list[tuple[int, int]]:
        groups, last_year = self._inputs.control.block_groups, self._inputs.data.last_year
        return groups.spans(parameter.variation.block_group, last_year)

    def _add_deviations(self, name: Name, variation: Variation) -> str:
        if not variation.deviation_type:
            return ""
        control = self._inputs.control
        spans = control.block_groups.spans(variation.deviation_group, self._inputs.data.last_year)
        years = [year for first, last in spans for year in range(first, last + 1)]
        id = f"{slug(name.id)}_deviation"
        # Gmacs's limit on phases does not reach these.
        fixed = control.general.deviation_phase <= 0
        limits = -DEVIATION_LIMIT, DEVIATION_LIMIT
        if years:
            label = f"{name.label}, deviation"
            parameter = Parameter(id, label, 0.0, *limits, fixed, years=years)
            self._deviations.append(Entry(parameter, control.general.deviation_phase))
            self.deviation_sds[id] = variation.deviation_sd
        return id if years else ""

    def _add_core(self) -> None:
        for id, label in core_names(self._inputs.data.sexes).items():
            self._add_row(Name(id, label), self._inputs.control.core[id].base, ("core", id, "base"))

    def _add_initial_numbers(self) -> list[str]:
        data, control = self._inputs.data, self._inputs.control
        cells = [
            words(self._names.sex(sex), maturity, shell, size)
            for sex, maturity, shell, size in product(
                range(data.sexes),
                MATURITIES if data.maturities == 2 else [""],
                SHELLS if data.shells == 2 else [""],
                class_names(data.classes),
            )
        ]
        stem, label = "log_initial_numbers", "Log crab at the start"
        if control.general.start == Start.TOTAL_WITH_OFFSETS:
            stem, label = "log_initial_offset", "Offset of the crab at the start"
            del cells[control.general.reference_cell - 1]
        return [
            self._add_row(
                Name(f"{stem}[{slug(cells[place])}]", f"{label}, {cells[place]}"),
                parameter.base,
                ("initial", place, "base"),
            )
            for place, parameter in enumerate(control.initial)
        ]

    def _add_process(self, process: str, word: str, sex: int, elements: list[str]) -> list[Timed]:
        group = getattr(self._inputs.control, process)[sex].parameters
        subject = words(self._names.sex(sex), word)
        label = words(self._names.sex(sex), process).capitalize()
        names = [Name(f"{slug(subject)}_{each}", f"{label}, {each}") for each in elements]
        paths = [(process, sex, "parameters", place) for place in range(len(group))]
        return self._add_group(names, group, paths, "growth")

    def _add_growth(self, sex: int) -> list[Timed]:
        growth, classes = self._inputs.control.growth[sex], self._inputs.data.classes
        elements = growth_parameter_names(growth.transition, growth.increment, classes)
        return self._add_process("growth", "growth", sex, elements)

    def _add_molting(self, sex: int) -> list[Timed]:
        form = self._inputs.control.molting[sex].form
        elements = probability_parameter_names(form, self._inputs.data.classes)
        word = "moult" if self._names.three_stage else "molt"  # As its ids were released.
        return self._add_process("molting", word, sex, elements)

    def _add_mortality(self, number: int) -> Timed | None:
        data, line = self._inputs.data, self._inputs.control.mortality[number]
        if line.parameter is None:
            return None
        sex, maturity = divmod(number, data.maturities)
        whose = words(MATURITIES[maturity] if data.maturities == 2 else "", self._names.sex(sex))
        label = f"M of {whose} crab" if whose else "M"
        prefix = f"{slug(whose)}_" if number else ""
        name = Name(prefix + MORTALITY, label if whose else "Natural mortality, M")
        if line.relative_to:
            name = Name(f"log_{name.id}_ratio", f"{label}, log ratio")
        path: Path = ("mortality", number)
        base = self._add_row(name, line.parameter.base, (*path, "parameter", "base"), "mortality")
        self.mortality_by_size[number] = [
            self._add_row(
                Name(f"{prefix}size_mortality[class{first}]", f"{label} from class {first}"),
                line.by_size[place],
                (*path, "by_size", place),
            )
            for place, first in enumerate(line.size_breaks)
        ]
        if line.variation.block_function:
            label += ", log multiplier,"
        blocks = []
        for place, (first, last) in enumerate(self._spans(line.parameter)):
            kind, years = ("spike", first) if first == last else ("block", f"{first}-{last}")
            name = Name(f"{prefix}{kind}_mortality[{first}]", f"{label} in {years}")
            row = line.parameter.blocks[place]
            blocks.append(self._add_row(name, row, (*path, "parameter", "blocks", place)))
        return Timed(base, tuple(blocks), line.variation)

    def _add_curves(self, kind: str) -> dict[tuple[int, int], list[Timed]]:
        data, control, found = self._inputs.data, self._inputs.control, {}
        for sex, fleet in product(range(data.sexes), range(len(data.fleets))):
            curves = getattr(control, kind)[fleet]
            curve, owner = curves.by_sex[sex], self._names.fleets[fleet]
            if not curve.parameters:
                continue
            whose = self._names.sex(sex) if curves.differs_by_sex else ""
            stem = words(owner.id, whose, kind, separator="_")
            if self._names.three_stage and stem == "fishery_retention":
                stem = "retention"
            extra = control.selectivity[fleet].by_sex[sex].extra_parameters
            elements = curve_parameter_names(curve.form, data.classes, extra)
            label = words(owner.label, whose, kind)
            names = [Name(f"{stem}[{each}]", f"{label}, {each}") for each in elements]
            paths = [(kind, fleet, "by_sex", sex, "parameters", n) for n in range(len(elements))]
            found[sex, fleet] = self._add_group(
                names, curve.parameters, paths, "selectivity", as_log=True
            )
        return found

    def _add_fishing(self) -> None:
        data, fleets = self._inputs.data, list(enumerate(self._inputs.control.fishing))
        for female in (False, True):
            for fleet, options in fleets:
                names = fishing_names(self._names.fleets[fleet], female=female)
                start = options.female_ratio_start if female else options.start
                bounds = options.female_offset_bounds if female else options.mean_bounds
                start = _start_within_bounds(np.log(start + LEAST_F), *bounds)
                fixed = not self._is_estimated(options.female_phase if female else options.phase)
                mean = Parameter(names[0].id, names[0].label, start, *bounds, fixed)
                column = "female_phase" if female else "phase"
                self.entries.append(
                    Entry(mean, getattr(options, column), path=("fishing", fleet, column))
                )
            for fleet, options in fleets:
                name = fishing_names(self._names.fleets[fleet], female=female)[1]
                slots = self._series.fishing_slots(data, fleet, female=female)
                phase, bounds = options.phase, options.deviation_bounds
                if female:
                    phase = options.female_phase
                    bounds = -FEMALE_DEVIATION_LIMIT, FEMALE_DEVIATION_LIMIT
                self._add_f_deviations(name, slots, phase, bounds)

    def _add_f_deviations(
        self, name: Name, slots: list[Slot], phase: int, bounds: tuple[float, float]
    ) -> None:
        """A fleet without catches has one deviation all the same."""
        is_lone = len(slots) <= 1
        may_vary = not is_lone or self._inputs.rules.lone_deviation_is_estimated
        years = [year for year, _ in slots]
        elements = None if slots else ["none"]
        if len(set(years)) < len(years):
            elements = [f"{year}.{season}" for year, season in slots]
        parameter = Parameter(
            name.id,
            name.label,
            sum(bounds) / 2,
            *bounds,
            fixed=not (may_vary and self._is_estimated(phase)),
            years=years or None,
            elements=elements,
            role="fishing",
        )
        self.entries.append(Entry(parameter, phase, in_output_table=not is_lone))

    def _add_recruitment(self) -> None:
        data, general = self._inputs.data, self._inputs.control.general
        first = general.first_recruitment_year or data.first_year
        self.recruitment_years = range(first, general.last_recruitment_year + 1)
        # St Matthew's recruits go by the year in which they are first surveyed.
        years = np.array(self.recruitment_years) + int(self._names.three_stage)
        deviations = Parameter(
            RECRUITMENT_DEVIATION,
            "Log recruitment deviation,",
            0.0,
            -DEVIATION_LIMIT,
            DEVIATION_LIMIT,
            fixed=not self._is_estimated(general.recruitment_phase),
            years=years,
            role="recruitment",
        )
        estimated = data.sexes == 2 and self._is_estimated(general.sex_ratio_phase)
        # An estimated ratio is held at a mean of 0, whatever its start.
        start = 0.0 if estimated or data.sexes == 1 else logit(general.male_share_of_recruits)
        label, limits = (
            "Logit of the males' share of recruits,",
            (-SEX_RATIO_LIMIT, SEX_RATIO_LIMIT),
        )
        sex_ratio = Parameter(SEX_RATIO, label, start, *limits, not estimated, years=years)
        self.entries += [
            Entry(deviations, general.recruitment_phase),
            Entry(sex_ratio, general.sex_ratio_phase),
        ]

    def _add_multipliers(self) -> list[str]:
        owners = {samples.code: samples.name for samples in reversed(self._series.compositions)}
        ids = []
        for place, row in enumerate(self._inputs.control.sample_size_multipliers):
            owner = owners.get(place + 1, Name(f"unused_{place + 1}", f"Unused code {place + 1}"))
            name = Name(f"{owner.id}_multiplier", f"{owner.label}: sample-size multiplier")
            path = ("sample_size_multipliers", place)
            ids.append(self._add_row(name, row, path, "variance", as_log=True))
            self.entries[-1] = replace(self.entries[-1], prior_is_on_log=True)
        return ids

    def _add_of_indices(self, kind: str, word: str) -> list[Timed]:
        """Catchability or added CV, by series. A copy has the names of its original."""
        lines = [getattr(options, kind) for options in self._inputs.control.indices]
        own: dict[int, Timed] = {}
        for number, (line, owner) in enumerate(zip(lines, self._index_names(), strict=True)):
            if line.parameter:
                name = Name(f"{owner.id}_{kind}", f"{owner.label} {word}")
                path = ("indices", number, kind, "parameter")
                role, as_log = ("variance", True) if kind == "added_cv" else (kind, False)
                own[number] = self._add_group(
                    [name], [line.parameter], [path], role, as_log=as_log
                )[0]

        def original(number: int) -> Timed:
            for _ in lines:
                number = lines[number].copy_of - 1 if lines[number].copy_of else number
            if number not in own:
                raise InputError(f"The {word} of index {number + 1} is a copy of itself.")
            return own[number]

        return [original(number) for number in range(len(lines))]

    def _index_names(self) -> list[Name]:
        fleets = {series.number: series.rows["fleet"][0] - 1 for series in self._series.indices}
        return distinct(
            [
                self._names.fleets[fleets[n]] if n in fleets else Name("unused", "Unused index")
                for n in range(len(self._inputs.control.indices))
            ]
        )


def fishing_names(fleet: Name, *, female: bool) -> tuple[Name, Name]:
    """Of the mean log F and its deviations, or of the females' offset and its deviations."""
    if female:
        return (
            Name(f"log_{fleet.id}_female_f_offset", f"{fleet.label}: log female/male F"),
            Name(f"log_{fleet.id}_female_f_deviation", f"{fleet.label}: female log F deviation,"),
        )
    return (
        Name(f"mean_log_{fleet.id}_f", f"{fleet.label}: mean log F"),
        Name(f"log_{fleet.id}_f_deviation", f"{fleet.label}: log F deviation,"),
    )


def _in_block(name: Name, span: tuple[int, int]) -> Name:
    stem, bracket, element = name.id.partition("[")
    return Name(f"{stem}_{span[0]}{bracket}{element}", f"{name.label}, from {span[0]}")


def _start_within_bounds(
    start: float, lower: float, upper: float, *, as_log: bool = False
) -> float:
    """Gmacs moves a start on or outside a bound to the middle, even that of a fixed parameter."""
    if lower < start < upper:
        return float(start)
    return float(np.sqrt(max(lower * upper, 0)) if as_log else (lower + upper) / 2)
