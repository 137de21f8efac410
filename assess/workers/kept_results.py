"""Results kept in memory: the most recent, and beside them the costliest."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from assess.data.memo import Memo
from assess.fitting.cache import keep_until

KEPT_COSTLY = 20

Value = TypeVar("Value")


class KeptResults(Generic[Value]):
    """Keeps the `size` results used last. A flood of quick ones cannot push out a slow one."""

    def __init__(self, size: int, seconds_of: Callable[[Value], float]) -> None:
        self._recent: Memo[Value] = Memo(size)
        self._costly: dict[str, tuple[float, Value]] = {}  # With how long each deserves to stay.
        self._seconds_of = seconds_of
        self._lock = threading.Lock()

    def get(self, key: str) -> Value | None:
        if (value := self._recent.get(key)) is not None:
            return value
        kept = self._costly.get(key)
        return kept[1] if kept else None

    def put(self, key: str, value: Value) -> Value:
        return self._recent.put(key, self._keep_if_costly(key, value))

    def get_or_make(self, key: str, make: Callable[[], Value]) -> Value:
        if (value := self.get(key)) is not None:
            return value
        return self._recent.get_or_make(key, lambda: self._keep_if_costly(key, make()))

    def _keep_if_costly(self, key: str, value: Value) -> Value:
        with self._lock:
            self._costly[key] = (keep_until(self._seconds_of(value)), value)
            if len(self._costly) > KEPT_COSTLY:
                del self._costly[min(self._costly, key=lambda other: self._costly[other][0])]
        return value
