"""Say why a file could not be read, without blaming a value that was only read out of place."""

from assess.data.errors import InputError
from assess.data.tokens import EndsEarly, Tokens

END_OF_FILE = 9999


def explained(error: InputError, tokens: Tokens, position: int, other_cause: str) -> InputError:
    """The error of a reading that stopped at `position`, with what may have caused it.

    Gmacs's files have no labels, so one value too few or too many shifts all that follow, and
    reading fails only at the first that makes no sense in its new place.
    """
    tokens.position = 0
    words = tokens.remaining()
    is_closed = str(END_OF_FILE) in words[max(position - 1, 0) :]
    if not isinstance(error, EndsEarly):
        if not is_closed:
            return InputError(f"{error} The file has no closing {END_OF_FILE}. Is it cut short?")
        return InputError(f"{error} If that line is right, {other_cause}.")
    if words[-1:] == [str(END_OF_FILE)]:
        return InputError(
            f"{tokens.name} runs out of values before the end of {error.what}: {other_cause}."
        )
    return error
