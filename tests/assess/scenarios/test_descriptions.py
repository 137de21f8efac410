from dataclasses import replace

from assess.gmacs.inputs import write_inputs
from assess.scenarios.descriptions import how_runs_differ
from assess.scenarios.library import Library
from assess.workspace import Workspace
from tests.support.simulated_run import simulated_inputs


def test_each_run_is_described_against_the_first_and_the_first_against_the_next(tmp_path):
    library, inputs, keys = Library(Workspace(tmp_path)), simulated_inputs(), []
    for name, share in {"A": 0.8, "B": 0.75, "C": 0.8}.items():
        files = write_inputs(replace(inputs, reference=replace(inputs.reference, abc_share=share)))
        files["gmacs.dat"] += f"# Run {name}\n".encode()
        item = library.workspace.imports.add(name, files, stock="Crab", live=True, inputs_only=True)
        keys.append(f"live/{item.id}")
    lines = list(how_runs_differ(library, keys).values())
    assert lines == ["ABC buffer: 20%", "ABC buffer: 25%", "The same input files as A"]
    assert how_runs_differ(library, keys[:1]) == {keys[0]: ""}
