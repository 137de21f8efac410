import json
import pickle
from itertools import islice

import numpy as np
import pytest

import assess
from assess.data.errors import InputError, Unavailable
from assess.data.units import TONNES_PER_MILLION_LB
from assess.fitting.batch import Batch
from assess.fitting.cache import NO_CACHE
from assess.harvest.rebuilding import (
    RebuildingSettings,
    has_published_rebuilding,
    published_rebuilding,
    rebuild,
)
from assess.harvest.rebuilding.dynamics import simulate
from assess.harvest.rebuilding.recruitment import future_recruitment
from assess.harvest.rebuilding.settings import starting_stock
from assess.harvest.rebuilding.task import simulation_of
from assess.models.catalog import assessments
from assess.results.records import Biology

BASE = "smbkc-2000/M99x3"
THREE_CLASSES = Biology(
    year=1999,
    numbers=(1, 1, 1.5),
    growth=((0, 0, 0), (1, 0, 0), (0, 1, 1)),
    natural_mortality=(0.18,) * 3,
    weight=np.multiply((1.65, 2.57, 4.6), TONNES_PER_MILLION_LB),
    mature=(0, 1, 1),
    legal=(0, 0, 1),
    selectivity=(0.4, 0.7, 1),
    entry=(1, 0, 0),
    fishery_time=0.44,
    mmb_time=0.63,
    handling_mortality=0.2,
)
# By an independent implementation, with 100,000 replicates: years, closures and yields.
REACHED = """
4 5 8 | 4 6 13 .652 .502 .426 1.179 1.727 2.004 | 4 6 13 .636 .482 .404 1.217 1.764 2.040
| 6 12 29 0 0 0 2.058 2.348 2.519
| 3 4 7 | 3 7 14 .550 .473 .433 1.481 1.774 1.926 | 3 7 15 .519 .445 .406 1.546 1.825 1.969
| 4 5 8 | 4 6 12 .680 .501 .411 1.092 1.745 2.075 | 4 6 13 .663 .480 .388 1.130 1.782 2.111
| 4 5 8 | 4 6 12 .642 .478 .394 1.221 1.834 2.146 | 4 6 12 .625 .458 .372 1.260 1.873 2.184
| 4 5 8 | 4 7 15 .668 .537 .471 1.115 1.581 1.812 | 4 7 15 .652 .518 .451 1.152 1.614 1.844
| 4 5 8 | 4 8 18 .392 .260 .194 1.525 2.002 2.247 | 4 9 20 .285 .174 .116 1.685 2.123 2.349
| 4 5 8 | 4 7 15 .536 .389 .315 1.362 1.879 2.140 | 4 7 17 .485 .335 .258 1.460 1.967 2.223
| 6 7 8 | 7 8 10 .934 .548 .482 .194 1.651 1.891 | 7 8 10 .924 .533 .464 .221 1.677 1.921
| 8 10 13 .001 0 0 1.314 2.179 2.427
| 5 8 15 | 5 10 22 .846 .673 .546 .530 1.272 1.883 | 5 10 23 .831 .656 .528 .565 1.308 1.917
| 6 14 34 .006 .007 .005 1.569 2.028 2.490
"""
FIGURES = ["years_10", "years_50", "years_90"]
FIGURES += [f"{name}_{years}" for name in ("closure", "yield") for years in (5, 10, 20)]


@pytest.fixture(scope="module")
def run():
    return assess.fit(BASE)


def without_chance(run, biology, recruits, **changes):
    settings = RebuildingSettings(measurement_error=0, replicates=1, **changes).for_run(run)
    return simulate(biology, {1990: recruits}, settings)


def million_lb(tonnes):
    return tonnes / TONNES_PER_MILLION_LB


def test_published_start_by_hand(run):
    result = without_chance(run, starting_stock(run, "published"), 2.5)
    biomass, landed = million_lb(result["median"]), million_lb(result["yield"])
    expected = [5.8233, 8.5311, 11.5277, 11.4690, 11.4954, 11.5036]
    assert biomass[1, 1:7] == pytest.approx(expected, abs=5e-4)
    assert landed[1, 1:7] == pytest.approx([0, 0, 2.9376, 2.8963, 2.9067, 2.9101], abs=5e-4)
    assert biomass[0, 4:6] == pytest.approx([14.3840, 16.5429], abs=5e-4)
    assert result["probability"][0, 4:6].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("mmb_time", "biomass"), [(0.63, [7.8119, 7.2452, 6.9227]), (0, [11.7523, 10.7593, 10.1992])]
)
def test_three_classes_by_hand(run, mmb_time, biomass):
    biology = THREE_CLASSES.model_copy(update={"mmb_time": mmb_time})
    result = without_chance(run, biology, 1.0, min_ghl_million_lb=0)
    assert million_lb(result["median"][1, 1:4]) == pytest.approx(biomass, abs=5e-4)
    assert million_lb(result["yield"][1, 1:4]) == pytest.approx([2.6896, 2.3628, 2.1801], abs=5e-4)


