"""Commands about the stock and its fishery: recruitment, molting, harvest rates and economics."""

from pathlib import Path
from typing import Annotated

import typer

from assess.data.series_file import read_series_file
from assess.diagnostics.molting import molting_against
from assess.diagnostics.recruitment import recruit_sizes, recruitment_cycle
from assess.harvest.fishery import fishery_economics, harvest_rates
from assess.harvest.rebuilding.recruitment import HIGH_PHASE_YEARS, LOW_PHASE_YEARS
from assess.scenarios.histories import history
from callbacks.cli.arguments import AsJson, Data, NoCache, Series, Sets, Source, Unit, read_request
from callbacks.cli.common import about, attributes, if_available, print_json, run_to_show
from callbacks.cli.history import Stock
from layouts.terminal.console import print_blocks

PhaseLengths = Annotated[
    tuple[int, int], typer.Option(metavar="SHORTEST LONGEST", help="The phase's length in years.")
]


def recruitment(
    source: Source,
    low_years: PhaseLengths = LOW_PHASE_YEARS,
    high_years: PhaseLengths = HIGH_PHASE_YEARS,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Fit a cycle to recruitment, and give the size distribution of recruits."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    cycle = recruitment_cycle(run, low_years, high_years)
    sizes = if_available(lambda: recruit_sizes(run))
    if as_json:
        fitted = vars(cycle) | {"timing": cycle.timing._asdict(), "low_phases": cycle.low_phases}
        print_json(about(run) | fitted | {"sizes": sizes})
    else:
        from layouts.terminal import population

        print_blocks(population.recruitment(run, cycle, sizes))


def molting(
    source: Source,
    temperature: Annotated[
        Path, typer.Option(metavar="FILE", help="A year and a value in each row.")
    ],
    lag: Annotated[int, typer.Option(help="Use the temperature of so many years before.")] = 0,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Correlate the yearly changes in molting with temperature."""
    given = read_series_file(temperature)
    by_year = dict(zip(given.years, given.values, strict=True))
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    found = molting_against(run, by_year, lag)
    if as_json:
        print_json(about(run) | attributes(found, "table", "pairs"))
    else:
        from layouts.terminal import population

        print_blocks(population.molting(run, found))


def harvest_rate(
    source: Source,
    sets: Sets = None,
    data: Data = None,
    series: Series = None,
    unit: Unit = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The retained catch as a share of legal male biomass, by year."""
    run = run_to_show(read_request(source, sets, data, unit, no_cache, series), as_json)
    if as_json:
        print_json(about(run) | {"table": harvest_rates(run)})
    else:
        from layouts.terminal import population

        print_blocks(population.harvest_rate(run, harvest_rates(run)))


def economics(stock: Stock, as_json: AsJson = False) -> None:
    """A fishery's published effort, catch and ex-vessel value."""
    found = history(stock).stock
    if as_json:
        print_json({"stock": found.id, "unit": "t", "table": fishery_economics(found.id)})
    else:
        from layouts.components.display import Display
        from layouts.pages.fishery import economics_blocks

        print_blocks(economics_blocks(found.id, Display()))
