from pytest import approx

SIMULATED = "simulated-gmacs/base"


def test_the_fallback_stands_beside_the_ofl_and_takes_the_smoothers_settings(crabreview):
    fit = crabreview(f"fit {SIMULATED} --json").json
    usual = crabreview(f"fallback {SIMULATED} --json").json
    assert (usual["ofl"], usual["model_ofl"]) == (fit["fallback"]["ofl"], fit["ofl"])
    halved = f"--set natural_mortality={usual['natural_mortality'] / 2}"
    assert crabreview(f"fallback {SIMULATED} {halved} --json").json["ofl"] == approx(
        usual["ofl"] / 2
    )
    assert "Fallback, Tier 4" in crabreview(f"fit {SIMULATED}").out
    assert "Fallback OFL" in crabreview(f"fallback {SIMULATED}").out


def test_tier_5_of_a_table_and_of_a_scenario(crabreview, tmp_path):
    path = tmp_path / "catch.csv"
    path.write_text("year,retained,trawl bycatch\n2000,30,1\n2001,closed,3\n2002,confidential,8\n")
    rule = crabreview("tier5 --period trawl_bycatch=2000-2001 --json", path).json
    assert (rule["ofl"], rule["abc"], rule["confidential_years"]) == (17, 12.75, [2002])
    assert "The Tier 5 OFL is 78.67 t" in crabreview("tier5 pigkc-survey/base").out