@pytest.mark.parametrize("place", range(3))
def test_splitting_a_class_changes_nothing(run, place):
    classes = [0, 1, 2, place]
    share = np.where(np.equal(classes, place), 0.5, 1)
    fields = THREE_CLASSES.model_dump()
    split = {name: np.take(v, classes) for name, v in fields.items() if isinstance(v, tuple)}
    split["growth"] = np.array(THREE_CLASSES.growth)[np.ix_(classes, classes)] * share[:, None]
    split["numbers"], split["entry"] = split["numbers"] * share, split["entry"] * share
    halves = without_chance(run, Biology(**fields | split), 1.0)
    for name, values in without_chance(run, THREE_CLASSES, 1.0).items():
        np.testing.assert_allclose(halves[name], values)


def test_a_ghl_larger_than_the_stock_leaves_some_crab(run):
    biology = THREE_CLASSES.model_copy(update={"selectivity": (2, 2, 1), "mmb_time": 0.44})
    result = without_chance(run, biology, 1e-9, first_catch_million_crab=100, handling_mortality=1)
    left = (0.05 * 2.57 + 0.525 * 1.5 * 4.6) * np.exp(-0.44 * 0.18)
    assert million_lb(result["median"][0, 0]) == pytest.approx(left)


def test_options_share_random_numbers(run):
    result = rebuild(run, low_rate=0, high_rate=0, replicates=200, recruitment="cyclic")
    assert all((values == values[0]).all() for values in result.summaries.values())
    other = rebuild(
        run, handling_mortality=0.9, min_ghl_million_lb=0, replicates=200, recruitment="cyclic"
    )
    assert all((other.summaries[name][0] == v[0]).all() for name, v in result.summaries.items())


def test_the_seed_fixes_the_result(run):
    first, again, other = (
        rebuild(run, batch=Batch(NO_CACHE), replicates=50, seed=seed).by_year for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("phase", "depths"),
    [("low", 1 - np.cos(2 * np.pi * np.arange(4, 9) / 8)), ("high", np.zeros(5))],
)
def test_the_phase_under_way_runs_out(run, phase, depths):
    settings = RebuildingSettings(recruitment="cyclic", phase=phase, high_sd=0, low_sd=0)
    years = future_recruitment({1990: 1.0}, 1999, settings.for_run(run), np.random.default_rng(0))
    logs = np.log(list(islice(years, 20)))
    assert logs[:5, 0] == pytest.approx(-0.82 * depths)
    if phase == "low":
        assert set(5 + (logs[5:] < 0).argmax(axis=0)) == {11, 12, 13, 14, 15}
    else:
        assert (logs[5:12] < 0).all()


def assert_within(table, expected, *, late_years, late_status_quo, closure, landed):
    limits = np.tile([1, 1, late_years, *[closure] * 3, *[landed] * 3], (30, 1))
    limits[table["option"] == 4, 2] = late_status_quo
    # A 90% year beyond the horizon is at least 36.
    gaps = np.abs(table[FIGURES].fillna({"years_90": 36}).to_numpy() - np.asarray(expected))
    assert table["row"][~(gaps <= limits).all(axis=1)].tolist() == []


def test_table_3_from_the_published_start(run):
    progress = []
    table = published_rebuilding(run, Batch(on_progress=lambda *counts: progress.append(counts)))
    printed = table[[f"{name}_published" for name in FIGURES]]
    assert_within(table, printed, late_years=2, late_status_quo=5, closure=0.04, landed=0.14)
    rows = [[*map(float, row.split()), 1, 1, 1, 0, 0, 0][:9] for row in REACHED.split("|")]
    assert_within(table, rows, late_years=1, late_status_quo=2, closure=0.01, landed=0.05)
    assert progress == [(done + 1, len(progress)) for done in range(len(progress))]


def test_table_3_from_the_refit(run):
    table = published_rebuilding(run, start="refit")
    printed = table[[f"{name}_published" for name in FIGURES]]
    assert_within(table, printed, late_years=2, late_status_quo=5, closure=0.06, landed=0.18)


@pytest.mark.parametrize(("model", "t_min"), [("random", 5), ("cyclic", 7), ("autocorrelated", 8)])
def test_t_min_is_as_published(run, model, t_min):
    result = rebuild(run, recruitment=model)
    assert (result.t_min, result.t_max) == (t_min, 10)


