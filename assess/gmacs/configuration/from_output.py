"""The features that a Gmacs run's output shows, for a run that came without its input files."""

from collections.abc import Iterator
from functools import lru_cache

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


@lru_cache(maxsize=64)
def output_configuration(run: Run) -> Configuration:
    first_year = min(run.mmb, default=run.last_year)
    years = Feature(Topic.DIMENSION, MODEL_YEARS, span_text(first_year, run.last_year))
    return configuration_of([years, *_parameters(run), *_sources(run)])


def _parameters(run: Run) -> Iterator[Feature]:
    table = run.parameters
    named = table[table["year"].isna()].to_dict("records")
    for row in named:
        text = f"fixed at {row['estimate']:.6g}" if row["status"] == "fixed" else "estimated"
        yield Feature(Topic.PARAMETER, row["label"], text)
    # The counts tell of parameters that only one run has.
    for role, count in table[table["status"] != "fixed"].groupby("role").size().items():
        label = f"Estimated parameters: {role or 'other'}"
        by_year = (MODEL_YEARS,) if role in ("recruitment", "fishing") else ()
        yield Feature(Topic.DETAIL, label, str(count), "", by_year)


def _sources(run: Run) -> Iterator[Feature]:
    tables = {"index": run.index_fits, "catch": run.catch_fits}
    for name, source in run.sources.items():
        all_rows = tables.get(source.kind, run.composition_fits)
        rows, label = all_rows[all_rows["source"] == name], source.label
        digest = digest_of(rows["year"], rows["observed"])
        yield Feature(Topic.DATA, label, years_text(rows["year"]), digest, if_absent=NOT_FITTED)
        yield Feature(Topic.WEIGHT, f"{label}: emphasis", f"{source.weight:g}")
        yield Feature(Topic.WEIGHT, f"{label}: likelihood", source.likelihood)
        what, column = ("CV", "cv") if source.kind in tables else ("sample size", "sample_size")
        text = f"mean {rows[column].mean():.3g}"
        yield Feature(Topic.WEIGHT, f"{label}: {what}", text, digest_of(rows[column]), (label,))
