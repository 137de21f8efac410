"""A SAFE chapter's status and catch table and its basis for the OFL, and the status in words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from assess.harvest.history.determination import StatusDetermination
from assess.harvest.history.records import WEIGHTS, Specification, StockHistory
from assess.harvest.history.safe_years import (
    PAST_YEARS,
    coming_year,
    comparable_history,
    completed_year,
    is_one_area,
    safe_years,
)
from layouts.components.blocks import Cell, CellValue, Row, Table, Tone, table_of
from layouts.components.display import FILE_UNIT, Display, Shown, with_unit
from layouts.components.formats import (
    Format,
    column_format,
    decimals,
    number,
    sentences,
    unit_words,
)
from layouts.figures.status import points_of
from layouts.pages.findings import amount

DASH, NOT_COMPUTED = "–", "not computed"
RECOMPUTED, ENTERED, PROJECTED = "†", "‡", "*"
ENTERED_NOTE = f"{ENTERED} Entered by a user of this workspace."
STATUS_AND_CATCH = {
    "msst": "MSST",
    "mmb": "MMB at mating",
    "tac": "TAC",
    "retained": "Retained catch",
    "total_catch": "Total catch",
    "ofl": "OFL",
    "abc": "ABC",
}
BASIS = {
    "tier": "Tier",
    "b_msy": "B_MSY",
    "projected_mmb": "Projected MMB",
    "status": "B/B_MSY",
    "f_ofl": "F_OFL",
    "gamma": "γ",
    "b_msy_years": "Years defining B_MSY",
    "m": "M",
}
_FIVE_DIGITS = 10_000
_ADVICE = ("mmb", "ofl", "abc", "b_msy", "projected_mmb")  # What every coming year should have.


def figure_rows(
    years: Sequence[Specification], headings: Mapping[str, str], display: Display
) -> list[Row]:
    """A row of these fields for each year, with the marks of whose they are."""
    rows: list[Row] = [{} for _ in years]
    for name, heading in headings.items():
        fields = [_field_shown(year, name) for year in years]
        values = [getattr(year, field) for year, field in zip(years, fields, strict=True)]
        if name in WEIGHTS:
            values = [None if value is None else display.from_tonnes(value) for value in values]
        text_of = _short if name == "gamma" else _published_format(values)
        for row, year, field, value in zip(rows, years, fields, values, strict=True):
            row[heading] = _figure(year, name, field, value, text_of)
    return rows


def _published_format(values: Sequence[float | str | None]) -> Format:
    """One number of decimals, but no rounding of 106,520 to four digits, which would restate it."""
    usual = column_format([value for value in values if isinstance(value, float)])
    return lambda value: decimals(0)(value) if value and value >= _FIVE_DIGITS else usual(value)


def _short(value: float | None) -> str:
    return DASH if value is None else f"{value:g}"


def _field_shown(year: Specification, name: str) -> str:
    """A year that no assessment has looked back on has only its projected MMB."""
    return "projected_mmb" if name == "mmb" and year.mmb is None else name


def _figure(
    year: Specification, name: str, field: str, value: float | str | None, text_of: Format
) -> CellValue:
    is_own = field in year.recomputed or year.is_coming
    tone: Tone = "warning" if is_own else ""
    if value is None:
        return Cell(_lacking(name), tone) if year.is_coming else DASH
    # The coming year's whole row is marked.
    marks = "" if year.is_coming else _marks(year, name, field)
    if isinstance(value, str):
        return Cell(f"{marks} {value}".strip(), tone)
    # A run's figure has four digits, as in the header.
    text = number(value) if is_own and value >= _FIVE_DIGITS else text_of(value)
    return Cell(f"{marks} {text}".strip(), tone, value=value)


def _lacking(name: str) -> str:
    if name in _ADVICE:
        return NOT_COMPUTED
    return "" if name in STATUS_AND_CATCH else DASH


def _marks(year: Specification, name: str, field: str) -> str:
    applies = {
        PROJECTED: field != name,
        RECOMPUTED: field in year.recomputed,
        ENTERED: field in year.entered,
    }
    return "".join(mark for mark in applies if applies[mark])


def year_cell(year: Specification, label: str, headings: Mapping[str, str]) -> Cell:
    """A row's year. It repeats the marks of its figures, which a CSV file gives as bare numbers."""
    if year.is_coming:
        return Cell(f"{label} {RECOMPUTED}", "warning")
    if headings.keys() & set(year.entered):
        label += f" {ENTERED}"
    return Cell(
        label, detail=f"MSST, MMB {RECOMPUTED}" if headings.keys() & set(year.recomputed) else ""
    )


