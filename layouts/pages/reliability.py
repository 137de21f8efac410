"""Can the fit be trusted? Jitter, hindcasts, the self-test and MCMC."""

from typing import Any

from assess.diagnostics.hindcast import Hindcast, hindcast
from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD, Jitter, jitter
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP, Posterior, mcmc
from assess.diagnostics.selftest import USUAL_REPLICATES, SelfTest, selftest
from layouts.components.blocks import Block, Chart, Controls, Notice, Table, flagged, renamed
from layouts.components.display import Shown
from layouts.components.formats import change, decimals, percent
from layouts.components.view import what_if_patch
from layouts.components.widgets import go_button, option_input
from layouts.figures import diagnostics as figures
from layouts.pages.page import Job, Page
from layouts.pages.refits import STATUS, refit_table, result_blocks, subject

DRAWS_WORTH_A_REFIT = 15

# Each diagnostic's options: the argument, its label and its default.
OPTIONS: dict[Any, dict[str, tuple[str, Any]]] = {
    jitter: {"runs": ("Runs", USUAL_RUNS), "sd": ("SD", USUAL_SD), "seed": ("Seed", 1)},
    hindcast: {"peels": ("Years", 10)},
    selftest: {"replicates": ("Data sets", USUAL_REPLICATES), "seed": ("Seed", 1)},
    mcmc: {
        "chains": ("Chains", USUAL_CHAINS),
        "draws": ("Draws each", USUAL_DRAWS),
        "seed": ("Seed", 1),
    },
}


def job_of(page: Page, function: Any, item: Shown) -> Job:
    """With the options that the view holds, so that other pages find the same job."""
    options = {
        name: page.number(f"{function.__name__}.{name}", default)
        for name, (_, default) in OPTIONS[function].items()
    }
    return page.job(function, item, refits=_refits(function, options), **options)


def _refits(function: object, options: dict[str, int]) -> float:
    if function is mcmc:
        return options["chains"] * (options["draws"] + USUAL_WARMUP) // DRAWS_WORTH_A_REFIT
    if function is hindcast:
        return 2 * options["peels"]  # A peel, and its forecast.
    return options["runs"] if function is jitter else options["replicates"]


def _page(page: Page, function: Any, label: str, about: str, draw: Any) -> list[Block]:
    item = subject(page)
    fields = [
        option_input(text, option, page.view.option(option), str(default))
        for name, (text, default) in OPTIONS[function].items()
        for option in [f"{function.__name__}.{name}"]
    ]
    job = job_of(page, function, item)
    bar = page.job_bar(label, [job], *fields, about=about.format(item.label))
    return bar + result_blocks(job, page, item, draw)


def jitter_page(page: Page) -> list[Block]:
    about = "{} is refitted from many perturbed starts, to see whether its optimum is the best."
    return _page(page, jitter, "Run the jitter", about, jitter_blocks)


def jitter_blocks(page: Page, item: Shown, result: Jitter) -> list[Block]:
    blocks: list[Block] = [Notice(result.summary, "bad" if result.better else "")]
    if result.better and page.may_change:
        patch = what_if_patch(result.better) | STATUS
        blocks.append(Controls([go_button("Open the better fit", patch, "button primary")]))
    if result.used:
        figure = figures.jitter_figure(item, result.table, page.display, clickable=page.may_change)
        caption = (
            "A point a run; the dashed line is the fit. An objective below it is a better fit."
        )
        blocks.append(Chart(f"Jitter of {item.label}", caption, figure))
    leading = {"number": "Run", "difference": "Less the fit's"}
    return [
        *blocks,
        refit_table(
            page, item, "Every run", result.table, leading, {"Less the fit's": decimals(3)}
        ),
    ]


def hindcast_page(page: Page) -> list[Block]:
    about = "Each of the last surveys is predicted by a fit of {} that has not seen it."
    return _page(page, hindcast, "Run the hindcast", about, hindcast_blocks)


