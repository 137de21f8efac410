"""The settings that every model has. A model's own settings subclass these."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    group: str = "Model",
    refit: bool = True,
    **limits: Any,
) -> Any:
    """A field that describes itself to the editor, the command line and the docs.

    `refit=False` promises that the setting cannot change the objective.
    """
    extra: dict[str, Any] = {"unit": unit, "group": group, "refit": refit}
    return Field(default, title=label, description=help, json_schema_extra=extra, **limits)


def harvest_setting(default: Any, label: str, help: str, **options: Any) -> Any:
    return setting(default, label, help, group="Harvest rule", refit=False, **options)


# What an absent entry of each map means.
MAP_DEFAULTS = {"weight": 1.0, "extra_cv": 0.0, "sample_size_cap": None, "fix": None}
LEAST_WEIGHT = 1e-12  # Far below this a variance overflows.


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    natural_mortality: float = setting(
        0.18, "Natural mortality, M", "The base rate; the starting value where M is estimated.",
        unit="per year", group="Mortality", ge=0.01, le=1.5,
    )  # fmt: skip
    estimate_natural_mortality: bool = setting(
        False, "Estimate M", "Estimate the base rate instead of fixing it.", group="Mortality"
    )
    weight: dict[str, Annotated[float, Field(ge=0, le=1000)]] = setting(
        {}, "Weight", "Multiplies the model's own weight on these data; 0 leaves them out.",
        group="Data weights",
    )  # fmt: skip
    extra_cv: dict[str, Annotated[float, Field(ge=0, le=5)]] = setting(
        {}, "Extra CV", "Adds ln(1 + CV²) to the variance of each year.", group="Data weights"
    )
    sample_size_cap: dict[str, Annotated[float, Field(gt=0, le=100_000)]] = setting(
        {}, "Sample-size cap", "No year's sample size exceeds this, before the weight is applied.",
        group="Data weights",
    )  # fmt: skip
    last_year: int | None = setting(
        None, "Last year", "Later data are not used. Blank follows the data.", group="Data used"
    )
    omit: tuple[str, ...] = setting(
        (), "Left out", "Observations to leave out, each as source:year.", group="Data used"
    )
    fix: dict[str, float] = setting(
        {}, "Fixed", "Holds a parameter at a value.", group="Fixed parameters"
    )
    b_msy_years: tuple[int, int] | None = harvest_setting(
        None, "B_MSY years", "The first and last year of the mean MMB that stands for B_MSY."
    )
    gamma: float = harvest_setting(1.0, "Gamma", "F_MSY is gamma times M.", gt=0, le=10)
    f_msy: float | None = harvest_setting(
        None, "F_MSY", "Replaces gamma times M in the rule alone.", unit="per year", gt=0, le=5
    )
    p_star: float = harvest_setting(
        0.49, "P*", "The accepted probability that the ABC exceeds the true OFL.", gt=0, le=0.5
    )
    buffer: float = harvest_setting(
        0.2, "ABC buffer", "The share by which the ABC is set below the OFL.", ge=0, le=0.99
    )
    jitter_sd: float = setting(
        0.0, "Jitter SD", "Perturbs the starting values; 0 is the usual search.",
        group="Search", ge=0, le=2,
    )  # fmt: skip
    jitter_seed: int = setting(
        0, "Jitter seed", "Chooses the perturbation.", group="Search", ge=0, le=10**15
    )
    simulation_seed: int | None = setting(
        None, "Simulation seed", "Fits data simulated from this scenario's fit: a self-test.",
        group="Search", ge=0, le=10**15,
    )  # fmt: skip

    @field_validator("omit")
    @classmethod
    def _in_one_order(cls, omitted: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(omitted)))

    @field_validator("weight")
    @classmethod
    def _not_vanishing(cls, weights: dict[str, float]) -> dict[str, float]:
        for source, weight in weights.items():
            if 0 < weight < LEAST_WEIGHT:
                raise ValueError(
                    f"Setting 'weight.{source}' cannot be '{weight:g}': "
                    f"it must be at least {LEAST_WEIGHT:g}, or 0 to leave these data out."
                )
        return weights

    @field_validator(*MAP_DEFAULTS)
    @classmethod
    def _without_defaults(cls, entries: dict[str, float], about: Any) -> dict[str, float]:
        default = MAP_DEFAULTS[about.field_name]
        return {key: entries[key] for key in sorted(entries) if entries[key] != default}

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
        if self.f_msy:
            reasons["gamma"] = "f_msy replaces gamma times M"
        if not self.jitter_sd:
            reasons["jitter_seed"] = "jitter_sd is 0"
        return reasons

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


def flatten(values: dict[str, Any]) -> dict[str, Any]:
    """{"weight": {"a": 1}} as {"weight.a": 1}."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{entry}": item for entry, item in value.items()}
        else:
            flat[key] = value
    return flat


def differences(before: Settings, after: Settings) -> dict[str, Any]:
    """The dotted keys, with their values, that turn `before` into `after`."""
    old, new = before.flat(), after.flat()
    changed = {}
    for key in new | old:
        absent = MAP_DEFAULTS.get(key.partition(".")[0])
        if new.get(key, absent) != old.get(key, absent):
            changed[key] = new.get(key, absent)
    return changed
