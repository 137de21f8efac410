from dataclasses import replace

import pytest
from pytest import approx

import assess


def warnings(combined):
    return " ".join(note.text for note in combined.notes)


def test_two_equal_areas_have_twice_the_ofl_of_one(st_matthew):
    combined, points = assess.combine([st_matthew, st_matthew]), st_matthew.reference_points
    assert (combined.ofl, combined.abc) == approx((2 * points.ofl, 2 * points.abc))
    assert combined.status == approx(points.status)
    assert "counted twice" in warnings(combined)


def test_areas_in_different_units_are_added_in_tonnes(west, snow):
    combined = assess.combine([west, snow])
    assert combined.b_msy == approx(4529.601 + 184_767.4, rel=2e-4)
    assert "usually in" not in warnings(combined)


def test_a_doubtful_unit_gets_a_warning_and_an_unknown_one_is_refused(west, st_matthew):
    mistaken = replace(west, provenance={"file_unit": "1000 lb"})
    said = warnings(assess.combine([mistaken, st_matthew]))
    assert "usually in t" in said and "different years" in said and "different tiers" in said
    unknown = replace(
        west, conventions=west.conventions.model_copy(update={"tonnes_per_unit": None})
    )
    with pytest.raises(assess.InputError, match="unit of biomass of wag-2025-v21 is not known"):
        assess.combine([st_matthew, unknown])
