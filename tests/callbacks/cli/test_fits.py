import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import assess
from assess.workspace import WhatIf, Workspace

ROOT = Path(__file__).parents[3]
KEYS = {
    "converged",
    "objective",
    "max_gradient",
    "seconds",
    "unit",
    "mmb",
    "b_msy",
    "projected_mmb",
    "f_ofl",
    "tier",
    "ofl",
    "ofl_retained",
    "abc",
    "index_observations",
    "composition_rows",
}
FAILING = "--set fix.log_recruitment_deviation[2012]=1000"


def test_fit_prints_the_public_keys_in_tonnes(crabreview):
    outcome = crabreview("fit smbkc-2012/base --json")
    result = outcome.json
    assert all(result[key] is not None for key in KEYS) and outcome.err == ""
    assert (result["converged"], result["unit"], result["tier"]) == (True, "t", "4a")
    assert [result["b_msy"], result["ofl"]] == approx([3597, 1016], rel=0.01)
    assert list(result["mmb"]) == [str(year) for year in range(1978, 2013)]
    assert (result["index_observations"], result["composition_rows"]) == (35 + 6, 35 + 6 + 12)


def test_the_text_of_a_fit_has_its_numbers_and_its_warnings(crabreview):
    text = crabreview("fit smbkc-2012/base").out
    assert "3,598" in text and "1,017" in text and "not adopted" in text and "Warnings" not in text
    assert "weakly determined" in crabreview("fit smbkc-2012/base --set weight.trawl_index=0").out


def test_a_what_if_is_the_same_by_option_by_file_and_from_python(crabreview):
    Path("by hand.toml").write_text(
        'base = "smbkc-2012/B1"\n[settings]\nnatural_mortality = 0.25\nb_msy_years = [1980, 2010]\n'
    )
    sets = "--set natural_mortality=0.25 --set b_msy_years=1980-2010"
    ofl = crabreview(f"fit smbkc-2012/B1 {sets} --save saved.toml --json").json["ofl"]
    run = assess.fit("smbkc-2012/B1", natural_mortality=0.25, b_msy_years=(1980, 2010))
    assert ofl == run.reference_points.ofl != assess.fit("smbkc-2012/B1").reference_points.ofl
    assert crabreview("fit 'by hand.toml' --json").json["ofl"] == ofl
    assert crabreview("fit saved.toml --json").json["ofl"] == ofl
    assert crabreview("fit saved.toml --set gamma=0.5 --json").json["f_ofl"] == 0.125
    assert "already there" in crabreview("fit smbkc-2012/B1 --save saved.toml", code=2).err


def test_exported_data_can_be_edited_and_fitted(crabreview):
    base = crabreview("fit smbkc-2012/base --json").json
    crabreview("export-data smbkc-2012 book.xlsx")
    assert crabreview("fit smbkc-2012/base --data book.xlsx --json").json["ofl"] == base["ofl"]
    assert "trawl_survey.csv" in crabreview("export-data smbkc-2012 mine").out
    survey = Path("mine/trawl_survey.csv")
    survey.write_bytes(survey.read_bytes().replace(b"4.483", b"8.966"))
    assert crabreview("fit smbkc-2012/base --data mine --json").json["ofl"] > 1.05 * base["ofl"]
    assert "8.966" in crabreview("fit smbkc-2012/base --data mine").out
    assert "your edits" in crabreview("export-data smbkc-2012 mine", code=2).err


def test_no_cache_writes_nothing_and_gives_the_same_numbers(crabreview, empty_home):
    fresh = crabreview("retro smbkc-2012/base --peels 1 --no-cache --json").json
    assert not empty_home.exists()
    assert crabreview("retro smbkc-2012/base --peels 1 --json").json == fresh
    assert (empty_home / "cache").is_dir()


