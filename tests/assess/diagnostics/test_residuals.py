from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import assess
from assess.diagnostics import residuals
from assess.diagnostics.statistics import one_step_ahead, runs_test, sdnr_limit

SIZES = [50, 40, 100, 20]
LENGTHS = [97.5, 112.5, 127.5]
OBSERVED = [(0.2, 0.3, 0.5), (0.35, 0.25, 0.4), (0.1, 0.32, 0.58), (0.3, 0.45, 0.25)]
PREDICTED = [(0.25, 0.25, 0.5), (0.25, 0.3, 0.45), (0.15, 0.3, 0.55), (0.2, 0.35, 0.45)]
RESIDUALS = [0.5, 1.2, 0.3, -0.4, -1.5, -0.8, -0.2, 0.9, 1.1, 0.6]
TABLES = [
    residuals.index_statistics,
    residuals.composition_residuals,
    residuals.composition_statistics,
    residuals.sample_sizes,
    residuals.mean_sizes,
    residuals.aggregated_compositions,
]


def near(expected):
    return approx(expected, abs=1e-4)


def osa(counts, predicted, v=0.5):
    counts = np.array([counts], dtype=float)
    return one_step_ahead(counts, np.array([predicted]), np.full(counts.shape, v))[0]


@pytest.fixture
def worked(with_samples):
    return with_samples(OBSERVED, PREDICTED, SIZES, LENGTHS)


def test_index_statistics_match_hand_values(with_index):
    row = residuals.index_statistics(with_index(RESIDUALS)).iloc[0]
    expected = {
        "n": 10,
        "sdnr": 0.87946,
        "sdnr_gmacs": 0.83433,
        "mar": 0.7,
        "mar_gmacs": 0.6,
        "mean_absolute": 0.75,
        "rmse": 0.17029,
        "mean_sigma": 0.2,
        "runs": 3,
        "runs_p": 0.02460,
    }
    assert {name: row[name] for name in expected} == near(expected)
    assert (row["sdnr_flag"], row["runs_flag"], row["remark"]) == (False, True, "")


def test_sdnr_limits():
    assert [sdnr_limit(n) for n in (5, 10, 20)] == approx([1.54, 1.37, 1.26], abs=0.005)


def test_left_out_points_and_the_order_of_rows_do_not_count(with_index):
    order = [3, 0, 7, 1, 9, 4, 2, 8, 6, 5]
    run = with_index(
        [RESIDUALS[place] for place in order] + [50], used=[True] * 10 + [False], years=[*order, 10]
    )
    row = residuals.index_statistics(run).iloc[0]
    assert (row["n"], row["runs"], row["sdnr"]) == (10, 3, near(0.87946))


@pytest.mark.parametrize(("values", "used"), [([1.0], True), ([1.0, 2.0], False)])
def test_undefined_statistics_are_none_with_a_reason(with_index, values, used):
    row = residuals.index_statistics(with_index(values, used=used)).iloc[0]
    assert all(row[name] is None for name in ("sdnr", "sdnr_flag", "runs_p", "runs_flag"))
    assert row["remark"]


def test_runs_test_edges():
    assert runs_test(np.array([1.0, -1, 0, 0, 1, -1])).flag is None
    one_sign = runs_test(np.ones(6))
    assert (one_sign.flag, one_sign.p) == (True, None)
    alternating = runs_test(np.array([1.0, -1] * 3))
    assert alternating.flag is False and "Low power" in alternating.remark


def test_composition_statistics_match_hand_values(worked):
    assert list(residuals.composition_residuals(worked)["pearson"][:3]) == near(
        [-0.8165, 0.8165, 0]
    )
    effective = residuals.sample_sizes(worked)["effective"]
    assert list(effective) == near([125, 43, 153.94737, 10.58333])
    means = residuals.mean_sizes(worked)
    assert list(means["residual"]) == near([0.4264, -1.16775, 1.08866, -1.75038])
    assert means["upper"][0] == near(117 + 2 * np.sqrt(154.6875 / 50))
    row = residuals.composition_statistics(worked).iloc[0]
    assert (row["mcallister_ianelli"], row["francis"]) == near((0.57615, 0.56579))
    assert row["osa_approximate"] is False


def test_aggregation_weights_by_sample_size(worked):
    first = residuals.aggregated_compositions(worked).iloc[0]
    assert (first["observed"], first["predicted"]) == approx((40 / 210, 41.5 / 210))


def test_osa_matches_hand_values():
    assert list(osa([10, 15, 25], PREDICTED[0])[:2]) == near([-0.79625, 0.56314])
    far = osa([90, 5, 5], [0.05, 0.25, 0.7])
    assert list(far[:2]) == near([21.74065, 1.55558]) and np.isnan(far[2])


def test_osa_stays_finite_where_the_probability_underflows():
    residual = osa([900, 100], [0.001, 0.999])[0]
    terms = stats.binom.logpmf(np.arange(900, 1001), 1000, 0.001)
    terms[0] += np.log(0.5)
    assert stats.norm.logsf(residual) == approx(np.logaddexp.reduce(terms), rel=1e-8)
    assert osa([100, 900], [0.999, 0.001])[0] == approx(-residual)


@given(st.integers(0, 30), st.integers(1, 30), st.floats(0.1, 0.9), st.floats(0.01, 0.99))
def test_osa_inverts_the_binomial(first, second, share, v):
    binomial = stats.binom(first + second, share)
    expected = binomial.cdf(first - 1) + v * binomial.pmf(first)
    assert stats.norm.cdf(osa([first, second], [share, 1 - share], v)[0]) == approx(expected)