def hindcast_blocks(page: Page, item: Shown, result: Hindcast) -> list[Block]:
    scores = result.scores
    predicted = scores[
        scores["source"].isin(result.paths["source"][result.paths["is_forecast"].astype(bool)])
    ]
    caption = "Each diamond was forecast a year ahead, with the catches that were taken."
    charts = [
        Chart(
            row.label,
            caption,
            figures.hindcast_figure(item, result, row.source, page.display),
            "half" if len(predicted) > 1 else "full",
        )
        for row in predicted.itertuples()
    ]
    scores = scores.assign(
        mase=[flagged(row["mase"], row["flag"]) for row in scores.to_dict("records")]
    )
    headings = {
        "label": "Index",
        "n": "Years",
        "mase": "MASE",
        "adjusted_mase": "Adjusted MASE",
        "remark": "Remark",
    }
    each = {"label": "Index", "year": "Year", "observed": "Observed", "forecast": "Forecast"}
    each |= {"error": "Log error", "naive_error": "Of no change", "message": "Failure"}
    return [
        Notice(result.summary),
        *charts,
        Table(
            f"Skill of {item.label}",
            "A MASE below 1 beats a forecast of no change.",
            renamed(scores, headings),
        ),
        Table(
            "Every forecast",
            "In the unit of each index, or in tonnes.",
            renamed(result.table, each),
        ),
    ]


def selftest_page(page: Page) -> list[Block]:
    about = "Data are simulated from {} and refitted, to see whether it recovers its own truth."
    return _page(page, selftest, "Run the self-test", about, selftest_blocks)


def selftest_blocks(page: Page, item: Shown, result: SelfTest) -> list[Block]:
    refits = refit_table(page, item, "Every refit", result.table, {"number": "Data set"})
    if not result.used:
        return [Notice(result.summary), refits]
    headings = {"label": "Quantity", "median": "Median error", "lower": "5%", "upper": "95%"}
    headings |= {"coverage": "Interval holds the truth", "n": "Refits", "remark": "Remark"}
    formats = dict.fromkeys(["Median error", "5%", "95%"], change) | {
        "Interval holds the truth": percent
    }
    return [
        Notice(result.summary),
        Chart(
            f"Self-test of {item.label}",
            "The median error, and the band that holds 90% of the refits.",
            figures.selftest_figure(item, result.mmb, page.display),
        ),
        Table(
            "Recovery of the advice",
            "An honest 95% interval holds the truth 95% of the time.",
            renamed(result.reference_points, headings),
            formats=formats,
        ),
        refits,
    ]


def mcmc_page(page: Page) -> list[Block]:
    about = "The posterior of {} is sampled with the No-U-Turn sampler."
    return _page(page, mcmc, "Run MCMC", about, mcmc_blocks)


def mcmc_blocks(page: Page, item: Shown, result: Posterior) -> list[Block]:
    blocks: list[Block] = [Notice(result.summary, "good" if result.trusted else "warning")]
    if not result.finished:
        return blocks
    headings = {"label": "Quantity", "estimate": "The fit", "median": "Median", "lower": "2.5%"}
    headings |= {"upper": "97.5%", "r_hat": "R-hat", "ess": "ESS"}
    formats = {"R-hat": decimals(3), "ESS": decimals(0)}
    notes = [note for note in result.notes if note not in result.summary]
    return [
        *blocks,
        Chart(
            f"Posterior MMB of {item.label}",
            "The band holds 95% of the draws.",
            figures.posterior_figure(item, result.mmb, page.display),
            "half",
        ),
        Chart(
            "The OFL along each chain",
            "Chains that mix well overlap, with no trend.",
            figures.trace_figure(item, result.draws, page.display),
            "half",
        ),
        Table(
            "Posterior summary",
            "Weights are in tonnes. R-hat should be below 1.01, and the effective "
            "sample size (ESS) above 400.",
            renamed(result.table, headings),
            formats=formats,
        ),
        *([Notice("Notes", "quiet", notes)] if notes else []),
    ]
