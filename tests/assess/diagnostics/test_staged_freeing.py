import pytest
from pytest import approx

import assess
from assess.diagnostics.parameter_groups import estimated_by_group
from assess.diagnostics.staged_freeing import freeing_groups, staged_freeing


def test_a_sound_model_passes_every_step(small, watched):
    batch = watched()
    result = staged_freeing(small, restarts=1, batch=batch)
    table = result.table
    assert result.first_trouble is None and "every restart returns" in result.summary
    assert list(table["group"]) == ["scale", "recruitment", "catchability", "selectivity"]
    assert table["free"].iloc[-1] == small.convergence.estimated_parameters
    assert [step.fit.convergence.estimated_parameters for step in result.steps] == list(
        table["free"]
    )
    assert list(table["objective"]) == approx([small.convergence.objective] * 4)
    assert set(batch.totals) == {8} and "1 of 4 steps" in batch.partials[0].summary


def test_bounds_are_blamed_on_the_step_that_frees_them():
    run = assess.fit("smbkc-2016/base")
    result = staged_freeing(run, "selectivity", restarts=0)
    assert result.first_failures == {
        "gradient": None,
        "hessian": None,
        "bounds": 1,
        "restarts": None,
    }
    assert set(result.steps[0].on_bounds) == set(run.convergence.on_bounds) != set()
    assert not any(step.troubles for step in result.steps[1:])


@pytest.mark.every_refit
def test_a_second_minimum_appears_when_its_parameter_is_freed():
    """The 2015 model's two optima differ in the recruitment of 1985.

    Rounding can decide where a single restart ends, as between one BLAS thread and two.
    """
    result = staged_freeing(assess.fit("smbkc-2016/2015-model"), restarts=3, sd=0.5)
    step = result.steps[result.first_failures["restarts"] - 1]
    assert step.group.id == "recruitment" and step.elsewhere >= 2
    assert "log_recruitment_deviation[1985]" in step.troubles["restarts"]


def test_a_failed_fit_is_traced_to_the_step_that_breaks_its_hessian(small):
    """Without the trawl survey nothing sets the stock's scale, once the pot survey's q is free."""
    unused = {f"weight.{name}": 0 for name in small.sources if name.startswith("trawl")}
    run = assess.fit(small.scenario, unused)
    assert run.failed
    step = staged_freeing(run, restarts=0).first_trouble
    assert step.group.id == "catchability" and "pot_catchability" in step.troubles["hessian"]


def test_an_order_takes_groups_and_single_parameters(base):
    order = ["pot_selectivity", "mortality", "mean_log_pot_f"]
    groups = freeing_groups(base.scenario, order)
    assert [group.id for group in groups][:4] == [*order, "scale"]
    freed = [name for group in groups for name in group.names]
    assert sorted(freed) == sorted(base.parameters["name"][base.parameters["status"] != "fixed"])
    with pytest.raises(assess.InputError, match="selectivity"):
        staged_freeing(base, "selectivty")
    with pytest.raises(assess.InputError, match="twice"):
        staged_freeing(base, "scale,scale")


@pytest.mark.parametrize(
    "source", ["nsrkc-2017/4", "aigkc-2009-east/catch", "simulated-gmacs/base"]
)
def test_every_parameter_has_a_named_group(source):
    assert "other" not in estimated_by_group(assess.make_scenario(source))
