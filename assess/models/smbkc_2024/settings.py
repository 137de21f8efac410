from assess.models.stage_settings import STAGE_SETTINGS
from assess.settings import harvest_setting, make_settings, setting


class LiveSettings(type(make_settings(STAGE_SETTINGS))):  # type: ignore[misc]
    """A run's own files give M, its spike years, the trawl survey's q and the harvest rule."""

    handling_mortality: float | None = setting(
        None, "Handling mortality",
        "The share of the pot fishery's discards that die in the fit. Blank follows the data file.",
        group="Mortality", ge=0, le=1,
    )  # fmt: skip
    natural_mortality_prior: bool = setting(
        True, "Prior on M", "Where M is estimated, apply the control file's prior.",
        group="Mortality",
    )  # fmt: skip
    ofl_handling_mortality: float | None = harvest_setting(
        None, "Handling mortality in the OFL",
        "Blank follows Gmacs: the mean over recent years, counting closed ones as 0.",
        ge=0, le=1,
    )  # fmt: skip

    def idle(self) -> dict[str, str]:
        unused = {"natural_mortality_prior": "M is not estimated"}
        return super().idle() | ({} if self.estimate_natural_mortality else unused)
