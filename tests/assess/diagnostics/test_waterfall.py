from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.waterfall import QUANTITIES, waterfall
from assess.gmacs import RunFiles
from assess.gmacs.inputs import write_inputs
from assess.models.gmacs.inputs.rows import Prior
from assess.scenarios.gmacs_runs import gmacs_scenario
from tests.support.simulated_run import simulated_inputs, true_pin


def ofl(run, changes):
    return assess.fit(run.scenario, changes).reference_points.ofl


def shares(result, quantity="ofl"):
    return result.shares(quantity).set_index("key")["share"].to_dict()


def assert_sums(result):
    for quantity in QUANTITIES:
        before, after = result.ends(quantity)
        assert sum(shares(result, quantity).values()) == approx(after - before, abs=1e-8)
        assert result.shares(quantity)["end"].iloc[-1] == approx(after)


def test_two_settings_get_their_shapley_values(base, watched):
    mortality, weight = {"natural_mortality": 0.25}, {"weight.pot_index": 0.5}
    after, batch = assess.fit(base.scenario, mortality | weight), watched()
    result = waterfall(base, after, batch)
    first = ofl(base, mortality) - ofl(base, {})
    last = ofl(base, mortality | weight) - ofl(base, weight)
    assert shares(result)["natural_mortality"] == approx((first + last) / 2, rel=1e-6)
    assert result.exact and batch.totals == [2, 2]
    assert [len(partial.orders_used) for partial in batch.partials] == [1, 2]
    assert_sums(result)
    backwards = shares(waterfall(after, base))
    assert {key: -share for key, share in backwards.items()} == approx(shares(result), rel=1e-6)


def test_a_setting_without_effect_has_no_share_and_data_are_a_step(base, revised):
    result = waterfall(base, assess.fit(revised.scenario, buffer=0.3))
    change = revised.reference_points.ofl - base.reference_points.ofl
    assert shares(result) == approx({"buffer": 0, "data": change}, abs=1e-4)


def test_many_settings_take_seeded_orders_and_still_sum(small):
    indices = [name for name, source in small.sources.items() if source.kind == "index"]
    after = assess.fit(small.scenario, {f"weight.{name}": 0.8 for name in indices}, gamma=0.7)
    result = waterfall(small, after, orders=4, seed=5)
    assert len(result.steps) == 7 and not result.exact and "4 of 4 orders" in result.summary
    assert_sums(result)
    assert shares(waterfall(small, after, orders=4, seed=5)) == shares(result)
    assert waterfall(small, after, orders=2, seed=6).orders != result.orders[:2]


def test_an_order_through_invalid_settings_is_left_out_and_said_to_be(base):
    after = assess.fit(base.scenario, {"spike_years": [1999], "fix.spike_mortality[1999]": 1})
    result = waterfall(base, after)
    assert result.orders_used == [("spike_years", "fix.spike_mortality[1999]")]
    assert not result.exact and "1 of the combinations" in result.summary
    assert result.refits["converged"].tolist().count(False) == 1
    assert_sums(result)


def test_no_shares_if_every_order_fails(small, watched):
    after = assess.fit(small.scenario, gamma=0.7, buffer=0.5)
    result = waterfall(small, after, watched(lambda task: True))
    assert set(shares(result).values()) == {None} and "No order" in result.summary


def test_no_shares_of_a_quantity_that_a_run_lacks(small):
    after = assess.fit(small.scenario, gamma=0.7)
    points = small.reference_points.model_copy(update={"ofl": None})
    result = waterfall(replace(small, reference_points=points), after)
    assert shares(result) == {"gamma": None} and shares(result, "b_msy") == {"gamma": 0}


def test_what_no_waterfall_can_join(base, small, bare):
    for other, words in ((base, "same settings"), (small, "different models"), (bare, "imported")):
        with pytest.raises(Unavailable, match=words):
            waterfall(base, other)


def test_a_waterfall_takes_a_prior_only_after_its_parameter_is_freed():
    freed = {"free.natural_mortality": True, "prior.natural_mortality": "lognormal:0.25,0.05"}
    others = {"gamma": 2, "buffer": 0.3, "p_star": 0.4, "jitter_seed": 1, "spawning_ratio": 0.4}
    before = assess.fit("simulated-gmacs/base")
    after = assess.fit(before.scenario, freed | others)
    result = assess.waterfall(before, after, orders=2)
    assert len(result.orders_used) == 2
    shares = result.shares().set_index("key")
    assert shares.loc["free.natural_mortality", ["before", "after"]].tolist() == ["false", "true"]
    assert abs(shares["share"].sum() - (result.ends()[1] - result.ends()[0])) < 1e-6


def test_what_another_control_file_does_is_not_credited_to_a_setting():
    def fit(name, inputs):
        files = RunFiles(name, write_inputs(inputs) | {"gmacs.pin": true_pin()})
        return assess.fit(gmacs_scenario(files, name, "t"))

    inputs = simulated_inputs()
    males, *others = inputs.control.mortality
    prior = {"prior": Prior.LOGNORMAL, "prior_1": 0.3, "prior_2": 0.02}
    higher = replace(males.parameter.base, phase=4, **prior)
    males = replace(males, parameter=replace(males.parameter, base=higher))
    control = replace(inputs.control, mortality=(males, *others))
    reference = replace(inputs.reference, abc_share=0.6)
    before = fit("first", inputs)
    after = fit("second", replace(inputs, control=control, reference=reference))
    change = after.reference_points.ofl - before.reference_points.ofl
    result = waterfall(before, after)
    assert abs(change) > 1 and result.exact and "different input files" in result.summary
    # The ABC's buffer has no bearing on the OFL.
    assert shares(result) == approx({"input_files": change, "buffer": 0}, abs=1e-3)
