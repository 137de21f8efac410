"""The official program's times for a full fit of the sample runs, carried to this computer."""

import csv
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# The job that was timed beside Gmacs.
CALIBRATION = "import time\ns=0\nfor i in range(30_000_000): s+=i*i\nprint(time.process_time())"


@dataclass(frozen=True)
class OfficialFit:
    folder: Path
    seconds: float
    calibration: float  # The seconds of CALIBRATION on the computer that ran Gmacs.
    is_lower_bound: bool

    def seconds_here(self, calibration_here: float) -> float:
        return self.seconds * calibration_here / self.calibration


def official_fits() -> dict[str, OfficialFit]:
    """By sample. Empty without the samples."""
    folder = Path(os.environ.get("CRABREVIEW_SAMPLES", "none"), "gmacs-runs")
    if not (folder / "timings.csv").is_file():
        return {}
    with (folder / "timings.csv").open(encoding="utf-8") as file:
        return {
            row["sample"]: OfficialFit(
                folder / row["sample"],
                float(row["full_fit_cpu_s"]),
                float(row["calibration_cpu_s"]),
                row["full_fit_is_lower_bound"] == "yes",
            )
            for row in csv.DictReader(file)
        }


def calibration_seconds() -> float:
    job = subprocess.run([sys.executable, "-c", CALIBRATION], capture_output=True, check=True)
    return float(job.stdout)
