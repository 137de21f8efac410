"""Where a refit starts, what it says of the analyst's results, and the unit of its files."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import assess
from assess.gmacs import RunFiles
from assess.gmacs.live import live_scenario
from assess.models.gmacs.inputs.control import Weights
from assess.models.gmacs.inputs.rows import Row
from tests.assess.models.st_matthew import values, warnings
from tests.support import simulated_crab as crab
from tests.support.gmacs_records import folder_files
from tests.support.simulated_edits import edited_files, scenario_of
from tests.support.simulated_run import true_pin

AT_THE_TRUTH = 103.990489  # The objective, from an independent implementation.
OTHER_M = "control.mortality.0.parameter", {"base": Row(0.3, 0.05, 0.6)}


def par(objective=AT_THE_TRUTH):
    head = f"# Number of parameters = 129  Objective function value = {objective}"
    return f"{head}  Maximum gradient component = 0.0001\n".encode() + true_pin()


def at_its_start(files, unit=None):
    return assess.fit(scenario_of(files, unit), evaluate=True)


@pytest.mark.parametrize("name", ["gmacs.par", "Model 24.1.PAR"])
def test_a_par_is_the_start_whatever_its_name(name):
    run = at_its_start(edited_files() | {name: par()})
    assert run.convergence.objective == approx(AT_THE_TRUTH)
    assert "not checked against Gmacs" in warnings(run)
    assert f"Only the total objective that {name} states could be confirmed" in warnings(run)
    assert run.scenario.origin.agrees_with_output is None


def test_a_par_with_another_objective_is_called_stale():
    run = at_its_start(edited_files() | {"gmacs.par": par(99)})
    assert "it states an objective of 99.000, where these inputs give 103.990" in warnings(run)


def test_the_control_files_fixed_values_win_over_a_stale_par():
    run = at_its_start(edited_files(OTHER_M) | {"gmacs.par": par()})
    assert values(run.parameters, "estimate")["natural_mortality"] == 0.3
    assert "gmacs.par is stale: it fixes natural_mortality at 0.2 (not 0.3)" in warnings(run)


def test_a_pin_overrides_fixed_values_as_in_gmacs():
    run = at_its_start(edited_files(OTHER_M) | {"gmacs.pin": true_pin()})
    assert run.convergence.objective == approx(AT_THE_TRUTH)
    assert "gmacs.pin fixes natural_mortality at 0.2 (not 0.3)" in warnings(run)
    changed = assess.fit(run.scenario, natural_mortality=0.25)
    assert values(changed.parameters, "estimate")["natural_mortality"] == 0.25


def test_a_par_of_another_model_is_not_used():
    run = at_its_start(edited_files() | {"gmacs.par": par() + b"1 2\n"})
    assert re.search(r"gmacs.par has \d+ values, where this model has .* not used", warnings(run))
    assert run.convergence.objective == at_its_start(edited_files()).convergence.objective


@pytest.fixture
def folder(tmp_path):
    for name, content in edited_files().items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def test_start_and_evaluate(folder, tmp_path_factory):
    def objective(start):
        return assess.fit(folder, start=start, evaluate=True).convergence.objective

    from_control = objective(None)
    with pytest.raises(assess.InputError, match="has no par, pin or output"):
        objective("par")
    pin = tmp_path_factory.mktemp("elsewhere") / "true.pin"
    pin.write_bytes(true_pin())
    assert objective(pin) == approx(AT_THE_TRUTH)
    (folder / "gmacs.par").write_bytes(par())
    assert objective("par") == objective(None) == approx(AT_THE_TRUTH)
    assert objective("control") == from_control > 1000
    pin.write_bytes(b"1 2 3")
    with pytest.raises(assess.InputError, match=r"true\.pin has 3 values"):
        objective(pin)


@pytest.mark.parametrize(("unit", "tonnes"), [("1000 t", 1000), ("1000 lb", 0.45359237)])
def test_biomass_is_converted_from_the_unit_that_is_given(unit, tonnes):
    plain, run = at_its_start(edited_files(), "t"), at_its_start(edited_files(), unit)
    assert run.convergence.objective == approx(plain.convergence.objective)
    assert run.mmb == approx({year: tonnes * mmb for year, mmb in plain.mmb.items()})
    ours, theirs = run.reference_points, plain.reference_points
    assert (ours.ofl, ours.corrected.ofl, ours.f_ofl) == approx(
        (tonnes * theirs.ofl, tonnes * theirs.corrected.ofl, theirs.f_ofl)
    )
    assert run.provenance["file_unit"] == unit


def test_a_label_that_no_crabs_weight_bears_out_is_not_believed():
    heavy = Weights(1, crab.WEIGHT_AT_SIZE * [20, 1])
    run = at_its_start(edited_files(("control", {"weights": heavy})))
    assert run.conventions.tonnes_per_unit is None
    assert "The unit of biomass is not known" in warnings(run)


@pytest.mark.parametrize(
    ("name", "unit"),
    [("nsrkc-2025-v20", "1000 lb"), ("snow-2025-v34", "1000 t"), ("smbkc-2024-v32", "t")],
)
def test_without_a_unit_a_real_run_takes_its_stocks(samples, name, unit):
    notes = assess.make_scenario(samples / "gmacs-runs" / name).origin.notes
    assert any(f"taken to be in {unit}," in note.text for note in notes)


@settings(max_examples=20)
@given(random=st.randoms(use_true_random=True))
def test_damage_gives_results_or_an_input_error(random):
    files = edited_files()
    name = random.choice(["simulated.ctl", "simulated.ctl", *files])
    words = re.sub(rb"#.*", b"", files[name]).split()
    for place in random.sample(range(len(words)), 2):
        words[place] = random.choice([b"0", b"0", b"1", b"2", b"-1", b"2010", b"1e300", b"1e-300"])
    try:
        run = at_its_start(files | {name: b" ".join(words)})
    except assess.InputError as error:
        assert "simulated" in str(error)
    else:
        assert run.convergence.message if run.failed else run.mmb


@pytest.fixture(scope="module")
def rerun(samples):
    return folder_files(samples / "gmacs" / "smbkc-2024-rerun")


def origin_of(files):
    return live_scenario(RunFiles("rerun", files), "live/rerun").origin


def test_a_run_agrees_with_its_output_at_its_par_or_at_the_outputs_table(rerun):
    without_par = {name: content for name, content in rerun.items() if name != "gmacs.par"}
    for source, files in {"gmacs.par": rerun, "Gmacsall.out": without_par}.items():
        origin = origin_of(files)
        assert origin.agrees_with_output
        assert f"estimates in {source}: the objective, MMB and the ref" in origin.notes[0].text


def test_a_stale_par_yields_to_the_outputs_table(rerun):
    stale = rerun["gmacs.par"].replace(b"-410.26", b"-400.26")
    origin = origin_of(rerun | {"gmacs.par": stale})
    assert origin.agrees_with_output
    assert "estimates in Gmacsall.out" in origin.notes[0].text


def test_inputs_edited_since_the_output_say_where_they_differ(rerun):
    scenario = live_scenario(RunFiles("rerun", rerun), "live/rerun")
    survey = scenario.dataset["indices"].query("source == 'trawl_index'")["observed"].iloc[3]
    stated = f"{survey:g}".encode()[:4]
    assert rerun["sm24.dat"].count(stated) == 1
    origin = origin_of(rerun | {"sm24.dat": rerun["sm24.dat"].replace(stated, b"2" + stated)})
    assert origin.agrees_with_output is False
    assert origin.notes[0].level == "warning"
    differing = re.findall(r"Objective: (.+?) is", origin.notes[0].text)
    assert differing == ["NMFS trawl survey"]


def test_the_output_of_another_model_is_not_passed_off_as_this_run(samples, rerun):
    other = (samples / "gmacs-runs" / "bbrkc-2024-v14" / "Gmacsall.out").read_bytes()
    files = {name: content for name, content in rerun.items() if name != "gmacs.par"}
    origin = origin_of(files | {"Gmacsall.out": other})
    assert origin.agrees_with_output is False
    assert "not checked against Gmacs" in origin.notes[0].text


def test_a_changed_run_claims_agreement_only_before_its_changes(rerun):
    run = assess.fit(live_scenario(RunFiles("rerun", rerun), "live/rerun"), natural_mortality=0.3)
    claims = [note.text for note in run.notes if re.search("agrees|Gmacs's output", note.text)]
    assert len(claims) == 1
    assert claims[0].startswith("Checked before any changes")
    assert "minimum" not in warnings(run)
