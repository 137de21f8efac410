"""The objective and its components."""

from dataclasses import dataclass, field

import numpy as np

from assess.gmacs.outputs.output import Block, Output
from assess.gmacs.outputs.sections import plain

# The headings of the by-series lists, and of their totals.
_SERIES_HEADINGS = {"catch": "catches", "index": "index", "composition": "size composition"}
_COMPONENTS = {
    "catch data": ("catch", "Catches", "data"),
    "index data": ("index", "Indices", "data"),
    "size data": ("composition", "Size compositions", "data"),
    "tagging data": ("tagging", "Tagging and growth", "data"),
    "growth data": ("growth", "Growth increments", "data"),
    "stock recruitment": ("recruitment", "Recruitment deviations", "penalty"),
    "penalties": ("penalties", "Penalties", "penalty"),
    "initial size structure": ("initial_size_structure", "Initial size structure", "penalty"),
    "positive growth penalty": ("positive_growth", "Positive growth", "penalty"),
    "priors": ("priors", "Priors", "prior"),
}
_ROUNDING = 0.005  # Of a sum of some dozens of numbers with four decimals.
_MOST_PENALTIES = 100


@dataclass(frozen=True)
class SeriesTerms:
    """The likelihood of each series of one kind of data. Series count from 1."""

    raw: np.ndarray = field(default_factory=lambda: np.empty(0))
    emphasis: np.ndarray = field(default_factory=lambda: np.empty(0))
    net: np.ndarray = field(default_factory=lambda: np.empty(0))

    def weight(self, series: int) -> float:
        known = series <= len(self.emphasis) and self.emphasis[series - 1] >= 0
        return float(self.emphasis[series - 1]) if known else 1.0

    def only_of(self, inputs: set[int]) -> bool:
        """Whether the terms are listed by input series, with a 0 for each that is spliced on."""
        with_terms = set((np.flatnonzero(self.raw) + 1).tolist())
        return max(inputs) <= len(self.raw) and with_terms <= inputs

    def agrees(self, series: int, total: float) -> bool | None:
        """Whether a term computed from the printed, rounded fits is the one that Gmacs had."""
        if series > len(self.raw):
            return None
        return bool(abs(total - self.raw[series - 1]) <= 0.1 + 1e-3 * abs(total))


def read_series_terms(output: Output) -> dict[str, SeriesTerms]:
    terms = dict.fromkeys(_SERIES_HEADINGS, SeriesTerms())
    for kind, heading in _SERIES_HEADINGS.items():
        with output.optional(f"The {kind} likelihoods"):
            if head := next(output.sections.each(heading), None):
                lines = output.sections.all[head.place + 1 : head.place + 4]
                titles = [plain(line.title) for line in lines]
                if titles != ["raw likelihood", "emphasis", "net likelihood"]:
                    raise head.error("raw likelihood, emphasis and net likelihood do not follow")
                terms[kind] = SeriesTerms(*(line.vector() for line in lines))
    return terms


def read_objective(output: Output) -> float | None:
    with output.optional("The objective"):
        total = output.sections.vector("total")
        if len(total) and np.isfinite(total[-1]):
            return float(total[-1])
        output.warn(f"{output.name} gives no total objective.")
    return None


def read_likelihood(
    output: Output,
    objective: float | None,
    terms: dict[str, SeriesTerms],
    series_names: dict[tuple[str, int], tuple[str, str]],
) -> list[Block]:
    """Weighted components that sum to the objective, itemized where the items add up."""
    rows: list[Block] = []
    for heading, (component, label, kind) in _COMPONENTS.items():
        found = next((each for each in output.sections.each(heading) if each.inline), None)
        if found is None or not (total := found.numbers([found.inline.split()])[0, -1]):
            continue
        items: list[tuple[str, str, float]] = _penalties(output) if component == "penalties" else []
        for series, value in enumerate(terms.get(component, SeriesTerms()).net, start=1):
            unnamed = (f"{component}_{series}", f"{label}, series {series}")
            if value or (component, series) in series_names:
                name, text = series_names.get((component, series), unnamed)
                items.append((name, text, value))
        itemized = sum(item[2] for item in items)
        if not (items and abs(itemized - total) < _ROUNDING):
            items = [(component, label, total)]
        rows += [
            {"component": name, "label": text, "kind": kind, "value": value}
            for name, text, value in items
        ]
    gap = 0.0 if objective is None else objective - sum(row["value"] for row in rows)
    if abs(gap) > _ROUNDING:
        output.warn(
            f"The printed total differs by {gap:.4f} from the sum of the printed components. "
            "The total is shown as printed."
        )
        label = "Difference from the printed total"
        rows.append({"component": "unexplained", "label": label, "kind": "penalty", "value": gap})
    return rows


def _penalties(output: Output) -> list[tuple[str, str, float]]:
    """The rows "n. Name: raw emphasis net" that count toward the objective."""
    section = next((each for each in output.sections.each("penalties") if each.texts), None)
    if section is None:
        return []
    items = []
    for text in section.texts[:_MOST_PENALTIES]:
        head, _, numbers = text.rpartition(":")
        number, _, name = head[:80].partition(".")
        if numbers.strip() and (net := section.numbers([numbers.split()])[0, -1]):
            items.append((f"penalty_{number}", f"Penalty: {name.strip().replace('_', ' ')}", net))
    return items
