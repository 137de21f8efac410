import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assess
from assess.diagnostics.summaries import plain

ROOT = Path(__file__).parents[2]


def test_the_manuals_examples_run_as_a_script_without_a_main_guard(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    ending = 'print(assess.fit("smbkc-2012/base", natural_mortality=0.25).reference_points.ofl)'
    (tmp_path / "example.py").write_text("\n".join([*examples, ending]), encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "") and "mohn_rho" in examples[0]
    here = assess.fit("smbkc-2012/base", natural_mortality=0.25)
    assert float(done.stdout.split()[-1]) == pytest.approx(here.reference_points.ofl)


def test_a_scenario_can_be_changed_again_and_keeps_its_origin():
    first = assess.make_scenario("smbkc-2012/A1", natural_mortality=0.25)
    run = assess.fit(first, {"weight.pot_index": 1}, gamma=0.5)
    assert run.scenario.changes == {"natural_mortality": 0.25, "gamma": 0.5, "weight.pot_index": 1}
    assert assess.published_comparison(run).empty


def test_load_fits_a_scenario_and_takes_a_published_run_as_it_stands():
    assert assess.load("smbkc-2012/base", {"gamma": 0.5}).reference_points.f_ofl == 0.09
    assert assess.load("aigkc-2009-east/published").kind == "published"
    with pytest.raises(assess.Unavailable, match="no model"):
        assess.load("aigkc-2009-east/published", {"gamma": 0.5})


def test_load_fits_a_gmacs_folder_only_if_it_holds_the_inputs(samples):
    whole, output = samples / "gmacs" / "smbkc-2024-rerun", samples / "gmacs" / "smbkc-2022"
    kinds = [assess.load(path).kind for path in (whole, whole / "Gmacsall.out", output)]
    assert kinds == ["fit", "imported", "imported"]


def test_a_saved_what_if_keeps_every_kind_of_change(tmp_path):
    changes = {
        "weight.pot_index": 1,
        "spike_years": [],
        "omit": ["trawl_index:1999"],
        "fix.log_recruitment_deviation[1985]": 1.1,
        "yearly_mortality": True,
    }
    scenario = assess.make_scenario("smbkc-2012/A1", changes)
    assert assess.make_scenario(assess.save_what_if(scenario, tmp_path / "a.toml")) == scenario
    with pytest.raises(assess.Unavailable):
        assess.save_what_if(assess.load("aigkc-2009-east/published"), tmp_path / "b.toml")


def test_plain_data_hold_no_number_that_json_lacks():
    table = pd.DataFrame({"a": [1.5, np.nan], "b": [np.inf, 2]})
    assert plain({1: table, "n": (np.int64(3), np.float32("nan"), np.True_)}) == {
        "1": [{"a": 1.5, "b": None}, {"a": None, "b": 2}],
        "n": [3, None, True],
    }