def test_json_is_of_the_chosen_option(run):
    result = rebuild(run, {"option": "4"})
    printed = json.loads(json.dumps(result.as_json()))
    assert printed["years_to_rebuild"]["50"] == 12
    assert printed["closure_share"]["20"] < 0.01
    assert printed["mean_yield_million_lb"]["10"] == pytest.approx(2.348, abs=0.05)
    assert result.options["complies"].tolist() == [True, True, True, False]


def test_a_slow_rebuilding_needs_a_generation_time(run):
    slow = {"target_million_lb": 21, "replicates": 500}
    result = rebuild(run, slow)
    assert result.t_min > 10
    assert (result.t_max, result.complies(), result.years_to_rebuild(90)) == (None, None, None)
    assert "generation time" in result.notes[0].text
    assert rebuild(run, slow, generation_time=8).t_max == result.t_min + 8
    assert rebuild(run, slow, generation_time=8).complies(4) is False
    assert rebuild(run, slow, target_million_lb=99).t_min is None


@pytest.mark.parametrize("k", [1, 3, 5])
def test_printed_starts_agree_with_the_inputs_of_their_fits(k):
    fitted = assess.fit(f"smbkc-2000/M99x{k}")
    printed = starting_stock(fitted, "published")
    np.testing.assert_allclose(printed.growth, fitted.biology.growth)
    assert printed.natural_mortality == pytest.approx(fitted.biology.natural_mortality, abs=1e-5)


def test_a_what_if_starts_from_its_own_fit():
    what_if = assess.fit(BASE, estimate_natural_mortality=True)
    result = rebuild(what_if)
    assert result.settings.start == "refit"
    assert [result.years_to_rebuild(50, option) for option in (1, 2, 4)] == [4, 4, 5]
    with pytest.raises(Unavailable, match="would ignore"):
        rebuild(what_if, start="published")
    for unchanged in ({"gamma": 0.5}, {"last_year": 1999}):
        assert RebuildingSettings().for_run(assess.fit(BASE, unchanged)).start == "published"


def test_a_later_fit_describes_its_own_recruitment():
    later = assess.fit(BASE, last_year=2012)
    logs = np.log(list(later.by_year("recruitment").values()))
    settings = RebuildingSettings().for_run(later)
    assert settings.last_deviation == pytest.approx(logs[-1] - logs.mean())
    assert settings.autocorrelation == pytest.approx(
        np.corrcoef(logs[1:], logs[:-1])[0, 1], abs=0.05
    )
    assert (settings.b_msy_million_lb, settings.recruitment_years) == (11.6, (1979, 2012))


def test_another_model_uses_its_own_reference_points():
    other = assess.fit("smbkc-2012/base")
    result = rebuild(other, replicates=100)
    assert result.target == pytest.approx(other.reference_points.b_msy)
    unfished = other.catch_options["projected_mmb"].iloc[0]
    assert result.by_year["median"].iloc[0] == pytest.approx(unfished, rel=1e-3)
    assert "starts above its target" in result.notes[0].text
    assert result.complies() is None
    assert not has_published_rebuilding(other)
    with pytest.raises(Unavailable, match="no report prints"):
        rebuild(other, start="published")
    with pytest.raises(Unavailable, match="No report prints"):
        published_rebuilding(other)


POPULATION_MODELS = [each for each in assessments().values() if each.model != "survey_smoother"]


@pytest.mark.parametrize("assessment", POPULATION_MODELS, ids=lambda each: each.id)
def test_every_assessment_can_be_simulated(assessment):
    fitted = assess.fit(f"{assessment.id}/{next(iter(assessment.scenarios))}")
    for model in ("random", "cyclic", "autocorrelated"):
        result = rebuild(fitted, recruitment=model, replicates=200)
        last = result.by_year.query("elapsed == 35").set_index("option")
        assert last.loc[1, "median"] > last.loc[4, "median"] > 0
        assert result.mean_yield(20, 4) > 0 == result.mean_yield(20, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"option": 5}, "one of 1, 2, 3, 4"),
        ({"recruitment": "ricker"}, "one of random, cyclic, autocorrelated"),
        ({"replicates": 10**9}, "at most 100000"),
        ({"handling_mortality": "nan"}, "handling_mortality"),
        ({"recruitment_years": "1970-1990"}, "from 1979 to 1999"),
        ({"high_years": "1996-1989"}, "from 1979 to 1999"),
        ({"phase_began": 2005}, "must be 2000"),
    ],
)
def test_bad_settings_are_refused(run, changes, message):
    with pytest.raises(InputError, match=message):
        rebuild(run, changes)


def test_the_task_can_go_to_a_worker_and_serves_every_option(run):
    task = simulation_of(run, RebuildingSettings(replicates=10))
    sent = pickle.loads(pickle.dumps(task))
    assert sent.content(NO_CACHE) == task.content(NO_CACHE)
    assert simulation_of(run, RebuildingSettings(replicates=10, option=4)).key == task.key
