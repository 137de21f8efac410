"""Results as plain data: what the command line prints with `--json`."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from assess.diagnostics.refits import is_sound
from assess.diagnostics.retrospective import Retrospective
from assess.diagnostics.what_changed import what_changed
from assess.harvest.fallback import usual_fallback
from assess.results.records import ReferencePoints
from assess.results.run import Run


def plain(value: object) -> Any:
    """For JSON: tables as lists of rows, keys as text, and None for what is not a finite number."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def confirmed_unit(run: Run) -> str | None:
    """The unit of biomass, or None for Gmacs output whose unit nobody has confirmed."""
    return run.conventions.unit if run.conventions.tonnes_per_unit else None


def summary(run: Run) -> dict[str, Any]:
    """A run's convergence, MMB and reference points, in the run's own unit."""
    record, points = run.convergence, run.reference_points or ReferencePoints(year=run.last_year)
    index, samples = run.index_fits, run.composition_fits
    if run.kind == "fit":
        index, samples = index[index["used"]], samples[samples["used"] & (samples["row"] == "")]
    return plain(
        {
            "scenario": run.name,
            "stock": run.stock,
            "last_year": run.last_year,
            **record.model_dump(),
            "unit": confirmed_unit(run),
            "mmb": run.mmb or None,
            "mmb_date": run.conventions.mmb_date,
            "mmb_projected_years": sorted(run.mmb.keys() - run.by_year("mmb", projected=False)),
            **points.model_dump(),
            "year": points.year if run.reference_points else None,
            "msst": points.msst,
            "status": points.status,
            "fallback": found.as_json() if (found := usual_fallback(run)) else None,
            "index_observations": None if run.failed else len(index),
            "composition_rows": None if run.failed else samples.groupby(["source", "year"]).ngroups,
            "likelihood": dict(
                zip(run.likelihood["component"], run.likelihood["value"], strict=True)
            ),
            "settings": run.scenario.settings.flat() if run.scenario else None,
            "what_changed": _what_changed(run),
            "notes": [note.text for note in run.notes],
            "warnings": run.warnings,
            "provenance": run.provenance,
        }
    )


def _what_changed(run: Run) -> dict[str, object] | None:
    """None unless the run is a what-if."""
    changed = what_changed(run.scenario) if run.scenario else None
    if not (changed and changed.sentences):
        return None
    return {"text": changed.text, **asdict(changed)}


def retrospective_summary(result: Retrospective) -> dict[str, Any]:
    """Mohn's rho, and each peel's MMB against the full run's."""
    differences = result.terminal_differences("mmb").set_index("last_year").to_dict("index")
    each = [
        {
            "last_year": peel.last_year,
            "converged": is_sound(peel),
            "message": peel.convergence.message,
            "mmb": peel.mmb or None,
            **differences.get(peel.last_year, {}),
        }
        for peel in result.peels
    ]
    return plain(
        {
            "scenario": result.run.name,
            "unit": confirmed_unit(result.run),
            "mohn_rho_mmb": result.mohn_rho("mmb"),
            "rho_sum_mmb": result.rho_sum("mmb"),
            "mohn_rho_recruitment": result.mohn_rho("recruitment"),
            "peels": len(result.peels),
            "peels_converged": len(result.converged_peels),
            "each_peel": each,
            "warnings": result.run.warnings,
        }
    )
