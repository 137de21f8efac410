"""Each module measures one part, by its function `measure(quick)`, which yields rows."""

PARTS = (
    "baseline",
    "batches",
    "models",
    "gmacs",
    "gmacs_growth",
    "structure",
    "restarts",
    "projections",
    "smoother",
    "rebuilding",
    "growth",
    "reading",
    "browser",
    "switching",
    "memory",
    "load",
)
