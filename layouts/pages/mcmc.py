"""MCMC: the posterior, and whether its chains have mixed."""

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
from layouts.figures import diagnostics as figures
from layouts.pages.findings import amount
from layouts.pages.page import Job, Page
from layouts.pages.refits import Options, result_blocks, subject

MCMC = Options(
    "mcmc",
    {"chains": ("Chains", USUAL_CHAINS), "draws": ("Draws each", USUAL_DRAWS), "seed": ("Seed", 1)},
)
POSTERIOR_WEIGHTS = ("ofl", "ofl_retained", "b_msy", "projected_mmb")


def mcmc_job(page: Page, item: Shown) -> Job[Posterior]:
    options = MCMC.values(page)
    refits = options["chains"] * (options["draws"] + USUAL_WARMUP) // DRAWS_PER_REFIT
    return page.job(mcmc, item, refits=refits, **options)


def mcmc_page(page: Page) -> list[Block]:
    item = subject(page)
    job = mcmc_job(page, item)
    about = f"The posterior of {item.label} is sampled with the No-U-Turn sampler."
    bar = page.job_bar("Run MCMC", [job], *MCMC.fields(page), about=about)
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