def marks_note(years: Sequence[Specification]) -> str:
    """What the marks of published years mean, for those that are in use."""
    past = [year for year in years if not year.is_coming]
    is_projected = any(year.mmb is None and year.projected_mmb is not None for year in past)
    return sentences(
        f"{PROJECTED} Projected when that year's OFL was set." if is_projected else "",
        ENTERED_NOTE if any(year.entered for year in past) else "",
    )


def status_and_catch_table(item: Shown, history: StockHistory, display: Display) -> Table:
    """As a chapter prints it."""
    years = safe_years(item.run, history)
    caption = sentences(*status_and_catch_notes(item, history, display))
    table = _table("Status and catch", caption, item, years, STATUS_AND_CATCH, display)
    if is_one_area(item.run, history) and any(year.ofl for year in years[:-1]):
        last = len(years) - 1
        table.frame.at[last, "Year"] = replace(table.frame.at[last, "Year"], detail="one area only")
    return table


def status_and_catch_notes(item: Shown, history: StockHistory, display: Display) -> list[str]:
    years, points = safe_years(item.run, history), points_of(item)
    retained = number(display.weight(item.run, points.ofl_retained))
    notes = [
        _whose_note(item, history, years),
        marks_note(years),
        f"The MMB of the last row is projected, for {item.run.conventions.mmb_date}.",
        f"Its OFL is the total catch; its ABC rests on the retained part, {retained}."
        if points.abc_from == "retained"
        else "",
        _adopted_note(item, history, display),
        *(f"{history.stock.year_label(year.year)}: {year.note}" for year in years if year.note),
    ]
    return [note for note in notes if note]


def side_by_side_table(item: Shown, history: StockHistory, display: Display) -> Table:
    """The status and catch table for a screen, on which each row says whose its figures are.

    The completed year has a row from the record and one from the run.
    """
    coming = coming_year(item.run)
    recorded = [
        year
        for year in comparable_history(item.run, history).specifications
        if coming.year - PAST_YEARS <= year.year < coming.year
    ]
    own = [year for year in (completed_year(item.run), coming) if year]
    years = sorted([*recorded, *own], key=lambda year: year.year)
    unit = display.weight_unit(item.run)
    figures = figure_rows(years, STATUS_AND_CATCH, Display() if unit == FILE_UNIT else display)
    has_areas = is_one_area(item.run, history)
    rows: list[Row] = []
    for year, row in zip(years, figures, strict=True):
        season = item.run.conventions.year_label(year.year)
        if year.recomputed:
            whose = f"{item.label}, one area" if has_areas else item.label
            cells: Row = {"Year": Cell(season), "From": Cell(f"{whose} {RECOMPUTED}"), **row}
            rows.append({heading: _in_own_row(cell) for heading, cell in cells.items()})
        else:
            whose = "Entered" if year.given.keys() <= {"year", *year.entered} else "Published"
            rows.append(
                {"Year": season, "From": f"{whose}, all areas" if has_areas else whose} | row
            )
    caption = sentences(
        f"{with_unit('Status and catch', unit_words(unit))}.",
        f"{RECOMPUTED} Not adopted; the last MMB is projected.",
        marks_note(recorded),
    )
    return Table(_ofl_finding(item, history, display), caption, table_of(rows))


def _in_own_row(cell: CellValue) -> Cell:
    """Shaded, and without the mark and the dashes that only a row of mixed figures needs."""
    if not isinstance(cell, Cell):
        return Cell("", "warning")
    return replace(cell, text=cell.text.removeprefix(f"{RECOMPUTED} "), tone="warning")


