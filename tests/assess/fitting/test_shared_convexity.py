"""Searches that end at one point share a test of convexity, and no others do."""

import assess
from assess.fitting.cache import NO_CACHE
from assess.fitting.objective import FreeObjective
from assess.fitting.search import Optimum, Search
from assess.fitting.solution import objective_of


def search(**settings):
    return Search(objective_of(assess.make_scenario("smbkc-2012/base", settings), NO_CACHE))


def test_only_the_same_point_of_the_same_objective_is_taken_on_trust(monkeypatch):
    first, second = (search().jittered(0.1, seed) for seed in (1, 2))
    elsewhere = Optimum(first.function, first.x + 1e-3)
    weighted = search(**{"weight.pot_index": 0.9}).usual()
    other_objective = Optimum(weighted.function, first.x)
    computed, rough_hessian = [], FreeObjective.rough_hessian
    monkeypatch.setattr(
        FreeObjective, "rough_hessian", lambda self, x: computed.append(x) or rough_hessian(self, x)
    )
    for later, hessians in ((second, 0), (elsewhere, 1), (other_objective, 1)):
        assert Optimum(first.function, first.x).positive_definite
        computed.clear()
        assert later.positive_definite
        assert len(computed) == hessians
