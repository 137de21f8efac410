"""What real outputs print that is easily misread."""

import pytest
from pytest import approx

import assess
from assess.gmacs import RunFiles, collect_paths, find_sets, read_run
from tests.assess.gmacs.invented import MMB, new_output, old_output, par, read, warnings

ALEUTIAN = "Aleutian_Islands_golden_king_crab"


def closed_new_output(ofl=0.4):
    text = new_output().replace("Fofl (1) : 0.1500 0.0200", "Fofl (1) : 0.0000 0.0000")
    text = text.replace("OFL(tot) : 12.0000", f"OFL(tot) : {ofl:.4f}")
    return text.replace("spr_cofl_ret: vector\n9.0000", "spr_cofl_ret: vector\n0.0000")


def test_a_closed_fishery_has_real_zeros():
    old = read(old_output().replace("sd_fofl\n0.1500", "spr_fofl\n0.0000\nsd_fofl\n0.0000"))
    assert (old.reference_points.f_ofl, old.reference_points.f_msy) == (0, 0.2)
    new = read(closed_new_output()).reference_points
    assert (new.f_ofl, new.f_ofl_se, new.ofl_retained, new.ofl) == (0, None, 0, 0.4)
    assert "closes the directed fishery" in new.note
    assert read(closed_new_output(ofl=0)).reference_points.ofl == 0


def test_zeros_are_no_closure_where_nothing_was_computed():
    text = new_output(ofl=0).replace("Fofl (1) : 0.1500", "Fofl (1) : 0.0000")
    points = read(text + "spr_fofl: vector\n0.0000\nspr_rbar: vector\n0.0000\n").reference_points
    assert (points.f_ofl, points.ofl, points.ofl_retained) == (None, None, None)


@pytest.mark.parametrize("printed", [0, 1e-6])
def test_a_printed_gradient_yields_to_a_larger_one_in_the_par_file(printed):
    run = read(new_output(gradient=printed), par=par().replace("3.0e-005", "0.35"))
    assert (run.convergence.max_gradient, run.convergence.converged) == (0.35, False)


def test_a_printed_gradient_of_zero_alone_proves_nothing():
    run = read(new_output(gradient=0))
    assert (run.convergence.max_gradient, run.convergence.converged) == (None, None)
    assert "Convergence is not known" in warnings(run)[0]


def weighted_output(truncated):
    """Samples of 4,050, with a multiplier of 0.5."""
    text = new_output().replace(" 40.5000 ", " 4050.0000 ")
    return text.replace("0.5000 20.0000 40", f"0.5000 20.0000 {truncated}")


def test_the_weight_on_sample_sizes_is_recovered_from_the_output():
    run, unweighted = read(weighted_output(1012)), read(weighted_output(4050))
    assert run.composition_fits["sample_size"].to_numpy() == approx(0.5 * 0.25 * 4050)
    assert warnings(run) == []
    for other in (unweighted, read(weighted_output(1020))):
        assert not assess.comparability(run, other).comparable


def test_a_weight_that_is_rough_or_unknown_gets_a_warning():
    assert "not known exactly" in warnings(read(weighted_output(10)))[0]
    other_sdnr = old_output().replace("sdnr_MAR_lf\n", "sdnr_MAR_lf\n1")
    assert "(lambda) on the sample sizes" in warnings(read(other_sdnr))[0]


def test_emphasis_is_no_part_of_the_sample_size():
    emphasis = "Raw_likelihood: 10.0000\nEmphasis : "
    run = read(new_output().replace(f"{emphasis}1.0000", f"{emphasis}3.0000"))
    assert set(run.composition_fits["sample_size"]) == {20.25}


@pytest.mark.parametrize(
    ("folder", "francis", "printed"),
    [
        ("gmacs/eag-23.1c", [0.948, 0.941], [0.2090, 0.4437]),
        ("gmacs-runs/wag-2025-v21", [0.956, 0.945], [0.0977, 0.3679]),
        ("gmacs-runs/eag-2024-v16", [None, 0.154, None], [0.1419, 0.0440, 0.0911]),
        ("gmacs/smbkc-2024", [None, 0.517, None], [1.8130, 0.5404, 1.2221]),
    ],
)
def test_francis_weights_of_real_runs(samples, folder, francis, printed):
    table = assess.composition_statistics(assess.open_gmacs(samples / folder))
    # The proportions are printed to four decimals.
    assert table["francis_gmacs"].tolist() == approx(printed, rel=0.003)
    for found, expected in zip(table["francis"], francis, strict=True):
        assert expected is None or found == approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("text", "tier", "abc"),
    [
        (new_output(), "3b", 9.6),
        (new_output().replace("Bcurr/BMSY : 0.8000", "Bcurr/BMSY : 1.2000"), "3a", 9.6),
        (closed_new_output(), "3c", 0.32),
        (new_output(ofl=0), None, None),
    ],
    ids=["slope", "above", "closed", "not computed"],
)
def test_the_tier_and_abc_come_from_the_projection_file(text, tier, abc):
    prj = "0\n0 1 # held\n2001 2005\n0 0\n0 0\n0 0\n0 0\n0\n0 0\n0.35 3 0.1 0.25 1 0.8\n9999\n"
    points = read(text, prj=prj).reference_points
    assert (points.tier, points.abc) == (tier, approx(abc))


