"""Analysts' run folders against the answers of the official program, in their expected.json.

A few are refitted by default. `./run test -m every_refit` refits the others.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import assess
from assess.gmacs import RunFiles
from assess.gmacs.analysts_fit import control_values
from assess.gmacs.live import live_scenario
from tests.assess.models.st_matthew import objective_of, values, warnings
from tests.support.gmacs_records import folder_files

UNITS = {
    "ai-2026-v33": "t",
    "bbrkc-2024-v14": "t",
    "bbrkc-2025-v32": "t",
    "bbrkc-2026-v37": "t",
    "eag-2024-v16": "t",
    "eag-2026-v31": "t",
    "nsrkc-2025-v20": "1000 lb",
    "smbkc-2024-v32": "t",
    "snow-2024-v22": "1000 t",
    "snow-2025-v34": "1000 t",
    "tanner-2024-v19": "1000 t",
    "tanner-2025-v31": "1000 t",
    "wag-2025-v21": "t",
}
TONNES = {"t": 1.0, "1000 t": 1000.0, "1000 lb": 0.45359237}
ALWAYS_REFITTED = ("smbkc-2024-v32", "wag-2025-v21", "nsrkc-2025-v20", "ai-2026-v33")
# ADMB ends the series of its incomplete gamma function at 1e-9. Through the growth matrix, that
# puts Gmacs 1.5e-4 off in this sample's 84,720. The share is allowed beside the usual 1e-4.
GMACSS_OWN_ERROR = {"tanner-2024-v19": 5e-9}
COMPONENTS = {
    "catch": "Catch_data",
    "index": "Index_data",
    "composition": "Size_data",
    "tags": "Tagging_data",
    "growth": "Tagging_data",
    "recruitment": "Stock_recruitment",
    "initial": "Initial_size_structure",
    "penalty": "Penalties",
    "priors": "Priors",
}
# The percent by which repairing a fault moves the OFL, from an independent implementation.
FAULTS = {
    "smbkc-2024-v32": {"catch": 0.005, "handling": 9.0},
    "nsrkc-2025-v20": {"catch": 0.3},
    "wag-2025-v21": {"bias": -1.3},
    "ai-2026-v33": {"sexes": 22.0, "female_f": 100 * (1.220 * 0.932 - 1)},
    "bbrkc-2025-v32": {"catch": 1.0},
    "snow-2024-v22": {"catch": 24.6, "handling": 0.4},
    "snow-2025-v34": {"catch": 26.5, "handling": 0.9},
    "tanner-2024-v19": {"catch": 27.6, "handling": 3.2, "fleets": -0.2},
    "tanner-2025-v31": {"catch": 6.7, "handling": 0.1, "fleets": -0.3},
}
CORRECTED_OFL_TONNES = {
    "smbkc-2024-v32": 141.64,
    "snow-2025-v34": 55_620,
    "tanner-2024-v19": 29_805,
    "bbrkc-2025-v32": 5912.7,
}


@dataclass
class Sample:
    folder: Path

    @cached_property
    def expected(self):
        return json.loads((self.folder / "expected.json").read_text())

    @property
    def tonnes(self):
        return TONNES[UNITS[self.folder.name]]

    @cached_property
    def scenario(self):
        return assess.make_scenario(self.folder, unit=UNITS[self.folder.name])

    @cached_property
    def perturbed(self):
        return assess.fit(self.scenario, start=self.folder / "perturbed.pin", evaluate=True)

    @cached_property
    def refit(self):
        return assess.fit(self.scenario)

    def terms(self, point):
        """Growth increments and tags count as one, as some versions have them."""
        stated = {"objective": self.expected[point]["objective"]}
        stated |= self.expected[point]["components"]
        stated |= self.expected.get("under_the_folders_own_version", {}).get(point, {})
        for name in ("Growth_data", "Positive_growth_penalty"):
            stated["Tagging_data"] += stated.pop(name, 0)
        return stated

    def reference_points(self, point):
        """B_MSY, status, OFL, and by fleet F_MSY, F_OFL and the OFL."""
        stated = self.expected[point]["reference_points"]
        rows = [stated["bmsy"], stated["b_over_bmsy"], stated["ofl_total"]]
        rows += [*stated["fmsy"], *stated["fofl"], *stated["ofl_by_fleet"]]
        if self.folder.name == "tanner-2024-v19":  # Gmacs prints its table three rows too low.
            rows = [*rows[3:], np.nan, np.nan, np.nan]
        return *rows[:3], *np.reshape(rows[3:], (3, -1))

    def mmb(self, point):
        return {int(year): self.tonnes * mmb for year, mmb in self.expected[point]["mmb"].items()}


sample_in = cache(Sample)


@pytest.fixture
def sample(samples, name):
    return sample_in(samples / "gmacs-runs" / name)


def by_component(terms, problem):
    kinds = {source.id: source.kind for source in problem.sources}
    totals = dict.fromkeys(COMPONENTS.values(), 0.0) | {"objective": sum(terms.values())}
    for id, value in terms.items():
        totals[COMPONENTS[kinds.get(id, id.partition("_")[0])]] += value
    return totals


every_sample = pytest.mark.parametrize("name", UNITS)


@every_sample
def test_every_term_at_the_perturbed_point(sample, name):
    run, stated = sample.perturbed, sample.terms("perturbed")
    ours = by_component(values(run.likelihood), run.scenario.problem)
    assert run.convergence.objective == approx(ours["objective"], abs=1e-6)
    relative = GMACSS_OWN_ERROR.get(name, 0)
    assert ours == approx(stated, abs=1e-4, rel=relative)


@every_sample
def test_every_series_and_penalty_at_the_perturbed_point(sample, name):
    stated, terms = sample.expected["perturbed"], values(sample.perturbed.likelihood)
    series = sample.scenario.problem.structure.series
    places = {
        "catch": {each.name.id: each.number for each in series.catches},
        "index": {each.name.id: each.number for each in series.indices},
        "size": {each.name.id: each.code - 1 for each in series.compositions},
    }
    relative = GMACSS_OWN_ERROR.get(name, 0)
    for kind, place_of in places.items():
        weighted = stated["series"][f"{kind}_weighted"]
        ours = np.zeros(len(weighted))
        np.add.at(ours, list(place_of.values()), [terms.get(id, 0) for id in place_of])
        assert ours == approx(weighted, abs=1e-4, rel=relative), kind
    for number, (_, weighted) in stated["penalties_raw_weighted"].items():
        assert terms.get(f"penalty_{number}", 0) == approx(weighted, abs=1e-4), number


@every_sample
def test_mmb_and_reference_points_at_the_perturbed_point(sample):
    run, tonnes, mmb = sample.perturbed, sample.tonnes, sample.mmb("perturbed")
    # Gmacs prints eight decimals, and Tanner crab start from an empty sea.
    assert run.by_year("mmb", projected=False) == approx(mmb, rel=1e-5, abs=1e-8 * tonnes)
    b_msy, status, ofl, f_msy, f_ofl, ofl_by_fleet = sample.reference_points("perturbed")
    points = run.reference_points
    assert (points.b_msy, points.status) == approx((tonnes * b_msy, status), rel=1e-5)
    assert points.ofl == approx(tonnes * ofl, rel=1e-4)
    retained = sample.expected["perturbed"]["reference_points"]["ofl_retained"]
    assert points.ofl_retained == approx(tonnes * retained, rel=1e-4)
    derived = defaultdict(float, values(run.derived))
    for stem, stated in {"f_msy": f_msy, "f_ofl": f_ofl, "ofl": tonnes * ofl_by_fleet}.items():
        printed = np.flatnonzero(np.isfinite(stated))
        ours = [derived[f"{stem}_fleet_{fleet + 1}"] for fleet in printed]
        assert ours == approx(stated[printed], rel=1e-4, abs=1e-8 * tonnes), stem


@every_sample
def test_the_objective_at_the_control_files_start(sample, name):
    scenario, stated = sample.scenario, sample.terms("start")
    if name == "tanner-2025-v31":  # Its pin would override the control file's fixed values.
        files = {n: text for n, text in folder_files(sample.folder).items() if n != "gmacs.pin"}
        scenario = live_scenario(RunFiles(name, files), name)
    objective = objective_of(scenario)
    start = objective.starting_from(control_values(scenario.problem.structure.parameters))
    fits = objective.evaluator.fits(start)
    terms = {id: fit.total for id, fit in fits.sources.items()}
    ours = by_component(terms | {term.id: term.value for term in fits.terms}, scenario.problem)
    if name == "tanner-2025-v31":  # These answers have a later version's recruitment term.
        for totals in (ours, stated):
            totals["objective"] -= totals.pop("Stock_recruitment")
    assert ours == approx(stated, abs=1e-4, rel=1e-7)


@every_sample
def test_the_gradient_against_central_differences(sample):
    """Along a random direction within each estimated parameter or vector of them."""
    objective, random = objective_of(sample.scenario), np.random.default_rng(1)
    point = objective.starting_from(dict(sample.perturbed.scenario.start))
    function = objective.evaluator.objective
    gradient = function(point)[1]
    for block, places in objective.blocks.items():
        if objective.fixed[places].all():
            continue
        step = np.zeros(len(point))
        size = np.where(objective.logarithmic, point, objective.scale)[places]
        step[places] = 1e-6 * size * random.choice([-1, 1], len(places))
        change = (function(point + step)[0] - function(point - step)[0]) / 2
        assert gradient @ step == approx(change, rel=1e-5, abs=1e-9), block


@every_sample
def test_the_count_of_parameters_is_gmacss(sample):
    assert len(sample.perturbed.parameters) == sample.expected["n_values_in_par"]
    assert sample.perturbed.convergence.estimated_parameters == sample.expected["n_estimated"]


def refitting(names):
    marks = {name: () if name in ALWAYS_REFITTED else pytest.mark.every_refit for name in names}
    return pytest.mark.parametrize("name", [pytest.param(n, marks=m) for n, m in marks.items()])


@refitting(UNITS)
def test_a_refit_reaches_gmacss_optimum(sample, name):
    run, tonnes = sample.refit, sample.tonnes
    assert run.convergence.converged
    assert run.convergence.estimated_parameters == sample.expected["n_estimated"]
    assert run.convergence.objective <= sample.terms("optimum")["objective"] + 1e-4
    mmb = sample.mmb("optimum")
    assert run.by_year("mmb", projected=False) == approx(mmb, rel=0.003, abs=1e-8 * tonnes)
    b_msy, _, ofl, *_ = sample.reference_points("optimum")
    points = run.reference_points
    assert (points.b_msy, points.ofl) == approx((tonnes * b_msy, tonnes * ofl), rel=0.005)
    assert points.ofl_se > 0
    if errors := sample.expected["standard_errors"]:
        stated = errors["bmsy"], errors["ofl_total"]
        if name == "tanner-2024-v19":  # Displaced too. These are from the analyst's output.
            stated = 0.80058627, 1.08676776
        assert (points.b_msy_se, points.ofl_se) == approx(tonnes * np.array(stated), rel=0.03)


@pytest.mark.parametrize("name", CORRECTED_OFL_TONNES)
def test_the_corrected_ofl(sample, name):
    corrected = assess.fit(sample.scenario, evaluate=True).reference_points.corrected
    assert corrected.ofl == approx(CORRECTED_OFL_TONNES[name], rel=1e-4)


@refitting(FAULTS)
def test_each_fault_is_sized(sample, name):
    points = sample.refit.reference_points
    sizes = {each.id: 100 * (each.ofl / points.ofl - 1) for each in points.corrections}
    for fault, percent in FAULTS[name].items():
        assert sizes[fault] == approx(percent, abs=min(0.1, abs(percent) / 2)), fault


@pytest.mark.parametrize("name", ["ai-2026-v33"])
def test_both_sexes_summed_as_the_analyst_meant(sample):
    run, meant = sample.refit, sample.expected["both_sexes_summed"]["reference_points"]
    (repaired,) = [each for each in run.reference_points.corrections if each.id == "sexes"]
    stated = meant["bmsy"], meant["fofl"][0], meant["ofl_total"]
    assert (repaired.b_msy, repaired.f_ofl, repaired.ofl) == approx(stated, rel=1e-3)
    assert "twice the females minus the males" in warnings(run)


@every_sample
def test_a_folder_with_an_output_agrees_with_it(sample):
    has_output = (sample.folder / "Gmacsall.out").exists()
    assert sample.scenario.origin.agrees_with_output is (True if has_output else None)


def test_environmental_links_are_refused_by_name(samples):
    with pytest.raises(assess.InputError, match=r"an environmental link on .*\.ctl, line \d+"):
        assess.make_scenario(samples / "gmacs-runs" / "eag-2026-mey")


@pytest.mark.parametrize("name", ["snow-2025-v34"])
def test_one_weight_covers_a_survey_whose_sexes_are_separate_series(sample):
    halved = sample.scenario.with_settings({"weight.nmfs_trawl_1989_index": 0.5})
    weights = {source.id: source.weight(halved.settings) for source in halved.problem.sources}
    assert {id for id, weight in weights.items() if weight == 0.5} == {
        "nmfs_trawl_1989_index_female_mature",
        "nmfs_trawl_1989_index_male_mature",
    }
