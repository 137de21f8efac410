"""Edits of a run's data, against the simulator's truth, hand calculations and the files written."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.fitting.tasks import estimates
from assess.gmacs.export import gmacs_export
from tests.support import simulated_crab as crab
from tests.support.gmacs_records import read
from tests.support.simulated_edits import scenario_of
from tests.support.simulated_run import simulated_files, true_pin

RUN, MALES = "simulated-gmacs/base", "trawl_survey_index_male"
TOTAL_SIZES = "pot_fishery_total_sizes_male"
SURVEY_YEARS = range(2012, 2022)


@pytest.fixture(scope="module")
def truth():
    """The run with its data free of noise, at the simulator's own parameters."""
    return scenario_of(simulated_files(has_noise=False) | {"gmacs.pin": true_pin()})


def new_survey():
    """A tenth of the simulator's males, of which half are caught at 95 mm. It has no noise."""
    selectivity = 1 / (1 + np.exp(-(np.arange(70, 150, 10) - 95) / 6))
    caught = np.array([crab.true_history().numbers[year][0] for year in SURVEY_YEARS])
    caught *= 0.1 * selectivity / selectivity[-1]
    sizes = pd.DataFrame(caught).add_prefix("class ").assign(year=SURVEY_YEARS, n=100)
    index = pd.DataFrame({"year": SURVEY_YEARS, "value": caught.sum(axis=1), "cv": 0.1})
    return {"coop": index, "coop_sizes": sizes}


def status(run):
    return dict(zip(run.parameters["name"], run.parameters["status"], strict=True))


@pytest.mark.parametrize("settings", [{"first_year": 2009}, {"males_only": True}])
def test_the_shorter_or_smaller_model_starts_as_the_true_stock(truth, settings):
    run = assess.fit(truth, settings, evaluate=True)
    first = settings.get("first_year", 2000)
    true_mmb = {year: mmb for year, mmb in crab.true_history().mmb.items() if year >= first}
    assert run.by_year("mmb", projected=False) == approx(true_mmb, rel=1e-6)
    assert run.index_fits["year"].min() == run.catch_fits["year"].min() == first
    assert run.index_fits["predicted"].to_numpy() == approx(run.index_fits["observed"], rel=1e-6)


def test_a_later_start_drops_earlier_blocks_and_fixes_what_only_they_used():
    run = assess.fit(RUN, first_year=2013)
    found = status(run)
    assert "block_mortality[2008]" in status(assess.fit(RUN))
    assert not [name for name in found if "block_mortality" in name]
    assert "no data" not in found.values()
    assert found["pot_fishery_selectivity[size_50]"] == "fixed"
    assert found["pot_fishery_selectivity_2013[size_50]"] == "estimated"
    assert run.reference_points.b_msy_years[0] == 2013


def test_a_ghost_is_drawn_and_leaves_the_fit_as_if_it_were_absent(truth):
    settings, series = {"add_survey.coop": f"{MALES},numbers"}, new_survey()
    run = assess.fit(truth, settings | {"ghost.coop": True}, series=series)
    assert run.reference_points.ofl == approx(assess.fit(truth).reference_points.ofl, rel=1e-6)
    assert {how for name, how in status(run).items() if name.startswith("coop")} == {"fixed"}
    drawn = run.index_fits.query("source == 'coop_index_male'")
    assert drawn["used"].tolist() == [False] * len(SURVEY_YEARS)
    assert drawn["predicted"].to_numpy() == approx(drawn["observed"], rel=0.15)


def test_an_added_survey_finds_the_q_and_the_selectivity_that_made_it(truth):
    run = assess.fit(truth, {"add_survey.coop": f"{MALES},numbers"}, series=new_survey())
    found = dict(estimates(run))
    assert found["coop_catchability"] == approx(0.1, rel=0.05)
    assert found["coop_selectivity[size_50]"] == approx(95, rel=0.01)
    assert found["coop_selectivity[scale]"] == approx(6, rel=0.05)


def test_a_survey_without_sizes_has_the_other_indexs_selectivity(truth):
    index = truth.series[0].read(truth.dataset).frame().eval("value = value / 50")
    run = assess.fit(truth, {"add_survey.coop": MALES}, series={"coop": index}, evaluate=True)
    fits = run.index_fits.query("source == 'coop_index_male'")
    assert fits["predicted"].to_numpy() == approx(index["value"], rel=1e-6)


def test_omitted_classes_leave_the_shares_among_the_others(truth):
    def predicted(run, source):
        fits = run.composition_fits.query("source == @source")
        return fits.pivot(index="year", columns="size", values="predicted")

    whole = predicted(assess.fit(truth, evaluate=True), TOTAL_SIZES)
    run = assess.fit(truth, {f"omit_classes.{TOTAL_SIZES}": "1-3:-2004"}, evaluate=True)
    larger = whole.loc[:2004].to_numpy()[:, 3:]
    trimmed = predicted(run, "trimmed_pot_fishery_2000_2004_sizes_male").to_numpy()
    assert trimmed[:, 3:] == approx(larger / larger.sum(axis=1, keepdims=True), rel=1e-6)
    assert predicted(run, TOTAL_SIZES).to_numpy() == approx(whole.loc[2005:].to_numpy())
    fits = run.composition_fits
    assert fits["predicted"].to_numpy() == approx(fits["observed"], abs=1e-6)


