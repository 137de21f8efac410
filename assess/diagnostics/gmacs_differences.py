"""What differs between Gmacs runs: from their input files, or else as far as their output shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from assess.data.errors import InputError, Unavailable
from assess.gmacs.configuration import read_configuration
from assess.gmacs.configuration.features import (
    NOT_APPLICABLE,
    Configuration,
    Difference,
    Topic,
    differences,
)
from assess.gmacs.configuration.from_output import output_configuration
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
        # A refit has other names and units than an output, which would read as differences.
        outputs = {
            place: output_configuration(run)
            for place, run in gmacs_runs.items()
            if run.kind == "imported" and run.sources
        }
        of_outputs = _rows(outputs, blank)
        labels = {row.label for row in of_outputs}
        rows = of_outputs + [row for row in rows if row.label not in labels]
    return GmacsDifferences(rows, unread)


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
    if found.unread:  # An output names its parameters in code, such as Log(Rbar).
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
