"""The features that a Gmacs run's output shows, for a run that came without its input files."""

import re
from collections.abc import Iterator
from functools import lru_cache

import pandas as pd

from assess.data.years import span_text
from assess.gmacs.configuration.data import MODEL_YEARS, NOT_FITTED
from assess.gmacs.configuration.features import (
    Configuration,
    Feature,
    Topic,
    configuration_of,
    digest_of,
    years_text,
)
from assess.results.run import Run

# The beginnings of Gmacs's names for its parameters, in lower case. A refit has the same labels
# for those in _IN_EVERY_REFIT.
_IN_EVERY_REFIT = {
    "log(r0)": "Log unfished recruitment",
    "log(rinitial)": "Log initial recruitment",
    "log(rbar)": "Mean log recruitment",
    "recruitment ra-males": "Mean size of recruits",
    "recruitment rb-males": "Scale of recruits' sizes",
    "log(sigmar)": "Log SD of log recruitment",
}
_WORDS = _IN_EVERY_REFIT | {
    "log vn size comp": "Log sample-size multiplier, composition",
    "log vn": "Log sample-size multiplier, composition",
    "log add cvt survey": "Log added CV, index",
    "log add cvt": "Log added CV, index",
    "survey q survey": "Catchability, index",
    "survey q": "Catchability, index",
    "log fbar": "Mean log F,",
    "log foff": "Log female/male F,",
    "m base": "M,",
    "sel": "Selectivity,",
    "ret": "Retention,",
    "scaled logn for": "Offset of the crab at the start,",
    "initial logn for": "Log crab at the start,",
}
_BEGINNING = re.compile(rf"({'|'.join(map(re.escape, _WORDS))})(?= |$)", re.IGNORECASE)


@lru_cache(maxsize=64)
def output_configuration(run: Run) -> Configuration:
    return configuration_of([_model_years(run), *_parameters(run), *_sources(run)])


@lru_cache(maxsize=64)
def common_configuration(run: Run, *, with_series: bool) -> Configuration:
    """The features that read alike in an output and in a refit, whose units and names differ."""
    features = [_model_years(run)]
    features += [each for each in _parameters(run) if each.label in _IN_EVERY_REFIT.values()]
    for name, source in run.sources.items():
        # An output splits a catch by its unit, and so names it otherwise.
        if with_series and source.kind in ("index", "composition"):
            years = years_text(_observations(run, name)["year"])
            features.append(Feature(Topic.DATA, source.label, years, if_absent=NOT_FITTED))
    return configuration_of(features)


def _model_years(run: Run) -> Feature:
    years = run.by_year("mmb", projected=False) or [run.last_year]
    return Feature(Topic.DIMENSION, MODEL_YEARS, span_text(min(years), max(years)))


def _in_words(label: str) -> str:
    found = _BEGINNING.match(label)
    return _WORDS[found[1].lower()] + label[found.end() :] if found else label


def _parameters(run: Run) -> Iterator[Feature]:
    table = run.parameters
    named = table[table["year"].isna()].to_dict("records")
    for row in named:
        text = f"fixed at {row['estimate']:.6g}" if row["status"] == "fixed" else "estimated"
        yield Feature(Topic.PARAMETER, _in_words(row["label"]), text)
    # The counts tell of parameters that only one run has.
    for role, count in table[table["status"] != "fixed"].groupby("role").size().items():
        label = f"Estimated parameters: {role or 'other'}"
        by_year = (MODEL_YEARS,) if role in ("recruitment", "fishing") else ()
        yield Feature(Topic.DETAIL, label, str(count), "", by_year)


def _observations(run: Run, source: str) -> pd.DataFrame:
    tables = {"index": run.index_fits, "catch": run.catch_fits}
    table = tables.get(run.sources[source].kind, run.composition_fits)
    return table[table["source"] == source]


def _sources(run: Run) -> Iterator[Feature]:
    for name, source in run.sources.items():
        rows, label = _observations(run, name), source.label
        digest = digest_of(rows["year"], rows["observed"])
        yield Feature(Topic.DATA, label, years_text(rows["year"]), digest, if_absent=NOT_FITTED)
        yield Feature(Topic.WEIGHT, f"{label}: emphasis", f"{source.weight:g}")
        yield Feature(Topic.WEIGHT, f"{label}: likelihood", source.likelihood)
        what, column = ("CV", "cv") if "cv" in rows else ("sample size", "sample_size")
        text = f"mean {rows[column].mean():.3g}"
        yield Feature(Topic.WEIGHT, f"{label}: {what}", text, digest_of(rows[column]), (label,))
