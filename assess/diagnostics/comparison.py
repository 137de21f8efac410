"""What differs between runs. A table of several runs has a column for each, numbered from 0."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from assess.data.errors import Unavailable
from assess.data.years import paired, periods_text
from assess.diagnostics.comparability import Comparability as Comparability
from assess.diagnostics.comparability import comparability as comparability
from assess.diagnostics.comparability import data_differences as data_differences
from assess.diagnostics.comparability import model_text as model_text
from assess.diagnostics.gmacs_differences import NOT_KNOWN, gmacs_differences, is_gmacs
from assess.diagnostics.options import number
from assess.diagnostics.residuals import source_label
from assess.gmacs.configuration.features import NOT_APPLICABLE
from assess.modelling import Problem
from assess.modelling.model import Offer
from assess.modelling.scenario import SOURCE_MAPS, Scenario
from assess.results.run import Run
from assess.results.tables import summary_table
from assess.settings.controls import field_controls, value_text

HIGH_CORRELATION = 0.9
LONGEST_VALUE = 120  # Characters. A covariate is a whole series.
NO_VALUE = (NOT_APPLICABLE, NOT_KNOWN)
OUTCOMES = {
    "projected_mmb": "Projected MMB",
    "b_msy": "B_MSY",
    "status": "B/B_MSY",
    "ofl": "OFL",
    "abc": "ABC",
}


def outcome(run: Run, quantity: str) -> float | None:
    """One of OUTCOMES, if the run has it."""
    return getattr(run.reference_points, quantity) if run.reference_points else None


def relative_change(before: float | None, after: float | None) -> float | None:
    return after / before - 1 if before and after is not None else None


def setting_label(scenario: Scenario, key: str) -> str:
    name, _, entry = key.partition(".")
    label = field_controls(type(scenario.settings))[name].label
    return f"{label}: {_entry_label(scenario, name, entry)}" if entry else label


def _entry_label(scenario: Scenario, name: str, entry: str) -> str:
    """Of the parameter, fleet or source that an entry of the map `name` is about."""
    problem = scenario.problem
    if name == "fix":
        return parameter_labels(problem).get(entry, entry)
    if name not in SOURCE_MAPS:
        offer = _offer(scenario, name, entry)
        return offer.label if offer else entry
    labels = dict(source.group for source in problem.sources if source.group)
    labels |= {source.id: source.label for source in problem.sources}
    return labels.get(entry, entry)


def _offer(scenario: Scenario, name: str, entry: str) -> Offer | None:
    return next((each for each in scenario.offers().get(name, ()) if each.entry == entry), None)


def parameter_labels(problem: Problem) -> dict[str, str]:
    return {
        name: label
        for block in problem.parameters
        for name, label in zip(block.names, block.labels, strict=True)
    }


def setting_text(scenario: Scenario, key: str) -> str:
    """A setting's value for a reader: where it is blank, what the model makes of that."""
    name, _, entry = key.partition(".")
    if name not in type(scenario.settings).model_fields:
        return NOT_APPLICABLE
    value = scenario.settings.flat().get(key, scenario.settings.absent(name))
    problem = scenario.problem
    if name == "fix" and value is None:
        return "not fixed" if entry in problem.names else NOT_APPLICABLE
    if name == "last_year":
        return str(problem.last_year)
    if name == "b_msy_years":
        return periods_text(paired(value or problem.management.b_msy_years))
    if name in SOURCE_MAPS:
        groups = [source.group[0] for source in problem.sources if source.group]
        source = next((source for source in problem.sources if source.id == entry), None)
        if source is None and entry not in groups:
            return NOT_APPLICABLE
        if value is None:
            value = getattr(source, "cap", None)
    elif entry and value is None:
        offer = _offer(scenario, name, entry)
        return offer.current if offer and offer.current else "none"
    text = " ".join(value_text(value).split())
    return f"{text[:LONGEST_VALUE]}…" if len(text) > LONGEST_VALUE else text


def data_text(scenario: Scenario) -> str:
    dataset = scenario.dataset
    own = f"own data ({dataset.fingerprint[:6]})"
    if scenario.has_own_data:
        return own
    return "its data file" if scenario.origin.input_files else dataset.assessment


