import pytest
from pytest import approx

import assess
from assess.diagnostics.grid import grid, grid_axes, usual_keys, usual_values

M_AND_GAMMA = {"natural_mortality": [0.18, 0.25], "gamma": "0.5, 1"}


def test_each_cell_is_the_what_if_of_its_two_values(base):
    table = grid(base, M_AND_GAMMA, changes={"weight.pot_index": 0.5}).table
    assert table[["row", "column"]].to_numpy().tolist() == [
        ["0.18", "0.5"],
        ["0.18", "1"],
        ["0.25", "0.5"],
        ["0.25", "1"],
    ]
    alone = assess.fit(base.scenario, {"weight.pot_index": 0.5}, natural_mortality=0.25, gamma=0.5)
    points = alone.reference_points
    assert table.loc[2, ["ofl", "status"]].tolist() == approx([points.ofl, points.status], rel=1e-5)
    assert table.loc[2, "ofl_relative"] == approx(points.ofl / base.reference_points.ofl - 1, 1e-3)
    assert table["delta_objective"].isna().all()


def test_cells_arrive_one_by_one_and_a_failed_one_is_kept(base, watched):
    batch = watched(breaks=lambda task: task.scenario.changes == {"gamma": 0.5})
    result = grid(base, M_AND_GAMMA, batch)
    assert [len(partial.runs) for partial in batch.partials] == [2, 3, 4]
    assert result.runs["0.18", "1"] is base
    assert result.table["converged"].tolist() == [False, True, True, True]
    assert result.table.loc[0, "ofl"] is None and result.summary.startswith("3 of 4")


def test_a_pair_that_conflicts_fails_alone(base):
    result = grid(base, {"last_year": [2000, 2012], "b_msy_years": "1980-1995,2005-2010"})
    assert result.table["converged"].tolist() == [True, False, True, True]
    assert "b_msy_years" in result.table.loc[1, "message"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"gamma": [1, 2]}, "two different settings"),
        ({"gamma": [1, 2], "natural_mortality": [0.2, 7]}, "cannot be '7'"),
        ({"gamma": [1, 2], "natural_mortality": "0.2"}, "2 to 9 different values"),
        ({"gamma": [1, 2], "natural_mortalty": [1, 2]}, "Did you mean 'natural_mortality'"),
        ({"gamma": [1, 2], "weight.pot": [1, 2]}, "weight.pot_index"),
    ],
)
def test_bad_settings_are_refused_before_any_fit(base, watched, settings, words):
    batch = watched()
    with pytest.raises(assess.InputError, match=words):
        grid(base, settings, batch)
    assert batch.total == 0


def test_semicolons_separate_values_that_have_commas(base):
    rows, columns = grid_axes(base, {"spike_years": "1998; 1998,1999", "gamma": "0.5 1,2"})
    assert (rows.values, columns.values) == (("1998", "1998,1999"), ("0.5", "1", "2"))


def test_usual_values_are_around_the_runs_own_and_allowed(base):
    assert usual_keys(base) == ["natural_mortality", "weight.trawl_index"]
    assert usual_values(base, "natural_mortality") == ["0.144", "0.18", "0.216"]
    assert usual_values(base, "last_year") == ["2010", "2011", "2012"]
    assert usual_values(base, "p_star") == ["0.392", "0.49"]
