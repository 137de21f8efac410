"""The fits to catches and to indices of abundance."""

import numpy as np

from assess.gmacs.inputs.datafile import CATCH_COLUMNS, INDEX_COLUMNS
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
from assess.gmacs.outputs.sections import Section
from assess.gmacs.outputs.sources import Fitted, group_rows
from assess.models.gmacs.codes import MOST_SERIES, Catch, Maturity, Sex, Units
from assess.models.gmacs.names import CATCHES

Columns = dict[str, np.ndarray]

_CATCH_SUMMARY = (
    "series",
    "year",
    "fleet",
    "season",
    "sex",
    "observed",
    "cv",
    "type",
    "units",
    "multiplier",
    "effort",
    "handling_mortality",
    "predicted",
    "residual",
)
# Some versions head the columns "Time q", but all write q first.
_INDEX_SUMMARY = (
    "year",
    "fleet",
    "season",
    "sex",
    "maturity",
    "observed",
    "cv",
    "total_cv",
    "units",
    "q",
    "timing",
    "predicted",
)
_HEADS = "series year fleet season sex"
_SWAPPED_MATURITY = "2.01.M.07"
_MOST_SHARED = 20
_BIAS_NOTE = (
    "This version's index likelihood adds half the variance to each log residual. The residuals "
    "shown are plain log ratios, as for every other run."
)
_SHARED_NOTE = (
    "Index series {} shares another's added CV of {:.3g}. The file's table omits that, but its "
    "likelihood shows it."
)


def read_catches(output: Output, terms: SeriesTerms) -> list[Fitted]:
    section = output.sections.table("catch fit summary", f"{_HEADS} catch*", "dcatchdata")
    summary = len(section.texts[0].split()) != len(CATCH_COLUMNS)
    table = _columns(section, _CATCH_SUMMARY if summary else CATCH_COLUMNS)
    if not summary:
        table["series"], table["predicted"] = _ragged(output, "pre catch", len(section.texts))
    years = read_years(section, table["year"])
    observed, multiplier, cv, predicted = (
        column(section, table[name]) for name in ("observed", "multiplier", "cv", "predicted")
    )
    keys = zip(
        _series(section, table),
        table["fleet"],
        read_codes(section, Sex, table["sex"]),
        read_codes(section, Catch, table["type"]),
        read_codes(section, Units, table["units"]),
        strict=True,
    )
    fits = []
    for (series, fleet, sex, kind, units), rows in group_rows(section, keys).items():
        weight = terms.weight(series)
        caught, variance = observed[rows] * multiplier[rows], np.log1p(cv[rows] ** 2)
        block = _lognormal(years[rows], caught, predicted[rows], cv[rows], variance, weight)
        block["nll"] += weight * np.log(2 * np.pi) / 2
        names = (output.fleet(fleet), CATCHES[kind], output.sex_word(sex))
        fits.append(Fitted("catch", series, *names, units.unconverted, "lognormal", weight, block))
    if (observed == 0).any():
        output.note(
            "A catch of 0 in the file is no observation, and is shown as missing. Where the row "
            "has an effort, Gmacs took F from that."
        )
    return fits


def read_indices(output: Output, terms: SeriesTerms) -> list[Fitted]:
    section, table = _index_table(output)
    years, numbers = read_years(section, table["year"]), _series(section, table)
    observed, cv, total_cv, predicted = (
        column(section, table[name]) for name in ("observed", "cv", "total_cv", "predicted")
    )
    # The printed total is a plain sum, but the likelihood adds the two variances.
    added = np.maximum(total_cv - cv, 0)
    maturities = read_codes(section, Maturity, table["maturity"])
    if output.version == _SWAPPED_MATURITY and any(maturities):
        maturities = [other_maturity(state) for state in maturities]
        output.note("This version swaps the indices' labels mature and immature; they are mended.")
    keys = zip(
        numbers,
        table["fleet"],
        read_codes(section, Sex, table["sex"]),
        maturities,
        read_codes(section, Units, table["units"]),
        strict=True,
    )
    groups = group_rows(section, keys)
    errors = _log_errors(observed, predicted)
    variance, nll = _index_terms(output, terms, group_rows(section, numbers), errors, cv, added)
    fits = []
    for (series, fleet, sex, maturity, units), rows in groups.items():
        weight = terms.weight(series)
        block = _lognormal(
            years[rows], observed[rows], predicted[rows], cv[rows], variance[rows], weight
        )
        block["nll"] = weight * nll[rows]
        names = (output.fleet(fleet), "index", label(output.sex_word(sex), maturity.word))
        fits.append(Fitted("index", series, *names, units.unconverted, "lognormal", weight, block))
    return fits


