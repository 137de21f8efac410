from dataclasses import replace

import numpy as np
import pytest

import assess
from assess.data.errors import InputError, Unavailable
from assess.harvest.tier5 import tier5
from assess.results.records import Convergence
from assess.results.tables import make_table
from assess.scenarios.published_runs import published_run

AREAS = ("east", "west")


def run_with(catches, **columns):
    block = {"quantity": "retained_catch", "year": list(catches), "value": list(catches.values())}
    series = make_table("series", [block | columns])
    return assess.Run(name="Mine", kind="imported", stock="Any", last_year=2004, series=series)


def test_a_closed_year_counts_and_a_missing_year_does_not():
    rule = tier5(run_with({2000: 100, 2001: 0, 2003: np.nan, 2004: 200}))
    assert (rule.years, rule.years_used, rule.missing_years) == ((2000, 2004), 3, (2002, 2003))
    assert (rule.ofl, rule.max_abc, rule.abc) == (100, 90, 75)
    assert "2002/03, 2003/04" in rule.note


def test_the_abc_never_exceeds_its_maximum():
    assert tier5(run_with({2000: 100}), buffer=0).abc == 90


def test_a_projected_catch_is_not_averaged():
    assert tier5(run_with({2000: 100, 2001: 900}, projected=[False, True])).ofl == 100


def test_reasons():
    run = run_with({2000: 100, 2001: 200})
    with pytest.raises(Unavailable, match="Mine has none"):
        tier5(run_with({}))
    with pytest.raises(Unavailable, match="did not converge"):
        tier5(replace(run, kind="fit", convergence=Convergence(converged=False)))
    with pytest.raises(Unavailable, match="from 2000 to 2001"):
        tier5(run, (1980, 1990))
    with pytest.raises(InputError, match="cannot be 2001-2000"):
        tier5(run, (2001, 2000))
    for buffer in (1, -0.1, np.nan):
        with pytest.raises(InputError, match="buffer"):
            tier5(run, buffer=buffer)


@pytest.mark.parametrize(("area", "ofl"), [("east", 1957.9), ("west", 1150.6)])
def test_an_assessment_suggests_its_years(area, ofl):
    rule = tier5(assess.fit(f"aigkc-2009-{area}/catch"))
    assert rule.years == tier5(published_run(f"aigkc-2009-{area}/published")).years == (1991, 1995)
    assert rule.ofl == pytest.approx(ofl, rel=0.002)


@pytest.mark.parametrize(
    ("years", "published"), [((1985, 1989), 5387), ((1990, 1995), 3144), ((1996, 2007), 2550)]
)
def test_the_aleutian_mean_catches_of_later_reports(years, published):
    pairs = [[published_run(f"aigkc-2009-{area}/published") for area in AREAS]]
    if years[0] >= 1990:
        pairs.append([assess.fit(f"aigkc-2009-{area}/catch") for area in AREAS])
    for runs in pairs:
        assert sum(tier5(run, years).ofl for run in runs) == pytest.approx(published, rel=0.02)
