from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import approx_fprime

import assess
from assess.data.errors import Unavailable
from assess.diagnostics import mcmc as module
from assess.diagnostics.mcmc import mcmc
from assess.diagnostics.sampling import Chain, Mixing, Target, sample
from assess.fitting.cache import NO_CACHE
from assess.harvest.risk import ofl_distribution, probability_below_msst

needs_sampler = pytest.mark.skipif(not find_spec("nutpie"), reason="nutpie is not installed")


class Bowl:
    """Independent normals of mean 0.2, each with another kind of bounds."""

    lower = np.array([0, 0, -np.inf, -np.inf])
    upper = np.array([2, np.inf, 1, np.inf])

    def __call__(self, x):
        return ((x - 0.2) ** 2).sum() / 2, x - 0.2

    def hessian(self, x):
        return np.eye(4)


@pytest.fixture
def target():
    return Target(Bowl(), np.full(4, 0.2), scale=4.0)


@pytest.fixture(scope="module")
def posterior(base):
    return mcmc(base, chains=2, draws=250, warmup=150)


def test_the_gradient_includes_the_jacobian(target):
    z = np.array([0.3, -1.2, 0.8, 0.5])
    numerical = approx_fprime(z, lambda point: target.log_density(point)[0], 1e-7)
    assert target.log_density(z)[1] == approx(numerical, abs=1e-5)


@needs_sampler
def test_draws_follow_truncated_normals(target):
    z, _ = sample(target.log_density, 4, draws=3000, warmup=200, seed=1)
    x = np.array([target.free_parameters(row) for row in z])
    exact = stats.truncnorm((Bowl.lower - 0.2) / 0.5, (Bowl.upper - 0.2) / 0.5, 0.2, 0.5)
    assert x.mean(axis=0) == approx(exact.mean(), abs=0.04)
    assert x.std(axis=0) == approx(exact.std(), abs=0.04)


@needs_sampler
def test_the_posterior_resembles_the_delta_method(base, posterior):
    points, table = base.reference_points, posterior.table.set_index("name")
    for name in ("ofl", "b_msy", "projected_mmb"):
        se = getattr(points, f"{name}_se")
        assert table.loc[name, "median"] == approx(getattr(points, name), abs=0.5 * se)
        assert table.loc[name, "sd"] == approx(se, rel=0.25)
    mmb = posterior.mmb
    assert ((mmb["lower"] < mmb["estimate"]) & (mmb["estimate"] < mmb["upper"])).all()
    assert ofl_distribution(base, posterior.draws).draws == 500
    assert probability_below_msst(base, posterior.draws)["method"].tolist().count("MCMC") == 2


@needs_sampler
def test_the_verdict_names_each_problem(posterior):
    sound = replace(posterior, mixing=np.tile([[1.0], [900.0]], len(posterior.table)))
    calm = [
        replace(chain, arrays=chain.arrays | {"diverging": np.zeros(250, bool)})
        for chain in posterior.chains
    ]
    assert replace(sound, chains=calm).trusted
    wild = replace(calm[0], arrays=calm[0].arrays | {"diverging": np.arange(250) < 3})
    mixing = sound.mixing.copy()
    mixing[:, 0] = 1.2, 30
    summary = replace(posterior, chains=[wild, calm[1]], mixing=mixing).summary
    for words in ("Do not rely", "1.200 for 'OFL'", "ESS is 30", "3 of 500 draws diverged"):
        assert words in summary


@needs_sampler
def test_mixing_notices_chains_that_disagree():
    draws = np.random.default_rng(0).standard_normal((4, 500, 3))
    draws[0, :, 1] += 2
    draws[:, :, 2] = 0
    task = Mixing((), draws)
    r_hat, ess = task.decode(task.content(NO_CACHE))
    assert r_hat[0] < 1.01 < 1.2 < r_hat[1] and np.isnan(r_hat[2])
    assert ess[0] == approx(2000, rel=0.2) and ess[1] < 100


@needs_sampler
def test_chains_are_seeded(small):
    def draws(seed):
        task = Chain(small.scenario, 1, 50, 50, seed)
        return task.decode(task.content(NO_CACHE)).arrays["outcomes"].tolist()

    assert draws(1) == draws(1) != draws(2)


@needs_sampler
def test_parameters_on_bounds_are_held_and_a_broken_chain_is_named(watched):
    run = assess.fit("smbkc-2016/base")
    result = mcmc(run, 2, 50, 50, batch=watched(lambda task: task.number == 2))
    held = run.convergence.on_bounds
    assert held and not set(held) & set(result.table["name"]) and held[0] in " ".join(result.notes)
    assert not result.trusted and "Chain 2 broke down" in result.summary
    assert result.max_r_hat is None
    nothing = mcmc(run, 2, 50, 50, batch=watched(lambda task: True))
    assert nothing.table.empty and nothing.mmb.empty and "0 of 2" in nothing.summary


def test_refusals(base, monkeypatch):
    for options in ({"chains": 1}, {"draws": 10**6}, {"warmup": 0}, {"seed": 0.5}):
        with pytest.raises(assess.InputError, match="must be"):
            mcmc(base, **options)
    monkeypatch.setattr(module, "find_spec", lambda name: None)
    with pytest.raises(Unavailable, match="pip install nutpie"):
        mcmc(base)