def test_osa_of_one_crab_and_of_empty_bins_keeps_its_labels(with_samples):
    run = with_samples([(0, 0, 1, 0, 0, 0)], [(0, 0.3, 0.3, 0.2, 0.2, 0)], 1)
    table = residuals.composition_residuals(run).set_index("bin")
    assert list(table["osa"].dropna().index) == ["bin 1", "bin 2"]
    assert list(table["pearson"].dropna().index) == ["bin 1", "bin 2", "bin 3", "bin 4"]
    assert not np.isinf(table[["osa", "pearson"]]).any(axis=None)


@pytest.mark.parametrize("size", [1, 8, 200])
def test_a_correct_model_gives_standard_normal_osa(with_samples, size):
    shares = np.array([0.02, 0.3, 0, 0.4, 0.2, 0.08])
    counts = np.random.default_rng(size).multinomial(size, shares, 2000)
    run = with_samples(counts / size, shares, size)
    assert stats.kstest(residuals.composition_residuals(run)["osa"].dropna(), "norm").pvalue > 0.01
    row = residuals.composition_statistics(run).iloc[0]
    assert (row["osa_sdnr"], row["francis"]) == approx((1, 1), abs=0.15)


def test_osa_follows_its_seed_and_not_the_other_samples(worked, with_samples):
    def values(run, seed):
        return residuals.composition_residuals(run, seed)["osa"].dropna().tolist()

    assert values(worked, 3) == values(worked, 3) != values(worked, 4)
    fewer = with_samples(OBSERVED, PREDICTED, SIZES, used=[False, True, True, True])
    assert values(fewer, 3) == values(worked, 3)[2:]
    with pytest.raises(assess.InputError, match="seed"):
        values(worked, -1)


def test_four_times_the_weight_doubles_pearson_residuals(base):
    held = {f"fix.{row.name}": row.estimate for row in base.parameters.itertuples()}
    heavy = assess.fit(base.scenario, held | {"weight.pot_composition": 4})
    once, four_times = (
        residuals.composition_residuals(run).query("source == 'pot_composition'")["pearson"]
        for run in (base, heavy)
    )
    assert list(four_times) == approx(list(2 * once))


def test_row_totals_are_rescaled_with_a_notice_and_are_not_sample_sizes(with_samples):
    run = with_samples(100 * np.array(OBSERVED), PREDICTED, SIZES, LENGTHS, likelihood="robust")
    row = residuals.composition_statistics(run).iloc[0]
    assert row["francis"] == near(0.56579) and "4 of the samples did not sum to 1" in row["remark"]
    assert row["osa_approximate"] is True


def test_perfect_and_single_samples(with_samples):
    perfect = with_samples(PREDICTED, PREDICTED, SIZES)
    row = residuals.composition_statistics(perfect).iloc[0]
    assert row["francis"] is None and row["mcallister_ianelli"] is None and row["remark"]
    assert residuals.sample_sizes(perfect)["effective"].isna().all()
    one_perfect = with_samples([PREDICTED[0], OBSERVED[0]], PREDICTED[0], 50)
    assert residuals.composition_statistics(one_perfect)["mcallister_ianelli"][0] == approx(5)
    single = with_samples(OBSERVED[:1], PREDICTED[:1], 50)
    assert residuals.composition_statistics(single)["francis"][0] is None


def test_samples_that_are_not_years_have_no_runs_test(with_samples):
    run = with_samples(OBSERVED * 2, PREDICTED * 2, 50)
    tags = replace(run, composition_fits=run.composition_fits.assign(row="Released"))
    assert residuals.composition_statistics(run)["runs_p"][0] is not None
    assert residuals.composition_statistics(tags)["runs_p"][0] is None


@pytest.mark.parametrize("count", [1, 20, 3000])
def test_qq_envelope_is_that_of_the_order_statistics(count):
    values = np.random.default_rng(1).standard_normal(count)
    points = residuals.qq_points([*values, np.nan])
    ranks = np.arange(1, count + 1)
    assert list(points["sample"]) == sorted(values)
    for name, level in (("lower", 0.025), ("upper", 0.975)):
        exact = stats.norm.ppf(stats.beta.ppf(level, ranks, count + 1 - ranks))
        assert points[name].to_numpy() == approx(exact, abs=1e-3)
    assert residuals.qq_points([]).empty


@pytest.mark.parametrize("table", TABLES)
def test_a_run_without_fits_gives_the_same_columns_and_no_rows(table, bare, base):
    assert table(bare).empty and list(table(bare)) == list(table(base))


def test_gmacs_2016_statistics_match_an_independent_implementation():
    run = assess.fit("smbkc-2016/base")
    table = {
        row["source"]: (row["sdnr_gmacs"], row["mar_gmacs"])
        for statistics in (residuals.index_statistics, residuals.composition_statistics)
        for row in statistics(run).to_dict("records")
    }
    expected = {
        "trawl_index": (1.405, 1.153),
        "pot_index": (3.835, 2.937),
        "fishery_composition": (0.658, 0.432),
        "trawl_composition": (1.354, 0.546),
        "pot_composition": (0.805, 0.454),
    }
    for source, pair in expected.items():
        assert table[source] == approx(pair, abs=0.005)


@pytest.mark.parametrize("name", ["tanner-2025", "snow-2021", "nsrkc-2020", "smbkc-2019"])
def test_imported_runs_have_finite_statistics(imported, name):
    run = imported(name)
    for table in TABLES:
        assert len(table(run)) and not np.isinf(table(run).select_dtypes("number")).any(axis=None)
    fitted = residuals.composition_statistics(run).query("n > 0")
    assert all(0 < value < np.inf for value in [*fitted["sdnr"], *fitted["osa_sdnr"]])
