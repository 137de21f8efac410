"""The edit that makes sexes or fleets share an M, a q, an added CV or a curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from assess.data.errors import InputError
from assess.modelling.model import Offer
from assess.models.gmacs.edits.edit import STRUCTURE, Edit, Edited
from assess.models.gmacs.edits.naming import label_of, not_among, stem
from assess.models.gmacs.edits.records import changed_at
from assess.models.gmacs.inputs.control import FleetCurves, IndexParameter, Mortality
from assess.models.gmacs.inputs.rows import Variation
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import Entry
from assess.models.gmacs.structure import Structure
from assess.settings import Setting
from assess.settings.definition import Value


@dataclass(frozen=True)
class _Owner:
    """Something with parameters of its own, which it can give up for another's."""

    kind: str
    label: str
    number: int  # Of its line, index or fleet, from 0.
    sexes: tuple[int, ...] = ()  # Those that a curve is for.

    def can_copy(self, other: "_Owner") -> bool:
        """Gmacs copies only from earlier in the file, and a curve only within a sex or a fleet."""
        if self.kind != other.kind:
            return False
        if self.number == other.number:
            return self.sexes > other.sexes
        return self.number > other.number and set(self.sexes) <= set(other.sexes)


def _owners(run: Structure) -> dict[str, _Owner]:
    owners = {}
    entries: list[Entry] = [run.parameters.by_name[name] for name in run.parameters.timed]
    for entry in entries:
        name, (part, number, *rest) = entry.parameter.name, entry.path
        if part == "mortality":
            owners[name] = _Owner("mortality", label_of([entry]).partition(", ")[0], int(number))
        elif part == "indices":
            owners[name] = _Owner(str(rest[0]), label_of([entry]), int(number))
        elif part in ("selectivity", "retention"):
            curves = getattr(run.inputs.control, str(part))[number]
            sexes = (int(rest[1]),) if curves.differs_by_sex else tuple(range(len(curves.by_sex)))
            label = entry.parameter.label.partition(", ")[0]
            owners[stem(name)] = _Owner(str(part), label, int(number), sexes)
    return owners


def _copied_curves(owner: _Owner, original: _Owner, curves: FleetCurves) -> FleetCurves:
    by_sex = list(curves.by_sex)
    if owner.number == original.number:
        by_sex[1] = replace(by_sex[0], parameters=(), is_retained=by_sex[1].is_retained)
        return replace(curves, differs_by_sex=0, by_sex=tuple(by_sex))
    for sex in owner.sexes:
        by_sex[sex] = replace(by_sex[sex], form=-original.number - 1, parameters=(), has_maximum=0)
    return replace(curves, by_sex=tuple(by_sex))


def _as_copy(inputs: RunInputs, owner: _Owner, original: _Owner) -> RunInputs:
    def changed(change: Callable[..., object], *path: str | int) -> RunInputs:
        return changed_at(inputs, ("control", *path), change)

    copy_of = original.number + 1
    if owner.kind == "mortality":
        line = Mortality(0, 0, 0, copy_of, Variation(), time_pattern_of=0)
        return changed(lambda _: line, "mortality", owner.number)
    if owner.sexes:
        return changed(partial(_copied_curves, owner, original), owner.kind, owner.number)
    of_index = IndexParameter(copy_of, Variation())
    return changed(lambda _: of_index, "indices", owner.number, owner.kind)


def _share(run: Structure, name: str, other: Value) -> Edited:
    owners = _owners(run)
    if name not in owners:
        raise not_among(name, owners, "M, q, added CV or curve with parameters of its own")
    owner, original = owners[name], owners.get(str(other))
    if original and original.can_copy(owner):
        raise InputError(f"Gmacs copies only from earlier in the file. Set share.{other}={name}.")
    if not (original and owner.can_copy(original)):
        choices = [each for each in owners if owner.can_copy(owners[each])]
        raise not_among(str(other), choices, f"value that {name} can share")
    return Edited(
        _as_copy(run.inputs, owner, original), f"{owner.label} is the same as {original.label}."
    )


def _offers(run: Structure) -> list[Offer]:
    owners, offers = _owners(run), []
    for name, owner in owners.items():
        if choices := tuple(each for each in owners if owner.can_copy(owners[each])):
            offers.append(Offer(name, owner.label, "its own", choices))
    return offers


SHARE = Edit(
    Setting(
        "share",
        dict[str, str],
        None,
        "Share",
        "An M, a q, an added CV or a curve takes another's values, with their pattern in time.",
        group=STRUCTURE,
    ),
    _share,
    _offers,
)
