from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.fitting.results import failed_run
from assess.results.records import Conventions, ReferencePoints, Source
from assess.results.tables import make_table

SNOW = "Eastern Bering Sea snow crab"
BIOMASS = "biomass, as in the data file"


def snow_output(**changes):
    """As Gmacs's output has it: in 1000 t, in two eras, and beside indices that will not do."""
    survey = assess.make_scenario("snow-survey/base").dataset["survey"]
    early = survey["year"] < 1989
    series = {
        "trawl_1982_index_male_mature": (survey[early], BIOMASS),
        "trawl_1989_index_male_mature": (survey[~early], BIOMASS),
        "trawl_index_female_mature": (survey, BIOMASS),
        "pot_index": (survey, "numbers, as in the data file"),
    }
    fits = [
        {"source": name, "year": rows["year"], "observed": rows["value"] / 1000, "cv": rows["cv"]}
        for name, (rows, _) in series.items()
    ]
    run = assess.Run(
        name="Snow",
        kind="imported",
        stock=SNOW,
        last_year=2025,
        conventions=Conventions(unit="1000 t", tonnes_per_unit=1000),
        reference_points=ReferencePoints(year=2026, natural_mortality=0.27, buffer=0.4, ofl=40),
        sources={
            name: Source(label=name, kind="index", unit=unit) for name, (_, unit) in series.items()
        },
        index_fits=make_table("index_fits", [block | {"used": True} for block in fits]),
    )
    return replace(run, **changes)


def test_the_eras_of_a_survey_are_joined_and_give_the_worked_example():
    found = assess.fallback(snow_output())
    assert (found.survey.id, found.survey.currency) == ("trawl_index_male_mature", "mature males")
    assert (found.points.ofl, found.points.abc) == approx((23.15773, 0.6 * 23.15773), rel=2e-4)
    assert "M 0.27, B_MSY years 1982-2026 and the linear" in found.basis and not found.warnings
    baranov = assess.fallback(snow_output(), catch_equation="baranov")
    assert baranov.points.ofl == approx(18.44925, rel=2e-4)
    assert assess.summary(snow_output())["fallback"]["ofl"] == found.points.ofl


def test_past_years_stand_beside_the_adopted_ofls_in_the_runs_unit():
    past = assess.past_limits(assess.fallback(snow_output()).run).set_index("year")
    peel = assess.fit("snow-survey/base", last_year=2024, catch_equation="linear")
    assert past["ofl"][2024] == approx(peel.reference_points.ofl / 1000)
    assert (past["adopted_tier"][2024], past["adopted_ofl"][2024]) == ("3b", 19.6)
    unknown_unit = snow_output(conventions=Conventions(unit="file units", tonnes_per_unit=None))
    assert assess.past_limits(assess.fallback(unknown_unit).run)["adopted_ofl"].isna().all()


def test_a_least_size_takes_each_years_share_of_the_weight():
    years = np.repeat([year for year in range(1989, 2027) if year != 2020], 2)
    sizes = {"year": years, "size": np.tile([50, 100], 37), "observed": np.tile([0.8, 0.2], 37)}
    table = make_table("composition_fits", [sizes | {"source": "trawl_1989_sizes_male_mature"}])
    run, late = snow_output(composition_fits=table), "trawl_1989_index_male_mature"
    large = assess.fallback(run, survey=late, minimum_size=95)
    assert large.points.ofl == approx(assess.fallback(run, survey=late).points.ofl * 2 / 3)
    with pytest.raises(assess.Unavailable, match="no sizes of the males in trawl_1982"):
        assess.fallback(run, minimum_size=95)
    with pytest.raises(assess.InputError, match="at most 100 mm"):
        assess.fallback(run, survey=late, minimum_size=120)


def test_reasons():
    with pytest.raises(assess.Unavailable, match="gives no tonnes"):
        assess.fallback(assess.fit("smbkc-2012/base"))
    with pytest.raises(assess.Unavailable, match="itself a smoothed survey"):
        assess.fallback(assess.fit("snow-survey/base"))
    with pytest.raises(assess.InputError, match="Valid choices: trawl_index_male_mature"):
        assess.fallback(snow_output(), survey="pot_index")
    with pytest.raises(assess.InputError, match="within the series"):
        assess.fallback(snow_output(), b_msy_years="1970-1990")


@pytest.mark.every_refit
def test_bristol_bays_output_and_its_model_give_one_fallback(samples):
    folder = samples / "gmacs-runs/bbrkc-2024-v14"
    runs = assess.open_gmacs(folder, "t"), assess.fit(folder, unit="t", evaluate=True)
    of_output, of_model = (assess.fallback(run, minimum_size=120) for run in runs)
    assert of_output.points.ofl == approx(of_model.points.ofl, rel=1e-3)
    assert of_output.survey.id == "nmfs_trawl_index_male"
    assert "An illustration" in assess.fallback(runs[0]).warnings[0]


def test_snow_crabs_own_survey_gives_the_biomass_and_b_msy_that_were_adopted_for_2025(samples):
    run = assess.open_gmacs(samples / "gmacs-runs/snow-2025-v34", "1000 t")
    points = assess.fallback(run, natural_mortality=0.27, b_msy_years="1982-2024").points
    assert (points.projected_mmb, points.b_msy) == approx((105.21, 142.79), rel=5e-4)
    assert f"{points.ofl / 20.11 - 1:.2%}" == "-0.13%"  # The gap that the manual reports.


def test_a_fit_that_failed_still_has_its_fallback():
    run = assess.fit("simulated-gmacs/base")
    mortality = run.reference_points.natural_mortality
    found = assess.fallback(failed_run(run.scenario, "No minimum."), natural_mortality=mortality)
    assert found.points.ofl == approx(assess.fallback(run).points.ofl)
    assert any("did not converge" in text for text in found.warnings)