def test_handling_mortality_of_the_directed_fleet_is_as_the_older_settings():
    by_fleet = assess.fit(RUN, {"fleet_handling_mortality.pot_fishery": "0.5"})
    ofl = assess.fit(RUN, handling_mortality=0.5).reference_points.ofl
    assert by_fleet.reference_points.ofl == approx(ofl)
    assert ofl != approx(assess.fit(RUN).reference_points.ofl, rel=1e-3)


def test_all_together_are_saved_peeled_and_written_as_gmacs_files(tmp_path):
    settings = {
        "add_survey.coop": f"{MALES},numbers",
        "first_year": 2003,
        "males_only": True,
        "omit_classes.pot_fishery_total_sizes": "1:-2008",
        "fleet_handling_mortality.trawl_bycatch": "0.3:-2010,0.6:2015-",
        "ghost.trawl_survey": True,
    }
    saved = assess.save_what_if(
        assess.make_scenario(RUN, settings, series=new_survey()), tmp_path / "a.toml"
    )
    run = assess.fit(saved, last_year=2023)
    export = gmacs_export(run)
    assert export.objective == approx(run.convergence.objective, abs=1e-5)
    assert export.ofl == approx(run.reference_points.ofl, rel=1e-6)
    data, control = read(export.files).data, read(export.files).control
    assert (data.first_year, data.last_year, data.sexes) == (2003, 2022, 1)
    assert data.fleets[-2:] == ("coop", "Trimmed_Pot_fishery_2003-2008")
    assert [index.emphasis for index in control.indices] == [0, 1]
    handling = data.catches[-1].set_index("year")["handling_mortality"]
    assert handling[[2010, 2011, 2015]].tolist() == [0.3, 0.8, 0.6]
    with pytest.raises(assess.InputError, match=r"'last_year' cannot be '2005'.* from 2008"):
        assess.make_scenario(saved, last_year=2005)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("first_year", 1995, "starts in 2000, and can start in any later year up to 2020"),
        ("first_year", 2022, "up to 2020"),
        ("ghost.pot_fishery", True, "is no survey.* Those are: trawl_survey"),
        ("add_survey.coop", MALES, "Give it with --series coop=FILE.csv"),
        ("add_survey.coop", "trawl", "is no index"),
        ("add_survey.trawl_survey", MALES, "a name that no fleet has"),
        ("fleet_handling_mortality.trawl_survey", "0.5", "is no fleet with catches"),
        ("fleet_handling_mortality.pot_fishery", "50", "a share from 0 to 1"),
        ("fleet_handling_mortality.pot_fishery", "0.5:1990-2005", "2000 to 2024"),
        (
            "fleet_handling_mortality.pot_fishery",
            "0.5:2021",
            "catches only in 2000-2020, 2022-2024",
        ),
        ("fleet_handling_mortality.pot_fishery", "0.5,0.2:2010", "two shares for 2010"),
        (f"omit_classes.{TOTAL_SIZES}", "65", "from 1 to 8"),
        (f"omit_classes.{TOTAL_SIZES}", "1-7", "at least 2 classes must remain"),
        (f"omit_classes.{TOTAL_SIZES}", "1:2021", "samples only in"),
    ],
)
def test_refusals_say_what_would_work(key, value, reason):
    with pytest.raises(assess.InputError, match=f"Setting '{key}' cannot be .*{reason}"):
        assess.make_scenario(RUN, {key: value})


def test_sizes_in_other_classes_are_refused():
    series = new_survey()
    series["coop_sizes"] = series["coop_sizes"].drop(columns="class 0")
    with pytest.raises(assess.InputError, match="one for each of the model's 8 size classes"):
        assess.make_scenario(RUN, {"add_survey.coop": MALES}, series=series)


@pytest.mark.parametrize(
    ("folder", "settings"),
    [
        ("wag-2025-v21", {"first_year": 1990}),
        pytest.param("tanner-2025-v31", {"males_only": True}, marks=pytest.mark.every_refit),
        pytest.param("snow-2025-v34", {"males_only": True}, marks=pytest.mark.every_refit),
    ],
)
def test_an_analysts_run_starts_with_the_males_that_it_had(samples, folder, settings):
    """One starts unfished, and the others have deviations and indices whose names change."""
    base = assess.fit(samples / "gmacs-runs" / folder, evaluate=True)
    mmb = assess.fit(base.scenario, settings, evaluate=True).by_year("mmb", projected=False)
    before = base.by_year("mmb")
    assert mmb == approx({year: before[year] for year in mmb}, rel=1e-9)
