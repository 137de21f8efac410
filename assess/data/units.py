"""Units of weight, and how years are written."""

TONNES_PER_MILLION_LB = 453.59237
TONNES_PER_THOUSAND_LB = TONNES_PER_MILLION_LB / 1000

TONNES_PER_UNIT = {
    "t": 1.0,
    "1000 t": 1000.0,
    "kg": 0.001,
    "lb": TONNES_PER_MILLION_LB / 1e6,
    "1000 lb": TONNES_PER_THOUSAND_LB,
    "million lb": TONNES_PER_MILLION_LB,
}


def season_label(year: int) -> str:
    """2011 is the crab year 2011/12."""
    return f"{year}/{(year + 1) % 100:02d}"
