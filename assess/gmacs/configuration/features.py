"""Feature: one thing in which two runs may differ, and the rule for when it is worth listing."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import IntEnum
from itertools import combinations

import numpy as np
import pandas as pd

from assess.data.years import span_text

NOT_APPLICABLE = "n/a"


class Topic(IntEnum):
    """In the order in which differences are listed."""

    DIMENSION = 1
    STRUCTURE = 2
    PARAMETER = 3
    WEIGHT = 4
    DATA = 5
    PENALTY = 6
    HARVEST_RULE = 7
    DETAIL = 8


@dataclass(frozen=True)
class Feature:
    topic: Topic
    label: str
    text: str
    digest: str = ""  # Of the numbers that the text only summarizes.
    # Labels of other features. Runs that differ in one of those need no word about this one.
    implied_by: tuple[str, ...] = ()
    if_absent: str = NOT_APPLICABLE  # Any other text makes its absence a difference.


Configuration = Mapping[str, Feature]  # By label.


@dataclass(frozen=True)
class Difference:
    topic: Topic
    label: str
    texts: list[str]  # One for each configuration.


def configuration_of(features: Iterable[Feature]) -> Configuration:
    """Number the labels that repeat, as they do where two fleets have one name."""
    configuration: dict[str, Feature] = {}
    for feature in features:
        label, copy = feature.label, 1
        while label in configuration:
            copy += 1
            label = f"{feature.label} ({copy})"
        configuration[label] = replace(feature, label=label)
    return configuration


def with_remainder(features: Sequence[Feature], label: str, record: object) -> list[Feature]:
    """Add a feature that differs if anything in `record` does and none of the others shows it."""
    labels = tuple(feature.label for feature in features)
    return [*features, Feature(Topic.DETAIL, label, "", digest_of(record), labels)]


def differences(configurations: Sequence[Configuration]) -> list[Difference]:
    """The features in which the configurations differ, the weightiest first."""
    features = {label: feature for each in configurations for label, feature in each.items()}
    found = [
        Difference(feature.topic, label, _texts(feature, configurations))
        for label, feature in features.items()
        if any(_tells_apart(feature, *pair) for pair in combinations(configurations, 2))
    ]
    return sorted(found, key=lambda difference: difference.topic)


def _value(configuration: Configuration, label: str) -> tuple[str, str] | None:
    feature = configuration.get(label)
    return (feature.text, feature.digest) if feature else None


def _tells_apart(feature: Feature, first: Configuration, second: Configuration) -> bool:
    values = _value(first, feature.label), _value(second, feature.label)
    if values[0] == values[1] or (None in values and feature.if_absent == NOT_APPLICABLE):
        return False
    return all(_value(first, label) == _value(second, label) for label in feature.implied_by)


def _texts(feature: Feature, configurations: Sequence[Configuration]) -> list[str]:
    """Each one's text. Texts that are the same for different numbers say which set they are of."""
    values = [_value(each, feature.label) for each in configurations]
    distinct = [value for value in dict.fromkeys(values) if value]
    texts = []
    for value in values:
        if value is None:
            texts.append(feature.if_absent)
            continue
        text, alike = value[0], [other for other in distinct if other[0] == value[0]]
        variant = f"variant {alike.index(value) + 1}"
        if not text:
            text = variant
        elif len(alike) > 1:
            text = f"{text}, {variant}"
        texts.append(text)
    return texts


def digest_of(*records: object) -> str:
    return hashlib.sha256(repr(_plain(records)).encode()).hexdigest()[:16]


def _plain(record: object) -> object:
    """Records, tables and arrays as lists, whose repr has every digit."""
    if is_dataclass(record):
        return [_plain(getattr(record, each.name)) for each in fields(record)]
    if isinstance(record, pd.DataFrame | pd.Series | np.ndarray):
        return hashlib.sha256((np.asarray(record, float) + 0.0).tobytes()).hexdigest()
    if isinstance(record, Mapping):
        return _plain(list(record.items()))
    if isinstance(record, tuple | list):
        return [_plain(value) for value in record]
    return float(record) if isinstance(record, int | float) else record


def years_text(years: Iterable[int]) -> str:
    """Such as "1985-2023", or "1995-2018 (11 years)" if some are missing."""
    distinct = sorted({int(year) for year in years})
    if not distinct:
        return "no years"
    span = span_text(distinct[0], distinct[-1])
    is_complete = len(distinct) == distinct[-1] - distinct[0] + 1
    return span if is_complete else f"{span} ({len(distinct)} years)"


def yes_or_no(flag: int) -> str:
    return "yes" if flag else "no"