def test_a_damaged_projection_file_costs_only_the_tier():
    run = read(new_output(), prj="0 0 1 2001")
    assert (run.reference_points.ofl, run.reference_points.tier) == (12, None)
    assert "gmacs.prj" in warnings(run)[0]


def test_a_real_run_that_prints_no_weights_takes_them_and_its_tier_from_its_inputs(samples):
    (files,) = collect_paths([samples / "gmacs-runs/bbrkc-2024-v14"]).runs
    points = read_run(files).reference_points
    assert (points.tier, round(points.abc), points.buffer) == ("3b", 4014, 0.2)

    # Without its list of multipliers, an output is like those of versions before 2.20.16.
    (files,) = collect_paths([samples / "gmacs-runs/wag-2025-v21"]).runs
    unlisted = files.files["Gmacsall.out"].replace(b"Sample_size_multipliers", b"Other_table")
    run = read_run(RunFiles("wag", {**files.files, "Gmacsall.out": unlisted}))
    assert assess.composition_statistics(run)["francis"].tolist() == approx(
        [0.956, 0.945], abs=1e-3
    )
    assert "(lambda)" in warnings(read_run(RunFiles("wag", {"Gmacsall.out": unlisted})))[0]


def test_tier_5_starts_at_the_first_catch_and_counts_later_closures():
    lines = new_output().splitlines(keepends=True)
    unfished = ("2001 100.0000", "2002 120.0000", "2005 110.0000")
    text = "".join(
        line.replace(" 8.0000 ", " 0.0000 ") if line.startswith(unfished) else line
        for line in lines
    )
    result = assess.tier5(read(text))
    assert (result.years, result.ofl) == ((2003, 2006), 6)
    asked = assess.tier5(read(text), (2001, 2004))
    assert (asked.missing_years, asked.ofl) == ((2001, 2002), 8)


def test_tier_5_of_a_real_run_that_starts_before_its_fishery(samples):
    result = assess.tier5(assess.open_gmacs(samples / "gmacs/eag-23.1c"))
    assert (result.years[0], round(result.ofl)) == (1981, 1662)


def test_tier_5_says_when_its_catch_was_counted_not_weighed():
    assert "converted from numbers" not in assess.tier5(read(new_output())).note
    counted = read(new_output().replace("Retained Mass", "Retained Numbers"))
    assert "converted from numbers with the model's weights" in assess.tier5(counted).note


@pytest.mark.parametrize(
    ("text", "folders", "stock"),
    [
        (old_output(), "SMBKC/2019/model_1", "St Matthew blue king crab"),
        (old_output(), "snow/BBRKC/model_1", "Bristol Bay red king crab"),
        (old_output(), "Users/tanner/model_1", "Unnamed stock"),
        (old_output(), "WAG/aigkc_2021/base", "Western Aleutian golden king crab"),
        (new_output(stock=ALEUTIAN), "AIGKC/EAG/base", "Eastern Aleutian golden king crab"),
        (new_output(stock=ALEUTIAN), "EAG_and_WAG/base", "Aleutian Islands golden king crab"),
        (new_output(stock="EBS_snow_crab"), "BBRKC/base", "Eastern Bering Sea snow crab"),
    ],
    ids=lambda value: value[:20],
)
def test_the_nearest_folder_that_names_a_stock_tells_it(text, folders, stock):
    place = tuple(folders.split("/"))
    run = read_run(RunFiles(place[-1], {"Gmacsall.out": text.encode()}, place))
    assert run.stock == stock
    assert any("may be either" in each for each in run.warnings) == stock.startswith("Aleutian")


def test_an_old_peel_ends_where_its_biomass_does():
    peel = read(old_output().replace("nyr\n2006", "nyr\n2008"))
    assert (peel.last_year, list(peel.mmb.values())) == (2006, list(MMB))
    assert (peel.provenance["data_last_year"], warnings(peel)) == ("2008", [])


def test_an_old_peel_may_print_other_tables_to_the_end_of_the_data():
    text = old_output().replace(" 130.0000", " 0.0000").replace("400.0000\n", "0.0000\n")
    peel = read(text, "peel")
    assert (peel.last_year, warnings(peel)) == (2005, [])
    assert max(peel.by_year("natural_mortality")) == 2005
    (found,) = find_sets([peel, read(old_output())]).retrospectives
    assert found.peels == (peel,)


def test_a_line_of_biomass_that_lost_a_value_is_no_peel():
    with pytest.raises(assess.InputError, match="one value for each year"):
        read(old_output().replace(" 130.0000", ""))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (new_output().replace("Fleets: Pots", "Fleets: Pots" + " Trawl" * 199), "200 fleets"),
        (old_output().replace("flt\nPots", "flt\nPots" + "\nTrawl" * 199), "200 fleets"),
        (new_output().replace("midpoints:", "midpoints:" + " 1" * 998), "1,000 size classes"),
    ],
    ids=["fleets", "old fleets", "classes"],
)
def test_a_run_beyond_a_limit_is_refused_by_name(text, limit):
    with pytest.raises(assess.InputError, match=f"limit of {limit}"):
        read(text)
