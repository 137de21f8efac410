from pytest import approx

import assess
from assess.diagnostics.influence import influence, omissions


def test_ranked_rows_open_as_what_ifs(small, watched):
    batch = watched(lambda task: "trawl_legal_index:1990" in task.scenario.settings.omit)
    result = influence(small, batch=batch)
    table = result.table
    ranked = table[table["converged"].astype(bool)]
    sizes = [abs(change) for change in ranked["ofl_change"]]
    assert sizes == sorted(sizes, reverse=True)
    assert list(ranked["rank"]) == list(range(1, result.used + 1))
    top = ranked[ranked["kind"] == "year"].iloc[0]
    opened = assess.fit(small.scenario, top["changes"])
    expected = opened.reference_points.ofl - small.reference_points.ofl
    assert top["ofl_change"] == approx(expected, rel=1e-5) and top["label"] in result.summary
    broken = table[table["message"] == "It broke down."]
    assert broken[["year", "rank", "ofl"]].to_numpy().tolist() == [[1990, None, None]]
    assert set(batch.totals) == {len(table)}
    # The last task arrives first, and must not be taken for the first.
    early = batch.partials[0].table.iloc[0]
    assert early["ofl"] == table.set_index("label").loc[early["label"], "ofl"]


def test_omissions_keep_earlier_ones_and_skip_catches_and_unused_data():
    run = assess.fit("smbkc-2012/A2", omit=["trawl_index:1990"])
    cases = omissions(run, with_sizes=True)
    sources = {case.source for case in cases if case.kind == "source"}
    assert sources == {"trawl_index", "trawl_composition", "fishery_composition"}
    years = {case.year: case.changes["omit"] for case in cases if case.kind == "year"}
    assert len(years) == 34
    assert years[2000] == ["trawl_index:1990", "trawl_index:2000", "trawl_composition:2000"]
