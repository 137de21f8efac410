"""The directed fishery's past: its effort and earnings as published, and its harvest rate."""

from contextlib import suppress
from functools import cache

import pandas as pd

from assess.data.errors import Unavailable
from assess.data.units import TONNES_PER_MILLION_LB
from assess.harvest.history.published import (
    managed_stocks,
    published_file,
    published_history,
    stock_named,
)
from assess.harvest.history.safe_years import coming_year, is_one_area
from assess.results.run import Run


@cache
def _fisheries() -> pd.DataFrame:
    return pd.read_csv(published_file("fisheries.csv"))


def fishery_economics(stock: str) -> pd.DataFrame:
    """A stock's published effort, catch and ex-vessel value by year, and the ratios among them.

    Weights are in tonnes, and dollars are those of each year. A closed year has no ratios.
    """
    found, published = stock_named(stock), _fisheries()
    rows = published[published["stock"] == found.id].reset_index(drop=True)
    if rows.empty:
        held = ", ".join(managed_stocks()[id].name for id in published["stock"].unique())
        raise Unavailable(f"No effort or earnings of {found.name} are held here, only of {held}.")
    value = rows["value_million_dollars"] * 1e6
    catch, ghl_low, ghl_high = (
        rows[f"{name}_million_lb"] * TONNES_PER_MILLION_LB
        for name in ("catch", "ghl_low", "ghl_high")
    )
    ghl = (ghl_low + ghl_high) / 2

    def per(numerator: pd.Series, denominator: pd.Series) -> pd.Series:
        return numerator / denominator.where(denominator > 0)

    effort = ["year", "vessels", "pots_registered", "pots_pulled", "crab_per_pot", "season_days"]
    return rows[effort].assign(
        ghl_low=ghl_low,
        ghl_high=ghl_high,
        ghl=ghl,
        catch=catch,
        value_dollars=value,
        dollars_per_lb=per(rows["value_million_dollars"], rows["catch_million_lb"]),
        dollars_per_vessel=per(value, rows["vessels"]),
        dollars_per_pot=per(value, rows["pots_pulled"]),
        catch_over_ghl=per(catch, ghl),
    )


def past_state_limits(run: Run) -> dict[int, float]:
    """The TAC, or the midpoint of the GHL, in tonnes, of the years before that of the run's OFL."""
    history = published_history(run.stock)
    if is_one_area(run, history):
        return {}
    limits = {each.year: each.tac for each in history.specifications if each.tac is not None}
    with suppress(Unavailable):
        limits |= fishery_economics(run.stock).set_index("year")["ghl"].dropna().to_dict()
    this_year = coming_year(run).year
    return {year: limit for year, limit in sorted(limits.items()) if year < this_year}


def harvest_rates(run: Run) -> pd.DataFrame:
    """Retained catch over legal male biomass: year, retained, legal_biomass and harvest_rate."""
    retained, legal = run.by_year("retained_catch", projected=False), run.by_year("legal_biomass")
    rows = [
        (year, catch, legal[year], catch / legal[year])
        for year, catch in retained.items()
        if legal.get(year, 0) > 0 and pd.notna(catch)
    ]
    if not rows:
        raise Unavailable(f"{run.name} has no legal male biomass, or no retained catch, by year.")
    return pd.DataFrame(rows, columns=["year", "retained", "legal_biomass", "harvest_rate"])
