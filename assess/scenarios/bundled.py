"""The scenarios that come with Crab Review: published assessments, and a simulated Gmacs run."""

from dataclasses import replace
from functools import cache

from assess.data.errors import unknown_choice
from assess.data.files import read_file
from assess.data.paths import bundled_data
from assess.gmacs.files import INPUTS, RunFiles
from assess.modelling.scenario import Scenario
from assess.models import catalog
from assess.results.records import Note
from assess.scenarios.gmacs_runs import gmacs_scenario

SIMULATED = "simulated-gmacs/base"
SIMULATED_STOCK = "Simulated crab"
SIMULATED_DESCRIPTION = "A two-sex Tier 3 Gmacs run of simulated data: no real stock"
_SIMULATED_NOTE = "These data are simulated, to show the Gmacs model. The stock does not exist."


def scenario_ids() -> list[str]:
    """The ids of the bundled scenarios."""
    return [*catalog.scenario_ids(), SIMULATED]


def bundled_scenario(scenario_id: str) -> Scenario:
    if scenario_id not in scenario_ids():
        raise unknown_choice("scenario", scenario_id, scenario_ids())
    return _simulated() if scenario_id == SIMULATED else catalog.bundled_scenario(scenario_id)


@cache
def _simulated() -> Scenario:
    """Its files are read only when it is asked for, so listing it costs nothing."""
    folder = bundled_data() / SIMULATED.partition("/")[0]
    files = {path.name: read_file(path) for path in folder.iterdir() if path.suffix in INPUTS}
    scenario = gmacs_scenario(RunFiles(folder.name, files), SIMULATED, "t")
    origin = replace(
        scenario.origin,
        stock=SIMULATED_STOCK,
        description=SIMULATED_DESCRIPTION,
        notes=(Note(text=_SIMULATED_NOTE, level="warning"),),
    )
    return replace(scenario, origin=origin)
