"""Recruitment of the scenario in focus: its cycles, and the sizes at which crab recruit."""

from collections.abc import Mapping
from contextlib import suppress

from assess.data.errors import InputError, Unavailable
from assess.diagnostics.recruitment import RecruitmentCycle, recruit_sizes, recruitment_cycle
from assess.harvest.rebuilding.recruitment import HIGH_PHASE_YEARS, LOW_PHASE_YEARS
from layouts.components.blocks import Block, Chart, Controls, Notice, Row, Table, table_of
from layouts.components.display import Shown
from layouts.components.formats import decimals, percent
from layouts.components.widgets import option_input
from layouts.figures.compositions import size_text
from layouts.figures.recruitment import cycle_figure, recruit_sizes_figure
from layouts.pages.common_terms import in_common_terms_page
from layouts.pages.page import Page, name_cell

_LENGTHS = {
    "cycle.shortest_low": ("Low phase, years: from", LOW_PHASE_YEARS[0]),
    "cycle.longest_low": ("to", LOW_PHASE_YEARS[1]),
    "cycle.shortest_high": ("High phase: from", HIGH_PHASE_YEARS[0]),
    "cycle.longest_high": ("to", HIGH_PHASE_YEARS[1]),
}
SIGNIFICANT = 0.05
_CHANCE = "Chance without a cycle"


def recruitment_page(page: Page) -> list[Block]:
    page = in_common_terms_page(page)
    fields = [
        option_input(label, name, page.view.option(name), str(usual))
        for name, (label, usual) in _LENGTHS.items()
    ]
    try:
        lengths = [page.number(name, usual) for name, (_, usual) in _LENGTHS.items()]
        ranges = (lengths[0], lengths[1]), (lengths[2], lengths[3])
        cycles = {page.focus: recruitment_cycle(page.focus.run, *ranges)}
    except InputError as error:  # The fields stay, so that a length can be mended.
        notice = Notice(str(error), "" if isinstance(error, Unavailable) else "bad")
        return [Controls(fields), notice, _sizes_block(page)]
    for item in page.focus_first[1:]:
        with suppress(Unavailable):
            cycles[item] = recruitment_cycle(item.run, *ranges)
    chart = _cycle_chart(page, cycles[page.focus])
    return [Controls(fields), chart, _sizes_block(page), cycles_table(cycles)]


def _cycle_chart(page: Page, cycle: RecruitmentCycle) -> Chart:
    name, timing = page.overlay.focus_name, cycle.timing
    title = (
        f"Recruitment of {name} has a cycle of {timing.low_years} low and {timing.high_years} "
        f"high years, which explains {cycle.r_squared:.0%} of its variance"
    )
    if cycle.p_value > SIGNIFICANT:
        title = (
            f"Recruitment of {name} has no cycle that stands out from chance: the best explains "
            f"{cycle.r_squared:.0%} of its variance"
        )
    caption = (
        "On a log scale, with low phases shaded. The best of many cycles is shown: "
        f"{cycle.p_value:.0%} of series with this autocorrelation and no cycle are fitted as well."
    )
    return Chart(title, caption, cycle_figure(page.overlay, cycle, page.display), "main")


def cycles_table(cycles: Mapping[Shown, RecruitmentCycle]) -> Table:
    rows: list[Row] = [
        {
            "Scenario": name_cell(item),
            "Low phases": ", ".join(f"{first}-{last}" for first, last in cycle.low_phases),
            "Depth": cycle.depth,
            "SD, low": cycle.low_sd,
            "SD, high": cycle.high_sd,
            "Autocorrelation": cycle.autocorrelation,
            "R²": cycle.r_squared,
            _CHANCE: cycle.p_value,
        }
        for item, cycle in cycles.items()
    ]
    caption = "Depth is how far a low phase lies below a high one on average, on the log scale."
    numbers = ["Depth", "SD, low", "SD, high", "Autocorrelation", "R²"]
    formats = dict.fromkeys(numbers, decimals(2)) | {_CHANCE: percent}
    return Table("Recruitment cycles", caption, table_of(rows), formats=formats)


def _sizes_block(page: Page) -> Block:
    item = page.focus
    try:
        shares = recruit_sizes(item.run)
    except Unavailable as error:
        return Notice(str(error), "quiet")
    first = shares[shares["group"] == shares["group"].iloc[0]]
    most = first.loc[first["value"].idxmax()]
    sex = most["group"].lower().removesuffix("s") if shares["group"].nunique() > 1 else ""
    who = f"{sex} recruits".strip()
    title = f"{most['value']:.0%} of {who} enter at {size_text(most['bin'])}"
    caption = f"The size distribution of recruits of {page.overlay.focus_name}."
    return Chart(title, caption, recruit_sizes_figure(item, shares, page.display), "side")
