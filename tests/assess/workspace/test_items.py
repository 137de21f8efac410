import datetime
import math
import random
import re
import zipfile
from dataclasses import replace

import pytest

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.errors import InputError
from assess.workspace import NotFound, WhatIf, Workspace, store

NAMES = [
    "../../x",
    "C:\\a/b",
    "CON",
    "nul.txt",
    "x" * 5000,
    "=1+1",
    "<b>x</b>",
    "a\x00b",
    "🦀",
    ".",
]
FILES = {"Gmacsall.out": b"output", "gmacs.par": b""}
MORNING = datetime.datetime.fromisoformat("2026-05-12T09:00-08:00")


def test_looking_creates_nothing(empty_home):
    workspace = Workspace()
    assert workspace.folder == empty_home / "workspace"
    assert workspace.what_ifs.list() == workspace.meeting.list() == workspace.problems() == []
    assert not empty_home.exists()


def test_a_what_if_is_saved_revised_and_removed(workspace, what_if):
    saved = workspace.what_ifs.save(what_if)
    assert workspace.what_ifs.save(what_if) == saved
    namesake = workspace.what_ifs.save(replace(what_if, settings={}))
    workspace.what_ifs.rename(saved.id, " another name ")
    workspace.what_ifs.annotate(saved.id, "Why")
    first, second = Workspace(workspace.folder).what_ifs.list()
    assert (first.id, first.what_if) == (
        saved.id,
        replace(what_if, name="another name", note="Why"),
    )
    assert second == namesake
    with pytest.raises(InputError, match="a name"):
        workspace.what_ifs.rename(saved.id, " ")
    for _ in range(2):
        workspace.what_ifs.remove(saved.id)
    assert workspace.what_ifs.list() == [namesake]
    with pytest.raises(NotFound):
        workspace.what_ifs.annotate(saved.id, "Too late")


def test_names_never_become_paths(workspace, on_disk, tmp_path):
    for name in NAMES:
        saved = workspace.what_ifs.save(WhatIf(name, base="a/b"))
        run = workspace.imports.add(name, {name: b"1"})
        assert workspace.what_ifs.get(saved.id).what_if.name == name
        assert workspace.imports.get(run.id).name == name
        assert workspace.imports.files(run.id) == {name: b"1"}
    assert list(tmp_path.iterdir()) == [workspace.folder]
    for path in on_disk():
        assert re.fullmatch(r"[0-9a-f]{8,12}\.(toml|zip)", path.name)
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                assert all(re.fullmatch(r"\w[\w.-]{,70}", name) for name in archive.namelist())


def test_an_id_is_never_a_path(workspace, what_if):
    saved = workspace.what_ifs.save(what_if)
    for id in [f"../what-ifs/{saved.id}", "con", "", "\x00", None, 5]:
        workspace.what_ifs.remove(id)
        with pytest.raises(NotFound):
            workspace.what_ifs.get(id)
    with pytest.raises(NotFound):
        workspace.meeting.list("../what-ifs")
    assert workspace.what_ifs.list() == [saved]


def test_what_could_not_be_read_back_is_not_saved(workspace, on_disk):
    with pytest.raises(InputError, match="exceed 1 MB"):
        workspace.imports.add("x" * 1_000_000, FILES)
    with pytest.raises(InputError, match="blank"):
        workspace.imports.add(" ", FILES)
    with pytest.raises(InputError, match="from 1 to"):
        workspace.imports.add("Empty", {})
    assert on_disk() == {}
    assert workspace.agenda.add("?a", "half an emoji \ud83e") == workspace.agenda.list()[0]


def test_an_import_keeps_its_files_and_metadata(workspace, on_disk):
    imports = workspace.imports
    run = imports.add("First", FILES, group="Peels")
    assert (run.unit, run.live) == (None, False)
    assert imports.add("Again", dict(reversed(FILES.items()))) == run
    other = imports.add("First", {**FILES, "gmacs.par": b"1"})
    imports.rename(run.id, "Base")
    imports.update(run.id, unit="t", live=True)
    assert imports.update(run.id, stock="Snow crab").unit == "t"
    imports.update(run.id, unit=None)
    revised = run.model_copy(update={"name": "Base", "live": True, "stock": "Snow crab"})
    assert imports.list() == [revised, other]
    assert imports.files(run.id) == FILES
    with pytest.raises(InputError, match="colour"):
        imports.update(run.id, colour="red")
    imports.remove(run.id)
    assert {path.stem for path in on_disk()} == {other.id}


