"""Ghost a survey: it is still predicted and drawn, but no longer fitted."""

from dataclasses import dataclass, replace

from assess.data.errors import InputError, shortened_list
from assess.modelling.model import Offer
from assess.models.gmacs.edits.data.unused import unused_entries, with_unused_fixed
from assess.models.gmacs.edits.edit import Edit, Edited
from assess.models.gmacs.edits.naming import not_among
from assess.models.gmacs.series import Samples, Series
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value


@dataclass(frozen=True)
class Survey:
    label: str
    indices: list[Series]
    compositions: list[Samples]


def _surveys(run: Structure) -> dict[str, Survey]:
    """Each survey, a fishery's indices without its sizes, and any index that is weighted alone."""
    series, surveys = run.series, {}
    for fleet, name in enumerate(run.names.fleets):
        indices = [each for each in series.indices if each.rows["fleet"][0] == fleet + 1]
        samples = [each for each in series.compositions if each.rows["fleet"][0] == fleet + 1]
        if fleet not in run.slots and (indices or samples):
            surveys[name.id] = Survey(name.label, indices, samples)
        elif indices:
            surveys[name.id] = Survey(f"{name.label} CPUE", indices, [])
    numbers = [each.number for each in series.indices]
    for index in series.indices:
        if numbers.count(index.number) == 1:
            surveys[index.name.id] = Survey(f"{index.name.label}, the index alone", [index], [])
    return surveys


def _ghost(run: Structure, name: str, _is_ghosted: Value) -> Edited:
    surveys, control = _surveys(run), run.inputs.control
    if name not in surveys:
        raise not_among(name, surveys, "survey, or index with an emphasis of its own")
    survey = surveys[name]
    indices = {each.number for each in survey.indices}
    parts = {part.number for each in survey.compositions for part in each.parts}
    _check_not_shared(run, survey, indices, parts)
    control = replace(
        control,
        indices=tuple(
            replace(options, emphasis=0.0) if number in indices else options
            for number, options in enumerate(control.indices)
        ),
        compositions=tuple(
            replace(options, emphasis=0.0) if number in parts else options
            for number, options in enumerate(control.compositions)
        ),
    )
    inputs = replace(run.inputs, control=control)
    labels = [each.name.label for each in survey.indices]
    labels += [each.name.label for each in survey.compositions]
    sentence = f"Drawn but not fitted: {shortened_list(labels, limit=6)}."
    if fixed := len(unused_entries(Structure(None, inputs))) - len(unused_entries(run)):
        values = "the analyst's estimates" if inputs.values else "the control file's starts"
        sentence += f" Parameters left without data ({fixed}) are fixed at {values}."
    return with_unused_fixed(run, Edited(inputs, sentence))


def _check_not_shared(run: Structure, survey: Survey, indices: set[int], parts: set[int]) -> None:
    others = [s for s in run.series.indices if s.number in indices and s not in survey.indices]
    samples = [s for s in run.series.compositions if s not in survey.compositions]
    shared = [each.name.id for each in others]
    shared += [each.name.id for each in samples if each.parts[0].number in parts]
    if shared:
        raise InputError(
            f"its data have one emphasis with {shared[0]} in the control file. "
            "Give each of its sources a weight of 0 instead."
        )


def _offers(run: Structure) -> list[Offer]:
    return [Offer(name, survey.label, "false") for name, survey in _surveys(run).items()]


GHOST = Edit(
    Setting(
        "ghost",
        dict[str, bool],
        False,
        "Ghost a survey",
        "Its index and sizes are drawn but not fitted, and its own parameters are fixed.",
        group="Data used",
    ),
    _ghost,
    _offers,
)
