import errno
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from assess.workspace import StorageError, UnreadableFile, Workspace, lock
from tests.support.disks import deny_new_files

ROOT = Path(__file__).parents[3]
FILES = {"Gmacsall.out": b"output"}


@pytest.fixture
def changes(workspace, what_if, dataset):
    """Fills the workspace, and gives for each folder the ways of changing its first item."""
    w = workspace
    saved, run = w.what_ifs.save(what_if).id, w.imports.add("Run", FILES).id
    data, pin = w.datasets.save(dataset).id, w.agenda.add("?a").id
    trial = w.meeting.log(what_if, parent_ofl=1, ofl=2).id
    w.agenda.add("?b")
    return {
        f"what-ifs/{saved}": [
            lambda: w.what_ifs.rename(saved, "New"),
            lambda: w.what_ifs.remove(saved),
        ],
        f"imports/{run}": [
            lambda: w.imports.update(run, live=True),
            lambda: w.imports.remove(run),
        ],
        f"datasets/{data}": [
            lambda: w.datasets.rename(data, "New"),
            lambda: w.datasets.remove(data),
        ],
        f"agenda/{pin}": [lambda: w.agenda.move(pin, 1), lambda: w.agenda.remove(pin)],
        f"meetings/0001/{trial}": [lambda: w.meeting.set_note(trial, "New")],
    }


def count(w):
    return sum(
        len(part.list()) for part in (w.what_ifs, w.imports, w.datasets, w.agenda, w.meeting)
    )


def start(script, *arguments):
    head = "import os, sys\nfrom assess.workspace import *\nw = Workspace(sys.argv[1])\n"
    command = [sys.executable, "-c", head + script, *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: b"", "is empty"),
        (lambda content: bytes(len(content)), "damaged"),
        (lambda content: content[: content.index(b'= "') + 3], "damaged"),
        (lambda content: b"extra = 1\n" + content, "'extra'"),
        (lambda content: content.replace(b"format = 1", b"format = 2"), "newer Crab Review"),
    ],
)
def test_an_unreadable_file_is_reported_and_left_alone(workspace, changes, on_disk, damage, cause):
    for item, ways in changes.items():
        path = workspace.folder / f"{item}.toml"
        whole = path.read_bytes()
        path.write_bytes(damage(whole))
        before = on_disk()
        (problem,) = workspace.problems()
        assert str(path) in problem and cause in problem and "left as it is" in problem
        assert count(workspace) == 5
        for change in ways:
            with pytest.raises(UnreadableFile, match=cause):
                change()
        assert on_disk() == before
        path.write_bytes(whole)
    assert (count(workspace), workspace.problems()) == (6, [])


def test_a_file_cut_short_anywhere_is_reported(workspace, changes, on_disk):
    for path, whole in on_disk().items():
        if path.suffix == ".toml":
            for length in range(len(whole.rstrip())):
                path.write_bytes(whole[:length])
                (problem,) = workspace.problems()
                assert str(path) in problem
            path.write_bytes(whole)
    assert workspace.problems() == []


def test_a_line_added_by_hand_after_the_last_is_read(workspace, what_if):
    saved = workspace.what_ifs.save(what_if)
    path = workspace.what_ifs.folder / f"{saved.id}.toml"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n") + b"gamma = 0.5")
    assert workspace.what_ifs.get(saved.id).what_if.settings == what_if.settings | {"gamma": 0.5}


def test_saving_goes_on_beside_files_of_a_newer_format(workspace, changes, on_disk, what_if):
    for path in workspace.folder.rglob("*.toml"):
        path.write_bytes(b"format = 2")
    before = on_disk()
    workspace.what_ifs.save(what_if)
    workspace.agenda.add("?a")
    workspace.meeting.log(what_if, parent_ofl=1, ofl=2)
    assert count(workspace) == 3
    assert workspace.meeting.start_new().id == "0002"
    with pytest.raises(UnreadableFile, match="newer"):
        workspace.imports.add("The same files", FILES)
    assert before.items() <= on_disk().items()


def test_random_damage_never_hides_other_items(workspace, changes, on_disk, dataset):
    chance, files = random.Random(1), sorted(on_disk().items(), key=lambda file: len(file[1]))
    (run,) = workspace.imports.list()
    for _ in range(200):
        path, whole = chance.choice(files)
        at = chance.randrange(len(whole))
        path.write_bytes(whole[:at] + chance.randbytes(1) + whole[at + chance.choice([1, 999]) :])
        assert count(workspace) + len(workspace.problems()) >= 6
        try:
            if path.suffix == ".zip":
                assert workspace.imports.files(run.id) == FILES
            if path.suffix == ".json":
                assert workspace.datasets.load(dataset.fingerprint, dataset) == dataset
        except UnreadableFile as error:
            assert f"{path} is damaged" in str(error)
        path.write_bytes(whole)


def test_damaged_files_of_a_run_are_kept_and_lost_ones_restored(workspace):
    run = workspace.imports.add("Run", FILES)
    archive = workspace.folder / "imports" / f"{run.id}.zip"
    archive.unlink()
    with pytest.raises(UnreadableFile, match="load the same files again"):
        workspace.imports.files(run.id)
    assert workspace.imports.add("Again", FILES) == run
    assert workspace.imports.files(run.id) == FILES
    archive.write_bytes(b"damaged")
    with pytest.raises(UnreadableFile, match="damaged"):
        workspace.imports.add("Again", FILES)
    workspace.imports.remove(run.id)
    assert archive.read_bytes() == b"damaged"


