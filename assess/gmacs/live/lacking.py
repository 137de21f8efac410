"""The options that a run uses and the live model lacks, gathered so that all are named at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from assess.data.errors import InputError, Unavailable

MOST_NAMED = 30


class Lacking:
    def __init__(self, run: str) -> None:
        self.run = run
        self.options: list[str] = []
        self._sure: int | None = None

    def unless(self, supported: object, option: str, *, alters_layout: bool = False) -> None:
        """An option that `alters_layout` brings rows of its own, so the rest may be misread."""
        if not supported:
            self.options.append(option)
            if alters_layout and self._sure is None:
                self._sure = len(self.options)

    @contextmanager
    def reading(self, advice: str = "") -> Iterator[None]:
        """Refuse the run if a file cannot be read to its end."""
        self._sure = None
        try:
            yield
        except InputError as error:
            if self._sure is not None:
                del self.options[self._sure :]
                raise self.refusal() from None
            raise self.refusal(f"{error} {advice}".strip()) from None

    def refusal(self, unreadable: str = "") -> Unavailable:
        named = list(dict.fromkeys(self.options))
        if len(named) > MOST_NAMED:
            named[MOST_NAMED:] = [f"and {len(named) - MOST_NAMED} more"]
        uses = f"It uses what the live model lacks: {'; '.join(named)}." if named else ""
        parts = [f"{self.run} cannot be refitted.", uses, unreadable]
        return Unavailable(" ".join(filter(None, parts)))

    def refuse_if_any(self) -> None:
        if self.options:
            raise self.refusal()
