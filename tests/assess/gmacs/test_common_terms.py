"""An output in the names and units of its refit."""

from dataclasses import replace

import pytest
from pytest import approx

import assess
from assess.gmacs import confirm_unit
from assess.gmacs.common_terms import in_common_terms
from tests.assess.gmacs.invented import new_output, read


def test_nothing_is_converted_until_the_unit_is_confirmed():
    output = read(new_output())
    copy = in_common_terms(output)
    assert copy.sources == output.sources and copy.series["value"].equals(output.series["value"])
    assert copy.quantities["recruitment"].unit == "numbers, as in the data file"


def test_the_weight_of_a_crab_settles_the_unit_of_numbers():
    # 80,000 mature males weigh about 105: 1.3 kg each in t and ones, or in 1000 t and thousands.
    output = read(new_output())
    ones, thousands = (in_common_terms(confirm_unit(output, unit)) for unit in ("t", "1000 t"))
    assert ones.by_year("recruitment")[2001] == approx(700e-6)
    assert thousands.by_year("recruitment")[2001] == approx(700e-3)
    assert thousands.index_fits["observed"].iloc[0] == 55_000
    assert thousands.catch_fits["observed"].iloc[0] == 100_000
    assert output.index_fits["observed"].iloc[0] == 55
    unlikely = in_common_terms(confirm_unit(output, "kg"))
    assert unlikely.quantities["recruitment"].unit == "numbers, as in the data file"


def test_an_index_far_from_mmb_is_not_taken_to_have_its_unit():
    output = confirm_unit(read(new_output()), "t")
    copy = in_common_terms(replace(output, index_fits=output.index_fits.assign(observed=55_000.0)))
    assert copy.sources["net_survey_index_male"].unit == "biomass, as in the data file"


@pytest.mark.parametrize(
    ("folder", "unit"),
    [
        ("gmacs-runs/eag-2024-v16", "t"),
        ("gmacs/smbkc-2024-rerun", "t"),
        pytest.param("gmacs-runs/snow-2024-v22", "1000 t", marks=pytest.mark.slow),
    ],
)
def test_an_output_has_the_names_and_values_of_its_refit(samples, folder, unit):
    output = in_common_terms(assess.open_gmacs(samples / folder, unit))
    refit = in_common_terms(assess.fit(samples / folder, unit=unit, start="par", evaluate=True))
    for quantity in ("recruitment", "natural_mortality", "fishing_mortality"):
        ours, theirs = (
            run.time_series(quantity).set_index(["group", "year"])["value"]
            for run in (refit, output)
        )
        assert output.quantities[quantity] == refit.quantities[quantity]
        assert theirs[ours.index].tolist() == approx(ours.tolist(), rel=2e-3, abs=1e-3)
    our_cells, their_cells = [
        set(zip(run.composition_fits["source"], run.composition_fits["bin"], strict=True))
        for run in (refit, output)
    ]
    assert their_cells == {cell for cell in our_cells if refit.sources[cell[0]].kind != "tags"}
    for table in ("index_fits", "catch_fits"):
        ours, theirs = (
            getattr(run, table).groupby("source")["predicted"].max() for run in (refit, output)
        )
        assert theirs.to_dict() == approx(ours.to_dict(), rel=2e-3)
        assert all(output.sources[name].unit == refit.sources[name].unit for name in ours.index)
