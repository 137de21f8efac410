import pytest

from assess.data import files as limits
from assess.data.files import pack
from assess.gmacs import RunFiles, collect, collect_paths, collect_uploads, read_run
from tests.assess.gmacs.invented import data_file, new_output, par

OUTPUT = new_output().encode()
INPUTS = {
    "gmacs.dat": b"# data\n..\\in\\Crab.dat\ncrab.ctl crab.prj\n",
    "crab.dat": data_file(4).encode(),
    "crab.ctl": b"1",
    "crab.prj": b"2",
}
FOLDER = {"Gmacsall.out": OUTPUT, "gmacs.par": par().encode(), **INPUTS}
CLUTTER = {"gmacs.rep": b"x", "old.dat": b"x", "fmin.out": b"x", "._Gmacsall.out": b"x"}
TREE = {
    **{f"models/base/{name}": content for name, content in (FOLDER | CLUTTER).items()},
    "models/base/retro/1/Gmacsall.OUT": OUTPUT,
    "models/versions/Gmacsall_v2.out": OUTPUT,
    "models/versions/renamed.out": OUTPUT,
    **{f"models/unrun/{name}": content for name, content in INPUTS.items()},
    "__MACOSX/models/base/Gmacsall.out": b"x",
}


@pytest.fixture
def tree(tmp_path):
    for name, content in TREE.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    (tmp_path / "all.ZIP").write_bytes(pack(TREE))
    return tmp_path


def names(collection):
    return [run.name for run in collection.runs]


def test_a_tree_and_its_zip_give_the_same_runs(tree):
    uploaded = collect_uploads([("all.zip", pack(TREE))])
    for found in (collect_paths([tree]), collect_paths([tree / "all.ZIP"]), uploaded):
        runs = {run.name: run for run in found.runs}
        assert found.problems == []
        assert set(runs) == {
            "base",
            "base/retro/1",
            "versions/Gmacsall_v2",
            "versions/renamed",
            "unrun",
        }
        assert runs["base"].files == FOLDER
        assert (runs["unrun"].output, runs["unrun"].input(".dat")) == (None, "crab.dat")
        assert read_run(runs["versions/renamed"]).last_year == 2006


def test_a_file_brings_its_companions_and_comes_once(tree, monkeypatch):
    monkeypatch.chdir(tree / "models/base")
    assert collect_paths([*FOLDER, "../base/Gmacsall.out"]).runs == [RunFiles("base", FOLDER)]


def test_clashing_names_grow_until_they_differ(tmp_path):
    for stock in ("east", "west"):
        (tmp_path / stock / "base").mkdir(parents=True)
        (tmp_path / stock / "base/Gmacsall.out").write_bytes(OUTPUT)
    assert names(collect_paths(sorted(tmp_path.iterdir()))) == ["east/base", "west/base"]


def test_loose_files_pair_up_in_order():
    uploads = [("Gmacsall.out", b"1"), ("Gmacsall.out", b"2"), ("gmacs.par", b"3"), ("x.png", b"")]
    assert collect_uploads(uploads).runs == [
        RunFiles("Gmacs run", {"Gmacsall.out": b"1", "gmacs.par": b"3"}),
        RunFiles("Gmacs run (2)", {"Gmacsall.out": b"2"}),
    ]
    (renamed,) = collect_uploads([("model 24.txt", OUTPUT)]).runs
    assert read_run(renamed).name == "model 24"


def test_bad_paths_do_not_stop_the_good(tree):
    (tree / "empty").mkdir()
    (tree / "cut.zip").write_bytes(pack(TREE)[:500])
    found = collect_paths(tree / name for name in ("absent", "empty", "cut.zip", "models/unrun"))
    assert names(found) == ["unrun"]
    causes = ("absent cannot be read", "empty holds no Gmacs run", "cut.zip is cut short")
    assert all(cause in problem for cause, problem in zip(causes, found.problems, strict=True))


def test_zip_members_are_only_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    members = {"../up/Gmacsall.out": OUTPUT, "\\a\nb\\Gmacsall.out": OUTPUT, "more.zip": b""}
    found = collect_uploads([("runs.zip", pack(members))])
    assert names(found) == ["up", "a?b"]
    assert found.problems == ["runs.zip holds another zip, more.zip, which is not opened."]
    assert list(tmp_path.iterdir()) == []


def test_too_many_runs_are_refused():
    def zipped(count):
        return pack({f"{n}/Gmacsall.out": b"x" for n in range(count)})

    found = collect_uploads([("a.zip", zipped(501)), ("b.zip", zipped(500)), ("c.zip", zipped(1))])
    assert len(found.runs) == 500
    assert found.problems == [f"{n}.zip passes the limit of 500 runs at a time." for n in "ac"]


def test_a_zip_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(collect, "MAX_TOTAL_BYTES", limits.MEGABYTE)
    found = collect_uploads([("big.zip", pack({"a/Gmacsall.out": bytes(limits.MEGABYTE + 1)}))])
    assert (found.runs, found.problems) == ([], ["big.zip unpacks to more than the limit of 1 MB."])


def test_a_file_over_the_limit_costs_only_its_own_run(tree):
    with (tree / "models/base/Gmacsall.out").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    found = collect_paths([tree / "models"])
    assert len(found.runs) == 4
    assert found.problems == ["base/Gmacsall.out is larger than the limit of 50 MB."]


def test_parameter_files_of_any_name_come_with_an_upload():
    starts = {"gmacs.par": b"1", "last-year.PAR": b"2", "gmacs.pin": b"3"}
    for files in (FOLDER | starts, INPUTS | starts):
        (run,) = collect_uploads([(f"run/{name}", text) for name, text in files.items()]).runs
        assert run.files == files
        assert run.output == ("Gmacsall.out" if "Gmacsall.out" in files else None)
