import pytest

from assess.data.errors import InputError
from assess.gmacs import read_data_file
from tests.assess.gmacs.invented import data_file


@pytest.mark.parametrize(("layout", "keywords"), [*((n, False) for n in range(1, 7)), (4, True)])
def test_every_layout_gives_the_same_data(layout, keywords):
    data = read_data_file(data_file(layout, keywords).encode("utf-16"), "a.dat")
    assert (data.layout, data.keyword_form) == (layout, keywords)
    assert data.fleets == ("Pots", "Net_Survey")
    assert data.midpoints.tolist() == [80, 100, 120]
    assert data.mortality_shares.tolist() == [[0.4, 0.6]] * 2
    assert data.catches[0].iloc[1].tolist() == [2002, 2, 1, 1, 60, 0.05, 1, 1, 1, 0, 0.2]
    assert data.indices.iloc[0].tolist() == [1, 2002, 1, 2, 1, 0, 55, 0.3, 1, 0, 1]
    assert data.compositions[0].proportions.tolist() == [[0.2, 0.3, 0.5]]
    assert data.growth.tolist() == [[80, 1, 15, 0.1]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2002 2 1 1 60", "2002 2 7 1 60", "line 14: the fleet in row 2 of catch series 1 is 7"),
        (" 55 ", " 5,5 ", "line 19: '5,5' in the indices is not a number"),
        ("70 90", "95 90", "line 5: the size breaks do not increase"),
        (" 3 5\n1\n1\n80 1 15 0.1\n9999", "", "ends before the end of composition series 1"),
    ],
)
def test_damage_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=f"a.dat.* {message}"):
        read_data_file(data_file(4).replace(old, new).encode(), "a.dat")
