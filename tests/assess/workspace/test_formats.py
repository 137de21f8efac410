"""The samples are as each format was first written. Never change them: add a folder."""

import datetime
import json
import shutil
from pathlib import Path

from assess.scenarios.library import Library

SAMPLES = Path(__file__).parent / "fixtures"


def test_format_1_opens_whole(workspace, on_disk, dataset, what_if):
    shutil.copytree(SAMPLES / "format_1", workspace.folder)
    before = on_disk()
    assert workspace.problems() == []

    assert [saved.what_if for saved in workspace.what_ifs.list()] == [what_if]

    (run,) = workspace.imports.list()
    assert (run.name, run.stock, run.group) == ("Model 24.1", "Invented crab", "May")
    assert (run.unit, run.live) == ("t", True)
    files = {"Gmacsall.out": b"invented output\r\n", "run one/a.dat": b"1 2 3\n"}
    assert workspace.imports.files(run.id) == files

    (saved,) = workspace.datasets.list()
    assert (saved.id, saved.assessment, saved.label) == (what_if.data, "invented", "With 2012")
    assert workspace.datasets.load(saved.id, dataset)["survey"].equals(dataset["survey"])

    pins = [(pin.caption, pin.view) for pin in workspace.agenda.list()]
    assert pins == [("Compare", "?tab=compare&unit=t"), ("Status", "?tab=status")]

    may, september = workspace.meeting.meetings()
    assert (may.title, september.title) == ("May", "September")
    (trial,) = workspace.meeting.list(may.id)
    assert trial.time == datetime.datetime(2026, 5, 12, 17, 30, tzinfo=datetime.UTC)
    assert {key: getattr(trial, key) for key in vars(what_if)} == vars(what_if)
    assert (trial.parent_ofl, trial.parent_mmb, trial.parent_status) == (1000, 4800, 1.2)
    assert (trial.ofl, trial.mmb, trial.status) == (1250.5, 5000, 1.25)
    (failed,) = workspace.meeting.list()
    assert (failed.settings, failed.parent_ofl, failed.ofl) == ({"last_year": 1980}, 900, None)

    assert on_disk() == before


def test_every_kind_of_item_reads_as_the_version_that_saved_it_read_it(workspace, on_disk):
    sample = SAMPLES / "format_1_every_kind"
    shutil.copytree(sample / "workspace", workspace.folder)
    before, then = on_disk(), json.loads((sample / "as_read.json").read_text("utf-8"))
    assert workspace.problems() == []

    def assert_same(items, saved):
        assert len(items) == len(saved)
        for item, fields in zip(items, saved, strict=True):
            assert item.model_dump(mode="json", include=set(fields)) == fields

    for kind in ("what_ifs", "imports", "datasets", "agenda"):
        assert_same(getattr(workspace, kind).list(), then[kind])
    assert_same(workspace.meeting.meetings(), then["meetings"])
    for meeting, trials in then["trials"].items():
        assert_same(workspace.meeting.list(meeting), trials)

    library = Library(workspace)
    of_gmacs, with_own_data = (library.scenario(f"saved/{s['id']}") for s in then["what_ifs"])
    assert of_gmacs.changes == {"gamma": 0.5}
    assert with_own_data.dataset.fingerprint == then["datasets"][0]["id"]
    assert with_own_data.settings.natural_mortality == 0.25
    confirmed, unconfirmed = (library.stored_run(f"import/{i['id']}") for i in then["imports"][:2])
    assert (confirmed.reference_points.ofl, confirmed.conventions.tonnes_per_unit) == (12, 1000)
    assert (unconfirmed.last_year, unconfirmed.conventions.tonnes_per_unit) == (2005, None)
    assert on_disk() == before
