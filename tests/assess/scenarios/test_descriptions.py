from dataclasses import replace

from assess.gmacs.inputs import write_inputs
from assess.scenarios.descriptions import how_runs_differ
from assess.scenarios.library import Library
from assess.workspace import Workspace
from tests.support.simulated_run import simulated_inputs


def imported(library, name, **reference):
    inputs = simulated_inputs()
    files = write_inputs(replace(inputs, reference=replace(inputs.reference, **reference)))
    files["gmacs.dat"] += f"# Run {name}\n".encode()
    item = library.workspace.imports.add(name, files, stock="Crab", live=True, inputs_only=True)
    return f"live/{item.id}"


def test_each_run_is_described_against_the_first_and_the_first_against_the_next(tmp_path):
    library, shares = Library(Workspace(tmp_path)), {"A": 0.8, "B": 0.75, "C": 0.8}
    keys = [imported(library, name, abc_share=share) for name, share in shares.items()]
    lines = list(how_runs_differ(library, keys).values())
    assert lines == ["ABC buffer: 20%", "ABC buffer: 25%", "The same input files as A"]
    assert how_runs_differ(library, keys[:1]) == {keys[0]: ""}


def test_a_run_that_builds_on_the_one_before_says_only_what_it_adds(tmp_path):
    library = Library(Workspace(tmp_path))
    keys = [
        imported(library, "A", abc_share=0.8),
        imported(library, "B", abc_share=0.8, alpha=0.2),
        imported(library, "C", abc_share=0.75, alpha=0.2),
    ]
    assert how_runs_differ(library, keys)[keys[2]] == "As B, but ABC buffer: 25%"
