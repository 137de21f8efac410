from typing import Literal

from assess.models.stage_settings import GearSettings
from assess.settings import setting


class Settings2015(GearSettings):
    optimum: Literal["table_16", "better"] = setting(
        "table_16", "Optimum shown",
        "The one with Table 16's large 1985 recruitment, or the one with the lower objective.",
        group="Search",
    )  # fmt: skip
