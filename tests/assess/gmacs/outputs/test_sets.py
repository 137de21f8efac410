from dataclasses import replace

from pytest import approx

from assess.gmacs import find_sets
from tests.assess.gmacs.invented import new_output, read


def run(name, **settings):
    return read(new_output(**settings), name)


def names(runs):
    return [each.name for each in runs]


def test_peels_find_the_run_with_their_data_and_settings():
    peels = [run(f"p{last}", last=last, data_last=2006) for last in (2004, 2005)]
    others = [run("p, other M", m=0.3), run("p, other catch", landed=51)]
    sets = find_sets([*others, *peels, run("full")])
    (found,) = sets.retrospectives
    assert (found.full.name, names(found.peels)) == ("full", ["p2005", "p2004"])
    assert (sets.profiles, sets.histories) == ((), ())
    # Without their full run, peels are neither each other's nor past assessments.
    orphans = find_sets([*others, *peels])
    assert (orphans.retrospectives, orphans.histories) == ((), ())


def test_a_folder_is_no_jitter_of_its_own_output_imported_earlier():
    folder = replace(run("the whole folder"), input_files={"crab.ctl": b"1"})
    assert find_sets([run("out"), folder]).restarts == ()
    assert len(find_sets([run("out"), run("again")]).restarts) == 1


def test_a_profile_is_ordered_by_the_value_that_was_fixed():
    points = [run(f"m{m}", m=m, size_term=term) for m, term in ((0.3, 14), (0.1, 11), (0.2, 10))]
    strangers = [run("other data", m=0.4, landed=51), run("worse", m=0.2, size_term=30)]
    (profile,) = find_sets([*points, *strangers, run("base", m=0.19, m_phase=2)]).profiles
    assert (profile.parameter, profile.values) == ("M_base_male", (0.1, 0.2, 0.3))
    assert (profile.base.name, profile.estimate) == ("base", 0.19)
    changes = profile.likelihood().groupby("label")["change"].apply(list)
    assert changes["Total"] == approx([1, 0, 4])
    assert changes["Net Survey sizes"] == approx([1, 0, 4])
    assert changes["Priors"] == [0, 0, 0]
    assert find_sets(points[:2]).profiles == ()


def test_stocks_that_share_a_name_are_told_apart_by_their_catch():
    stock = "Aleutian_Islands_golden_king_crab"
    runs = [
        run("then", last=2005, landed=50.2, stock=stock),
        run("now", stock=stock),
        run("now, again", m=0.3, stock=stock),
        run("elsewhere", last=2004, landed=20, stock=stock),
    ]
    (history,) = find_sets(runs).histories
    assert (names(history.runs), names(history.alternatives)) == (["now", "then"], ["now, again"])
    assert not history.units_confirmed
