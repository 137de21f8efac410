"""What is exported must read back as the same model, and say it in Gmacs's own terms."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import assess
from assess.data.files import StorageError
from assess.gmacs.inputs import write_inputs
from tests.support.disks import files_limited_to
from tests.support.gmacs_records import folder_files, read
from tests.support.simulated_run import simulated_inputs

RUN = "simulated-gmacs/base"
MALES, FEMALES = "trawl_survey_index_male", "trawl_survey_index_female"


def exported(tmp_path, changes, source=RUN, **options):
    """Gives the records that were written, once their folder is seen to be the same model."""
    run = assess.fit(source, changes, **options)
    export = assess.export_gmacs(run, tmp_path / "out")
    again = assess.fit(tmp_path / "out", evaluate=True)
    assert again.convergence.objective == approx(run.convergence.objective, abs=1e-5)
    assert again.reference_points.ofl == approx(run.reference_points.ofl, rel=1e-6)
    assert again.reference_points.abc == approx(run.reference_points.abc, rel=1e-6)
    assert again.stock == run.stock
    return read(export.files), export.warnings


def test_weights_of_whole_series_go_into_gmacss_own_columns(tmp_path):
    changes = {
        f"weight.{MALES}": 0.5,
        f"weight.{FEMALES}": 0.5,
        "weight.trawl_survey_sizes": 0.25,
        "weight.trawl_bycatch_total_catch": 3,
        "natural_mortality": 0.25,
        "spawning_ratio": 0.4,
        "buffer": 0.3,
        "b_msy_years": (2003, 2019),
    }
    inputs, warnings = exported(tmp_path, changes)
    control, reference, before = inputs.control, inputs.reference, simulated_inputs()
    assert not warnings
    assert control.indices[0].variance_divisor == 0.5
    assert inputs.data.indices["cv"].tolist() == before.data.indices["cv"].tolist()
    assert control.compositions[-1].sample_size_factor == 0.25
    assert control.emphasis.catches[-1] == 3
    assert control.mortality[0].parameter.base.start == 0.25
    assert (reference.spawning_ratio, reference.abc_share) == (0.4, 0.7)
    assert reference.b_msy_years == (2003, 2019)


def test_what_touches_only_some_rows_is_written_into_them(tmp_path):
    changes = {
        f"weight.{FEMALES}": 0.5,
        f"extra_cv.{FEMALES}": 0.2,
        "sample_size_cap.trawl_survey_sizes": 30,
        "omit": [f"{MALES}:2010", "trawl_survey_sizes:2011"],
        "last_year": 2024,
        "tier": 4,
        "f_msy": 0.3,
    }
    inputs, warnings = exported(tmp_path, changes)
    assert not warnings
    assert inputs.data.last_year == 2023
    assert inputs.reference.gamma == approx(0.3 / 0.2)
    rows = inputs.data.indices.set_index(["sex", "year"])["cv"]
    before = simulated_inputs().data.indices.set_index(["sex", "year"])["cv"]
    assert (1, 2010) not in rows.index
    assert rows[1, 2005] == before[1, 2005]
    # The females' lambda of 0.5 will double the variance again.
    assert 1 + rows[2, 2005] ** 2 == approx((1 + before[2, 2005] ** 2) * 1.04**0.5)
    males, females = (part.samples.set_index("year") for part in inputs.data.compositions[-2:])
    assert 2011 not in males.index
    assert (males["sample_size"] + females["sample_size"])[2005] == approx(30)


def test_a_value_fixed_on_its_bound_gets_a_wider_one_and_a_refit_stays_put(tmp_path):
    scenario = assess.make_scenario(RUN)
    name = "trawl_survey_catchability"
    upper = scenario.problem.bounds()[name][1]
    changes = {f"fix.{name}": upper, "fix.mean_log_pot_fishery_f": -1.5}
    inputs, warnings = exported(tmp_path, changes)
    row = inputs.control.indices[0].catchability.parameter.base
    assert not warnings
    assert row.phase < 0
    assert row.start == upper < row.upper
    refit = assess.fit(tmp_path / "out")
    assert refit.reference_points.ofl == approx(assess.fit(RUN, changes).reference_points.ofl, 1e-3)


def test_an_older_versions_rules_and_an_unusual_unit_are_read_back(tmp_path):
    inputs = simulated_inputs()
    switches = replace(inputs.switches, layout=1, jitter=(0, 0), stock="BBRKC", weight_unit="lb")
    data = replace(inputs.data, layout=5, effort_option=None)
    control = replace(inputs.control, layout=3)
    older = replace(inputs, data=data, control=control, switches=switches)
    # This par's objective is that of 2.20.29, which is not the newest version of its layout.
    par = {"gmacs.par": assess.export_gmacs(RUN, tmp_path / "newest").files["gmacs.par"]}
    source = tmp_path / "source"
    source.mkdir()
    for name, content in (write_inputs(older) | par).items():
        (source / name).write_bytes(content)
    written, _ = exported(tmp_path, {}, source, unit="1000 lb")
    assert written.control.layout == 3
    assert "Gmacs 2.20.29." in (tmp_path / "out/README.txt").read_text("utf-8-sig")
    before = folder_files(source)
    with pytest.raises(assess.InputError, match="is the run itself"):
        assess.export_gmacs(source, source, overwrite=True)
    assert folder_files(source) == before


def test_what_gmacs_cannot_express_is_said(tmp_path):
    changes = {
        "fix.log_recruitment_deviation[2010]": 0.3,
        "omit": ["trawl_bycatch_total_catch:2010"],
        "ofl_handling_mortality": 0.9,
    }
    export = assess.export_gmacs(RUN, tmp_path / "out.zip", changes)
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        note = " ".join(archive.read("README.txt").decode("utf-8-sig").split())
    assert "with Gmacs 2.20.37." in note  # The only one that reads its data file.
    for words in ("one element", "whose catch", "ofl_handling_mortality", "files give an OFL"):
        assert any(words in warning for warning in export.warnings)
        assert words in note
    bycatch = read(export.files).data.catches[-1].set_index("year")
    assert bycatch.loc[2010, "observed"] == 0
    assert np.count_nonzero(bycatch["observed"]) == len(bycatch) - 1


@pytest.mark.parametrize(
    ("source", "changes", "reason"),
    [(RUN, {"simulation_seed": 1}, "self-test"), ("smbkc-2012/base", {}, "not a Gmacs run")],
)
def test_what_cannot_be_exported_is_refused(tmp_path, source, changes, reason):
    with pytest.raises(assess.Unavailable, match=reason):
        assess.export_gmacs(source, tmp_path / "out", changes)
    assert not (tmp_path / "out").exists()


def test_nothing_is_replaced_unasked_or_half_written(tmp_path):
    export = assess.export_gmacs(RUN, tmp_path / "first")
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "gmacs.dat").write_text("mine")
    with pytest.raises(assess.InputError, match="would replace"):
        export.write(folder)
    with files_limited_to(2000), pytest.raises(StorageError):
        export.write(folder, overwrite=True)
    assert folder_files(folder) == {"gmacs.dat": b"mine"}
    export.write(folder, overwrite=True)
    assert folder_files(folder) == export.files
    (folder / "Gmacsall.out").write_text("of another model")
    with pytest.raises(assess.InputError, match="would pass for the output"):
        export.write(folder, overwrite=True)


def test_a_real_run_with_tags_is_exported(tmp_path, samples):
    changes = {"weight.tag_recoveries": 0.5, "sample_size_cap.tag_recoveries": 20}
    inputs, warnings = exported(tmp_path, changes, samples / "gmacs-runs/nsrkc-2025-v20")
    assert not warnings
    assert inputs.control.emphasis.tagging == 0.5