def _ofl_finding(item: Shown, history: StockHistory, display: Display) -> str:
    points = points_of(item)
    season = item.run.conventions.year_label(points.year)
    if points.ofl is None:
        return f"{item.label} has no OFL for {season}"
    ofl = amount(number(display.weight(item.run, points.ofl)), display.weight_unit(item.run))
    finding = f"The {season} OFL is {ofl} in {item.label}"
    adopted = comparable_history(item.run, history).of_year(points.year)
    if adopted is None or adopted.ofl is None:
        return finding
    verb = "entered" if "ofl" in adopted.entered else "adopted"
    whole = " for all areas" if is_one_area(item.run, history) else ""
    return f"{finding}; {_tonnes(adopted.ofl, display)} was {verb}{whole}"


def basis_table(item: Shown, history: StockHistory, display: Display) -> Table:
    *past, coming = safe_years(item.run, history)
    years = [*(year for year in past if year.tier or year.b_msy), coming]
    caption = sentences(
        _whose_note(item, history, years),
        ENTERED_NOTE if any(set(year.entered) & set(BASIS) for year in years) else "",
        "A past B/B_MSY is the ratio of two rounded figures." if len(years) > 1 else "",
    )
    table = _table("Basis for the OFL", caption, item, years, BASIS, display)
    return _with_tier_changes(table, years)


def _with_tier_changes(table: Table, years: Sequence[Specification]) -> Table:
    before = ""
    for place, year in enumerate(years):
        tier = (year.tier or before)[:1]
        if before and tier != before:
            text = str(table.frame.loc[place, "Tier"])
            table.frame.at[place, "Tier"] = Cell(text, "warning", detail=f"was Tier {before}")
        before = tier
    return table


def _table(
    what: str,
    caption: str,
    item: Shown,
    years: Sequence[Specification],
    headings: Mapping[str, str],
    display: Display,
) -> Table:
    unit = display.weight_unit(item.run)
    figures = figure_rows(years, headings, Display() if unit == FILE_UNIT else display)
    rows = [
        {"Year": year_cell(year, item.run.conventions.year_label(year.year), headings), **row}
        for year, row in zip(years, figures, strict=True)
    ]
    return Table(f"{what}, {item.label} ({unit})", caption, table_of(rows))


def _whose_note(item: Shown, history: StockHistory, years: Sequence[Specification]) -> str:
    """Explain the mark on the run's own figures, and where the others come from."""
    basis = points_of(item).basis
    how = "" if basis in ("", "recomputed") else f" ({basis})"
    own = {
        "fit": f"Recomputed by Crab Review{how}, not adopted.",
        "imported": "As in the Gmacs file, which does not say whether they were adopted.",
        "published": "As the report prints them, not as adopted.",
    }[item.run.kind]
    if any(year.given.keys() - year.recomputed for year in years):
        others = (
            "The other status and catch specifications are as published, from rounded figures; no "
            "refit changes them, and a dash is not held here."
        )
        if is_one_area(item.run, history):
            others += " They are the sums of the areas, and this run is of one area only."
    elif history.specifications and item.run.conventions.tonnes_per_unit is None:
        others = "Published years are left out until the run's unit is confirmed."
    else:
        others = "No adopted figures of the four years before are held here."
    return f"{RECOMPUTED} {own} {others}"


def _adopted_note(item: Shown, history: StockHistory, display: Display) -> str:
    """What was adopted for the run's own year, if the history goes that far."""
    adopted = comparable_history(item.run, history).of_year(points_of(item).year)
    if adopted is None or adopted.ofl is None:
        return ""
    limits = [f"an OFL of {_tonnes(adopted.ofl, display)}"]
    if adopted.abc is not None:
        limits.append(f"an ABC of {_tonnes(adopted.abc, display)}")
    whose = "Entered" if "ofl" in adopted.entered else "Adopted"
    whole = ", for the whole stock" if is_one_area(item.run, history) else ""
    return f"{whose} for {history.stock.year_label(adopted.year)}{whole}: {' and '.join(limits)}."


def _tonnes(weight: float | None, display: Display) -> str:
    return amount(number(display.from_tonnes(weight)), display.unit)


