import pytest
from pytest import approx

import assess
from assess.fitting import newton

BASE = "smbkc-2012/base"


def test_a_fit_may_start_from_another_and_be_only_evaluated():
    base = assess.fit(BASE)
    same = assess.fit(BASE, start=base, evaluate=True)
    assert same.convergence.objective == approx(base.convergence.objective, abs=1e-8)
    assert same.reference_points.ofl == approx(base.reference_points.ofl)
    assert same.convergence.converged is None and "no fit" in same.warnings[0]
    elsewhere = assess.fit(BASE, {"weight.pot_index": 0.2}, start=base, evaluate=True)
    assert elsewhere.mmb == approx(base.mmb)
    assert elsewhere.convergence.max_gradient > 0.1
    with pytest.raises(assess.Unavailable, match="only evaluated"):
        assess.retrospective(same)


def test_starting_values_of_another_model_are_refused():
    with pytest.raises(assess.InputError, match="None of the starting values"):
        assess.fit(BASE, start={"no_such_parameter": 1.0})


def test_a_fit_that_ends_a_little_short_is_kept_and_labeled(monkeypatch):
    whole = assess.fit(BASE)
    monkeypatch.setattr(newton, "TARGET_GRADIENT", 0.09)
    short = assess.fit(BASE, cache=False)
    assert 1e-3 < short.convergence.max_gradient < 0.1
    assert not short.failed and "slightly off its minimum" in short.warnings[0]
    assert short.reference_points.ofl_se == approx(whole.reference_points.ofl_se, rel=0.01)
