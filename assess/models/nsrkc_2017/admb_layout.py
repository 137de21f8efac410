"""The order of the numbers in the author's data file. Items go by the author's own names."""

from dataclasses import dataclass

import numpy as np

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.models.nsrkc_2017.sources import MOST_CLASSES

YEARS = (1900, 2200)
MOST_OLD_LAYOUT_YEARS = 100
_FIRST_CONTROLS = ("SDRec", "SDW", "log_initp", "initp_phase", "qtno_phase", "M_phase", "ms_phase")
_WEIGHTS = ("lamc", "lamw", "lawp", "latag")
_VARIANTS = ("smol", "ssc", "sst", "ssw", "sig", "ssth", "sthlike3", "swm", "mol2p", "pwh")
CONTROLS_2016 = (*_FIRST_CONTROLS, *_WEIGHTS, "st_phase", "nst", "nsc")
CONTROLS_2017 = (*_FIRST_CONTROLS, "rmol_phase", *_WEIGHTS, "nst", "nsc", *_VARIANTS)


@dataclass(frozen=True)
class Items:
    """The contents of the file, by kind and then by the author's name."""

    integers: dict[str, int]  # Dimensions and years.
    numbers: dict[str, float]  # Constants and controls.
    arrays: dict[str, np.ndarray]


def read_items(content: bytes, name: str) -> Items:
    tokens = Tokens(content, name)
    integers, arrays = _dimensions(tokens), {}
    classes, first, last = integers["na"], integers["fyear"], integers["lyear"]
    years = last - first + 1

    def vectors(length: int, *names: str) -> None:
        for name in names:
            arrays[name] = _not_negative(tokens, length, name)

    def matrices(columns: int, *names: str) -> None:
        for name in names:
            arrays[name] = _not_negative(tokens, classes * columns, name).reshape(classes, columns)

    def sample_years(name: str, count: int) -> None:
        arrays[name] = np.array(tokens.integers(count, f"a year in {name}", first, last))

    integers["scy"] = tokens.integer("scy", *YEARS)
    tokens.numbers(2, "scy")
    integers["qyear"] = tokens.integer("qyear", *YEARS)
    numbers = {name: _not_negative(tokens, 1, name).item() for name in ("slm", "slt", "M", "ms6")}
    arrays["msn"] = np.array(tokens.integers(2, "msn", 0, classes))
    vectors(2, "maxs", "efn", "hm")
    vectors(classes, "lg", "wm")

    sample_years("it", integers["nyt"])
    vectors(integers["nyt"], "tt", "pct", "yt", "cv")
    matrices(integers["nyt"], "nont", "noot")
    sample_years("iw", integers["nyw"])
    tokens.numbers(integers["nyw"], "wcpue")
    matrices(integers["nyw"], "nonw", "noow")
    vectors(years, "tc")
    tokens.numbers(years, "te")
    vectors(years, "stcpue", "secpue", "ys")
    matrices(years, "nonc", "nooc")
    vectors(years, "twc", "tws", "twst")
    sample_years("io", integers["nyo"])
    matrices(integers["nyo"], "nono", "nooo")
    arrays["tag_recov1"] = _tag_rows(tokens, integers["ntag1"], classes, "tag_recov1")
    arrays["tag_recov2"] = _tag_rows(tokens, integers["ntag2"], classes, "tag_recov2")
    return Items(integers, numbers | _controls(tokens), arrays)


def _dimensions(tokens: Tokens) -> dict[str, int]:
    if tokens.peek().isdecimal() and 0 < float(tokens.peek()) <= MOST_OLD_LAYOUT_YEARS:
        raise InputError(
            f"{tokens.name} begins with a count of years ({tokens.peek()[:9]}), not a calendar "
            "year, as does the older Norton Sound layout used up to 2014. That model had fixed "
            "growth and no tags, and is not fitted here: give a file in the layout of 2016 or 2017."
        )
    first = tokens.integer("fyear, the first year,", *YEARS)
    last = tokens.integer("lyear, the last year,", first, YEARS[1])
    classes = tokens.integer("na, the number of length classes,", 4, MOST_CLASSES)
    items = {"fyear": first, "lyear": last, "na": classes}
    items["ra"] = tokens.integer("ra, the number of immature classes,", 1, classes - 1)
    tokens.numbers(1, "sla")
    items |= {name: tokens.integer(name, 0, last - first + 1) for name in ("nyt", "nyw", "nyo")}
    return items | {name: tokens.integer(name, 0, 10_000) for name in ("ntag1", "ntag2")}


def _not_negative(tokens: Tokens, count: int, what: str) -> np.ndarray:
    values = tokens.numbers(count, what)
    if len(wrong := np.flatnonzero((values < 0) | (values > 1e12))):
        cause = "negative" if values[wrong[0]] < 0 else "far too large"
        raise tokens.error(f"{values[wrong[0]]:g} in {what} is {cause}", count - wrong[0])
    return values


def _tag_rows(tokens: Tokens, count: int, classes: int, what: str) -> np.ndarray:
    rows = [
        [
            *tokens.integers(2, f"a length class in {what}", 1, classes),
            *_not_negative(tokens, 3, what),
        ]
        for _ in range(count)
    ]
    return np.reshape(rows, (count, 5))


def _controls(tokens: Tokens) -> dict[str, float]:
    values = []
    while tokens.peek():
        values.append(tokens.numbers(1, "the controls").item())
    for names in (CONTROLS_2017, CONTROLS_2016):
        if len(values) == len(names):
            return dict(zip(names, values, strict=True))
    raise InputError(
        f"{tokens.name} has {len(values)} numbers after its tag recoveries, but the controls are "
        f"{len(CONTROLS_2017)} (2017) or {len(CONTROLS_2016)} (late 2016). "
        "A number is missing or left over, there or earlier."
    )
