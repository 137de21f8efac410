"""The rows that recur throughout a control file: parameters, and how they vary in time."""

from collections.abc import Sequence
from dataclasses import replace

from assess.data.tokens import Tokens
from assess.gmacs.live.lacking import Lacking
from assess.models.gmacs.codes import YEARS
from assess.models.smbkc_2024.design import Control

_PRIORS = ("uniform", "normal", "lognormal", "beta", "gamma")
_MOST_BLOCKS = 200
Span = tuple[int, int]


class RowReader:
    def __init__(self, tokens: Tokens, lacking: Lacking, last_year: int, last_phase: int) -> None:
        self.tokens, self.lacking = tokens, lacking
        self.last_year, self.last_phase = last_year, last_phase
        self.groups: list[list[Span]] = []

    def integer(self, what: str) -> int:
        return self.tokens.integer(what, -(10**6))

    def number(self, what: str) -> float:
        return float(self.tokens.numbers(1, what)[0])

    def integers(self, count: int, what: str) -> list[int]:
        return [self.integer(what) for _ in range(count)]

    def expect(self, usual: int, what: str, *, alters_layout: bool = False) -> None:
        """A switch of which the live model has only the `usual` value."""
        value = self.integer(what)
        self.lacking.unless(value == usual, f"{what} = {value}", alters_layout=alters_layout)

    def is_estimated(self, what: str) -> bool:
        phase = self.integer(f"the phase of {what}")
        stopped = f"a maximum phase of {self.last_phase}, which stops the fit before its end"
        self.lacking.unless(phase <= self.last_phase, stopped)
        return phase > 0

    def block_groups(self) -> None:
        tokens = self.tokens
        count = tokens.integer("the number of block groups", 0, _MOST_BLOCKS)
        for size in tokens.integers(count, "the number of blocks in a group", 0, _MOST_BLOCKS):
            ends = [tokens.integer("a block's year", 0, YEARS[1]) for _ in range(2 * size)]
            years = [year or self.last_year for year in ends]
            spans = list(zip(years[::2], years[1::2], strict=True))
            if any(first > last for first, last in spans):
                raise tokens.error("a block ends before it begins")
            self.groups.append(spans)

    def parameter(self, name: str, label: str, *, phase_first: bool = False) -> Control:
        """Start, bounds, prior and phase. The first rows have their phase before the prior."""
        start, lower, upper = self.tokens.numbers(3, label).tolist()
        estimated = phase_first and self.is_estimated(label)
        prior = _PRIORS[self.tokens.integer(f"the prior of {label}", 0, len(_PRIORS) - 1)]
        first, second = self.tokens.numbers(2, f"the prior of {label}").tolist()
        estimated = estimated if phase_first else self.is_estimated(label)
        self.lacking.unless(prior != "beta" or not estimated, f"a beta prior ({label})")
        prior = "none" if prior == "beta" else prior
        return Control(name, label, start, lower, upper, estimated, prior, first, second)

    def blocks(self, what: str, *, with_function: bool = True) -> list[Span]:
        """The columns on change in time. Of those the live model has blocks of absolute values."""
        group = self.tokens.integer(f"the block group of {what}", 0, len(self.groups))
        if with_function:
            function = self.integer(f"the block function of {what}")
            self.lacking.unless(not (group and function), f"blocks as multipliers ({what})")
        link, _, walk, _ = self.integers(4, f"the environmental link and random walk of {what}")
        self.lacking.unless(not link, f"an environmental link ({what})", alters_layout=True)
        self.lacking.unless(not walk, f"a random walk ({what})", alters_layout=True)
        self.number(f"the random walk's SD of {what}")
        return self.groups[group - 1] if group else []

    def constant(self, what: str, *, with_function: bool = True) -> None:
        spans = self.blocks(what, with_function=with_function)
        self.lacking.unless(not spans, f"time blocks ({what})", alters_layout=True)

    def curve(self, name: str, label: str, elements: Sequence[str]) -> list[Control]:
        """The parameters of a selectivity or retention curve, then those of their blocks."""
        bases = []
        for element in elements:
            base = self.parameter(f"{name}[{element}]", f"{label}, {element}")
            bases.append((element, base, self.blocks(label)))
        controls = [base for _, base, _ in bases]
        for element, base, spans in bases:
            for first, last in spans:
                block = self.parameter(f"{name}_{first}[{element}]", f"{base.label}, from {first}")
                self.expect(0, f"relative block values ({label})")
                # The last block stays in force for the projection, and for years added later.
                end = float("nan") if last >= self.last_year else last
                controls.append(replace(block, replaces=base.name, first_year=first, last_year=end))
        for control in controls:
            plain = control.prior == "uniform" or not control.estimated
            self.lacking.unless(plain, f"a {control.prior} prior ({label})")
        return controls
