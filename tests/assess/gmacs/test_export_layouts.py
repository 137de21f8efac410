"""A what-if with an option that the run's own Gmacs lacks is exported for a later one."""

import pytest

import assess
from assess.gmacs import RunFiles
from assess.gmacs.inputs import read_inputs


@pytest.mark.parametrize(
    ("sample", "settings", "layout"),
    [
        ("wag-2025-v21", {"blocks.natural_mortality": "2015-2019"}, 2),
        ("wag-2025-v21", {"blocks.directed_fishery_2_catchability": "2015-"}, 5),
        # Its spliced samples are joined by an older rule.
        ("bbrkc-2024-v14", {"walk.nmfs_trawl_catchability": "2010-2020"}, 5),
    ],
)
def test_the_files_are_the_same_model_in_a_layout_that_has_its_options(
    samples, tmp_path, sample, settings, layout
):
    scenario = assess.make_scenario(samples / "gmacs-runs" / sample, settings)
    run = assess.fit(scenario, evaluate=True)
    export = assess.export_gmacs(run, tmp_path)
    assert read_inputs(RunFiles("export", export.files)).control.layout == layout
    assert export.objective == pytest.approx(run.convergence.objective, abs=1e-6)
    assert export.ofl == pytest.approx(run.reference_points.ofl, rel=1e-8)
    assert any("2.20.34" in warning for warning in export.warnings) == (layout == 5)
