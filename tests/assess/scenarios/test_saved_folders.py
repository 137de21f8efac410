"""A what-if of a Gmacs run folder is saved, and opens without that folder."""

import shutil

import pytest

import assess
from tests.support.simulated_run import FOLDER

CHANGES = {"blocks.natural_mortality": "2015-2019", "free.male_molt_cv": True}


@pytest.fixture
def folder(tmp_path, empty_home):
    return shutil.copytree(FOLDER, tmp_path / "model 25")


def test_the_file_gives_the_same_model_in_the_given_unit(folder, tmp_path):
    scenario = assess.make_scenario(folder, CHANGES, unit="1000 lb")
    path = assess.save_what_if(scenario, tmp_path / "idea.toml")
    shutil.rmtree(folder)
    opened = assess.make_scenario(path)
    assert opened.changes == CHANGES
    assert opened.problem.names == scenario.problem.names
    assert opened.problem.inputs["tonnes"] == pytest.approx(0.45359237)


def test_a_run_that_the_workspace_holds_in_another_unit_is_refused(folder, tmp_path):
    assess.save_what_if(assess.make_scenario(folder, unit="t"), tmp_path / "first.toml")
    with pytest.raises(assess.InputError, match="in another unit"):
        assess.save_what_if(assess.make_scenario(folder, unit="kg"), tmp_path / "second.toml")
    assert not (tmp_path / "second.toml").exists()
