import threading
from dataclasses import replace

import psutil
import pytest

from assess.fitting.cache import Cache
from assess.workers import jobs as jobs_module
from assess.workers import scheduler as scheduler_module
from assess.workers.jobs import Jobs
from assess.workers.scheduler import Busy, Priority, Scheduler, Ticket, outcome
from tests.support.sharing import has_ended, until
from tests.support.tasks import HeldTask


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduler_module, "MAX_BATCH_WORKERS", 1)
        workers = Scheduler(Cache(tmp_path_factory.mktemp("cache")))
    yield workers
    workers.close()


@pytest.fixture
def tasks(scheduler, tmp_path):
    class HeldTasks:
        def ask(self, name, priority=Priority.NOW):
            return scheduler.submit(HeldTask(tmp_path, name), priority)

        def hold(self, name, priority=Priority.NOW):
            (tmp_path / f"hold-{name}").touch()
            ticket = self.ask(name, priority)
            until(lambda: name in self.begun())
            return ticket

        def release(self):
            for path in tmp_path.glob("hold-*"):
                path.unlink()

        def begun(self):
            return (tmp_path / "begun").read_text().split()

    (tmp_path / "begun").touch()
    yield HeldTasks()
    HeldTasks().release()


def result(ticket):
    until(ticket.future.done)
    return outcome(ticket)


def test_warming_comes_last_unless_someone_asks_for_that_fit(tasks):
    tasks.hold("first", Priority.BATCH)
    warming, wanted = (tasks.ask(name, Priority.WARMING) for name in ("warming", "wanted"))
    tasks.ask("batch", Priority.BATCH)
    assert tasks.ask("wanted") is wanted
    result(wanted)
    tasks.release()
    result(warming)
    assert tasks.begun() == ["first", "wanted", "batch", "warming"]


def test_a_slow_fit_does_not_hold_up_the_next(tasks, monkeypatch):
    monkeypatch.setattr(scheduler_module, "SLOW_SECONDS", 0.1)
    slow = tasks.hold("slow")
    other_worker = result(tasks.ask("next"))
    assert not slow.future.done()
    tasks.release()
    assert result(slow) != other_worker


def test_a_task_that_breaks_down_costs_no_worker(tasks):
    worker = result(tasks.ask("before"))
    assert "broke down (ZeroDivisionError: by zero)" in result(tasks.ask("broken"))
    assert result(tasks.ask("after")) == worker


def test_after_a_runaway_the_next_task_has_a_new_worker(scheduler, tasks, tmp_path):
    worker = result(tasks.ask("before"))
    (tmp_path / "hold-runaway").touch()
    runaway = scheduler.submit(replace(HeldTask(tmp_path, "runaway"), time_limit=0.2), Priority.NOW)
    assert result(runaway) == "It was stopped at the time limit of 0.2 seconds."
    assert not psutil.pid_exists(worker)
    assert psutil.pid_exists(result(tasks.ask("after")))


def test_a_worker_that_dies_while_idle_costs_no_fit(tasks):
    worker = psutil.Process(result(tasks.ask("before")))
    worker.kill()
    until(lambda: has_ended(worker))
    assert psutil.pid_exists(result(tasks.ask("after")))


def test_a_task_goes_on_while_anyone_wants_it(scheduler, tasks):
    tasks.hold("first", Priority.BATCH)
    dropped, shared = (tasks.ask(name, Priority.BATCH) for name in ("dropped", "shared"))
    tasks.ask("shared", Priority.BATCH)
    scheduler.withdraw(dropped)
    scheduler.withdraw(shared)
    tasks.release()
    result(shared)
    assert tasks.begun() == ["first", "shared"]


def test_a_task_asked_for_again_while_it_is_being_stopped_is_run(scheduler, tasks, monkeypatch):
    worker = scheduler.workers[1]
    ticket, stop = tasks.hold("again", Priority.BATCH), worker.stop

    def stop_and_ask():
        stop()
        tasks.ask("again", Priority.BATCH)
        tasks.release()

    monkeypatch.setattr(worker, "stop", stop_and_ask)
    monkeypatch.setattr(scheduler_module, "GRACE_SECONDS", 0)
    scheduler.withdraw(ticket)
    assert result(ticket) == worker.pid
    assert tasks.begun() == ["again", "again"]


def test_the_number_of_batches_is_bounded(scheduler):
    jobs, ending = Jobs(scheduler), threading.Event()
    for number in [*range(jobs_module.MAX_RUNNING_JOBS), 0]:
        jobs.start(str(number), lambda _: ending.wait())
    with pytest.raises(Busy, match="24 batches are already running"):
        jobs.start("one more", lambda _: 1)
    ending.set()
    until(lambda: jobs.state("0").stage == "done")
    jobs.start("one more", lambda _: 1)
    assert until(lambda: jobs.state("one more").result) == 1


@pytest.mark.slow
def test_a_spare_worker_ends_when_idle_and_comes_back(tmp_path, monkeypatch):
    monkeypatch.setattr(scheduler_module.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(scheduler_module, "IDLE_SECONDS", 0.1)
    own = Scheduler(Cache(tmp_path / "cache"))
    try:
        for names in ("ab", "cd"):
            holds = [tmp_path / f"hold-{name}" for name in names]
            for hold in holds:
                hold.touch()
            tickets = [own.submit(HeldTask(tmp_path, name), Priority.BATCH) for name in names]
            until(lambda: own.workers[1].pid and own.workers[2].pid)
            for hold in holds:
                hold.unlink()
            assert [ticket.future.exception(60) for ticket in tickets] == [None, None]
            until(lambda: own.workers[2].pid is None)
            assert own.workers[1].pid
    finally:
        own.close()


@pytest.mark.parametrize(
    ("expected", "elapsed", "stops"),
    [
        (60, 1, False),
        (60, 10, True),
        (60, 57, False),
        (60, 70, False),
        (60, 130, True),
        (0, 3, True),
    ],
    ids=["young", "far to go", "nearly done", "a little late", "runaway", "of unknown cost"],
)
def test_an_unwanted_task_is_stopped_only_if_that_saves_time(tmp_path, expected, elapsed, stops):
    ticket = Ticket(HeldTask(tmp_path, "task"), Priority.NOW, False, expected)
    assert not ticket.should_stop(elapsed)
    ticket.claims = 0
    assert ticket.should_stop(elapsed) == stops


def test_a_job_that_nobody_looks_at_is_withdrawn_but_not_one_whose_button_was_pressed(
    scheduler, tasks, tmp_path
):
    def work(batch):
        return batch.results([HeldTask(tmp_path, "refit")])

    jobs = Jobs(scheduler)
    tasks.hold("first", Priority.BATCH)
    jobs.start("unasked", work, waiter="presenter")
    jobs.start("shared", work, waiter="presenter")
    jobs.start("pressed", work)
    jobs.want_only("viewer", ["shared"])
    jobs.want_only("presenter", [])
    until(lambda: jobs.state("unasked").stage == "not run")
    tasks.release()
    jobs.wait_for(["shared", "pressed"], seconds=120)
    assert [jobs.state(key).stage for key in ("shared", "pressed")] == ["done", "done"]
