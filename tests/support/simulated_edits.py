"""The simulated Gmacs run with some of its records replaced."""

from dataclasses import replace
from functools import cache, partial

import assess
from assess.gmacs import RunFiles
from assess.gmacs.inputs import write_inputs
from assess.gmacs.live import live_scenario
from assess.models.gmacs.edits import changed_at
from tests.support.simulated_run import simulated_inputs

INPUTS = cache(simulated_inputs)


def edited_files(*edits):
    """Each edit is a dotted path to a record, as "control.mortality.0", and its new values."""
    inputs = INPUTS()
    for path, changes in edits:
        steps = tuple(int(step) if step.isdigit() else step for step in path.split("."))
        inputs = changed_at(inputs, steps, partial(replace, **changes))
    return write_inputs(inputs)


def scenario_of(files, unit=None):
    return live_scenario(RunFiles("simulated", files), "live/simulated", unit)


def evaluated(*edits, start=None):
    """The run at the control file's values, but for those in `start`."""
    return assess.fit(scenario_of(edited_files(*edits)), start=start, evaluate=True)
