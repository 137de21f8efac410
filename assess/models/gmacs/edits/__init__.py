"""What-ifs as edits: each is a function from one run's inputs to another's."""

from assess.models.gmacs.edits.last_year import ending_in
from assess.models.gmacs.edits.mortality import (
    spike_years,
    with_handling_mortality,
    with_spike_years,
)
from assess.models.gmacs.edits.records import (
    changed_at,
    estimated,
    fixed_at,
    with_row,
    without_prior,
)

__all__ = [
    "changed_at",
    "ending_in",
    "estimated",
    "fixed_at",
    "spike_years",
    "with_handling_mortality",
    "with_row",
    "with_spike_years",
    "without_prior",
]
