"""A Gmacs run's configuration in the Plan Team's words, and what differs between runs."""

from collections.abc import Mapping
from functools import lru_cache

from assess.gmacs.configuration.control import control_features
from assess.gmacs.configuration.data import data_features
from assess.gmacs.configuration.features import Configuration, configuration_of
from assess.gmacs.configuration.harvest_rule import harvest_rule_features
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs import read_inputs


def read_configuration(input_files: Mapping[str, bytes]) -> Configuration:
    """What a run's data, control and projection files say. Raises InputError if one is unread."""
    return _read(tuple(input_files.items()))


@lru_cache(maxsize=64)  # Pages ask at every change of the focus.
def _read(input_files: tuple[tuple[str, bytes], ...]) -> Configuration:
    inputs = read_inputs(RunFiles("", dict(input_files)))
    return configuration_of(
        [*data_features(inputs), *control_features(inputs), *harvest_rule_features(inputs)]
    )
