"""Read the rows that recur throughout a control file: parameters, and how they vary in time."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

from assess.data.tokens import Tokens
from assess.gmacs.inputs.limits import ANY_INTEGER, MOST_BLOCKS, YEARS
from assess.models.gmacs.inputs.rows import (
    ADDS_TO_THE_LOGARITHM,
    SCALES_THE_RATE,
    SCALES_THE_STORED_VALUE,
    BlockGroups,
    Link,
    Prior,
    Row,
    Variation,
    Varying,
)

LARGEST_SWITCH = 9  # Any number but 0 is "on", but a larger one is surely a value out of place.
Option = TypeVar("Option", bound=IntEnum)


class Modeled(NamedTuple):
    """How the model lets one kind of parameter change from year to year."""

    link: Link = Link.NONE
    deviation_types: tuple[int, ...] = ()
    on_top_of_blocks: bool = False


CONSTANT = Modeled()
CORE = Modeled(Link.ADDS)
GROWTH = Modeled(Link.MULTIPLIES_BY_EXPONENTIAL, (SCALES_THE_STORED_VALUE,))
CURVE = Modeled(Link.ADDS, (SCALES_THE_STORED_VALUE, ADDS_TO_THE_LOGARITHM))
RATE = Modeled(Link.MULTIPLIES_BY_EXPONENTIAL, (SCALES_THE_RATE,), on_top_of_blocks=True)


class RowReader:
    """Each method takes `what` is being read, for the message if it is not there."""

    def __init__(self, tokens: Tokens, layout: int) -> None:
        self.tokens = tokens
        self.layout = layout
        self.groups = BlockGroups(())
        self.treatments: tuple[tuple[tuple[int, ...], ...], ...] = ()
        self.unmodeled: list[str] = []
        # Line breaks mean nothing to Gmacs, but if reading fails they show where it went astray.
        self.out_of_step = ""

    def lack(self, option: str) -> None:
        """Note an option that the model lacks. Its rows are still read, so that all are named."""
        self.unmodeled.append(f"{option} ({self.tokens.name}, line {self.tokens.line})")

    def integer(self, what: str, least: int = ANY_INTEGER[0], most: int = ANY_INTEGER[1]) -> int:
        return self.tokens.integer(what, least, most)

    def number(self, what: str) -> float:
        return float(self.tokens.numbers(1, what)[0])

    def numbers(self, count: int, what: str) -> tuple[float, ...]:
        return tuple(self.tokens.numbers(count, what).tolist())

    def check_bounds(self, what: str, lower: float, upper: float) -> None:
        """Of a parameter that is estimated. Gmacs does not mind those of a fixed one."""
        if lower > upper:
            raise self.tokens.error(f"{what} has a lower bound of {lower:g}, above its {upper:g}")
        if lower == upper:
            self.lack(f"equal bounds on {what}, which is estimated")

    def option(self, kind: type[Option], what: str, modeled: Sequence[Option] = ()) -> Option:
        """A code. If `modeled` is given, the others are noted as lacking."""
        code = self.integer(what)
        if code not in list(kind):
            raise self.tokens.error(f"{what} is {code}, which is no code of Gmacs")
        if modeled and code not in modeled:
            self.lack(f"{what} {code}, {kind(code).name.lower().replace('_', ' ')}")
        return kind(code)

    def switch(self, option: str, *, is_used: bool = True) -> int:
        """A switch for an option that the model lacks."""
        value = self.integer(f"the switch for {option}", 0, LARGEST_SWITCH)
        if value and is_used:
            self.lack(option)
        return value

    def block_group(self, what: str, *, is_used: bool = True) -> int:
        most = len(self.groups.groups) if is_used else MOST_BLOCKS
        return self.integer(f"the block group of {what}", 0, most)

    def read_block_groups(self) -> None:
        count = self.integer("the number of block groups", 0, MOST_BLOCKS)
        sizes = self.tokens.integers(count, "the number of blocks in a group", 0, MOST_BLOCKS)
        self.groups = BlockGroups(tuple(tuple(self._span() for _ in range(n)) for n in sizes))

    def _span(self) -> tuple[int, int]:
        """A block that ends before it begins holds no year, as happens when years are cut."""
        first = self.integer("the first year of a block", *YEARS)
        last = self.integer("the last year of a block", 0, YEARS[1])
        if 0 < last < YEARS[0]:
            raise self.tokens.error(f"the last year of a block is {last}, neither a year nor 0")
        return first, last

    def read_treatments(self) -> None:
        what = "an environmental treatment"
        count = self.integer("the number of environmental treatments", 0, MOST_BLOCKS)
        sizes = self.tokens.integers(count, f"the number of terms of {what}", 0, MOST_BLOCKS)
        self.treatments = tuple(
            tuple(self.tokens.integers(4, what, 0, YEARS[1]) for _ in range(size)) for size in sizes
        )

    def expect_row(self, what: str, width: int) -> None:
        """Note the first of the latest rows that do not each fill a line."""
        found = self.tokens.left_on_line
        if found == width:
            self.out_of_step = ""
        elif not self.out_of_step:
            self.out_of_step = (
                f"{self.tokens.name}, line {self.tokens.next_line}: a row of {width} values is "
                f"due for {what}, and the line has {found}."
            )

    def row(
        self,
        what: str,
        *,
        phase_first: bool = False,
        of_block: bool = False,
        as_log: bool = False,
        more: int = 0,
    ) -> Row:
        """Start, bounds, prior and phase. Old core rows have the phase before the prior.

        `as_log` says that Gmacs takes the row's logarithm. `more` values belong to the row, for the
        caller to read.
        """
        self.expect_row(what, more + (8 if of_block else 7))
        start, lower, upper = self.numbers(3, what)
        phase = self.integer(f"the phase of {what}") if phase_first else 0
        code = self.integer(f"the prior type of {what}")
        prior_1, prior_2 = self.numbers(2, f"the prior of {what}")
        if not phase_first:
            phase = self.integer(f"the phase of {what}")
        relative = self.switch(f"a value relative to the base for {what}") if of_block else 0
        prior = Prior(code) if code in list(Prior) else Prior.UNIFORM
        row = Row(start, lower, upper, prior, prior_1, prior_2, phase, relative)
        if phase > 0:
            if prior != code:
                raise self.tokens.error(f"the prior type of {what} is {code}, not one of 0 to 4")
            self.check_bounds(what, lower, upper)
            self._check_prior(row, what)
        if as_log:
            self._check_logarithm(row, what)
        return row

    def _check_logarithm(self, row: Row, what: str) -> None:
        """A lower bound of 0 does no harm, unless an estimate would start on it."""
        starts_inside = row.lower < row.start < row.upper
        has_no_start = row.lower == 0 and not starts_inside
        if (starts_inside and row.start < 0) or (row.phase > 0 and (row.lower < 0 or has_no_start)):
            self.lack(f"a start or bound of 0 or less for {what}, whose logarithm Gmacs takes")

    def _check_prior(self, row: Row, what: str) -> None:
        if row.prior == Prior.BETA:
            self.lack(f"a beta prior on {what}")
        elif row.prior != Prior.UNIFORM and row.prior_2 <= 0:
            self.lack(f"a prior on {what} whose second number is 0 or less")
        elif row.prior in (Prior.LOGNORMAL, Prior.GAMMA) and row.prior_1 <= 0:
            self.lack(f"a {row.prior.name.lower()} prior on {what} whose first number is 0 or less")

    def variation(
        self,
        what: str,
        modeled: Modeled = CONSTANT,
        *,
        with_function: bool = True,
        is_used: bool = True,
    ) -> Variation:
        """The columns of a line that copies another are not used, and may hold anything."""
        variation = Variation(
            block_group=self.block_group(what, is_used=is_used),
            block_function=self.integer(f"the block function of {what}") if with_function else 0,
            link=self.integer(f"the environmental link on {what}", 0, LARGEST_SWITCH),
            treatment=self.integer(f"the environmental series of {what}"),
            deviation_type=self.integer(f"the type of the deviations of {what}", 0, 3),
            deviation_group=self.integer(f"the years of the deviations of {what}"),
            deviation_sd=self.number(f"the SD of the deviations of {what}"),
        )
        if is_used and variation.link:
            self._check_link(variation, what, modeled)
        if is_used and variation.deviation_type:
            self._check_deviations(variation, what, modeled)
        return variation

    def _check_link(self, variation: Variation, what: str, modeled: Modeled) -> None:
        treatment = variation.treatment
        if self.layout >= 4 and not 1 <= treatment <= len(self.treatments):
            raise self.tokens.error(f"{what} has the treatment {treatment}, which is not defined")
        has_years = 1 <= variation.deviation_group <= len(self.groups.groups)
        if self.layout < 4 or not has_years or modeled.link == Link.NONE:
            self.lack(f"an environmental link on {what}")
        elif variation.link != modeled.link:
            self.lack(f"an environmental link on {what} of type {variation.link}")
        elif variation.deviation_type or (variation.block_group and not modeled.on_top_of_blocks):
            self.lack(f"an environmental link on {what} with blocks or deviations")

    def _check_deviations(self, variation: Variation, what: str, modeled: Modeled) -> None:
        group = variation.deviation_group
        if not (1 <= group <= len(self.groups.groups) and variation.deviation_sd > 0):
            raise self.tokens.error(f"the deviations of {what} need a block group and an SD")
        if variation.deviation_type not in modeled.deviation_types:
            self.lack(f"yearly deviations of {what} of type {variation.deviation_type}")
        elif variation.block_group and not modeled.on_top_of_blocks:
            self.lack(f"both blocks and yearly deviations of {what}")
        elif modeled is RATE and any(first != last for first, last in self.groups.spans(group, 0)):
            # Most versions double the deviations of all but a block's first year.
            self.lack(f"yearly deviations of {what} in blocks of several years")

    def varying(
        self, base: Row, variation: Variation, what: str, *, in_group: bool, as_log: bool = False
    ) -> Varying:
        """Read the rows of a parameter's blocks and link. In a group they have an eighth column."""
        spans = self.groups.spans(variation.block_group, 0)
        blocks = tuple(
            self.row(f"{what} from {first}", of_block=in_group, as_log=as_log) for first, _ in spans
        )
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

    def group(self, labels: Sequence[str], modeled: Modeled = CONSTANT) -> tuple[Varying, ...]:
        """A row for each label, and then the further rows of each in turn."""
        heads, of_curve = [], modeled is CURVE  # Whose parameters are logarithms.
        for what in labels:
            row = self.row(what, as_log=of_curve, more=7)
            heads.append((row, self.variation(what, modeled), what))
        return tuple(self.varying(*head, in_group=True, as_log=of_curve) for head in heads)
