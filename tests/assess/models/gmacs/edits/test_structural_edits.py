"""Edits of the simulated run's structure, against hand calculations and against one another."""

import math

import numpy as np
import pytest
from scipy.stats import lognorm, norm

import assess
from assess.fitting.tasks import estimates
from assess.gmacs.inputs import write_inputs

BASE = "simulated-gmacs/base"
TEMPERATURE = {2003: 1.0, 2004: 4.0, 2005: 2.5, 2007: 0.5}
SERIES = ",".join(f"{year}:{value}" for year, value in TEMPERATURE.items())
_VALUES = np.array(list(TEMPERATURE.values()))
STANDARDIZED = dict(zip(TEMPERATURE, (_VALUES - _VALUES.mean()) / _VALUES.std(), strict=True))
EACH_YEAR = ",".join(map(str, TEMPERATURE))
Q, SCALE = "trawl_survey_catchability", "trawl_survey_selectivity[scale]"


@pytest.fixture(scope="module")
def base():
    return assess.fit(BASE)


def at_start(base, settings, values=None):
    """The what-if at the point from which its search would begin, but for `values`."""
    scenario = base.scenario.with_settings(settings)
    start = scenario.problem.matched_start(dict(estimates(base))) | (values or {})
    return assess.fit(scenario, start=start, evaluate=True)


def data_terms(run):
    return run.likelihood.query("kind == 'data'")["value"].sum()


def term(run, component):
    return run.likelihood.set_index("component")["value"].get(component, 0.0)


def estimate(run, name):
    return dict(estimates(run))[name]


def sentence(settings):
    return assess.make_scenario(BASE, settings).problem.changes[-1].sentence


def test_new_parameters_start_where_they_change_nothing(base):
    run = at_start(
        base,
        {
            "blocks.natural_mortality": "2015-2019",
            "blocks.pot_fishery_selectivity": "2018-",
            f"blocks.{Q}": "2010-2014",
            "blocks.male_molt_size_50": "2020-",
            f"walk.{Q}": "true",
            f"walk.{SCALE}": "2010-2020:0.3",
            "covariate.mean_log_recruitment": SERIES,
            "covariate.female_growth_intercept": SERIES,
            "free.male_molt_cv": True,
        },
    )
    assert len(run.parameters) > len(base.parameters) + 40
    assert data_terms(run) == pytest.approx(data_terms(base), abs=1e-8)
    assert run.reference_points.ofl == pytest.approx(base.reference_points.ofl, rel=1e-9)


def test_a_freed_parameter_brings_its_prior(base):
    settings = {"free.natural_mortality": True, "prior.natural_mortality": "lognormal:0.3,0.2"}
    run = at_start(base, settings)
    density = lognorm(0.2, scale=0.3).logpdf(estimate(base, "natural_mortality"))
    assert term(run, "priors") - term(base, "priors") == pytest.approx(-density)


def test_a_prior_on_a_curve_is_on_the_natural_scale_and_replaces_the_uniform_one(base):
    run = at_start(base, {f"prior.{SCALE}": "normal:12,2"})
    change = -norm(12, 2).logpdf(estimate(base, SCALE)) - math.log(30 - 1)
    assert term(run, "priors") - term(base, "priors") == pytest.approx(change)


def test_bounds_make_room_for_a_prior_beyond_them():
    settings = {"free.natural_mortality": True, "prior.natural_mortality": "lognormal:0.9,0.1"}
    upper = assess.make_scenario(BASE, settings).problem.bounds()["natural_mortality"][1]
    assert upper == pytest.approx(0.9 * math.exp(0.4))


@pytest.mark.parametrize(
    ("value", "eras"),
    [
        ("2015 - 2019", "2008-2010, 2015-2019"),
        ("2009", "2008, 2009, 2010"),
        ("2008-2010, 2020/21-", "2008-2010, 2020-2024"),
        ("only:2015,2016", "2015, 2016"),
    ],
)
def test_eras_are_laid_over_those_of_the_file(value, eras):
    assert f"each of {eras} (the file's eras: 2008-2010)" in sentence(
        {"blocks.natural_mortality": value}
    )


def test_dropping_an_event_is_fixing_its_multiplier_at_one(base):
    dropped = at_start(base, {"blocks.natural_mortality": "none"})
    held = at_start(base, {"fix.block_mortality[2008]": 0})
    assert dropped.convergence.objective == pytest.approx(held.convergence.objective, abs=1e-8)
    assert data_terms(dropped) > data_terms(base) + 10


