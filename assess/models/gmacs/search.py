"""The search for a Gmacs run's optimum."""

from assess.fitting.search import Optimum, Search


def search(searching: Search) -> Optimum:
    return searching.usual()
