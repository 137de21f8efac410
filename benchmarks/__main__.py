"""Run the benchmark's parts and print one table. Exits with 1 if a target is missed."""

import argparse
import os
import sys
from importlib import import_module

from benchmarks.measuring import Broken, say
from benchmarks.parts import PARTS
from benchmarks.table import Row, hardware, markdown

BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parser.add_argument("--quick", action="store_true", help="fewer repeats and shorter runs")
    given = parser.parse_args()
    if unknown := [part for part in given.parts if part not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}': choose from {', '.join(PARTS)}")
    # As in the product's workers, and before NumPy loads: idle threads would count as CPU time.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))

    rows: list[Row] = []
    broken = []
    for part in given.parts or PARTS:
        say(f"Measuring: {part}")
        try:
            for row in import_module(f"benchmarks.parts.{part}").measure(given.quick):
                say(f"  {row.measure}: {row.detail}")
                rows.append(row)
        except Broken as error:
            broken.append(f"The part '{part}' could not be measured. {error}")
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    paragraphs = [markdown(rows), hardware()]
    if given.quick:
        paragraphs.append("A quick run: too short to quote.")
    print(*paragraphs, *broken, sep="\n\n")
    return 1 if broken or any(row.missed for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
