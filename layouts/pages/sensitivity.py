"""What drives the answer: single observations, the compositions' weights, and one parameter."""

from dataclasses import replace

import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics.influence import Influence, influence, omissions
from assess.diagnostics.profile import (
    USUAL_POINTS,
    Profile,
    profile,
    profile_of_runs,
    profile_parameters,
)
from assess.diagnostics.reweighting import METHODS, USUAL_ROUNDS, Reweighting, reweighting
from layouts.components.blocks import Action, Block, Chart, Controls, Notice, Table, renamed
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, column_format, counted, decimals, number, sentences
from layouts.components.view import what_if_patch
from layouts.components.widgets import (
    action_button,
    go_button,
    option_input,
    option_select,
    segments,
)
from layouts.figures.comparison import influence_figure
from layouts.figures.diagnostics import ofl_path_figure, profile_figure, weights_figure
from layouts.pages.findings import amount
from layouts.pages.page import Page
from layouts.pages.refits import STATUS, refit_table, result_blocks, subject

MOST_BARS = 12


def influence_page(page: Page) -> list[Block]:
    item = subject(page)
    scopes = {"index": "The index alone", "sizes": "With that year's size sample"}
    scope = page.choice("leave", list(scopes))
    refits = len(omissions(item.run, with_sizes=scope == "sizes"))
    job = page.job(influence, item, refits=refits, with_sizes=scope == "sizes")
    about = f"{item.label} is refitted without each survey year, and each source, in turn."
    bar = page.job_bar(
        "Find what drives the OFL",
        [job],
        segments("Left out", "o.leave", scopes, scope),
        about=about,
    )
    return bar + result_blocks(job, page, item, influence_blocks)


def influence_blocks(page: Page, item: Shown, result: Influence) -> list[Block]:
    table = result.table
    blocks: list[Block] = [Notice(result.summary)]
    hint = "Click a bar to open it as a what-if." if page.may_change else ""
    for kind, noun in (("year", "survey year"), ("source", "data source")):
        rows = table[(table["kind"] == kind) & table["ofl_relative"].notna()][:MOST_BARS]
        if len(rows):
            top = rows.iloc[0]
            title = f"Without {top['label']}, the OFL changes by {change(top['ofl_relative'])}"
            caption = sentences(f"{item.label} without one {noun}, the largest change first.", hint)
            figure = influence_figure(rows, page.display, clickable=page.may_change)
            blocks.append(Chart(title, caption, figure, "half"))
    leading = {"rank": "Rank", "label": "Left out", "ofl_relative": "Change in OFL"}
    return [
        *blocks,
        refit_table(page, item, "Every refit, ranked", table, leading, {"Change in OFL": change}),
    ]


def reweighting_page(page: Page) -> list[Block]:
    item, method = subject(page), page.choice("method", list(METHODS))
    rounds = page.number("rounds", USUAL_ROUNDS)
    job = page.job(reweighting, item, refits=rounds, method=method, rounds=rounds)
    blocks = page.job_bar(
        "Reweight",
        [job],
        segments("Method", "o.method", METHODS, method),
        option_input("Rounds, at most", "rounds", page.view.option("rounds"), str(USUAL_ROUNDS)),
        about=(
            f"The weights of {item.label}'s compositions are tuned to their residuals, by refits."
        ),
    )
    if (result := job.finished) and result.changes and page.may_change:
        name = f"{item.label}, {METHODS[method]} weights"
        save = Action("save", {"settings": result.changes, "name": name, "note": result.summary})
        trying = go_button("Open as a what-if", what_if_patch(result.changes) | STATUS)
        blocks.append(
            Controls([action_button("Save as a scenario", save, "button primary"), trying])
        )
    return blocks + result_blocks(job, page, item, reweighting_blocks)


def reweighting_blocks(page: Page, item: Shown, result: Reweighting) -> list[Block]:
    path = result.path
    rounds = path.drop_duplicates("round")
    ofl = ofl_path_figure(item, rounds["round"], rounds["ofl"], "Round", page.display)
    headings = {"round": "Round", "label": "Source", "weight": "Weight", "multiplier": "Multiplier"}
    headings |= {
        "new_weight": "New weight",
        "ofl": with_unit("OFL", page.display.weight_unit(item.run)),
        "remark": "Remark",
    }
    frame = renamed(
        path.assign(ofl=page.display.weight(item.run, path["ofl"].astype(float))), headings
    )
    return [
        Notice(result.summary),
        *(Notice(text, "warning") for text in result.warnings if text not in result.summary),
        Chart(
            f"The weights {'settled' if result.settled else 'have not settled'} after "
            f"{counted(len(result.rounds) - 1, 'round')}",
            "Round 0 is the fit itself. Above the dashed line, data are up-weighted.",
            weights_figure(path, page.display),
            "half",
        ),
        Chart(
            _ofl_change_finding(page, item, rounds["ofl"]),
            "Each point is a refit at that round's weights.",
            ofl,
            "half",
        ),
        Table(
            "Each round", "The multiplier acts on the weight that the round was fitted with.", frame
        ),
    ]


def _ofl_change_finding(page: Page, item: Shown, ofls: pd.Series) -> str:
    """From the first refit of a path to the last."""
    known = page.display.weight(item.run, ofls.astype(float).dropna())
    if known.empty:
        return "These fits have no OFL"
    ends = [known.iloc[0], known.iloc[-1]]
    first, last = map(column_format(ends), ends)
    return f"The OFL goes from {first} to {amount(last, page.display.weight_unit(item.run))}"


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
        _ofl_change_finding(page, item, sound["ofl"]), "Along the profile.", ofl, "third"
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
