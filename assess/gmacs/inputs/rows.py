"""Read the rows that recur throughout a control file: parameters, and how they vary in time."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TypeVar

from assess.data.tokens import Tokens
from assess.models.gmacs.codes import YEARS
from assess.models.gmacs.inputs.rows import BlockGroups, Prior, Row, Variation, Varying

MOST_BLOCKS = 200
Option = TypeVar("Option", bound=IntEnum)


class RowReader:
    """Each method takes `what` is being read, for the message if it is not there."""

    def __init__(self, tokens: Tokens, layout: int) -> None:
        self.tokens = tokens
        self.layout = layout
        self.groups = BlockGroups(())
        self.treatments: tuple[tuple[tuple[int, ...], ...], ...] = ()
        self.unmodeled: list[str] = []

    def lack(self, option: str) -> None:
        """Note an option that the model lacks. Its rows are still read, so that all are named."""
        self.unmodeled.append(f"{option} ({self.tokens.name}, line {self.tokens.line})")

    def integer(self, what: str, least: int = -(10**6), most: int = 10**6) -> int:
        return self.tokens.integer(what, least, most)

    def number(self, what: str) -> float:
        return float(self.tokens.numbers(1, what)[0])

    def numbers(self, count: int, what: str) -> tuple[float, ...]:
        return tuple(self.tokens.numbers(count, what).tolist())

    def bounds(self, what: str) -> tuple[float, float]:
        lower, upper = self.numbers(2, f"the bounds of {what}")
        if lower > upper:
            raise self.tokens.error(f"{what} has a lower bound of {lower:g}, above its {upper:g}")
        return lower, upper

    def option(self, kind: type[Option], what: str, modeled: Sequence[Option] = ()) -> Option:
        """A code. If `modeled` is given, the others are noted as lacking."""
        code = self.integer(what)
        if code not in list(kind):
            raise self.tokens.error(f"{what} is {code}, which is no code of Gmacs")
        if modeled and code not in modeled:
            self.lack(f"{what} {code}, {kind(code).name.lower().replace('_', ' ')}")
        return kind(code)

    def switch(self, option: str, most: int = 1) -> int:
        """A switch for an option that the model lacks."""
        value = self.integer(f"the switch for {option}", 0, most)
        if value:
            self.lack(option)
        return value

    def block_group(self, what: str) -> int:
        return self.integer(f"the block group of {what}", 0, len(self.groups.groups))

    def read_block_groups(self) -> None:
        count = self.integer("the number of block groups", 0, MOST_BLOCKS)
        sizes = self.tokens.integers(count, "the number of blocks in a group", 0, MOST_BLOCKS)
        self.groups = BlockGroups(tuple(tuple(self._span() for _ in range(n)) for n in sizes))

    def _span(self) -> tuple[int, int]:
        first = self.integer("the first year of a block", *YEARS)
        last = self.integer("the last year of a block", 0, YEARS[1])
        if 0 < last < first:
            raise self.tokens.error(f"a block ends in {last}, before it begins in {first}")
        return first, last

    def read_treatments(self) -> None:
        what = "an environmental treatment"
        count = self.integer("the number of environmental treatments", 0, MOST_BLOCKS)
        sizes = self.tokens.integers(count, f"the number of terms of {what}", 0, MOST_BLOCKS)
        self.treatments = tuple(
            tuple(self.tokens.integers(4, what, 0, YEARS[1]) for _ in range(size)) for size in sizes
        )

    def row(self, what: str, *, phase_first: bool = False, of_block: bool = False) -> Row:
        """Start, bounds, prior and phase. Old core rows have the phase before the prior."""
        start = self.number(what)
        lower, upper = self.bounds(what)
        phase = self.integer(f"the phase of {what}") if phase_first else 0
        prior = self.option(Prior, f"the prior of {what}")
        prior_1, prior_2 = self.numbers(2, f"the prior of {what}")
        if not phase_first:
            phase = self.integer(f"the phase of {what}")
        relative = self.switch(f"a block value relative to {what}") if of_block else 0
        if phase > 0 and prior == Prior.BETA:
            self.lack(f"a beta prior on {what}")
        return Row(start, lower, upper, prior, prior_1, prior_2, phase, relative)

    def variation(
        self, what: str, *, with_function: bool = True, with_deviations: bool = False
    ) -> Variation:
        """`with_deviations` says that the model has yearly deviations for this parameter."""
        group = self.block_group(what)
        function = self.integer(f"the block function of {what}", 0, 1) if with_function else 0
        link = self.switch(f"an environmental link on {what}", most=3)
        treatment = self.integer(f"the environmental series of {what}", 0)
        if link and self.layout >= 4 and not 1 <= treatment <= len(self.treatments):
            raise self.tokens.error(f"{what} has the treatment {treatment}, which is not defined")
        deviation_type = self.integer(f"the type of the deviations of {what}", 0, 2)
        deviation_group = self.integer(f"the years of the deviations of {what}", 0)
        deviation_sd = self.number(f"the SD of the deviations of {what}")
        if deviation_type:
            if not (1 <= deviation_group <= len(self.groups.groups) and deviation_sd > 0):
                raise self.tokens.error(f"the deviations of {what} need a block group and an SD")
            if not with_deviations:
                self.lack(f"yearly deviations of {what}")
            elif group:
                self.lack(f"both blocks and yearly deviations of {what}")
        return Variation(
            group, function, link, treatment, deviation_type, deviation_group, deviation_sd
        )

    def varying(self, base: Row, variation: Variation, what: str, *, in_group: bool) -> Varying:
        """Read the rows of a parameter's blocks and link. In a group they have an eighth column."""
        spans = self.groups.spans(variation.block_group, 0)
        blocks = tuple(self.row(f"{what} from {first}", of_block=in_group) for first, _ in spans)
        coefficients = tuple(
            self.row(f"a coefficient of {what}", of_block=in_group)
            for _ in range(self._coefficients(variation))
        )
        return Varying(base, variation, blocks, coefficients)

    def _coefficients(self, variation: Variation) -> int:
        if not variation.link:
            return 0
        if self.layout < 4:
            return 1
        return sum(degree for _, degree, _, _ in self.treatments[variation.treatment - 1])

    def group(self, labels: Sequence[str], *, with_deviations: bool = False) -> tuple[Varying, ...]:
        """A row for each label, and then the further rows of each in turn."""
        heads = [
            (self.row(what), self.variation(what, with_deviations=with_deviations), what)
            for what in labels
        ]
        return tuple(self.varying(*head, in_group=True) for head in heads)
