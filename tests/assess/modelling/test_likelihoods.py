import numpy as np
from casadi import DM
from pytest import approx
from scipy import stats
from scipy.special import gammaln

from assess.modelling import Compositions, Lognormal, Multinomial, Observations, RobustNormal
from assess.modelling.likelihoods import log_sd
from assess.settings import Settings

OBSERVED, PREDICTED, SIGMA = np.array([[3.0, 0.4, 12], [2.5, 0.7, 11], [0.2, 0.5, 0.1]])
SHARES, FITTED, SIZE = np.array([0.2, 0.3, 0.5]), np.array([0.25, 0.25, 0.5]), 50.0


def lognormal(form):
    residual = form.residual(DM(np.log(OBSERVED + form.offset)), DM(PREDICTED), DM(SIGMA))
    return form.terms(residual, DM(SIGMA)).full().ravel()


def composition(form, fitted=FITTED):
    terms = form.terms(DM(SHARES), DM(fitted), SIZE).full().ravel()
    return (terms + form.constants(SHARES, np.array(SIZE))).sum()


def test_the_log_sd_gives_a_lognormal_of_that_cv():
    variable = stats.lognorm(log_sd(0.46))
    assert variable.std() / variable.mean() == approx(0.46)


def test_the_lognormal_forms_differ_from_scipys_only_by_their_stated_constants():
    full = -stats.norm.logpdf(np.log(OBSERVED), np.log(PREDICTED), SIGMA)
    assert lognormal(Lognormal(constant="full")) == approx(full)
    assert lognormal(Lognormal(constant="sigma")) == approx(full - 0.918938533)
    assert lognormal(Lognormal()) == approx(full - 0.918938533 - np.log(SIGMA))
    shifted = -stats.norm.logpdf(np.log(OBSERVED + 1), np.log(PREDICTED + 1), SIGMA)
    assert lognormal(Lognormal(offset=1, constant="full")) == approx(shifted)


def test_the_bias_correction_makes_the_prediction_the_mean():
    variable = stats.lognorm(SIGMA, scale=PREDICTED * np.exp(-(SIGMA**2) / 2))
    assert variable.mean() == approx(PREDICTED)
    ours = lognormal(Lognormal(constant="full", bias_corrected=True))
    assert ours + np.log(OBSERVED) == approx(-variable.logpdf(OBSERVED))


def test_the_multinomial_forms_differ_from_scipys_only_by_their_stated_constants():
    counts = np.array([10, 15, 25])
    full, best = (-stats.multinomial.logpmf(counts, 50, p) for p in (FITTED, SHARES))
    assert composition(Multinomial()) == approx(full + gammaln(51) - gammaln(counts + 1).sum())
    assert composition(Multinomial(constant="perfect_fit")) == approx(full - best)
    gmacs = full + np.log(50) - np.log(counts).sum()
    assert composition(Multinomial(constant="gamma")) == approx(gmacs)
    assert composition(Multinomial(0.01, "perfect_fit"), SHARES) == approx(0, abs=1e-12)


def test_the_robust_normal_is_a_normal_with_a_floor_under_its_density():
    for source, shares in (("observed", SHARES), ("predicted", FITTED)):
        sd = np.sqrt((shares * (1 - shares) + 0.1 / 3) / SIZE)
        density = stats.norm.pdf(SHARES, FITTED, sd) + 0.01 * stats.norm.pdf(0, 0, sd)
        ours = composition(RobustNormal(source, scale=2 * np.pi))
        assert ours == approx(-np.log(density).sum())


def test_a_weight_divides_the_variance_and_an_extra_cv_adds_to_it():
    years, settings = np.arange(3), Settings(weight={"a": 0.5}, extra_cv={"a": 0.3}, omit=("a:1",))
    inputs = Observations("a", "", "index", "", years, OBSERVED, cv=0.2).graph_inputs(settings)
    assert inputs["variance"] == approx([2 * np.log(1.04) + np.log(1.09)] * 3)
    assert list(inputs["multiplier"]) == [1, 0, 1]


def test_a_sample_is_capped_before_it_is_weighted_and_an_empty_one_is_not_fitted():
    counts, measured = np.array([[1.0, 3], [2, 2], [0, 0]]), np.array([30, 400, 10])
    samples = Compositions("a", "", np.arange(3), counts, measured, "xy", (1, 2), cap=50)
    inputs = samples.graph_inputs(Settings(weight={"a": 2}))
    assert list(inputs["size"] * inputs["multiplier"]) == [60, 100, 0]
    assert list(inputs["observed"][:, 0]) == [0.25, 0.75]
    assert samples.graph_inputs(Settings(sample_size_cap={"a": 70}))["size"][1] == 70
