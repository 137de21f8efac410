"""Who is waiting for which piece of work, so that work is dropped when the last one leaves."""

from collections.abc import Collection

UNTIL_DONE = ""  # A waiter who never leaves, such as a button that was pressed.


class Waiters:
    """The waiters of each unfinished piece of work, by its key. The caller holds a lock."""

    def __init__(self) -> None:
        self._by_key: dict[str, set[str]] = {}

    def add(self, key: str, waiter: str) -> None:
        self._by_key.setdefault(key, set()).add(waiter)

    def forget(self, key: str) -> None:
        self._by_key.pop(key, None)

    def move(self, waiter: str, keys: Collection[str]) -> list[str]:
        """Have `waiter` wait for `keys` and nothing else. Give the keys that nobody wants now."""
        if waiter == UNTIL_DONE:
            return []
        for key, waiters in self._by_key.items():
            if key in keys:
                waiters.add(waiter)
            else:
                waiters.discard(waiter)
        unwanted = [key for key, waiters in self._by_key.items() if not waiters]
        for key in unwanted:
            self.forget(key)
        return unwanted
