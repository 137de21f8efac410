"""The order of the numbers in the author's data file. Items go by the author's own names."""

from typing import Any

import numpy as np

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.models.nsrkc_2017.sources import MOST_CLASSES

Items = dict[str, Any]

YEARS = (1900, 2200)
MOST_OLD_LAYOUT_YEARS = 100
_FIRST_CONTROLS = (
    "SDRec", "SDW", "log_initp", "initp_phase", "qtno_phase", "M_phase", "ms_phase",
)  # fmt: skip
_WEIGHTS = ("lamc", "lamw", "lawp", "latag")
CONTROLS_2016 = (*_FIRST_CONTROLS, *_WEIGHTS, "st_phase", "nst", "nsc")
CONTROLS_2017 = (
    *_FIRST_CONTROLS, "rmol_phase", *_WEIGHTS, "nst", "nsc", "smol", "ssc", "sst", "ssw", "sig",
    "ssth", "sthlike3", "swm", "mol2p", "pwh",
)  # fmt: skip


def read_items(content: bytes, name: str) -> Items:
    tokens = Tokens(content, name)
    items = _dimensions(tokens)
    classes, span = items["na"], (items["fyear"], items["lyear"])
    years = span[1] - span[0] + 1

    def vectors(length: int, *names: str) -> None:
        items.update({name: _not_negative(tokens, length, name) for name in names})

    def matrices(columns: int, *names: str) -> None:
        for name in names:
            items[name] = _not_negative(tokens, classes * columns, name).reshape(classes, columns)

    def sample_years(name: str, count: int) -> None:
        items[name] = tokens.integers(count, f"a year in {name}", *span)

    items["scy"] = tokens.integer("scy", *YEARS)
    tokens.numbers(2, "scy")
    items["qyear"] = tokens.integer("qyear", *YEARS)
    items |= {name: _not_negative(tokens, 1, name).item() for name in ("slm", "slt", "M", "ms6")}
    items["msn"] = tokens.integers(2, "msn", 0, classes)
    vectors(2, "maxs", "efn", "hm")
    vectors(classes, "lg", "wm")

    sample_years("it", items["nyt"])
    vectors(items["nyt"], "tt", "pct", "yt", "cv")
    matrices(items["nyt"], "nont", "noot")
    sample_years("iw", items["nyw"])
    tokens.numbers(items["nyw"], "wcpue")
    matrices(items["nyw"], "nonw", "noow")
    vectors(years, "tc")
    tokens.numbers(years, "te")
    vectors(years, "stcpue", "secpue", "ys")
    matrices(years, "nonc", "nooc")
    vectors(years, "twc", "tws", "twst")
    sample_years("io", items["nyo"])
    matrices(items["nyo"], "nono", "nooo")
    items["tag_recov1"] = _tag_rows(tokens, items["ntag1"], classes, "tag_recov1")
    items["tag_recov2"] = _tag_rows(tokens, items["ntag2"], classes, "tag_recov2")
    return items | _controls(tokens)


def _dimensions(tokens: Tokens) -> Items:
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


def _controls(tokens: Tokens) -> Items:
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
