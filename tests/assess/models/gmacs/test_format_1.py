"""The fixtures were written by the first release, from the invented three-stage run.

`as_fitted.json` has that release's own results. Never change them.
"""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import assess
from assess.scenarios.library import Library
from assess.workspace import Workspace
from tests.assess.models.st_matthew import edited, with_table

FIXTURES = Path(__file__).parent / "fixtures" / "format_1"
AS_FITTED = json.loads((FIXTURES / "as_fitted.json").read_text())


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released") / "workspace"
    shutil.copytree(FIXTURES / "workspace", folder)
    return Library(Workspace(folder))


def what_if(library, name):
    return next(s.what_if for s in library.workspace.what_ifs.list() if s.what_if.name == name)


@pytest.mark.parametrize("name", ["survey", "every table"])
def test_a_stored_what_if_opens_whole_with_its_results(library, name):
    stored, then = what_if(library, name), AS_FITTED[name]
    scenario = library.scenario_of(stored)
    assert len(scenario.dataset.tables) == 10
    assert library.as_what_if(scenario).data == stored.data
    run = assess.fit(scenario)
    assert run.convergence.objective == approx(then["objective"], abs=1e-4)
    assert run.mmb == approx({int(year): mmb for year, mmb in then["mmb"].items()}, rel=1e-5)
    for point in ("b_msy", "projected_mmb", "ofl"):
        assert getattr(run.reference_points, point) == approx(then[point], rel=1e-5)


def test_exported_tables_load_as_the_stored_dataset(library):
    stored = what_if(library, "every table")
    base = library.scenario(stored.base)
    assert len(base.dataset.tables) == 5
    assert assess.make_scenario(base, data=FIXTURES / "exported").dataset.fingerprint == stored.data


def test_one_such_table_can_be_loaded_alone_and_stored(library):
    base = library.scenario(what_if(library, "survey").base)
    scenario = assess.make_scenario(base, data=FIXTURES / "exported" / "options.csv")
    assert scenario.problem.conventions.mmb_date == "the first day of season 3"
    saved = library.workspace.datasets.save(scenario.dataset)
    assert library.workspace.datasets.load(saved.id, base.dataset) == scenario.dataset


@pytest.mark.parametrize(
    ("table", "where", "change", "cause"),
    [
        ("fleets", "fleet == 'trawl_bycatch'", {"role": "directed"}, "another directed fleet"),
        ("fleets", "fleet == 'pot'", {"selectivity": "logistic"}, "pot_selectivity"),
        ("series", "source == 'pot_index'", {"season": 9}, "season of pot_index"),
        ("series", "source == 'pot_index'", {"fleet": "pots"}, "pots"),
        ("parameters", "name == 'pot_catchability'", {"lower": 2.0}, "below its upper"),
        ("parameters", "name == 'mean_log_fishery_f'", {"estimated": "no"}, "fix.mean_log"),
        ("options", "option == 'ofl_selectivity_from'", {"value": 1990}, "from 1990 to 2014"),
    ],
)
def test_an_edit_that_cannot_be_applied_is_named(library, table, where, change, cause):
    scenario = library.scenario_of(what_if(library, "survey"))
    with pytest.raises(assess.InputError, match=cause):
        scenario.with_data(edited(scenario.dataset, table, where, **change))


def test_stages_need_three_rows(library):
    scenario = library.scenario_of(what_if(library, "survey"))
    with pytest.raises(assess.InputError, match=r"^stages needs"):
        scenario.with_data(with_table(scenario.dataset, "stages", scenario.dataset["stages"][:2]))
