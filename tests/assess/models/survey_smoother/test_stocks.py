"""The smoother's worked examples, which were computed apart from this code, and awkward series."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.data.loading import replace_table
from assess.results.published import value_of

SNOW, GOLDEN, BLUE = (f"{stock}-survey/base" for stock in ("snow", "pigkc", "pibkc"))
TOLERANCE = 2e-4
# Snow crab males over 101 mm, in tonnes, with their CVs: 1982-2026 without 2020.
LARGE_MALES = """
    38116.146 0.146796  38919.829 0.14314  89432.924 0.150181  45005.537 0.113938
    47862.551 0.129645  78762.073 0.110295  110500.4 0.211907  98358.515 0.103186
    238594.35 0.147729  286270.81 0.170626  143442.39 0.11599  80031.533 0.11321
    46297.496 0.115033  41007.843 0.154387  95084.639 0.210667  178269.48 0.144654
    132510.44 0.106561  53958.526 0.118808  43038.472 0.144935  42783.091 0.097866
    39422.436 0.246482  32831.134 0.120603  36654.293 0.186655  41239.663 0.107974
    74863.97 0.364847  77642.75 0.208526  63454.847 0.117173  81359.331 0.167885
    90235.122 0.142358  96800.055 0.118115  55220.854 0.148196  45424.922 0.137637
    84291.854 0.218657  37258.46 0.176349  23144.46 0.125706  22303.723 0.140451
    30247.534 0.192686  32078.336 0.173274  14037.459 0.184802  14653.667 0.209146
    12151.804 0.147461  18128.629 0.134435  23284.649 0.144313  16553.203 0.132264
