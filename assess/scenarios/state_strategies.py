"""State harvest strategies from their files: the bundled ones, and the user's own."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from assess.data.errors import InputError, Unavailable, unknown_choice
from assess.data.files import read_file, write_atomically
from assess.data.paths import bundled_data, workspace_folder
from assess.harvest.state.strategy import StateStrategy
from assess.results.run import Run
from assess.settings.controls import value_text
from assess.workspace.documents import checking, document_bytes, parse_document

FOLDER = "state-strategies"


def own_folder() -> Path:
    return workspace_folder() / FOLDER


def strategy_files() -> dict[str, Path]:
    """By name. A file in the workspace's folder replaces a bundled one, and comes first."""
    found: dict[str, Path] = {}
    for folder in (own_folder(), bundled_data() / FOLDER):
        for path in sorted(folder.glob("*.toml")):
            found.setdefault(path.stem, path)
    return found


def read_strategy(path: Path) -> StateStrategy:
    fields = parse_document(read_file(path), path.name)
    with checking(path.name):
        return StateStrategy.model_validate(fields)


def save_strategy(strategy: StateStrategy, path: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(f"Cannot save a strategy as {path}: its name must end in .toml.")
    if os.path.exists(path):  # noqa: PTH110  (Never raises.)
        raise InputError(f"{path} is already there. Choose another name, or move it.")
    write_atomically(path, document_bytes(strategy.model_dump(exclude_defaults=True)))


def usual_strategy(stock: str) -> str | None:
    """The name of the first strategy that lists the stock."""
    files = strategy_files()
    return next((name for name in files if stock in read_strategy(files[name]).stocks), None)


def strategy_path(source: Run | str | os.PathLike[str]) -> Path:
    files = strategy_files()
    if isinstance(source, Run):
        if name := usual_strategy(source.stock):
            return files[name]
        raise Unavailable(
            f"No state strategy is known for {source.stock}. Choose one of {', '.join(files)}, "
            "or write your own."
        )
    name = os.fspath(source)
    if name.lower().endswith(".toml"):
        return Path(name)
    if name not in files:
        raise unknown_choice("state strategy", name, files)
    return files[name]


def state_strategy(
    source: Run | str | os.PathLike[str], changes: Mapping[str, object] | None = None
) -> StateStrategy:
    """The strategy of a run's stock, or one by its name or its .toml file.

    `changes` replace those of its numbers that `editable_numbers` lists, and may be given as text.
    """
    strategy = read_strategy(strategy_path(source))
    return with_changes(strategy, changes) if changes else strategy


def editable_numbers(strategy: StateStrategy) -> dict[str, str]:
    """The rule's levels, rates and caps by dotted key, each as its file would have it."""
    fields = strategy.model_dump()
    values: dict[str, float | tuple] = {}
    for table in ("closed_below", "rate", "cap"):
        values |= {f"{table}.{name}": value for name, value in fields[table].items()}
    values |= {name: fields[name] for name in ("base_rate", "minimum_tac")}
    return {key: _as_text(value) for key, value in values.items()}


def _as_text(value: float | tuple) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_text, value))}]"
    return value_text(value)


def with_changes(strategy: StateStrategy, changes: Mapping[str, object]) -> StateStrategy:
    """A changed rule is no longer its source's, and says so."""
    fields, keys = strategy.model_dump(), editable_numbers(strategy)
    for key, given in changes.items():
        if key not in keys:
            raise unknown_choice("number of the strategy", key, keys)
        table, _, name = key.partition(".")
        value = _value_of(key, given, example=keys[key])
        fields[table] = fields[table] | {name: value} if name else value
    with checking(f"The changed strategy '{strategy.name}'"):
        changed = StateStrategy.model_validate(fields)
    if changed == strategy:
        return strategy
    source = f"{strategy.source.rstrip('.')}, with changes to {', '.join(changes)}"
    return changed.model_copy(update={"source": source, "certainty": "unconfirmed"})


def _value_of(key: str, given: object, example: str) -> object:
    if not isinstance(given, str) or "[" not in given:
        return given
    try:
        return json.loads(given)
    except (ValueError, RecursionError):
        raise InputError(f"'{key}' cannot be '{given[:60]}': write it as in {example}.") from None
