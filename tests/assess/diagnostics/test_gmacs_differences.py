"""What differs between Gmacs runs, tried on edits of the simulated run's input files."""

import random
import re
from dataclasses import replace

import pytest

import assess
from assess.data.errors import InputError
from assess.diagnostics import comparison
from assess.diagnostics.gmacs_differences import (
    configuration,
    difference_line,
    gmacs_differences,
    penalties_differ,
)
from assess.gmacs.inputs import write_inputs
from assess.models.gmacs.inputs.rows import Prior
from assess.results.run import Run
from assess.scenarios.gmacs_runs import gmacs_output, gmacs_scenario, run_files_at
from tests.support.gmacs_records import plain, read
from tests.support.simulated_run import simulated_inputs

INPUTS = simulated_inputs()
CONTROL = INPUTS.control


def imported(files, name="run"):
    return Run(name, "imported", "A stock", 2024, input_files=files)


def edited(**parts):
    return imported(write_inputs(replace(INPUTS, **parts)))


def listed(*runs):
    return {row.label: row.texts for row in gmacs_differences(runs).rows}


def with_male_mortality(**row):
    males, *others = CONTROL.mortality
    parameter = replace(males.parameter, base=replace(males.parameter.base, **row))
    mortality = (replace(males, parameter=parameter), *others)
    return edited(control=replace(CONTROL, mortality=mortality))


def test_the_same_files_under_other_comments_do_not_differ():
    files = write_inputs(INPUTS)
    commented = {name: b"# Run again\r\n" + content for name, content in files.items()}
    assert listed(imported(files), imported(commented)) == {}
    assert difference_line(imported(files), imported(commented), "B").startswith("The same input")


def test_a_parameter_is_fixed_or_estimated_with_its_prior():
    runs = [
        with_male_mortality(start=0.18, phase=-1),
        with_male_mortality(start=0.23, phase=-1),
        with_male_mortality(phase=4, prior=Prior.LOGNORMAL, prior_1=0.23, prior_2=0.04),
    ]
    assert listed(*runs) == {
        "M, males": ["fixed at 0.18", "fixed at 0.23", "estimated, lognormal prior (0.23, 0.04)"]
    }
    assert difference_line(runs[1], runs[0], "A") == "M, males: fixed at 0.23"


def test_a_starting_value_is_listed_only_when_nothing_else_differs():
    first, second = (with_male_mortality(start=start, phase=4) for start in (0.18, 0.2))
    [(label, texts)] = listed(first, second).items()
    assert label.startswith("Starting values") and texts == ["variant 1", "variant 2"]


def test_weights_data_and_the_harvest_rule_are_named():
    indices = INPUTS.data.indices.copy()
    indices.loc[indices["series"] == 1, "observed"] *= 1.1
    emphasis = replace(CONTROL.emphasis, penalties=(7.0, *CONTROL.emphasis.penalties[1:]))
    other = edited(
        data=replace(INPUTS.data, indices=indices),
        control=replace(CONTROL, emphasis=emphasis),
        reference=replace(INPUTS.reference, abc_share=0.6),
    )
    (series, versions), (_, weights), (rule, buffers) = listed(edited(), other).items()
    assert "index" in series and versions[1].endswith("variant 2")
    assert (weights[1], rule, buffers[1]) == ("7", "ABC buffer", "40%")
    assert penalties_differ(edited(), other) and not penalties_differ(edited(), edited())


@pytest.mark.parametrize("suffix", [".dat", ".ctl", ".prj"])
@pytest.mark.slow
def test_a_changed_number_is_never_missed(suffix):
    files = write_inputs(INPUTS)
    [name] = [name for name in files if name.endswith(suffix) and name != "gmacs.dat"]
    text = re.sub(r"#.*", "", files[name].decode())
    original, tried = plain(read(files)), 0
    for found in random.Random(3).sample(list(re.finditer(r"(?<!\S)[\d.]+(?!\S)", text)), 25):
        changed = f"{text[: found.start()]}{float(found[0]) + 1:g}{text[found.end() :]}"
        other = files | {name: changed.encode()}
        try:
            is_different = plain(read(other)) != original
        except InputError:
            continue
        tried += is_different
        assert bool(listed(imported(files), imported(other))) == is_different, found
    assert tried >= 5


def test_files_that_cannot_be_read_are_said_to_be_so():
    files = write_inputs(INPUTS)
    [control] = [name for name in files if name.endswith(".ctl")]
    runs = [imported(files), imported(files | {control: b"1 2"}), imported({})]
    reasons = comparison.uncompared(runs)
    assert control in reasons[1] and "not imported" in reasons[2] and 0 not in reasons
    assert difference_line(runs[1], runs[0], "A") == "Cannot be compared with A"
    rows = listed(*runs, with_male_mortality(start=0.4, phase=-1))
    assert rows["M, males"][1:] == ["not known", "not known", "fixed at 0.4"]


def test_a_gmacs_run_beside_another_model_is_not_called_the_same(base):
    assert list(comparison.uncompared([base, edited()])) == [1]
    assert comparison.uncompared([base, base]) == comparison.uncompared([edited()]) == {}


def test_outputs_alone_show_a_profiled_parameter_and_a_peel(samples):
    full, profiled, peel = (
        gmacs_output(run_files_at(samples / "gmacs" / f"eag-25.0bp{ending}"))
        for ending in ("", "-profile-1", "-retro-1")
    )
    assert listed(full, profiled)["Mean log recruitment"] == ["estimated", "fixed at 7.784"]
    assert difference_line(peel, full, "A").startswith("Model years: 1981-2022")
    assert list(comparison.uncompared([full, peel])) == [0, 1]


def test_every_sample_has_a_configuration(samples):
    for folder in (samples / "gmacs-runs").glob("*/"):
        assert "Model years" in configuration(imported(run_files_at(folder).input_files))


def test_a_refit_is_compared_by_its_files_and_a_what_if_by_its_changes(samples):
    files = run_files_at(samples / "gmacs" / "smbkc-2024-rerun")
    refit = assess.fit(gmacs_scenario(files, "live/run"))
    output = replace(gmacs_output(files), input_files={})
    assert configuration(refit) == configuration(gmacs_output(files))
    assert listed(refit, output) == {}
    peel = assess.fit(refit.scenario, last_year=refit.last_year - 2)
    years = listed(peel, output)["Model years"]
    assert int(years[0][-4:]) == int(years[1][-4:]) - 2
    table = comparison.setting_differences([refit, assess.fit(refit.scenario, buffer=0.4)])
    assert table["key"].tolist() == ["buffer"]
