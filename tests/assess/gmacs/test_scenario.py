from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.gmacs import RunFiles, read_run
from assess.gmacs.live import agreement, live_scenario
from tests.assess.models.st_matthew import objective_of, warnings
from tests.support.three_stage_run import run_files

LACKING = {
    "instantaneous fishing in season 2 (crab.dat, line 10)": ("1 1 1 1 # continuous", "1 0 1 1"),
    "a terminal molt without two maturity states": ("0 # terminal", "1"),
    "a stock-recruit curve (crab.ctl, line 9)": ("0 # stock-recruit", "1"),
    "a beta prior on mean log recruitment": ("18 1 0 0 1 # mean", "18 1 3 2 2 #"),
    "yearly deviations of M": ("0 0 0.5 0 # M options", "1 1 0.5 0"),
    "a value relative to the base": ("2 0 # late stage 1", "2 1"),
    "analytic catchability of index 2": ("0 1 1 0 0 0 0 0 0 0.5 # pot", "1 1 1 0 0 0 0 0 0 1 #"),
    "composition 1 with likelihood type 5": ("2 2 2 # likelihoods", "5 2 2"),
    "tail compression": ("0 0 0 # tails", "0 0.1 0"),
}
SLIPS = {
    "weights for each year from 2001 to 2015": ("# end of weights", "0.001 0.001 0.002"),
    "the years of B_MSY, 2001-2020": ("2014 # B_MSY", "2020"),
    "crab.ctl, line": ("# penalties", "0"),
    "not for these data (sexes: 1": ("2 # initial", "0"),
}
MODELED = {
    "growth before the last season": ("4 4 4 1 #", "4 2 4 1 #"),
    "an index of retained crab": ("1 1 # index types", "1 2"),
    "recruitment deviations for some years": ("2014 # deviations", "2012"),
    "fixed recruitment deviations": ("2 -1 0.5 # phases", "-2 -1 0.5"),
    "a ramp in the bias correction": ("1990 1995", "1990 2005"),
    "recruits in two classes": ("1 0 # recruit classes", "2 0"),
    "blocks of M as multipliers": ("2 0 0 0 0 0 0.5 0 # M", "2 1 0 0 0 0 0.5 0 #"),
    "a fixed F": ("0.3 0 1 20 1", "0.3 0 1 20 -1"),
    "a penalty on mean F": ("5000 0", "5000 1"),
    "Tier 3": ("4 0.1 0.25 1 0.9", "3 0.1 0.25 1 0.9"),
    "two directed fleets": ("0 1 1 1 # held", "0 0 1 1"),
    "a limit on phases": ("9 -1 1 0 0", "1 -1 1 0 0"),
}


def refusal(files):
    with pytest.raises(Unavailable) as error:
        live_scenario(files, "live/invented")
    return str(error.value)


@pytest.mark.parametrize("cause", LACKING | SLIPS)
def test_a_refusal_names_its_cause(cause):
    assert cause in refusal(run_files((LACKING | SLIPS)[cause]))


def test_all_that_we_lack_is_named_at_once():
    message = refusal(run_files(*LACKING.values()))
    assert all(option in message for option in LACKING)


def test_rows_that_an_option_adds_are_not_misread_as_other_options():
    logistic = "125 80 160 0 0 1 -1 0 0 0 0 0 0 0.5\n0.08 0.01 1 0 0 1 -1 0 0 0 0 0 0 0.5\n"
    edits = ("2 0 # moult", "0 0"), (logistic, ""), ("0.1 0.7 1.0\n", "0.1 0.7 1.0\n0.9 0.5 0.1\n")
    assert refusal(run_files(*edits)).endswith(
        "lacks: male molting type 0, table (crab.ctl, line 43)."
    )


def at_the_start(*edits):
    run = assess.fit(replace(live_scenario(run_files(*edits), "live/x"), evaluate_only=True))
    estimated = (run.parameters["status"] != "fixed").sum()
    return [run.convergence.objective, run.reference_points.corrected.ofl, estimated]


@pytest.mark.parametrize("option", MODELED)
def test_an_option_that_is_modeled_changes_the_results(option):
    results = at_the_start(MODELED[option])
    assert np.isfinite(results).all()
    assert results != approx(at_the_start(), rel=1e-12, abs=0)


def test_a_missing_file_is_named():
    files = {name: text for name, text in run_files().files.items() if name != "crab.prj"}
    assert "crab.prj" in refusal(RunFiles("invented", files))


def test_switches_of_gmacss_own_search_change_nothing():
    assert at_the_start(("9 -1 1 0 0", "9 1 1 1 0")) == at_the_start()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them_give_the_same_scenario(encoding):
    clean = run_files()
    saved = {
        name.upper(): ("# Größe\n" + text.decode())
        .replace("\n", "\r\n")
        .replace(" ", "\t")
        .encode(encoding)
        for name, text in clean.files.items()
    }
    scenarios = [live_scenario(files, "live/x") for files in (clean, RunFiles("invented", saved))]
    assert scenarios[0] == scenarios[1]


