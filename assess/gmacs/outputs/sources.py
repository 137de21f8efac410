"""Names for the series of observations, which Gmacs only numbers."""

import hashlib
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from assess.gmacs.outputs.output import Block
from assess.gmacs.outputs.sections import Section
from assess.models.gmacs.codes import MOST_SERIES
from assess.results.records import Source

Key = TypeVar("Key", bound=Hashable)


@dataclass
class Fitted:
    """The fit to one series, or to one sex or maturity state of a series that mixes them."""

    kind: Literal["index", "catch", "composition"]
    series: int
    fleet: str
    what: str  # "index", "retained catch".
    detail: str  # "male, mature".
    unit: str
    likelihood: str
    weight: float
    block: Block  # Columns of the table of fits, without `source`.
    weight_fingerprint: str = ""  # Of λ, for a composition.

    @property
    def subject(self) -> str:
        return f"{self.fleet} {self.what}"

    @property
    def label(self) -> str:
        return f"{self.subject} ({self.detail})" if self.detail else self.subject


def group_rows(section: Section, keys: Iterable[Key]) -> dict[Key, np.ndarray]:
    """The rows that share each key, in the order of the file."""
    groups: dict[Key, list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    if len(groups) > MOST_SERIES:
        raise section.error(f"it has more than {MOST_SERIES} series")
    return {key: np.array(rows) for key, rows in groups.items()}


def name_sources(fits: list[Fitted]) -> dict[str, Fitted]:
    """Ids made of fleet, sex and so on, so that a series keeps its id from one run to the next."""
    shared = Counter(fit.label for fit in fits)
    named: dict[str, Fitted] = {}
    for fit in fits:
        if shared[fit.label] > 1:
            fit.what += f" from {fit.block['year'].min()}"
        what, copy = fit.what, 1
        while _slug(fit.label) in named:
            copy += 1
            fit.what = f"{what}, no. {copy}"
        named[_slug(fit.label)] = fit
    return named


def series_names(named: dict[str, Fitted]) -> dict[tuple[str, int], tuple[str, str]]:
    """The id and label of each series' term in the likelihood."""
    names: dict[tuple[str, int], tuple[str, str]] = {}
    for source, fit in named.items():
        key = (fit.kind, fit.series)
        whole = (f"{_slug(fit.subject)}_series_{fit.series}", fit.subject)
        names[key] = whole if key in names else (source, fit.label)
    return names


def describe(fit: Fitted, version: str) -> Source:
    spread = fit.block["input_sample_size" if fit.kind == "composition" else "cv"]
    # Versions differ in the constants of their likelihoods.
    form = f"{version} {fit.likelihood} {fit.weight}"
    if fit.weight_fingerprint:
        form += f" {fit.weight_fingerprint}"
    return Source(
        label=fit.label,
        kind=fit.kind,
        unit=fit.unit,
        likelihood=fit.likelihood,
        weight=fit.weight,
        fingerprint=_digest([fit.block["year"], fit.block["observed"], spread], form),
    )


def data_fingerprint(fits: Iterable[Fitted]) -> str:
    """A digest of the observations alone, whatever their weights."""
    return _digest([fit.block[column] for fit in fits for column in ("year", "observed")])


def _digest(arrays: list[np.ndarray], text: str = "") -> str:
    digest = hashlib.sha256(text.encode())
    for array in arrays:
        # Adding zero turns -0.0 into 0.0.
        digest.update((np.nan_to_num(np.asarray(array, "<f8"), nan=-1) + 0.0).tobytes())
    return digest.hexdigest()[:16]


def _slug(label: str) -> str:
    return re.sub(r"\W+", "_", label.lower()).strip("_")
