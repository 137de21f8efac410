"""Analysts' folders as they really are: with sets below them, and inputs that we cannot refit."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

from assess.gmacs import collect_paths
from assess.scenarios.library import Library
from callbacks.cli import COMMANDS
from tests.assess.gmacs.invented import MMB, new_output, old_output


def save(folder, text):
    Path(folder).mkdir(parents=True, exist_ok=True)
    Path(folder, "Gmacsall.out").write_text(text, encoding="utf-8")


def save_peels(folder):
    for years, factor in ((1, 1.1), (2, 1.3)):
        mmb = [factor * value for value in MMB]
        save(f"{folder}/retro_{years}", new_output(last=2006 - years, data_last=2006, mmb=mmb))


def save_restarts(folder):
    for number, size_term in enumerate((12, 10, 10.004, 15, 10), start=1):
        save(f"{folder}/run_{number}", new_output(size_term=size_term))


def test_restarts_are_one_model_from_several_starts(crabreview):
    save_restarts("jitter")
    result = crabreview("jitter jitter --json").json
    assert result["share_at_best"] == 0.6
    assert [row["difference"] for row in result["table"]] == approx([2, 0, 0.004, 5, 0])
    assert "run_4" in crabreview("jitter jitter").out


def test_failed_restarts_and_other_models_are_not_counted(crabreview):
    save_restarts("jitter")
    save("jitter/run_6", new_output(size_term=1, gradient=5))
    save("jitter/other_m", new_output(m=0.3, size_term=1))
    result = crabreview("jitter jitter --json").json
    assert (result["share_at_best"], len(result["table"])) == (0.6, 6)
    assert "other_m" in result["warnings"][-1]


@pytest.mark.parametrize("source", ["base", "base.zip"])
def test_a_folder_is_its_own_run_with_its_sets_below(crabreview, source):
    save("base", new_output(size_term=11))
    save_peels("base/retrospectives")
    save_restarts("base/jitter")
    shutil.make_archive("base", "zip", "base")
    assert crabreview(f"open {source} --json").json["scenario"] == "base"
    retro = crabreview(f"retro {source} --peels 2 --json").json
    assert (retro["mohn_rho_mmb"], retro["peels"]) == (approx(0.2), 2)
    assert crabreview(f"retro {source} --peels 1 --json").json["mohn_rho_mmb"] == approx(0.1)
    assert "only 2 of the first 5" in crabreview(f"retro {source} --peels 5").out
    jitter = crabreview(f"jitter {source} --json").json
    assert (len(jitter["table"]), jitter["share_at_best"]) == (5, 0.6)
    assert "not the optimum" in jitter["summary"]


def test_imports_keep_their_stock_and_find_their_sets(crabreview, empty_home):
    save("SMBKC/old/model_1", old_output())
    save("base", new_output(size_term=11))
    save_peels("base")
    save("base/again", new_output())
    library = Library()
    (old, base, *_), _ = library.add_imports(collect_paths(["SMBKC", "base"]))
    assert library.stored_run(old).stock == "St Matthew blue king crab"
    assert library.peels_of(base).mohn_rho() == approx(0.2)
    assert library.restarts_of(base).improvement == approx(1)
    assert (library.peels_of(old), library.restarts_of(old)) == (None, None)


def test_what_needs_no_refit_uses_the_output(crabreview):
    save("run", new_output())
    for name in ("crab.dat", "crab.ctl", "crab.prj"):
        Path("run", name).write_text("1 2 3\n")
    for command in ("residuals", "parameters", "harvest", "scorecard", "compare run"):
        assert crabreview(f"{command} run --unit t --json").json["unit"] == "t"
    assert "not a refit" in crabreview("harvest run --json").json["notes"][-1]
    for line in ("influence run", "residuals run --set natural_mortality=0.3"):
        assert "crab.dat" in crabreview(line, code=2).err


def test_every_command_with_a_source_checks_the_unit(crabreview):
    without_a_scenario = {"serve", "list", "open", "export-data", "economics", "risk-table"}
    from_files = {"report", "what-ifs"}
    more_arguments = {
        "export-gmacs": "{} out",
        "combine": "{} smbkc-2012/A1",
        "history": "smbkc --scenario {}",
        "molting": "{} --temperature nome.csv",
    }
    Path("nome.csv").write_text("year,value\n2000,1\n2001,2\n", encoding="utf-8")
    for command in sorted(COMMANDS.keys() - without_a_scenario - from_files):
        arguments = more_arguments.get(command, "{}").format("smbkc-2012/base")
        line = f"{command} {arguments} --unit stone"
        assert "Unknown unit" in crabreview(line, code=2).err


def test_tier_5_of_a_refit_says_that_its_catch_is_converted(crabreview, samples):
    folder = samples / "gmacs/smbkc-2024-rerun"
    for source in (folder, folder / "Gmacsall.out"):
        tier5 = crabreview("harvest --tier5-years 1983 1983 --json", source).json["tier5"]
        assert "converted from numbers" in tier5["note"]


def test_wildcards_are_expanded_where_the_shell_left_them(crabreview, monkeypatch):
    save("runs [2025]/a", new_output())
    save("runs [2025]/b", new_output(m=0.3))
    compared = crabreview("compare --json", "runs [2025]/*").json
    assert (compared["scenario"], compared["to"]) == ("a", "b")
    assert "No file or folder matches" in crabreview("open absent/*", code=2).err
    served = []
    monkeypatch.setattr("callbacks.web.serving.serve", lambda paths, *_, **__: served.extend(paths))
    crabreview("", "runs*/?")
    assert [path.name for path in served] == ["a", "b"]
