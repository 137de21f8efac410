"""A thousand ten-year paths of Bristol Bay, against the time within which they follow a slider."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import assess
from benchmarks.cases import NO_SAMPLES
from benchmarks.measuring import in_new_process, timed
from benchmarks.parts.gmacs import samples_folder
from benchmarks.table import Row, duration

SAMPLE = "bbrkc-2025-v32"
LONGEST_SECONDS = 1
# Under the state rule each path solves for its own OFL, ABC and TAC every year.
FISHING: dict[str, dict[str, object]] = {
    "constant F": {"f": 0.1},
    "the state rule": {"rule": "state"},
}


def measure(quick: bool) -> Iterator[Row]:
    folder = samples_folder() / SAMPLE
    for name, fishing in FISHING.items():
        label = f"1,000 ten-year paths of {SAMPLE}, under {name}"
        if not folder.is_dir():
            yield Row(label, None, NO_SAMPLES, most=LONGEST_SECONDS, unit="s")
            continue
        rounds = [in_new_process(_project, folder, fishing) for _ in range(1 if quick else 3)]
        first, again = map(median, zip(*rounds, strict=True))
        detail = f"with its forward model; {duration(again)} once that is cached"
        yield Row(label, first, detail, most=LONGEST_SECONDS, unit="s")


def _project(folder: Path, fishing: dict[str, object]) -> tuple[float, float]:
    run = assess.fit(folder, evaluate=True)
    strategy = assess.state_strategy(run)

    def summarized(seed: int) -> int:
        futures = assess.project(run, fishing, strategy=strategy, paths=1000, years=10, seed=seed)
        return len(futures.table)

    return timed(summarized, 1)[0], timed(summarized, 2)[0]
