"""A run is refitted only if the refit reproduces Gmacs's own output."""

from assess.data.errors import Unavailable
from assess.gmacs.live.comparison import agreement
from assess.results.run import Run


def check_agreement(fitted: Run, imported: Run) -> str:
    """The sentence that says how well they agree. Raises Unavailable, with why, if they do not."""
    found = agreement(fitted, imported)
    if not found.agrees:
        raise Unavailable(f"{imported.name} stays view-only. {found.message}")
    return found.message
