"""Scenario: a model, its observations and its settings; all that a fit needs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from assess.data.dataset import Dataset
from assess.data.errors import InputError, unknown_choice
from assess.data.series import SeriesColumns
from assess.data.series_doubts import own_data_warnings
from assess.modelling import Compositions, Model, Problem
from assess.modelling.model import Offer
from assess.results.records import Note
from assess.settings import Settings, differences
from assess.settings.controls import Control, apply_changes, field_controls, value_text

LONGEST_VALUE_IN_A_NAME = 48
SOURCE_MAPS = ("weight", "extra_cv", "sample_size_cap")  # Their entries are data sources.


@dataclass(frozen=True)
class Origin:
    """A named scenario as its authors left it, from which what-ifs depart."""

    id: str
    model: str  # The module in `assess.models`.
    stock: str
    description: str
    settings: Settings
    data_fingerprint: str
    notes: tuple[Note, ...] = ()
    # The authors' observations, by which a user's own are checked.
    dataset: Dataset | None = field(default=None, compare=False, repr=False)
    # A function, so that a worker is sent its name and not the model itself.
    make_model: Callable[[], Model] = field(kw_only=True, compare=False, repr=False)
    # Of a Gmacs run, by name, from which it is compared with others.
    input_files: Mapping[str, bytes] = field(
        default_factory=dict, kw_only=True, compare=False, repr=False
    )
    design: str = ""  # A digest of what else defines the model, such as a run's control file.
    # Whether a Gmacs run's model gives the output in its folder. None where there is none.
    agrees_with_output: bool | None = None
    # Of a Gmacs run that was read from a path and not from the workspace.
    folder: str = field(default="", kw_only=True, compare=False, repr=False)
    given_unit: str | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Scenario:
    origin: Origin
    dataset: Dataset
    settings: Settings
    start: tuple[tuple[str, float], ...] = ()  # Values to start from, in place of the usual ones.
    evaluate_only: bool = False  # Report at the start, without a search.

    @cached_property
    def model(self) -> Model:
        return self.origin.make_model()

    @cached_property
    def problem(self) -> Problem:
        return self.model.prepare(self.dataset, self.settings)

    @cached_property
    def changes(self) -> dict[str, Any]:
        """The settings that differ from the origin's, by dotted key."""
        return differences(self.origin.settings, self.settings)

    @property
    def has_own_data(self) -> bool:
        return self.dataset.fingerprint != self.origin.data_fingerprint

    @property
    def series(self) -> list[SeriesColumns]:
        """The indices and catches that a user can replace."""
        every = self.model.series(self.settings)
        return [columns for columns in every if isinstance(columns, SeriesColumns)]

    @property
    def data_notes(self) -> list[Note]:
        """Warnings about the user's own data: values that seem in a wrong unit, and lost rows."""
        if self.origin.dataset is None or not self.has_own_data:
            return []
        texts = own_data_warnings(self.origin.dataset, self.dataset, self.series)
        return [Note(text=text, level="warning") for text in texts]

    @property
    def name(self) -> str:
        changes = [f"{key}={_in_short(value)}" for key, value in self.changes.items()]
        if self.has_own_data:
            changes.append("own data")
        return f"{self.origin.id} ({', '.join(changes)})" if changes else self.origin.id

    def with_settings(
        self, changes: Mapping[str, object] | None = None, **named: object
    ) -> "Scenario":
        """A copy with other settings, by dotted key. Raises InputError if they are not valid."""
        changes = {**(changes or {}), **named}
        if not changes:
            return self
        return replace(self, settings=apply_changes(self.settings, changes)).checked()

    def with_data(self, dataset: Dataset) -> "Scenario":
        return replace(self, dataset=dataset).checked()

    def starting_from(self, values: Mapping[str, float]) -> "Scenario":
        """A copy whose fit starts from these values, by parameter name. Fixed ones stay fixed."""
        if values and values.keys().isdisjoint(self.problem.names):
            raise InputError(f"None of the starting values is of a parameter of {self.name}.")
        return replace(self, start=tuple((name, float(values[name])) for name in sorted(values)))

    def controls(self) -> list[Control]:
        """Every setting with its value, the maps spread over this scenario's data sources."""
        return list(self._controls())

    def offers(self) -> Mapping[str, Sequence[Offer]]:
        """For each of the model's own maps of settings, the entries that it can have here."""
        return self.model.offers(self.problem) if self.model.offers else {}

    def _controls(self) -> Iterator[Control]:
        values, problem = self.settings.flat(), self.problem
        controls = field_controls(type(self.settings))
        earliest, latest = problem.year_range
        usual = problem.usual_last_year or latest
        about: dict[str, dict[str, Any]] = {
            "last_year": {"minimum": earliest, "maximum": latest, "when_blank": str(usual)},
            "b_msy_years": {"when_blank": "{}-{}".format(*problem.management.b_msy_years)},
        }
        for name, control in controls.items():
            if not control.is_map:
                yield replace(control, value=values[name], **about.get(name, {}))
        groups: set[str] = set()
        for source in problem.sources:
            if source.group and source.group[0] not in groups:
                groups.add(source.group[0])
                value = self.settings.weight.get(source.group[0], 1.0)
                yield controls["weight"].for_entry(*source.group, value=value)
            names = ["weight"]
            if source.kind == "index":
                names.append("extra_cv")
            for name in names:
                value = values.get(f"{name}.{source.id}", self.settings.absent(name))
                yield controls[name].for_entry(source.id, source.label, value=value)
            if isinstance(source, Compositions):
                yield controls["sample_size_cap"].for_entry(
                    source.id,
                    source.label,
                    value=self.settings.sample_size_cap.get(source.id),
                    when_blank=value_text(source.cap),
                )
        offers = self.offers()
        for name, control in controls.items():
            if control.is_map and name not in SOURCE_MAPS:
                yield from _entry_controls(
                    control, getattr(self.settings, name), offers.get(name, ())
                )

    def checked(self) -> "Scenario":
        """Itself, unless its settings name what its model and data lack."""
        settings, problem = self.settings, self.problem
        self._check_b_msy_years()
        try:
            _check_names(settings, problem)
        except InputError:
            if settings.last_year is None:
                raise
            # A peel keeps settings for the years that it drops.
            whole = self.model.prepare(
                self.dataset, settings.model_copy(update={"last_year": problem.year_range[1]})
            )
            _check_names(settings, whole)
        return self

    def check_keys(self, keys: Iterable[str]) -> None:
        """Refuse a misspelled entry of a map even at its default value, which leaves no trace."""
        keys = list(keys)
        for key in keys:
            name, dot, entry = key.partition(".")
            if name == "free" and f"fix.{entry}" in keys:
                self._check_not_both(entry)
            if not dot or entry in getattr(self.settings, name):
                continue
            if name == "fix":
                if entry not in self.problem.names:
                    raise _unknown_parameter(entry, self.problem)
            elif name in SOURCE_MAPS:
                _check_entries(name, [entry], self.problem)

    def _check_not_both(self, parameter: str) -> None:
        """Only of keys that are given together, since a profile fixes what a what-if freed."""
        if self.settings.free.get(parameter) and parameter in self.settings.fix:
            raise InputError(
                f"Settings 'free.{parameter}' and 'fix.{parameter}' conflict: a parameter is "
                "either estimated or held at a value. Drop one of them."
            )

    def _check_b_msy_years(self) -> None:
        is_origins = self.settings.b_msy_years == self.origin.settings.b_msy_years
        starts_later = getattr(self.settings, "first_year", None) is not None
        if self.settings.b_msy_years is None or (is_origins and starts_later):  # That cuts them.
            return
        first, *_, last = self.settings.b_msy_years  # A model may allow several periods.
        problem = self.problem
        last_start = problem.management.b_msy_years[1]
        latest = last_start + problem.year_range[1] - problem.last_year
        earliest = problem.first_year
        if not (earliest <= first <= min(last, last_start) and last <= latest):
            raise InputError(
                f"Setting 'b_msy_years' cannot be '{first}-{last}': it must be a first and a last "
                f"year from {earliest} to {last_start}."
            )

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def _in_short(value: object) -> str:
    """A whole series may be one setting's value."""
    if isinstance(value, str) and len(value) > LONGEST_VALUE_IN_A_NAME:
        return value[: LONGEST_VALUE_IN_A_NAME - 3] + "..."
    return value_text(value)


