"""A released import path. These names live in `assess.results.records`."""

from assess.results.records import (
    MSST_SHARE,
    Biology,
    Conventions,
    Convergence,
    Note,
    Quantity,
    Record,
    ReferencePoints,
    Source,
    Tier3,
)

__all__ = [
    "MSST_SHARE",
    "Biology",
    "Conventions",
    "Convergence",
    "Note",
    "Quantity",
    "Record",
    "ReferencePoints",
    "Source",
    "Tier3",
]
