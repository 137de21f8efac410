"""Reading Gmacsall.out: time and memory for each byte, of a large file against a small one."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

from assess.gmacs import RunFiles, read_run
from benchmarks.cases import NO_SAMPLES, gmacs_sample
from benchmarks.measuring import require, timed
from benchmarks.table import Row, duration, number
from tests.assess.gmacs.invented import FIRST, new_output

YEARS = (29, 290)
SAMPLES = ("smbkc-2024", "tanner-2025")
IN_LINE = 1.5  # The most that a byte of the large file may cost, against one of the small.


def measure(quick: bool) -> Iterator[Row]:
    repeats = 3 if quick else 9
    invented = [new_output(FIRST + years - 1, mmb=[100.0] * years).encode() for years in YEARS]
    yield from _compare("Reading ten times the years", invented, repeats)
    label = "Reading Tanner / St Matthew"
    folders = [folder for name in SAMPLES if (folder := gmacs_sample(name))]
    if len(folders) == len(SAMPLES):
        yield from _compare(label, [(f / "Gmacsall.out").read_bytes() for f in folders], repeats)
    else:
        yield Row(label, None, NO_SAMPLES, most=IN_LINE)


def _compare(label: str, contents: list[bytes], repeats: int) -> Iterator[Row]:
    runs = [RunFiles("run", {"Gmacsall.out": content}) for content in contents]
    for files in runs:
        require(len(read_run(files).composition_fits), f"{label}: a file was read only in part.")
    rounds = [[timed(read_run, files)[0] for files in runs] for _ in range(repeats)]
    small, large = np.median(rounds, axis=0)
    sizes = [len(content) / 1e6 for content in contents]
    growth, files_text = sizes[1] / sizes[0], f"files of {sizes[1]:.2g} and {sizes[0]:.2g} MB"
    detail = f"{duration(large)} / {duration(small)}; {files_text}"
    yield Row(f"{label}: time a byte", large / small / growth, detail, most=IN_LINE)
    small, large = map(_megabytes_to_read, runs)
    detail = f"{number(large)} MB / {number(small)} MB"
    yield Row(f"{label}: memory a byte", large / small / growth, detail, most=IN_LINE)


def _megabytes_to_read(files: RunFiles) -> float:
    tracemalloc.start()
    try:
        read_run(files)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
