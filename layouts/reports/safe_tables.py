"""Tables in the style of a SAFE chapter. Each is in one unit of weight, which its title names."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from assess.data.errors import InputError
from assess.harvest.history.records import StockHistory
from assess.harvest.risk import catch_options
from assess.harvest.tier5 import tier5
from layouts.components.blocks import Cell, Table, renamed, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.components.formats import Format, cell_text, decimals, is_missing, percent
from layouts.figures.status import points_of
from layouts.pages.page import name_cell
from layouts.pages.safe_years import DASH, NOT_COMPUTED, status_and_catch_table
from layouts.reports.document import in_groups
from layouts.reports.provenance import changes_text, source_assessment
from layouts.reports.review import in_each_unit

INDICES_IN_A_TABLE = 3
ABUNDANCES = {
    "recruitment": "Recruits",
    "mature_abundance": "Mature males",
    "legal_abundance": "Legal males",
}


def dashed(value: object) -> str:
    return DASH if is_missing(value) else cell_text(value)


def _table(
    title: str, caption: str, rows: Sequence[Mapping[str, object]], **formats: Format
) -> Table:
    frame = table_of(rows)
    return Table(title, caption, frame, formats=dict.fromkeys(frame, dashed) | formats)


def _weight(item: Shown, display: Display, value: float | None) -> float | str:
    return NOT_COMPUTED if value is None else display.weight(item.run, value)


def _title(what: str, item: Shown, display: Display) -> str:
    return f"{what}, {item.label} ({display.weight_unit(item.run)})"


def _coming_year(item: Shown) -> Cell:
    return Cell(f"{item.run.conventions.year_label(points_of(item).year)} †", "warning")


def management_table(item: Shown, history: StockHistory, display: Display) -> Table:
    """The status and catch table, under the heading that a chapter gives it."""
    table = status_and_catch_table(item, history, display)
    return replace(table, title=_title("Management performance", item, display))


def tier5_table(item: Shown, display: Display) -> Table | None:
    """The basis of a Tier 5 OFL, if the assessment names years for the mean catch."""
    run = item.run
    assessment = source_assessment(item)
    if not (assessment and assessment.tier5_years):
        return None
    try:
        found = tier5(run)
    except InputError:
        return None
    row = {
        "Year": _coming_year(item),
        "Tier": "5",
        "Years of the mean catch": "-".join(map(run.conventions.year_label, found.years)),
        "M": points_of(item).natural_mortality,
        "Buffer": found.buffer,
        "OFL": display.weight(run, found.ofl),
        "ABC": display.weight(run, found.abc),
    }
    caption = f"† Recomputed from the retained catch for comparison, not adopted. {found.note}"
    return _table(_title("Basis for a Tier 5 OFL", item, display), caption, [row], Buffer=percent)


def scenarios_table(shown: Sequence[Shown], display: Display) -> Table:
    rows = [_scenario_row(item, display) for item in shown]
    caption = "Not adopted specifications. MMB is projected, and the OFL is the total catch."
    if retained := [item.label for item in shown if points_of(item).abc_from == "retained"]:
        caption += f" The ABC of {', '.join(retained)} rests on its retained part."
    return _table(with_unit("Scenarios", display.weight_unit(shown[0].run)), caption, rows)


def _scenario_row(item: Shown, display: Display) -> dict[str, object]:
    points = points_of(item)
    return {
        "Model": name_cell(item, changes_text(item)),
        "Year": item.run.conventions.year_label(points.year),
        "MMB": _weight(item, display, points.projected_mmb),
        "B_MSY": _weight(item, display, points.b_msy),
        "B/B_MSY": points.status,
        "F_OFL": points.f_ofl,
        "OFL": _weight(item, display, points.ofl),
        "ABC": _weight(item, display, points.abc),
        "These numbers are": points.basis,
    }


def parameters_table(item: Shown) -> Table | None:
    rows = item.run.parameters
    if rows.empty:
        return None
    headings = {
        "label": "Parameter",
        "estimate": "Estimate",
        "se": "SD",
        "lower": "Lower bound",
        "upper": "Upper bound",
    }
    statuses = {
        "Fixed or estimated": rows["status"].replace("on bound", "estimated"),
        "On a bound": [
            Cell("yes", "bad") if status == "on bound" else "" for status in rows["status"]
        ],
    }
    frame = renamed(rows, headings).assign(**statuses)
    caption = "A parameter that is fixed or on a bound has no standard deviation."
    return Table(f"Parameters, {item.label}", caption, frame, formats=dict.fromkeys(frame, dashed))


def series_table(item: Shown) -> Table:
    """Abundance and MMB by year. MMB is in both units, which spares a second table."""
    run, columns = item.run, {}
    for quantity, name in ABUNDANCES.items():
        groups = run.time_series(quantity).groupby("group", sort=False)
        for group, rows in groups:
            heading = f"{name}, {group}" if len(groups) > 1 else name
            columns[with_unit(heading, run.quantities[quantity].unit)] = _by_year(rows, "value")
    mmb = run.time_series("mmb")
    ends = {"lower": "2.5%", "upper": "97.5%"} if mmb["lower"].notna().any() else {}
    for unit, display, _ in in_each_unit([item]):
        for column, name in ({"value": "MMB"} | ends).items():
            columns[with_unit(name, unit)] = display.weight(run, _by_year(mmb, column))
    caption = f"{run.quantities['mmb'].label} is for {run.conventions.mmb_date}"
    caption += ", with its 95% interval." if ends else "; the run gives no interval."
    projected = set(mmb["year"][mmb["projected"]])
    if projected:
        caption += " * Its MMB is projected."
    points = points_of(item)
    ahead = run.mmb.get(points.year)
    if ahead and points.projected_mmb and not math.isclose(ahead, points.projected_mmb):
        left = "at mating" if run.conventions.is_smoothed else "once the OFL is caught"
        caption += (
            f" That of {run.conventions.year_label(points.year)} differs from the projected MMB of "
            f"the other tables, which is what is left {left}."
        )
    return _yearly(f"Time series, {item.label}", caption, item, columns, projected)


def survey_tables(item: Shown) -> Iterator[Table]:
    """Each index, observed and predicted. One that is a weight comes in both units."""
    run, pairs = item.run, []
    for source, rows in run.index_fits.groupby("source", sort=False):
        about = run.sources[str(source)]
        displays = [Display(), Display("million lb")] if about.unit == "t" else [Display()]
        for display in displays:
            unit, factor = display.source_measure(run, str(source))
            pairs.append(
                {
                    with_unit(f"{about.label}, {kind}", unit): _by_year(rows, kind) * factor
                    for kind in ("observed", "predicted")
                }
            )
    caption = "A dash is a year without an observation."
    unused = run.index_fits[~run.index_fits["used"] & run.index_fits["observed"].notna()]
    for source, rows in unused.groupby("source", sort=False):
        years = ", ".join(map(run.conventions.year_label, rows["year"]))
        caption += f" Not fitted: {run.sources[str(source)].label}, {years}."
    for place, group in enumerate(in_groups(pairs, INDICES_IN_A_TABLE)):
        columns = {heading: values for pair in group for heading, values in pair.items()}
        title = f"Surveys, {item.label}, continued" if place else f"Surveys, {item.label}"
        yield _yearly(title, caption, item, columns, set())


def _by_year(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column by year. A year with several observations takes a row for each."""
    return rows.set_index(["year", rows.groupby("year").cumcount()])[column]


