"""The directed fishery's published economics, and the scenarios' harvest rates."""

from contextlib import suppress

import pandas as pd

from assess.data.errors import Unavailable
from assess.harvest.fishery import fishery_economics, harvest_rates
from assess.harvest.history.published import stock_named
from assess.results.records import Conventions
from layouts.components.blocks import Block, Chart, Table
from layouts.components.display import Display, with_unit
from layouts.components.formats import decimals, exact, is_missing, percent
from layouts.figures.fishery import economics_figure, harvest_rate_figure
from layouts.pages.findings import range_finding
from layouts.pages.page import Page, lacking
from layouts.pages.safe_years import DASH

CREDIT = "From Table 1 of Zheng and Kruse (2000). Dollars are those of each year."


def economics_page(page: Page) -> list[Block]:
    return economics_blocks(page.focus.run.stock, page.display)


def economics_blocks(name: str, display: Display) -> list[Block]:
    stock, rows = stock_named(name), fishery_economics(name)
    best = rows.loc[rows["value_dollars"].idxmax()]
    title = (
        f"The fishery's value peaked at ${best['value_dollars'] / 1e6:.1f} million in "
        f"{stock.year_label(int(best['year']))}, with {best['vessels']:.0f} vessels"
    )
    figure = economics_figure(rows, Conventions(crab_years=stock.crab_years), display)
    columns = {
        "Vessels": (rows["vessels"], decimals(0)),
        "Pots registered": (rows["pots_registered"], decimals(0)),
        "Pots pulled": (rows["pots_pulled"], decimals(0)),
        "Crab per pot": (rows["crab_per_pot"], decimals(0)),
        "Days": (rows["season_days"], exact),
        with_unit("GHL", display.unit): (display.from_tonnes(rows["ghl"]), None),
        with_unit("Catch", display.unit): (display.from_tonnes(rows["catch"]), None),
        "Value (million $)": (rows["value_dollars"] / 1e6, decimals(1)),
        "$ per lb": (rows["dollars_per_lb"], decimals(2)),
        "1000 $ per vessel": (rows["dollars_per_vessel"] / 1000, decimals(0)),
    }
    frame = pd.DataFrame({"Year": rows["year"].map(stock.year_label)})
    for heading, (values, _) in columns.items():
        frame[heading] = pd.Series([DASH if is_missing(v) else v for v in values], dtype=object)
    formats = {heading: text_of for heading, (_, text_of) in columns.items() if text_of}
    caption = (
        f"{CREDIT} A GHL that was a range is its midpoint, the catch includes deadloss, and a dash "
        "is unknown or confidential. The last two columns are ratios of rounded figures."
    )
    table = Table(f"Economic performance, {stock.name}", caption, frame, formats=formats)
    return [Chart(title, CREDIT, figure), table.aligned()]


def harvest_rate_blocks(page: Page) -> list[Block]:
    rates = {}
    for item in page.focus_first:
        with suppress(Unavailable):
            rates[item] = harvest_rates(item.run)
    absent = lacking(page.shown, list(rates), "harvest rate")
    if not rates:
        return absent
    overlay = page.overlay.only(rates)
    peaks = {item: float(rows["harvest_rate"].max()) for item, rows in rates.items()}
    title = range_finding("The highest harvest rate", overlay, peaks, text_of=percent)
    caption = "Retained catch over the model's legal male biomass at the start of the year."
    return [Chart(title, caption, harvest_rate_figure(overlay, rates, page.display)), *absent]