def test_a_link_is_one_year_eras_that_follow_the_standardized_series(base):
    """Eras are checked against the official program, and links cannot be."""
    linked = at_start(
        base,
        {f"covariate.{name}": SERIES for name in ("natural_mortality", Q, SCALE, "male_molt_cv")},
        {
            "natural_mortality_covariate": 0.3,
            f"{Q}_covariate": -0.2,
            "trawl_survey_selectivity_scale_covariate": 0.1,
            "male_molt_cv_covariate": 0.25,
        },
    )
    by_year = {}
    for year, anomaly in STANDARDIZED.items():
        by_year[f"spike_mortality[{year}]"] = 0.3 * anomaly
        by_year[f"{Q}_{year}"] = estimate(base, Q) * math.exp(-0.2 * anomaly)
        scale = estimate(base, SCALE) * math.exp(0.1 * anomaly)
        by_year[f"trawl_survey_selectivity_{year}[scale]"] = scale
        by_year[f"male_molt_cv_{year}"] = estimate(base, "male_molt_cv") * math.exp(0.25 * anomaly)
    eras = {f"blocks.{name}": EACH_YEAR for name in ("natural_mortality", Q, SCALE, "male_molt_cv")}
    assert data_terms(linked) == pytest.approx(data_terms(at_start(base, eras, by_year)), abs=1e-7)
    assert data_terms(linked) > data_terms(base) + 1


def test_a_link_multiplies_recruitment(base):
    run = at_start(base, {"covariate.mean_log_recruitment": SERIES}, {"recruitment_covariate": 2})
    before, after = base.by_year("recruitment"), run.by_year("recruitment")
    for year in before:
        assert after[year] / before[year] == pytest.approx(2 ** STANDARDIZED.get(year, 0))


@pytest.mark.parametrize(
    "text",
    [
        "Year\tBottom temperature\r\n2003\t1\r\n2004\t4,0\r\n2005\t2,5\r\n2006\t\r\n2007\t0,5\r\n",
        '"year","t"\n2003,1\n2004,4\n2005,2.5\n2006,NA\n2007,0.5\n1950,9',
        "2003/04 1 2004/05 4 2005/06 2.5 2007/08 .5",
    ],
)
def test_a_pasted_series_is_the_clean_one(text):
    def written(series):
        scenario = assess.make_scenario(BASE, {"covariate.natural_mortality": series})
        return scenario.problem.structure.inputs.data.ending

    assert written(text) == written(SERIES)


def test_a_series_in_a_file_is_written_out_in_the_setting(tmp_path):
    path = tmp_path / "bottom temperature.csv"
    path.write_text("Year,Temperature\n2003,1\n2004,4\n2005,2.5\n2006,\n2007,0.5\n")
    scenario = assess.make_scenario(BASE, {f"covariate.{Q}": str(path)})
    assert scenario.changes == {f"covariate.{Q}": SERIES}


def test_a_deviation_scales_its_year_alone_and_is_penalized(base):
    run = at_start(base, {f"walk.{Q}": "2010-2012:0.25"}, {f"{Q}_deviation[2011]": 0.4})
    ratio = run.index_fits["predicted"] / base.index_fits["predicted"]
    assert np.allclose(ratio, np.where(run.index_fits["year"] == 2011, math.exp(0.4), 1))
    assert term(run, "penalty_13") == pytest.approx(-norm(0, 0.25).logpdf([0, 0.4, 0]).sum())


def test_deviations_of_m_leave_its_eras_alone(base):
    run = at_start(base, {"walk.natural_mortality": "2006-2011:0.2"})
    added = set(run.parameters["name"]) - set(base.parameters["name"])
    assert added == {f"spike_mortality[{year}]" for year in (2006, 2007, 2011)}
    change = -3 * norm(0, 0.2).logpdf(0)
    assert term(run, "priors") - term(base, "priors") == pytest.approx(change)


def test_a_maximum_of_retention_scales_the_curve(base):
    maximum = "pot_fishery_male_retention[maximum]"
    run = at_start(base, {"retention.pot_fishery": "below_one"}, {maximum: 0.6})

    def first_retained_catch(fitted):
        return fitted.catch_fits.query("source == 'pot_fishery_retained_catch_male'").iloc[0]

    # Fewer die of the crab that are caught, so a few more are there to catch.
    ratio = first_retained_catch(run)["predicted"] / first_retained_catch(base)["predicted"]
    assert 0.6 < ratio < 0.63


@pytest.mark.parametrize("curve", ["logistic", "dome", "spline", "spline:4"])
def test_a_new_curve_starts_like_the_old_one(base, curve):
    run = at_start(base, {"selectivity.trawl_survey": curve})
    assert np.allclose(run.index_fits["predicted"], base.index_fits["predicted"], rtol=0.03)


def test_a_shared_m_is_a_log_ratio_of_zero(base):
    ratio = "log_female_natural_mortality_ratio"
    shared = at_start(base, {f"share.{ratio}": "natural_mortality"})
    held = at_start(base, {f"fix.{ratio}": 0})
    assert ratio not in set(shared.parameters["name"])
    assert shared.convergence.objective == pytest.approx(held.convergence.objective, abs=1e-8)


