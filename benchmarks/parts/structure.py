"""What-ifs that rebuild Bristol Bay's model, against the official program's full fit."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import median

import assess
from benchmarks.cases import NO_SAMPLES
from benchmarks.measuring import in_new_process
from benchmarks.parts.gmacs import gmacs_seconds, official_times, samples_folder, what_if_seconds
from benchmarks.table import Row, duration, time_ratio

SAMPLE = "bbrkc-2025-v32"
LEAST_TIMES_QUICKER = 50
WHAT_IFS: dict[str, Mapping[str, object]] = {
    "a mortality event": {"blocks.natural_mortality": "2015-2018"},
    "one M for both sexes and all years": {
        "share.log_female_natural_mortality_ratio": "natural_mortality",
        "blocks.natural_mortality": "none",
    },
    "a spline for the survey": {"selectivity.nmfs_trawl": "spline"},
    "q by year": {"walk.nmfs_trawl_catchability": "true"},
    "the Dirichlet-multinomial": {"likelihood.all": "dirichlet_multinomial"},
    "a start in 1985": {"first_year": 1985},
}


def measure(quick: bool) -> Iterator[Row]:
    if SAMPLE not in (official := official_times()):
        yield Row("Structural what-ifs", None, NO_SAMPLES)
        return
    rounds = range(1 if quick else 3)
    gmacs = median(gmacs_seconds(official[SAMPLE]) for _ in rounds)
    each = [in_new_process(_what_ifs, samples_folder() / SAMPLE) for _ in rounds]
    for name in WHAT_IFS:
        first_look, whole = map(median, zip(*(seconds[name] for seconds in each), strict=True))
        note = f"with standard errors {duration(whole)}"
        label = f"Bristol Bay: Gmacs / {name}"
        yield time_ratio(label, gmacs, first_look, least=LEAST_TIMES_QUICKER, note=note)


def _what_ifs(folder: Path) -> dict[str, tuple[float, float]]:
    base = assess.fit(folder).scenario
    assert base
    return {name: what_if_seconds(base, changes) for name, changes in WHAT_IFS.items()}
