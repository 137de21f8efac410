"""Rebuilding: what the simulation found, for all four options."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.rebuilding.settings import RebuildingSettings
from assess.harvest.strategy import CLOSED, OPTIONS
from assess.results.records import Note

PERCENTS = (10, 50, 90)
PERIODS = (5, 10, 20)
USUAL_T_MAX = 10


@dataclass(frozen=True, eq=False)
class Rebuilding:
    """The results, in tonnes. Year 0 is `start_year`, and the options apply from year 1."""

    settings: RebuildingSettings  # With its blanks filled.
    start_year: int
    summaries: Mapping[str, np.ndarray]  # Each [option, year].
    run_notes: tuple[Note, ...] = ()

    @property
    def target(self) -> float:
        return self.settings["target_million_lb"] * TONNES_PER_MILLION_LB

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """A row for each option and year.

        The columns are option, elapsed, year, probability (of having rebuilt), closed (the share
        of replicates), yield (their mean), and true MMB as q05, q25, median, q75 and q95.
        """
        options, elapsed = np.meshgrid(
            list(OPTIONS), range(self.settings.horizon + 1), indexing="ij"
        )
        columns = {"option": options, "elapsed": elapsed, "year": self.start_year + elapsed}
        columns |= self.summaries
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def _yearly(self, name: str, option: int | None) -> np.ndarray:
        return self.summaries[name][list(OPTIONS).index(option or self.settings.option)]

    def years_to_rebuild(self, percent: int = 50, option: int | None = None) -> int | None:
        """Years until `percent` of the replicates have rebuilt; None if beyond the horizon.

        The option is the chosen one unless it is given.
        """
        reached = np.flatnonzero(self._yearly("probability", option) >= percent / 100)
        return int(reached[0]) if len(reached) else None

    def closure_share(self, years: int, option: int | None = None) -> float:
        return float(self._yearly("closed", option)[1 : years + 1].mean())

    def mean_yield(self, years: int, option: int | None = None) -> float:
        """The mean yield of the first `years` years, in which a closed year counts as 0."""
        return float(self._yearly("yield", option)[1 : years + 1].mean())

    @property
    def t_min(self) -> int | None:
        return self.years_to_rebuild(50, CLOSED)

    @property
    def t_max(self) -> float | None:
        """The longest time allowed. None without a Tmin, or a generation time that it needs."""
        if self.t_min is not None and self.t_min <= USUAL_T_MAX:
            return USUAL_T_MAX
        if self.t_min is None or self.settings.generation_time is None:
            return None
        return self.t_min + self.settings.generation_time

    @property
    def starts_above_target(self) -> bool:
        return bool(self.summaries["median"][0, 0] >= self.target)

    def complies(self, option: int | None = None) -> bool | None:
        """Whether it is as likely as not to rebuild by Tmax.

        None if there is nothing to rebuild, or if the horizon is too short to tell.
        """
        if self.t_max is None or self.starts_above_target:
            return None
        median = self.years_to_rebuild(50, option)
        if median is None and self.t_max >= self.settings.horizon + 1:
            return None
        return median is not None and median <= self.t_max

    def figures(self, option: int, tonnes_per_unit: float = 1.0) -> dict[str, float | None]:
        """years_10, _50 and _90, and closure_ and yield_ for 5, 10 and 20 years."""
        return {
            **{f"years_{p}": self.years_to_rebuild(p, option) for p in PERCENTS},
            **{f"closure_{n}": self.closure_share(n, option) for n in PERIODS},
            **{f"yield_{n}": self.mean_yield(n, option) / tonnes_per_unit for n in PERIODS},
        }

    @cached_property
    def options(self) -> pd.DataFrame:
        """A row for each option: option, label, its `figures` and complies. Unknowns are None."""
        rows = [
            {"option": option, "label": label, **self.figures(option)}
            | {"complies": self.complies(option)}
            for option, label in OPTIONS.items()
        ]
        numbers = {name: float for name in rows[0] if name.startswith(("closure", "yield"))}
        return pd.DataFrame(rows, dtype=object).astype(numbers | {"option": int})

    @property
    def notes(self) -> tuple[Note, ...]:
        texts = []
        if self.starts_above_target:
            texts.append("The stock starts above its target, so there is nothing to rebuild.")
        if self.t_min is None:
            texts.append(
                f"Even unfished, the stock is less likely than not to rebuild in "
                f"{self.settings.horizon} years, so there is no Tmin or Tmax."
            )
        elif self.t_max is None:
            texts.append("Tmin is over 10 years, so Tmax needs a generation time: enter one.")
        return (*(Note(text=text, level="warning") for text in texts), *self.run_notes)

    def as_json(self) -> dict[str, object]:
        """The chosen option, as `crabreview rebuild --json` prints it."""
        return {
            "option": self.settings.option,
            "years_to_rebuild": {str(p): self.years_to_rebuild(p) for p in PERCENTS},
            "closure_share": {str(n): self.closure_share(n) for n in PERIODS},
            "mean_yield_million_lb": {
                str(n): self.mean_yield(n) / TONNES_PER_MILLION_LB for n in PERIODS
            },
            "t_min": self.t_min,
            "t_max": self.t_max,
            "complies": self.complies(),
            "start_year": self.start_year,
            "settings": self.settings.model_dump(mode="json"),
            "notes": [note.text for note in self.notes],
        }
