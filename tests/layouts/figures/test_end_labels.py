from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from layouts.figures.end_labels import spread


def test_only_labels_that_collide_move():
    assert spread([0.9, 0.5, 0.52], 0.1) == approx([0.9, 0.46, 0.56])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20))
def test_labels_keep_their_order_and_their_distance_inside_the_plot(wanted):
    heights = spread(wanted, 0.05)
    in_order = [height for _, height in sorted(zip(wanted, heights, strict=True))]
    assert all(above - below > 0.05 - 1e-9 for below, above in pairwise(in_order))
    assert in_order[0] >= 0 and in_order[-1] <= 1 + 1e-9
