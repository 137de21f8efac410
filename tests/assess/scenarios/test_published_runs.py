import numpy as np
import pytest

import assess
from assess.data.errors import Unavailable
from assess.modelling.control_rule import rule_share
from assess.models.catalog import scenario_ids
from assess.results.codec import decode_run, encode_run
from assess.scenarios.published_runs import published_run, published_run_ids


@pytest.mark.parametrize("id", published_run_ids())
def test_each_is_a_whole_run(id):
    run = published_run(id)
    assert id not in scenario_ids()
    assert (run.kind, run.failed, run.name) == ("published", False, id)
    assert run.provenance["description"]
    assert {*run.series["quantity"], *run.derived["name"]} == set(run.quantities)
    assert decode_run(encode_run(run)).mmb == run.mmb
    with pytest.raises(Unavailable, match="published"):
        assess.retrospective(run)


@pytest.mark.parametrize(
    ("area", "b_msy", "f_ofl"),
    [("east", (28649, 29716), (0.08, 0.08)), ("west", (16494, 14629), (0.12, 0.13))],
)
def test_the_aleutian_series_give_the_printed_reference_points(area, b_msy, f_ofl):
    run = published_run(f"aigkc-2009-{area}/published")
    means = [np.mean([v for year, v in run.mmb.items() if year >= first]) for first in (0, 1996)]
    assert means == pytest.approx(b_msy, abs=2)
    rates = [0.13 * rule_share(run.mmb[2007] / mean) for mean in means]
    assert rates == pytest.approx(f_ofl, abs=0.01)
    points = run.reference_points
    assert (points.b_msy, points.f_ofl, points.projected_mmb) == (b_msy[0], f_ofl[0], None)
    assert points.ofl == pytest.approx(points.ofl_retained + points.ofl_discards)
    assert "do not reproduce" in run.notes[0].text


def test_an_unknown_id_lists_the_choices():
    with pytest.raises(assess.InputError, match="aigkc-2009-east/published"):
        published_run("aigkc-2009/published")
