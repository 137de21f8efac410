"""What the reports print, to be shown beside a fit and never used in one."""

from functools import cache

import numpy as np
import pandas as pd

from assess.data.paths import bundled_data
from assess.data.units import TONNES_PER_UNIT
from assess.results.run import Run

COMPARISON_COLUMNS = ["key", "label", "is_biomass", "published", "refitted", "difference", "note"]


@cache
def _published_table(assessment: str) -> pd.DataFrame | None:
    path = bundled_data() / assessment / "published.csv"
    texts = dict.fromkeys(["scenario", "key", "unit", "note"], object)
    return pd.read_csv(path, dtype=texts, encoding="utf-8") if path.is_file() else None


def published_comparison(run: Run) -> pd.DataFrame:
    """The report's values beside this run's, with weights in tonnes and `difference` relative.

    Empty for a what-if, which no report prints.
    """
    scenario, rows = run.scenario, []
    if scenario and not (run.failed or scenario.changes or scenario.has_own_data):
        assessment, _, name = scenario.origin.id.partition("/")
        table = _published_table(assessment)
        for row in (
            [] if table is None else table[table["scenario"] == name].fillna("").itertuples()
        ):
            published = row.value * TONNES_PER_UNIT.get(row.unit, 1.0)
            refitted = value_of(run, row.key)
            difference = refitted / published - 1 if published else np.nan
            is_biomass = row.unit in TONNES_PER_UNIT
            rows.append((row.key, row.label, is_biomass, published, refitted, difference, row.note))
    return pd.DataFrame(rows, columns=COMPARISON_COLUMNS)


def value_of(run: Run, key: str) -> float:
    """The number that `key` names, or NaN if the run lacks it.

    A key is `objective`, a reference point such as `ofl`, `mmb:YEAR`, or one of `parameter`,
    `parameter_se`, `derived`, `derived_se` and `likelihood` with `:NAME`.
    """
    kind, _, name = key.partition(":")
    lookups = {
        "parameter": (run.parameters, "name", "estimate"),
        "parameter_se": (run.parameters, "name", "se"),
        "derived": (run.derived, "name", "value"),
        "derived_se": (run.derived, "name", "se"),
        "likelihood": (run.likelihood, "component", "value"),
    }
    if kind in lookups:
        table, named, column = lookups[kind]
        value = dict(zip(table[named], table[column], strict=True)).get(name)
    elif kind == "mmb":
        value = run.mmb.get(int(name))
    else:
        value = getattr(
            run.convergence if kind == "objective" else run.reference_points, kind, None
        )
    return np.nan if value is None else float(value)
