import math

import numpy as np
import pytest
from pytest import approx

from assess.data.errors import InputError
from assess.gmacs import RunFiles, confirm_unit, read_run, read_runs, unit_evidence
from tests.assess.gmacs import invented
from tests.assess.gmacs.invented import new_output, old_output, par, read, std, warnings

both_styles = pytest.mark.parametrize("text", [new_output(), old_output()], ids=["new", "old"])


def last(run, quantity):
    rows = run.time_series(quantity).query("year == 2006")
    return dict(zip(rows["group"], rows["value"], strict=True))


@both_styles
def test_population_and_reference_points(text):
    run = read(text)
    assert warnings(run) == []
    assert (run.kind, run.last_year) == ("imported", 2006)
    assert run.mmb == dict(enumerate(invented.MMB, start=2001))
    assert last(run, "recruitment") == {"male": 400, "female": 300}
    assert last(run, "fishing_mortality") == {"Pots, male": approx(0.3)}
    points = run.reference_points
    assert (points.year, points.b_msy, points.ofl, points.f_ofl) == (2007, 150, 12, 0.15)
    assert points.projected_mmb == approx(120)
    growth = run.growth.set_index(["from_bin", "to_bin"])["probability"]
    assert (growth["80", "100"], growth["100", "80"]) == (0.7, 0)


@both_styles
def test_fits_carry_the_variances_that_the_likelihood_used(text):
    run = read(text)
    index, catch = run.index_fits.iloc[0], run.catch_fits.iloc[0]
    assert run.sources[index["source"]].label == "Net Survey index (male)"
    assert index["sigma"] == approx(0.484353, rel=1e-5)
    assert index["residual"] == approx(0.095310 / 0.484353, rel=1e-5)
    # The multiplier is 2, and so is the emphasis.
    assert (catch["observed"], catch["predicted"]) == (100, 95)
    assert catch["sigma"] == approx(math.sqrt(math.log(1.0025) / 2))
    cells = run.composition_fits.query("year == 2001")
    assert list(cells["part"]) == ["male"] * 3 + ["female"] * 2
    assert list(cells["size"]) == [80, 100, 120, 80, 100]
    assert list(cells["predicted"]) == [0.2, 0.2, 0.2, 0.3, 0.1]
    assert run.likelihood["value"].sum() == approx(run.convergence.objective, abs=1e-3)
    assert run.likelihood.set_index("label")["value"]["Penalty: Mean Fdev"] == 0.5


def test_details_of_the_new_style():
    run = read(new_output())
    first = run.time_series("mmb").iloc[0]
    assert (first["lower"], first["upper"]) == approx((82.2015, 121.6523), rel=1e-5)
    assert run.time_series("recruitment").groupby("group")["se"].count().to_dict() == {
        "male": 6,
        "female": 0,
    }
    assert last(run, "removals") == {"Pots": 9}
    assert last(run, "mature_abundance") == {"": 80000}
    assert set(run.composition_fits["sample_size"]) == {20.25}
    assert run.catch_fits.query("observed.isna() and not used")["year"].tolist() == [2003]
    assert list(run.curves.query("kind == 'selectivity'")["group"].unique()) == [
        "Pots, male, 2001–2002",
        "Pots, male, 2003–2006",
    ]
    # The star of the small catchability is a false alarm.
    assert list(run.parameters["status"]) == ["estimated", "on bound", "estimated", "fixed"]
    assert (run.convergence.converged, run.convergence.max_gradient) == (True, 2e-5)
    points = run.reference_points
    assert (points.ofl_se, points.ofl_retained, points.b_msy_years) == (3, 9, (2001, 2005))


def test_terms_padded_for_spliced_series_find_their_own():
    text = new_output().replace(
        "\n1 1 2006 Net_Survey 1 male total", "\n3 2 2006 Pots 1 male total"
    )
    text = text.replace(
        "Raw_likelihood: 10.0000\nEmphasis : 1.0000\nNet_likelihood: 10.0000",
        "Raw_likelihood: 4.0 0.0 2.0\nEmphasis : 1.0 0.0 3.0\nNet_likelihood: 4.0 0.0 6.0",
    )
    run = read(text)
    assert run.sources["pots_total_sizes"].weight == 3
    assert run.likelihood.set_index("component")["value"]["pots_total_sizes"] == 6


def test_mortality_that_varies_with_size_is_split():
    assert last(read(old_output()), "natural_mortality") == {
        "male": 0.2,
        "female, 80–100 mm": 0.3,
        "female, 120 mm": 0.6,
    }


def test_a_zero_ofl_is_not_computed():
    points = read(new_output(ofl=0)).reference_points
    assert (points.ofl, points.b_msy, points.f_ofl, points.projected_mmb) == (None,) * 4
    assert points.basis == "not computed"


def test_a_displaced_table_is_refused_or_overruled():
    displaced = new_output().replace("Bcurr/BMSY : 0.8000", "Bcurr/BMSY : 380.0000")
    refused = read(displaced)
    assert refused.reference_points.b_msy is None
    assert "displaced" in warnings(refused)[0]
    points = read(displaced + "spr_bmsy\n99.0000\nspr_depl\n0.5000\n").reference_points
    assert (points.b_msy, points.b_msy_se, points.ofl) == (99, None, None)


def test_an_sd_whose_logarithm_is_not_of_that_year_is_dropped():
    run = read(new_output().replace("120.0000 4.7875", "120.0000 4.6052"))
    assert run.time_series("mmb").query("se.isna()")["year"].tolist() == [2002]