"""


def with_survey(rows, name="own-survey/base", **settings):
    dataset = assess.make_scenario(name).dataset
    records = [dict(zip(("year", "value", "cv"), row, strict=True)) for row in rows]
    return assess.fit(name, settings, data=replace_table(dataset, "survey", records))


def log_sd(run, year):
    row = run.time_series("mmb").set_index("year").loc[year]
    return row["se"] / row["value"]


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        (
            GOLDEN,
            {},
            {
                "parameter:log_sigma": -2.247936,
                "parameter_se:log_sigma": 0.9505357,
                "objective": 2.539664,
                "mmb:2016": 584.5243,
                "b_msy": 503.7064,
                "projected_mmb": 522.3294,
                "f_ofl": 0.18,
                "ofl": 86.0432,
            },
        ),
        (
            GOLDEN,
            {"first_year": 2008},
            {"mmb:2016": 574.6439, "objective": 1.211262, "f_ofl": 0.1587195, "ofl": 75.36351},
        ),
        (GOLDEN, {"omit": "survey:2002,survey:2004"}, {"b_msy": 574.6439, "ofl": 75.36351}),
        (GOLDEN, {"last_year": 2022}, {"b_msy": 503.7064, "ofl": 86.0432}),
        (GOLDEN, {"tier": 5}, {"ofl": 78.66667, "max_abc": 70.8, "abc": 59}),
        (
            SNOW,
            {},
            {
                "parameter:log_sigma": -0.8640644,
                "objective": 27.16054,
                "mmb:2020": 104626.8,
                "projected_mmb": 113943.9,
                "projected_mmb_lower": 85363.22,
                "projected_mmb_upper": 152093.8,
                "b_msy": 146559.3,
                "status": 0.7774598,
                "f_ofl": 0.2032379,
                "ofl": 18449.25,
                "ofl_lower": 10113.29,
                "ofl_upper": 31730.71,
                "max_abc": 18310.71,
                "abc": 11069.55,
            },
        ),
        (SNOW, {"catch_equation": "linear"}, {"ofl": 23157.73}),
        (BLUE, {}, {"b_msy": 4195.709, "projected_mmb": 180.4485, "ofl": 1.159452}),
        (
            BLUE,
            {"last_year": 2023},
            {"parameter:log_sigma": -0.8544006, "mmb:2022": 180.4485, "f_ofl": 0},
        ),
        (BLUE, {"last_year": 2022}, {"status": 0.04300787}),
        (BLUE, {"biomass_timing": "survey"}, {"mmb:1975": 27014.03, "mmb:2023": 200.5594}),
        (BLUE, {"tier": 5}, {"ofl": 1.159452}),
    ],
)
def test_the_worked_examples(name, settings, expected):
    run = assess.fit(name, settings)
    assert {key: value_of(run, key) for key in expected} == approx(expected, rel=TOLERANCE)


def test_snow_crab_of_preferred_size():
    years = [year for year in range(1982, 2027) if year != 2020]
    pairs = np.array(LARGE_MALES.split(), dtype=float).reshape(-1, 2)
    run = with_survey(zip(years, *pairs.T, strict=True), SNOW)
    points = run.reference_points
    found = [points.projected_mmb, points.b_msy, points.f_ofl, points.ofl]
    assert found == approx([17002.5, 64484.23, 0.04910071, 714.7425], rel=TOLERANCE)
    assert "This is your series, under the name" in run.warnings[0]


def test_an_interval_counts_the_uncertainty_of_sigma_and_widens_after_the_last_survey():
    run = assess.fit(GOLDEN, last_year=2022)
    known = assess.fit(GOLDEN, {"fix.log_sigma": -2.247936})
    found = [log_sd(run, 2016), log_sd(run, 2022), log_sd(known, 2016)]
    assert found == approx([0.2566383, 0.3644077, 0.2108441], rel=TOLERANCE)
    assert any("no survey after 2016" in text for text in run.warnings)


@pytest.mark.parametrize("name", [SNOW, GOLDEN, BLUE])
def test_each_draft_says_so_and_agrees_with_its_analysts(name):
    run = assess.fit(name)
    assert any("recomputed from public data" in text for text in run.warnings)
    differences = assess.published_comparison(run)["difference"]
    assert len(differences) and (differences.abs() < 5e-4).all()


def test_sigma_at_zero_is_told_and_a_prior_lifts_it():
    flat = assess.fit(GOLDEN, first_year=2008)
    assert "Sigma went to 0" in flat.warnings[0]
    weights = 1 / np.log1p(np.array([0.31, 0.26, 0.34, 0.32]) ** 2)
    assert log_sd(flat, 2016) == approx(weights.sum() ** -0.5)
    lifted = assess.fit(flat.scenario, {"prior.log_sigma": f"normal:-1.5,{0.5**0.5}"})
    log_sigma = value_of(lifted, "parameter:log_sigma")
    unpenalized = assess.fit(flat.scenario, {"fix.log_sigma": log_sigma}).convergence.objective
    assert -2 < log_sigma < -1.5
    assert lifted.convergence.objective == approx(unpenalized + (log_sigma + 1.5) ** 2)


def test_a_zero_is_missing_or_the_detection_limit():
    assert any("stays at that of 2022" in text for text in assess.fit(BLUE).warnings)
    design = {"hauls": 80, "haul_area": 0.01, "survey_area": 24_000, "crab_weight": 2}
    run = assess.fit(BLUE, design, zero_survey="detection_limit")
    last = run.index_fits.iloc[-1]
    assert (last["observed"], last["cv"]) == approx((60 * math.log(2), 1.20112), rel=1e-5)
    assert last["used"] and run.reference_points.projected_mmb < 100


def test_several_periods_are_named_and_a_peel_keeps_those_that_it_has():
    points = assess.fit(SNOW, b_msy_years="1982-1984, 2019-2021").reference_points
    mmb = assess.fit(SNOW).mmb
    assert points.b_msy == approx(np.mean([mmb[y] for y in (1982, 1983, 1984, 2019, 2020, 2021)]))
    assert points.b_msy_years_text == "1982-1984, 2019-2021"
    peel = assess.fit(BLUE, last_year=1992)
    assert peel.reference_points.b_msy_years_text == "1980-1984, 1990-1992"


def test_peels_compare_each_last_smoothed_year():
    run = assess.fit(SNOW)
    expected = [assess.fit(SNOW, last_year=y).mmb[y] / run.mmb[y] - 1 for y in (2025, 2024)]
    assert assess.retrospective(run, 2).mohn_rho() == approx(np.mean(expected))


def test_the_ofls_distribution_goes_through_the_rule():
    run = assess.fit(SNOW)
    found = assess.ofl_distribution(run)
    values = [found.quantiles[0.025], found.quantiles[0.975], found.max_abc]
    assert values == approx([10113.29, 31730.71, 18310.71], rel=TOLERANCE)
    assert np.trapezoid(found.curve["density"], found.curve["ofl"]) == approx(1, abs=0.002)
    with pytest.raises(assess.Unavailable, match="integrated out"):
        assess.mcmc(run)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(2020, 100, 0.2)], "only that of 2020"),
        ([(2020, 0, None), (2021, 0, None)], "has none"),
        ([(2019, 90, 0.2), (2020, 100, None), (2021, 80, 0)], "no CV above zero in 2020-2021"),
    ],
)
def test_a_series_that_cannot_be_smoothed_is_refused(rows, message):
    with pytest.raises(assess.InputError, match=message):
        with_survey(rows)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"b_msy_years": "1975-2000"}, "within the series, 1982-2026"),
        ({"b_msy_years": "2000-2030"}, "within the series, 1982-2026"),
        ({"b_msy_years": "1990,1995,2000"}, "a first and a last year"),
        ({"b_msy_years": "2010-2020", "last_year": 2005}, "ends in 2005"),
        ({"weight.survey": 0}, "no other data"),
        ({"first_year": 2026}, "from 1982 to 2025"),
        ({"prior.log_sigma": "normal:-1.5,0"}, "SD above 0"),
        ({"prior.sigma": "normal:0,1"}, "prior.log_sigma"),
        ({"zero_survey": "detection_limit", "hauls": 80}, "without haul_area"),
        ({"tier": 3}, "one of 4, 5"),
        ({"tier": 5, "tier5_years": "1950-1960"}, "from 1982 to 2025"),
    ],
)
def test_settings_that_cannot_hold_are_refused(settings, message):
    with pytest.raises(assess.InputError, match=message):
        assess.fit(SNOW, settings)


def test_a_catch_larger_than_the_stock_fails_by_year():
    run = with_survey([(1982, 100, 0.2), (1983, 100, 0.2)], SNOW, biomass_timing="mating")
    assert run.failed and "exceeds the smoothed biomass in 1982-1983" in run.convergence.message


def test_a_users_series_is_a_stock_of_its_own(tmp_path):
    table = assess.make_scenario(GOLDEN).dataset["survey"]
    table.to_csv(path := tmp_path / "Slope crab.csv", index=False)
    run = assess.fit(path, natural_mortality=0.2)
    assert (run.stock, run.warnings) == ("Slope crab", [])
    assert run.reference_points.ofl == approx(0.2 * 584.5243, rel=TOLERANCE)
    assert "M is 0.18, the default" in assess.fit(assess.survey_scenario(table)).warnings[0]
    in_kilotonnes = assess.survey_scenario(table, "Slope crab", "1000 t")
    assert assess.fit(in_kilotonnes).mmb[2016] == approx(584_524.3, rel=TOLERANCE)
    assert "invented" in assess.fit("own-survey/base").warnings[0]
    with pytest.raises(assess.InputError, match="has no CVs"):
        assess.survey_scenario(pd.DataFrame({"year": [2016, 2017], "value": [5.5, 6.5]}))
