"""gmacs.par and gmacs.pin: every parameter's value, fixed ones included, in a set order."""

from collections.abc import Mapping, Sequence

import numpy as np

from assess.data.errors import InputError
from assess.data.tokens import Tokens
from assess.models.gmacs.parameters import SEX_RATIO, Entry, Parameters


def read_par(content: bytes, name: str, parameters: Parameters) -> dict[str, float]:
    """The values by name. Its own names are only comments, so the order and the count decide."""
    tokens, count = Tokens(content, name), 0
    while tokens.peek():
        tokens.word("the file")
        count += 1
    wanted = sum(len(entry.parameter.names) for entry in parameters.entries)
    if count != wanted:
        raise InputError(f"{name} has {count} values, where this model has {wanted}.")
    tokens.position = 0
    return named_values(tokens.numbers(count, "the parameters"), parameters.entries)


def values_in_output(estimates: np.ndarray, parameters: Parameters) -> dict[str, float] | None:
    """Rebuild a lost par from the output's parameter table, unless that is of another model."""
    listed = [entry for entry in parameters.entries if entry.in_output_table]
    for entries in (listed, listed[:-1]):  # Some versions leave out the unused last one.
        if len(estimates) == sum(len(entry.parameter.names) for entry in entries):
            return named_values(estimates, entries) if np.isfinite(estimates).all() else None
    return None


def named_values(stored: np.ndarray, entries: Sequence[Entry]) -> dict[str, float]:
    values: dict[str, float] = {}
    for entry in entries:
        parameter = entry.parameter
        own = stored[len(values) : len(values) + len(parameter.names)]
        if entry.stored_as_log:
            own = np.exp(np.minimum(own, 700))
        elif parameter.name == SEX_RATIO and not parameter.fixed:
            own = own - own.mean()  # Gmacs does likewise before it uses them.
        values |= dict(zip(parameter.names, own.tolist(), strict=True))
    return values


def pin_text(values: Mapping[str, float], parameters: Parameters) -> str:
    lines = []
    for entry in parameters.entries:
        own = np.array([values[name] for name in entry.parameter.names])
        scale = ", as a logarithm" if entry.stored_as_log else ""
        stored = np.log(np.maximum(own, 1e-300)) if entry.stored_as_log else own
        lines += [f"# {entry.parameter.name}{scale}:", " ".join(map(repr, stored.tolist()))]
    return "\n".join(lines) + "\n"
