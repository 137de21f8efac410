"""Read the two short files of a run: gmacs.dat and the projection file (*.prj)."""

from collections.abc import Sequence
from typing import Protocol

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.models.gmacs.codes import YEARS
from assess.models.gmacs.inputs.rows import Span
from assess.models.gmacs.inputs.run import ReferenceOptions, Switches

_SWITCHES_BY_LAYOUT = {13: 1, 14: 2}


class Dimensions(Protocol):
    """What the projection file needs of the data file. A run's output gives it too."""

    @property
    def first_year(self) -> int: ...
    @property
    def last_year(self) -> int: ...
    @property
    def fleets(self) -> Sequence[str]: ...


def read_switches(content: bytes, name: str) -> Switches:
    tokens = Tokens(content, name)
    *_, weight_unit, numbers_unit, stock = tokens.words(6, "the names of files, units and stock")
    first = tokens.position
    while tokens.word("the switches") != "9999":
        pass
    count = tokens.position - first - 1
    if count not in _SWITCHES_BY_LAYOUT:
        raise tokens.error(f"{count} switches come before 9999, where Gmacs has 13 or 14")
    layout, tokens.position = _SWITCHES_BY_LAYOUT[count], first
    return Switches(
        layout=layout,
        weight_unit=weight_unit,
        numbers_unit=numbers_unit,
        stock=stock,
        jitter=tuple(tokens.numbers(layout + 1, "the jitter").tolist()),
        standard_errors=tokens.integers(5, "a switch for standard errors"),
        peels=tokens.integer("the number of years to peel", 0, 500),
        last_phase=tokens.integer("the last phase", -1),
        most_evaluations=tokens.integer("the limit on evaluations", -(10**6), 10**9),
        reference_points=tokens.integer("the switch for reference points"),
        use_pin=tokens.integer("the switch for a pin file"),
        screen_detail=tokens.integer("the detail on screen"),
    )


def read_projection_file(content: bytes, name: str, data: Dimensions) -> ReferenceOptions:
    """Read the file under whichever of its two layouts puts the tier where it is due."""
    tokens = Tokens(content, name)
    failures = []
    for layout in (1, 2):
        tokens.position = 0
        try:
            return _reference_options(tokens, data, layout)
        except InputError as error:
            # Read a word late, the first layout always gets one further, which must not count.
            failures.append((tokens.position - layout, -layout, str(error)))
    raise InputError(max(failures)[-1])


def _reference_options(tokens: Tokens, data: Dimensions, layout: int) -> ReferenceOptions:
    def year(what: str, if_zero: int) -> int:
        value = tokens.integer(f"a year of {what}", -1, YEARS[1])
        return {0: if_zero, -1: data.first_year + 1}.get(value, value)

    def span(what: str, first_if_zero: int) -> Span:
        first, last = year(what, first_if_zero), year(what, data.last_year)
        if not data.first_year <= first <= last <= data.last_year:
            raise tokens.error(
                f"the years of {what}, {first}-{last}, are not within the model's "
                f"{data.first_year}-{data.last_year}"
            )
        return first, last

    def growth_year() -> int:
        if not data.first_year <= (value := year("growth", data.last_year)) <= data.last_year:
            raise tokens.error(f"the year of growth, {value}, is not one of the model's")
        return value

    def share(what: str, most: float = 1) -> float:
        value = float(tokens.numbers(1, what)[0])
        if not 0 <= value <= most:
            raise tokens.error(f"{what} is {value:g}, not a number from 0 to {most:g}")
        return value

    return ReferenceOptions(
        layout=layout,
        msy=tokens.integer("the switch for MSY", 0, 1),
        economic_yield=tokens.integer("the switch for economic yield", 0, 1) if layout == 2 else 0,
        held_at_recent_f=tokens.integers(len(data.fleets), "a fleet's switch for recent F", 0, 1),
        b_msy_years=span("B_MSY", data.first_year),
        sex_ratio_years=(year("the sex ratio", data.first_year), year("it", data.last_year)),
        recent_f_years=span("the mean bycatch F", data.first_year),
        mortality_years=span("M", data.last_year),
        season_share_years=span("the seasons' shares", data.last_year),
        growth_year=growth_year(),
        selectivity_years=span("selectivity", data.last_year),
        spawning_ratio=share("the target spawning ratio"),
        tier=tokens.integer("the tier", 3, 4),
        alpha=share("alpha", 0.99),
        beta=share("beta"),
        gamma=share("gamma", 10),
        abc_share=share("the ABC's share of the OFL"),
        rest=_rest(tokens),
    )


def _rest(tokens: Tokens) -> tuple[str, ...]:
    words: list[str] = []
    while tokens.peek() and words[-1:] != ["9999"]:
        words.append(tokens.word("the file"))
    return tuple(words)
