import pytest
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.residuals import composition_statistics, index_statistics
from assess.diagnostics.reweighting import reweighting

SOURCES = ["fishery_composition", "trawl_composition", "pot_composition"]


def column(result, place, name):
    return result.path.query(f"round == {place}").set_index("source")[name][SOURCES].tolist()


def test_francis_path_matches_an_independent_implementation():
    result = reweighting(assess.fit("smbkc-2016/francis"), rounds=60, tolerance=1e-4)
    assert column(result, 0, "new_weight") == approx([1.502, 0.476, 1.344], rel=0.01)
    weights = [result.changes[f"weight.{source}"] for source in SOURCES]
    assert result.settled and weights == approx([3.323, 0.321, 0.550], rel=0.01)
    assert result.final.reference_points.ofl == approx(193.5, rel=0.002)
    assert len(result.warnings) == 1 and "3.32" in result.warnings[0]
    indices = index_statistics(result.run).set_index("source").loc[["trawl_index", "pot_index"]]
    sizes = composition_statistics(result.run).set_index("source").loc[SOURCES]
    for name, expected in (
        ("sdnr_gmacs", [1.356, 3.772, 0.669, 1.309, 0.960]),
        ("mar_gmacs", [1.139, 2.736, 0.549, 0.680, 0.571]),
    ):
        assert [*indices[name], *sizes[name]] == approx(expected, abs=0.005)


def test_multipliers_act_on_the_current_weight_and_the_result_reopens(base, watched):
    batch = watched()
    result = reweighting(base, "mcallister_ianelli", rounds=2, tolerance=1e-6, batch=batch)
    assert not result.settled and "have not settled after 2 rounds" in result.summary
    assert column(result, 1, "weight") == column(result, 0, "new_weight")
    path = result.path
    assert list(path["new_weight"]) == approx(list(path["weight"] * path["multiplier"]))
    opened = assess.fit(base.scenario, result.changes)
    assert opened.reference_points.ofl == approx(path["ofl"].iloc[-1], rel=1e-6)
    assert batch.totals == [2, 2] and batch.partial is result


def test_a_failed_round_ends_the_path_at_the_last_good_fit(base, watched):
    result = reweighting(base, batch=watched(lambda task: True))
    assert result.final is base and not result.settled and "failed" in result.summary
    assert column(result, 1, "ofl") == [None] * 3


def test_data_that_are_left_out_stay_out():
    result = reweighting(assess.fit("smbkc-2012/A2"), rounds=1)
    assert "weight.pot_composition" not in result.changes
    assert result.final.sources["pot_composition"].weight == 0


def test_refusals(base, small):
    with pytest.raises(Unavailable, match="no size compositions"):
        reweighting(small)
    for options in ({"method": "x"}, {"rounds": 0}, {"tolerance": float("nan")}):
        with pytest.raises(assess.InputError):
            reweighting(base, **options)
