import pytest

import assess

WEAK = "The stock's size is weakly determined"


def warning(scenario, changes):
    run = assess.fit(scenario, changes)
    assert not run.failed
    return " ".join(run.warnings)


@pytest.mark.parametrize(
    ("scenario", "changes", "reason"),
    [
        ("smbkc-2012/base", {"weight.trawl_index": 0}, "bound of pot_catchability"),
        ("smbkc-2012/base", {"estimate_trawl_catchability": True}, "B_MSY has a CV of 35%"),
        ("smbkc-2012/base", {"omit": "retained_catch:2011"}, "the last MMB has a CV of 43%"),
        ("smbkc-2000/M99x3", {"weight.trawl_legal_index": 0}, "bound of trawl_selectivity"),
        ("smbkc-2016/2015-model", {"weight.trawl_index": 0}, "no survey of fixed catchability"),
        ("aigkc-2009-east/catch", {"weight.fishery_index": 0}, "rests on the bound"),
    ],
)
def test_a_fit_whose_scale_is_barely_determined_says_so(scenario, changes, reason):
    text = warning(scenario, changes)
    assert WEAK in text and reason in text


@pytest.mark.parametrize(
    "scenario", ["smbkc-2012/A3", "smbkc-2016/francis", "smbkc-2000/M99x1", "nsrkc-2017/3"]
)
def test_a_sound_fit_is_not_warned_of_even_with_parameters_on_bounds(scenario):
    assert WEAK not in warning(scenario, {})


def test_a_live_gmacs_run_is_warned_of_only_without_its_trawl_index(samples):
    folder = samples / "gmacs" / "smbkc-2024-rerun"
    assert WEAK not in warning(folder, {})
    assert "no survey of fixed catchability" in warning(folder, {"weight.trawl_index": 0})


def test_an_estimate_of_m_on_its_bound_is_a_warning():
    assert "M is on its bound" in warning("smbkc-2016/base", {"estimate_natural_mortality": True})


@pytest.mark.parametrize(
    ("scenario", "changes", "words"),
    [
        ("smbkc-2012/base", {"gamma": 2, "f_msy": 0.2}, "gamma has no effect"),
        ("smbkc-2012/base", {"jitter_seed": 3}, "jitter_seed has no effect"),
        (
            "smbkc-2012/base",
            {"natural_mortality": 0.3, "fix.natural_mortality": 0.2},
            "natural_mortality has no effect: fix.natural_mortality",
        ),
        (
            "smbkc-2012/base",
            {"last_year": 2005, "fix.log_recruitment_deviation[2010]": 0},
            "a year that is not fitted",
        ),
        ("smbkc-2012/A2", {"extra_cv.pot_index": 0.3}, "weight.pot_index is 0"),
        ("smbkc-2012/A2", {"omit": "pot_index:2010"}, "omit has no effect"),
        ("smbkc-2000/M99x3", {"b_msy_years": "1980-2005"}, "B_MSY is the mean to 1998"),
        ("nsrkc-2017/3", {"large_crab_mortality": 2}, "only the starting value"),
        ("nsrkc-2017/3", {"smoothness_weight": 9}, "no curve has a value for each class"),
    ],
)
def test_a_setting_without_effect_is_never_passed_over_in_silence(scenario, changes, words):
    assert words in warning(scenario, changes)


def test_a_fit_without_data_says_so_first():
    scenario = assess.make_scenario("nsrkc-2017/0")
    run = assess.fit(scenario, {f"weight.{source.id}": 0 for source in scenario.problem.sources})
    assert run.warnings[0].startswith("No data are fitted")


def test_a_fits_own_warnings_come_before_the_standing_caveats():
    base, run = (assess.fit("smbkc-2016/base", {"weight.trawl_index": w}) for w in (1, 0))
    assert "weakly determined" in run.warnings[0]
    assert base.warnings and run.warnings[-len(base.warnings) :] == base.warnings


FREE_M = {"free.natural_mortality": True}


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        (FREE_M, None),
        (FREE_M | {"prior.natural_mortality": "lognormal:0.2,0.001"}, "determined by its prior"),
        ({"free.steepness": True}, "is not determined by the data"),
        (FREE_M | {"bounds.natural_mortality": "0.1999,0.2001"}, "bound, 0."),
    ],
)
def test_a_new_parameter_is_doubted_if_the_data_do_not_settle_it(changes, doubt):
    run = assess.fit("simulated-gmacs/base", changes)
    doubtful = run.convergence.doubtful_new_parameters
    assert [f"free.{each.name}" for each in doubtful] == ([next(iter(changes))] if doubt else [])
    assert doubt is None or doubt in run.warnings[0]


def test_a_parameter_that_was_on_its_bound_in_the_base_is_not_new():
    record = assess.fit("nsrkc-2017/3", {"weight.trawl_index": 0.9}).convergence
    assert record.on_bounds and not record.doubtful_new_parameters
