"""The Excel workbook: every result of every run, a sheet for each kind of result."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from assess.diagnostics import comparison, residuals
from assess.results.records import ReferencePoints
from assess.settings.controls import value_text
from layouts.components.blocks import Cell, Notice, Table, renamed, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.pages.compare import headings, published_table
from layouts.reports import provenance, safe_tables
from layouts.reports.review import Review, in_each_unit
from layouts.reports.sections import diagnostic_sections, panel_blocks
from layouts.reports.sheets import Sheet, book_bytes

# Reference points: those that are weights, and the others.
WEIGHTS = {
    "projected_mmb": "Projected MMB", "b_msy": "B_MSY", "msst": "MSST", "ofl": "OFL", "abc": "ABC",
    "max_abc": "Maximum ABC", "ofl_retained": "Retained OFL", "ofl_discards": "Discards in the OFL",
    "ofl_bycatch": "Bycatch in the OFL", "projected_mmb_se": "SE of projected MMB",
    "b_msy_se": "SE of B_MSY", "ofl_se": "SE of the OFL", "ofl_retained_se": "SE of retained OFL",
}  # fmt: skip
OTHERS = {
    "status": "B/B_MSY", "tier": "Tier", "f_ofl": "F_OFL (per year)", "f_ofl_se": "SE of F_OFL",
    "f_msy": "F_MSY (per year)", "natural_mortality": "M (per year)", "gamma": "γ", "p_star": "P*",
    "buffer": "Buffer", "abc_from": "OFL under the ABC",
}  # fmt: skip
FITS = {
    "source": "Source", "year": "Year", "observed": "Observed", "predicted": "Predicted",
    "unit": "Unit", "cv": "CV", "sigma": "σ used", "residual": "Standardized residual",
    "nll": "Negative log-likelihood", "used": "Fitted",
}  # fmt: skip
COMPOSITIONS = {
    "source": "Source", "year": "Year", "row": "Sample", "part": "Part", "bin": "Class",
    "size": "Size (mm)", "observed": "Observed (share)", "predicted": "Predicted (share)",
    "input_sample_size": "Input sample size", "sample_size": "Sample size used",
    "pearson": "Pearson residual", "osa": "One-step-ahead residual",
    "nll": "Negative log-likelihood", "used": "Fitted",
}  # fmt: skip
INDEX_STATISTICS = {
    "label": "Index", "n": "Years", "sdnr": "SDNR", "sdnr_limit": "Its limit", "mar": "MAR",
    "rmse": "RMSE", "mean_sigma": "Mean σ", "runs_p": "Runs test p", "remark": "Remark",
}  # fmt: skip
COMPOSITION_STATISTICS = {
    "label": "Source", "n": "Samples", "sdnr": "Pearson SDNR", "mar": "MAR", "osa_sdnr": "OSA SDNR",
    "runs_p": "Runs test p", "francis": "Francis multiplier",
    "mcallister_ianelli": "McAllister-Ianelli multiplier", "remark": "Remark",
}  # fmt: skip
PARAMETERS = {
    "label": "Parameter", "name": "Name", "estimate": "Estimate", "se": "SE",
    "lower": "Lower bound", "upper": "Upper bound", "status": "Status",
}  # fmt: skip
CURVES = {"kind": "Curve", "group": "Of", "bin": "Class", "size": "Size (mm)", "value": "Value"}
GROWTH = {"group": "Of", "from_bin": "From", "to_bin": "To", "probability": "Probability"}
SERIES = {"value": "Value", "se": "SE", "lower": "2.5%", "upper": "97.5%"}
ON_OTHER_SHEETS = ("The parts of the OFL", "Other quantities", "Catch options")
YEARS = "A crab year is given by its first calendar year: 2011 is 2011/12."


def workbook(review: Review) -> bytes:
    sheets = [*_advice(review), *_estimates(review), *_from_pages(review), *_inputs(review)]
    about = [("This command repeats it", review.command("xlsx"))]
    about += [("", text) for text in provenance.repeat_advice(review)]
    about += [("Left out", text) for text in review.left_out]
    about += [
        (f"Data fingerprint, {item.label}", fingerprint)
        for item in review.items
        if (fingerprint := item.run.provenance.get("data_fingerprint"))
    ]
    about += [("Diagnostic", text) for text in provenance.diagnostics_included(review)]
    about += [("Assessment", text) for text in provenance.reports_cited(review)]
    about += [("Numbers", "Each holds all its digits. A blank is not computed, never zero.")]
    return book_bytes(review.subject, [*about, ("Years", YEARS)], sheets)


def _stacked(shown: Sequence[Shown], rows_of: Callable[[Shown], pd.DataFrame]) -> pd.DataFrame:
    frames = {item.label: rows for item in shown if len(rows := rows_of(item))}
    if not frames:
        return pd.DataFrame()
    whole = pd.concat([rows.astype(object) for rows in frames.values()], keys=list(frames))
    return whole.droplevel(1).rename_axis("Scenario").reset_index()


def _advice(review: Review) -> Iterator[Sheet]:
    def history(item: Shown, display: Display, make: Callable[..., Table]) -> pd.DataFrame:
        unit, frame = display.weight_unit(item.run), _numbers(make(item, display))
        weights = (*safe_tables.MANAGEMENT.values(), "B_MSY", "Projected MMB")
        frame = frame.rename(columns={name: with_unit(name, unit) for name in weights})
        past = ["history, from the report"] * (len(frame) - 1)
        return frame.assign(Source=[*past, "† this run: not an adopted specification"])

    units = list(in_each_unit(review.items))
    for unit, display, group in units:
        rows = table_of([_reference_points(item, display) for item in group])
        yield Sheet(
            with_unit("Advice", unit), "Reference points: not adopted specifications.", rows
        )
    yield Sheet(
        "Notes", "Read the warnings before using the numbers.", _stacked(review.items, _notes)
    )
    for name, make in (
        ("Management", safe_tables.management_table),
        ("Basis", safe_tables.basis_table),
    ):
        for unit, display, group in units:
            rows = _stacked(group, lambda item: history(item, display, make))  # noqa: B023
            about = "Past years as adopted, which no refit changes, and the run's coming year."
            yield Sheet(with_unit(name, unit), about, rows)
    display = Display(review.unit)
    options = _stacked(review.items, lambda item: _catch_options(item, display))
    yield Sheet("Catch options", "What each total catch would leave.", options)


def _reference_points(item: Shown, display: Display) -> dict[str, Any]:
    run = item.run
    points = run.reference_points or ReferencePoints(year=run.last_year)
    first, last = points.b_msy_years or (None, None)
    return (
        {"Scenario": item.label, "Year": points.year, "Basis": points.basis}
        | {
            with_unit(label, display.weight_unit(run)): display.weight(run, getattr(points, name))
            for name, label in WEIGHTS.items()
        }
        | {label: getattr(points, name) for name, label in OTHERS.items()}
        | {"B_MSY years, from": first, "B_MSY years, to": last, "Stock": run.stock}
    )


def _notes(item: Shown) -> pd.DataFrame:
    notes = [(note.level, note.text) for note in item.run.notes]
    if (points := item.run.reference_points) and points.note:
        notes.append(("info", points.note))
    return pd.DataFrame(notes, columns=["Level", "Note"])


def _catch_options(item: Shown, display: Display) -> pd.DataFrame:
    rows, unit = item.run.catch_options, display.weight_unit(item.run)
    weights = {"catch": "Catch", "retained": "Retained", "projected_mmb": "Projected MMB"}
    rows = rows.assign(**{name: display.weight(item.run, rows[name]) for name in weights})
    return renamed(
        rows, {"f": "F (per year)"} | {k: with_unit(v, unit) for k, v in weights.items()}
    )


def _estimates(review: Review) -> Iterator[Sheet]:
    display = Display(review.unit)
    makers: dict[str, tuple[str, Callable[[Shown], pd.DataFrame]]] = {
        "MMB": ("Mature male biomass, with its 95% interval.", _mmb),
        "Time series": ("Every series. Each row names its unit.", lambda i: _series(i, display)),
        "Other quantities": ("What else each run computes.", lambda i: _derived(i, display)),
        "Survey fits": ("Each index, by year.", lambda i: _fits(i, i.run.index_fits, display)),
        "Catch fits": ("Each catch, by year.", lambda i: _fits(i, i.run.catch_fits, display)),
        "Compositions": (
            "Each cell of each size sample.",
            _compositions,
        ),
        "Index statistics": (
            "How well each index fits.",
            lambda i: renamed(residuals.index_statistics(i.run), INDEX_STATISTICS),
        ),
        "Composition statistics": (
            "How well each source of sizes fits.",
            lambda i: renamed(residuals.composition_statistics(i.run), COMPOSITION_STATISTICS),
        ),
        "Selectivity": ("With retention and moulting.", lambda i: renamed(i.run.curves, CURVES)),
        "Growth": ("From one class to another.", lambda i: renamed(i.run.growth, GROWTH)),
        "Parameters": ("All of them.", lambda i: renamed(i.run.parameters, PARAMETERS)),
        "Convergence": ("How each search ended.", _convergence),
    }
    for name, (about, rows_of) in makers.items():
        yield Sheet(name, about, _stacked(review.items, rows_of))
    for stock, page in review.pages.items():
        if having := [item for item in page.shown if len(item.run.likelihood)]:
            rows = comparison.likelihood_table([item.run for item in having])
            frame = renamed(rows, {"label": "Component", "kind": "Kind"} | headings(having))
            about = f"{stock}. A difference is blank where the totals do not compare."
            yield Sheet("Likelihood", about, frame)
        tables = {item: published_table(page, item) for item in page.shown}
        printed = {item: _numbers(table) for item, table in tables.items() if table}
        about = f"{stock}: the report's values beside the refitted ones."
        yield Sheet("Published", about, _stacked(list(printed), printed.__getitem__))
    for item in review.items:
        if item.run.correlation is not None:
            matrix = item.run.correlation.rename_axis("Parameter").reset_index()
            yield Sheet("Correlations", f"Of the parameters of {item.label}.", matrix)


def _mmb(item: Shown) -> pd.DataFrame:
    rows = item.run.time_series("mmb")
    weights = {
        with_unit(label, unit): display.weight(item.run, rows[column])
        for unit, display, _ in in_each_unit([item])
        for column, label in (SERIES | {"value": "MMB"}).items()
    }
    return pd.DataFrame({"Year": rows["year"], "Projected": rows["projected"]} | weights)


def _measured(item: Shown, rows: pd.DataFrame, key: str, display: Display) -> pd.DataFrame:
    """With each row's label and unit, and its numbers in that unit."""
    measures = {name: display.measure(item.run, name) for name in rows[key].unique()}
    factors = [measures[name][1] for name in rows[key]]
    return rows.assign(
        label=[item.run.quantities[name].label for name in rows[key]],
        unit=[measures[name][0] for name in rows[key]],
        **{column: rows[column] * factors for column in SERIES if column in rows},
    )


