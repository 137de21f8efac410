"""Areas: the scenario in focus and another area's, under one control rule."""

from collections.abc import Sequence

from assess.data.errors import Unavailable
from assess.harvest.forward.areas import CombinedAreas
from assess.harvest.forward.task import scenario_to_project
from assess.scenarios.other_areas import OtherArea, combine_with, other_areas
from layouts.components.blocks import Block, Chart, Controls, Notice, Row, Table, table_of
from layouts.components.display import with_unit
from layouts.components.formats import column_format, decimals, number
from layouts.components.widgets import option_select
from layouts.figures import projections as figures
from layouts.pages.findings import amount
from layouts.pages.notices import note_blocks
from layouts.pages.page import Page

OTHER = "area"  # The view's option: the other area's key in the library.
FIT_IN_REFITS = 4


def areas_page(page: Page) -> list[Block]:
    item, library = page.focus, page.library
    scenario_to_project(item.run)
    if library is None:
        raise Unavailable("This needs the list of scenarios.")
    entries, usual = other_areas(library, item.run, item.key)
    key = page.choice(OTHER, [usual, *entries])
    choices = {name: f"{entry.stock}: {entry.label}" for name, entry in entries.items()}
    chooser = option_select(
        "Other area", OTHER, choices if usual else {"": "choose"} | choices, key
    )
    if not key:
        text = (
            f"{item.run.stock} is assessed as one area. To put it under one control rule with "
            "another, as the SSC asks of the two Aleutian areas, choose that area's scenario."
        )
        return [Controls([chooser]), Notice(text)]
    fit = library.fit(library.scenario(key))
    job = page.job(combine_with, item, refits=FIT_IN_REFITS, other=OtherArea(key, fit.key, fit))
    name = page.overlay.focus_name
    about = f"{entries[key].label} is fitted, and put under one control rule with {name}."
    blocks = page.job_bar("Combine", [job], chooser, about=about)
    names = [item.run.stock, entries[key].stock]
    return blocks + (area_blocks(page, job.finished, names) if job.finished else [])


def area_blocks(page: Page, combined: CombinedAreas, names: Sequence[str]) -> list[Block]:
    display = page.display
    ofls = [display.from_tonnes(each) for each in (combined.ofl, combined.ofl_separate)]
    one, separate = (amount(column_format(ofls)(each), display.unit) for each in ofls)
    caption = (
        f"Under one rule, summed MMB is {combined.status:.1%} of summed B_MSY, and each area "
        f"fishes at {combined.share_of_f_msy:.1%} of its own F_MSY."
    )
    return [
        *note_blocks(combined.notes),
        Chart(
            f"Together, the OFL is {one} under one rule, and {separate} under separate rules",
            caption,
            figures.areas_figure(combined, list(names), display),
        ),
        _area_table(page, combined, names),
    ]


def _area_table(page: Page, combined: CombinedAreas, names: Sequence[str]) -> Table:
    weight = page.display.from_tonnes
    rows: list[Row] = [
        {
            "Area": name,
            "F_MSY": area["f_msy"],
            "B_MSY": weight(area["b_msy"]),
            "Status, own rule": area["status_separate"],
            "OFL, own rule": weight(area["ofl_separate"]),
            "Status": area["status"],
            "F_OFL": area["f_ofl"],
            "OFL": weight(area["ofl"]),
            "ABC": weight(area["abc"]),
        }
        for name, area in zip(names, combined.areas.to_dict("records"), strict=True)
    ]
    together: Row = {
        "Area": "Together",
        "B_MSY": weight(combined.b_msy),
        "Status, own rule": combined.status_one_pass,
        "OFL, own rule": weight(combined.ofl_separate),
        "Status": combined.status,
        "OFL": weight(combined.ofl),
        "ABC": weight(combined.abc),
    }
    rows.append(dict.fromkeys(rows[0], "") | together)
    one_pass = amount(number(weight(combined.ofl_one_pass)), page.display.unit)
    caption = (
        "Status is projected MMB ÷ B_MSY. The last four columns are under one rule, which is "
        "solved for the MMB that its own F leaves. With the status of the separate rules instead, "
        f"the OFL would be {one_pass}."
    )
    formats = dict.fromkeys(["F_MSY", "F_OFL", "Status", "Status, own rule"], decimals(3))
    return Table(
        with_unit("The areas", page.display.unit), caption, table_of(rows), formats=formats
    )
