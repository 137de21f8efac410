"""The years in which each source was observed, by which a model picks its predictions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from casadi import SX, sum1

from assess.modelling import Compositions, Observations
from assess.models.stages import in_years, proportions


@dataclass(frozen=True)
class ObservedYears:
    """Part of a model's structure. The matrices that it takes have a column for each model year."""

    first_year: int
    by_source: tuple[tuple[str, tuple[int, ...]], ...]

    @classmethod
    def of(cls, sources: Iterable[Observations | Compositions], first_year: int) -> "ObservedYears":
        return cls(first_year, tuple((each.id, tuple(each.years.tolist())) for each in sources))

    def years(self, source: str) -> tuple[int, ...]:
        return dict(self.by_source).get(source, ())

    def columns(self, source: str, by_year: SX) -> SX:
        return in_years(by_year, self.first_year, self.years(source))

    def total(self, source: str, by_year: SX) -> SX:
        """The sum over sizes in each observed year, as a column."""
        return sum1(self.columns(source, by_year)).T

    def totals(self, by_source: Mapping[str, SX]) -> dict[str, SX]:
        """The predictions of indices and catches."""
        return {source: self.total(source, by_year) for source, by_year in by_source.items()}

    def compositions(self, by_source: Mapping[str, SX]) -> dict[str, SX]:
        """The predicted proportions at size, from the crab that each source samples."""
        return {
            source: proportions(self.columns(source, crab)) for source, crab in by_source.items()
        }
