from assess.models.stage_settings import GearSettings
from assess.settings import setting


class ThreeStageSettings(GearSettings):
    yearly_mortality: bool = setting(
        False, "M varies by year", "A penalized deviation from M each year.", group="Mortality"
    )
