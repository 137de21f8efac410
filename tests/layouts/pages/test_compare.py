"""The findings of Compare and Advice are true of any runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import assess
from assess.gmacs import confirm_unit
from assess.gmacs.collect import collect_paths
from assess.results.records import Correction
from assess.scenarios.library import Library
from assess.scenarios.published_runs import published_run
from assess.workspace import Workspace
from layouts.components.blocks import Notice, Table
from layouts.components.display import Display, Shown, Style
from layouts.components.view import View
from layouts.pages.advice import advice
from layouts.pages.compare import matrices
from layouts.pages.page import Page
from layouts.pages.parameters import correlations, parameters
from layouts.pages.published import published_finding
from layouts.pages.waterfall import waterfall_finding
from tests.assess.gmacs.invented import new_output, read


def fit(name, **changes):
    return assess.fit(f"smbkc-2012/{name}", **changes)


def drawn(build, focus=0, ticked=0, **runs):
    shown = [
        Shown(run, name, Style.numbered(place), name, name)
        for place, (name, run) in enumerate(runs.items())
    ]
    view = View(ticked=tuple(map(str, range(ticked))))
    return build(Page(shown, Display(), view, shown[focus]))


def titles(blocks):
    return [block.text if isinstance(block, Notice) else block.title for block in blocks]


def row(table, label):
    (cells,) = [cells for first, *cells in table.frame.to_numpy() if str(first) == label]
    return cells


def with_points(run, **changes):
    return replace(run, reference_points=run.reference_points.model_copy(update=changes))


def test_compare_opens_on_three_matrices_against_the_focus():
    runs = {name: fit(name) for name in ("base", "A1", "B1")}
    differs, likelihoods, checks, *_ = drawn(matrices, **runs)
    assert differs.title == "The 3 scenarios differ in 2 ways"
    weights = row(differs, "Weight: ADF&G pot survey")
    assert [(cell.text, cell.tone == "unlike") for cell in weights] == [
        ("1", False),
        ("0.5", True),
        ("1", False),
    ]
    delta = runs["B1"].convergence.objective - runs["base"].convergence.objective
    assert likelihoods.title == f"Only 1 total compares with that of base: B1 {delta:+.1f}"
    assert row(likelihoods, "Total")[2].value == pytest.approx(delta)
    assert (
        row(checks, "Estimated parameters")[0].value
        == runs["base"].convergence.estimated_parameters
    )
    assert row(likelihoods, "Total")[1].text == "other weight"
    assert drawn(matrices, focus=1, **runs)[1].title == "No total compares with that of A1"
    assert row(drawn(matrices, focus=2, **runs)[1], "Total")[0].value == pytest.approx(-delta)


def test_one_scenario_and_two_that_are_the_same():
    alone = titles(drawn(matrices, base=fit("base")))
    assert alone[0].startswith("Tick a second") and alone[1].startswith("The objective totals")
    same = titles(drawn(matrices, one=fit("base"), other=fit("base")))
    assert same[:2] == [
        "one and other have the same model, data and settings.",
        "Total against one: other 0.0",
    ]


def test_runs_without_their_input_files_are_never_called_the_same():
    notice, *_ = drawn(matrices, one=read(new_output()), other=read(new_output()))
    assert notice.tone == "warning"
    assert "Not fully compared: one and other. The control file was not imported." in notice.text


def test_a_published_series_in_focus_has_no_likelihoods_to_compare_with():
    printed = published_run("aigkc-2009-east/published")
    blocks = drawn(matrices, printed=printed, fitted=fit("base"))
    assert "at least" in blocks[0].title and "published series" in blocks[0].caption
    assert blocks[1].frame.columns[0] == "Diagnostics"


def test_thirty_scenarios_each_have_a_column():
    runs = {f"run{number}": fit("B1" if number % 2 else "base") for number in range(30)}
    differs, likelihoods, *_ = drawn(matrices, **runs)
    assert len(differs.headings) == 30
    assert likelihoods.title == "Total against run0: from 0.0 to +9.9"


def test_advice_states_the_range_and_each_ofl_against_the_focus():
    base = with_points(fit("base"), ofl=1000.0)
    runs = {"A": base, "B": with_points(base, ofl=1500.0), "closed": with_points(base, ofl=0.0)}
    (table,) = drawn(advice, **runs)
    assert table.title == "The 2012/13 OFL ranges from 0 to 1,500 t"
    assert table.frame["OFL against A"].tolist()[1:] == [0.5, -1]
    assert drawn(advice, focus=2, **runs)[0].frame["OFL against closed"].tolist()[:2] == [
        None,
        None,
    ]
    # A failed fit is ticked and not shown.
    assert drawn(advice, ticked=4, **runs)[0].title.endswith("in 3 scenarios")


def test_advice_never_mixes_units_or_invents_an_ofl():
    unknown = read(new_output(ofl=12))
    (table,) = drawn(advice, known=confirm_unit(unknown, "1000 t"), unknown=unknown)
    assert table.title.endswith("OFL is 12,000 t in known")
    assert table.frame["OFL against known"][1] is None and table.frame["Unit"].nunique() == 2
    (table,) = drawn(advice, bare=replace(unknown, reference_points=None))
    assert table.title == "No OFL has been computed"


def test_each_fault_of_gmacs_stands_beside_its_own_number():
    fault = Correction(id="a", label="Catch", explanation="Why.", ofl=1250, b_msy=3000, f_ofl=0.2)
    unsolved = fault.model_copy(update={"label": "Fleets", "ofl": None, "b_msy": None})
    together = fault.model_copy(update={"label": "All", "ofl": 1300.0})
    run = with_points(fit("base"), ofl=1000.0, corrections=(fault, unsolved), corrected=together)
    summary, faults = drawn(advice, A=run, plain=fit("base"))
    assert summary.frame["Corrected OFL (t)"].tolist() == [1300, ""]
    assert faults.title == "A: the OFL is 1,000 t by Gmacs, 1,300 t corrected"
    assert row(faults, "Catch") == [1250, 0.25, 3000, 0.2, "Why."]
    assert row(faults, "Fleets")[0].text == "no solution"
    blocks = drawn(advice, A=with_points(run, ofl=None, b_msy=None))
    assert all(isinstance(block, Table) for block in blocks)
    assert blocks[1].title == "A: Gmacs has no OFL; corrected, it is 1,300 t"


def test_a_refit_beside_a_run_that_is_only_output_is_compared_by_its_own_output(samples, tmp_path):
    library, shown = Library(Workspace(tmp_path)), []
    for name in ("smbkc-2024-rerun", "smbkc-2024-rerun-nohess"):
        (key,), _ = library.add_imports(collect_paths([samples / "gmacs" / name]))
        shown.append(Shown(library.stored_run(key), name, Style.numbered(0), key))
    refit = assess.fit(library.scenario(shown[0].key.replace("import/", "live/")))
    shown[0] = replace(shown[0], run=refit)
    notice, likelihoods, *_ = matrices(Page(shown, Display(), reference=shown[0], library=library))
    assert notice.text.startswith("What could be compared is the same.")
    assert row(likelihoods, "Total")[1].value == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("start", "end", "finding"),
    [
        (188.4, 187.0, "OFL falls by 0.7%, from 188.4 to 187.0 t"),
        (0.0, 250.0, "OFL rises from 0.0 to 250.0 t"),
        (1000.0, 1000.01, "OFL stays at 1,000 t"),
    ],
)
def test_the_waterfall_states_the_relative_change(start, end, finding):
    assert waterfall_finding("OFL", start, end, "t") == finding


def test_published_values_are_counted_where_the_refit_has_them():
    assert published_finding("A", [0.0, -0.02, np.nan]).endswith(
        "1 of 2 published values within 1%"
    )
    assert published_finding("A", [0.0, 0.01]).endswith("all 2 published values within 1%")
    assert published_finding("A", [np.nan]).startswith("No published value")


def test_parameters_open_on_the_focus_with_those_on_a_bound_first():
    run = fit("base")
    table = run.parameters.copy()
    last_yearly = table.index[table["year"].notna()][-1]
    table.loc[last_yearly, "status"] = "on bound"
    _, first, second = drawn(parameters, focus=1, A=run, B=replace(run, parameters=table))
    count = run.convergence.estimated_parameters
    assert first.title == f"B estimates {count} parameters; 1 is on a bound"
    assert first.frame["Name"].iloc[0] == table["name"][last_yearly]
    assert second.title.endswith("none is on a bound")


def test_correlations_name_the_strongest_pair_whatever_its_sign():
    run = fit("base")
    table = run.parameters[run.parameters["year"].isna()][:3].assign(label=["a", "b", "c"])
    names = list(table["name"])
    matrix = pd.DataFrame([[1, 0.5, 0.1], [0.5, 1, -0.8], [0.1, -0.8, 1]], names, names)
    _, chart, _ = drawn(correlations, A=replace(run, parameters=table, correlation=matrix))
    assert chart.title == "Most correlated main parameters of A: “b” and “c”, −0.800"
    alone = replace(run, parameters=table[:1], correlation=matrix.iloc[:1, :1])
    assert "no two main parameters" in drawn(correlations, A=alone)[1].text
