"""What the commands `recruitment`, `molting` and `harvest-rate` print."""

import pandas as pd

from assess.diagnostics.molting import MoltingCorrelation
from assess.diagnostics.recruitment import RecruitmentCycle
from assess.results.run import Run
from layouts.components.blocks import Block, Table, renamed
from layouts.components.display import Display, Shown, Style, with_unit
from layouts.components.formats import decimals, percent
from layouts.pages.molting import correlation_table
from layouts.pages.recruitment import cycles_table
from layouts.terminal.run_sheet import warnings_of


def recruitment(run: Run, cycle: RecruitmentCycle, sizes: pd.DataFrame | None) -> list[Block]:
    headings = {
        "year": "Year",
        "recruits": with_unit("Recruits", run.quantities["recruitment"].unit),
        "log_recruits": "ln recruits",
        "fitted": "Fitted",
        "phase": "Phase",
    }
    logs = dict.fromkeys(["ln recruits", "Fitted"], decimals(2))
    blocks: list[Block] = [
        cycles_table({Shown(run, run.name, Style.numbered(0)): cycle}),
        Table("By year", "", renamed(cycle.table, headings), formats=logs).aligned(),
    ]
    if sizes is not None:
        shares = renamed(sizes[sizes["value"] > 0], {"group": " ", "bin": "Size", "value": "Share"})
        blocks.append(Table("Sizes of recruits", "", shares, formats={"Share": percent}))
    return [*blocks, *warnings_of(run)]


def molting(run: Run, found: MoltingCorrelation) -> list[Block]:
    return [correlation_table(run.name, found), *warnings_of(run)]


def harvest_rate(run: Run, rates: pd.DataFrame) -> list[Block]:
    display = Display()
    unit = display.weight_unit(run)
    columns = {
        "Year": rates["year"].map(run.conventions.year_label),
        with_unit("Retained", unit): display.weight(run, rates["retained"]),
        with_unit("Legal biomass", unit): display.weight(run, rates["legal_biomass"]),
        "Harvest rate": rates["harvest_rate"],
    }
    caption = "Legal male biomass is that at the start of the year."
    table = Table("Harvest rate", caption, pd.DataFrame(columns), formats={"Harvest rate": percent})
    return [table.aligned(), *warnings_of(run)]
