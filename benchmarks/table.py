"""The benchmark's rows, and the Markdown table that it prints."""

import os
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

LIBRARIES = ("casadi", "numpy", "scipy", "pandas", "dash")


@dataclass(frozen=True)
class Row:
    """One measure against its target. If it was skipped, `value` is None and `detail` says why."""

    measure: str
    value: float | None
    detail: str
    least: float | None = None
    most: float | None = None
    unit: str = "×"

    @property
    def missed(self) -> bool:
        if self.value is None:
            return False
        return not (
            (self.least is None or self.value >= self.least)
            and (self.most is None or self.value <= self.most)
        )

    def cells(self) -> list[str]:
        limits = {"≥": self.least, "≤": self.most}
        target = "".join(f"{sign} {self._text(v)}" for sign, v in limits.items() if v is not None)
        if self.value is None:
            return [self.measure, "", target, "skipped", self.detail]
        met = "yes" if target else ""
        if self.missed:
            met = "**NO**"
        return [self.measure, self._text(self.value), target, met, self.detail]

    def _text(self, value: float) -> str:
        if self.unit in ("×", ""):
            return number(value) + self.unit
        return f"{number(value)} {self.unit}"


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{number(seconds)} s" if seconds >= 1 else f"{number(1000 * seconds)} ms"


def time_ratio(
    measure: str,
    seconds: float,
    against: float,
    *,
    least: float | None = None,
    most: float | None = None,
    note: str = "",
) -> Row:
    detail = f"{duration(seconds)} / {duration(against)}"
    if note:
        detail += f"; {note}"
    return Row(measure, seconds / against, detail, least, most)


def markdown(rows: Sequence[Row]) -> str:
    lines = [["Measure", "Result", "Target", "Met", "From"], ["---"] * 5]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines + [row.cells() for row in rows])


def hardware() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return (
        f"{_processor()}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, "
        f"{platform.system()}; Python {platform.python_version()}, {libraries}."
    )


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    for line in described.read_text().splitlines() if described.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
