"""A replaced series is the one that is fitted, in every model."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assess
from assess.data.loading import replace_table
from assess.scenarios.own_series import replace_series, uploads_of

GMACS, MALES = "simulated-gmacs/base", "trawl_survey_index_male"
RETAINED = "pot_fishery_retained_catch_male"


def old_series(scenario, source):
    [columns] = [each for each in scenario.series if each.source == source]
    return columns.read(scenario.dataset).frame()


def observed(scenario, source):
    [found] = [each for each in scenario.problem.sources if each.id == source]
    return pd.Series(found.observed, found.years)


@pytest.mark.parametrize(
    ("id", "settings"),
    [
        ("smbkc-2000/M99x1", {}),
        ("smbkc-2012/base", {}),
        ("smbkc-2016/2015-model", {}),
        ("smbkc-2016/match", {}),
        ("nsrkc-2017/0", {}),
        ("nsrkc-2017/0", {"trawl_series": "revised_2019", "cpue_series": "revised_2019"}),
        ("aigkc-2009-east/catch", {}),
        (GMACS, {}),
    ],
)
def test_every_index_and_catch_can_be_replaced(id, settings):
    base = assess.make_scenario(id, settings)
    sources = [each.id for each in base.problem.sources if each.kind in ("index", "catch")]
    old = {source: old_series(base, source) for source in sources}
    assert not assess.make_scenario(base, series=old).has_own_data
    larger = {source: rows.assign(value=rows["value"] * 1.25) for source, rows in old.items()}
    changed = assess.make_scenario(base, series=larger)
    for source in sources:
        expected = 1.25 * observed(base, source).to_numpy()
        assert observed(changed, source).to_numpy() == approx(expected, nan_ok=True)
    assert not changed.data_notes


def test_it_gives_the_data_that_editing_the_table_gives():
    base = assess.make_scenario("smbkc-2012/base")
    table = base.dataset["pot_survey"].assign(total_cpue=[9.0, 8, 7, 6, 5, 4], cv=0.3)
    edited = replace_table(base.dataset, "pot_survey", table.to_dict("records"))
    series = table[["year", "total_cpue", "cv"]]
    assert assess.make_scenario(base, series={"pot": series}).dataset == edited


def test_years_and_cvs_that_are_lacking():
    base = assess.make_scenario(GMACS)
    old = old_series(base, MALES).set_index("year")
    new = pd.DataFrame(
        {"year": [2018, 2019, 2020, 2021], "value": 9000, "cv": [0.1, 0.5, None, None]}
    )
    replaced = replace_series(base, uploads_of({MALES: new}))
    found = old_series(base.with_data(replaced.dataset), MALES).set_index("year")["cv"]
    kept = old.loc[2021, "cv"]
    assert found.to_dict() == {2018: 0.1, 2019: 0.5, 2020: np.median([0.1, 0.5, kept]), 2021: kept}
    said = " ".join(replaced.remarks)
    assert "no CV for 2021, so the old CV is kept" in said
    assert "no CV for 2020, so the median" in said
    assert "lacks 2000-2017, 2022-2025" in said


def test_a_catch_that_the_table_lacks_is_unknown_and_not_a_closure():
    base = assess.make_scenario(GMACS)
    changed = assess.make_scenario(base, series={RETAINED: old_series(base, RETAINED)[1:]})
    assert np.isnan(observed(changed, RETAINED)[2000])
    assert changed.problem.names == base.problem.names


@pytest.mark.every_refit
def test_another_unit_is_questioned_and_a_free_q_follows_it():
    base = assess.make_scenario(GMACS)
    sources = MALES, "trawl_survey_index_female"
    series = {s: old_series(base, s).eval("value = value * 2.20462") for s in sources}
    [warning, _] = [note.text for note in assess.make_scenario(base, series=series).data_notes]
    assert "2.2 times the old ones, as if they were in 1000 lb. Its unit must be t" in warning
    hinted = dict(each.split("=") for each in warning[:-1].partition(": set ")[2].split(" and "))
    free = assess.fit(base, {"prior.trawl_survey_catchability": "none"})
    rescaled = assess.fit(base, hinted, series=series)
    assert rescaled.reference_points.ofl == approx(free.reference_points.ofl, rel=1e-5)


@pytest.mark.parametrize(
    ("source", "years", "value", "cause"),
    [
        (MALES, [1999, 2000], 5, "has 1999, but the model can take it only from 2000 to 2026"),
        (MALES, [2024, 2030], 5, "has 2030"),
        (RETAINED, [2024, 2025], 5, "has 2025, but the model can take it only from 2000 to 2024"),
        (MALES, [2010], 0, "row 2, column value: the value is 0, but it must be above 0"),
        ("trawl_survey_sizes", [2010], 5, "Unknown series .* also needs the setting add_survey"),
    ],
)
def test_refusals(source, years, value, cause):
    with pytest.raises(assess.InputError, match=cause):
        assess.make_scenario(GMACS, series={source: pd.DataFrame({"year": years, "value": value})})


def test_the_other_tables_of_bristol_bay_are_fitted_as_they_were(samples):
    """The males of one spliced composition there have the name of another composition."""
    base = assess.make_scenario(samples / "gmacs-runs" / "bbrkc-2025-v32")
    source = "bsfrf_index_male"
    changed = assess.make_scenario(base, series={source: old_series(base, source).assign(cv=0.2)})
    for old, new in zip(base.problem.sources, changed.problem.sources, strict=True):
        assert new.id == old.id
        assert new.observed == approx(old.observed, nan_ok=True)


def test_a_model_that_loses_its_first_survey_says_so():
    base = assess.make_scenario("smbkc-2012/base")
    uploads = uploads_of({"trawl": old_series(base, "trawl_index")[3:]})
    assert "spans 1981-2012, not 1978-2012" in replace_series(base, uploads).remarks[-1]
