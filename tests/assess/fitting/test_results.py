import pytest
from pytest import approx

import assess
from assess.fitting import solution
from assess.results.tables import COLUMNS

BASE = "smbkc-2012/base"
NOT_FINITE = {"fix.log_recruitment_deviation[2012]": 1000}


@pytest.mark.parametrize(
    ("scenario", "changes", "reason"),
    [
        (BASE, NOT_FINITE, "cannot be computed"),
        (BASE, {"fix.log_recruitment_deviation[2012]": -1000}, "stopped at a gradient"),
        (
            "aigkc-2009-east/catch",
            dict.fromkeys(
                [f"weight.{name}" for name in ("pot_index", "fishery_index")]
                + [
                    f"weight.{a}_{b}"
                    for a in ("retained", "discard")
                    for b in ("catch", "composition")
                ],
                0,
            ),
            "not positive definite",
        ),
    ],
)
def test_a_failed_fit_says_why_and_holds_no_result(scenario, changes, reason):
    for run in (
        assess.fit(scenario, changes),
        assess.fit(scenario, changes),
    ):  # And from the cache.
        assert run.failed and reason in run.convergence.message
        assert (run.reference_points, run.correlation, run.biology, run.mmb) == (None,) * 3 + ({},)
        assert all(getattr(run, table).empty for table in COLUMNS)
        summary = assess.summary(run)
        assert summary["converged"] is False
        assert {summary[key] for key in ("mmb", "b_msy", "ofl", "abc", "tier")} == {None}


@pytest.mark.parametrize(
    "ask",
    [
        assess.retrospective,
        assess.hindcast,
        assess.jitter,
        assess.profile,
        assess.influence,
        assess.reweighting,
        assess.selftest,
        assess.mcmc,
        assess.ofl_distribution,
        assess.tier5,
        assess.probability_below_msst,
        assess.catch_options,
        assess.phase_path,
        assess.depletion,
        assess.apply_strategy,
        assess.rebuild,
    ],
)
def test_nothing_is_made_of_a_failed_fit(ask):
    with pytest.raises(assess.Unavailable):
        ask(assess.fit(BASE, NOT_FINITE))


def test_the_harvest_rules_settings_change_the_advice_without_a_search(monkeypatch):
    base = assess.fit(BASE)

    def no_search(*_, **__):
        raise AssertionError("it searched")

    monkeypatch.setattr(solution, "solve", no_search)
    run = assess.fit(BASE, gamma=0.5, p_star=0.3, buffer=0.25, b_msy_years=(1990, 1999))
    points = run.reference_points
    assert run.parameters.equals(base.parameters) and run.mmb == base.mmb
    assert points.b_msy == approx(sum(base.mmb[year] for year in range(1990, 2000)) / 10)
    assert (points.f_ofl, points.abc) == approx((0.09, 0.75 * points.max_abc))
    assert assess.fit(BASE, f_msy=0.25).reference_points.f_ofl == 0.25
    with pytest.raises(AssertionError, match="it searched"):
        assess.fit(BASE, natural_mortality=0.181234)


def test_a_what_if_ends_where_a_fit_from_the_default_start_does():
    warm = assess.fit(BASE, natural_mortality=0.25)
    cold = assess.fit(BASE, natural_mortality=0.25, jitter_sd=1e-9)
    assert warm.mmb == approx(cold.mmb, rel=1e-7)


def test_weights_enter_the_tables_as_the_likelihood_used_them():
    base = assess.fit(BASE)
    run = assess.fit(
        BASE, {"weight.pot_index": 0.25, "weight.pot_composition": 2}, omit=["trawl_index:1999"]
    )
    pot = "source == 'pot_index'"
    sigma = base.index_fits.query(pot)["sigma"].to_numpy()
    assert run.index_fits.query(pot)["sigma"].to_numpy() == approx(2 * sigma)
    assert set(run.composition_fits.query("source == 'pot_composition'")["sample_size"]) == {200}
    (left_out,) = run.index_fits.query("not used").itertuples()
    assert (left_out.source, left_out.year, left_out.nll) == ("trawl_index", 1999, 0)
    assert run.index_fits.query(pot)["nll"].sum() == approx(run.likelihood["value"][1])