def _entry_controls(
    control: Control, values: Mapping[str, object], offers: Sequence[Offer]
) -> Iterator[Control]:
    """Of the entries that are set or have a few choices. Those of parameters would be hundreds."""
    listed = {entry: Offer(entry, entry) for entry in values}
    listed |= {offer.entry: offer for offer in offers if offer.choices or offer.entry in values}
    for entry, offer in listed.items():
        one = control.for_entry(entry, offer.label, value=values.get(entry))
        if offer.choices:
            one = replace(one, kind="choice", choices=offer.choices)
        yield replace(one, when_blank=offer.current)


def _check_entries(field: str, entries: Iterable[str], problem: Problem) -> None:
    kinds = {"extra_cv": ("index",), "sample_size_cap": ("composition", "tags")}.get(field)
    names = [source.id for source in problem.sources if not kinds or source.kind in kinds]
    if field == "weight":
        names += dict.fromkeys(source.group[0] for source in problem.sources if source.group)
    for name in entries:
        if name not in names:
            raise unknown_choice("setting", f"{field}.{name}", [f"{field}.{n}" for n in names])


def _check_names(settings: Settings, problem: Problem) -> None:
    sources = {source.id: source for source in problem.sources}
    for name in SOURCE_MAPS:
        _check_entries(name, getattr(settings, name), problem)
    for item in settings.omit:
        name, _, year = item.rpartition(":")
        if name not in sources:
            raise unknown_choice("observation to omit", item, [f"{n}:YEAR" for n in sources])
        years = [str(year) for year in sources[name].years[sources[name].present]]
        if year not in years:
            raise unknown_choice(f"year of {name} to omit", year, years)
    if settings.fix:
        _check_fixed(settings.fix, problem)


def _check_fixed(fixed: Mapping[str, float], problem: Problem) -> None:
    bounds = problem.bounds()
    for name, value in fixed.items():
        if name not in bounds:
            raise _unknown_parameter(name, problem)
        lower, upper = bounds[name]
        if not lower <= value <= upper:
            raise InputError(
                f"Setting 'fix.{name}' cannot be '{value:g}': "
                f"it must be a number from {lower:g} to {upper:g}."
            )


def parameter_summary(problem: Problem) -> list[str]:
    """The parameters' names, with each long vector as a span."""
    summary = []
    for block in problem.parameters:
        if len(block.names) > 3:
            summary.append(f"{block.names[0]} to {block.suffixes[-1]}")
        else:
            summary += block.names
    return summary


def _unknown_parameter(name: str, problem: Problem) -> InputError:
    return unknown_choice("parameter to fix", name, parameter_summary(problem))
