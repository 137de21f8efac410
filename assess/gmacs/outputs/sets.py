"""Recognize, among imported runs, the peels, profiles, restarts and past assessments of a stock."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np
import pandas as pd

from assess.gmacs.stocks import ALEUTIAN, UNNAMED
from assess.results.run import Run

FEWEST_PROFILE_RUNS = 3  # Two values of M are two scenarios.
_CATCH_TOLERANCE = 0.02  # Past catches are revised a little from year to year.


@dataclass(frozen=True)
class PeelSet:
    full: Run
    peels: tuple[Run, ...]  # The longest first.


@dataclass(frozen=True)
class ProfileSet:
    parameter: str  # Its name in Run.parameters.
    label: str
    values: tuple[float, ...]  # Increasing, on the file's scale: often a logarithm.
    runs: tuple[Run, ...]  # One for each value.
    # The run that estimates the parameter. Its objective holds a prior constant that the others
    # lack, so it marks the estimate but is no point of the profile.
    base: Run | None = None

    @property
    def estimate(self) -> float | None:
        if self.base is None:
            return None
        return float(self.base.parameters.set_index("name").loc[self.parameter, "estimate"])

    def likelihood(self) -> pd.DataFrame:
        """Columns value, component, label, nll and change, the excess over the component's least.

        The component "total" is the objective.
        """
        labels = {"total": "Total"}
        terms = []
        for run in self.runs:
            parts = run.likelihood
            labels |= dict(zip(parts["component"], parts["label"], strict=True))
            own = dict(zip(parts["component"], parts["value"], strict=True))
            terms.append(own | {"total": run.convergence.objective})
        # A run's table leaves out the components that are zero.
        rows = [
            (value, component, label, own.get(component, 0.0))
            for component, label in labels.items()
            for value, own in zip(self.values, terms, strict=True)
        ]
        table = pd.DataFrame(rows, columns=["value", "component", "label", "nll"])
        return table.assign(
            change=table["nll"] - table.groupby("component")["nll"].transform("min")
        )


@dataclass(frozen=True)
class History:
    """Assessments of one stock that end in different years."""

    stock: str
    runs: tuple[Run, ...]  # One for each last year, the latest first: the first that was given.
    alternatives: tuple[Run, ...] = ()  # Other runs that end in those years.

    @property
    def units_confirmed(self) -> bool:
        """Whether every run's unit is known. Until then their scales may differ."""
        return all(run.conventions.tonnes_per_unit is not None for run in self.runs)


@dataclass(frozen=True)
class RestartSet:
    """One model fitted to the same data from several starts: the analyst's jitter."""

    runs: tuple[Run, ...]  # In the order given.

    @property
    def original(self) -> Run:
        """The run that was jittered. The others lie in folders below it, so have longer names."""
        return min(self.runs, key=lambda run: len(run.name))

    @property
    def best(self) -> Run:
        """The run with the lowest objective, among those not known to have failed if any."""
        return min(self.runs, key=lambda run: (run.convergence.converged is False, _objective(run)))


@dataclass(frozen=True)
class RunSets:
    retrospectives: tuple[PeelSet, ...]
    profiles: tuple[ProfileSet, ...]
    histories: tuple[History, ...]
    restarts: tuple[RestartSet, ...] = ()


def find_sets(runs: Iterable[Run]) -> RunSets:
    """Group imported runs by their data and settings. Names only break ties."""
    setups = [_Setup(run) for run in runs if run.kind == "imported"]
    restarts = tuple(_restarts(setups))
    jitters = {run for each in restarts for run in each.runs if run is not each.original}
    retrospectives = tuple(_retrospectives(setups, jitters))
    profiles = tuple(_profiles(setups))
    members = {run for each in retrospectives for run in each.peels}
    members |= {run for each in profiles for run in each.runs}
    assessments = [each for each in setups if each.run not in members and not each.stated_peel]
    histories = tuple(_histories(assessments))
    return RunSets(retrospectives, profiles, histories, restarts)


