"""Status, survey fits, bubbles and the retrospective, with seven scenarios ticked."""

import base64

import pytest

SEVEN = "s=" + ",".join(
    f"smbkc-2012/{name}" for name in ("base", "A1", "A2", "A3", "B1", "B2", "C")
)
TABS = ["status", "surveys", "compositions", "retrospective"]


def opened(visit, tab_name):
    tab = visit(f"{SEVEN}&o.peels=3&tab={tab_name}")
    if tab_name == "retrospective":
        tab.press("Run the retrospective").page.wait_for_selector(".answer")
    return tab.settle()


def boxes(tab, selector):
    return tab.page.locator(selector).evaluate_all(
        "(all) => all.map((element) => element.getBoundingClientRect().toJSON())"
    )


def point_at(tab, trace_name, x, facet=""):
    """Move the mouse to where a trace of the first chart is at `x`."""
    left, top = tab.page.locator(".js-plotly-plot").first.evaluate(
        """(plot, [name, x, facet]) => {
            const trace = plot.data.find((t) => t.name === name && t.xaxis === `x${facet}`);
            const box = plot.getBoundingClientRect();
            const across = plot._fullLayout[`xaxis${facet}`];
            const up = plot._fullLayout[`yaxis${facet}`];
            const y = trace.y[trace.type === "heatmap" ? 0 : trace.x.indexOf(x)];
            return [box.x + across._offset + across.d2p(x), box.y + up._offset + up.d2p(y)];
        }""",
        [trace_name, x, facet],
    )
    tab.page.mouse.move(left - 1, top)
    tab.page.mouse.move(left, top)
    tab.page.wait_for_selector("[data-clickable]")
    return left, top


@pytest.mark.parametrize("tab_name", TABS)
def test_the_answer_fits_on_one_screen(visit, tab_name):
    tab = opened(visit, tab_name)
    assert max(box["bottom"] for box in boxes(tab, ".answer .card")) <= 768
    labels = boxes(tab, ".main .annotation-text")
    for place, one in enumerate(labels):
        for other in labels[:place]:
            is_beside = one["right"] <= other["left"] or other["right"] <= one["left"]
            assert (
                is_beside or one["bottom"] <= other["top"] + 1 or other["bottom"] <= one["top"] + 1
            )
    assert not tab.errors


def test_pointing_highlights_without_the_server_and_a_click_moves_the_focus(visit):
    tab = visit(SEVEN)
    asked = len(tab.requests)
    tab.page.locator('#side [data-key="smbkc-2012/B2"]').first.hover()
    bright = tab.page.locator(".main g.trace:not(.dimmed)").evaluate_all(
        "(all) => all.map((mark) => mark.__data__[0].trace.meta?.key).filter(Boolean)"
    )
    assert set(bright) == {"smbkc-2012/B2"}
    place = point_at(tab, "2012 A2", 2011)
    assert tab.page.locator("#side .highlighted").first.get_attribute("data-key") == "smbkc-2012/A2"
    assert len(tab.requests) == asked
    tab.page.mouse.click(*place)
    tab.page.wait_for_url(lambda url: "ref=smbkc-2012/A2" in url)
    assert "95% interval of A2" in tab.settle().text()


def test_a_chart_comes_back_as_it_was_drawn_unless_it_was_zoomed(visit):
    tab = visit(SEVEN)
    plot = tab.page.locator(".js-plotly-plot").first
    years = plot.evaluate("(plot) => (window.first = plot).layout.xaxis.range")
    tab.page.locator('#side [data-key="smbkc-2012/B2"] .name').click()
    assert [trace["name"] for trace in tab.settle().traces()][-1] == "2012 B2"
    tab.page.go_back()
    tab.page.get_by_text("95% interval of base").wait_for()
    assert plot.evaluate("(plot) => plot === window.first")

    plot.evaluate("(plot) => Plotly.relayout(plot, {'xaxis.range': [1990, 1995]})")
    tab.press("Survey fits", "tab").press("Status", "tab")
    assert plot.evaluate("(plot) => plot.layout.xaxis.range") == years


def test_a_chart_that_was_drawn_ahead_fills_its_place_and_takes_clicks(visit):
    tab = visit(SEVEN.partition(",smbkc-2012/A3")[0], draws_ahead=True)
    tab.page.evaluate("crab.drawnAhead")
    tab.page.evaluate("() => { Plotly.react = () => { throw new Error('It was drawn anew.') } }")
    tab.page.locator('#side [data-key="smbkc-2012/A1"] .name').click()
    assert tab.settle().traces()[-1]["name"] == "2012 A1"
    for place, chart in zip(boxes(tab, ".plot"), boxes(tab, ".plot svg:first-child"), strict=True):
        assert chart == pytest.approx(place, abs=1)
    tab.page.evaluate("crab.stopDrawingAhead()")
    tab.page.mouse.click(*point_at(tab, "2012 A2", 2011))
    tab.page.get_by_text("95% interval of A2").wait_for()


def test_bubbles_are_in_the_saved_image(visit):
    tab = visit(f"{SEVEN}&tab=compositions")
    name, content = tab.download("PNG")
    # A part of the image that is clear of the bars in the margins, which are blue too.
    blue_share = tab.page.evaluate(
        """async (url) => {
            const image = await createImageBitmap(await (await fetch(url)).blob());
            const { width, height } = image;
            const canvas = new OffscreenCanvas(width, height).getContext("2d");
            canvas.drawImage(image, 0, 0);
            const { data } = canvas.getImageData(width / 4, height / 2, width / 4, height / 2);
            const blue = data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 100);
            return (4 * blue.length) / data.length;
        }""",
        f"data:image/png;base64,{base64.b64encode(content).decode()}",
    )
    assert name.endswith(".png") and blue_share > 0.005


def test_a_click_on_a_bubble_opens_its_year(visit):
    tab = visit(f"{SEVEN}&tab=compositions")
    tab.page.mouse.click(*point_at(tab, "", 2003, "3"))
    tab.page.get_by_role("heading", name="2003: ").wait_for()
    assert "o.year" not in tab.press("Close").view


def test_an_abbreviation_explains_itself_on_focus(visit):
    tab = visit(SEVEN)
    tab.page.locator(".main abbr").first.focus()
    assert "maximum sustainable yield" in tab.page.get_by_role("tooltip").inner_text()
