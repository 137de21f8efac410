from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.diagnostics.ofl_variance import ofl_variance


def test_a_surveys_part_is_what_its_errors_would_do_to_the_ofl(base):
    """Each survey is moved by a tenth of its sigma, and the model refitted."""
    dataset, points = base.scenario.dataset, base.reference_points
    surveys = base.index_fits[base.index_fits["source"] == "pot_index"]
    variance = 0.0
    for year, sigma in zip(surveys["year"], surveys["sigma"], strict=True):
        pot = dataset["pot_survey"].copy()
        pot.loc[pot["year"] == year, "total_cpue"] *= np.exp(sigma / 10)
        moved = replace(dataset, tables={**dataset.tables, "pot_survey": pot})
        ofl = assess.fit(base.scenario, data=moved).reference_points.ofl
        variance += (10 * (ofl - points.ofl)) ** 2
    result = ofl_variance(base)
    assert result.parts["pot_index"] == approx(variance / points.ofl_se**2, rel=0.02)
    assert result.table["variance"].sum() == approx(points.ofl_se**2)
    assert result.table["share"].min() >= 0 and result.expected_over_observed == approx(1, abs=0.05)


def test_knowing_a_parameter_leaves_the_variance_of_a_fit_that_fixes_it(base):
    estimate = base.parameters.set_index("name")["estimate"]["pot_catchability"]
    fixed = assess.fit(base.scenario, {"fix.pot_catchability": estimate}).reference_points
    result = ofl_variance(base)
    known = result.if_known.set_index("name")["cv"]["catchability"]
    assert known == approx(fixed.ofl_se / fixed.ofl, rel=1e-4)
    assert "M is fixed" in result.summary


def test_a_source_without_weight_has_no_share(base):
    table = ofl_variance(assess.fit(base.scenario, {"weight.pot_index": 0})).table
    assert table.set_index("component")["share"]["pot_index"] == 0
    assert table["share"].sum() == approx(1)


def test_an_imported_run_is_refused(bare):
    with pytest.raises(assess.Unavailable, match="no model here"):
        ofl_variance(bare)
