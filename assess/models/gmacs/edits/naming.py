"""From the name that a reviewer gives to the parameters that it means."""

from collections.abc import Iterable, Mapping

from assess.data.errors import InputError, shortened_list
from assess.modelling.model import Offer
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure

MOST_LISTED = 12


def value_in_use(run: Structure, name: str) -> float:
    """That of the analyst's par or pin, and failing that the control file's."""
    return run.inputs.values.get(name, run.parameters.by_name[name].start)


def values_in_use(run: Structure) -> dict[str, float]:
    return {
        name: run.inputs.values.get(name, entry.start)
        for entry in run.parameters.entries
        for name in entry.parameter.names
    }


def stem(name: str) -> str:
    """A curve's name, from that of one of its parameters."""
    return name.partition("[")[0]


def label_of(entries: list[Entry]) -> str:
    """Of one parameter, of a curve from its parameters, or of several Ms."""
    label = entries[0].parameter.label
    if len(entries) == 1:
        return label
    return "Each M" if entries[0].parameter.role == "mortality" else label.partition(", ")[0]


def with_curves(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """Each parameter by its name, and before them each curve with all its parameters."""
    named: dict[str, list[Entry]] = {}
    for entry in entries:
        name = entry.parameter.name
        if entry.parameter.role == "selectivity":
            named.setdefault(stem(name), []).append(entry)
        named[name] = [entry]
    return named


def offers_of(named: Mapping[str, list[Entry]], current: Mapping[str, str]) -> list[Offer]:
    return [Offer(name, label_of(entries), current[name]) for name, entries in named.items()]


def not_among(name: str, choices: Iterable[str], what: str) -> InputError:
    """`what` completes "NAME is no ...". The names most like it are listed first."""
    words = set(name.lower().replace("[", "_").strip("]").split("_"))

    def shared_words(choice: str) -> int:
        return len(words & set(choice.replace("[", "_").strip("]").split("_")))

    nearest = sorted(choices, key=shared_words, reverse=True)
    if not nearest:
        return InputError(f"this run has no {what}.")
    listed = shortened_list(nearest, limit=MOST_LISTED)
    return InputError(f"'{name[:60]}' is no {what}. Those are: {listed}.")
