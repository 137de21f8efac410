from callbacks.web.ahead import neighbors_of
from layouts.components.view import View


def test_a_neighbor_is_what_a_click_on_its_row_or_tab_gives():
    view = View.parse("s=a,b,c&ref=b&w.last_year=2010&tab=surveys&panel=qq&o.log=1&o.slide=2")
    assert [neighbor.query() for neighbor in neighbors_of(view)][:5] == [
        "s=a,b,c&ref=c&tab=surveys&panel=qq&o.log=1&o.slide=2",
        "s=a,b,c&ref=b&tab=compositions&w.last_year=2010&o.log=1",
        "s=a,b,c&ref=a&tab=surveys&panel=qq&o.log=1&o.slide=2",
        "s=a,b,c&ref=b&tab=retrospective&w.last_year=2010&o.log=1",
        "s=a,b,c&ref=b&tab=status&w.last_year=2010&o.log=1",
    ]