def _series(item: Shown, display: Display) -> pd.DataFrame:
    leading = {"label": "Quantity", "group": "Of", "year": "Year", "unit": "Unit"}
    rows = _measured(item, item.run.series, "quantity", display)
    return renamed(rows, leading | SERIES | {"projected": "Projected"})


def _derived(item: Shown, display: Display) -> pd.DataFrame:
    rows = _measured(item, item.run.derived, "name", display)
    return renamed(rows, {"label": "Quantity", "unit": "Unit", "value": "Value", "se": "SE"})


def _with_sources(item: Shown, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(source=[item.run.sources[name].label for name in rows["source"]])


def _compositions(item: Shown) -> pd.DataFrame:
    rows = item.run.composition_fits
    if rows.empty:
        return rows
    found = residuals.composition_residuals(item.run)
    rows = rows.assign(pearson=found["pearson"], osa=found["osa"])
    return renamed(_with_sources(item, rows), COMPOSITIONS)


def _fits(item: Shown, rows: pd.DataFrame, display: Display) -> pd.DataFrame:
    measures = [display.source_measure(item.run, source) for source in rows["source"]]
    factors = [factor for _, factor in measures]
    rows = rows.assign(
        unit=[unit for unit, _ in measures],
        **{column: rows[column] * factors for column in ("observed", "predicted")},
    )
    return renamed(_with_sources(item, rows), FITS)


def _convergence(item: Shown) -> pd.DataFrame:
    record = item.run.convergence
    row = {
        "Converged": "not stated" if record.converged is None else record.converged,
        "Objective": record.objective,
        "Largest gradient": record.max_gradient,
        "Hessian positive definite": record.hessian_positive_definite,
        "Estimated parameters": record.estimated_parameters,
        "On a bound": ", ".join(record.on_bounds),
        "Remark": record.message,
    }
    return table_of([row])


def _from_pages(review: Review) -> Iterator[Sheet]:
    """The harvest pages' own tables, and the diagnostics with what was said of each."""
    for stock, page in review.pages.items():
        for panel in ("risk", "options"):
            for block in panel_blocks(page, "harvest", panel):
                if isinstance(block, Table) and not block.title.startswith(ON_OTHER_SHEETS):
                    yield Sheet(block.title, f"{stock}. {block.caption}", _numbers(block))
        parts = [(each.title, part) for each in diagnostic_sections(page) for part in each.parts]
        findings = [
            {"Diagnostic": title, "Finding": text}
            for title, part in parts
            if isinstance(part, Notice)
            for text in (part.text, *part.items)
        ]
        yield Sheet("Findings", f"{stock}: what the diagnostics found.", table_of(findings))
        for title, part in parts:
            if isinstance(part, Table):
                yield Sheet(
                    title, f"{part.title}. " * (part.title != title) + part.caption, _numbers(part)
                )


def _numbers(table: Table) -> pd.DataFrame:
    """A page's table for a spreadsheet: a flag beside its number, and shares named as such."""
    frame = table.plain()
    for name in table.frame:
        flags = [isinstance(cell, Cell) and cell.value is not None for cell in table.frame[name]]
        if any(flags):
            frame.insert(list(frame).index(name) + 1, f"{name}: flagged", flags)
    shares = [name for name, form in table.formats.items() if form(0.5).endswith("%")]
    frame = frame.rename(columns={name: with_unit(name, "fraction") for name in shares})
    return frame.astype(object).where(~frame.isin(["", safe_tables.NOT_COMPUTED]), None)


def _inputs(review: Review) -> Iterator[Sheet]:
    sources = provenance.sources_table(review)
    yield Sheet("Sources", sources.caption, sources.plain())
    yield Sheet("Settings", "Every setting of every fit.", _stacked(review.items, _settings))
    for table in provenance.data_changes(review):
        yield Sheet("Changes to the data", table.title, table.plain())


def _settings(item: Shown) -> pd.DataFrame:
    scenario = item.run.scenario
    rows = [
        {
            "Key": control.key,
            "Value": control.value
            if isinstance(control.value, int | float)
            else value_text(control.value),
            "Changed": control.key in scenario.changes,
            "Setting": with_unit(control.label, control.unit),
        }
        for control in (scenario.controls() if scenario else ())
        if scenario
    ]
    return table_of(rows)
