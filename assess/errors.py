"""A released import path. These names live in `assess.data.errors`."""

from assess.data.errors import InputError, Unavailable, unknown_choice

__all__ = ["InputError", "Unavailable", "unknown_choice"]
