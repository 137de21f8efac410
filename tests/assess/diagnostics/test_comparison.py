from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.diagnostics import comparison
from assess.diagnostics.comparison import comparability
from assess.fitting.results import failed_run
from assess.results.records import Conventions, ReferencePoints


def what_if(run, changes):
    return assess.fit(run.scenario, changes)


def differences(*runs):
    return comparison.setting_differences(runs).set_index("key")


def test_setting_differences_label_what_differs(base):
    other = what_if(base, {"weight.pot_index": 0.5, "sample_size_cap.trawl_composition": 20})
    table = differences(base, other, base)
    assert table.loc["weight.pot_index"].tolist() == ["Weight: ADF&G pot survey", "1", "0.5", "1"]
    assert table.loc["sample_size_cap.trawl_composition", [0, 1]].tolist() == ["50", "20"]
    assert len(table) == 2 and differences(base, base).empty and differences().empty


def test_setting_differences_across_models_and_imports(base, small, bare):
    table = differences(assess.fit("smbkc-2012/B2"), small, bare)
    assert list(table.index[:2]) == ["model", "data"]
    assert table.loc["trawl_selectivity", [0, 1, 2]].tolist() == ["stage_2_full", "n/a", "n/a"]
    assert table.loc["last_year", [0, 1]].tolist() == ["2012", "1999"]
    assert "yearly_mortality" not in table.index


def test_own_data_are_a_difference(base, revised):
    assert differences(base, revised).loc["data", 1].startswith("own data")
    assert comparability(base, revised).differences == (
        "ADF&G pot survey differs in its observations or their precision",
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weight.pot_index": 0.5}, "weights 1 and 0.5"),
        ({"weight.pot_index": 0}, "in only one"),
        ({"omit": ["pot_index:2001"]}, "observations"),
        ({"extra_cv.pot_index": 0.2}, "precision"),
        ({"last_year": 2011}, "observations"),
        ({"yearly_mortality": True}, "penalty 'M deviations' is in only one"),
    ],
)
def test_other_data_weights_or_penalties_do_not_compare(base, changes, words):
    result = comparability(base, what_if(base, changes))
    assert not result.comparable and words in result.text
    assert result.delta_objective is None and result.delta_aic is None


def test_a_penalty_of_the_same_name_over_other_years_does_not_compare(base):
    yearly = what_if(base, {"yearly_mortality": True})
    assert comparability(yearly, assess.fit("smbkc-2012/C")).differences == (
        "the penalty 'M deviations' differs",
    )


def test_nested_models_compare_by_aic(base):
    simpler = assess.fit("smbkc-2012/no-spike")
    result = comparability(base, simpler)
    rise = simpler.convergence.objective - base.convergence.objective
    assert result.comparable and rise > 0
    assert (result.delta_objective, result.delta_aic) == approx((rise, 2 * rise - 2))
    assert comparability(base, what_if(base, {"natural_mortality": 0.25})).comparable


def test_other_models_failures_and_sums_of_squares(base, small):
    assert "models differ" in comparability(base, small).text
    assert not comparability(base, failed_run(base.scenario, "No.")).comparable
    squares = comparability(small, assess.fit("smbkc-2000/M99x3", gamma=0.5))
    assert squares.comparable and squares.delta_aic is None


def test_likelihood_table_sums_and_withholds(base, bare):
    runs = [base, assess.fit("smbkc-2012/A2"), assess.fit("smbkc-2012/no-spike"), bare]
    table = comparison.likelihood_table(runs).set_index("component")
    terms = table[table["kind"].isin(["data", "penalty", "prior"])]
    for place in range(3):
        assert terms[place].dropna().sum() == approx(table.loc["total", place])
    assert table.loc["pot_index", 1] is None and table.loc["delta_objective", 1] is None
    assert table.loc["delta_objective", 2] > 0 and table[3].isna().all()


def test_high_correlations(bare):
    names = ["a", "b", "c"]
    matrix = pd.DataFrame([[1, 0.91, -0.95], [0.91, 1, 0.9], [-0.95, 0.9, 1]], names, names)
    table = comparison.high_correlations(replace(bare, correlation=matrix))
    pairs = table[["first", "second", "correlation"]].to_numpy().tolist()
    assert pairs == [["a", "c", -0.95], ["a", "b", 0.91]]
    with pytest.raises(Unavailable, match="Hessian"):
        comparison.high_correlations(bare)


def test_effect_converts_units_and_leaves_the_undefined_blank(bare):
    def run(tonnes_per_unit, **points):
        return replace(
            bare,
            conventions=Conventions(tonnes_per_unit=tonnes_per_unit),
            reference_points=ReferencePoints(year=2021, **points),
        )

    parent = run(1, projected_mmb=1000, b_msy=2000, ofl=0)
    child = run(1000, projected_mmb=1.5, b_msy=2, ofl=0.1)
    table = comparison.effect(parent, child).set_index("quantity")
    assert table.loc["projected_mmb", ["change", "relative"]].tolist() == approx([500, 0.5])
    assert table.loc["status", "change"] == approx(0.25)
    assert table.loc["ofl", ["change", "relative"]].tolist() == [100, None]
    assert table.loc["abc", "change"] is None and table.loc["abc", "remark"]
    unconfirmed = comparison.effect(parent, run(None, projected_mmb=1.5, b_msy=2))
    assert unconfirmed["change"].tolist() == [None, None, 0.25, None, None]


def test_data_coverage_marks_what_is_left_out(base, bare):
    table = comparison.data_coverage(what_if(base, {"omit": ["pot_index:2001"]}))
    assert table[~table["used"]][["source", "year"]].to_numpy().tolist() == [["pot_index", 2001]]
    pot = table[table["source"] == "pot_composition"]
    assert list(pot["year"]) == [1995, 1998, 2001, 2004, 2007, 2010]
    assert table["precision"].max() == 1 and comparison.data_coverage(bare).empty
