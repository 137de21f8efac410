"""Ten peels and 100 jitters, each in one process, against a first fit."""

from collections.abc import Iterator

from benchmarks.cases import BASE_MODELS
from benchmarks.fit_times import JITTERS, PEELS, FitTimes
from benchmarks.table import Row, time_ratio

STEPS = {
    "peels": (f"{PEELS} peels", 8),
    "jitters": (f"{JITTERS} jitters", 40),
    "new graph": ("a what-if that needs a new graph", None),
}


def measure(quick: bool) -> Iterator[Row]:
    seconds = FitTimes(BASE_MODELS, batches=True).add_rounds(1 if quick else 5)
    for source in BASE_MODELS:
        for step, (label, most) in STEPS.items():
            first = seconds[source, "first fit"]
            yield time_ratio(
                f"{source}: {label} / first fit", seconds[source, step], first, most=most
            )
