"""Reading imported runs in the background, so that no drawing waits for their files."""

import logging
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Generic, TypeVar

from assess.data.errors import InputError
from assess.data.memo import Memo
from assess.modelling.scenario import Scenario
from assess.scenarios.imported_sets import SortedRun, sort_runs
from assess.scenarios.library import Library, import_key
from assess.workspace import ImportedRun

KEPT_MODELS = 100
KEPT_STOCKS = 6
BROKE_DOWN = "Reading it broke down, through a fault in Crab Review. Its terminal has the details."

Result = TypeVar("Result")

log = logging.getLogger("crabreview")


class Background(Generic[Result]):
    """Work that is done once, in a thread of its own. Its future raises only InputError."""

    def __init__(self, kept: int) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._futures: Memo[Future[Result]] = Memo(kept)

    def future(
        self, key: Hashable, work: Callable[[], Result], *, start: bool
    ) -> Future[Result] | None:
        """Give the future of `work`, or None if it has not begun and is not to be started."""
        if not start:
            return self._futures.get(key)
        return self._futures.get_or_make(key, lambda: self._thread.submit(self._guarded, work))

    def _guarded(self, work: Callable[[], Result]) -> Result:
        try:
            return work()
        except InputError:
            raise
        except Exception:  # The run must still open from its output.
            log.exception("An imported run could not be read.")
            raise InputError(BROKE_DOWN) from None

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


class ImportReader:
    def __init__(self, library: Library) -> None:
        self.library = library
        self._models: Background[Scenario] = Background(KEPT_MODELS)
        self._stocks: Background[dict[str, SortedRun]] = Background(KEPT_STOCKS)

    def model(self, item: ImportedRun, *, start: bool) -> Future[Scenario] | None:
        """The model in a run's input files."""
        work = partial(self.library.scenario, f"live/{item.id}")
        return self._models.future((item.id, item.unit), work, start=start)

    def sorted_runs(
        self, items: Sequence[ImportedRun], *, start: bool
    ) -> Future[dict[str, SortedRun]] | None:
        """One stock's runs, by key."""
        keys = [import_key(item) for item in items]
        work = partial(sort_runs, self.library, keys)
        return self._stocks.future(tuple(items), work, start=start)

    def close(self) -> None:
        self._models.close()
        self._stocks.close()
