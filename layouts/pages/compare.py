"""Compare: how the scenarios differ, from each other and from their reports."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from assess.data.errors import Unavailable
from assess.diagnostics import comparison
from assess.diagnostics.waterfall import USUAL_ORDERS, Waterfall, waterfall, waterfall_steps
from assess.gmacs.live import agreement
from assess.results.published import published_comparison
from layouts.components.blocks import Block, Cell, Chart, Controls, Notice, Table, renamed, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, decimals, is_missing, number
from layouts.components.widgets import option_select, segments
from layouts.figures.comparison import correlation_figure, waterfall_figure
from layouts.pages.page import Page, lacking, name_cell

OBJECTIVE = decimals(3)
SCOPES = {"main": "Main parameters", "all": "All, with yearly deviations"}
SHARES = {"ofl": "OFL", "b_msy": "B_MSY", "projected_mmb": "Projected MMB"}
MOST_WITHOUT_DEVIATIONS = 3


def headings(shown: Sequence[Shown]) -> dict[Any, str]:
    """A column heading for each run, by its place. Two what-ifs may have been given one name."""
    labels = [item.label for item in shown]
    return {
        n: f"{name} ({n + 1})" if name in labels[:n] else f"{name} "
        for n, name in enumerate(labels)
    }


def settings_and_likelihood(page: Page) -> list[Block]:
    shown = sorted(page.shown, key=lambda item: item is not page.reference)
    differences = comparison.setting_differences([item.run for item in shown])
    blocks: list[Block] = [Notice("Tick a second scenario to see what differs.", "quiet")]
    if len(differences):
        frame = renamed(differences, {"label": "Setting"} | headings(shown))
        blocks = [Table("What differs", "Settings that are not listed are the same.", frame)]
    elif len(shown) > 1:
        blocks = [Notice("These scenarios have the same model, data and settings.")]
    having = [item for item in shown if len(item.run.likelihood)]
    return [
        *blocks,
        *likelihood_blocks(having),
        convergence_table(shown),
        *lacking(shown, having, "likelihood"),
    ]


def likelihood_blocks(shown: Sequence[Shown]) -> list[Block]:
    if not shown:
        return []
    rows = comparison.likelihood_table([item.run for item in shown])
    against = [comparison.comparability(shown[0].run, item.run) for item in shown]
    if len(shown) == 1:
        rows = rows[rows["kind"] != "difference"]
    frame = renamed(rows, {"label": "Component", "kind": "Kind"} | headings(shown)).astype(object)
    frame.loc[~rows["kind"].isin(["data", "penalty", "prior"]), "Kind"] = ""
    for column, verdict in zip(headings(shown).values(), against, strict=True):
        frame[column] = [
            Cell("not comparable", "warning") if kind == "difference" and not verdict.comparable
            else "" if is_missing(value) else str(int(value)) if kind == "count" else value
            for kind, value in zip(rows["kind"], frame[column], strict=True)
        ]  # fmt: skip
    caption = f"Negative log-likelihoods: lower is better. Differences are from {shown[0].label}."
    table = Table("Likelihood components", caption, frame, formats=dict.fromkeys(frame, OBJECTIVE))
    verdicts = [f"{item.label}: {v.text}" for item, v in zip(shown[1:], against[1:], strict=True)]
    return [
        table,
        *([Notice(f"Totals against {shown[0].label}", "quiet", verdicts)] if verdicts else []),
    ]


def convergence_table(shown: Sequence[Shown]) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "Converged": "not stated" if record.converged is None else record.converged,
            "Largest gradient": record.max_gradient,
            "Hessian positive definite": record.hessian_positive_definite,
            "Parameters": record.estimated_parameters,
            "On a bound": ", ".join(record.on_bounds[:8]) + "…" * (len(record.on_bounds) > 8)
            or "none",
            "Remark": Cell(record.message, "quiet"),
        }
        for item in shown
        for record in [item.run.convergence]
    ]
    caption = "A fit converges with a largest gradient below 1e-5 and a positive definite Hessian."
    return Table("Convergence", caption, table_of(rows))


def _waterfall_refits(before: Shown, after: Shown) -> int:
    try:
        steps = len(waterfall_steps(before.run, after.run))
    except Unavailable:
        return 0  # The job says why, at once.
    return min(2**steps, USUAL_ORDERS * steps)


def why_it_moved(page: Page) -> list[Block]:
    before = page.reference or page.focus
    model = comparison.model_text(before.run)
    others = {
        item.key or "what-if": item
        for item in page.focus_first
        if item is not before and item.run.scenario and comparison.model_text(item.run) == model
    }
    if not (others and before.run.scenario):
        text = (
            f"Make a what-if of {before.label}, or tick another fitted scenario of the same model."
        )
        return [Notice(f"This gives each differing setting its share of the change. {text}")]
    chosen, quantity = page.choice("to", list(others)), page.choice("share", list(SHARES))
    after = others[chosen]
    job = page.job(waterfall, before, after, refits=_waterfall_refits(before, after))
    blocks = page.job_bar(
        "Explain the change",
        [job],
        option_select(
            f"From {before.label} to", "to", {k: i.label for k, i in others.items()}, chosen
        ),
        segments("Quantity", "o.share", SHARES, quantity),
        about="The settings are changed one at a time, in many orders, by real refits.",
    )
    return blocks + (
        waterfall_blocks(page, before, after, job.result, quantity) if job.result else []
    )


def waterfall_blocks(
    page: Page, before: Shown, after: Shown, result: Waterfall, quantity: str
) -> list[Block]:
    shares, unit = result.shares(quantity), page.display.weight_unit(before.run)
    if not result.orders_used or shares.empty:
        return [Notice(result.summary)]
    figure = waterfall_figure(
        shares, before, after, with_unit(SHARES[quantity], unit), page.display
    )
    weights = {"share": "Share", "least": "Least over the orders", "most": "Most"}
    shares = shares.assign(
        **{c: page.display.weight(before.run, shares[c].astype(float)) for c in weights}
    )
    frame = renamed(shares, {"label": "Setting", "before": "From", "after": "To"} | weights)
    return [
        Notice(result.summary),
        Chart(
            f"Why the {SHARES[quantity]} moved",
            "Each bar is one setting's share of the change.",
            figure,
        ),
        Table(with_unit("Shares", unit), "The shares sum to the whole change.", frame),
    ]


def _main_parameters(table: pd.DataFrame) -> pd.DataFrame:
    """Without the long vectors by year."""
    block = table["name"].str.replace(r"[\[(].*", "", regex=True)
    yearly = table["year"].notna()
    return table[~(yearly & (block.map(block[yearly].value_counts()) > MOST_WITHOUT_DEVIATIONS))]


def parameters(page: Page) -> list[Block]:
    scope = page.choice("parameters", list(SCOPES))
    having = [item for item in page.shown if len(item.run.parameters)]
    controls = Controls([segments("Parameters", "o.parameters", SCOPES, scope)])
    tables = [parameter_table(item, main=scope == "main") for item in having]
    return [controls, *tables, *lacking(page.shown, having, "parameters")]


def parameter_table(item: Shown, *, main: bool) -> Table:
    rows = _main_parameters(item.run.parameters) if main else item.run.parameters
    columns = {"label": "Parameter", "estimate": "Estimate", "se": "SE", "lower": "Lower bound"}
    frame = renamed(rows, columns | {"upper": "Upper bound", "status": "Status", "name": "Name"})
    frame["Status"] = [Cell(s, "warning") if s == "on bound" else s for s in frame["Status"]]
    caption = "A parameter that is fixed or on a bound has no standard error."
    return Table(f"Parameters of {item.label}", caption, frame)


def correlations(page: Page) -> list[Block]:
    scope = page.choice("parameters", list(SCOPES))
    blocks: list[Block] = [Controls([segments("Parameters", "o.parameters", SCOPES, scope)])]
    having = []
    for item in page.focus_first:
        if (matrix := item.run.correlation) is None:
            continue
        having.append(item)
        if scope == "main":
            names = [
                name for name in _main_parameters(item.run.parameters)["name"] if name in matrix
            ]
            matrix = matrix.loc[names, names]
        pairs = comparison.high_correlations(item.run)
        limit = comparison.HIGH_CORRELATION
        caption = "Blue: they rise together. Red: one rises as the other falls."
        caption += f" No pair is beyond ±{limit}." * pairs.empty
        blocks.append(
            Chart(
                f"Correlations in {item.label}", caption, correlation_figure(matrix, page.display)
            )
        )
        if len(pairs):
            frame = renamed(
                pairs,
                {"first_label": "Parameter", "second_label": "With", "correlation": "Correlation"},
            )
            blocks.append(
                Table(
                    f"Pairs beyond ±{limit} in {item.label}",
                    "The data hardly tell these apart.",
                    frame,
                )
            )
    return blocks + lacking(page.shown, having, "correlations")


def published(page: Page) -> list[Block]:
    blocks: list[Block] = []
    for item in page.shown:
        table = published_table(page, item) or _agreement_table(page, item)
        blocks.append(table or Notice(f"No report prints values for {item.label}.", "quiet"))
    return blocks


def published_table(page: Page, item: Shown) -> Table | None:
    rows = []
    for row in published_comparison(item.run).itertuples():
        convert = page.display.from_tonnes if row.is_biomass else float
        rows.append(
            {
                "Quantity": with_unit(row.label, page.display.unit * row.is_biomass),
                "Published": convert(row.published),
                "Refitted": convert(row.refitted),
                "Difference": row.difference,
                "Why they differ": Cell(row.note, "quiet"),
            }
        )
    caption = "Published values are shown beside the fit. They are never used in it."
    formats = {"Difference": change, "Published": number, "Refitted": number}
    title = f"{item.label}: published against refitted"
    return Table(title, caption, table_of(rows), formats=formats) if rows else None


def _agreement_table(page: Page, item: Shown) -> Table | None:
    """A live Gmacs run beside the output that came with it."""
    kind, _, import_id = item.key.partition("/")
    if not (kind == "live" and page.library and f"import/{import_id}" in page.library.entries()):
        return None
    found = agreement(item.run, page.library.stored_run(f"import/{import_id}"))
    rows = [
        {
            "Quantity": row.label,
            "Gmacs": row.gmacs,
            "Refitted": row.ours,
            "Difference": row.difference,
        }
        | {"Agrees": Cell(*(("yes", "good") if row.agrees else ("no", "bad")))}
        for row in found.rows
    ]
    formats = dict.fromkeys(["Gmacs", "Refitted"], decimals(4))
    return Table(
        f"{item.label}: Gmacs against refitted", found.message, table_of(rows), formats=formats
    )
