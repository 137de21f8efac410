from dataclasses import replace

import pytest

import assess
from assess.data.errors import Unavailable
from assess.diagnostics.hindcast import hindcast
from assess.diagnostics.influence import influence
from assess.diagnostics.jitter import jitter
from assess.diagnostics.mcmc import mcmc
from assess.diagnostics.profile import profile
from assess.diagnostics.retrospective import retrospective
from assess.diagnostics.reweighting import reweighting
from assess.diagnostics.scorecard import scorecard
from assess.diagnostics.selftest import selftest
from assess.fitting.results import failed_run
from assess.models.catalog import assessments
from assess.results.records import Convergence


def verdicts(*parts):
    return scorecard(*parts).set_index("check")["verdict"].to_dict()


def test_what_has_not_been_run_says_so(base):
    assert verdicts(base) == {
        "convergence": "pass",
        "sdnr": "flag",
        "runs_test": "pass",
        "rho": "not run",
        "mase": "not run",
        "jitter": "not run",
    }


def test_nothing_unknown_passes(bare, base, with_index):
    assert set(verdicts(bare).values()) == {"n/a"} and all(scorecard(bare)["reason"])
    assert verdicts(with_index([0.1]))["sdnr"] == "n/a"
    assert list(verdicts(failed_run(base.scenario, "No.")).values()) == ["flag"] + ["n/a"] * 5


@pytest.mark.parametrize(
    ("gradient", "hessian", "verdict"),
    [(1e-6, True, "pass"), (1e-3, True, "flag"), (1e-6, False, "flag"), (1e-6, None, "n/a")],
)
def test_convergence_of_an_imported_run(bare, gradient, hessian, verdict):
    record = Convergence(converged=True, max_gradient=gradient, hessian_positive_definite=hessian)
    assert verdicts(replace(bare, convergence=record))["convergence"] == verdict


@pytest.mark.parametrize(("rho", "verdict"), [(-0.16, "flag"), (0.19, "pass"), (0.21, "flag")])
def test_rho_is_judged_against_its_limits(base, rho, verdict):
    peel = replace(base, series=base.series.assign(value=base.series["value"] * (1 + rho)))
    result = replace(retrospective(base, 1), peels=[peel])
    assert verdicts(base, result)["rho"] == verdict


@pytest.mark.parametrize(
    "diagnostic", [hindcast, influence, jitter, mcmc, profile, retrospective, reweighting, selftest]
)
def test_refits_need_a_converged_model(diagnostic, bare, base):
    with pytest.raises(Unavailable, match="imported"):
        diagnostic(bare)
    with pytest.raises(Unavailable, match="did not converge"):
        diagnostic(failed_run(base.scenario, "No."))


@pytest.mark.parametrize("assessment", assessments().values(), ids=list(assessments()))
def test_every_assessment_can_be_scored(assessment):
    run = assess.fit(f"{assessment.id}/{next(iter(assessment.scenarios))}")
    peels = 3 if assessment.id == "pibkc-survey" else 1  # Its last two surveys are zeros.
    parts = retrospective(run, 1), hindcast(run, peels), jitter(run, 1)
    assert set(verdicts(run, *parts).values()) <= {"pass", "flag"}
