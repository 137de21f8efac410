"""Settings made from a list of definitions."""

import copy
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from typing import Literal

import pytest

import assess
from assess.settings import (
    Condition,
    Limits,
    Setting,
    Settings,
    common_setting,
    differences,
    make_settings,
)
from assess.settings.controls import apply_changes, field_controls


def definitions():
    """Built afresh at each call, as a model that reads its files would."""
    return [
        replace(common_setting("natural_mortality"), default=0.23),
        Setting("shares", tuple[float, ...], (0.5, 0.5), "Shares", "Each.", limits=Limits(0, 1)),
        Setting("first_year", int | None, None, "First year", "Blank.", limits=Limits(1950, 2050)),
        Setting("curve", Literal["logistic", "flat"], "logistic", "Curve", "Its form."),
        Setting("tier", Literal["4"], "4", "Tier", "The only one.", refit=False),
        Setting("slope", float, 1, "Slope", "", acts_if=Condition(("curve",), "logistic", "flat")),
        Setting("free", dict[str, bool], False, "Free", "Estimates a parameter."),
        Setting("prior", dict[str, str], "", "Prior", "Blank follows the file."),
        Setting("emphasis", dict[str, float], 2.0, "Emphasis", "", limits=Limits(0, 9)),
    ]


CHANGES = {"free.q": "true", "prior.M": "lognormal:0.18,0.04", "prior.q": "none", "emphasis.a": "1"}


def changed():
    return apply_changes(make_settings(definitions(), without=["gamma", "omit"]), CHANGES)


def test_definitions_are_added_to_the_common_settings_or_replace_them():
    settings = make_settings(definitions())
    assert isinstance(settings, Settings)
    assert (settings.natural_mortality, settings.buffer, settings.shares) == (0.23, 0.2, (0.5, 0.5))
    assert next(iter(settings.flat())) == "natural_mortality"
    assert settings.model_copy(update={"first_year": 1990}).flat()["first_year"] == 1990
    assert "tier" not in settings.fit_json()
    assert field_controls(type(settings))["tier"].choices == ("4",)


def test_a_setting_that_is_left_out_is_neither_listed_nor_accepted():
    settings = changed()
    assert not {"gamma", "omit"} & {*settings.flat(), *field_controls(type(settings))}
    assert settings.gamma == 1  # Shared code may still read it.
    with pytest.raises(assess.InputError, match="gamma"):
        apply_changes(settings, {"gamma": 2})


def test_maps_hold_numbers_truth_values_or_text_and_drop_what_an_absent_entry_means():
    settings = changed()
    assert settings.free == {"q": True} and settings.emphasis == {"a": 1}
    assert settings.prior == {"M": "lognormal:0.18,0.04", "q": "none"}
    undo = {"free.q": False, "prior.M": "", "prior.q": "", "emphasis.a": 2}
    plain = apply_changes(settings, undo)
    assert plain == make_settings(definitions(), without=["omit", "gamma"])
    assert differences(settings, plain) == undo


@pytest.mark.parametrize(
    "key, value",
    [
        ("shares", "0.5,2"),
        ("first_year", 1900),
        ("emphasis.a", 10),
        ("free.q", "maybe"),
        ("free", 1),
    ],
)
def test_a_value_outside_its_definition_is_refused_by_name(key, value):
    with pytest.raises(assess.InputError, match=key):
        apply_changes(changed(), {key: value})


def test_a_setting_whose_condition_fails_is_idle():
    assert "slope" not in changed().idle()
    assert apply_changes(changed(), {"curve": "flat"}).idle()["slope"] == "flat"


def test_settings_are_the_same_in_another_process():
    settings = changed()
    echo = (
        "import pickle, sys; settings = pickle.load(sys.stdin.buffer); "
        "pickle.dump((settings, repr(settings)), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", echo],
        input=pickle.dumps(settings),
        capture_output=True,
        check=True,
        env=os.environ | {"PYTHONHASHSEED": "7"},
    )
    returned, text = pickle.loads(done.stdout)
    assert text == repr(settings)
    assert len({settings, returned, changed(), copy.deepcopy(settings)}) == 1
