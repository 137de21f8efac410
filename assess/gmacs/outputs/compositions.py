"""The fits to size compositions, with spliced series taken apart by sex or shell condition."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from assess.gmacs.outputs.likelihood import SeriesTerms
from assess.gmacs.outputs.output import Output, column, label, read_codes, read_years
from assess.gmacs.outputs.sections import Section, plain
from assess.gmacs.outputs.sources import Fitted, group_rows
from assess.models.gmacs.codes import MOST_CLASSES, MOST_SERIES, Catch, Maturity, Sex, Shell

_SUMMARY = ("input", "series", "year", "fleet", "season", "sex", "type", "shell", "maturity")
_STACK = ("year", "season", "fleet", "sex", "type", "shell", "maturity")
_TYPE_WORDS = {Catch.ALL: "total", Catch.RETAINED: "retained", Catch.DISCARDED: "discarded"}


@dataclass(frozen=True)
class _Kind:
    """What the samples of one source share. The codes are those of the first spliced part."""

    series: int
    fleet: str
    sex: Sex
    type: Catch
    shell: Shell
    maturity: Maturity
    whole_maturity: Maturity | None  # Of the spliced whole, which only newer files give.
    cells: int


def read_compositions(
    output: Output, terms: SeriesTerms, fisheries: set[str], multipliers: list[float]
) -> list[Fitted]:
    """`multipliers` are those of the parameter table, for files that do not list them by sample."""
    section = output.sections.table("size fit summary", "original series*", "year seas fleet*")
    kinds, years, sizes, values = _samples(output, section, terms)
    effective = sizes * _multipliers(output, kinds, multipliers)
    # A second sample of one year becomes a source of its own, so that a year is one sample.
    seen: Counter[tuple[_Kind, int]] = Counter()
    keys = []
    for kind, year in zip(kinds, years.tolist(), strict=True):
        keys.append((kind, seen[kind, year]))
        seen[kind, year] += 1
    fits = []
    for (kind, _), rows in group_rows(section, keys).items():
        observed, predicted = np.hsplit(section.numbers([values[row] for row in rows]), 2)
        parts, places, detail = _parts(output, kind)
        weight = terms.weight(kind.series)
        block: dict[str, Any] = {
            "year": years[rows].repeat(kind.cells),
            "part": np.tile(parts, len(rows)),
            "bin": np.tile(output.bins[places], len(rows)),
            "size": np.tile(output.sizes[places], len(rows)),
            "observed": observed.ravel(),
            "predicted": predicted.ravel(),
            "input_sample_size": sizes[rows].repeat(kind.cells),
            "sample_size": effective[rows].repeat(kind.cells) * (weight or 1),
            "nll": _robust_terms(observed, predicted, effective[rows]).ravel(),
            "used": (effective[rows].repeat(kind.cells) > 0) & (weight > 0),
        }
        fleet = output.fleet(kind.fleet)
        # A survey has no retained or discarded catch, whatever its code says.
        what = f"{_TYPE_WORDS[kind.type]} sizes" if fleet in fisheries else "sizes"
        fits.append(Fitted("composition", kind.series, fleet, what, detail, "", "", weight, block))
    _recognize_likelihoods(fits, terms)
    return fits


def _samples(
    output: Output, section: Section, terms: SeriesTerms
) -> tuple[list[_Kind], np.ndarray, np.ndarray, list[list[str]]]:
    """Each sample's kind, year, sample size, and observed then predicted proportions."""
    rows = section.rows()
    stacked = plain(section.columns[:200]).startswith("year seas")
    # Newer files repeat shell and maturity before the sample size, and do not head them.
    leading = 12 if not stacked and len(rows[0]) > 9 and rows[0][9][0].isalpha() else 10
    for place, row in enumerate(rows):
        if not 0 < len(row) - leading <= 8 * MOST_CLASSES or len(row) % 2:
            raise section.error("a row does not hold pairs of observed and predicted", place)
    fields = np.array([row[:leading] for row in rows], dtype=object).T
    table = dict(zip(_STACK if stacked else _SUMMARY, fields, strict=False))
    if stacked:
        counts = output.sections.table("size comp sample size")
        lengths = [len(row) for row in counts.rows()]
        if sum(lengths) != len(rows):
            raise counts.error(f"it has {sum(lengths)} values for {len(rows)} samples")
        table["series"] = np.repeat(np.arange(len(lengths)) + 1, lengths)
    series = section.whole(column(section, table["series"]), "the series", 1, MOST_SERIES)
    if not stacked:
        inputs = section.whole(column(section, table["input"]), "the series", 1, MOST_SERIES)
        series = inputs if terms.only_of(set(inputs.tolist())) else series
    columns = zip(
        series.tolist(),
        table["fleet"],
        read_codes(section, Sex, table["sex"]),
        read_codes(section, Catch, table["type"]),
        read_codes(section, Shell, table["shell"]),
        read_codes(section, Maturity, table["maturity"]),
        read_codes(section, Maturity, fields[10]) if leading == 12 else [None] * len(rows),
        [(len(row) - leading) // 2 for row in rows],
        strict=True,
    )
    kinds = [_Kind(*each) for each in columns]
    cells: dict[int, int] = {}
    for place, kind in enumerate(kinds):
        if cells.setdefault(kind.series, kind.cells) != kind.cells:
            raise section.error("a row is not as long as the others of its series", place)
    years, sizes = read_years(section, table["year"]), column(section, fields[-1])
    return kinds, years, sizes, [row[leading:] for row in rows]


def _multipliers(output: Output, kinds: list[_Kind], by_series: list[float]) -> np.ndarray:
    listed = output.sections.find("sample size multipliers")
    if listed and len(listed.texts) == len(kinds):
        # By order, as versions number the series of this table differently. Its effective sample
        # sizes are truncated to whole numbers, and are not what was used.
        return listed.matrix(5)[:, 2]
    known = dict(enumerate(by_series, start=1))
    return np.array([known.get(kind.series, 1.0) for kind in kinds])


def _parts(output: Output, kind: _Kind) -> tuple[np.ndarray, np.ndarray, str]:
    """Each cell's part and size class, and the words for what all parts have in common."""
    classes, cells = output.classes(), np.arange(kind.cells)
    sex = kind.sex.word * (output.sexes > 1)
    shell = f"{kind.shell.word} shell" if kind.shell else ""
    maturity = kind.maturity.word
    halves = kind.cells == 2 * classes
    if kind.cells <= classes:
        names = [""]
    elif halves and output.shells > 1 and (kind.shell or output.sexes == 1):
        names, shell = ["new shell", "old shell"][:: -1 if kind.shell == Shell.OLD else 1], ""
    elif halves and kind.maturity and kind.whole_maturity == Maturity.ALL:
        names, maturity = [maturity, Maturity(3 - kind.maturity).word], ""
    elif output.sexes > 1 and kind.sex == Sex.MALE and kind.cells <= 2 * classes:
        names, sex = ["male", "female"], ""
    else:
        names = [f"part {part + 1}" for part in range(-(-kind.cells // classes))]
        sex = shell = maturity = ""
        output.note(
            f"Composition series {kind.series} joins several series, and the file names only the "
            "first. Its parts are numbered, and taken to have all the size classes."
        )
    parts = np.array(names, dtype=object)[cells // classes]
    return parts, cells % classes, label(sex, shell, maturity)


def _robust_terms(observed: np.ndarray, predicted: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Each cell's term in Gmacs's robust approximation to the multinomial."""
    variance = (observed * (1 - observed) + 0.1 / observed.shape[1]) / sizes[:, None]
    misfit = (observed - predicted) ** 2 / (2 * variance)
    return np.log(variance) / 2 - np.log(np.exp(-misfit) + 0.01)


def _recognize_likelihoods(fits: list[Fitted], terms: SeriesTerms) -> None:
    """The output does not name the form, so keep the robust terms only where they add up to it."""
    totals: dict[int, float] = {}
    for fit in fits:
        totals[fit.series] = totals.get(fit.series, 0.0) + fit.block["nll"].sum()
    for fit in fits:
        robust = np.isfinite(totals[fit.series]) and terms.agrees(fit.series, totals[fit.series])
        fit.likelihood = "robust multinomial" if robust else "not stated in the file"
        fit.block["nll"] = fit.block["nll"] * fit.weight if robust else np.nan
