"""The errors that are the user's to mend, as against faults of the program."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is shown as it stands."""


class Unavailable(InputError):
    """A run lacks what was asked of it. The message says why."""


def unknown_choice(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`."""
    valid = list(choices)
    near = get_close_matches(str(given), valid, n=1)
    hint = f" Did you mean '{near[0]}'?" if near else ""
    return InputError(
        f"Unknown {what} '{given}'.{hint} Valid choices: {', '.join(valid) or 'none'}."
    )


def shortened_list(names: Sequence[str], limit: int) -> str:
    """The first `limit` names for a message, with a mark if there are more."""
    text = ", ".join(names[:limit])
    return f"{text}, ..." if len(names) > limit else text
