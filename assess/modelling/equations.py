"""What a model's equations are given, and what they give back. All values are CasADi symbols."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Literal

from casadi import SX, dot, exp, fmax, log, sum1

from assess.modelling.evaluator import TermKind
from assess.results.records import Quantity

MILLION_CRAB = "million crab"

# Models report these in the same units, so that any two of them overlay. Biomass is in tonnes.
QUANTITIES = {
    "mmb": Quantity(label="Mature male biomass", is_biomass=True),
    "dynamic_b0": Quantity(label="MMB had there been no fishing", is_biomass=True),
    "legal_biomass": Quantity(label="Legal male biomass", is_biomass=True),
    "removals": Quantity(label="Dead removals", is_biomass=True),
    "retained_catch": Quantity(label="Retained catch", is_biomass=True),
    "recruitment": Quantity(label="Recruitment", unit=MILLION_CRAB),
    "numbers": Quantity(label="Abundance", unit=MILLION_CRAB),
    "mature_abundance": Quantity(label="Mature males", unit=MILLION_CRAB),
    "legal_abundance": Quantity(label="Legal males", unit=MILLION_CRAB),
    "natural_mortality": Quantity(label="Natural mortality", unit="per year"),
    "fishing_mortality": Quantity(label="Fishing mortality", unit="per year"),
}


@dataclass(frozen=True)
class Symbols:
    """Parameters and inputs by name, vectors as columns.

    `given.fishing` is 1, and 0 for dynamic B0: it must multiply every fishery's removals.
    """

    parameters: SimpleNamespace
    given: SimpleNamespace
    sources: Mapping[str, SimpleNamespace]

    def catchability(self, source: str, available: SX, rows: Sequence[int] | None = None) -> SX:
        """The best q, in closed form, for `rows` of an index that is q times `available`."""
        index = self.sources[source]
        chosen = list(range(available.numel()) if rows is None else rows)
        precision = index.multiplier[chosen] / index.variance[chosen]
        log_ratio = index.log_observed[chosen] - log(available[chosen])
        return exp(dot(precision, log_ratio) / fmax(sum1(precision), 1e-300))


@dataclass(frozen=True)
class Penalty:
    id: str
    label: str
    value: SX
    kind: TermKind = "penalty"


@dataclass(frozen=True)
class Series:
    """A quantity by year. One that is not in QUANTITIES describes itself in `about`."""

    quantity: str
    years: Sequence[int]
    values: SX
    group: str = ""
    projected_from: int | None = None  # The first year whose catch is not known.
    about: Quantity | None = None


@dataclass(frozen=True)
class Curve:
    kind: Literal["selectivity", "retention", "moult", "recruits"]
    group: str
    values: SX  # By the report's bins.


@dataclass(frozen=True)
class Derived:
    name: str
    value: SX
    about: Quantity


@dataclass(frozen=True)
class YearAhead:
    """A year of fishing at some F. Weights are in tonnes, and catches are dead."""

    mmb: SX
    retained: SX
    discards: SX
    bycatch: SX
    survivors: SX  # Next year's numbers, after growth and before recruitment.


@dataclass(frozen=True)
class Outlook:
    """The stock as the coming fishery will find it."""

    year: int
    natural_mortality: SX  # F_MSY is gamma times this.
    numbers: SX
    entry: SX  # What a million recruits add to `numbers`.
    year_ahead: Callable[[SX, SX], YearAhead]  # Of numbers and F; linear in the numbers.
    # The OFL as a function of F, where it is not year_ahead(numbers, F).
    projection: Callable[[SX], YearAhead] | None = None
    biology: Mapping[str, SX | float] | None = (
        None  # The fields of records.Biology, but for `year`.
    )


@dataclass(frozen=True)
class Report:
    """What is shown of a fit. The series must include "mmb" and "recruitment"."""

    series: Sequence[Series]
    outlook: Outlook | None  # None where the model has an evaluator with its own harvest rule.
    bins: Sequence[str]
    sizes: Sequence[float]
    curves: Sequence[Curve] = ()
    growth: Mapping[str, SX] = field(default_factory=dict)  # By group; each [to, from].
    derived: Sequence[Derived] = ()


@dataclass(frozen=True)
class Equations:
    # By source: a column for an index or a catch; a column of proportions for each sample.
    predicted: Mapping[str, SX]
    penalties: Sequence[Penalty]
    report: Report
    extra_variance: Mapping[str, SX] = field(default_factory=dict)  # Estimated, by index.
    # By composition, an estimated multiplier of its sample sizes.
    sample_size_factor: Mapping[str, SX] = field(default_factory=dict)
    # By source, the terms of rows that have no observation to show, such as effort without catch.
    unshown_terms: Mapping[str, SX] = field(default_factory=dict)
