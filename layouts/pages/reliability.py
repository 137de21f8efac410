"""Can the model predict, and recover a known truth? Hindcasts and the self-test."""

from assess.diagnostics.hindcast import Hindcast, hindcast
from assess.diagnostics.selftest import USUAL_REPLICATES, SelfTest, selftest
from layouts.components.blocks import (
    Block,
    Chart,
    Notice,
    Table,
    flagged,
    renamed,
)
from layouts.components.display import Shown
from layouts.components.formats import (
    change,
    decimals,
    is_missing,
    percent,
)
from layouts.figures import diagnostics as figures
from layouts.pages.page import Job, Page
from layouts.pages.refits import (
    Options,
    refit_summary,
    refit_table,
    result_blocks,
    subject,
    with_summary,
)

HINDCAST = Options("hindcast", {"peels": ("Years", 10)})
SELFTEST = Options("selftest", {"replicates": ("Data sets", USUAL_REPLICATES), "seed": ("Seed", 1)})


def hindcast_job(page: Page, item: Shown) -> Job[Hindcast]:
    options = HINDCAST.values(page)
    refits = 2 * options["peels"]  # A peel, and its forecast.
    return page.job(hindcast, item, refits=refits, **options)


def hindcast_page(page: Page) -> list[Block]:
    item = subject(page)
    job = hindcast_job(page, item)
    about = f"Each of the last surveys is predicted by a fit of {item.label} that has not seen it."
    bar = page.job_bar("Run the hindcast", [job], *HINDCAST.fields(page), about=about)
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
    has_failures = any(result.table["message"])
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
        *with_summary(page, charts, Notice(result.summary, "warning" if has_failures else "")),
        Table(
            f"Skill of {page.overlay.names[item]}",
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
    item, options = subject(page), SELFTEST.values(page)
    job = page.job(selftest, item, refits=options["replicates"], **options)
    about = f"Data are simulated from {item.label} and refitted, to see if it recovers the truth."
    bar = page.job_bar("Run the self-test", [job], *SELFTEST.fields(page), about=about)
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
    chart = Chart(
        f"Refits to simulated data miss the MMB of {season} by a median {change(last['median'])}",
        "Self-test: the median error, and the band that holds 90% of the refits.",
        figures.selftest_figure(item, result.mmb, page.display),
        "main",
    )
    summary = refit_summary(result.summary, result.used, len(result.table))
    return [
        *with_summary(page, [chart], summary),
        Table(
            "Recovery of the advice",
            "An honest 95% interval holds the truth 95% of the time.",
            renamed(result.reference_points, headings),
            formats={**formats, headings["coverage"]: percent},
        ),
        refits,
    ]
