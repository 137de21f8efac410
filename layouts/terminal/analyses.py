"""The tables that each command prints: those of the dashboard's page, then the runs' warnings."""

from collections.abc import Mapping, Sequence

import pandas as pd

from assess.diagnostics.analyst_sets import Restarts
from assess.diagnostics.comparison import HIGH_CORRELATION
from assess.diagnostics.hindcast import Hindcast
from assess.diagnostics.influence import Influence
from assess.diagnostics.jitter import Jitter
from assess.diagnostics.mcmc import Posterior
from assess.diagnostics.ofl_variance import OflVariance
from assess.diagnostics.profile import Profile
from assess.diagnostics.retrospective import Retrospective
from assess.diagnostics.reweighting import Reweighting
from assess.diagnostics.selftest import SelfTest
from assess.diagnostics.staged_freeing import StagedFreeing
from assess.diagnostics.waterfall import Waterfall
from assess.harvest.rebuilding import Rebuilding
from assess.harvest.risk import OflDistribution
from assess.results.run import Run
from assess.settings.controls import value_text
from layouts import pages
from layouts.components.blocks import Block, Notice, Table, renamed
from layouts.components.display import Display, Shown, Style
from layouts.components.view import View
from layouts.pages.jitter import jitter_blocks
from layouts.pages.mcmc import mcmc_blocks
from layouts.pages.ofl_variance import variance_blocks
from layouts.pages.page import Page
from layouts.pages.profile import profile_blocks
from layouts.pages.staged_freeing import freeing_blocks
from layouts.terminal.run_sheet import effect_table, plain_tables, posterior_risks, warnings_of

PRINTED_LAGS = (1, 2, 3, 5, 10, 20, 30)
Tables = Mapping[str, pd.DataFrame | None]  # By title.


def _page(*runs: Run, options: Mapping[str, str] | None = None) -> Page:
    """A page without controls, whose focus is the first run."""
    shown = [
        Shown(run, run.name, Style.numbered(place), key=run.name, stamp=str(place))
        for place, run in enumerate(runs)
    ]
    view = View(options=tuple((options or {}).items()))
    return Page(shown, Display(), view, shown[0], interactive=False)


def _with_warnings(page: Page, blocks: Sequence[Block]) -> list[Block]:
    return [*blocks, *warnings_of(*(item.run for item in page.shown))]


def compare(before: Run, after: Run, effect: pd.DataFrame) -> list[Block]:
    page = _page(before, after)
    blocks = [effect_table(before, after, effect), *pages.compare.matrices(page)]
    return _with_warnings(page, blocks)


def waterfall(
    before: Run, after: Run, effect: pd.DataFrame, result: Waterfall, quantity: str
) -> list[Block]:
    page = _page(before, after)
    shares = pages.waterfall.waterfall_blocks(page, page.shown[0], page.shown[1], result, quantity)
    return _with_warnings(page, [effect_table(before, after, effect), *shares])


def parameters(run: Run, correlations: pd.DataFrame | None, *, every: bool) -> list[Block]:
    page = _page(run)
    blocks: list[Block] = [pages.parameters.parameter_table(page, page.focus, main=not every)]
    if correlations is not None:
        pairs = correlations[["first", "second", "correlation"]]
        blocks += plain_tables({f"Correlations beyond ±{HIGH_CORRELATION}": pairs})
    return _with_warnings(page, blocks)


def published(run: Run) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.published.published(page))


def retrospective(result: Retrospective) -> list[Block]:
    page = _page(result.run)
    blocks = pages.retrospective.retrospective_blocks(page, {page.focus: result}, "mmb")
    return _with_warnings(page, blocks)


def residuals(run: Run, details: Tables) -> list[Block]:
    page = _page(run)
    indices = pages.surveys.index_table(page.shown)
    compositions = pages.compositions.statistics_table(page.shown)
    return _with_warnings(page, [indices, compositions, *plain_tables(details)])


def scorecard(run: Run, checks: pd.DataFrame) -> list[Block]:
    page = _page(run)
    card = pages.scorecard.Card.of(page.focus, checks)
    return _with_warnings(page, [pages.scorecard.scorecard_table(page, [card])])


def influence(run: Run, result: Influence) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.sensitivity.influence_blocks(page, page.focus, result))


def reweighting(run: Run, result: Reweighting) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.sensitivity.reweighting_blocks(page, page.focus, result))


def profile(run: Run, result: Profile) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, profile_blocks(page, page.focus, result))


def jitter(result: Jitter) -> list[Block]:
    page = _page(result.run)
    blocks = jitter_blocks(page, page.focus, result)
    if len(result.minima) > 1 and not isinstance(result, Restarts):
        options = [
            f"Minimum {row['minimum']}: "
            + " ".join(f"--set {key}={value_text(value)}" for key, value in row["changes"].items())
            for row in result.clouds.to_dict("records")
            if row["changes"]
        ]
        blocks.append(Notice("To fit or save a minimum, give `fit` these options", items=options))
    if isinstance(result, Restarts):
        names = renamed(result.table, {"number": "Run", "name": "Folder"})
        blocks.append(Table("The analyst's runs", "", names))
    return _with_warnings(page, blocks)


def staged_freeing(result: StagedFreeing) -> list[Block]:
    page = _page(result.run)
    return _with_warnings(page, freeing_blocks(page, page.focus, result))


def ofl_variance(result: OflVariance) -> list[Block]:
    page = _page(result.run)
    return _with_warnings(page, variance_blocks(page, page.focus, result))


def hindcast(run: Run, result: Hindcast) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.reliability.hindcast_blocks(page, page.focus, result))


def selftest(run: Run, result: SelfTest) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.reliability.selftest_blocks(page, page.focus, result))


def mcmc(
    run: Run,
    result: Posterior,
    ofl: OflDistribution | None,
    below_msst: pd.DataFrame | None,
    traced: str,
    lagged: pd.DataFrame | None,
) -> list[Block]:
    page = _page(run, options={"mcmc.trace": traced})
    blocks = mcmc_blocks(page, page.focus, result)
    if lagged is not None:
        by_chain = lagged.pivot_table("autocorrelation", "lag", "chain").add_prefix("Chain ")
        frame = by_chain[by_chain.index.isin(PRINTED_LAGS)].rename_axis("Lag").reset_index()
        blocks.append(Table(f"Autocorrelation of {traced}", "", frame))
    return _with_warnings(page, [*blocks, *posterior_risks(run, ofl, below_msst)])


def harvest(
    run: Run, tier5_years: tuple[int, int] | None, tier5_buffer: float, details: Tables
) -> list[Block]:
    options = {"tier5.buffer": str(tier5_buffer)}
    if tier5_years:
        options |= {"tier5.from": str(tier5_years[0]), "tier5.to": str(tier5_years[1])}
    page = _page(run, options=options)
    blocks = [*pages.risk.risk_page(page), *pages.tiers.options_page(page)]
    return _with_warnings(page, [*blocks, *plain_tables(details)])


def strategy(run: Run, rule: Mapping[str, str]) -> list[Block]:
    page = _page(run, options={f"rule.{key}": value for key, value in rule.items()})
    return _with_warnings(page, pages.rebuilding.strategy_page(page))


def rebuilding(run: Run, result: Rebuilding) -> list[Block]:
    page = _page(run)
    return _with_warnings(page, pages.rebuilding.rebuilding_blocks(page, page.focus, result))


def published_rebuilding(run: Run, rows: pd.DataFrame) -> list[Block]:
    return [pages.rebuilding.published_table(rows), *warnings_of(run)]
