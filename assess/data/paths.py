"""Where the bundled data, the cache and the user's workspace live."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parents[1]


def bundled_data() -> Path:
    """`data/` of a checkout, or its copy inside an installed package."""
    installed = PACKAGE / "bundled_data"
    return installed if installed.is_dir() else PACKAGE.parent / "data"


def cache_folder() -> Path:
    home = os.environ.get("CRABREVIEW_HOME")
    return Path(home) / "cache" if home else platformdirs.user_cache_path("crabreview", False)


def workspace_folder() -> Path:
    home = os.environ.get("CRABREVIEW_HOME")
    return (Path(home) if home else platformdirs.user_data_path("crabreview", False)) / "workspace"
