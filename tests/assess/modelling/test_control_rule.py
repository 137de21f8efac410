import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import assess
from assess.modelling.control_rule import maximum_abc, rule_share, solve_rule


@pytest.mark.parametrize(
    ("status", "f_ofl", "level"),
    [(1.5, 0.18, "a"), (1, 0.18, "b"), (0.6, 0.1, "b"), (0.2501, 0.03002, "b"), (0.25, 0, "c")],
)
def test_the_rule_where_fishing_leaves_the_biomass_alone(status, f_ofl, level):
    solution = solve_rule(0.18, lambda _: status)
    assert (solution.f_ofl, solution.level) == (approx(f_ofl), level)
    assert 0.18 * rule_share(status) == approx(f_ofl)


def test_the_rule_reads_the_biomass_that_is_left_after_the_catch():
    # F = 0.18 (0.7 - F - 0.1) / 0.9 is F = 0.1; and 1.1 - F falls below B_MSY, at F = 1 / 6.
    assert solve_rule(0.18, lambda f: 0.7 - f).f_ofl == approx(0.1)
    solution = solve_rule(0.18, lambda f: 1.1 - f)
    assert (solution.f_ofl, solution.level) == (approx(1 / 6), "b")


def test_the_fishery_closes_where_the_rules_jump_leaves_no_solution():
    solution = solve_rule(0.18, lambda f: 0.26 - f)
    assert (solution.f_ofl, solution.level) == (0, "c")
    assert "closed" in solution.note


@given(unfished=st.floats(0.01, 3), f_msy=st.floats(0.01, 2), fished_share=st.floats(0, 1))
def test_a_solution_obeys_the_rule_and_rises_with_the_stock(unfished, f_msy, fished_share):
    def status(f, start=unfished):
        return start * (1 - fished_share * (1 - np.exp(-f)))

    solution = solve_rule(f_msy, status)
    if not solution.note:
        assert solution.f_ofl == approx(f_msy * rule_share(status(solution.f_ofl)), abs=1e-10)
    assert solve_rule(f_msy, lambda f: status(f, 1.1 * unfished)).f_ofl >= solution.f_ofl


def test_the_maximum_abc_is_the_p_star_quantile():
    assert maximum_abc(1000, 200, 0.49) == approx(995.00, abs=0.01)
    assert maximum_abc(1000, 300, 0.2) == approx(stats.lognorm(0.3, scale=1000).ppf(0.2))
    assert (maximum_abc(1000, 300, 0.5), maximum_abc(0, 0, 0.49)) == (1000, 0)


def test_each_assessment_takes_its_buffer_from_its_own_base():
    old = assess.fit("smbkc-2012/base").reference_points
    assert old.abc == approx(0.9 * old.max_abc)
    new = assess.fit("smbkc-2016/base").reference_points
    assert new.abc == approx(0.8 * new.ofl)
    wary = assess.fit("smbkc-2016/base", p_star=0.05).reference_points
    assert wary.abc == wary.max_abc < new.abc


def test_a_closed_fishery_still_has_an_ofl_of_bycatch():
    points = assess.fit(
        "smbkc-2012/base", last_year=2000, b_msy_years=(1980, 1980)
    ).reference_points
    assert (points.tier, points.f_ofl, points.ofl_retained) == ("4c", 0, 0)
    assert points.ofl == points.ofl_bycatch > 0


def test_tier_3_against_mmb_per_recruit_in_closed_form():
    run = assess.fit("smbkc-2012/base")
    points, stock = run.reference_points, run.biology
    mortality = stock.natural_mortality[0]  # With the groundfish fleets' 0.00005.

    def per_recruit(f):
        spared = 1 - np.array(stock.selectivity) * [0.2, 0.2, 1] * (1 - np.exp(-f))
        first, second, third = spared * np.exp(-mortality)
        numbers = np.array([0, first, first * second / (1 - third)])
        return (numbers * spared * np.exp(-0.63 * mortality)) @ stock.weight

    tier3, recruits = points.tier3, run.by_year("recruitment")
    assert per_recruit(tier3.f35) / per_recruit(0) == approx(0.35, rel=1e-5)
    mean = np.mean([recruits[year] for year in range(1979, 2012)])
    assert tier3.b35 == approx(per_recruit(tier3.f35) * mean, rel=1e-4)
    at_f35 = assess.fit("smbkc-2012/base", f_msy=tier3.f35).reference_points
    assert (tier3.level, tier3.f_ofl, tier3.ofl) == ("a", tier3.f35, approx(at_f35.ofl))
