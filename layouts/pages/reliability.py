"""Can the fit be trusted? Jitter, hindcasts, the self-test and MCMC."""

from dataclasses import replace

from dash.development.base_component import Component

from assess.diagnostics.hindcast import Hindcast, hindcast
from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD, Jitter, jitter
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP, Posterior, mcmc
from assess.diagnostics.selftest import USUAL_REPLICATES, SelfTest, selftest
from assess.fitting.job_state import restart_in_refits
from layouts.components.blocks import (
    Block,
    Chart,
    Controls,
    Notice,
    Table,
    flagged,
    renamed,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import (
    change,
    column_format,
    counted,
    decimals,
    is_missing,
    number,
    percent,
)
from layouts.components.view import what_if_patch
from layouts.components.widgets import go_button, option_input
from layouts.figures import diagnostics as figures
from layouts.pages.findings import amount
from layouts.pages.page import Job, Page
from layouts.pages.refits import STATUS, refit_table, result_blocks, subject

DRAWS_WORTH_A_REFIT = 15

# Each diagnostic's options: the argument, its label and its default.
OPTIONS: dict[str, dict[str, tuple[str, float]]] = {
    "jitter": {"runs": ("Runs", USUAL_RUNS), "sd": ("SD", USUAL_SD), "seed": ("Seed", 1)},
    "hindcast": {"peels": ("Years", 10)},
    "selftest": {"replicates": ("Data sets", USUAL_REPLICATES), "seed": ("Seed", 1)},
    "mcmc": {
        "chains": ("Chains", USUAL_CHAINS),
        "draws": ("Draws each", USUAL_DRAWS),
        "seed": ("Seed", 1),
    },
}
POSTERIOR_WEIGHTS = ("ofl", "ofl_retained", "b_msy", "projected_mmb")


def _options(page: Page, diagnostic: str) -> dict[str, float]:
    """The options that the view holds, so that every page finds the same job."""
    return {
        name: page.number(f"{diagnostic}.{name}", default)
        for name, (_, default) in OPTIONS[diagnostic].items()
    }


def _fields(page: Page, diagnostic: str) -> list[Component]:
    fields = []
    for name, (label, default) in OPTIONS[diagnostic].items():
        option = f"{diagnostic}.{name}"
        fields.append(option_input(label, option, page.view.option(option), str(default)))
    return fields


def jitter_job(page: Page, item: Shown) -> Job[Jitter]:
    options = _options(page, "jitter")
    refits = options["runs"] * restart_in_refits(item.run)
    return page.job(jitter, item, refits=refits, **options)


def hindcast_job(page: Page, item: Shown) -> Job[Hindcast]:
    options = _options(page, "hindcast")
    refits = 2 * options["peels"]  # A peel, and its forecast.
    return page.job(hindcast, item, refits=refits, **options)


def mcmc_job(page: Page, item: Shown) -> Job[Posterior]:
    options = _options(page, "mcmc")
    refits = options["chains"] * (options["draws"] + USUAL_WARMUP) // DRAWS_WORTH_A_REFIT
    return page.job(mcmc, item, refits=refits, **options)


def imported_jitter(page: Page, item: Shown) -> Jitter | None:
    """The analyst's own jitters, if they were imported beside the run."""
    return page.library.restarts_of(item.key) if page.library and item.has_output else None


def jitter_page(page: Page) -> list[Block]:
    if found := imported_jitter(page, page.focus):
        # They are in the unit of the analyst's output, of which the focus may be a refit.
        return jitter_blocks(page, replace(page.focus, run=found.run), found)
    item = subject(page)
    job = jitter_job(page, item)
    about = f"{item.label} is refitted from many perturbed starts, to look for a better optimum."
    bar = page.job_bar("Run the jitter", [job], *_fields(page, "jitter"), about=about)
    return bar + result_blocks(job, page, item, jitter_blocks)


def jitter_finding(name: str, result: Jitter) -> str:
    if result.improvement is not None:
        return f"A jitter of {name} found an objective lower by {number(result.improvement)}"
    at_best = int(result.table["at_best"].eq(True).sum())
    jitters = counted(result.used, "converged jitter")
    return f"{at_best} of {jitters} reached the optimum of {name}, and none a better one"


def jitter_blocks(page: Page, item: Shown, result: Jitter) -> list[Block]:
    blocks: list[Block] = [Notice(result.summary, "" if result.improvement is None else "bad")]
    if result.better and page.may_change:
        patch = what_if_patch(result.better) | STATUS
        blocks.append(Controls([go_button("Open the better fit", patch, "button primary")]))
    if result.used:
        figure = figures.jitter_figure(item, result.table, page.display, clickable=page.may_change)
        caption = (
            "A point a run; the dashed line is the fit. An objective below it is a better fit."
        )
        blocks.append(Chart(jitter_finding(item.label, result), caption, figure))
    names = {"name": "Name"} if "name" in result.table else {}
    leading = {"number": "Run", **names, "difference": "Objective minus the fit's"}
    formats = {leading["difference"]: decimals(3)}
    return [*blocks, refit_table(page, item, "Every run", result.table, leading, formats)]


def hindcast_page(page: Page) -> list[Block]:
    item = subject(page)
    job = hindcast_job(page, item)
    about = f"Each of the last surveys is predicted by a fit of {item.label} that has not seen it."
    bar = page.job_bar("Run the hindcast", [job], *_fields(page, "hindcast"), about=about)
    return bar + result_blocks(job, page, item, hindcast_blocks)


def hindcast_finding(label: str, mase: float | None) -> str:
    if mase is None or is_missing(mase):
        return f"{label}: the forecasts have no MASE"
    verdict = "beat" if mase < 1 else "do not beat"
    return f"{label}: forecasts {verdict} the last observation, MASE = {mase:.2f}"


def hindcast_blocks(page: Page, item: Shown, result: Hindcast) -> list[Block]:
    scores = result.scores.to_dict("records")
    forecast = set(result.paths["source"][result.paths["is_forecast"].astype(bool)])
    caption = "Each diamond was forecast a year ahead, with the catches that were taken."
    charts = [
        Chart(
            hindcast_finding(score["label"], score["mase"]),
            caption,
            figures.hindcast_figure(item, result, score["source"], page.display),
            "half" if len(forecast) > 1 else "full",
        )
        for score in scores
        if score["source"] in forecast
    ]
    skill = result.scores.assign(mase=[flagged(s["mase"], s["flag"], decimals(2)) for s in scores])
    skill_headings = {
        "label": "Index",
        "n": "Years",
        "mase": "MASE",
        "adjusted_mase": "Adjusted MASE",
        "remark": "Remark",
    }
    forecast_headings = {
        "label": "Index",
        "year": "Year",
        "observed": "Observed",
        "forecast": "Forecast",
        "error": "Log error",
        "naive_error": "Log error of no change",
        "message": "Failure",
    }
    return [
        Notice(result.summary),
        *charts,
        Table(
            f"Skill of {item.label}",
            "A MASE below 1 beats a forecast of no change.",
            renamed(skill, skill_headings),
            formats=dict.fromkeys(["MASE", "Adjusted MASE"], decimals(2)),
        ),
        Table(
            "Every forecast",
            "In the unit of each index, or in tonnes.",
            renamed(result.table, forecast_headings),
        ),
    ]


def selftest_page(page: Page) -> list[Block]:
    item, options = subject(page), _options(page, "selftest")
    job = page.job(selftest, item, refits=options["replicates"], **options)
    about = f"Data are simulated from {item.label} and refitted, to see if it recovers the truth."
    bar = page.job_bar("Run the self-test", [job], *_fields(page, "selftest"), about=about)
    return bar + result_blocks(job, page, item, selftest_blocks)


def selftest_blocks(page: Page, item: Shown, result: SelfTest) -> list[Block]:
    refits = refit_table(page, item, "Every refit", result.table, {"number": "Data set"})
    if not result.used:
        return [Notice(result.summary), refits]
    last = result.mmb.iloc[-1]
    season = item.run.conventions.year_label(last["year"])
    headings = {
        "label": "Quantity",
        "median": "Median error",
        "lower": "5%",
        "upper": "95%",
        "coverage": "Interval holds the truth",
        "n": "Refits",
        "remark": "Remark",
    }
    formats = dict.fromkeys(["Median error", "5%", "95%"], change)
    return [
        Notice(result.summary),
        Chart(
            f"The median error of {item.label} in the MMB of {season} is {change(last['median'])}",
            "Self-test: the median error, and the band that holds 90% of the refits.",
            figures.selftest_figure(item, result.mmb, page.display),
        ),
        Table(
            "Recovery of the advice",
            "An honest 95% interval holds the truth 95% of the time.",
            renamed(result.reference_points, headings),
            formats={**formats, headings["coverage"]: percent},
        ),
        refits,
    ]


def mcmc_page(page: Page) -> list[Block]:
    item = subject(page)
    job = mcmc_job(page, item)
    about = f"The posterior of {item.label} is sampled with the No-U-Turn sampler."
    bar = page.job_bar("Run MCMC", [job], *_fields(page, "mcmc"), about=about)
    return bar + result_blocks(job, page, item, mcmc_blocks)


def mcmc_blocks(page: Page, item: Shown, result: Posterior) -> list[Block]:
    blocks: list[Block] = [Notice(result.summary, "good" if result.trusted else "warning")]
    if not result.finished:
        return blocks
    blocks += [
        _posterior_chart(page, item, result),
        _chains_chart(page, item, result),
        _posterior_table(page, item, result),
    ]
    if notes := [note for note in result.notes if note not in result.summary]:
        blocks.append(Notice("Notes", "quiet", notes))
    return blocks


def _posterior_chart(page: Page, item: Shown, result: Posterior) -> Chart:
    """Of the estimated years only. The coming year's MMB depends on the catch that is assumed."""
    estimated = item.run.by_year("mmb", projected=False)
    mmb = result.mmb[result.mmb["year"].isin(list(estimated))]
    last, unit = mmb.iloc[-1], page.display.weight_unit(item.run)
    median, fitted = (
        number(page.display.weight(item.run, float(last[c]))) for c in ("median", "estimate")
    )
    season = item.run.conventions.year_label(int(last["year"]))
    title = f"MMB in {season}: posterior median {amount(median, unit)}, against {fitted} in the fit"
    caption = "The band holds 95% of the draws. The projected MMB is in the table."
    return Chart(title, caption, figures.posterior_figure(item, mmb, page.display), "half")


def _chains_chart(page: Page, item: Shown, result: Posterior) -> Chart:
    ofl = result.table.set_index("name").loc["ofl"]
    title = "The OFL along each chain"
    if not is_missing(ofl["median"]):
        levels = [page.display.weight(item.run, ofl[name]) for name in ("lower", "upper")]
        low, high = map(column_format(levels), levels)
        unit = page.display.weight_unit(item.run)
        title = f"95% of the draws of the OFL are from {low} to {amount(high, unit)}"
    caption = "Chains that mix well overlap, with no trend."
    return Chart(title, caption, figures.trace_figure(item, result.draws, page.display), "half")


def _posterior_table(page: Page, item: Shown, result: Posterior) -> Table:
    levels = {"estimate": "The fit", "median": "Median", "lower": "2.5%", "upper": "97.5%"}
    rows = result.table.to_dict("records")
    for row in rows:
        if row["kind"] == "outcome" and row["name"] in POSTERIOR_WEIGHTS:
            row.update({name: page.display.weight(item.run, row[name]) for name in levels})
            after = ", after the OFL is caught" if row["name"] == "projected_mmb" else ""
            row["label"] = with_unit(row["label"] + after, page.display.weight_unit(item.run))
    headings = {"label": "Quantity", **levels, "r_hat": "R-hat", "ess": "ESS"}
    formats = {"R-hat": decimals(3), "ESS": decimals(0), **dict.fromkeys(levels.values(), number)}
    caption = "R-hat should be below 1.01, and the ESS above 400."
    return Table("Posterior summary", caption, renamed(table_of(rows), headings), formats=formats)
