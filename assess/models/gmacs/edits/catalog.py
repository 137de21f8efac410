"""Every edit, and how those that a what-if asks for are applied together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from assess.data.errors import InputError
from assess.modelling.model import Offer
from assess.modelling.problem import Change
from assess.models.gmacs.edits import (
    covariates,
    curves,
    deviations,
    eras,
    estimation,
    likelihoods,
    sex_ratio,
    sharing,
)
from assess.models.gmacs.edits.data import DATA_EDITS
from assess.models.gmacs.edits.edit import Edit
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.structure import Structure
from assess.settings import Settings
from assess.settings.controls import value_text
from assess.settings.definition import Value

# In the order of application, so that a later edit can name a parameter that an earlier one adds.
EDITS: tuple[Edit, ...] = (
    *DATA_EDITS,
    sex_ratio.SEX_RATIO,
    likelihoods.LIKELIHOOD,
    curves.SELECTIVITY,
    curves.RETENTION,
    sharing.SHARE,
    eras.BLOCKS,
    deviations.WALK,
    covariates.COVARIATE,
    estimation.BOUNDS,
    estimation.FREE,
    estimation.PRIOR,
)


def requested(settings: Settings) -> Iterator[tuple[Edit, str, Value]]:
    """Each edit that the settings ask for, with its entry and its value."""
    for edit in EDITS:
        value = getattr(settings, edit.setting.name)
        if edit.setting.is_map:
            for entry, of_entry in value.items():
                yield edit, entry, of_entry
        elif value != edit.setting.default:
            yield edit, "", value


def with_edits(inputs: RunInputs, settings: Settings) -> tuple[RunInputs, tuple[Change, ...]]:
    changes = []
    for edit, entry, value in requested(settings):
        key = f"{edit.setting.name}.{entry}" if entry else edit.setting.name
        try:
            edited = edit.apply(Structure(None, inputs), entry, value)
        except InputError as error:
            shown = value_text(value)[:60]
            raise InputError(f"Setting '{key}' cannot be '{shown}': {error}") from None
        inputs = edited.inputs
        changes.append(Change(key, edited.sentence, edited.starts))
    return inputs, tuple(changes)


def offers(original: Structure, edited: Structure) -> dict[str, Sequence[Offer]]:
    """What the edited run offers. Each `current` is the file's own, where it has that entry."""
    found: dict[str, Sequence[Offer]] = {}
    for edit in EDITS:
        if edit.offers:
            in_file = {offer.entry: offer.current for offer in edit.offers(original)}
            found[edit.setting.name] = [
                replace(offer, current=in_file.get(offer.entry, offer.current))
                for offer in edit.offers(edited)
            ]
    return found