def _objective(run: Run) -> float:
    objective = run.convergence.objective
    return np.inf if objective is None else objective


class _Setup:
    """A run's data and settings, which tell whether two runs are the same model."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.data_last_year = int(run.provenance.get("data_last_year") or run.last_year)
        self.stated_peel = self.data_last_year > run.last_year
        self.origin = (run.provenance.get("gmacs_version"), min(run.mmb))
        # Deviations come and go with the years, and some that are not estimated follow the fit.
        table = run.parameters
        yearly = table["year"].notna() & table["role"].isin(("recruitment", "fishing"))
        fixed = table["status"] == "fixed"
        settings = table[fixed & ~yearly].dropna(subset="estimate")
        self.fixed: dict[str, float] = dict(
            zip(settings["name"], settings["estimate"], strict=True)
        )
        self.estimated = frozenset(table["name"][~fixed & ~yearly])
        self.data = tuple(sorted(source.fingerprint for source in run.sources.values()))

    @property
    def model(self) -> Hashable:
        """All that the output tells of the model and its data, apart from the estimates."""
        table = self.run.parameters
        bounds = table.loc[table["status"] != "fixed", ["name", "lower", "upper"]].fillna(0)
        estimated = frozenset(bounds.itertuples(index=False, name=None))
        return self.origin, self.run.last_year, self.data, frozenset(self.fixed.items()), estimated

    @cached_property
    def observations(self) -> dict[int, int]:
        """For each year, a hash of what was observed and how it was weighted."""
        run = self.run
        by_year = dict.fromkeys(range(min(run.mmb), run.last_year + 1), 0)
        weights = {name: source.weight for name, source in run.sources.items()}
        tables = (run.index_fits, run.catch_fits, run.composition_fits)
        for table, spread in zip(tables, ("cv", "cv", "input_sample_size"), strict=True):
            rows = table[["observed", spread]].assign(weight=table["source"].map(weights))
            hashes = pd.util.hash_pandas_object(rows, index=False) % 2**32
            for year, total in hashes.groupby(table["year"]).sum().items():
                if year in by_year:
                    by_year[year] += int(total)
        return by_year

    @cached_property
    def landings(self) -> dict[int, float]:
        """The first catch series, which is the directed fishery's."""
        catches = self.run.catch_fits.dropna(subset="observed")
        first = catches[catches["source"].isin(catches["source"][:1])]
        return dict(zip(first["year"], first["observed"], strict=True))

    def is_peel_of(self, full: "_Setup") -> bool:
        return (
            self.run.last_year < full.run.last_year
            and self.origin == full.origin
            and not (self.stated_peel and self.data_last_year != full.run.last_year)
            and bool(self.data)
            and self.observations.items() <= full.observations.items()
            and self.estimated <= full.estimated
            and all(full.fixed.get(name, value) == value for name, value in self.fixed.items())
        )

    def likeness(self, other: "_Setup") -> tuple[int, float]:
        names = SequenceMatcher(None, self.run.name, other.run.name).ratio()
        return -len(self.estimated ^ other.estimated), names

    def same_stock(self, other: "_Setup") -> bool:
        names = {self.run.stock, other.run.stock}
        if not names & {UNNAMED, ALEUTIAN}:
            return len(names) == 1
        # The name is missing, or stands for two stocks: the history of the catch decides.
        years = self.landings.keys() & other.landings.keys()
        ratios = np.array([self.landings[year] / other.landings[year] for year in years])
        return bool(len(years) >= 3 and np.mean(np.abs(ratios - 1) < _CATCH_TOLERANCE) > 0.5)


