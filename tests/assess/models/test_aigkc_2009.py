"""The Aleutian model against an independent implementation. The report is not reproducible."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import assess
from assess.fitting.batch import Batch
from assess.fitting.objective import Objective
from assess.fitting.tasks import Forecast, estimates
from assess.modelling.projection import Projection
from assess.models.aigkc_2009.settings import SETTINGS
from assess.models.catalog import bundled_scenario
from assess.results.published import published_comparison, value_of
from assess.scenarios.published_runs import published_run
from tests.assess.models.st_matthew import refit

AREAS = ("east", "west")
FIRST_YEAR = {"east": 1990, "west": 1989}
# The objective; MMB in the first and last year; then, for all years and for 1996-2007, B_MSY,
# F_OFL, the retained and the total limit at 0.13, and the total limit at 0.18.
REACHED = {
    "east/replay": (
        None,
        (10093, 3368),
        (7549, 0.0445, 140.0, 223.4, 308.8),
        (6276, 0.0565, 177.5, 283.1, 391.2),
    ),
    "west/replay": (
        None,
        (10906, 3563),
        (5683, 0.0661, 210.8, 231.0, 318.4),
        (3978, 0.1006, 318.8, 349.4, 480.4),
    ),
    "east/anchored": (
        -2235.163,
        (31198, 7092),
        (17454, 0.0392, 256.7, 286.9, 396.0),
        (12955, 0.0579, 377.2, 421.6, 581.1),
    ),
    "west/anchored": (
        -2387.453,
        (28360, 8790),
        (18715, 0.0482, 395.9, 464.2, 640.6),
        (14822, 0.0647, 529.5, 620.8, 855.7),
    ),
    "east/catch": (
        -2223.513,
        (7936, 12669),
        (11821, 0.1252, 1239.3, 1310.9, 1713.0),
        (13691, 0.1079, 1076.7, 1138.7, 1497.7),
    ),
    "west/catch": (
        -2413.320,
        (4948, 10657),
        (8497, 0.1300, 1006.5, 1092.1, 1479.7),
        (10601, 0.1206, 937.9, 1017.7, 1336.2),
    ),
}
# Moulting, growth and recruitment; each period's size at 50% retention; the first and last F.
ESTIMATES = {
    "east/anchored": (0.049, 67.6, 1.805, 0.659, 136.2, 137.3, 139.3, 0.059, 0.266),
    "west/anchored": (0.133, 112.3, 3.314, 0.639, 136.0, 137.6, 139.8, 0.124, 0.199),
    "east/catch": (0.171, 130.7, 4.542, 0.731, 136.3, 136.9, 137.6, 0.353, 0.120),
    "west/catch": (0.207, 130.1, 4.458, 0.742, 136.5, 137.6, 138.1, 0.922, 0.146),
}
BIOLOGY = ("moult_slope", "moult_midpoint", "growth_scale", "first_class_share")
PRINTED_BIOLOGY = {"east": (0.060, 91.734, 0.245, 0.99), "west": (0.051, 69.467, 0.711, 0.598)}
PRINTED_RETENTION = {
    "east": ((0.178, 153.308), (0.042, 173.767), (0.030, 188.0)),
    "west": ((0.181, 151.233), (0.083, 156.764), (0.367, 139.0)),
}


@cache
def fitted(name):
    return assess.fit(f"aigkc-2009-{name}")


def warnings(run):
    return " ".join(note.text for note in run.notes if note.level == "warning")


def objective_of(scenario):
    return Objective(scenario.model, scenario.problem, scenario.settings)


def edited(area="east", **changes):
    scenario = bundled_scenario(f"aigkc-2009-{area}/catch")
    tables = dict(scenario.dataset.tables)
    tables |= {name: change(tables[name].copy()) for name, change in changes.items()}
    return scenario.with_data(replace(scenario.dataset, tables=tables))


def set_in(year, column, value):
    return lambda table: table.assign(**{column: table[column].mask(table["year"] == year, value)})


def evaluated(scenario):
    """The objective and B_MSY at the eastern estimates, without a search."""
    whole = objective_of(scenario)
    parameters = whole.starting_from(dict(estimates(fitted("east/catch"))))
    objective = whole.evaluator.objective(parameters)[0]
    return objective, Projection(whole.evaluator, parameters).b_msy


@pytest.mark.parametrize("area", AREAS)
def test_the_published_parameters_run_forward(area):
    scenario, report = (
        bundled_scenario(f"aigkc-2009-{area}/anchored"),
        published_run(f"aigkc-2009-{area}/published"),
    )
    values = dict(zip(BIOLOGY, PRINTED_BIOLOGY[area], strict=True))
    for year, curve in zip((FIRST_YEAR[area], 1999, 2005), PRINTED_RETENTION[area], strict=True):
        values[f"retention_slope[{year}]"], values[f"retention_midpoint[{year}]"] = curve
    for year, recruits in report.by_year("recruitment_parameters").items():
        values[f"log_recruits[{year}]"] = np.log(recruits * scenario.settings.availability)
    values |= {f"log_f[{y}]": np.log(f) for y, f in report.by_year("fishing_mortality").items()}

    def limits(first, last=2007, f_msy=0.13):
        whole = objective_of(scenario.with_settings(b_msy_years=(first, last), f_msy=f_msy))
        return Projection(whole.evaluator, whole.starting_from(values)).reference_points()

    _, mmb, *periods = REACHED[f"{area}/replay"]
    ends = [limits(year, year).b_msy for year in (FIRST_YEAR[area], 2007)]
    assert ends == pytest.approx(mmb, rel=0.002)
    for first, expected in zip((FIRST_YEAR[area], 1996), periods, strict=True):
        low, high = limits(first), limits(first, f_msy=0.18)
        found = (low.b_msy, low.f_ofl, low.ofl_retained, low.ofl, high.ofl)
        assert found == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("name", ESTIMATES)
def test_each_fit_reaches_the_independent_optimum(name):
    run, first = fitted(name), FIRST_YEAR[name[:4]]
    objective, mmb, *periods = REACHED[name]
    assert run.convergence.converged
    assert not run.convergence.on_bounds
    assert run.convergence.objective == pytest.approx(objective, abs=0.05)
    assert (run.mmb[first], run.mmb[2007]) == pytest.approx(mmb, rel=0.01)
    names = [*BIOLOGY, *(f"retention_midpoint[{year}]" for year in (first, 1999, 2005))]
    found = [value_of(run, f"parameter:{parameter}") for parameter in names]
    found += [run.by_year("fishing_mortality")[year] for year in (first, 2007)]
    assert found == pytest.approx(ESTIMATES[name], rel=0.01)
    for period, start, expected in zip(("all", "recent"), (first, 1996), periods, strict=True):
        points = assess.fit(run.scenario, b_msy_years=(start, 2007)).reference_points
        rows = ("b_msy", "retained_limit_0.13", "total_limit_0.13", "total_limit_0.18")
        listed = [value_of(run, f"derived:{row}_{period}_years") for row in rows]
        assert (listed[0], points.f_ofl, *listed[1:]) == pytest.approx(expected, rel=0.01)
        assert points.ofl == pytest.approx(listed[2])
    assert published_comparison(run)["refitted"].notna().all()


@pytest.mark.parametrize(
    ("area", "terms", "cv"),
    [
        ("east", (5.779, 8.811, -1225.798, -1025.400, 0.178, 6.153, 6.766, 0), 0.36),
        ("west", (6.278, -1233.126, -1195.916, 0.216, 4.285, 4.943, 0), 0.35),
    ],
)
def test_the_catch_variants_terms_and_uncertainty(area, terms, cv):
    run = fitted(f"{area}/catch")
    assert run.likelihood["value"].tolist() == pytest.approx(terms, abs=0.05)
    last = run.time_series("mmb").iloc[-1]
    assert last["se"] / last["value"] == pytest.approx(cv, abs=0.006)
    # Only the penalty holds the last recruitment, at the mean of the others.
    *earlier, newest = np.log(list(run.by_year("recruitment").values()))
    assert newest == pytest.approx(np.mean(earlier))
    assert run.reference_points.basis == "illustration"
    assert "Our variant" in warnings(run)
    assert run.by_year("dynamic_b0")[2007] > run.mmb[2007]
    assert run.reference_points.tier3.f35 > 0.13


@pytest.mark.parametrize("area", AREAS)
def test_the_printed_model_converges_with_its_warnings(area):
    run = fitted(f"{area}/printed")
    assert run.convergence.converged
    assert value_of(run, "parameter:natural_mortality") == 0.02
    assert "do not estimate M" in warnings(run)
    assert "does not determine the size of the stock" in warnings(run)


def test_the_reports_four_options_stay_in_tier_4():
    name = "derived:total_limit_0.13_all_years"
    in_tier_3 = assess.fit("aigkc-2009-east/catch", tier=3)
    assert value_of(in_tier_3, name) == pytest.approx(value_of(fitted("east/catch"), name))


def test_available_and_true_biomass_are_labelled_apart():
    runs = [
        fitted("east/catch"),
        fitted("east/anchored"),
        published_run("aigkc-2009-east/published"),
    ]
    true, available, published = (run.quantities["mmb"].label for run in runs)
    assert true != available == published
    assert runs[1].quantities["dynamic_b0"].label.startswith("Available")


@pytest.mark.parametrize(
    ("name", "objectives", "mmb"),
    [
        ("east/catch", (-2228.649, -2225.694, -2219.330, -2212.634), (12085, 12422, 13407, 16734)),
        ("west/catch", (-2418.412, -2415.437, -2409.433, -2403.536), (11306, 10963, 10085, 9330)),
        ("east/anchored", (-2237.898, -2235.986, -2232.788), None),
        ("west/anchored", (-2403.201, -2395.981, -2379.302, -2355.337), None),
    ],
)
def test_the_profile_of_m_has_no_minimum(name, objectives, mmb):
    rates = (0.05, 0.10, 0.18, 0.25)[: len(objectives)]
    runs = [assess.fit(f"aigkc-2009-{name}", natural_mortality=rate) for rate in rates]
    assert [run.convergence.objective for run in runs] == pytest.approx(objectives, abs=0.05)
    if mmb:
        assert [run.mmb[2007] for run in runs] == pytest.approx(mmb, rel=0.01)


@pytest.mark.parametrize(
    ("area", "limits"), [("east", (1535.7, 1345.1)), ("west", (1360.1, 1115.8))]
)
def test_limits_after_refitting_at_the_higher_m(area, limits):
    run = assess.fit(f"aigkc-2009-{area}/catch", natural_mortality=0.18)
    found = run.reference_points.ofl, value_of(run, "derived:total_limit_0.18_recent_years")
    assert found == pytest.approx(limits, rel=0.01)


@pytest.mark.parametrize(
    ("area", "changes", "mmb"),
    [
        ("east", {"weight.fishery_index": 4}, 12161),
        ("west", {"weight.fishery_index": 4}, 7550),
        ("west", {"weight.fishery_index": 0}, 65000),
        ("east", {"initial_lengths": "over_selectivity"}, 54000),
        ("west", {"initial_lengths": "over_selectivity"}, 10593),
        ("east", {"jitter_sd": 0.3}, 12669),
    ],
)
def test_what_the_scale_rests_on(area, changes, mmb):
    assert assess.fit(f"aigkc-2009-{area}/catch", changes).mmb[2007] == pytest.approx(mmb, rel=0.01)


def test_derived_observations():
    cells = fitted("east/catch").composition_fits.query("source == 'discard_composition'")
    expected = [0.0550, 0.0735, 0.1026, 0.1337, 0.1717, 0.2070, 0.1810, 0.0707, 0.0049] + [0] * 8
    assert cells.query("year == 1997")["observed"].tolist() == pytest.approx(expected, abs=6e-5)
    assert set(range(1990, 2008)) - set(cells["year"]) == {1993, 1994, 2001}
    east, west = (fitted(f"{area}/catch").by_year("retained_catch") for area in AREAS)
    found = east[1990], east[2007], west[1989], west[2007]
    assert found == pytest.approx((1736.7, 1316.2, 2999.4, 1230.4), abs=0.06)


@pytest.mark.parametrize(
    ("area", "file", "objective", "mmb", "limit", "gain"),
    [
        ("east", "EAG_23_1.dat", -2220.069, 13105, 1387, 0.82),
        ("west", "WAG_23_1.dat", -2401.888, 11864, 1208, 0),
    ],
)
def test_with_the_compositions_of_2023(samples, area, file, objective, mmb, limit, gain):
    text = (samples / "aigkc" / file).read_text(encoding="latin-1")
    lines = [line.partition("#")[0].split() for line in text.splitlines()]
    rows = np.array([line for line in lines if len(line) == 25], dtype=float)

    def replaced(kind):
        def change(table):
            by_year = {row[0]: row[8:] for row in rows if row[4] == kind}
            table = table[table["year"].isin(by_year)].copy()
            table[table.columns[-17:]] = [by_year[year] for year in table["year"]]
            return table if kind else table.assign(holds_smaller_crab=0.0)

        return change

    scenario = edited(area, retained_composition=replaced(1), total_composition=replaced(0))
    # The independent values are those of one descent from the default start.
    run = assess.fit(scenario, jitter_sd=1e-9)
    assert run.convergence.objective == pytest.approx(objective, abs=0.05)
    assert (run.mmb[2007], run.reference_points.ofl) == pytest.approx((mmb, limit), rel=0.01)
    best = assess.fit(scenario).convergence.objective
    assert best == pytest.approx(objective - gain, abs=0.05)


def test_the_search_beats_one_descent_and_no_jitter_beats_the_search():
    run = fitted("west/printed")
    one_descent, *jittered = (
        refit(run, {"jitter_sd": sd, "jitter_seed": seed}).convergence.objective
        for seed, sd in enumerate([1e-9, 0.3, 1, 1])
    )
    assert run.convergence.objective < one_descent - 0.3
    assert run.convergence.objective < min(jittered) + 0.001


@pytest.mark.parametrize("name", ["east/catch", "west/printed"])
def test_the_gradient_is_exact(name):
    whole = objective_of(bundled_scenario(f"aigkc-2009-{name}"))
    function = whole.holding(whole.default, whole.fixed)
    x = whole.default[function.free]
    x += 0.05 * function.scale * np.random.default_rng(1).standard_normal(len(x))
    steps = 1e-6 * np.eye(len(x))
    differences = [(function(x + step)[0] - function(x - step)[0]) / 2e-6 for step in steps]
    assert function(x)[1] == pytest.approx(differences, rel=1e-5, abs=1e-4)


OTHER_VALUES = {
    "handling_mortality": 0,
    "availability": 0.5,
    "retention_changes": (2005,),
    "f_penalty_weight": 10,
    "biomass": "available",
    "growth_increment": 12,
    "recruitment_weight": 1,
    "initial_abundance": 20,
    "initial_lengths": "over_selectivity",
}
# The currency is tested with the forward model, for every model alike.
OWN_SETTINGS = [s.name for s in SETTINGS if s.name not in ("maturity_size", "spawning_ratio")]


@pytest.mark.parametrize("name", OWN_SETTINGS)
def test_every_setting_acts(name):
    scenario = bundled_scenario("aigkc-2009-east/catch")
    changed = evaluated(scenario.with_settings({name: OTHER_VALUES[name]}))
    assert np.isfinite(changed).all()
    assert changed != evaluated(scenario)


def test_a_peel_uses_nothing_after_its_end():
    later = edited(
        fishery=set_in(2007, "retained_cpue", 1), retained_composition=set_in(2007, "mm_136", 0.9)
    )
    peels = [s.with_settings(last_year=2006) for s in (later, fitted("east/catch").scenario)]
    assert evaluated(peels[0]) == evaluated(peels[1])
    assert not assess.fit("aigkc-2009-east/catch", last_year=1997).failed


def test_a_forecast_into_a_new_period_is_blind():
    peel = assess.fit("aigkc-2009-east/catch", last_year=2004)
    scenarios = peel.scenario, edited(fishery=set_in(2005, "retained_cpue", 1))
    tasks = [Forecast(s.with_settings(last_year=2005), estimates(peel)) for s in scenarios]
    first, second = (run.index_fits["predicted"].iloc[-1] for run in Batch().results(tasks))
    assert first == pytest.approx(second)
    assert 5 < first < 20


def test_a_year_can_be_added_without_lengths():
    def added(table):
        return pd.concat([table, table.tail(1).assign(year=2008)], ignore_index=True)

    run = assess.fit(edited(fishery=added))
    assert (run.last_year, run.reference_points.year) == (2008, 2009)
    assert "No retained lengths for 2008" in warnings(run)
    assert "Discard lengths: no value for 2008" in warnings(run)


def test_a_closed_season_has_no_fishing():
    run = assess.fit(edited(fishery=set_in(2002, "retained_crab", 0)))
    assert run.by_year("removals")[2002] == run.by_year("retained_catch")[2002] == 0


def test_gaps_are_told():
    assert not warnings(bundled_scenario("aigkc-2009-west/catch").problem)
    unknown = edited(fishery=set_in(2002, "dead_discard_crab", np.nan))
    assert "no value for 2002" in warnings(unknown.problem)
    assert "2002/03: the F penalty" in warnings(unknown.with_settings(f_penalty_weight=200).problem)
    with pytest.raises(assess.InputError, match="fishery has no row for 2002"):
        edited(fishery=lambda table: table[table["year"] != 2002])
    with pytest.raises(assess.InputError, match="biology needs a row for legal_mm"):
        edited(biology=lambda table: table[1:])
    with pytest.raises(assess.InputError, match="'retention_changes' cannot hold '1950'"):
        assess.fit("aigkc-2009-east/catch", retention_changes=1950)