@settings(max_examples=80)
@given(
    name=st.sampled_from(["crab.ctl", "crab.ctl", "crab.dat", "crab.prj", "gmacs.dat"]),
    place=st.integers(0, 10**6),
    word=st.sampled_from(["", "0", "1", "2", "3", "-1", "0.5", "2010", "1e300", "x", "1 1"]),
)
def test_damage_gives_a_scenario_or_a_refusal(name, place, word):
    files = dict(run_files().files)
    words = [w for line in files[name].decode().split("\n") for w in line.split("#")[0].split()]
    words[place % len(words)] = word
    with suppress(Unavailable):
        damaged = RunFiles("invented", files | {name: " ".join(words).encode()})
        assert objective_of(live_scenario(damaged, "live/x")).names


def test_agreement_names_what_differs():
    run = assess.fit(live_scenario(run_files(), "live/invented"))
    same = agreement(run, replace(run, kind="imported"))
    assert same.agrees
    assert len(same.rows) >= 18
    series = run.series.copy()
    series.loc[series.eval("quantity == 'mmb' and year == 2007"), "value"] *= 1.001
    other = agreement(run, replace(run, kind="imported", series=series))
    (row,) = [row for row in other.rows if not row.agrees]
    assert not other.agrees
    assert "MMB in 2007" in other.message
    assert row.difference == approx(-0.001 * run.mmb[2007])
    peel = assess.fit(run.scenario, last_year=2014)
    assert "the years are 2001-2013 against 2001-2014" in agreement(peel, run).message


def sample(samples, folder):
    paths = (samples / "gmacs" / folder).iterdir()
    return RunFiles(folder, {path.name: path.read_bytes() for path in paths})


@pytest.fixture(scope="module")
def st_matthew(samples):
    return assess.fit(live_scenario(sample(samples, "smbkc-2024-rerun"), "live/2024"))


def test_the_2024_run_is_reproduced(samples, st_matthew):
    gmacs = read_run(sample(samples, "smbkc-2024-rerun"))
    result = agreement(st_matthew, gmacs)
    assert result.agrees, result.message
    for row in result.rows:
        if row.label.startswith("Objective"):
            assert abs(row.difference) < (0.001 if row.label == "Objective" else 0.005)
        else:
            assert row.ours == approx(row.gmacs, rel=5e-4 if row.label == "OFL (t)" else 1e-4)
    assert len(result.rows) >= 19
    for name in ("b_msy_se", "f_ofl_se", "ofl_se"):
        ours, theirs = (getattr(run.reference_points, name) for run in (st_matthew, gmacs))
        assert ours == approx(theirs, rel=0.001)
    assert st_matthew.stock == gmacs.stock
    assert st_matthew.convergence.estimated_parameters == 159


def test_its_ofl_with_discards_that_die(st_matthew):
    assert "counts a closed season as 0" in warnings(st_matthew)
    run = assess.fit(st_matthew.scenario, ofl_handling_mortality=0.2)
    assert run.reference_points.ofl == approx(141.6, abs=0.05)
    assert run.convergence.objective == st_matthew.convergence.objective


def test_tier_3_stands_beside_it_although_the_fishery_is_closed(st_matthew):
    beside = st_matthew.reference_points.tier3
    ruled = assess.fit(st_matthew.scenario, tier=3).reference_points
    assert ruled.ofl is None  # Gmacs's own Tier 3 has no solution here.
    assert beside.b35 == approx(ruled.corrected.b_msy)
    # The first release solved it with its own equilibrium and years of recruitment.
    assert (beside.f35, beside.b35, beside.ofl) == approx((0.562, 1912, 381), rel=0.02)


def test_an_added_cv_leaves_a_start_near_zero(samples):
    files = sample(samples, "smbkc-2024-rerun")
    inputs = {name: files.files[name] for name in (*files.input_files, "gmacs.dat")}
    lines = inputs["sm24.ctl"].split(b"\n")
    lines[378:380] = [line.replace(b"-4", b"4") for line in lines[378:380]]
    inputs["sm24.ctl"] = b"\n".join(lines)
    run = assess.fit(live_scenario(RunFiles("copy", inputs), "live/copy"))
    assert run.convergence.objective == approx(-492.50, abs=0.01)
    assert run.reference_points.ofl == approx(340, abs=0.5)


def test_other_outputs_agree_or_not(samples, st_matthew):
    without_ofl = agreement(st_matthew, read_run(sample(samples, "smbkc-2024-rerun-nohess")))
    assert without_ofl.agrees
    assert "no OFL" in without_ofl.message
    assert not agreement(st_matthew, read_run(sample(samples, "smbkc-2022"))).agrees


def test_a_later_layout_of_its_data_file_gives_the_same_fit(samples, st_matthew):
    files = sample(samples, "smbkc-2024-rerun")
    later = (samples / "gmacs" / "inputs" / "smbkc-2024-v2.20.32.dat").read_bytes()
    files = RunFiles("later", {**files.files, files.input(".dat"): later})
    run = assess.fit(live_scenario(files, "live/later"))
    assert run.mmb == approx(st_matthew.mmb)
    assert "the two files are of different versions" in warnings(run)


def test_a_value_for_an_estimated_m_is_said_to_have_no_effect():
    changes = {"estimate_natural_mortality": True, "natural_mortality": 0.25}
    run = assess.fit(live_scenario(run_files(), "crab").with_settings(changes))
    assert "natural_mortality has no effect: M is estimated" in warnings(run)