def determination_table(
    item: Shown, history: StockHistory, status: StatusDetermination, display: Display
) -> Table:
    """The four findings, each with its evidence or with what is lacking."""
    evidence = {
        "overfished": _overfished_evidence(item, display),
        "overfishing": _overfishing_evidence(item, status, display),
    }
    if not status.is_overfished:
        evidence["approaching"] = _approaching_evidence(item, status)
    if status.is_rebuilt is not None and status.overfished_since is not None:
        evidence["rebuilt"] = (
            f"The published MMB was below MSST in "
            f"{history.stock.year_label(status.overfished_since)}, and the run's MMB of the "
            f"completed year {'has' if status.is_rebuilt else 'has not'} reached B_MSY."
        )
    rows = [
        {"Finding": _finding(status, question), "Evidence": text}
        for question, text in evidence.items()
    ]
    caption = f"{RECOMPUTED} From {item.label}: not an official determination."
    if is_one_area(item.run, history):
        caption += " Status is determined for the whole stock, and this run is of one area only."
    return Table(f"Status in words, {item.label}", caption, table_of(rows))


def status_finding(name: str, status: StatusDetermination) -> str:
    """The run's status, and whether the record shows overfishing."""
    words = {question: text.lower() for question, text in status.words.items()}
    states = [words[question] for question in ("overfished", "rebuilt") if question in words]
    finding = f"{name} does not determine the status"
    if states:
        is_contrast = not status.is_overfished and status.is_rebuilt is False
        finding = (
            f"In {name} the stock is {(' but still ' if is_contrast else ' and ').join(states)}"
        )
    return f"{finding}; {words['overfishing']}" if "overfishing" in words else finding


def _finding(status: StatusDetermination, question: str) -> Cell:
    subject, is_good = {
        "overfished": ("Overfished status", not status.is_overfished),
        "overfishing": ("Overfishing", not status.overfishing_occurred),
        "approaching": ("Approach to MSST", not status.is_approaching_overfished),
        "rebuilt": ("Rebuilding", status.is_rebuilt),
    }[question]
    if question not in status.words:
        return Cell(f"{subject}: not determined", "quiet")
    mark = "" if question == "overfishing" else f" {RECOMPUTED}"
    return Cell(status.words[question] + mark, "good" if is_good else "bad")


def _overfished_evidence(item: Shown, display: Display) -> str:
    completed = completed_year(item.run)
    if completed is None:
        return "The run has no MSST, or no MMB of a completed year."
    unit = display.weight_unit(item.run)
    convert = Display() if unit == FILE_UNIT else display
    mmb, msst = (number(convert.from_tonnes(value)) for value in (completed.mmb, completed.msst))
    return (
        f"The run's MMB in {item.run.conventions.year_label(completed.year)}, the completed year, "
        f"is {amount(mmb, unit)}, and its MSST is {amount(msst, unit)}."
    )


def _overfishing_evidence(item: Shown, status: StatusDetermination, display: Display) -> str:
    season, specified = item.run.conventions.year_label(points_of(item).year - 1), status.specified
    if specified is None or status.overfishing_occurred is None:
        return f"The total catch of {season}, or the OFL that was set for it, is not held here."
    whose = "as entered" if {"ofl", "total_catch"} & set(specified.entered) else "as published"
    return (
        f"The total catch of {season} was {_tonnes(specified.total_catch, display)}, and its OFL "
        f"was {_tonnes(specified.ofl, display)}, {whose}."
    )


def _approaching_evidence(item: Shown, status: StatusDetermination) -> str:
    next_year, two_years = status.chance_below_msst_next_year, status.chance_below_msst_in_two_years
    season, chances = item.run.conventions.year_label(points_of(item).year), []
    if next_year is not None:
        chances.append(f"{next_year:.0%} in {season} (by the standard errors)")
    if two_years is not None:
        chances.append(f"{two_years:.0%} within two years (the best fit, with past recruits)")
    known = f"With the OFL caught, the chance of being below MSST is {', and '.join(chances)}."
    return sentences(
        known if chances else "",
        "The run has not been projected for two years." if two_years is None else "",
    )
