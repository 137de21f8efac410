"""What differs between Gmacs runs: from their input files, or else as far as their output shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from assess.data.errors import InputError, Unavailable
from assess.gmacs.configuration import read_configuration
from assess.gmacs.configuration.features import (
    NOT_APPLICABLE,
    Configuration,
    Difference,
    Topic,
    differences,
)
from assess.gmacs.configuration.from_output import common_configuration, output_configuration
from assess.modelling.scenario import Scenario
from assess.models.gmacs.structure import Structure
from assess.results.run import Run

NOT_KNOWN = "not known"
LINE_LENGTH = 90


@dataclass(frozen=True)
class GmacsDifferences:
    rows: list[Difference]  # With a text for every run, whether of Gmacs or not.
    unread: dict[int, str]  # By a Gmacs run's place: why its input files could not be compared.


def input_files(run: Run) -> Mapping[str, bytes]:
    return run.scenario.origin.input_files if run.scenario else run.input_files


def is_gmacs(run: Run) -> bool:
    """Whether it is an analyst's Gmacs run, as its output or refitted."""
    return run.kind == "imported" or bool(input_files(run))


def has_females(scenario: Scenario) -> bool:
    """Whether it is a Gmacs run of two sexes."""
    structure = scenario.problem.structure
    return isinstance(structure, Structure) and structure.inputs.data.sexes == 2


def configuration(run: Run) -> Configuration:
    """What a Gmacs run's input files say. Raises InputError if they cannot be read."""
    files = input_files(run)
    if not any(name.lower().endswith(".ctl") for name in files):
        raise Unavailable("The control file was not imported.")
    return read_configuration(files)


def gmacs_differences(runs: Sequence[Run]) -> GmacsDifferences:
    gmacs_runs = {place: run for place, run in enumerate(runs) if is_gmacs(run)}
    if len(gmacs_runs) < 2:
        return GmacsDifferences([], {})
    read, unread = {}, {}
    for place, run in gmacs_runs.items():
        try:
            read[place] = configuration(run)
        except InputError as error:
            unread[place] = str(error)
    blank = [NOT_KNOWN if place in gmacs_runs else NOT_APPLICABLE for place in range(len(runs))]
    rows = _rows(read, blank)
    if unread:
        with_results = {place: run for place, run in gmacs_runs.items() if run.sources}
        rows = _joined(_rows_of_results(with_results, blank), rows)
        rows.sort(key=lambda row: NOT_KNOWN in row.texts)
    return GmacsDifferences(rows, unread)


def _rows_of_results(runs: Mapping[int, Run], blank: list[str]) -> list[Difference]:
    """What differs between the outputs, and between them and the refits in what both show."""
    outputs = {
        place: output_configuration(run) for place, run in runs.items() if run.kind == "imported"
    }
    if len(outputs) == len(runs):
        return _rows(outputs, blank)
    with_series = not any(map(_has_bundled_names, runs.values()))
    common = {
        place: common_configuration(run, with_series=with_series) for place, run in runs.items()
    }
    features = {label: feature for each in common.values() for label, feature in each.items()}
    rows = _joined(_rows(outputs, blank), _rows(common, blank))
    for row, place in product(rows, runs.keys() - outputs.keys()):  # Fill in the refits.
        if own := common[place].get(row.label):
            row.texts[place] = own.text
        elif row.label in features:
            row.texts[place] = features[row.label].if_absent
    return sorted(rows, key=lambda row: row.topic)


def _has_bundled_names(run: Run) -> bool:
    """A refit of St Matthew's three stages names its series as the bundled models do."""
    structure = run.scenario.problem.structure if run.scenario else None
    return isinstance(structure, Structure) and structure.names.three_stage


def _joined(rows: list[Difference], more: list[Difference]) -> list[Difference]:
    labels = {row.label for row in rows}
    return rows + [row for row in more if row.label not in labels]


def _rows(configurations: Mapping[int, Configuration], blank: list[str]) -> list[Difference]:
    """The differences, with `blank` for each run that has no configuration."""
    rows = []
    for row in differences(list(configurations.values())):
        by_place = dict(enumerate(blank)) | dict(zip(configurations, row.texts, strict=True))
        rows.append(replace(row, texts=list(by_place.values())))
    return rows


def penalties_differ(first: Run, second: Run) -> bool:
    """Whether the control files of two Gmacs runs weight a penalty differently."""
    return any(row.topic == Topic.PENALTY for row in gmacs_differences([first, second]).rows)


def difference_line(run: Run, other: Run, other_name: str) -> str:
    """How a Gmacs run differs from another, in a line: as many differences as fit, and a count."""
    found = gmacs_differences([other, run])
    rows = found.rows
    if found.unread:  # An output names many of its parameters in code, such as Theta 3.
        rows = sorted(rows, key=lambda row: row.topic == Topic.PARAMETER)
    phrases = [_phrase(row) for row in rows]
    versions = [each.provenance.get("gmacs_version") for each in (other, run)]
    if all(versions) and versions[0] != versions[1]:
        phrases.append(f"Gmacs {versions[1]}")
    if not phrases and found.unread and not (run.sources and other.sources):
        return f"Cannot be compared with {other_name}"
    if not phrases and found.unread:
        return f"Its output shows no setting or data that differ from {other_name}"
    if not phrases:
        return f"The same input files as {other_name}"
    count = 1
    while count < len(phrases) and len("; ".join(phrases[: count + 1])) <= LINE_LENGTH - 10:
        count += 1
    more = f"; {len(phrases) - count} more" if count < len(phrases) else ""
    return "; ".join(phrases[:count]) + more


def _phrase(row: Difference) -> str:
    text = row.texts[1]
    if text.endswith("variant 2"):
        return f"{row.label}: other values"
    return f"{row.label}: {text}"
