"""The scenarios that are timed, and the what-ifs that are asked of them."""

import os
from pathlib import Path

YARDSTICK = "smbkc-2012/base"
BASE_MODELS = (YARDSTICK, "smbkc-2016/base")
LARGER_MODELS = ("nsrkc-2017/3", "aigkc-2009-east/catch", "aigkc-2009-west/catch")
LIVE_RUN = "smbkc-2024-rerun"
NO_SAMPLES = "CRABREVIEW_SAMPLES does not name a folder with these Gmacs runs"

_ST_MATTHEW = {
    "natural_mortality": 0.27,
    "weight.pot_index": 0.5,
    "handling_mortality": 0.5,
    "extra_cv.trawl_index": 0.2,
    "weight.trawl_composition": 0.5,
}
_OTHERS = {
    "natural_mortality": 0.22,
    "weight.fishery_index": 0.5,
    "handling_mortality": 0.5,
    "extra_cv.fishery_index": 0.2,
    "weight.retained_composition": 0.5,
}


def what_ifs(scenario: str) -> dict[str, float]:
    """Give five settings with their new values. Each is a what-if of its own."""
    return _OTHERS if scenario.startswith(("nsrkc-", "aigkc-")) else _ST_MATTHEW


def gmacs_sample(name: str) -> Path | None:
    """Find an analyst's run folder. They are not ours to distribute."""
    samples = os.environ.get("CRABREVIEW_SAMPLES")
    if not samples:
        return None
    folder = Path(samples, "gmacs", name)
    return folder if folder.is_dir() else None
