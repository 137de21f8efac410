"""What drives the answer: single observations, and the compositions' weights."""

from assess.diagnostics.influence import Influence, influence, omissions
from assess.diagnostics.refits import count_text
from assess.diagnostics.reweighting import METHODS, USUAL_ROUNDS, Reweighting, reweighting
from layouts.components.blocks import Action, Block, Chart, Notice, Table, renamed
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, counted, number, sentences
from layouts.components.view import what_if_patch
from layouts.components.widgets import (
    action_button,
    go_button,
    option_input,
    segments,
)
from layouts.figures.comparison import influence_figure
from layouts.figures.diagnostics import path_figure, weights_figure
from layouts.pages.page import Page
from layouts.pages.refits import (
    STATUS,
    path_finding,
    refit_summary,
    refit_table,
    result_blocks,
    subject,
    with_summary,
)

MOST_BARS = 12
LONGEST_BESIDE = 34  # Longer names leave no room for the bars of two charts side by side.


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
    # With "in", since a survey's own name may end in a year.
    dated = result.table["label"].str.replace(r" (\d{4})$", r" in \1", regex=True)
    table = result.table.assign(
        label=dated.where(result.table["kind"] == "year", result.table["label"])
    )
    # On the screen the charts' titles say the rest of the summary.
    summary = count_text(result.used, len(result.refits)) if page.interactive else result.summary
    charts: list[Block] = []
    is_wide = table["label"].str.len().max() * page.display.text_scale > LONGEST_BESIDE
    hint = "Click a bar to open it as a what-if." if page.may_change else ""
    for kind, noun in (("year", "survey year"), ("source", "data source")):
        rows = table[(table["kind"] == kind) & table["ofl_relative"].notna()][:MOST_BARS]
        if len(rows):
            top = rows.iloc[0]
            title = f"Without {top['label']}, the OFL changes by {change(top['ofl_relative'])}"
            caption = sentences(f"Refits without one {noun}, the largest change first.", hint)
            figure = influence_figure(rows, page.display, clickable=page.may_change)
            charts.append(Chart(title, caption, figure, "main" if is_wide else "half"))
    leading = {"rank": "Rank", "label": "Left out", "ofl_relative": "Change in OFL"}
    return [
        *with_summary(page, charts, refit_summary(summary, result.used, len(result.refits))),
        refit_table(page, item, "Every refit, ranked", table, leading, {"Change in OFL": change}),
    ]


def reweighting_page(page: Page) -> list[Block]:
    item, method = subject(page), page.choice("method", list(METHODS))
    rounds = page.number("rounds", USUAL_ROUNDS)
    job = page.job(reweighting, item, refits=rounds, method=method, rounds=rounds)
    controls = [
        segments("Method", "o.method", METHODS, method),
        option_input("Rounds, at most", "rounds", page.view.option("rounds"), str(USUAL_ROUNDS)),
    ]
    if (result := job.finished) and result.changes and page.may_change:
        name = f"{item.label}, {METHODS[method]} weights"
        save = Action("save", {"settings": result.changes, "name": name, "note": result.summary})
        trying = go_button("Open as a what-if", what_if_patch(result.changes) | STATUS)
        controls += [action_button("Save as a scenario", save, "button primary"), trying]
    about = f"The weights of {item.label}'s compositions are tuned to their residuals, by refits."
    bar = page.job_bar("Reweight", [job], *controls, about=about)
    return bar + result_blocks(job, page, item, reweighting_blocks)


def _reweighting_summary(page: Page, result: Reweighting) -> list[Block]:
    """The dashboard leaves to the chart's title all but a failure."""
    if not page.interactive:
        return [Notice(result.summary)]
    if result.failure is None:
        return []
    highest = max(row["new_weight"] for row in result.rounds[-1].advice)
    text = f"The next round failed, at weights of up to {number(highest)}. The table says why."
    return [Notice(text, "warning")]


def reweighting_blocks(page: Page, item: Shown, result: Reweighting) -> list[Block]:
    path = result.path
    fitted = path[path["round"] < len(result.rounds)]  # Without a last round that failed.
    rounds = fitted.drop_duplicates("round")
    ofl = path_figure(item, rounds["round"], rounds["ofl"], "Round", page.display)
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
        *_reweighting_summary(page, result),
        Chart(
            f"The weights {'settled' if result.settled else 'have not settled'} after "
            f"{counted(len(result.rounds) - 1, 'round')}",
            "On a log scale. Rings are the earlier rounds. "
            "Right of the dashed line, data are up-weighted.",
            weights_figure(item, fitted, page.display),
            "main",
        ),
        Chart(
            path_finding(page, item, rounds["ofl"]),
            "Round 0 is the fit itself.",
            ofl,
            "full" if page.display.large else "side",  # Released decks count it as a slide.
        ),
        *(Notice(text, "warning") for text in result.warnings),
        Table(
            "Each round", "The multiplier acts on the weight that the round was fitted with.", frame
        ),
    ]