def _index_terms(
    output: Output,
    terms: SeriesTerms,
    series_rows: dict[int, np.ndarray],
    errors: np.ndarray,
    cv: np.ndarray,
    added: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's variance and term, in the form that gives its series' printed likelihood.

    The earliest versions add half the variance to the residual, and some print no added CV for
    a series that shares another's. The file states neither.
    """
    variance = np.log1p(cv**2) + np.log1p(added**2)
    nll = _normal_term(errors, variance)
    shared = np.unique([added[rows[0]] for rows in series_rows.values()])[-_MOST_SHARED:]
    doubtful = []
    for series, rows in series_rows.items():
        if terms.agrees(series, np.nansum(nll[rows])) is not False:
            continue
        # Each form is a variance, a shift of the residual, and the note that explains it.
        forms = [(variance[rows], variance[rows] / 2, _BIAS_NOTE)]
        for other in shared:
            with_other = np.log1p(cv[rows] ** 2) + np.log1p(other**2)
            forms.append((with_other, np.zeros(len(rows)), _SHARED_NOTE.format(series, other)))
        for own, shift, note in forms:
            nll[rows] = _normal_term(errors[rows] + shift, own)
            if terms.agrees(series, np.nansum(nll[rows])):
                variance[rows] = own
                output.note(note)
                break
        else:
            nll[rows] = np.nan
            doubtful.append(str(series))
    if doubtful:
        output.warn(
            f"The printed CVs do not give the printed likelihood of index series "
            f"{', '.join(doubtful)}. The run used a weight that its output omits, so those "
            "standardized residuals are right in sign but not in size."
        )
    return variance, nll


def _index_table(output: Output) -> tuple[Section, Columns]:
    section = output.sections.table("index fit summary", f"{_HEADS} maturity*", "dsurveydata")
    width = len(section.texts[0].split())
    if not section.title.lower().startswith("dsurvey"):
        leading = ("series", "catchability") if width == 14 else ("series",)
        return section, _columns(section, (*leading, *_INDEX_SUMMARY))
    table = _columns(section, INDEX_COLUMNS.get(width, INDEX_COLUMNS[10]))
    rows = len(section.texts)
    lines, table["predicted"] = _ragged(output, "pre cpue", rows)
    added = output.sections.find("cpue cv add")
    table["total_cv"] = _ragged(output, "cpue cv add", rows)[1] if added else table["cv"]
    return section, {"series": lines, "maturity": np.zeros(rows)} | table


def _columns(section: Section, names: tuple[str, ...]) -> Columns:
    return dict(zip(names, np.array(section.grid(len(names)), dtype=object).T, strict=True))


def _ragged(output: Output, heading: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For values printed one series to a line: the line of each, from 1, and the values."""
    section = output.sections.table(heading)
    lengths = [len(row) for row in section.rows()]
    if sum(lengths) != count:
        raise section.error(f"it has {sum(lengths)} values for {count} rows of data")
    return np.repeat(np.arange(len(lengths)) + 1, lengths), section.vector()


def _series(section: Section, table: Columns) -> list[int]:
    return section.whole(column(section, table["series"]), "the series", 1, MOST_SERIES).tolist()


def _log_errors(observed: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    return np.where((observed > 0) & (predicted > 0), np.log(observed / predicted), np.nan)


def _normal_term(error: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return (np.log(variance) + error**2 / variance) / 2


def _lognormal(
    years: np.ndarray,
    observed: np.ndarray,
    predicted: np.ndarray,
    cv: np.ndarray,
    variance: np.ndarray,
    weight: float,
) -> Block:
    """Columns of a fit. An emphasis multiplies the term, so it divides the variance."""
    observed = np.where(observed > 0, observed, np.nan)
    variance = np.where(variance > 0, variance, np.nan)
    error = _log_errors(observed, predicted)
    sigma = np.sqrt(variance / (weight or 1))
    return {
        "year": years,
        "observed": observed,
        "predicted": predicted,
        "cv": cv,
        "sigma": sigma,
        "residual": error / sigma,
        "nll": weight * _normal_term(error, variance),
        # A catch too small for four decimals has no residual, but was fitted.
        "used": np.isfinite(observed) & (weight > 0),
    }