def setting_differences(runs: Sequence[Run]) -> pd.DataFrame:
    """The settings that differ: key, label, and each run's value as text. Model and data lead.

    A setting that only some of the models have is listed if those that have it disagree, or if
    one of them departs from its default. What differs between the input files of Gmacs runs comes
    last, with its label as its key. `uncompared` says what the table cannot show.
    """
    leading = [("model", "Model", [model_text(run) for run in runs])]
    has_own_data = any(run.scenario and run.scenario.has_own_data for run in runs)
    if has_own_data or not all(map(is_gmacs, runs)):
        data = [data_text(run.scenario) if run.scenario else _file_data(run) for run in runs]
        leading.append(("data", "Data", data))
    rows = [(key, label, *texts) for key, label, texts in leading if len(set(texts)) > 1]
    rows += _setting_rows(runs)
    rows += [(row.label, row.label, *row.texts) for row in gmacs_differences(runs).rows]
    return _table_by_run(rows, ["key", "label"], len(runs))


def uncompared(runs: Sequence[Run]) -> dict[int, str]:
    """By a run's place: what of it `setting_differences` could not compare, and why."""
    reasons = {
        place: f"{why} The output alone shows no priors, penalties or forms of curves."
        for place, why in gmacs_differences(runs).unread.items()
    }
    gmacs_runs, has_output_only = sum(map(is_gmacs, runs)), bool(reasons)
    for place, run in enumerate(runs):
        if run.kind == "published":
            reasons[place] = "A published series has no settings or data to compare."
        elif is_gmacs(run) and run.kind == "fit" and has_output_only:
            reasons.setdefault(place, "Of a refit, only part can be set beside an output.")
        elif is_gmacs(run) and gmacs_runs < len(runs) and place not in reasons:
            reasons[place] = "A Gmacs run's files are compared only with those of other Gmacs runs."
    return reasons if len(runs) > 1 else {}


def _setting_rows(runs: Sequence[Run]) -> Iterator[tuple[str, ...]]:
    scenarios = [run.scenario for run in runs if run.scenario]
    owners = {key: scenario for scenario in scenarios[::-1] for key in _own_settings(scenario)}
    unusual = {key for scenario in scenarios for key in _departures_from_default(scenario)}
    for key, owner in owners.items():
        texts = [setting_text(run.scenario, key) if run.scenario else None for run in runs]
        stated = set(texts) - {None}
        if len(stated - {NOT_APPLICABLE}) > 1 or (len(stated) > 1 and key in unusual):
            yield key, setting_label(owner, key), *(text or NOT_APPLICABLE for text in texts)


def _own_settings(scenario: Scenario) -> Iterable[str]:
    """Of a Gmacs run only those that were changed here, since its files speak for the others."""
    return scenario.changes if scenario.origin.input_files else scenario.settings.flat()


def _departures_from_default(scenario: Scenario) -> list[str]:
    defaults = type(scenario.settings).model_construct().flat()
    return [key for key, value in scenario.settings.flat().items() if value != defaults.get(key)]


def _file_data(run: Run) -> str:
    fingerprint = run.provenance.get("data_fingerprint")
    return f"as in the file ({fingerprint[:6]})" if fingerprint else NOT_APPLICABLE


def _table_by_run(rows: Sequence[Sequence[object]], leading: list[str], runs: int) -> pd.DataFrame:
    """A table with some leading columns, and then one for each run."""
    return pd.DataFrame(
        rows, columns=pd.Index([*leading, *range(runs)], dtype=object), dtype=object
    )


def likelihood_table(runs: Sequence[Run]) -> pd.DataFrame:
    """The parts of each objective: component, label, kind and each run's value, or None.

    After the components come rows of the kinds total, count and difference. The differences are
    from the first run, and None where the objectives do not compare.
    """
    rows = [*_component_rows(runs), *_total_rows(runs)]
    return _table_by_run(rows, ["component", "label", "kind"], len(runs))


def _component_rows(runs: Sequence[Run]) -> list[tuple[object, ...]]:
    """A row for each component that any run has: data first, then penalties, then priors."""
    labels, kinds, values = {}, {}, {}
    for place, run in enumerate(runs):
        for item in run.likelihood.to_dict("records"):
            name = item["component"]
            if name not in values:
                labels[name], kinds[name] = item["label"], item["kind"]
                values[name] = [None] * len(runs)
            source = run.sources.get(name)
            if source is None or source.fingerprint != "not used":
                values[name][place] = item["value"]
    names = sorted(values, key=lambda name: ("data", "penalty", "prior").index(kinds[name]))
    return [(name, labels[name], kinds[name], *values[name]) for name in names]


