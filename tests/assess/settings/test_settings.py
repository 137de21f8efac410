"""Every setting of every bundled model, at its ends and at values that make no sense."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assess
from assess.fitting.objective import Objective
from assess.settings.controls import apply_changes, value_text

ONE_OF_EACH_MODEL = [
    "smbkc-2012/base",
    "smbkc-2016/base",
    "smbkc-2016/2015-model",
    "smbkc-2000/M99x3",
    "nsrkc-2017/3",
    "aigkc-2009-east/catch",
    "snow-survey/base",
]
NONSENSE = ["nan", "inf", "-inf", "1e999", math.nan, math.inf, "abc", [[1]], {"a": 1}, object()]
each_model = pytest.mark.parametrize("name", ONE_OF_EACH_MODEL)


def ends(control):
    if control.kind in ("boolean", "choice"):
        return control.choices or [True, False]
    limits = [limit for limit in (control.minimum, control.maximum) if limit is not None]
    if control.above_minimum:
        limits[0] += 1e-6
    limits = [int(limit) if control.kind == "integer" else limit for limit in limits]
    return [[limit] * control.length if control.length else limit for limit in limits]


def test_these_are_all_the_bundled_models():
    def models(names):
        return {assess.make_scenario(name).origin.model for name in names}

    assert models(ONE_OF_EACH_MODEL) == models(assess.scenario_ids()) - {"gmacs"}


@each_model
def test_nonsense_and_values_out_of_range_are_refused_by_name(name):
    for control in assess.make_scenario(name).controls():
        beyond = [control.minimum - 1] if control.minimum is not None else []
        beyond += [2 * control.maximum] if control.maximum else []
        for value in [*NONSENSE, *beyond]:
            with pytest.raises(assess.InputError, match=control.key):
                assess.make_scenario(name, {control.key: value})


@each_model
@pytest.mark.slow
def test_each_end_of_each_range_is_accepted_and_reads_back_from_its_text(name):
    scenario = assess.make_scenario(name)
    for control in scenario.controls():
        for value in [*ends(control), control.value]:
            settings = apply_changes(scenario.settings, {control.key: value})
            assert apply_changes(scenario.settings, {control.key: value_text(value)}) == settings


@each_model
def test_a_setting_that_promises_no_refit_leaves_the_objective_alone(name):
    def objective(scenario):
        objective = Objective(scenario.model, scenario.problem, scenario.settings)
        return np.append(*objective.evaluator.objective(objective.default)).tolist()

    scenario = assess.make_scenario(name)
    promised = [control for control in scenario.controls() if not control.refit]
    assert {"gamma", "p_star", "buffer", "b_msy_years"} <= {control.key for control in promised}
    for control in promised:
        for value in ends(control):
            changed = scenario.with_settings({control.key: value})
            assert changed.settings.fit_json() == scenario.settings.fit_json()
            assert objective(changed) == objective(scenario)


@pytest.mark.parametrize("name", ["smbkc-2012/base", "smbkc-2000/M99x3"])
def test_each_end_of_each_range_gives_a_sound_result_or_a_failed_fit(name):
    for control in assess.make_scenario(name).controls():
        for value in ends(control):
            run = assess.fit(name, {control.key: value})
            result = json.loads(json.dumps(assess.summary(run), allow_nan=False))
            if run.failed:
                assert result["message"] and result["ofl"] is None
            else:
                assert 0 <= result["abc"] <= result["ofl"] and result["ofl_se"] >= 0, run.name
                assert min(result["mmb"].values()) > 0, run.name


@each_model
def test_every_model_has_natural_mortality_and_a_last_year(name):
    earliest = assess.make_scenario(name).problem.year_range[0]
    scenario = assess.make_scenario(name, natural_mortality=0.3, last_year=earliest)
    assert scenario.changes == {"natural_mortality": 0.3, "last_year": earliest}
    with pytest.raises(assess.InputError, match=f"a year from {earliest} to"):
        scenario.with_settings(last_year=earliest - 1)


@pytest.mark.parametrize(
    "changes",
    [
        {"weight.nothing": 1},
        {"extra_cv.pot_composition": 0},
        {"sample_size_cap.pot_index": ""},
        {"fix.nothing": None},
        {"weight": 0.5},
        {"gamma.a": 1},
        {"weight.pot_index": 1e-300},
        {"natural_mortality": ""},
        {"natural_mortality": True},
        {"last_year": 2005.5},
        {"fix.pot_catchability": 0},
        {"b_msy_years": "2011-1978"},
        {"spike_years": 2012},
    ],
    ids=str,
)
def test_a_setting_that_could_pass_unnoticed_is_refused(changes):
    with pytest.raises(assess.InputError):
        assess.make_scenario("smbkc-2012/base", changes)


def test_equal_settings_are_one_scenario_however_they_were_reached():
    first = assess.make_scenario("smbkc-2012/base", omit="pot_index:1998, pot_index:1995")
    second = assess.make_scenario("smbkc-2012/base", omit=["pot_index:1995", "pot_index:1998"] * 2)
    there_and_back = second.with_settings(weight={"pot_index": 2}).with_settings(
        {"weight.pot_index": "1"}
    )
    assert len({first, second, there_and_back}) == 1
    assert assess.make_scenario(first, omit="").name == "smbkc-2012/base"


@given(data=st.data(), text=st.text(max_size=12) | st.floats().map(str))
def test_any_text_is_accepted_or_refused_with_a_message(data, text):
    scenario = assess.make_scenario("smbkc-2012/base")
    key = data.draw(st.sampled_from([control.key for control in scenario.controls()]))
    try:
        changed = scenario.with_settings({key: text})
    except assess.InputError as error:
        assert key in str(error)
    else:
        assert scenario.with_settings(changed.changes) == changed
