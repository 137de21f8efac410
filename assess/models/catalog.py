"""The bundled assessments and their scenarios, read from `data/*/assessment.toml`."""

import tomllib
from functools import cache, partial
from importlib import import_module

from pydantic import JsonValue

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.errors import unknown_choice
from assess.data.paths import bundled_data
from assess.data.record import Record
from assess.modelling import Model
from assess.modelling.scenario import Origin, Scenario
from assess.results.records import Note
from assess.settings import flatten
from assess.settings.controls import apply_changes


class ScenarioEntry(Record):
    description: str
    settings: dict[str, JsonValue] = {}
    notes: tuple[Note, ...] = ()
    model: str = ""  # Where it is not the assessment's.


class Assessment(Record):
    id: str
    stock: str
    title: str
    report: str
    model: str
    order: int = 0  # Among the assessments of its stock, and of the stocks by their first.
    tier5_years: tuple[int, int] | None = None  # Of the mean catch, where the report names them.
    is_template: bool = False  # Its tables are an example to replace, and no check on a user's.
    settings: dict[str, JsonValue] = {}  # Common to its scenarios, as are the notes.
    notes: tuple[Note, ...] = ()
    scenarios: dict[str, ScenarioEntry]


@cache
def assessments() -> dict[str, Assessment]:
    found = []
    for name in assessment_ids():
        text = (bundled_data() / name / "assessment.toml").read_text(encoding="utf-8")
        found.append(Assessment(id=name, **tomllib.loads(text)))
    return {item.id: item for item in sorted(found, key=lambda item: item.order)}


def scenario_ids() -> list[str]:
    """The ids of the bundled scenarios."""
    return [f"{item.id}/{name}" for item in assessments().values() for name in item.scenarios]


def load_model(name: str) -> Model:
    model: Model = import_module(f"assess.models.{name}").MODEL
    return model


@cache
def bundled_scenario(scenario_id: str) -> Scenario:
    if scenario_id not in scenario_ids():
        raise unknown_choice("scenario", scenario_id, scenario_ids())
    assessment_id, name = scenario_id.split("/")
    assessment = assessments()[assessment_id]
    entry = assessment.scenarios[name]
    model = entry.model or assessment.model
    changes = flatten(assessment.settings) | flatten(entry.settings)
    settings = apply_changes(load_model(model).default_settings(), changes)
    dataset = bundled_dataset(assessment_id)
    origin = Origin(
        id=scenario_id,
        model=model,
        stock=assessment.stock,
        description=entry.description,
        settings=settings,
        data_fingerprint=dataset.fingerprint,
        notes=assessment.notes + entry.notes,
        dataset=None if assessment.is_template else dataset,
        make_model=partial(load_model, model),
    )
    return Scenario(origin, dataset, settings)
