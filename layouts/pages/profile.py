"""Likelihood profiles, by refits or from the analyst's own runs."""

from dataclasses import replace

import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.profile import (
    USUAL_POINTS,
    Profile,
    profile,
    profile_of_runs,
    profile_parameters,
)
from assess.diagnostics.profile_derived import derived_estimate, derived_estimates
from assess.fitting.derived import DERIVED
from layouts.components.blocks import Block, Chart, Notice, Width
from layouts.components.display import Shown, with_unit
from layouts.components.formats import capitalized, decimals, number
from layouts.components.widgets import labelled, option_input, select
from layouts.figures.diagnostics import drawn_components, path_figure, profile_figure
from layouts.pages.findings import amount
from layouts.pages.page import Page
from layouts.pages.refits import path_finding, refit_table, result_blocks, subject, with_summary

ENDS = {"lower": "from", "upper": "to"}
LONGEST_BESIDE = 30  # Of the lines' names. Longer ones leave no room for a second chart.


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


def _candidates(page: Page, item: Shown) -> pd.DataFrame:
    """What can be profiled, by name, with the `factor` that turns a value into the unit on show."""
    parameters = profile_parameters(item.run).set_index("name").assign(factor=1.0)
    per_weight = page.display.weight(item.run, 1.0)
    derived = {
        name: (
            DERIVED[name].label,
            *estimate.grid_ends,
            per_weight if DERIVED[name].is_biomass else 1.0,
        )
        for name, estimate in derived_estimates(item.run).items()
    }
    columns = ["label", "grid_lower", "grid_upper", "factor"]
    results = pd.DataFrame.from_dict(derived, orient="index", columns=columns)
    # M stays the default. The results come next, ahead of what may be hundreds of parameters.
    parts = [parameters[columns][:1], results, parameters[columns][1:]]
    return pd.concat([part for part in parts if len(part)])


def _profile_by_refits(page: Page) -> list[Block]:
    item = subject(page)
    candidates = _candidates(page, item)
    name = page.choice("parameter", list(candidates.index))
    if (asked := page.view.option("parameter")) in DERIVED and asked != name:
        derived_estimate(item.run, asked)  # Says why there can be no such profile.
    about = candidates.loc[name]
    factor = float(about["factor"])
    options = {end: f"{end}.{name}" for end in ENDS}  # The grid's ends are each parameter's own.
    given = {
        end: page.number(option, 0.0) / factor
        for end, option in options.items()
        if page.view.option(option)
    }
    points = page.number("points", USUAL_POINTS)
    job = page.job(profile, item, refits=points, parameter=name, points=points, **given)
    span = [about["grid_lower"], about["grid_upper"]]
    if job.finished and job.finished.runs:  # The search may have carried an end further out.
        span = [min(job.finished.runs), max(job.finished.runs)]
    fields = [
        option_input(ENDS[end], option, page.view.option(option), number(value * factor))
        for (end, option), value in zip(options.items(), span, strict=True)
    ]
    picker = select(candidates["label"].to_dict(), name)
    bar = page.job_bar(
        "Run the profile",
        [job],
        labelled("Parameter", picker, "grid-setting", parameter="o.parameter"),
        *fields,
        option_input("points", "points", page.view.option("points"), str(USUAL_POINTS)),
        about=f"It is held at each value, and the rest of {item.label} is refitted.",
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
    finding = f"The best fit has {result.label} = {amount(number(result.minimum), result.unit)}"
    if result.is_flat:
        return f"{result.label}: the fit does not depend on it"
    if result.minimum_at_end:
        tried = result.table["value"][result.table["converged"].astype(bool)]
        return (
            f"{finding}, the {'lowest' if result.minimum == tried.min() else 'highest'} value tried"
        )
    lower, upper = result.interval
    if lower is None or upper is None:
        return finding
    if result.is_derived and result.minimum == result.estimate:
        limits = f"{number(lower)} to {amount(number(upper), result.unit)}"
        return f"{result.label}: the profile's 95% interval is {limits}"
    return f"{finding}, with a 95% interval of {number(lower)} to {number(upper)}"


def profile_blocks(page: Page, item: Shown, result: Profile) -> list[Block]:
    if result.unit:
        display = page.display
        result = result.in_unit(display.weight_unit(item.run), display.weight(item.run, 1.0))
    leading = {"value": with_unit("Value", result.unit), "total": "Above the minimum"}
    title, formats = f"Fits along {result.label}", {"Above the minimum": decimals(3)}
    refits = refit_table(page, item, title, result.table, leading, formats)
    if not result.used:
        return [Notice(result.summary), refits]
    caption = (
        "Parts that favor different values are in conflict. "
        "The 95% interval is where the total is below the dotted line."
    )
    if result.is_derived:
        caption += " Intervals elsewhere are from the standard error."
    longest = max(map(len, drawn_components(result)), default=0)
    has_room = longest * page.display.text_scale <= LONGEST_BESIDE
    figure = profile_figure(result, page.display, clickable=page.may_change)
    answer: list[Block] = [
        Chart(profile_finding(result), caption, figure, "main"),
        _path_chart(page, item, result, "side" if has_room else "full")
        or Notice("These runs have no OFL.", "quiet"),
    ]
    is_doubtful = result.used < len(result.runs) or result.notes
    text = result.described(with_interval=not (is_doubtful and page.interactive))
    summary = Notice(text, "warning" if is_doubtful else "")
    return [*with_summary(page, answer, summary), refits]


def _path_chart(page: Page, item: Shown, result: Profile, width: Width) -> Chart | None:
    """The OFL along the profile; or along its own, the MMB."""
    column, what = "ofl", "OFL"
    if result.is_derived and result.parameter == "ofl":
        column, what = "projected_mmb", "projected MMB"
    rows = result.table[result.table["converged"].astype(bool) & result.table[column].notna()]
    if rows.empty:
        return None
    x_title = with_unit(result.label, result.unit)
    values = rows["value"].astype(float)
    figure = path_figure(item, values, rows[column], x_title, page.display, capitalized(what))
    return Chart(path_finding(page, item, rows[column], what), "Along the profile.", figure, width)