def _yearly(
    title: str, caption: str, item: Shown, columns: dict[str, pd.Series], starred: set[int]
) -> Table:
    frame = pd.concat(columns, axis=1).sort_index()
    label = item.run.conventions.year_label
    years = [f"{label(year)}*" if year in starred else label(year) for year, _ in frame.index]
    frame = frame.reset_index(drop=True)
    frame.insert(0, "Year", years)
    return Table(title, caption, frame, formats=dict.fromkeys(frame, dashed))


def _against_ofl(*, is_ofl: bool, is_above: bool) -> Cell | str:
    if is_ofl:
        return Cell("the OFL", "good")
    return "over the OFL" if is_above else "under the OFL"


def options_table(item: Shown, display: Display) -> Table | None:
    try:
        options = catch_options(item.run)
    except InputError:
        return None
    rows = [
        {
            "F": row["f"],
            "Catch": display.weight(item.run, row["catch"]),
            "Projected MMB": display.weight(item.run, row["projected_mmb"]),
            "B/B_MSY": row["status"],
            "This catch is": _against_ofl(is_ofl=row["is_ofl"], is_above=row["above_ofl"]),
        }
        for row in options.to_dict("records")
    ]
    caption = (
        "Recomputed, not adopted. Catch is the total: bycatch goes on when the directed F is 0."
    )
    if options["projected_mmb"].nunique() == 1:
        caption += " MMB is counted before the catch, so it does not vary."
    return _table(_title("Catch options", item, display), caption, rows, F=decimals(3))
