"""The model against a simulator that shares no code with it, and against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import assess
from assess.models.gmacs.inputs.control import Increment
from assess.models.gmacs.inputs.rows import Prior, Row, Variation, Varying
from tests.assess.models.st_matthew import gradient_error, values
from tests.support import simulated_crab as crab
from tests.support.simulated_edits import INPUTS, edited_files, evaluated, scenario_of
from tests.support.simulated_run import simulated_files, true_pin


def at_the_truth(has_noise):
    files = simulated_files(has_noise) | {"gmacs.pin": true_pin()}
    return assess.fit(scenario_of(files), evaluate=True)


def test_at_the_true_parameters_the_model_gives_the_simulators_stock():
    run, history = at_the_truth(has_noise=False), crab.true_history()
    assert run.by_year("mmb", projected=False) == approx(history.mmb, rel=1e-7)
    numbers = run.time_series("numbers").pivot(index="year", columns="group", values="value")
    true_numbers = np.array([each.sum(axis=1) for each in history.numbers.values()])
    assert 1e6 * numbers[["male", "female"]].to_numpy() == approx(true_numbers, rel=1e-7)
    for fits in (run.catch_fits, run.index_fits, run.composition_fits):
        assert len(fits) > 40
        assert fits["predicted"].to_numpy() == approx(fits["observed"], rel=1e-7, abs=1e-8)


def test_the_objective_and_the_ofl_are_an_independent_implementations():
    run = at_the_truth(has_noise=True)
    points = run.reference_points
    assert run.convergence.objective == approx(103.990489, abs=1e-5)
    assert (points.b_msy, points.ofl) == approx((5484.527, 1799.339), rel=1e-6)


def test_a_fit_from_the_control_file_finds_the_true_mmb_within_its_errors():
    run = assess.fit(scenario_of(simulated_files()))
    assert run.convergence.converged
    assert run.convergence.objective < 103.99
    mmb = run.time_series("mmb").query("not projected")
    errors = (mmb["value"] - mmb["year"].map(crab.true_history().mmb)) / mmb["se"]
    assert errors.abs().max() < 3


def test_the_gradient_is_exact():
    assert gradient_error(scenario_of(simulated_files()), estimated_only=True) < 1e-4


def terms(*edits):
    return values(evaluated(*edits).likelihood)


def test_size_breaks_of_m_pass_to_a_relative_line_and_multiply_within_it():
    def line(base, breaks, **others):
        by_size = tuple(Row(value, -1, 1) for value in breaks.values())
        rows = {"parameter": Varying(Row(base, -1, 1)), "by_size": by_size}
        plain = {"variation": Variation(), "time_pattern_of": 0, "size_breaks": tuple(breaks)}
        return rows | plain | others

    males = "control.mortality.0", line(0.2, {3: 0.3})
    relative = line(np.log(1.5), {2: np.log(2), 4: np.log(0.5)})
    stated = line(0.3, {2: 0.6, 3: 0.9, 4: 0.45}, relative_to=0)
    expected = terms(males, ("control.mortality.1", stated))
    assert terms(males, ("control.mortality.1", relative)) == approx(expected)
    following = relative | {"time_pattern_of": 1}
    assert terms(males, ("control.mortality.1", following)) == approx(expected)


def test_the_sex_ratio_term_covers_only_the_years_of_the_deviations():
    years = {"first_recruitment_year": 2005, "last_recruitment_year": 2020}
    found = terms(("control.general", years | {"sex_ratio_phase": 2}))
    assert found["recruitment_sex_ratio"] == approx(-16 * stats.norm(0, 2).logpdf(0))


def test_females_that_grow_as_males_keep_their_own_increments():
    own, copied = terms(), terms(("control.general", {"females_grow_as_males": 1}))
    assert copied["growth_increments"] == approx(own["growth_increments"])
    assert sum(copied.values()) != approx(sum(own.values()), abs=1)


def test_the_penalty_on_mean_f_holds_females_where_the_males_start_is_zero():
    def penalty(sd):
        trawl = {"start": 0, "mean_bounds": (-5, -3), "penalty_sd": sd}
        weights = {"penalties": (0, 1, *[0] * 11)}
        return terms(("control.fishing.1", trawl), ("control.emphasis", weights))["penalty_2"]

    # The females' F is exp(-4) in every year, and is held near their starting ratio of 1.
    by_hand = stats.norm(0, 1).logpdf(-4) - stats.norm(0, 2).logpdf(-4)
    assert penalty(2) - penalty(1) == approx(by_hand)


def test_a_fleet_without_catches_counts_a_deviation_for_males_alone():
    usual = evaluated().convergence.estimated_parameters
    run = evaluated(("control.fishing.2", {"phase": 1, "female_phase": 1}))
    assert run.convergence.estimated_parameters == usual + 3  # With its mean F and female offset.


def test_a_spliced_part_may_have_rows_beyond_the_last_year():
    part = INPUTS().data.compositions[2]
    samples = pd.concat([part.samples, part.samples[-1:].assign(year=2050)])
    longer = {"samples": samples, "values": part.values[[*range(len(part.values)), -1]]}
    assert terms(("data.compositions.2", longer)) == approx(terms())


def test_a_stock_without_mature_crab_has_no_reference_points():
    points = evaluated(("control", {"mature": np.zeros((2, 8))})).reference_points
    assert points.ofl is None
    assert "no mature biomass" in points.note


def tag(released=1, sex=1, period=1, year=2005):
    recovery = [released, sex, released, 1, period, 1, year, 3]
    return "data", {"growth_type": 3, "growth": np.array([recovery])}


def multiplier(row):
    return "control", {"sample_size_multipliers": (row,) * 3}


def pot_scale(row):
    return "control.selectivity.0.by_sex.0.parameters.1", {"base": row}


@pytest.mark.parametrize(
    ("cause", "edit"),
    [
        ("whose second number is 0 or less", pot_scale(Row(5, 1, 9, Prior.NORMAL, 5, 0, 2))),
        ("equal bounds", pot_scale(Row(5, 5, 5, phase=2))),
        ("whose logarithm Gmacs takes", pot_scale(Row(5, -1, 9, phase=2))),
        ("whose logarithm Gmacs takes", pot_scale(Row(0, 0, 9, phase=2))),
        ("whose logarithm Gmacs takes", pot_scale(Row(-5, -9, 9))),
        ("whose logarithm Gmacs takes", multiplier(Row(1, 0, 5, phase=2))),
        ("have no logarithm", multiplier(Row(1, 0.1, 5, Prior.NORMAL, 0, 3, 2))),
        ("before the model's first year", tag(year=1990)),
        ("a growth period that the model lacks", tag(period=2)),
        ("beyond the largest class of its sex", tag(released=8, sex=2)),
        ("increment model is not the males'", ("control.growth.1", {"increment": Increment.POWER})),
        ("own or a later fleet's curve", ("control.retention.1.by_sex.0", {"form": -3})),
        (
            "deviations for 0-1990",
            ("control.general", {"first_recruitment_year": 0, "last_recruitment_year": 1990}),
        ),
    ],
)
def test_what_cannot_be_computed_is_refused_with_its_line(cause, edit):
    with pytest.raises(assess.InputError, match=rf"{cause}.* \(simulated\.\w+, line \d+\)"):
        scenario_of(edited_files(edit))


def test_an_index_without_rows_is_left_out():
    rows = INPUTS().data.indices
    found = terms(("data", {"indices": rows[rows["series"] == 2]}))
    (lost,) = terms().keys() - found.keys()
    assert "index" in lost
    assert found == approx({name: value for name, value in terms().items() if name != lost})
