import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from assess.modelling.control_rule import ControlRule, solve_rule, where_zero
from assess.modelling.forward import MOST_F, RATES, at_rate


@given(st.floats(0, MOST_F), st.floats(0, 3))
def test_survival_is_interpolated_to_seven_digits(f, selectivity):
    survival = at_rate(np.exp(-selectivity * RATES), f)
    assert survival == approx(np.exp(-selectivity * f), abs=1e-7)


@given(st.lists(st.floats(-1, 2), min_size=1, max_size=5), st.floats(0.01, 30))
def test_each_root_is_found_or_else_the_nearer_end(shares, steepness):
    wanted, highest = np.array(shares), np.full(len(shares), 3.0)
    found = where_zero(lambda f: -np.expm1(-steepness * f) - wanted, highest)
    reached = np.clip(wanted, 0, -np.expm1(-steepness * 3))
    assert -np.expm1(-steepness * found) == approx(reached, abs=1e-8)


@given(st.floats(0.05, 2), st.floats(0, 1.5))
def test_the_rule_for_many_stocks_is_the_rule_for_one(unfished_status, f_msy):
    def status_at(f):
        return unfished_status * np.exp(-f)

    share = ControlRule().share(lambda share: status_at(share * (f_msy + 0.01)), 1)
    assert share * (f_msy + 0.01) == approx([solve_rule(f_msy + 0.01, status_at).f_ofl])
