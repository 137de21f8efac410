"""Everything that is wrong with a user's tables, reported at once."""

from dataclasses import dataclass

from assess.data.errors import InputError

MOST_SHOWN = 25
MOST_KEPT = 1000


@dataclass(frozen=True)
class Problem:
    place: str  # A file, a sheet of a workbook, or an edited table.
    cause: str
    row: int | None = None  # As an editor or a spreadsheet numbers it.
    column: str | None = None

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.place}{row}{column}: {self.cause}" if self.place else self.cause


class InvalidData(InputError):
    """Tables that were refused. The message lists the first problems; `problems` has more."""

    def __init__(self, problems: list[Problem], count: int) -> None:
        super().__init__(problems, count)
        self.problems = problems
        self.count = count

    def __str__(self) -> str:
        if self.count == 1:
            return str(self.problems[0])
        # Each file has its turn, so that one ruined file cannot hide the faults of the others.
        turns: dict[str, int] = {}
        ranks = []
        for position, problem in enumerate(self.problems):
            turns[problem.place] = turns.get(problem.place, 0) + 1
            ranks.append((turns[problem.place], position))
        shown = sorted(position for _, position in sorted(ranks)[:MOST_SHOWN])
        lines = [f"The data have {self.count:,} problems:"]
        lines += [f"- {self.problems[position]}" for position in shown]
        if self.count > len(shown):
            lines.append(f"... and {self.count - len(shown):,} more.")
        return "\n".join(lines)


class Problems:
    """Collects problems, keeping the first `MOST_KEPT` of each place."""

    def __init__(self) -> None:
        self._by_place: dict[str, list[Problem]] = {}
        self._count = 0

    def add(
        self, place: str, cause: str, row: int | None = None, column: str | None = None
    ) -> None:
        self._count += 1
        kept = self._by_place.setdefault(place, [])
        if len(kept) < MOST_KEPT:
            kept.append(Problem(place, cause, row, column))

    def add_error(self, error: InputError) -> None:
        """Add an error whose message already names its place."""
        self.add("", str(error))

    def raise_any(self) -> None:
        if self._count:
            ordered = [
                problem
                for kept in self._by_place.values()
                for problem in sorted(kept, key=lambda problem: problem.row or 0)
            ]
            raise InvalidData(ordered, self._count)


def quoted(value: object) -> str:
    """A user's value for a message: on one line, and short."""
    text = str(value)
    return "'" + " ".join(text[:40].split()) + ("...'" if len(text) > 40 else "'")
