from dataclasses import replace

import numpy as np
import pytest

from assess.data.errors import InputError
from assess.gmacs.inputs import write_inputs
from assess.models.gmacs.inputs.control import Probability, ProbabilityForm, Weights
from assess.models.gmacs.inputs.rows import BlockGroups
from tests.support.edited_runs import edited_run
from tests.support.gmacs_records import folder_files, plain, read
from tests.support.simulated_run import simulated_inputs

RUN = simulated_inputs()


def edited(data=(), control=()):
    return replace(
        RUN, data=replace(RUN.data, **dict(data)), control=replace(RUN.control, **dict(control))
    )


def labeled(files, label):
    """The values on the control file's lines that bear a label."""
    lines = files["simulated.ctl"].decode().splitlines()
    return [line.partition("#")[0].split() for line in lines if f"# {label}" in line]


def test_every_real_run_reads_back_as_it_was(samples):
    folders = [path for path in (samples / "gmacs-runs").iterdir() if path.is_dir()]
    assert folders
    for folder in folders:
        inputs = read(folder_files(folder))
        again = read(write_inputs(inputs))
        assert plain(again) == plain(inputs), folder.name
        assert len(again.unmodeled) == len(inputs.unmodeled)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("layout", range(1, 6))
def test_any_run_reads_back_as_it_was(layout, seed):
    inputs = edited_run(layout, seed)
    assert plain(read(write_inputs(inputs))) == plain(inputs)


@pytest.mark.parametrize(
    ("layout", "zeros", "core_row"),
    [(2, "6", "14.5 5 25 1 0 0 0"), (4, "5", "14.5 5 25 0 0 0 1 0 0 0 0 0 0 0")],
)
def test_the_code_of_zeros_and_the_place_of_the_phase_follow_the_layout(layout, zeros, core_row):
    files = write_inputs(edited({"layout": 4 if layout == 2 else 5}, {"layout": layout}))
    assert labeled(files, "males: type of retention") == [["2", zeros, zeros]]
    assert labeled(files, "Mean log recruitment") == [core_row.split()]


@pytest.mark.parametrize(
    ("last_year", "tables"), [(2024, [0.2, 0.5, 0.1]), (2010, [0.2, 0.5]), (2003, [0.2])]
)
def test_tables_are_written_for_the_blocks_in_use_in_order_of_time(last_year, tables):
    groups = BlockGroups((*RUN.control.block_groups.groups, ((2015, 2030), (2000, 2004))))
    by_block = {0: np.full(8, 0.5), 1: np.full(8, 0.1), 2: np.full(8, 0.2)}
    molting = Probability(ProbabilityForm.TABLE, 3, tables=by_block), RUN.control.molting[1]
    inputs = edited({"last_year": last_year}, {"block_groups": groups, "molting": molting})
    assert [float(row[0]) for row in labeled(write_inputs(inputs), "male molting, ")] == tables


@pytest.mark.parametrize("last_year", [2018, 2027])
def test_a_moved_last_year_leaves_all_rows_and_only_valid_years(last_year):
    weights = Weights(3, np.arange(2 * 26 * 8).reshape(2, 26, 8) / 1e5)
    again = read(write_inputs(edited({"last_year": last_year}, {"weights": weights})))
    assert plain(again.data.catches) == plain(RUN.data.catches)
    end = min(last_year, 2024)
    assert again.control.weights.values.shape == (2, last_year - 1998, 8)
    assert (again.control.weights.values[:, -1] == weights.values[:, end - 1999]).all()
    assert again.control.general.last_recruitment_year == again.reference.growth_year == end
    assert again.reference.projections.resampled_years == (2000, min(last_year, 2023))
    assert again.unmodeled == ()


@pytest.mark.parametrize(("data_layout", "layout"), [(5, 1), (6, 2)])
def test_a_run_without_gmacs_dat_gets_one_that_suits_its_other_files(data_layout, layout):
    files = write_inputs(edited({"layout": data_layout}))
    del files["gmacs.dat"]
    switches = read(write_inputs(read(files))).switches
    assert (switches.layout, switches.reference_points, switches.peels) == (layout, 1, 0)
    assert len(switches.jitter) == layout + 1


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("Snow 2025 #2.DAT", "Snow_2025_2.dat"),
        ("..\\..\\up.dat", "up.dat"),
        ("/a/b:c*?.dat", "b_c.dat"),
        ("NUL.old.dat", "model_NUL.old.dat"),
        ("Gmacs.dat", "model_Gmacs.dat"),
        ("gmacs_in.dat", "model_gmacs_in.dat"),
        ("", "model.dat"),
    ],
)
def test_file_names_are_safe_paths(name, safe):
    files = write_inputs(replace(RUN, file_names={".dat": name}))
    assert list(files) == ["gmacs.dat", safe, "model.ctl", "model.prj"]


def test_a_label_stays_one_word():
    inputs = replace(RUN, switches=replace(RUN.switches, stock="Red crab\n#2", weight_unit=""))
    switches = read(write_inputs(inputs)).switches
    assert (switches.stock, switches.weight_unit) == ("Red_crab_2", "")


def test_what_the_files_cannot_hold_is_refused():
    general = replace(RUN.control.general, females_grow_as_males=1)
    with pytest.raises(InputError, match="no place for males' growth in females"):
        write_inputs(edited({"layout": 5}, {"layout": 4, "general": general}))
    with pytest.raises(InputError, match="cannot be written"):
        write_inputs(edited(control={"sample_size_multipliers": ()}))
