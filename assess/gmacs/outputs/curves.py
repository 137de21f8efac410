"""Selectivity, retention, molting and growth by size."""

import re
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from assess.gmacs.outputs.output import SEXES, Block, Output, label, read_codes, read_years
from assess.gmacs.outputs.sections import Section, plain
from assess.models.gmacs.codes import MOST_SERIES, Sex

_MOST_PERIODS = 6
_SEX_AND_PERIOD = re.compile(r"\b(female|male|[12]) (\d{1,3})")


def read_curves(output: Output) -> list[Block]:
    blocks = []
    for kind, heading in (("selectivity", "slx capture"), ("retention", "slx retaind")):
        with output.optional(kind.capitalize()):
            section = output.sections.table(heading, heading.replace("retaind", "retained"))
            words, values = section.labelled(3, output.classes())
            sexes = _sex_words(output, section, words[:, 1])
            groups = list(map(label, map(output.fleet, words[:, 2]), sexes))
            years = read_years(section, words[:, 0])
            blocks += list(_periods(output, section, kind, groups, years, values))
    with output.optional("Molt probability"):
        blocks += list(_moulting(output))
    if output.sections.find("rec sdd"):  # Only older versions print it.
        with output.optional("The sizes of recruits"):
            blocks += list(_recruit_sizes(output))
    return blocks


def _recruit_sizes(output: Output) -> Iterator[Block]:
    section = output.sections.table("rec sdd")
    by_sex = section.matrix(output.classes())
    if len(by_sex) != output.sexes:
        raise section.error("it does not have a row for each sex")
    for sex, shares in enumerate(by_sex, 1):
        if shares.sum() > 0:
            yield {
                "kind": "recruits",
                "group": output.sex_word(Sex(sex)),
                "bin": output.bins,
                "size": output.sizes,
                "value": shares,
            }


def _sex_words(output: Output, section: Section, words: np.ndarray) -> list[str]:
    return [output.sex_word(sex) for sex in read_codes(section, Sex, words)]


def _moulting(output: Output) -> Iterator[Block]:
    section, classes = output.sections.table("molt probability"), output.classes()
    if len(section.texts[0].split()) == classes:
        values = section.matrix()
        per_sex, left_over = divmod(len(values), output.sexes)
        if left_over:
            raise section.error("its rows do not divide between the sexes")
        years = output.years[0] + np.arange(len(values)) % per_sex
        sexes = np.arange(len(values)) // per_sex + 1
    else:
        words, values = section.labelled(2, classes)
        sexes, years = words[:, 0], read_years(section, words[:, 1])
    return _periods(output, section, "moult", _sex_words(output, section, sexes), years, values)


def _periods(
    output: Output,
    section: Section,
    kind: str,
    groups: list[str],
    years: np.ndarray,
    values: np.ndarray,
) -> Iterator[Block]:
    """One curve for each run of years in which it stays the same."""
    rows: dict[str, list[int]] = {}
    for row in np.flatnonzero(years <= output.last_year):
        rows.setdefault(groups[row], []).append(int(row))
    if len(rows) > MOST_SERIES:
        raise section.error("it has too many fleets")
    for group, own in rows.items():
        periods = [list(same) for _, same in groupby(own, lambda row: values[row].tobytes())]
        changes = len(periods) > 1
        periods = [period for period in periods if (values[period[0]] > 0).any()]
        if len(periods) > _MOST_PERIODS:
            output.note(
                f"The {kind} curve of {group or 'the stock'} has {len(periods)} periods, of which "
                f"{_MOST_PERIODS} are shown, evenly spaced from the first to the last."
            )
            shown = np.linspace(0, len(periods) - 1, _MOST_PERIODS).round().astype(int)
            periods = [periods[place] for place in shown]
        for period in periods:
            first, last = years[period[0]], years[period[-1]]
            span = str(first) if first == last else f"{first}–{last}"
            yield {
                "kind": kind,
                "group": label(group, span if changes else ""),
                "bin": output.bins,
                "size": output.sizes,
                "value": values[period[0]],
            }


def read_growth(output: Output) -> list[Block]:
    """The yearly size transition, or where the file lacks it, that of the crab that molt."""
    yearly = [section for section in output.sections.each("size matrix*") if section.texts]
    moulting = [section for section in output.sections.each("growth matrix*") if section.texts]
    classes = output.classes()
    matrices: dict[tuple[str, str], np.ndarray] = {}
    for section in (yearly or moulting)[:MOST_SERIES]:
        matrix = section.matrix(classes)
        named = _SEX_AND_PERIOD.search(plain(f"{section.title[:200]} {section.inline[:200]}"))
        if len(matrix) != classes or not named:
            raise section.error(f"it is not a {classes} by {classes} matrix of a sex and period")
        sex = SEXES[Sex.read(named[1]) - 1]
        matrices[sex, named[2]] = matrix if yearly else matrix.T
    blocks = []
    for (sex, period), matrix in matrices.items():
        when = f"period {period}" if len(matrices) > output.sexes else ""
        block = {
            "group": label(sex, when, "" if yearly else "crab that molt"),
            "from_bin": output.bins.repeat(classes),
            "to_bin": np.tile(output.bins, classes),
            "probability": matrix.ravel(),
        }
        blocks.append(block)
    return blocks
