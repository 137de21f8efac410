"""MCMC: the posterior, and whether its chains have mixed."""

from assess.diagnostics.chains import autocorrelation, trace
from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP, Posterior, mcmc
from assess.fitting.job_state import DRAWS_PER_REFIT
from layouts.components.blocks import (
    Block,
    Chart,
    Notice,
    Table,
    renamed,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import (
    column_format,
    decimals,
    is_missing,
    number,
)
from layouts.components.widgets import option_select
from layouts.figures import mcmc as figures
from layouts.figures.text import clipped
from layouts.pages.findings import amount
from layouts.pages.page import Job, Page
from layouts.pages.refits import Options, result_blocks, subject

MCMC = Options(
    "mcmc",
    {
        "chains": ("Chains", USUAL_CHAINS),
        "draws": ("Draws each", USUAL_DRAWS),
        "warmup": ("Warm-up", USUAL_WARMUP),
        "seed": ("Seed", 1),
    },
)
LONGEST_CHOICE = 34  # So that the controls stay in one row.
NOT_RELIABLE = ", but the chains are not yet reliable"
POSTERIOR_WEIGHTS = ("ofl", "ofl_retained", "b_msy", "projected_mmb")


def mcmc_job(page: Page, item: Shown) -> Job[Posterior]:
    options = MCMC.values(page)
    refits = options["chains"] * (options["draws"] + options["warmup"]) // DRAWS_PER_REFIT
    return page.job(mcmc, item, refits=refits, **options)


def mcmc_page(page: Page) -> list[Block]:
    item = subject(page)
    job = mcmc_job(page, item)
    about = f"The posterior of {item.label} is sampled with the No-U-Turn sampler."
    fields = MCMC.fields(page)
    if job.result and job.result.finished:
        labels = {name: clipped(text, LONGEST_CHOICE) for name, text in _labels(job.result).items()}
        chosen = page.choice("mcmc.trace", list(labels))
        fields.append(option_select("Chains of", "mcmc.trace", labels, chosen))
    bar = page.job_bar("Run MCMC", [job], *fields, about=about)
    return bar + result_blocks(job, page, item, mcmc_blocks)


def mcmc_blocks(page: Page, item: Shown, result: Posterior) -> list[Block]:
    summary = Notice(result.summary, "good" if result.trusted else "warning")
    if not result.finished:
        return [summary]
    chains, *lagged = _chain_charts(page, item, result)
    charts = [_posterior_chart(page, item, result), chains]
    # On the screen the charts' titles carry the warning.
    blocks: list[Block] = [*charts, summary] if page.interactive else [summary, *charts]
    blocks += [_posterior_table(page, item, result), *lagged]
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
    if not result.trusted:
        title += NOT_RELIABLE
    caption = "The band holds 95% of the draws. The projected MMB is in the table."
    return Chart(title, caption, figures.posterior_figure(item, mmb, page.display), "half")


def _labels(result: Posterior) -> dict[str, str]:
    """Of all that has a chain, the OFL first."""
    return dict(zip(result.table["name"], result.table["label"], strict=True))


def _chain_charts(page: Page, item: Shown, result: Posterior) -> list[Chart]:
    """The trace and the autocorrelation of the chosen quantity."""
    name = page.choice("mcmc.trace", list(_labels(result)))
    about, draws = result.table.set_index("name").loc[name], trace(result, name)
    unit, factor = "", 1.0
    if name in POSTERIOR_WEIGHTS:
        unit, factor = page.display.weight_unit(item.run), page.display.weight(item.run, 1.0)
    what, title = about["label"], f"{about['label']} along each chain"
    if not is_missing(about["median"]):
        levels = [factor * about["lower"], factor * about["upper"]]
        low, high = map(column_format(levels), levels)
        title = f"{what}: 95% of the draws are from {low} to {amount(high, unit)}"
    if not result.trusted:
        title += NOT_RELIABLE
    shown = draws.assign(value=draws["value"] * factor)
    figure = figures.trace_figure(shown, with_unit(what, unit), page.display)
    charts = [Chart(title, "Chains that mix well overlap, with no trend.", figure, "half")]
    lagged = autocorrelation(result, name).dropna()
    if len(lagged):
        first = lagged["autocorrelation"][lagged["lag"] == 1].mean()
        title = f"{what}: autocorrelation at lag 1 averages {first:z.2f}"
        caption = "Independent draws mostly stay in the gray band. Values below it do no harm."
        figure = figures.autocorrelation_figure(lagged, int(draws["draw"].max()), page.display)
        charts.append(Chart(title, caption, figure))
    return charts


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
