"""The tables that the commands of the forward model print, each after its finding."""

from collections.abc import Sequence

import pandas as pd

from assess.harvest.forward.areas import CombinedAreas
from assess.harvest.forward.futures import Futures
from assess.harvest.forward.per_recruit import PerRecruit
from assess.harvest.forward.tac import StateTac
from assess.results.run import Run
from layouts.components.blocks import Block, Chart, Notice, Table
from layouts.components.display import Display, Shown, Style
from layouts.pages.areas import area_blocks
from layouts.pages.page import Page
from layouts.pages.per_recruit import currency_table, per_recruit_blocks
from layouts.pages.projections import projection_blocks
from layouts.pages.tac import tac_blocks
from layouts.terminal.run_sheet import warnings_of


def _page(run: Run) -> Page:
    item = Shown(run, run.name, Style.numbered(0))
    return Page([item], Display(), reference=item, interactive=False)


def _printed(blocks: Sequence[Block], *runs: Run) -> list[Block]:
    charts = [block for block in blocks if isinstance(block, Chart) and block.width != "side"]
    findings = [Notice(" ".join(f"{chart.title}." for chart in charts))] if charts else []
    tables = [block.aligned() for block in blocks if isinstance(block, Table)]
    notices = [block for block in blocks if isinstance(block, Notice)]
    return [*findings, *tables, *notices, *warnings_of(*runs)]


def projection(futures: Futures) -> list[Block]:
    return _printed(projection_blocks(_page(futures.run), futures), futures.run)


def per_recruit(curves: PerRecruit) -> list[Block]:
    return _printed(per_recruit_blocks(_page(curves.run), curves), curves.run)


def currencies(run: Run, advice: pd.DataFrame) -> list[Block]:
    return _printed([currency_table(_page(run), advice)], run)


def areas(runs: Sequence[Run], combined: CombinedAreas) -> list[Block]:
    return _printed(area_blocks(_page(runs[0]), combined, [run.name for run in runs]), *runs)


def tac(result: StateTac) -> list[Block]:
    page = _page(result.run)
    return _printed(tac_blocks(page, {page.focus: result}), result.run)
