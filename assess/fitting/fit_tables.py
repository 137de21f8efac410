"""The tables that set a solution's predictions beside the observations."""

import hashlib
import zlib
from typing import Any

import numpy as np

from assess.fitting.objective import Surface
from assess.fitting.solution import Solution, effective_sigma
from assess.modelling import Compositions, Observations
from assess.results.records import Note, Source
from assess.results.tables import make_table

Details = dict[Any, np.ndarray]


def fit_tables(solution: Solution, details: Details, undetermined: Details) -> dict[str, Any]:
    """Fields of a Run. `undetermined` is `details` with NaN for the parameters without data."""
    surface = solution.surface
    blocks: dict[str, list[dict[str, Any]]] = {"index": [], "catch": [], "composition": []}
    sources, components = {}, []
    for source in surface.problem.sources:
        if not source.present.any():
            continue
        inputs = {name: v for (owner, name), v in surface.inputs.items() if owner == source.id}
        shown = details if inputs["multiplier"].any() else undetermined
        fit = {key[1]: value for key, value in shown.items() if key[0] == source.id}
        fit["nll"] = details[source.id, "nll"]
        if isinstance(source, Observations):
            scale = solution.convergence.likelihood_scale
            blocks[source.kind].append(_observation_rows(source, inputs, fit, scale))
        else:
            sizes = source.input_sample_size(surface.settings)
            blocks["composition"].append(_composition_rows(source, inputs, fit, sizes))
        sources[source.id] = Source(
            label=source.label,
            kind=source.kind,
            unit=source.unit if isinstance(source, Observations) else "",
            likelihood=source.form.name,
            weight=surface.settings.weight.get(source.id, 1.0),
            fingerprint=_fingerprint(source, inputs),
        )
        value = fit["nll"].sum()
        components.append(
            {"component": source.id, "label": source.label, "kind": "data", "value": value}
        )
    probed = surface.graph.details.flat(_probe(surface), surface.given)
    components += [
        {
            "component": p.id,
            "label": p.label,
            "kind": p.kind,
            "value": details["penalty", p.id].item(),
            "fingerprint": f"{probed[surface.graph.details.places['penalty', p.id].start]:.10g}",
        }
        for p in surface.graph.equations.penalties
    ]
    tables = {f"{kind}_fits": make_table(f"{kind}_fits", rows) for kind, rows in blocks.items()}
    return tables | {"sources": sources, "likelihood": make_table("likelihood", components)}


def _observation_rows(
    source: Observations, inputs: Details, fit: Details, scale: float
) -> dict[str, Any]:
    sigma = effective_sigma(fit["sigma"][:, 0], inputs["multiplier"], scale)
    residual = fit["residual"][:, 0] * fit["sigma"][:, 0] / sigma
    columns = {
        "year": source.years,
        "observed": source.observed * source.shown_per_unit,
        "predicted": fit["predicted"][:, 0] * source.shown_per_unit,
        "cv": np.sqrt(np.expm1(source.input_sigma**2 / scale)),
        "sigma": np.where(source.usable, sigma, np.nan),
        "residual": np.where(source.usable, residual, np.nan),
        "nll": fit["nll"][:, 0],
        "used": inputs["multiplier"] > 0,
    }
    present = source.present
    return {"source": source.id} | {name: values[present] for name, values in columns.items()}


def _composition_rows(
    source: Compositions, inputs: Details, fit: Details, input_size: np.ndarray
) -> dict[str, Any]:
    present, cells = source.present, len(source.bins)
    by_sample = {
        "year": source.years,
        "row": np.array(source.rows or [""] * len(present), dtype=object),
        "input_sample_size": input_size,
        "sample_size": np.where(source.usable, inputs["size"], np.nan),
        "used": inputs["multiplier"] > 0,
    }
    parts = [source.parts] * cells if isinstance(source.parts, str) else source.parts
    by_cell = {"part": parts, "bin": source.bins, "size": source.sizes}
    by_both = {"observed": inputs["observed"], "predicted": fit["predicted"], "nll": fit["nll"]}
    return (
        {"source": source.id}
        | {name: np.repeat(values[present], cells) for name, values in by_sample.items()}
        | {name: list(values) * int(present.sum()) for name, values in by_cell.items()}
        | {name: values.T[present].ravel() for name, values in by_both.items()}
    )


def _fingerprint(source: Observations | Compositions, inputs: Details) -> str:
    used = inputs["multiplier"] > 0
    digest = hashlib.sha256(repr(source.form).encode() + source.years[used].astype(float).tobytes())
    for values in inputs.values():
        digest.update(np.round(values[..., used], 10).tobytes())
    return digest.hexdigest()[:12] if used.any() else "not used"


def _probe(surface: Surface) -> np.ndarray:
    """Arbitrary values, set by name and bounds alone, at which equal penalties must agree."""
    share = 0.25 + np.array([zlib.crc32(name.encode()) for name in surface.names]) / 2**33
    lower = np.where(np.isfinite(surface.lower), surface.lower, np.minimum(surface.upper, 1) - 2)
    upper = np.where(np.isfinite(surface.upper), surface.upper, lower + 2)
    return lower + share * (upper - lower)


def unusable_notes(solution: Solution) -> list[Note]:
    notes = []
    for source in solution.surface.problem.sources:
        if len(years := source.years[source.present & ~source.usable]):
            lacking = "a sample size"
            if isinstance(source, Observations):
                lacking = "a CV or a value above zero"
            listed = ", ".join(map(str, years))
            text = f"{source.label}: not fitted in {listed}, for want of {lacking}."
            notes.append(Note(text=text, level="warning"))
    return notes
