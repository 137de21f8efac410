from pytest import approx

import assess
from assess.diagnostics.likelihood_differences import likelihood_differences


def deltas(focus, other):
    return {row.label: row.deltas[1] for row in likelihood_differences(focus, [focus, other])}


def test_the_parts_of_comparable_runs_sum_to_the_difference_of_their_totals(base):
    other = assess.fit("smbkc-2012/B1")
    *parts, total = deltas(base, other).values()
    assert total == approx(other.convergence.objective - base.convergence.objective)
    assert sum(parts) == approx(total)


def test_a_part_compares_where_the_totals_do_not(base):
    halved = assess.fit("smbkc-2012/A1")
    found = deltas(base, halved)
    before, after = (
        run.likelihood.set_index("component")["value"]["trawl_index"] for run in (base, halved)
    )
    assert found["NMFS trawl survey"] == approx(after - before)
    assert (found["ADF&G pot survey"], found["Total"]) == ("other weight", "not comparable")


def test_no_difference_is_given_for_what_only_one_run_fits(base, small):
    without = assess.fit("smbkc-2012/A2")
    assert deltas(base, without)["ADF&G pot survey"] == "not fitted"
    assert deltas(without, base)["ADF&G pot survey"] == "only here"
    assert set(deltas(base, small).values()) == {"other model", "not comparable"}
