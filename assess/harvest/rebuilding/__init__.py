"""The rebuilding simulation of Zheng and Kruse (2000), from any fitted stock."""

from assess.harvest.rebuilding.published import has_published_rebuilding, published_rebuilding
from assess.harvest.rebuilding.results import Rebuilding
from assess.harvest.rebuilding.settings import RebuildingSettings
from assess.harvest.rebuilding.task import rebuild

__all__ = [
    "Rebuilding",
    "RebuildingSettings",
    "has_published_rebuilding",
    "published_rebuilding",
    "rebuild",
]
