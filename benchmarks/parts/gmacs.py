"""Refits of analysts' Gmacs runs, against the official program's times for a full fit."""

import csv
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

import assess
from assess.fitting.cache import shared_cache
from assess.fitting.tasks import Fit
from benchmarks.cases import NO_SAMPLES
from benchmarks.measuring import in_new_process, peak_megabytes, require, timed
from benchmarks.table import Row, duration, number, time_ratio

# How many times quicker than Gmacs: for each sample, and for their geometric mean.
TARGETS = {"what-if": (100, 500), "first fit": (20, 100), "fit from the control file": (10, 30)}
UNTIMED = ("snow-2025-v34", "tanner-2024-v19")  # Gmacs's own times for these are not known.
LONGEST_WHAT_IF_SECONDS = 3
LARGEST_WORKER_MB = 1000
SAME_OBJECTIVE = 0.01
# The job that was timed beside Gmacs, by which its times are carried to this computer.
CALIBRATION = "import time\ns=0\nfor i in range(30_000_000): s+=i*i\nprint(time.process_time())"


def samples_folder() -> Path:
    return Path(os.environ.get("CRABREVIEW_SAMPLES", "none"), "gmacs-runs")


def official_times() -> dict[str, dict[str, str]]:
    """By sample. It is empty without the analysts' files."""
    path = samples_folder() / "timings.csv"
    if not path.is_file():
        return {}
    with path.open(encoding="utf-8") as file:
        return {row["sample"]: row for row in csv.DictReader(file)}


def gmacs_seconds(row: Mapping[str, str]) -> float:
    """What Gmacs's full fit would take on this computer."""
    job = subprocess.run([sys.executable, "-c", CALIBRATION], capture_output=True, check=True)
    return float(row["full_fit_cpu_s"]) * float(job.stdout) / float(row["calibration_cpu_s"])


def measure(quick: bool) -> Iterator[Row]:
    folder, official = samples_folder(), official_times()
    if not official:
        yield Row("Gmacs runs", None, NO_SAMPLES)
        return
    ratios: dict[str, list[float]] = {step: [] for step in TARGETS}
    for sample, row in official.items():
        seconds = _medians(folder / sample, 1 if quick else 3, from_control=True)
        gmacs = median(gmacs_seconds(row) for _ in range(1 if quick else 3))
        for step, (least, _) in TARGETS.items():
            notes = ["Gmacs's is a lower bound"] if row["full_fit_is_lower_bound"] == "yes" else []
            if step == "what-if":
                notes.append(f"with standard errors {duration(seconds['whole what-if'])}")
            name = f"{sample}: Gmacs / {step}"
            yield time_ratio(name, gmacs, seconds[step], least=least, note="; ".join(notes))
            ratios[step].append(gmacs / seconds[step])
    for step, (_, goal) in TARGETS.items():
        mean = geometric_mean(ratios[step])
        yield Row(f"Gmacs / {step}", mean, f"the geometric mean of {len(official)}", least=goal)
    for sample in UNTIMED:
        seconds = _medians(folder / sample, 1 if quick else 3, from_control=False)
        detail = (
            f"the slowest {duration(seconds['slowest what-if'])}; with standard errors "
            f"{duration(seconds['whole what-if'])}; first fit {duration(seconds['first fit'])}"
        )
        yield Row(
            f"{sample}: what-if", seconds["what-if"], detail, None, LONGEST_WHAT_IF_SECONDS, "s"
        )
        detail = "the whole process"
        yield Row(f"{sample}: peak memory", seconds["MB"], detail, None, LARGEST_WORKER_MB, "MB")


def _medians(folder: Path, rounds: int, *, from_control: bool) -> dict[str, float]:
    each = []
    for _ in range(rounds):
        seconds = in_new_process(_from_the_par, folder)
        if from_control:
            seconds["fit from the control file"] = in_new_process(
                _from_the_control_file, folder, seconds["objective"]
            )
        each.append(seconds)
    return {step: median(seconds[step] for seconds in each) for step in each[0]}


def _from_the_par(folder: Path) -> dict[str, float]:
    """Time a first fit, with the reading and checking of the files, and then five what-ifs."""
    first_fit, run = timed(assess.fit, folder)
    objective = _objective_of(run)
    assert run.scenario
    first_looks, wholes = [], []
    for changes in _what_ifs(run):
        first_look, whole = what_if_seconds(run.scenario, changes)
        first_looks.append(first_look)
        wholes.append(whole)
    return {
        "first fit": first_fit,
        "objective": objective,
        "what-if": median(first_looks),
        "slowest what-if": max(first_looks),
        "whole what-if": median(wholes),
        "MB": peak_megabytes(),
    }


def what_if_seconds(base: assess.Scenario, changes: Mapping[str, object]) -> tuple[float, float]:
    """Until the new OFL, and until its standard error."""
    preparing, scenario = timed(base.with_settings, changes)
    first_look = Fit(scenario).first_look or Fit(scenario)
    seconds, content = timed(first_look.content, shared_cache())
    require(not first_look.decode(content).failed, f"{scenario.name} did not converge.")
    errors, whole = timed(assess.fit, scenario)
    _objective_of(whole)
    return preparing + seconds, preparing + seconds + errors


def _from_the_control_file(folder: Path, optimum: float) -> float:
    seconds, run = timed(assess.fit, folder, start="control")
    gap = _objective_of(run) - optimum
    require(gap < SAME_OBJECTIVE, f"{folder.name} ends {number(gap)} above its optimum.")
    return seconds


def _objective_of(run: assess.Run) -> float:
    points = run.reference_points
    require(
        points and points.ofl_se, f"{run.name} has no standard errors. {run.convergence.message}"
    )
    return run.convergence.objective or np.nan


def _what_ifs(run: assess.Run) -> list[dict[str, float]]:
    """Change M, an index's weight and CV, a composition's weight and handling mortality."""
    assert run.scenario and run.reference_points and run.reference_points.natural_mortality
    sources = sorted(run.scenario.problem.sources, key=lambda source: -len(source.years))
    index = next(source for source in sources if source.kind == "index")
    sizes = next(source for source in sources if source.kind == "composition")
    return [
        {"fix.natural_mortality": 1.1 * run.reference_points.natural_mortality},
        {f"weight.{index.group[0] if index.group else index.id}": 0.5},
        {f"extra_cv.{index.id}": 0.2},
        {f"weight.{sizes.id}": 0.5},
        {"handling_mortality": 0.5},
    ]
