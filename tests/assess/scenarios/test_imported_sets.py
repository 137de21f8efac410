import pytest

from assess.gmacs import Collection, RunFiles
from assess.scenarios.imported_sets import find_arrivals, sort_runs
from assess.scenarios.library import Library, find_entry, listed_key
from layouts.pages.imports import arrivals_text
from tests.assess.gmacs.invented import MMB, new_output


def folder(name, label="1000_mt", **settings):
    text = new_output(**settings).replace("1000_mt", label)
    return RunFiles(name, {"Gmacsall.out": text.encode()})


def test_peels_profile_runs_and_jitters_are_told_from_scenarios(empty_home):
    folders = [
        folder("base/jitter/1", m_phase=2, size_term=11),
        folder("base", m_phase=2),
        *(folder(f"peel {last}", m_phase=2, last=last, data_last=2006) for last in (2004, 2005)),
        *(folder(f"M {m}", m=m) for m in (0.1, 0.2, 0.3)),
        folder("more catch", m_phase=2, landed=60),
    ]
    library = Library()
    keys, _ = library.add_imports(Collection(folders, []))
    assert arrivals_text(find_arrivals(library, keys)) == (
        "Imported 2 runs, 2 peels, 3 profile runs and 1 jitter of Invented crab. "
        "The files do not settle the unit: please choose it."
    )
    runs = {run.output.name: run for run in sort_runs(library, keys).values()}
    assert runs["base/jitter/1"].group == "Jitters of base"
    peel = runs["peel 2004"]
    assert (peel.group, peel.description) == ("Peels of base", "Data to 2004/05")
    assert runs["base"].group == runs["more catch"].group == "Gmacs runs"
    assert "catch" in runs["more catch"].description


@pytest.mark.parametrize(
    ("stock", "label", "scale", "unit"),
    [
        ("SMBKC", "1000_mt", 30, "t"),  # A false label, as St Matthew's own files have.
        ("SMBKC", "1000_mt", 0.03, None),  # The same stock truly in 1000 t.
        ("SMBKC", "1000_lbs", 60, None),
        ("NSRKC", "1000_lbs", 40, "1000 lb"),
        ("NSRKC", "t", 20, None),
        ("Snow_crab", "t", 2, "1000 t"),
        ("Invented_crab", "t", 30, None),
    ],
)
def test_the_unit_is_taken_only_where_the_evidence_agrees(empty_home, stock, label, scale, unit):
    files = folder("run", label, stock=stock, mmb=[scale * mmb for mmb in MMB])
    library = Library()
    library.add_imports(Collection([files], []))
    assert [item.unit for item in library.workspace.imports.list()] == [unit]


def test_a_run_is_listed_once_under_either_of_its_keys(empty_home):
    library = Library()
    (key,), _ = library.add_imports(Collection([folder("run")], []))
    refit = key.replace("import/", "live/")
    library.workspace.imports.update(key.partition("/")[2], live=True)
    entries = library.entries()
    assert refit not in entries and listed_key(refit, entries) == key
    assert find_entry(refit, entries).is_fitted and not find_entry(key, entries).is_fitted
    assert {key, refit} <= {entry.key for entry in library.with_refits()}
