"""Analysts' real files, against values that a separate reader took from them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from assess.diagnostics.retrospective import Retrospective
from assess.gmacs import collect_paths, find_sets, read_data_file, read_runs, unit_evidence
from assess.gmacs.outputs.sections import Sections


@pytest.fixture(scope="module")
def folder(samples):
    return samples / "gmacs"


@pytest.fixture(scope="module")
def runs(folder):
    found = collect_paths([folder])
    read, problems = read_runs(found.runs)
    assert found.problems + problems == []
    return {run.name: run for run in read}


def test_every_output_matches(folder, runs):
    table = pd.read_csv(folder / "expected.csv")
    assert len(table) == len(runs)
    for row in table.astype(object).where(table.notna(), None).to_dict("records"):
        run = runs[row["file"].split("/")[0]]
        ours = {
            "version": run.provenance["gmacs_version"] or None,
            "first_year": min(run.mmb),
            "last_year": run.last_year,
            "total_objective": run.convergence.objective,
            "mmb_first": run.mmb[min(run.mmb)],
            "mmb_last": run.mmb[run.last_year],
            "bmsy": run.reference_points.b_msy,
            "ofl": run.reference_points.ofl,
            "n_index_obs": len(run.index_fits),
            "n_comp_rows": run.composition_fits.groupby(["source", "year"]).ngroups,
            "n_catch_rows": len(run.catch_fits),
            "weight_unit": run.provenance["weight_unit"] or None,
            "numbers_unit": run.provenance["numbers_unit"] or None,
            "mmb_unit_actual": unit_evidence(run).suggested,
        }
        for key, value in ours.items():
            expected = approx(row[key], rel=1e-6) if isinstance(row[key], float) else row[key]
            assert value == expected, (run.name, key)
        if row["max_gradient"]:
            assert run.convergence.max_gradient == abs(row["max_gradient"]), run.name
        if row["n_parameters_par"]:
            assert run.convergence.estimated_parameters == row["n_parameters_par"], run.name
            assert (run.parameters["status"] != "fixed").sum() == row["n_parameters_par"], run.name
            assert run.convergence.objective == approx(row["objective_par"], rel=1e-6), run.name


def test_every_data_file_matches(folder):
    for row in pd.read_csv(folder / "expected-dat.csv").to_dict("records"):
        data = read_data_file((folder / row["file"]).read_bytes(), row["file"])
        ours = {
            "layout": f"{data.layout}{' keyword' * data.keyword_form}",
            "first_year": data.first_year,
            "last_year": data.last_year,
            "seasons": data.seasons,
            "sexes": data.sexes,
            "size_classes": len(data.midpoints),
            "first_break": data.size_breaks[0],
            "mmb_season": data.mmb_season,
            "fleets": " ".join(data.fleets),
            "effort_option": data.effort_option is not None,
            "catch_series": len(data.catches),
            "n_catch_rows": sum(map(len, data.catches)),
            "n_index_obs": len(data.indices),
            "comp_series": len(data.compositions),
            "n_comp_rows": sum(len(each.values) for each in data.compositions),
            "growth_type": data.growth_type,
            "n_growth_rows": len(data.growth),
        }
        assert ours == {key: row[key] for key in ours}, row["file"]


def test_every_part_is_read_and_adds_up(runs):
    for run in runs.values():
        assert not [note for note in run.notes if "could not be read" in note.text], run.name
        assert "unexplained" not in set(run.likelihood["component"]), run.name
        kinds = set(run.curves["kind"]) - {"recruits"}  # Only older versions print those.
        assert {"selectivity", "retention", "moult"} == kinds, run.name
        recruits = run.curves[run.curves["kind"] == "recruits"].groupby("group")["value"].sum()
        assert (abs(recruits - 1) < 1e-3).all(), run.name
        assert run.growth.groupby(["group", "from_bin"])["probability"].sum().max() < 1.001
        assert set(run.series["quantity"]) <= set(run.quantities)
        shares = run.composition_fits.groupby(["source", "year"])["predicted"].sum()
        assert shares.to_numpy() == approx(1, abs=0.005), run.name


def test_variances_and_sample_sizes_give_the_printed_likelihoods(runs):
    def compare(run, fits, mark):
        printed = run.likelihood[run.likelihood["label"].str.contains(mark)]["value"].sum()
        assert fits["nll"].sum() == approx(printed, abs=0.1, rel=1e-4), run.name

    for run in runs.values():
        compare(run, run.index_fits, " index")
    for name in ("smbkc-2019", "smbkc-2024", "snow-2021", "snow-2025", "bbrkc-2025"):
        compare(runs[name], runs[name].composition_fits, " sizes")
    for name in ("smbkc-2024", "wag-23.1", "nsrkc-2025"):
        compare(runs[name], runs[name].catch_fits, " catch| discards")


def test_spliced_series_are_taken_apart(runs):
    def parts(name, source):
        cells = runs[name].composition_fits.query("source == @source")
        return cells.groupby("part")["bin"].nunique().to_dict()

    assert parts("bbrkc-2025", "nmfs_trawl_sizes") == {"male": 20, "female": 16}
    assert parts("tanner-2025", "tcf_total_sizes") == {"male": 32, "female": 32}
    for name in ("nsrkc-2020", "nsrkc-2024-jan", "nsrkc-2025"):
        assert parts(name, "nmfs_trawl_sizes") == {"new shell": 8, "old shell": 8}
        assert not runs[name].conventions.crab_years


def test_intervals_exist_only_where_they_were_computed(runs):
    for name in ("nsrkc-2020", "smbkc-2022", "snow-2021", "smbkc-2024", "bbrkc-2025"):
        assert (runs[name].time_series("mmb")["se"] > 0).all(), name
    for name in ("smbkc-2019", "wag-23.1", "snow-2025", "smbkc-2024-rerun-nohess"):
        assert runs[name].time_series("mmb")["lower"].isna().all(), name
    assert runs["snow-2021"].reference_points.b_msy_se is None


def test_seasonal_rates_add_up_as_in_the_table_by_fishery(folder, runs):
    sections = Sections((folder / "bbrkc-2025/Gmacsall.out").read_bytes(), "")
    words, rates = sections.table("fully selected fm by season*").labelled(3)
    expected = rates[(words[:, 0] == "female") & (words[:, 1] == "Pot_Fishery")].sum(axis=1)
    ours = runs["bbrkc-2025"].time_series("fishing_mortality")
    assert np.allclose(ours.query("group == 'Pot Fishery, female'")["value"], expected)


def test_sets(runs):
    sets = find_sets(runs.values())
    (peeled,), (profile,) = sets.retrospectives, sets.profiles
    assert (peeled.full.name, len(peeled.peels)) == ("eag-25.0bp", 5)
    assert Retrospective(peeled.full, peeled.peels).mohn_rho("mmb") == approx(0.16633, abs=5e-6)
    assert (profile.parameter, len(profile.runs), profile.base) == ("Log(Rbar)", 3, peeled.full)
    years = {each.stock: [run.last_year for run in each.runs] for each in sets.histories}
    assert years == {
        "Norton Sound red king crab": [2024, 2020],
        "St Matthew blue king crab": [2023, 2021, 2018],
        "Eastern Bering Sea snow crab": [2022, 2020],
    }


def test_of_two_fisheries_with_one_f_msy_the_larger_is_the_directed_one(runs):
    assert "Summer" in runs["nsrkc-2020"].reference_points.directed_fleet