def test_the_sex_ratio_shares_out_the_recruits(base):
    run = at_start(base, {"sex_ratio": 0.6})
    logits = run.parameters[run.parameters["name"].str.startswith("logit_male_share")]
    assert np.allclose(logits["estimate"], math.log(0.6 / 0.4))
    assert run.mmb[2024] > 1.15 * base.mmb[2024]


COMBINED = {
    "selectivity.pot_fishery": "spline",
    "retention.pot_fishery": "below_one",
    "likelihood.trawl_survey_sizes": "dirichlet_multinomial",
    "share.trawl_bycatch_selectivity": "pot_fishery_selectivity",
    "blocks.natural_mortality": "2015-2019",
    f"walk.{Q}": "2010-2020",
    f"walk.{SCALE}": "2010-2015",
    "covariate.natural_mortality": SERIES,
    "covariate.mean_log_recruitment": SERIES,
    "prior.block_mortality[2015]": "normal:0,0.5",
    "last_year": 2018,
}


def test_combined_edits_are_peeled_and_exported_and_leave_the_base_alone(base, tmp_path):
    before = write_inputs(base.scenario.problem.structure.inputs)
    run = assess.fit(BASE, COMBINED)
    export = assess.export_gmacs(run, tmp_path)
    assert run.convergence.converged
    assert export.objective == pytest.approx(run.convergence.objective, abs=1e-6)
    assert export.ofl == pytest.approx(run.reference_points.ofl, rel=1e-8)
    assert write_inputs(assess.make_scenario(BASE).problem.structure.inputs) == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"free.mortality": True}, "'mortality' is no parameter .* natural_mortality"),
        ({"free.steepness": True, "fix.steepness": 0.5}, "conflict"),
        ({"prior.natural_mortality": "normal:0.2,0.1"}, "Add free.natural_mortality=true"),
        ({f"prior.{Q}": "gamma:1,1"}, "lognormal:MEDIAN,SD"),
        ({f"prior.{Q}": "normal:1"}, "normal:MEAN,SD"),
        ({f"prior.{Q}": "normal:1,0"}, "SD must be above 0"),
        ({f"prior.{Q}": "lognormal:nan,1"}, "it must be"),
        ({f"bounds.{Q}": "2,1"}, "below the upper"),
        ({"blocks.natural_mortality": "1990-1995"}, "2000 to 2024"),
        ({"blocks.natural_mortality": "2019-2015"}, "ends before it begins"),
        ({"blocks.natural_mortality": "2012-2015,2015-2019"}, "overlap"),
        ({"blocks.natural_mortality": "lately"}, "as in 2015-2019"),
        ({"blocks.steepness": "2015"}, "no parameter that Gmacs can vary"),
        ({"blocks.log_female_natural_mortality_ratio": "2015"}, "from another M"),
        ({"walk.pot_fishery_selectivity": "true"}, "blocks.pot_fishery_selectivity=none"),
        ({f"walk.{Q}": "0"}, "SD must be above 0"),
        ({f"walk.{Q}": "true", f"covariate.{Q}": SERIES}, f"walk.{Q}=none"),
        ({f"covariate.{Q}": "2003:1,2004:1,2005:1"}, "the same in every year"),
        ({f"covariate.{Q}": "1903:1,1904:2,2005:3"}, "3 or more of the years 2000 to 2025"),
        ({f"covariate.{Q}": "2003:1,2003:2"}, "2003 has two values"),
        ({f"covariate.{Q}": "2003:warm"}, "is no number"),
        ({"selectivity.trawl_bycatch": "dome"}, "no size data"),
        ({"selectivity.trawl_survey": "square"}, "logistic, dome, spline"),
        ({"selectivity.trawl_survey": "spline:40"}, "takes 3 to"),
        ({"retention.trawl_survey": "below_one"}, "Those are: pot_fishery"),
        ({"share.natural_mortality": "log_female_natural_mortality_ratio"}, "only from earlier"),
        ({"share.trawl_survey_selectivity": Q}, "pot_fishery_selectivity"),
        ({"likelihood.trawl_survey_index_male": "robust"}, "no size composition"),
        ({"likelihood.all": "poisson"}, "dirichlet_multinomial"),
    ],
)
def test_what_cannot_be_expressed_is_refused_with_what_would_work(settings, message):
    with pytest.raises(assess.InputError, match=message):
        assess.make_scenario(BASE, settings)


def test_a_profile_may_fix_what_a_what_if_has_freed():
    freed = assess.make_scenario(BASE, {"free.natural_mortality": True})
    assert freed.with_settings({"fix.natural_mortality": 0.3}).settings.fix


def test_every_fleet_and_source_that_can_have_another_form_is_listed():
    controls = {control.key: control for control in assess.make_scenario(BASE).controls()}
    assert controls["likelihood.trawl_survey_sizes"].when_blank == "multinomial"
    assert controls["selectivity.trawl_survey"].choices == ("logistic", "dome", "spline")
    assert "selectivity.trawl_bycatch" not in controls
