"""A scenario with a user's own observations: edited tables, or an analyst's input file."""

import os
from collections.abc import Sequence
from pathlib import Path

from assess.data.files import read_file
from assess.data.loading import load_dataset, load_uploads
from assess.modelling.scenario import Scenario
from assess.settings.controls import apply_changes


def with_data_at(scenario: Scenario, path: str | os.PathLike[str]) -> Scenario:
    path = Path(path)
    if scenario.model.read_input and path.is_file():
        return with_uploads(scenario, [(path.name, read_file(path))])
    return scenario.with_data(load_dataset(path, scenario.dataset))


def with_uploads(scenario: Scenario, files: Sequence[tuple[str, bytes]]) -> Scenario:
    """Use uploaded tables, or an analyst's input file, whose switches become settings."""
    read_input = scenario.model.read_input
    if read_input and len(files) == 1 and (found := read_input(*files[0], scenario.dataset)):
        dataset, switches = found
        return Scenario(
            scenario.origin, dataset, apply_changes(scenario.settings, switches)
        ).checked()
    return scenario.with_data(load_uploads(files, scenario.dataset))
