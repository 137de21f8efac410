import numpy as np
import pytest
from pytest import approx

import assess

# A size that leaves the model's own classes in MMB, and one that leaves fewer.
SIZES = {
    "smbkc-2012/base": (105, 120),
    "smbkc-2016/base": (105, 120),
    "smbkc-2000/M99x3": (105, 120),
    "nsrkc-2017/0": (94, 114),
    "aigkc-2009-east/catch": (121, 136),
}


@pytest.mark.parametrize("name", SIZES)
def test_another_currency_changes_mmb_and_the_advice_but_not_the_fit(name):
    run, same, fewer = (assess.fit(name, maturity_size=size) for size in (None, *SIZES[name]))
    assert same.mmb == approx(run.mmb)
    assert all(fewer.mmb[year] < run.mmb[year] for year in run.mmb)
    assert fewer.parameters.equals(run.parameters)
    rows = assess.currencies(run, maturity_sizes=SIZES[name][1])
    assert rows["ofl"].tolist() == approx([run.reference_points.ofl, fewer.reference_points.ofl])
    assert rows["b_msy"][1] == approx(fewer.reference_points.b_msy)
    assert rows["settings"].tolist() == [{}, {"maturity_size": SIZES[name][1]}]


def test_mmb_of_legal_males_alone_is_the_legal_biomass_of_the_same_date():
    run = assess.fit("smbkc-2000/M99x3", maturity_size=120)
    assert run.mmb == approx(run.by_year("legal_biomass"))


def test_a_gmacs_runs_series_and_its_projection_are_in_one_currency():
    run = assess.fit("simulated-gmacs/base", maturity_size=125, tier=4)
    points = run.reference_points
    first, last = points.b_msy_years
    assert points.b_msy == approx(np.mean([run.mmb[year] for year in range(first, last + 1)]))
    closed = assess.project(run, f=0, recruitment="mean").table["mmb"][0]
    assert closed == approx(run.mmb[points.year])
    assert closed < 0.99 * assess.fit("simulated-gmacs/base").mmb[points.year]
    with pytest.raises(assess.InputError, match="midpoint of the largest size class"):
        assess.make_scenario("simulated-gmacs/base", maturity_size=299)


def test_a_bundled_model_takes_another_target_and_keeps_f35_beside_it(st_matthew):
    points = assess.fit("smbkc-2016/base", tier=3, spawning_ratio=0.5).reference_points
    assert points.b_msy == approx(points.tier3.b35 * 0.5 / 0.35)
    assert points.b_msy_se > 0 and points.tier3 == st_matthew.reference_points.tier3
    targets = assess.per_recruit(st_matthew, spawning_ratios="0.5").targets.set_index("target")
    assert targets["f"]["F50%"] == approx(points.f_msy)


def test_a_target_that_no_f_reaches_is_said_to_be_so():
    run = assess.fit("smbkc-2000/M99x3")
    assert assess.per_recruit(run).f35 is None
    row = assess.currencies(run, spawning_ratios=0.35).iloc[-1]
    assert row["ofl"] is None and "no F brings" in row["remark"]
