"""Likelihood profiles, by refits or from the analyst's own runs."""

from dataclasses import replace

from assess.data.errors import Unavailable
from assess.diagnostics.profile import (
    USUAL_POINTS,
    Profile,
    profile,
    profile_of_runs,
    profile_parameters,
)
from layouts.components.blocks import Block, Chart, Notice
from layouts.components.display import Shown
from layouts.components.formats import decimals, number
from layouts.components.widgets import (
    option_input,
    option_select,
)
from layouts.figures.diagnostics import ofl_path_figure, profile_figure
from layouts.pages.page import Page
from layouts.pages.refits import ofl_change_finding, refit_table, result_blocks, subject


def profile_page(page: Page) -> list[Block]:
    analysts = _imported_profiles(page, page.focus)
    if page.focus.run.kind != "imported":
        return analysts + _profile_by_refits(page)
    if not analysts:
        raise Unavailable(
            f"{page.focus.label} was imported, and has no model to refit. Import at least three "
            "runs that hold one parameter at different values, and their profile appears here."
        )
    return analysts


def _profile_by_refits(page: Page) -> list[Block]:
    item = subject(page)
    candidates = profile_parameters(item.run).set_index("name")
    name = page.choice("parameter", list(candidates.index))
    # The ends of the grid are each parameter's own.
    ends = {end: f"{end}.{name}" for end in ("lower", "upper")}
    given = {
        end: page.number(option, 0.0) for end, option in ends.items() if page.view.option(option)
    }
    points = page.number("points", USUAL_POINTS)
    job = page.job(profile, item, refits=points, parameter=name, points=points, **given)
    fields = [
        option_input(
            label, ends[end], page.view.option(ends[end]), number(candidates[f"grid_{end}"][name])
        )
        for end, label in (("lower", "from"), ("upper", "to"))
    ]
    bar = page.job_bar(
        "Run the profile",
        [job],
        option_select("Parameter", "parameter", candidates["label"].to_dict(), name),
        *fields,
        option_input("points", "points", page.view.option("points"), str(USUAL_POINTS)),
        about=f"The parameter is held at each value, and the rest of {item.label} is refitted.",
    )
    return bar + result_blocks(job, page, item, profile_blocks)


def _imported_profiles(page: Page, item: Shown) -> list[Block]:
    blocks: list[Block] = []
    for found in (
        page.library.sets_beside(item.key).profiles if page.library and item.has_output else ()
    ):
        if any(run and run.provenance.get("key") == item.key for run in (found.base, *found.runs)):
            result = replace(
                profile_of_runs(found.label, found.values, found.runs), estimate=found.estimate
            )
            # They are in the unit of the analyst's output, of which `item` may be a refit.
            blocks += profile_blocks(page, replace(item, run=found.runs[0]), result)
    return blocks


def profile_finding(result: Profile) -> str:
    finding = f"{result.label}: the total is least at {number(result.minimum)}"
    if result.minimum_at_end:
        return f"{finding}, an end of the grid"
    lower, upper = result.interval
    if lower is None or upper is None:
        return finding
    return f"{finding}, with a 95% interval of {number(lower)} to {number(upper)}"


def profile_blocks(page: Page, item: Shown, result: Profile) -> list[Block]:
    table = result.table
    leading = {"value": "Value", "total": "Above the minimum"}
    refits = refit_table(
        page, item, f"Fits along {result.label}", table, leading, {"Above the minimum": decimals(3)}
    )
    if not result.used:
        return [Notice(result.summary), refits]
    caption = (
        f"Likelihood profile of {item.label}. Components that favor different values are in "
        "conflict. The 95% interval is where the total is below the dotted line."
    )
    sound = table[table["converged"].astype(bool) & table["ofl"].notna()]
    ofl = ofl_path_figure(
        item, sound["value"].astype(float), sound["ofl"], result.label, page.display
    )
    beside: Block = Chart(
        ofl_change_finding(page, item, sound["ofl"]), "Along the profile.", ofl, "third"
    )
    return [
        Notice(result.summary, "warning" if result.minimum_at_end else ""),
        Chart(
            profile_finding(result),
            caption,
            profile_figure(result, page.display, clickable=page.may_change),
            "wide" if len(sound) else "full",
        ),
        beside if len(sound) else Notice("These runs have no OFL.", "quiet"),
        refits,
    ]
