import numpy as np
from pytest import approx

from assess.diagnostics.patterns import SeriesFit, cell_residuals, mean_residuals, runs_of_one_sign
from assess.diagnostics.residuals import index_statistics
from tests.support.invented_runs import composition_run, survey_run


def test_only_long_runs_of_one_sign_are_found():
    residuals = np.array([1, 1, 1, 1, -1, -2, -1, -1, -3, 0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 2.0])
    assert runs_of_one_sign(residuals) == [(4, 8), (14, 19)]


def test_the_rmse_is_that_of_the_table_of_statistics():
    run = survey_run([10, 40], 20)
    assert SeriesFit.of(run, "index").rmse == approx(np.log(2)) == index_statistics(run)["rmse"][0]


def test_margins_are_means_by_size():
    cells = cell_residuals(composition_run([[0.55, 0.45], [0.7, 0.3]], [0.5, 0.5]), "sizes")
    assert mean_residuals(cells, "size").to_dict() == approx({100: 2.5, 110: -2.5})


def test_a_refit_and_its_rounded_output_have_the_same_bubbles():
    refit, output = (
        cell_residuals(composition_run([[0.005, 0.995]], [tiny, 1 - tiny]), "sizes")["residual"]
        for tiny in (1e-12, 0)
    )
    assert [*refit, *output] == approx([5, -5, 5, -5], rel=1e-3)
