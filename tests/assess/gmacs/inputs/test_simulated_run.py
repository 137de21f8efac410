import numpy as np

from assess.data.bundled import assessment_ids
from tests.support import simulated_crab as crab
from tests.support.gmacs_records import folder_files, plain, read
from tests.support.simulated_run import FOLDER, simulated_files, simulated_inputs


def test_the_bundled_files_are_what_the_simulator_writes():
    bundled = folder_files(FOLDER)
    assert b"simulated" in bundled.pop("SOURCES.md")
    assert bundled == simulated_files()
    assert FOLDER.name not in assessment_ids()


def test_the_bundled_run_is_read_as_it_was_built_and_is_all_modeled():
    inputs = read(folder_files(FOLDER))
    assert plain(inputs) == plain(simulated_inputs())
    assert inputs.unmodeled == ()


def test_only_natural_deaths_and_bycatch_take_crab_in_the_closed_year():
    history, year = crab.true_history(), crab.CLOSED_YEAR
    recruits = np.exp(crab.MEAN_LOG_RECRUITMENT + crab.true_deviations().recruitment[year])
    survivors = history.numbers[year + 1].sum(axis=1) - recruits
    survival = survivors / history.numbers[year].sum(axis=1)
    fishing_mortality = -np.log(survival) - [0.2, 0.2 * np.exp(0.2)]
    trawl_f = crab.TRAWL_F * np.exp(crab.true_deviations().trawl_f[year])
    assert (fishing_mortality > 0).all() and (fishing_mortality < 0.8 * trawl_f).all()
