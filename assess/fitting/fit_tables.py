"""The tables that set a solution's predictions beside the observations."""

import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from assess.fitting.objective import Objective
from assess.fitting.solution import Solution, effective_sigma
from assess.modelling import Compositions, Observations
from assess.modelling.evaluator import SourceFit
from assess.results.records import Note, Source
from assess.results.tables import Columns, make_table

Arrays = Mapping[str, np.ndarray]


def fit_tables(solution: Solution) -> tuple[dict[str, pd.DataFrame], dict[str, Source]]:
    """Make a Run's tables of fits and of the likelihood, and describe its sources."""
    objective, evaluator = solution.objective, solution.objective.evaluator
    fits = determined = evaluator.fits(solution.parameters)
    if solution.without_data.any():
        determined = evaluator.fits(np.where(solution.without_data, np.nan, solution.parameters))
    blocks: dict[str, list[Columns]] = {"index": [], "catch": [], "composition": []}
    sources: dict[str, Source] = {}
    components: list[Columns] = []
    for source in objective.problem.sources:
        if source.id not in fits.sources:
            continue
        data, fit = objective.data[source.id], fits.sources[source.id]
        if source.present.any() or fit.total:
            about = {"component": source.id, "label": source.label, "kind": "data"}
            components.append({**about, "value": fit.total})
        if not source.present.any():
            continue
        if not objective.is_used(source.id):
            # A prediction that rests on a parameter without data would be arbitrary.
            fit = replace(determined.sources[source.id], nll=fit.nll, sample_size=fit.sample_size)
        if isinstance(source, Observations):
            scale = solution.convergence.likelihood_scale
            blocks[source.kind].append(_observation_rows(source, data, fit, scale))
        else:
            sizes = source.input_sample_size(objective.settings)
            blocks["composition"].append(_composition_rows(source, data, fit, sizes))
        sources[source.id] = Source(
            label=source.label,
            kind=source.kind,
            unit=source.unit if isinstance(source, Observations) else "",
            likelihood=source.form.name,
            weight=source.weight(objective.settings),
            fingerprint=_fingerprint(source, data),
        )
    probed = evaluator.fits(_probe(objective)).terms
    for term, at_probe in zip(fits.terms, probed, strict=True):
        about = {"component": term.id, "label": term.label, "kind": term.kind}
        components.append({**about, "value": term.value, "fingerprint": f"{at_probe.value:.10g}"})
    tables = {f"{kind}_fits": make_table(f"{kind}_fits", rows) for kind, rows in blocks.items()}
    return tables | {"likelihood": make_table("likelihood", components)}, sources


def _observation_rows(source: Observations, data: Arrays, fit: SourceFit, scale: float) -> Columns:
    sigma = effective_sigma(fit.sigma, data["multiplier"], scale)
    columns = {
        "year": source.years,
        "observed": source.observed * source.shown_per_unit,
        "predicted": fit.predicted[:, 0] * source.shown_per_unit,
        "cv": np.sqrt(np.expm1(source.input_sigma**2 / scale)),
        "sigma": np.where(source.usable, sigma, np.nan),
        "residual": np.where(source.usable, fit.residual * fit.sigma / sigma, np.nan),
        "nll": fit.nll[:, 0],
        "used": data["multiplier"] > 0,
    }
    present = source.present
    return {"source": source.id, **{name: values[present] for name, values in columns.items()}}


def _composition_rows(
    source: Compositions, data: Arrays, fit: SourceFit, input_size: np.ndarray
) -> Columns:
    present, cells = source.present, len(source.bins)
    by_sample = {
        "year": source.years,
        "row": np.array(source.rows or [""] * len(present), dtype=object),
        "input_sample_size": input_size,
        "sample_size": np.where(source.usable, fit.sample_size, np.nan),
        "used": data["multiplier"] > 0,
    }
    parts = [source.parts] * cells if isinstance(source.parts, str) else source.parts
    by_cell = {
        "part": np.array(parts, dtype=object),
        "bin": np.array(source.bins, dtype=object),
        "size": np.array(source.sizes),
    }
    by_both = {"observed": data["observed"], "predicted": fit.predicted, "nll": fit.nll}
    return {
        "source": source.id,
        **{name: np.repeat(values[present], cells) for name, values in by_sample.items()},
        **{name: np.tile(values, present.sum()) for name, values in by_cell.items()},
        **{name: values.T[present].ravel() for name, values in by_both.items()},
    }


def _fingerprint(source: Observations | Compositions, data: Arrays) -> str:
    used = data["multiplier"] > 0
    digest = hashlib.sha256(repr(source.form).encode() + source.years[used].astype(float).tobytes())
    for values in data.values():
        digest.update(np.round(values[..., used], 10).tobytes())
    return digest.hexdigest()[:12] if used.any() else "not used"


def _probe(objective: Objective) -> np.ndarray:
    """Arbitrary values, set by name and bounds alone, at which equal penalties must agree."""
    share = 0.25 + np.array([zlib.crc32(name.encode()) for name in objective.names]) / 2**33
    lower, upper = objective.lower, objective.upper
    lower = np.where(np.isfinite(lower), lower, np.minimum(upper, 1) - 2)
    upper = np.where(np.isfinite(upper), upper, lower + 2)
    return lower + share * (upper - lower)


def unusable_notes(objective: Objective) -> list[Note]:
    notes = []
    for source in objective.problem.sources:
        if len(years := source.years[source.present & ~source.usable]):
            lacking = "a sample size"
            if isinstance(source, Observations):
                lacking = "a CV or a value above zero"
            listed = ", ".join(map(str, years))
            text = f"{source.label}: not fitted in {listed}, for want of {lacking}."
            notes.append(Note(text=text, level="warning"))
    return notes
