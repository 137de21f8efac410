from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.selftest import SelfTest, selftest
from assess.results.records import ReferencePoints


def test_errors_and_coverage_match_hand_values(bare):
    def run(b_msy, se=None):
        points = ReferencePoints(year=2021, b_msy=b_msy, b_msy_se=se, ofl=0)
        return replace(bare, reference_points=points)

    refits = dict(enumerate([run(80, 1), run(100, 1), run(110, 10), run(150, 10)]))
    table = SelfTest(run(100), refits).reference_points.set_index("quantity")
    summary = table.loc["b_msy", ["n", "median", "lower", "upper", "coverage"]].tolist()
    assert summary == approx([4, 0.05, -0.17, 0.44, 0.5])
    assert table.loc["ofl", "median"] is None and "zero" in table.loc["ofl", "remark"]


def test_a_model_recovers_itself(base):
    result = selftest(base, 20)
    mmb = result.mmb
    assert result.used == 20 and mmb["year"].max() == 2011
    assert (mmb["lower"] < mmb["upper"] - 0.05).all()
    assert abs(mmb["median"].mean()) < 0.1 and 0.8 < mmb["coverage"].mean() < 1
    row = result.table.iloc[3]
    assert assess.fit(base.scenario, row["changes"]).reference_points.ofl == row["ofl"]


def test_seeds_failures_and_refusals(small, watched):
    first, second = (selftest(small, 2, seed).table["ofl"].tolist() for seed in (1, 2))
    assert len({*first, *second}) == 4
    nothing = selftest(small, 2, batch=watched(lambda task: True))
    assert set(nothing.mmb["coverage"]) == {None} and "None of the 2" in nothing.summary
    with pytest.raises(Unavailable, match="itself"):
        selftest(assess.fit(small.scenario, simulation_seed=1))
