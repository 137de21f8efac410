"""The definition of one setting, and the pydantic field that validates it."""

from dataclasses import dataclass
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import Field, JsonValue
from pydantic.fields import FieldInfo

Scalar = bool | int | float | str | None
Value = Scalar | tuple[Scalar, ...]

HARVEST_RULE = "Harvest rule"  # The group of the settings that turn a fit into advice.


@dataclass(frozen=True)
class Limits:
    """The range of each number in a setting: of its value, its items or its entries."""

    minimum: float | None = None
    maximum: float | None = None
    above_minimum: bool = False  # The minimum itself is refused.


NO_LIMITS = Limits()


@dataclass(frozen=True)
class Condition:
    """Holds if any of the settings in `names` has this value."""

    names: tuple[str, ...]
    value: Scalar
    otherwise: str  # What to tell the user when it does not hold.


@dataclass(frozen=True)
class Setting:
    """One setting, described for the editor, the command line and the manual.

    `type` is bool, int, float, str or a Literal of choices; a tuple of these; or either `| None`.
    `dict[str, T]` makes a map, set entry by entry as `name.ENTRY`. A map starts empty, and its
    `default` is what an absent entry means.
    """

    name: str
    type: object
    default: Value
    label: str
    help: str
    unit: str = ""
    group: str = "Model"
    refit: bool = True  # False promises that the setting cannot change the objective.
    limits: Limits = NO_LIMITS
    acts_if: Condition | None = None

    @property
    def is_map(self) -> bool:
        return get_origin(self.type) is dict

    def as_field(self) -> tuple[object, FieldInfo]:
        """The annotation and the field, as pydantic's `create_model` takes them."""
        about: dict[str, JsonValue] = {"unit": self.unit, "group": self.group, "refit": self.refit}
        if self.is_map and not isinstance(self.default, tuple):
            about["absent"] = self.default
        field = FieldInfo(
            default={} if self.is_map else self.default,
            title=self.label,
            description=self.help,
            json_schema_extra=about,
        )
        return _with_limits(self.type, self.limits), field


def _with_limits(annotation: object, limits: Limits) -> object:
    """The same type, with `limits` on each number in it."""
    if annotation in (int, float):
        if limits.above_minimum:
            return Annotated[annotation, Field(gt=limits.minimum, le=limits.maximum)]
        return Annotated[annotation, Field(ge=limits.minimum, le=limits.maximum)]
    container = get_origin(annotation)
    parts = tuple(_with_limits(part, limits) for part in get_args(annotation))
    if container in (tuple, dict):
        return container[parts]
    if container in (Union, UnionType):
        return Union[parts]  # noqa: UP007 (the number of parts is not known)
    return annotation


def setting(
    default: object,
    label: str,
    help: str,
    *,
    unit: str = "",
    group: str = "Model",
    refit: bool = True,
    **limits: Any,
) -> Any:
    """A setting as a field of a pydantic class. `limits` are pydantic's: ge, gt, le and others."""
    about: dict[str, JsonValue] = {"unit": unit, "group": group, "refit": refit}
    return Field(default, title=label, description=help, json_schema_extra=about, **limits)


def harvest_setting(default: object, label: str, help: str, **options: Any) -> Any:
    """A `setting` of the harvest rule, which needs no refit."""
    return setting(default, label, help, group=HARVEST_RULE, refit=False, **options)
