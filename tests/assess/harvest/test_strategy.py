from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assess
from assess.data.errors import InputError, Unavailable
from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.strategy import HarvestStrategy, apply_strategy
from assess.harvest.strategy_inputs import surveyed_stock

BASE = "smbkc-2000/M99x3"
OF_2000 = HarvestStrategy(
    b_msy_million_lb=11.6,
    threshold_million_lb=2.9,
    min_ghl_million_lb=2.5,
    status_quo_threshold_million_crab=0.6,
)


@pytest.mark.parametrize(
    ("option", "ghl"),
    [
        (1, [0, 0, 0, 0]),
        (2, [0, 0, 2.5953, 3.36]),
        (3, [0, 0, 2.688, 3.36]),
        (4, [0.756, 1.848, 2.688, 3.864]),
    ],
)
def test_ghl_by_hand(option, ghl):
    stocks = np.array([[2.8, 7.25, 11, 14], [0.9, 2.2, 3.2, 4.6], [0.6, 1.4, 2, 2]])
    assert 4.2 * OF_2000.harvest(option, *stocks, 4.2).catch == pytest.approx(ghl, abs=5e-5)


@given(st.floats(0, 30), st.floats(0.01, 10), st.floats(0.01, 1))
def test_proposed_catch_is_within_every_limit(biomass, mature, legal_share):
    stock = (np.array(biomass), np.array(mature), np.array(mature * legal_share), 4.2)
    catch = OF_2000.harvest(2, *stock).catch
    assert catch <= OF_2000.harvest(3, *stock).catch + 1e-12
    assert catch <= 0.4 * stock[2]
    assert catch == 0 or (catch * 4.2 >= 2.5 and biomass >= 2.9)


def test_the_drawn_curve_is_the_rule():
    curve, biomass = OF_2000.curve(), np.array([1, 2.89, 2.91, 7.25, 11.6, 16])
    drawn = np.interp(biomass * TONNES_PER_MILLION_LB, curve["biomass"], curve["rate"])
    assert drawn == pytest.approx(OF_2000.mature_rate(biomass))
    assert drawn[[1, 3, 5]] == pytest.approx([0, 0.15, 0.2])


def test_history_is_the_reports_third_figure():
    history = apply_strategy(assess.fit(BASE))
    assert history.strategy == OF_2000
    years = history.years.set_index("year")
    assert history.closed_years == [*range(1984, 1991), 1999]
    assert set(years.loc[history.closed_years, "decided_by"]) == {"minimum"}
    missed = years.loc[[1990, 1999], "ghl_before_minimum"] / TONNES_PER_MILLION_LB
    assert missed.tolist() == pytest.approx([2.18, 0.83], abs=0.01)
    assert years["ghl_midpoint_rate"].count() == 18
    assert (years["proposed_rate"] < years["ghl_midpoint_rate"]).sum() == 13
    expected = {
        1978: (2.572, 0.400, 0.283, np.nan),
        1981: (6.467, 0.334, 0.230, 0.112),
        1983: (3.898, 0.356, 0.765, 0.647),
        1991: (3.361, 0.397, 0.340, 0.323),
        1995: (3.482, 0.350, 0.279, 0.211),
        1998: (3.403, 0.345, 0.264, 0.356),
    }
    years["ghl"] /= TONNES_PER_MILLION_LB
    found = years.loc[list(expected), ["ghl", "proposed_rate", "actual_rate", "ghl_midpoint_rate"]]
    np.testing.assert_allclose(found, list(expected.values()), atol=0.01)
    assert np.isnan(years.loc[1980, "actual_rate"])


def test_each_part_can_decide_a_year():
    years = apply_strategy(assess.fit(BASE), {"threshold_million_lb": "5"}).years.set_index("year")
    decided = years.loc[[1978, 1981, 1984, 1987], "decided_by"].tolist()
    assert decided == ["cap", "rate", "minimum", "threshold"]


def test_another_model_gets_its_own_levels():
    run = assess.fit("smbkc-2012/base")
    history, surveyed = apply_strategy(run), surveyed_stock(run)
    b_msy = surveyed["biomass"].loc[:2011].mean() / TONNES_PER_MILLION_LB
    assert history.strategy.b_msy_million_lb == pytest.approx(b_msy)
    assert history.strategy.threshold_million_lb == pytest.approx(b_msy / 4)
    assert history.strategy.min_ghl_million_lb == 0
    actual = history.years.set_index("year")["actual_rate"]
    assert actual[2011] == pytest.approx(0.437862 / run.by_year("legal_abundance")[2011])
    assert actual[2003] == 0


def test_totals_serve_where_classes_are_pooled():
    run = assess.fit(BASE)
    pooled = replace(run, series=run.series[run.series["quantity"] != "numbers"])
    assert surveyed_stock(pooled)["biomass"].to_dict() == pytest.approx(run.mmb)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"threshold_million_lb": 12}, "below B_MSY, which is 11.6"),
        ({"low_rate": 0.3}, "at most 'high_rate'"),
        ({"legal_cap": "40"}, "at most 1"),
        ({"cap": 0.3}, "Unknown setting 'cap'"),
    ],
)
def test_bad_rules_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        apply_strategy(assess.fit(BASE), changes)


def test_controls_say_what_a_blank_means():
    controls = {c.key: c for c in HarvestStrategy(b_msy_million_lb=8).controls(assess.fit(BASE))}
    assert controls["b_msy_million_lb"].value == 8
    assert controls["threshold_million_lb"].when_blank == "2"


def test_a_run_without_a_model_says_why():
    with pytest.raises(Unavailable, match="model fitted here"):
        apply_strategy(assess.Run("an import", "imported", "Snow crab", 2020))
