"""Read the two short files of a run: gmacs.dat and the projection file (*.prj)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.gmacs.inputs.failures import END_OF_FILE, explained
from assess.gmacs.inputs.limits import ANY_INTEGER, YEARS
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Span
from assess.models.gmacs.inputs.run import Projections, ReferenceOptions, Switches

NO_LABEL = "not_stated"  # Stands for an empty label, since Gmacs needs a word.
_SWITCHES_BY_LAYOUT = {13: 1, 14: 2}


class Dimensions(Protocol):
    """What the reference points' options need of the data file. A run's output gives it too."""

    @property
    def first_year(self) -> int: ...
    @property
    def last_year(self) -> int: ...
    @property
    def fleets(self) -> Sequence[str]: ...


def read_switches(content: bytes, name: str) -> Switches:
    tokens = Tokens(content, name)
    words = tokens.words(6, "the names of files, units and stock")
    weight_unit, numbers_unit, stock = ("" if word == NO_LABEL else word for word in words[3:])
    words = tokens.remaining()
    # A limit on evaluations may itself be 9999, so look for the end only where it can be.
    counts = [count for count in _SWITCHES_BY_LAYOUT if words[count : count + 1] == ["9999"]]
    if not counts:
        while tokens.word("the switches") != "9999":
            pass
        raise tokens.error(
            f"{tokens.position - 1} words come before 9999, where Gmacs 2.20.14 and later have "
            "19 or 20: three files, two units, the stock's name as one word, and the switches"
        )
    layout = _SWITCHES_BY_LAYOUT[counts[0]]
    return Switches(
        layout=layout,
        weight_unit=weight_unit,
        numbers_unit=numbers_unit,
        stock=stock,
        jitter=tuple(tokens.numbers(layout + 1, "the jitter").tolist()),
        standard_errors=tokens.integers(5, "a switch for standard errors", *ANY_INTEGER),
        peels=tokens.integer("the number of years to peel", 0, 500),
        last_phase=tokens.integer("the last phase", *ANY_INTEGER),
        most_evaluations=tokens.integer("the limit on evaluations", *ANY_INTEGER),
        reference_points=tokens.integer("the switch for reference points", *ANY_INTEGER),
        use_pin=tokens.integer("the switch for a pin file", *ANY_INTEGER),
        screen_detail=tokens.integer("the detail on screen", *ANY_INTEGER),
    )


def implied_switches(data: DataFile, reference: ReferenceOptions) -> Switches:
    """What stands for an absent gmacs.dat, in the oldest layout that suits the other files."""
    if data.layout >= 6 or reference.layout >= 2:
        return Switches(layout=2, jitter=(0, 0, 0))
    return Switches()


def read_projection_file(content: bytes, name: str, data: Dimensions) -> ReferenceOptions:
    """Read the file under whichever of its two layouts fits.

    With a whole data file it is read to its closing 9999; with less, as far as the ABC.
    A file may also stop just there, without its projections.
    """
    tokens = Tokens(content, name)
    failures = []
    for layout in (1, 2):
        tokens.position = 0
        try:
            options = _reference_options(tokens, data, layout)
            if not isinstance(data, DataFile) or not tokens.peek():
                return options
            return replace(options, projections=_projections(tokens, data, options.economic_yield))
        except InputError as error:
            # Read a word late, the second layout always gets one further, which must not count.
            failures.append((tokens.position - layout, -layout, tokens.position, error))
    *_, position, complaint = max(failures)
    other_cause = (
        "a value before it is missing or is one too many, or the file is not for a model of "
        f"{len(data.fleets)} fleets and {data.first_year}-{data.last_year}"
    )
    raise explained(complaint, tokens, position, other_cause)


def _reference_options(tokens: Tokens, data: Dimensions, layout: int) -> ReferenceOptions:
    def year(what: str, if_zero: int) -> int:
        value = tokens.integer(f"a year of {what}", -1, YEARS[1])
        if value == -1 and what == "B_MSY":
            return data.first_year + 1
        return value or if_zero

    def span(what: str, first_if_zero: int) -> Span:
        first, last = year(what, first_if_zero), year(what, data.last_year)
        is_used = what != "the sex ratio"
        if is_used and not data.first_year <= first <= last <= data.last_year:
            raise tokens.error(
                f"the years of {what}, {first}-{last}, are not within the model's "
                f"{data.first_year}-{data.last_year}"
            )
        return first, last

    def growth_year() -> int:
        if not data.first_year <= (value := year("growth", data.last_year)) <= data.last_year:
            raise tokens.error(f"the year of growth, {value}, is not one of the model's")
        return value

    msy = tokens.integer("the switch for MSY")
    economic_yield = tokens.integer("the switch for economic yield", 0, 1) if layout == 2 else 0
    options = ReferenceOptions(
        layout=layout,
        msy=msy,
        economic_yield=economic_yield,
        held_at_recent_f=tokens.integers(len(data.fleets), "a fleet's switch for recent F", 0, 1),
        b_msy_years=span("B_MSY", data.first_year),
        sex_ratio_years=span("the sex ratio", data.first_year),
        recent_f_years=span("the mean bycatch F", data.first_year),
        mortality_years=span("M", data.last_year),
        season_share_years=span("the seasons' shares", data.last_year),
        growth_year=growth_year(),
        selectivity_years=span("selectivity", data.last_year),
        spawning_ratio=_number(tokens, "the target spawning ratio"),
        tier=tokens.integer("the tier", 3, 4),
        alpha=_number(tokens, "alpha", most=0.99),
        beta=_number(tokens, "beta", most=1),
        gamma=_number(tokens, "gamma"),
        abc_share=_number(tokens, "the ABC's share of the OFL", most=1),
    )
    if options.tier == 3 and not 0 < options.spawning_ratio < 1:
        cause = f"the target spawning ratio is {options.spawning_ratio:g}, not between 0 and 1"
        raise tokens.error(cause, back=6)
    return options


def _number(tokens: Tokens, what: str, most: float = 1000) -> float:
    value = float(tokens.numbers(1, what)[0])
    if not 0 <= value <= most:
        raise tokens.error(f"{what} is {value:g}, not a number from 0 to {most:g}")
    return value


def _projections(tokens: Tokens, data: DataFile, has_economics: int) -> Projections:
    """No result depends on these, but only their count shows that no value above is missing."""

    def integer(what: str) -> int:
        return tokens.integer(what, *ANY_INTEGER)

    def numbers(count: int, what: str) -> tuple[float, ...]:
        return tuple(tokens.numbers(count, what).tolist())

    economics = data.classes + 2 * len(data.fleets) + 1 if has_economics else 0
    projections = Projections(
        yield_curve=tokens.integer("the switch for a yield curve", 0, 9),
        last_year=tokens.integer("the last year of the projections", 0, 10 * YEARS[1]),
        kind=tokens.integer("the kind of projection", 0, 9),
        levels=numbers(tokens.integer("the number of levels of F"), "the levels of F"),
        bycatch=integer("the switch for bycatch in projections"),
        replicates=integer("the number of replicates"),
        fixed_b_msy=numbers(1, "the fixed B_MSY")[0],
        years=tokens.integers(13, "a year that projections draw on", *ANY_INTEGER),
        recruitment_model=integer("the recruitment model of projections"),
        recruitment_lag=integer("the years to recruitment"),
        resampled_years=(integer("a year to resample"), integer("a year to resample")),
        recruitment=numbers(4, "the recruitment of projections"),
        federal_rule=integer("the switch for the federal rule"),
        state_rule=integer("the switch for the state's rule"),
        state_parameters=numbers(
            tokens.integer("the number of the state rule's parameters"), "the state's rule"
        ),
        economics=numbers(economics, "the economic data"),
        most_draws=integer("the limit on draws"),
        diagnostics=integer("the switch for diagnostics"),
    )
    tokens.end_mark(END_OF_FILE, "the file")
    return projections
