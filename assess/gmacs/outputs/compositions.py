"""The fits to size compositions, with spliced series taken apart by sex or shell condition."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assess.gmacs.outputs import sample_sizes
from assess.gmacs.outputs.likelihood import SeriesTerms
from assess.gmacs.outputs.output import (
    Block,
    Output,
    column,
    label,
    other_maturity,
    read_codes,
    read_years,
)
from assess.gmacs.outputs.sample_sizes import SampleSizes, StatedWeight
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


@dataclass(frozen=True)
class _Samples:
    """The rows of the table of fits."""

    section: Section
    kinds: list[_Kind]
    years: np.ndarray
    given_sizes: np.ndarray  # The data file's sample sizes.
    proportions: list[list[str]]  # The observed, then the predicted.

    def observed_and_predicted(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = self.section.numbers([self.proportions[row] for row in rows])
        observed, predicted = np.hsplit(values, 2)
        return observed, predicted


def read_compositions(
    output: Output,
    terms: SeriesTerms,
    fisheries: set[str],
    multipliers: list[float],
    stated: Sequence[StatedWeight],
) -> list[Fitted]:
    """`multipliers` are the parameter table's θ, and `stated` is from the control file, if any."""
    section = output.sections.table("size fit summary", "original series*", "year seas fleet*")
    samples = _samples(output, section, terms)
    series_rows = group_rows(section, (kind.series for kind in samples.kinds))
    sizes = _sample_sizes(output, samples, series_rows, multipliers, stated)
    fitted_sizes = np.empty(len(samples.kinds))
    for series, rows in series_rows.items():
        fitted_sizes[rows] = sizes[series].fitted
    nll = _robust_rows(samples, series_rows, fitted_sizes, terms)
    # Where no file gives λ, the printed likelihood or SDNR may still show that it is 1.
    unknown = [
        series
        for series, rows in series_rows.items()
        if sizes[series].weight is None
        and rows[0] not in nll
        and not sample_sizes.gives_printed_sdnr(
            output, series, *samples.observed_and_predicted(rows), fitted_sizes[rows]
        )
    ]
    if unknown:
        sample_sizes.warn_of_unknown_weights(output, unknown)

    fits = []
    for (kind, _), rows in group_rows(section, _source_keys(samples)).items():
        observed, predicted = samples.observed_and_predicted(rows)
        parts, places, detail = _parts(output, kind)
        emphasis, is_robust = terms.weight(kind.series), rows[0] in nll
        block: Block = {
            "year": samples.years[rows].repeat(kind.cells),
            "part": np.tile(parts, len(rows)),
            "bin": np.tile(output.bins[places], len(rows)),
            "size": np.tile(output.sizes[places], len(rows)),
            "observed": observed.ravel(),
            "predicted": predicted.ravel(),
            "input_sample_size": samples.given_sizes[rows].repeat(kind.cells),
            "sample_size": fitted_sizes[rows].repeat(kind.cells),
            "nll": np.concatenate([nll[row] for row in rows]) if is_robust else np.nan,
            "used": (fitted_sizes[rows].repeat(kind.cells) > 0) & (emphasis > 0),
        }
        fleet = output.fleet(kind.fleet)
        fit = Fitted(
            kind="composition",
            series=kind.series,
            fleet=fleet,
            # A survey has no retained or discarded catch, whatever its code says.
            what=f"{_TYPE_WORDS[kind.type]} sizes" if fleet in fisheries else "sizes",
            detail=detail,
            unit="",
            likelihood="robust multinomial" if is_robust else "not stated in the file",
            weight=emphasis,
            block=block,
            weight_fingerprint=sizes[kind.series].fingerprint,
        )
        fits.append(fit)
    return fits


def _source_keys(samples: _Samples) -> list[tuple[_Kind, int]]:
    """A second sample of one year becomes a source of its own, so that a year is one sample."""
    seen: Counter[tuple[_Kind, int]] = Counter()
    keys = []
    for kind, year in zip(samples.kinds, samples.years.tolist(), strict=True):
        keys.append((kind, seen[kind, year]))
        seen[kind, year] += 1
    return keys


def _sample_sizes(
    output: Output,
    samples: _Samples,
    series_rows: dict[int, np.ndarray],
    multipliers: list[float],
    stated: Sequence[StatedWeight],
) -> dict[int, SampleSizes]:
    """By series. The tables are matched by order, since versions number their series unalike."""
    listed = output.sections.find("sample size multipliers")
    listing = listed.matrix(5) if listed and len(listed.texts) == len(samples.kinds) else None
    sizes = {}
    for place, (series, rows) in enumerate(series_rows.items()):
        control = stated[place] if len(stated) == len(series_rows) else None
        given = samples.given_sizes[rows]
        if listing is None:
            multiplier = multipliers[series - 1] if series <= len(multipliers) else 1.0
            sizes[series] = sample_sizes.from_parameters(given, multiplier, control)
        else:
            sizes[series] = sample_sizes.from_listing(output, series, given, listing[rows], control)
    return sizes


def _samples(output: Output, section: Section, terms: SeriesTerms) -> _Samples:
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
    return _Samples(section, kinds, years, sizes, [row[leading:] for row in rows])


def _parts(output: Output, kind: _Kind) -> tuple[np.ndarray, np.ndarray, str]:
    """Each cell's part and size class, and the words for what all parts have in common."""
    classes, cells = output.classes(), np.arange(kind.cells)
    sex = output.sex_word(kind.sex)
    shell = f"{kind.shell.word} shell" if kind.shell else ""
    maturity = kind.maturity.word
    halves = kind.cells == 2 * classes
    if kind.cells <= classes:
        names = [""]
    elif halves and output.shells > 1 and (kind.shell or output.sexes == 1):
        names, shell = ["new shell", "old shell"], ""
        if kind.shell == Shell.OLD:
            names.reverse()
    elif halves and kind.maturity and kind.whole_maturity == Maturity.ALL:
        names, maturity = [maturity, other_maturity(kind.maturity).word], ""
    elif output.sexes > 1 and kind.sex == Sex.MALE and kind.cells <= 2 * classes:
        names, sex = ["male", "female"], ""
    else:
        names = [f"part {part + 1}" for part in range(math.ceil(kind.cells / classes))]
        sex = shell = maturity = ""
        output.note(
            f"Composition series {kind.series} joins several series, and the file names only the "
            "first. Its parts are numbered, and taken to have all the size classes."
        )
    parts = np.array(names, dtype=object)[cells // classes]
    return parts, cells % classes, label(sex, shell, maturity)


def _robust_rows(
    samples: _Samples, series_rows: dict[int, np.ndarray], sizes: np.ndarray, terms: SeriesTerms
) -> dict[int, np.ndarray]:
    """Each row's terms, for the series that have the robust likelihood.

    The output does not name the form, so it is recognized by adding up to the printed total.
    """
    nll: dict[int, np.ndarray] = {}
    for series, rows in series_rows.items():
        robust = _robust_terms(*samples.observed_and_predicted(rows), sizes[rows])
        if np.isfinite(robust.sum()) and terms.agrees(series, robust.sum()):
            nll |= dict(zip(rows.tolist(), robust * terms.weight(series), strict=True))
    return nll


def _robust_terms(observed: np.ndarray, predicted: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Each cell's term in Gmacs's robust approximation to the multinomial."""
    variance = (observed * (1 - observed) + 0.1 / observed.shape[1]) / sizes[:, None]
    misfit = (observed - predicted) ** 2 / (2 * variance)
    return np.log(variance) / 2 - np.log(np.exp(-misfit) + 0.01)
