"""Each diagnostic and management command, as text and as JSON."""

import pytest
from pytest import approx

import assess

BASE, SMALL = "smbkc-2012/base", "smbkc-2000/M99x3"


@pytest.mark.parametrize(
    ("line", "words", "keys"),
    [
        (f"retro {BASE} --peels 2", "2 of 2", "mohn_rho_mmb peels each_peel"),
        (f"residuals {BASE} --all", "pearson", "indices composition_residuals mean_sizes"),
        (f"parameters {BASE}", "spike_mortality[1998]", "parameters high_correlations"),
        (f"published {BASE}", "applied twice", "rows"),
        (f"compare {BASE} smbkc-2012/A1", "Not comparable", "effect settings likelihood"),
        (f"waterfall {BASE} smbkc-2012/B2 --set gamma=0.5", "Gamma", "ofl b_msy projected_mmb"),
        (f"scorecard {BASE} --quick", "not run", "checks"),
        (f"influence {SMALL}", "legal males in 1999", "summary table"),
        (f"reweight {BASE} --rounds 2", "not settled", "changes path"),
        (f"profile {BASE} --parameter pot_catchability --points 5", "3.8", "interval components"),
        (f"jitter {SMALL} --runs 3", "All 3", "share_at_best table"),
        (f"hindcast {BASE} --peels 2", "MASE", "scores table"),
        (f"selftest {SMALL} --replicates 3", "Median error", "reference_points mmb table"),
        (
            f"harvest {BASE} --all",
            "depletion",
            "ofl_quantiles below_msst catch_options phase_path dynamic_b0 tier3 tier5",
        ),
        (f"strategy {SMALL}", "GHL", "years closed_years"),
        (f"rebuild {SMALL} --set replicates=50", "Status quo", "years_to_rebuild"),
        (f"rebuild {SMALL} --set replicates=20 --published", "M99x5", "rows"),
    ],
)
def test_a_command_prints_its_tables_or_one_json_object(crabreview, line, words, keys):
    assert words in crabreview(line).out
    result = crabreview(f"{line} --json").json
    assert all(result[key] is not None for key in ["scenario", "warnings", *keys.split()])


def test_retro_gives_the_mean_rho_and_keeps_progress_out_of_its_output(crabreview):
    outcome = crabreview(f"retro {BASE} --peels 2 --json")
    full = assess.fit(BASE).mmb
    each = [
        assess.fit(BASE, last_year=end).mmb[end - 1] / full[end - 1] - 1 for end in (2011, 2010)
    ]
    assert (outcome.json["mohn_rho_mmb"], outcome.json["peels"]) == (approx(sum(each) / 2), 2)
    assert "2/2" in outcome.err


def test_compare_and_waterfall_account_for_the_change_in_the_ofl(crabreview):
    changes = "--set natural_mortality=0.25 --set gamma=0.5 --json"
    before, after = (crabreview(f"fit {BASE} {end}").json["ofl"] for end in ("--json", changes))
    effect = {
        row["quantity"]: row for row in crabreview(f"compare {BASE} {changes}").json["effect"]
    }
    assert effect["ofl"]["change"] == approx(after - before)
    shares = crabreview(f"waterfall {BASE} {changes}").json["ofl"]["shares"]
    assert len(shares) == 2 and sum(row["share"] for row in shares) == approx(after - before)


def test_tuned_weights_are_saved_as_a_what_if(crabreview):
    tuned = crabreview(f"reweight {BASE} --rounds 2 --save tuned.toml --json").json["changes"]
    settings = crabreview("fit tuned.toml --json").json["settings"]
    assert len(tuned) == 3 and tuned.items() <= settings.items()


def test_the_scorecard_runs_its_refits(crabreview):
    checks = crabreview(f"scorecard {SMALL} --json").json["checks"]
    assert len(checks) == 6 and "not run" not in {check["verdict"] for check in checks}


def test_mcmc_gives_the_ofls_distribution_and_the_risk(crabreview):
    pytest.importorskip("nutpie")
    line = f"mcmc {SMALL} --chains 2 --draws 50 --warmup 50"
    result = crabreview(f"{line} --json").json
    quantiles = result["ofl_quantiles"]
    assert quantiles["0.025"] < assess.fit(SMALL).reference_points.ofl < quantiles["0.975"]
    assert result["trusted"] is False and "MCMC" in {row["method"] for row in result["below_msst"]}
    assert "OFL over the draws" in crabreview(line).out


def test_rebuild_prints_the_public_keys_and_obeys_its_settings(crabreview):
    line = f"rebuild {SMALL} --json --set replicates=100 --set start=published --set seed=3"
    closed = crabreview(f"{line} --set option=1").json
    assert list(closed["years_to_rebuild"]) == ["10", "50", "90"]
    assert closed["closure_share"] == {"5": 1, "10": 1, "20": 1}
    assert closed["mean_yield_million_lb"] == {"5": 0, "10": 0, "20": 0}
    usual = crabreview(line).json
    for change in ("recruitment=cyclic", "min_ghl_million_lb=1.5", "handling_mortality=0.5"):
        changed = crabreview(f"{line} --set {change}").json
        assert changed["mean_yield_million_lb"] != usual["mean_yield_million_lb"]


def test_a_runs_warnings_follow_it_into_every_analysis(crabreview):
    line = f"harvest {BASE} --set weight.trawl_index=0"
    assert "weakly determined" in crabreview(line).out
    assert "weakly determined" in crabreview(f"{line} --json").json["warnings"][0]


def test_gmacs_output_is_read_as_it_stands_and_takes_no_settings(crabreview, samples):
    folder = samples / "gmacs" / "smbkc-2022"
    for command in ("residuals --all", "scorecard", "harvest", "parameters"):
        assert "smbkc-2022" in crabreview(command, folder).out
        assert crabreview(f"{command} --json", folder / "Gmacsall.out").json["unit"] is None
    refusal = crabreview("residuals --set gamma=2", folder / "Gmacsall.out", code=2)
    assert "cannot be refitted" in refusal.err
