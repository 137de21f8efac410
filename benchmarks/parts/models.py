"""The larger models and the live Gmacs refit, against a first fit of the 2012 model."""

from collections.abc import Iterator

from benchmarks.cases import LARGER_MODELS, LIVE_RUN, NO_SAMPLES, YARDSTICK, gmacs_sample
from benchmarks.fit_times import FitTimes
from benchmarks.table import Row, duration, time_ratio

LARGER_LIMITS = {"first fit": 10.0, "what-if": 4.0}
LIVE_LIMITS = {"first fit": 2.5, "what-if": 0.6}


def measure(quick: bool) -> Iterator[Row]:
    cases = [(source, source, LARGER_LIMITS) for source in LARGER_MODELS]
    cases.append(("Live Gmacs St Matthew 2024", str(gmacs_sample(LIVE_RUN) or ""), LIVE_LIMITS))
    present = [source for _, source, _ in cases if source]
    seconds = FitTimes([YARDSTICK, *present]).add_rounds(1 if quick else 5)
    yardstick = seconds[YARDSTICK, "first fit"]
    detail = f"{duration(seconds[YARDSTICK, 'reading'])} of it reads and checks the tables"
    yield Row("2012 first fit", 1000 * yardstick, detail, unit="ms")
    for label, source, limits in cases:
        for step, most in limits.items():
            name = f"{label}: {step} / 2012 first fit"
            if source:
                yield time_ratio(name, seconds[source, step], yardstick, most=most)
            else:
                yield Row(name, None, NO_SAMPLES, most=most)