def _retrospectives(setups: Sequence[_Setup], jitters: set[Run]) -> Iterator[PeelSet]:
    peels: dict[_Setup, list[_Setup]] = {}
    for each in sorted(setups, key=lambda each: -each.run.last_year):
        if fulls := [full for full in peels if each.is_peel_of(full)]:
            peels[max(fulls, key=each.likeness)].append(each)
        elif not (each.stated_peel or each.run in jitters):
            peels[each] = []
    for full, own in peels.items():
        # Of two peels to one year, the more alike comes last and stays.
        by_year = {each.run.last_year: each.run for each in sorted(own, key=full.likeness)}
        if by_year:
            yield PeelSet(full.run, tuple(by_year[year] for year in sorted(by_year, reverse=True)))


def _grouped(setups: Iterable[_Setup], keys: Iterable[Hashable]) -> list[list[_Setup]]:
    groups: dict[Hashable, list[_Setup]] = {}
    for each, key in zip(setups, keys, strict=True):
        groups.setdefault(key, []).append(each)
    return list(groups.values())


def _restarts(setups: Sequence[_Setup]) -> Iterator[RestartSet]:
    usable = [each for each in setups if each.data]
    for group in _grouped(usable, (each.model for each in usable)):
        runs = [each.run for each in group]
        fits = [run for run in runs if not any(_is_bare_copy(run, other) for other in runs)]
        if len(fits) > 1:
            yield RestartSet(tuple(fits))


def _is_bare_copy(run: Run, other: Run) -> bool:
    """Whether `run` is the output alone of `other`, which came with its input files."""
    return not run.input_files and bool(other.input_files) and run.mmb == other.mmb


def _profiles(setups: Sequence[_Setup]) -> Iterator[ProfileSet]:
    usable = [each for each in setups if each.data and each.run.convergence.objective is not None]
    models = ((each.data, each.estimated, frozenset(each.fixed)) for each in usable)
    for group in _grouped(usable, models):
        counts = {name: len({each.fixed[name] for each in group}) for name in group[0].fixed}
        varied = [name for name, count in counts.items() if count > 1]
        # Parameters that only ever move together, as M of two sexes may, are one quantity.
        settings = {tuple(each.fixed[name] for name in varied) for each in group}
        together = all(counts[name] == len(settings) for name in varied)
        quantities = [varied] if together and varied else [[name] for name in varied]
        for names in quantities:
            others = [name for name in varied if name not in names]
            other_values = [tuple(each.fixed[name] for name in others) for each in group]
            for members in _grouped(group, other_values):
                if profile := _profile(names, members, usable):
                    yield profile


def _profile(names: list[str], members: list[_Setup], setups: list[_Setup]) -> ProfileSet | None:
    # Of two runs at one value, the better comes last and stays.
    worst_first = sorted(members, key=lambda each: -_objective(each.run))
    by_value = {each.fixed[names[0]]: each.run for each in worst_first}
    if len(by_value) < FEWEST_PROFILE_RUNS:
        return None
    first = members[0]
    rest = {name: value for name, value in first.fixed.items() if name not in names}
    bases = [
        each
        for each in setups
        if (each.data, each.fixed) == (first.data, rest) and names[0] in each.estimated
    ]
    values = tuple(sorted(by_value))
    return ProfileSet(
        parameter=names[0],
        label=" with ".join(name.replace("_", " ") for name in names[:3]),
        values=values,
        runs=tuple(by_value[value] for value in values),
        base=max(bases, key=first.likeness).run if bases else None,
    )


def _histories(setups: Sequence[_Setup]) -> Iterator[History]:
    stocks: list[list[_Setup]] = []
    # Runs with a definite name found the groups, and the others join them.
    for each in sorted(setups, key=lambda each: each.run.stock in (UNNAMED, ALEUTIAN)):
        group = next((group for group in stocks if each.same_stock(group[0])), None)
        if group is None:
            stocks.append([each])
        else:
            group.append(each)
    for group in stocks:
        by_year = {each.run.last_year: each.run for each in reversed(group)}
        if len(by_year) > 1:
            runs = tuple(by_year[year] for year in sorted(by_year, reverse=True))
            rest = tuple(each.run for each in group if each.run not in runs)
            yield History(group[0].run.stock, runs, rest)
