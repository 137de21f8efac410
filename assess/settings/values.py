"""Settings: the values of a model's settings, validated and frozen."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationInfo, create_model, field_validator

from assess.settings.common import COMMON_SETTINGS, MAP_DEFAULTS
from assess.settings.definition import Setting, Value

LEAST_WEIGHT = 1e-12  # Far below this a variance overflows.


Base = TypeVar("Base", bound=BaseModel)


def _with_fields(base: type[Base], fields: Mapping[str, Any]) -> type[Base]:
    """A subclass with more fields, each an annotation and a default."""
    return create_model("Settings", __base__=base, __module__=__name__, **fields)


_CommonFields = _with_fields(BaseModel, {each.name: each.as_field() for each in COMMON_SETTINGS})


class Settings(_CommonFields):  # type: ignore[misc, valid-type]
    """The common settings, each an attribute. `make_settings` adds a model's own."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )

    # What `make_settings` was given.
    own_definitions: ClassVar[tuple[Setting, ...]] = ()
    left_out: ClassVar[frozenset[str]] = frozenset()

    @field_validator("omit", check_fields=False)
    @classmethod
    def _sort_omitted(cls, omitted: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(omitted)))

    @field_validator("weight", check_fields=False)
    @classmethod
    def _refuse_tiny_weights(cls, weights: dict[str, float]) -> dict[str, float]:
        for source, weight in weights.items():
            if 0 < weight < LEAST_WEIGHT:
                raise ValueError(
                    f"Setting 'weight.{source}' cannot be '{weight:g}': "
                    f"it must be at least {LEAST_WEIGHT:g}, or 0 to leave these data out."
                )
        return weights

    @field_validator("*")
    @classmethod
    def _tidy_maps(cls, value: object, field: ValidationInfo) -> object:
        """Sort a map and drop the entries that say nothing, so that equal settings look alike."""
        if not isinstance(value, dict):
            return value
        absent = cls.absent(str(field.field_name))
        return {key: value[key] for key in sorted(value) if value[key] != absent}

    @classmethod
    def absent(cls, name: str) -> Value:
        """What an absent entry of the map `name` means."""
        about = cls.model_fields[name].json_schema_extra if name in cls.model_fields else None
        return (about or {}).get("absent", MAP_DEFAULTS.get(name))

    def flat(self) -> dict[str, Any]:
        """Plain values by dotted key. A map lists only the entries that are set."""
        return flatten(self.model_dump(mode="json"))

    def idle(self) -> dict[str, str]:
        """The settings that the others leave without effect, each with the reason."""
        reasons = {
            name.removeprefix("estimate_"): "it is only the starting value of an estimate"
            for name in type(self).model_fields
            if name.startswith("estimate_") and getattr(self, name)
        }
        for name in self.fix:
            reasons[name] = reasons[f"estimate_{name}"] = f"fix.{name} holds that parameter"
        unused = {source for source, weight in self.weight.items() if not weight}
        for source in unused:
            for name in (f"extra_cv.{source}", f"sample_size_cap.{source}"):
                reasons[name] = f"weight.{source} is 0"
        if self.omit and {item.rpartition(":")[0] for item in self.omit} <= unused:
            reasons["omit"] = "those data have a weight of 0"
        if self.tier == 3:
            reasons["gamma"] = "Tier 3 takes F_MSY from MMB per recruit"
        if self.f_msy:
            reasons["gamma"] = "f_msy replaces gamma times M"
        if not self.jitter_sd:
            reasons["jitter_seed"] = reasons["jitter_first"] = "jitter_sd is 0"
        for definition in self.own_definitions:
            needed = definition.acts_if
            if needed and needed.value not in [getattr(self, name) for name in needed.names]:
                reasons[definition.name] = needed.otherwise
        return reasons

    def unjittered(self) -> "Settings":
        return self.model_copy(update={"jitter_sd": 0.0, "jitter_seed": 0, "jitter_first": False})

    def fit_json(self) -> str:
        """The settings that can change the objective or the search."""
        harvest_only = {
            name
            for name, field in type(self).model_fields.items()
            if isinstance(field.json_schema_extra, dict) and not field.json_schema_extra["refit"]
        }
        return self.model_dump_json(exclude=harvest_only)

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def __reduce_ex__(self, protocol: object) -> str | tuple[object, ...]:
        """Pickle the definitions too: a worker cannot import a class that was made from a list."""
        if type(self) is not settings_class(self.own_definitions, self.left_out):
            return super().__reduce_ex__(protocol)
        return _unpickle, (self.own_definitions, self.left_out), self.__getstate__()


def _unpickle(definitions: tuple[Setting, ...], without: frozenset[str]) -> Settings:
    return object.__new__(settings_class(definitions, without))


@cache
def settings_class(definitions: tuple[Setting, ...], without: frozenset[str]) -> type[Settings]:
    """The class that validates these settings. Equal definitions share one, and so compare."""
    common = Settings()
    fields: dict[str, tuple[object, object]] = {
        each.name: each.as_field() for each in definitions if each.name not in without
    }
    # Shared code reads every common setting, so one that is left out stays as a constant.
    for name in without & Settings.model_fields.keys():
        fields[name] = (ClassVar, getattr(common, name))
    made = _with_fields(Settings, fields)
    made.own_definitions, made.left_out = definitions, without
    return made


def make_settings(definitions: Sequence[Setting], without: Collection[str] = ()) -> Settings:
    """The common settings with `definitions`, at their defaults.

    A definition replaces an earlier or a common one of the same name. The settings named in
    `without` are neither listed nor accepted.
    """
    return settings_class(tuple(definitions), frozenset(without))()


def flatten(values: Mapping[str, object]) -> dict[str, object]:
    """{"weight": {"a": 1}} as {"weight.a": 1}."""
    flat: dict[str, object] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{entry}": item for entry, item in value.items()}
        else:
            flat[key] = value
    return flat


def differences(before: Settings, after: Settings) -> dict[str, JsonValue]:
    """The dotted keys, with their values, that turn `before` into `after`."""
    old, new = before.flat(), after.flat()
    changed = {}
    for key in new | old:
        absent = after.absent(key.partition(".")[0])
        if new.get(key, absent) != old.get(key, absent):
            changed[key] = new.get(key, absent)
    return changed