def _total_rows(runs: Sequence[Run]) -> list[tuple[object, ...]]:
    totals = [None if run.failed else run.convergence.objective for run in runs]
    counts = [None if run.failed else run.convergence.estimated_parameters for run in runs]
    against_first = [comparability(runs[0], run) for run in runs]
    total_differences = [each.delta_objective for each in against_first]
    aic_differences = [each.delta_aic for each in against_first]
    constants = [each.delta_constants for each in against_first]
    rows: list[tuple[object, ...]] = [
        ("total", "Total", "total", *totals),
        ("parameters", "Estimated parameters", "count", *counts),
    ]
    label = "Difference in the total"
    if any(constants):
        rows.append(
            ("delta_constants", "Difference in uniform priors' constants", "difference", *constants)
        )
        label += ", without those constants"
    return [
        *rows,
        ("delta_objective", label, "difference", *total_differences),
        ("delta_aic", "Difference in AIC", "difference", *aic_differences),
    ]


def high_correlations(run: Run, limit: float = HIGH_CORRELATION) -> pd.DataFrame:
    """The pairs of parameters whose correlation is beyond ±`limit`, the strongest first."""
    limit = number("The limit of correlation", limit, 0, 1)
    if run.correlation is None:
        raise Unavailable(f"{run.name} has no correlations: they need the Hessian of a fit.")
    matrix, names = run.correlation.to_numpy(), run.correlation.index.to_numpy()
    first, second = np.nonzero(np.triu(np.abs(matrix) > limit, 1))
    order = np.argsort(-np.abs(matrix[first, second]), kind="stable")
    first, second = first[order], second[order]
    labels = dict(zip(run.parameters["name"], run.parameters["label"], strict=True))
    return pd.DataFrame(
        {
            "first": names[first],
            "second": names[second],
            "first_label": [labels.get(name, name) for name in names[first]],
            "second_label": [labels.get(name, name) for name in names[second]],
            "correlation": matrix[first, second].astype(float),
        }
    )


def most_correlated(matrix: pd.DataFrame, most: int) -> pd.DataFrame:
    """The part of a matrix that holds its strongest pairs, the strongest of all first."""
    firsts, seconds = np.triu_indices(len(matrix), 1)
    order = np.argsort(-np.abs(matrix.to_numpy()[firsts, seconds]), kind="stable")
    places: list[int] = []
    for pair in zip(firsts[order], seconds[order], strict=True):
        added = [place for place in pair if place not in places]
        if len(places) + len(added) > most:
            break
        places += added
    return matrix.iloc[places, places]


def effect(parent: Run, run: Run) -> pd.DataFrame:
    """A row for each of OUTCOMES: before, after, change and relative, in the parent's unit."""
    scale = _unit_ratio(run, parent)
    rows = []
    for quantity, label in OUTCOMES.items():
        is_biomass = quantity != "status"
        before, after = outcome(parent, quantity), outcome(run, quantity)
        change, remark = None, ""
        if is_biomass and after is not None:
            after = None if scale is None else after * scale
        if is_biomass and scale is None:
            remark = "The runs' units are not confirmed."
        elif before is None or after is None:
            lacking = parent if before is None else run
            remark = f"{lacking.name} {'did not converge' if lacking.failed else 'has none'}."
        else:
            change = after - before
            remark = "" if before else "It was zero before."
        rows.append(
            {
                "quantity": quantity,
                "label": label,
                "is_biomass": is_biomass,
                "before": before,
                "after": after,
                "change": change,
                "relative": relative_change(before, after),
                "remark": remark,
            }
        )
    return summary_table(rows, list(rows[0]))


def _unit_ratio(run: Run, into: Run) -> float | None:
    own, other = run.conventions.tonnes_per_unit, into.conventions.tonnes_per_unit
    return own / other if own and other else None


def data_coverage(run: Run) -> pd.DataFrame:
    """Which years each source has: source, label, kind, year, used and precision.

    Precision is 1/sigma or √N, over the source's largest.
    Samples that belong to no year, like pooled tag releases, are not listed.
    """
    samples = run.composition_fits.drop_duplicates(["source", "year"])
    samples = samples[samples["row"].to_numpy() == ""]
    pieces = []
    for kind, all_fits in (("index", run.index_fits), ("catch", run.catch_fits)):
        fits = all_fits[all_fits["observed"].notna()]
        pieces.append(
            fits[["source", "year", "used"]].assign(kind=kind, precision=1 / fits["sigma"])
        )
    kinds = [getattr(run.sources.get(name), "kind", "composition") for name in samples["source"]]
    pieces.append(
        samples[["source", "year", "used"]].assign(
            kind=np.array(kinds, dtype=object), precision=np.sqrt(samples["sample_size"])
        )
    )
    table = pd.concat(pieces, ignore_index=True)
    table["precision"] /= table.groupby("source")["precision"].transform("max")
    table["label"] = [source_label(run, source) for source in table["source"]]
    return table[["source", "label", "kind", "year", "used", "precision"]]
