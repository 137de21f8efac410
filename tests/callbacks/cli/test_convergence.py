from pytest import approx

from tests.assess.gmacs.invented import new_output
from tests.callbacks.cli.test_run_folders import save

SMALL = "smbkc-2000/M99x3"


def test_a_profile_of_the_status_gives_its_interval(crabreview):
    status = crabreview(f"fit {SMALL} --json").json["status"]
    result = crabreview(f"profile {SMALL} --parameter status --points 5 --json").json
    lower, upper = result["interval"]
    assert lower < result["minimum"] == approx(status) and status < upper
    assert "95% interval is" in crabreview(f"profile {SMALL} --parameter status --points 5").out


def test_the_variance_by_source_sums_to_the_fits_own(crabreview):
    ofl_se = crabreview(f"fit {SMALL} --json").json["ofl_se"]
    table = crabreview(f"ofl-variance {SMALL} --json").json["table"]
    assert sum(row["variance"] for row in table) == approx(ofl_se**2)
    assert table[0]["label"] in crabreview(f"ofl-variance {SMALL}").out


def test_staged_freeing_takes_a_fit_that_fails(crabreview):
    sets = " ".join(f"--set weight.trawl_{name}_index=0" for name in ("stage1", "stage2", "legal"))
    crabreview(f"fit {SMALL} {sets}", code=1)
    result = crabreview(f"staged-freeing {SMALL} {sets} --restarts 1 --json").json
    assert result["table"][result["first_failures"]["hessian"] - 1]["group"] == "catchability"
    assert "not positive definite" in crabreview(f"staged-freeing {SMALL} {sets} --restarts 1").out


def test_a_chain_that_would_not_exist_is_refused_before_sampling(crabreview):
    assert "quantity to trace" in crabreview(f"mcmc {SMALL} --parameter ofll", code=2).err


def test_an_analysts_restarts_are_grouped_too(crabreview):
    for number, (size_term, ofl) in enumerate([(12, 9), (10, 12), (10.004, 12), (12.5, 9.1)], 1):
        save(f"jitter/run_{number}", new_output(size_term=size_term, ofl=ofl))
    result = crabreview("jitter jitter --json").json
    assert [(row["share"], row["ofl"]) for row in result["clouds"]] == [
        (0.5, 12),
        (0.25, 9),
        (0.25, 9.1),
    ]
    assert result["clouds"][1]["name"].endswith("run_1")
    assert [band["minima"] for band in result["bands"]] == [[2, 3], [1]]
    assert "fall in 2 bands" in crabreview("jitter jitter").out