@pytest.mark.parametrize("command", ["fit", "retro", "harvest", "jitter", "rebuild", "compare"])
def test_a_fit_that_does_not_converge_exits_with_1_and_shows_no_result(crabreview, command):
    text = crabreview(f"{command} smbkc-2012/base {FAILING}", code=1)
    assert text.out == "" and "did not converge" in text.err
    result = crabreview(f"{command} smbkc-2012/base {FAILING} --json", code=1).json
    assert result.keys() >= KEYS
    assert (result["converged"], result["ofl"], result["mmb"]) == (False, None, None)


def test_list_names_the_bundled_scenarios_and_the_saved_what_ifs(crabreview, empty_home):
    saved = Workspace().what_ifs.save(WhatIf("[red]High M", "", "smbkc-2012/base", {"gamma": 2}))
    ids = [row["id"] for row in crabreview("list --json").json["scenarios"]]
    assert ids == [*assess.scenario_ids(), f"saved/{saved.id}"]
    text = crabreview("list").out
    assert all(name in text for name in ids) and "[red]High M" in text
    assert "east/published" not in text and "east/published" in crabreview("list --all").out
    assert crabreview(f"fit saved/{saved.id} --json").json["f_ofl"] == 0.36


def test_settings_lists_values_ranges_and_what_a_blank_means(crabreview):
    rows = {row["key"]: row for row in crabreview("settings smbkc-2012/A1 --json").json["settings"]}
    assert (rows["weight.pot_index"]["value"], rows["last_year"]["when_blank"]) == (0.5, "2012")
    text = crabreview("settings smbkc-2012/base").out
    assert "at least 1993" in text and "log_recruitment_deviation[1979] to [2012]" in text
    assert "none (11.6)" in crabreview("settings smbkc-2000/M99x3 --of rebuild").out


def test_open_keeps_the_files_own_numbers(crabreview, samples):
    folder = samples / "gmacs" / "smbkc-2024-rerun"
    opened = crabreview("open --json", folder / "Gmacsall.out").json
    assert opened.keys() >= KEYS and opened["unit"] is None
    assert crabreview("open --unit t --json", folder).json["unit"] == "t"
    assert "as in the file" in crabreview("open", folder).out
    refitted = crabreview("fit --json", folder).json
    assert refitted["ofl"] == approx(opened["ofl"], rel=5e-4) and refitted["ofl"] != opened["ofl"]
    changed = crabreview("fit --set natural_mortality=0.25 --json", folder).json
    assert changed["natural_mortality"] == 0.25 and changed["objective"] != refitted["objective"]


@pytest.mark.parametrize("command", ["list", "fit smbkc-2012/base"])
def test_the_quick_commands_load_neither_dash_nor_plotly(command):
    arguments = [sys.executable, "-X", "importtime", ROOT / "app.py", *command.split()]
    done = subprocess.run(arguments, capture_output=True, text=True, errors="replace", check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "smbkc-2012/base" in done.stdout and "assess.api" in loaded
    assert not loaded & {"dash", "plotly", "flask"}


def test_a_gmacs_runs_sheet_has_the_corrected_ofl_beside_gmacss(crabreview):
    values = crabreview("fit simulated-gmacs/base --json").json
    lines = [
        " ".join(line.split()) for line in crabreview("fit simulated-gmacs/base").out.split("\n")
    ]
    for start in (
        f"As Gmacs computes it {values['ofl']:,.0f}",
        f"Corrected {values['corrected']['ofl']:,.0f}",
        f"Repaired alone: Catch equation {values['corrections'][0]['ofl']:,.0f}",
    ):
        assert any(line.startswith(start) for line in lines)


def test_an_exported_what_if_evaluates_as_it_was_fitted(crabreview):
    what_if = "simulated-gmacs/base --set weight.trawl_survey_sizes=0.5 --json"
    assert "gmacs.pin" in crabreview(f"export-gmacs {what_if} out").json["files"]
    fitted, again = crabreview(f"fit {what_if}").json, crabreview("fit out --evaluate --json").json
    assert again["objective"] == pytest.approx(fitted["objective"], abs=1e-6)
    assert again["ofl"] == pytest.approx(fitted["ofl"])