def test_a_copy_made_by_hand_is_reported(workspace, changes):
    (workspace.folder / "what-ifs" / "my idea.toml").write_text('base = "a/b"')
    (workspace.folder / "what-ifs" / "._litter.toml").write_bytes(b"\x00")
    (problem,) = workspace.problems()
    assert "my idea.toml is not listed" in problem


@pytest.mark.parametrize(
    ("code", "refused", "cause"),
    [
        (errno.ENOSPC, (os, "fsync"), "disk is full"),
        (errno.ENOSPC, (Path, "replace"), "disk is full"),
        (errno.EROFS, (Path, "mkdir"), "read-only"),
    ],
)
def test_a_disk_that_refuses_loses_nothing(
    workspace, changes, on_disk, what_if, monkeypatch, code, refused, cause
):
    def refuse(*arguments, **options):
        raise OSError(code, os.strerror(code))

    before = on_disk()
    additions = [
        lambda: workspace.what_ifs.save(replace(what_if, name="Other")),
        lambda: workspace.imports.add("Other", {"a": b"1"}),
        lambda: workspace.meeting.log(what_if, parent_ofl=1, ofl=3),
        workspace.meeting.start_new,
    ]
    with monkeypatch.context() as patch:
        patch.setattr(*refused, refuse)
        for change in [*additions, *(ways[0] for ways in changes.values())]:
            with pytest.raises(StorageError, match=f"{cause}.*Nothing saved earlier is lost"):
                change()
        assert workspace.meeting.log(what_if, parent_ofl=1, ofl=2).ofl == 2
        assert (count(workspace), on_disk()) == (6, before)
    additions[0]()
    assert count(workspace) == 7


def test_a_folder_that_denies_writing_is_not_taken_for_a_held_lock(workspace, monkeypatch):
    def as_on_windows(file_lock, timeout, **options):
        assert timeout == 0, "It waits for a lock that nobody holds."
        raise lock.Timeout(file_lock.lock_file)

    workspace.folder.mkdir()
    deny_new_files(workspace.folder, monkeypatch)
    monkeypatch.setattr(lock.FileLock, "acquire", as_on_windows)
    with pytest.raises(StorageError, match="permission is denied"):
        workspace.agenda.add("?a")


def test_a_process_killed_in_mid_save_leaves_the_old_state(workspace, what_if, monkeypatch):
    saved = workspace.what_ifs.save(what_if)
    script = """
def stall(descriptor):
    os.ftruncate(descriptor, 20)
    print("saving", flush=True)
    sys.stdin.read()
os.fsync = stall
w.what_ifs.rename(sys.argv[2], "Never")
"""
    with start(script, workspace.folder, saved.id) as process:
        try:
            assert process.stdout.readline().strip() == b"saving"
            assert workspace.what_ifs.list() == [saved]
            with monkeypatch.context() as patch:
                patch.setattr(lock, "PATIENCE_SECONDS", 0.02)
                with pytest.raises(StorageError, match="another Crab Review"):
                    workspace.what_ifs.rename(saved.id, "Too soon")
        finally:
            process.kill()
    assert (workspace.what_ifs.list(), workspace.problems()) == ([saved], [])
    assert len(list(workspace.what_ifs.folder.iterdir())) == 2
    assert workspace.what_ifs.annotate(saved.id, "Later").what_if.name == what_if.name
    assert len(list(workspace.what_ifs.folder.iterdir())) == 1


def test_two_servers_lose_no_update(workspace):
    run = workspace.imports.add("Run", FILES)
    script = """
run, field = sys.argv[2:]
print("ready", flush=True)
sys.stdin.readline()
for n in range(25):
    w.imports.update(run, **{field: str(n)})
    w.agenda.add(f"?{field}={n}")
    w.meeting.log(WhatIf(base="a/b", settings={"n": n}), parent_ofl=1, ofl=2)
    assert getattr(w.imports.get(run), field) == str(n)
"""
    with (
        start(script, workspace.folder, run.id, "stock") as one,
        start(script, workspace.folder, run.id, "group") as other,
    ):
        for process in (one, other):
            process.stdout.readline()
        for process in (one, other):
            process.stdin.close()
        assert [one.wait(60), other.wait(60)] == [0, 0]
    assert workspace.imports.get(run.id).stock == workspace.imports.get(run.id).group == "24"
    assert [pin.rank for pin in workspace.agenda.list()] == list(range(1, 51))
    assert (len(workspace.meeting.list()), len(workspace.meeting.meetings())) == (25, 1)


def test_threads_lose_no_update(workspace):
    def pin(number):
        Workspace(workspace.folder).agenda.add(f"?{number}")
        return workspace.problems()

    with ThreadPoolExecutor(4) as pool:
        assert not any(pool.map(pin, range(20)))
    assert [pin.rank for pin in workspace.agenda.list()] == list(range(1, 21))