@pytest.mark.parametrize(
    ("settings", "converged", "words"),
    [
        ({"gradient": 0, "evaluations": 1}, False, "not a fit"),
        ({"gradient": -0.05}, True, "0.05"),
        ({"gradient": 40}, False, "did not reach"),
        ({"gradient": math.nan}, False, "not a number"),
    ],
)
def test_doubtful_convergence_is_flagged_but_shown(settings, converged, words):
    run = read(new_output(**settings))
    assert run.convergence.converged is converged
    assert words in warnings(run)[0]
    assert not run.failed


def test_companions_add_the_gradient_and_errors():
    assert read(old_output()).convergence.converged is None
    run = read(old_output(), par=par().replace(" ", "\xa0"), std=std())
    assert run.convergence.max_gradient == 3e-5
    assert run.time_series("mmb")["se"].iloc[0] == approx(20)
    assert (run.parameters["se"].iloc[1], run.reference_points.b_msy_se) == (0.25, 14)


def test_companions_of_another_run_are_ignored():
    run = read(old_output(), par=par(invented.OLD_OBJECTIVE + 0.02), std=std(invented.MMB[::-1]))
    assert ["another run" in text for text in warnings(run)] == [True, True]
    assert run.convergence.max_gradient is None
    assert run.series["se"].isna().all()


def test_a_weight_that_the_output_omits_is_disclosed():
    run = read(new_output().replace("0.3000 0.7000 biommass", "0.1000 0.1000 biommass"))
    assert "index series 1" in warnings(run)[0]
    assert run.index_fits["nll"].isna().all()


def test_a_total_that_omits_a_term_is_shown_as_printed():
    run = read(new_output().replace("Priors:", "Tagging_data: 4.0000 4.0000\nPriors:"))
    assert run.likelihood["value"].sum() == approx(invented.OLD_OBJECTIVE, abs=1e-3)
    assert "-4.0000" in warnings(run)[0]


@both_styles
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", " \r\n").encode("utf-8-sig"),
        lambda text: text.replace(" ", "\t").encode("utf-16"),
        lambda text: ("# été\n" + text.rstrip()).encode("cp1252"),
        lambda text: text.replace("\n", "\n\n").upper().encode(),
        lambda text: text.replace("\nspr_", "\nnovelty\n1.0 nan -inf\nspr_", 1).encode(),
    ],
)
def test_other_ways_of_saving_give_the_same_run(text, save):
    run, clean = read_run(RunFiles("run", {"GMACSALL.OUT": save(text)})), read(text)
    assert warnings(run) == []
    assert run.provenance["data_fingerprint"] == clean.provenance["data_fingerprint"]
    assert run.reference_points.ofl == 12
    for table in ("series", "curves", "likelihood"):
        assert np.array_equal(getattr(run, table)["value"], getattr(clean, table)["value"])


def test_a_damaged_section_is_named_and_the_rest_is_kept():
    text = new_output().replace(
        "2004 Net_Survey 1 male undetermined 55", "2004 Net_Survey 1 male x x"
    )
    line = next(n for n, row in enumerate(text.split("\n"), 1) if "male x x" in row)
    run = read(text)
    (warning,) = warnings(run)
    assert f"run/Gmacsall.out: line {line} (Index_fit_summary)" in warning
    assert (len(run.index_fits), len(run.catch_fits)) == (0, 6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "is empty"),
        ("%PDF-1.4", "a PDF document"),
        (invented.data_file(4), "is not the Gmacsall.out"),
        (new_output()[:3000], "cut short: it ends at line"),
        (old_output().replace("\nssb\n", "\nother\n"), "no section 'ssb'"),
        (old_output().replace(" 130.0000", ""), "each year from 2001 to 2006"),
        (new_output(mmb=[math.nan] * 6), "no positive number"),
    ],
    ids=range(7),
)
def test_files_without_usable_mmb_are_refused(text, cause):
    with pytest.raises(InputError, match=f"run/Gmacsall.out.*{cause}"):
        read(text)


def test_one_bad_run_does_not_stop_the_others():
    texts = {"bad": b"", "good": new_output().encode()}
    found = [RunFiles(name, {"Gmacsall.out": text}) for name, text in texts.items()]
    runs, problems = read_runs([*found, RunFiles("inputs", {"a.dat": b"1"})])
    assert [run.name for run in runs] == ["good"]
    assert [problem.split()[0] for problem in problems] == ["bad/Gmacsall.out", "inputs"]


@pytest.mark.parametrize(
    ("stated", "folder", "stock"),
    [
        ("Aleutian_Islands_golden_king_crab", "WAG/23.1", "Western Aleutian golden king crab"),
        ("Aleutian_Islands_golden_king_crab", "snow", "Aleutian Islands golden king crab"),
        ("Invented_crab", "smbkc", "Invented crab"),
        ("", "smbkc_22f", "St Matthew blue king crab"),
        ("", "wagon", "Unnamed stock"),
    ],
)
def test_a_folder_names_the_stock_only_where_the_file_cannot(stated, folder, stock):
    assert read(new_output(stock=stated), folder).stock == stock


def test_the_unit_waits_for_the_user():
    run = read(new_output(stock="St_Matthew_blue"))
    assert run.conventions.tonnes_per_unit is None
    assert "'1000_mt'" in run.notes[0].text
    evidence = unit_evidence(run)
    assert (evidence.stated_unit, evidence.suggested) == ("1000 t", "t")
    assert evidence.last_mmb_tonnes["1000 lb"] == approx(58.967, rel=1e-4)
    confirmed = confirm_unit(confirm_unit(run, "t"), "1000 t")
    assert (confirmed.conventions.unit, confirmed.conventions.tonnes_per_unit) == ("1000 t", 1000)
    assert (confirmed.mmb, confirmed.notes) == (run.mmb, run.notes[1:])
    with pytest.raises(InputError, match="Valid choices: t, 1000 t"):
        confirm_unit(run, "stone")
