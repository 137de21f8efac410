import multiprocessing

import pytest

import assess
from assess.fitting.batch import Cancelled
from assess.fitting.cache import NO_CACHE
from assess.workers.spreading import SpreadingBatch

RUN = "smbkc-2000/M99x3"


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)


def test_costly_tasks_go_to_workers_and_give_the_same_results_in_order():
    run, before, workers = assess.fit(RUN), set(multiprocessing.active_children()), set()

    def note_workers(done, total):
        workers.update(set(multiprocessing.active_children()) - before)

    here = assess.retrospective(run, 3, batch=SpreadingBatch(NO_CACHE, note_workers))
    assert not workers
    batch = SpreadingBatch(NO_CACHE, note_workers, seconds_each=60)
    try:
        spread = assess.retrospective(run, 3, batch=batch)
        batch.cancel()
        with pytest.raises(Cancelled):
            assess.retrospective(run, 3, batch=batch)
    finally:
        batch.close()
    assert len(workers) == 2
    assert not any(worker.is_alive() for worker in workers)
    assert [peel.mmb for peel in spread.peels] == [pytest.approx(peel.mmb) for peel in here.peels]
