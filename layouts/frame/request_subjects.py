"""What each request can be about in one scenario: its parameters, fleets and series."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from assess.diagnostics.comparison import parameter_labels
from assess.diagnostics.gmacs_differences import has_females
from assess.modelling.model import Offer
from assess.modelling.scenario import Scenario
from assess.results.run import Run
from assess.settings.controls import field_controls, value_text

# What is asked about most comes first, and these words find it too.
ROLE_WORDS = {
    "mortality": "m natural mortality",
    "catchability": "q catchability cpue survey",
    "selectivity": "",
    "growth": "growth",
    "variance": "",
    "": "",
}
CHOICE_WORDS = {
    "dirichlet_multinomial": "Dirichlet-multinomial",
    "robust": "robust normal",
    "one": "at one",
}


@dataclass(frozen=True)
class Subject:
    entry: str = ""
    label: str = ""
    note: str = ""  # How it stands now.
    words: str = ""  # By which else a search finds it.
    values: dict[str, str] = field(default_factory=dict)  # By blank: what that starts with.
    choices: dict[str, str] = field(default_factory=dict)  # Of the blank named "choice".


Finder = Callable[["Subjects"], list[Subject]]


class Subjects:
    """Each public method gives those of one request. `run` gives the estimates that are shown."""

    def __init__(self, scenario: Scenario, run: Run | None) -> None:
        self._scenario, self._run, self._problem = scenario, run, scenario.problem
        self._offers = scenario.offers()
        self._controls = field_controls(type(scenario.settings))

    @cached_property
    def _values(self) -> dict[str, float]:
        problem = self._problem
        values = dict(zip(problem.names, problem.column("start").tolist(), strict=True))
        if self._run:
            known = self._run.parameters.dropna(subset="estimate")
            values |= zip(known["name"], known["estimate"], strict=True)
        return values

    @cached_property
    def _fixed(self) -> set[str]:
        is_fixed = zip(self._problem.names, self._problem.column("fixed"), strict=True)
        return {name for name, fixed in is_fixed if fixed}

    @cached_property
    def _roles(self) -> dict[str, str]:
        """By the name of a parameter, and by that of the curve or the vector that it is part of."""
        roles = {"mortality": "mortality"}
        for block in self._problem.parameters:
            role = "" if block.years is not None and block.role in ROLE_WORDS else block.role
            roles |= dict.fromkeys([block.name.partition("[")[0], *block.names], role)
        return roles

    def _subject(self, entry: str, label: str, note: str = "", **values: str) -> Subject:
        return Subject(entry, label, note, ROLE_WORDS.get(self._roles.get(entry, ""), ""), values)

    def _in_order(self, subjects: Iterable[Subject]) -> list[Subject]:
        ranks = {role: rank for rank, role in enumerate(ROLE_WORDS)}
        return sorted(subjects, key=lambda s: ranks.get(self._roles.get(s.entry, ""), len(ranks)))

    def _state(self, name: str) -> str:
        if name not in self._values:
            return "the whole curve"
        return f"{'fixed at' if name in self._fixed else 'estimated,'} {self._values[name]:.4g}"

    def _estimated_offers(self, setting: str) -> list[Offer]:
        return [offer for offer in self._offers.get(setting, ()) if offer.entry not in self._fixed]

    def parameters(self) -> list[Subject]:
        return self._in_order(
            self._subject(name, label, self._state(name), value=f"{self._values[name]:.4g}")
            for name, label in parameter_labels(self._problem).items()
        )

    def fixed_parameters(self) -> list[Subject]:
        return self._in_order(
            self._subject(offer.entry, offer.label, self._state(offer.entry))
            for offer in self._offers.get("free", ())
            if offer.current == "false"
        )

    def switches_to_estimate(self) -> list[Subject]:
        """Of a model that cannot free any parameter, but has a setting for some."""
        if "free" in self._offers:
            return []
        own = self._scenario.origin.settings
        return [
            Subject(name, control.label.removeprefix("Estimate "), control.help)
            for name, control in self._controls.items()
            if name.startswith("estimate_") and getattr(own, name) is False
        ]

    def for_priors(self) -> list[Subject]:
        subjects = []
        for offer in self._estimated_offers("prior"):
            values = {"center": f"{self._values[offer.entry]:.3g}"}
            if own := re.fullmatch(r"(normal|lognormal):(.*),(.*)", offer.current):
                values = dict(zip(("form", "center", "sd"), own.groups(), strict=True))
            elif self._values[offer.entry] <= 0:
                values["form"] = "normal"
            subjects.append(self._subject(offer.entry, offer.label, _prior(offer), **values))
        return self._in_order(subjects)

    def with_priors(self) -> list[Subject]:
        return self._in_order(
            self._subject(offer.entry, offer.label, _prior(offer))
            for offer in self._estimated_offers("prior")
            if offer.current != "none"
        )

    def bounded(self) -> list[Subject]:
        subjects = []
        for offer in self._estimated_offers("bounds"):
            lower, upper = offer.current.split(",")
            note = f"{self._state(offer.entry)}, from {lower} to {upper}"
            subjects.append(self._subject(offer.entry, offer.label, note, lower=lower, upper=upper))
        return self._in_order(subjects)

    def mortality_eras(self) -> list[Subject]:
        return [
            self._subject(
                offer.entry, offer.label, _note("now", offer), years=_spaced(offer.current)
            )
            for offer in self._offers.get("blocks", ())
            if self._roles.get(offer.entry) == "mortality"
        ]

    def spike_years(self) -> list[Subject]:
        if "blocks" in self._offers or "spike_years" not in self._controls:
            return []
        return [Subject(values={"years": _spaced(value_text(self._scenario.settings.spike_years))})]

    def sharing(self) -> list[Subject]:
        offers = self._offers.get("share", ())
        labels = {each.entry: each.label for each in (*self._offers.get("free", ()), *offers)}
        return self._in_order(
            replace(
                self._subject(offer.entry, offer.label),
                choices={other: labels.get(other, other) for other in offer.choices},
            )
            for offer in offers
        )

    def likelihoods(self) -> list[Subject]:
        """All the size data together come first, as the Dirichlet-multinomial."""
        sources = {source.id for source in self._problem.sources}
        subjects = [
            replace(subject, values={"choice": "dirichlet_multinomial"})
            for subject in Subjects.of("likelihood", "now")(self)
        ]
        return sorted(subjects, key=lambda subject: subject.entry in sources)

    def indices_to_unweight(self) -> list[Subject]:
        if "ghost" in self._offers:
            return []
        indices = [source for source in self._problem.sources if source.kind == "index"]
        return [Subject(source.id, source.label) for source in indices] if len(indices) > 1 else []

    def with_series(self) -> list[Subject]:
        return [Subject()] if self._scenario.series else []

    @staticmethod
    def of(setting: str, state: str = "") -> Finder:
        """Finds all that a map of settings offers. `state` leads the note of how each stands."""

        def find(subjects: Subjects) -> list[Subject]:
            return subjects._in_order(
                subjects._with_choices(offer, state) for offer in subjects._offers.get(setting, ())
            )

        return find

    def _with_choices(self, offer: Offer, state: str) -> Subject:
        """Its choice starts as the first that would change something."""
        subject = self._subject(offer.entry, offer.label, _note(state, offer))
        others = [choice for choice in offer.choices if choice != offer.current]
        choices = {choice: _words(choice) for choice in offer.choices}
        return replace(subject, choices=choices, values={"choice": others[0]} if others else {})

    @staticmethod
    def with_setting(setting: str, *, unless: str = "", needs_females: bool = False) -> Finder:
        """Finds the scenario itself, if it has that setting."""

        def find(subjects: Subjects) -> list[Subject]:
            is_offered = setting in subjects._controls and unless not in subjects._controls
            if needs_females and not has_females(subjects._scenario):
                return []
            return [Subject()] if is_offered else []

        return find


def _words(choice: str) -> str:
    return CHOICE_WORDS.get(choice, choice.replace("_", " "))


def _spaced(items: str) -> str:
    return items.replace(", ", ",").replace(",", ", ")


def _note(state: str, offer: Offer) -> str:
    return f"{state}: {_spaced(_words(offer.current))}" if state and offer.current else ""


def _prior(offer: Offer) -> str:
    return f"prior: {_spaced(offer.current.replace(':', ' '))}"