def test_listing_reads_only_what_has_changed(workspace, monkeypatch):
    runs = [workspace.imports.add(f"Run {n}", {"a": bytes([n])}) for n in range(3)]
    monkeypatch.setattr(store, "_SETTLED_NS", -(10**12))
    workspace.imports.list()
    workspace.imports.rename(runs[1].id, "Renamed")
    read, read_file = [], store.read_file
    monkeypatch.setattr(store, "read_file", lambda path: read.append(path.name) or read_file(path))
    for _ in range(2):
        assert Workspace(workspace.folder).imports.list()[1].name == "Renamed"
    assert read == [f"{runs[1].id}.toml"]


def test_quick_changes_of_the_same_size_are_seen(workspace):
    pin = workspace.agenda.add("?a")
    for caption in "abcabc":
        workspace.agenda.recaption(pin.id, caption)
        assert workspace.agenda.list()[0].caption == caption


@pytest.mark.parametrize("assessment", assessment_ids())
def test_a_dataset_comes_back_with_its_fingerprint(workspace, assessment):
    original = bundled_dataset(assessment)
    edited = replace(original, tables={name: t.iloc[1:] for name, t in original.tables.items()})
    saved = workspace.datasets.save(edited, "Without the first rows")
    loaded = workspace.datasets.load(saved.id, original)
    assert saved.id == loaded.fingerprint == edited.fingerprint != original.fingerprint
    assert all(loaded[name].dtypes.equals(original[name].dtypes) for name in original.tables)


def test_datasets_are_listed_by_assessment_and_removed(workspace, dataset, on_disk):
    datasets = workspace.datasets
    saved = datasets.save(dataset, "First")
    assert datasets.save(dataset, "Second") == saved
    assert (datasets.list("invented"), datasets.list("other")) == ([saved], [])
    assert datasets.rename(saved.id, "Third").label == "Third"
    with pytest.raises(InputError, match="is of invented, not other"):
        datasets.load(saved.id, replace(dataset, assessment="other"))
    with pytest.raises(InputError, match="other tables or columns"):
        datasets.load(saved.id, replace(dataset, specs={"catch": dataset.specs["survey"]}))
    datasets.remove(saved.id)
    assert on_disk() == {}


def test_the_agenda_behaves_as_a_list(workspace):
    agenda, chance = workspace.agenda, random.Random(1)
    ids = [agenda.add(f"?tab={n}").id for n in range(5)]
    # Sixty moves into one gap use up the digits between two ranks.
    moves = [(2, 1)] * 60 + [(chance.randrange(5), chance.randrange(-1, 7)) for _ in range(30)]
    agenda.move(ids[0], 5)
    ids.append(ids.pop(0))
    for source, target in moves:
        agenda.move(ids[source], target)
        ids.insert(max(target, 0), ids.pop(source))
        assert [pin.id for pin in agenda.list()] == ids
    agenda.remove(ids.pop(2))
    ids.append(agenda.add("?last", "Last").id)
    assert [pin.id for pin in agenda.list()] == ids


def test_a_what_if_is_logged_once_a_day(workspace, what_if):
    meeting = workspace.meeting

    def log(what_if, hours, ofl):
        time = MORNING + datetime.timedelta(hours=hours)
        return meeting.log(what_if, parent_ofl=1000, ofl=ofl, time=time)

    first = log(what_if, 0, math.nan)
    assert first.ofl is None
    meeting.set_note(first.id, "Agreed")
    log(replace(what_if, settings=dict(reversed(what_if.settings.items()))), 1, 0.0)
    log(what_if, 14, None)  # Already tomorrow in UTC.
    log(replace(what_if, data=None), 2, 1100)
    log(what_if, 24, 1200)
    found = [(trial.time.day, trial.note == "Agreed", trial.ofl) for trial in meeting.list()]
    assert found == [(12, True, 0), (12, False, 1100), (13, False, 1200)]
    assert meeting.list()[0].time == MORNING


def test_a_new_meeting_keeps_the_earlier_record(workspace, what_if):
    meeting = workspace.meeting
    earlier = meeting.log(what_if, parent_ofl=1, ofl=2)
    meeting.start_new("September")
    assert meeting.list() == []
    later = meeting.log(what_if, parent_ofl=1, ofl=3)
    assert [meeting.list(each.id) for each in meeting.meetings()] == [[earlier], [later]]
