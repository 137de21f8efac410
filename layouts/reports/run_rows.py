"""One run's results as the rows of the workbook's sheets, under their readers' headings."""

import pandas as pd

from assess.diagnostics import residuals
from assess.results.records import ReferencePoints
from assess.settings.controls import value_text
from layouts.components.blocks import renamed, table_of
from layouts.components.display import Display, Shown, with_unit
from layouts.components.stock_status import stock_status
from layouts.reports.review import in_each_unit

# Reference points: those that are weights, and the others.
WEIGHTS = {
    "projected_mmb": "Projected MMB",
    "b_msy": "B_MSY",
    "msst": "MSST",
    "ofl": "OFL",
    "abc": "ABC",
    "max_abc": "Maximum ABC",
    "ofl_retained": "Retained OFL",
    "ofl_discards": "Discards in the OFL",
    "ofl_bycatch": "Bycatch in the OFL",
    "projected_mmb_se": "SE of projected MMB",
    "b_msy_se": "SE of B_MSY",
    "ofl_se": "SE of the OFL",
    "ofl_retained_se": "SE of retained OFL",
}
OTHERS = {
    "status": "B/B_MSY",
    "tier": "Tier",
    "f_ofl": "F_OFL (per year)",
    "f_ofl_se": "SE of F_OFL",
    "f_msy": "F_MSY (per year)",
    "natural_mortality": "M (per year)",
    "gamma": "γ",
    "p_star": "P*",
    "buffer": "Buffer",
    "abc_from": "OFL under the ABC",
}
FITS = {
    "source": "Source",
    "year": "Year",
    "observed": "Observed",
    "predicted": "Predicted",
    "unit": "Unit",
    "cv": "CV",
    "sigma": "σ used",
    "residual": "Standardized residual",
    "nll": "Negative log-likelihood",
    "used": "Fitted",
}
COMPOSITIONS = {
    "source": "Source",
    "year": "Year",
    "row": "Sample",
    "part": "Part",
    "bin": "Class",
    "size": "Size (mm)",
    "observed": "Observed (share)",
    "predicted": "Predicted (share)",
    "input_sample_size": "Input sample size",
    "sample_size": "Sample size used",
    "pearson": "Pearson residual",
    "osa": "One-step-ahead residual",
    "nll": "Negative log-likelihood",
    "used": "Fitted",
}
INDEX_STATISTICS = {
    "label": "Index",
    "n": "Years",
    "sdnr": "SDNR",
    "sdnr_limit": "95% limit of SDNR",
    "mar": "MAR",
    "rmse": "RMSE",
    "mean_sigma": "Mean σ",
    "runs_p": "Runs test p",
    "remark": "Remark",
}
COMPOSITION_STATISTICS = {
    "label": "Source",
    "n": "Samples",
    "sdnr": "Pearson SDNR",
    "mar": "MAR",
    "osa_sdnr": "OSA SDNR",
    "runs_p": "Runs test p",
    "francis": "Francis multiplier",
    "francis_gmacs": "Francis, as Gmacs",
    "mcallister_ianelli": "McAllister-Ianelli multiplier",
    "remark": "Remark",
}
PARAMETERS = {
    "label": "Parameter",
    "name": "Name",
    "estimate": "Estimate",
    "se": "SE",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "status": "Status",
}
CURVES = {"kind": "Curve", "group": "Of", "bin": "Class", "size": "Size (mm)", "value": "Value"}
GROWTH = {"group": "Of", "from_bin": "From", "to_bin": "To", "probability": "Probability"}
SERIES = {"value": "Value", "se": "SE", "lower": "2.5%", "upper": "97.5%"}


def reference_points(item: Shown, display: Display) -> dict[str, object]:
    run = item.run
    points = run.reference_points or ReferencePoints(year=run.last_year)
    first, last = points.b_msy_years or (None, None)
    return (
        {"Scenario": item.label, "Year": points.year, "Status": stock_status(run).words}
        | {
            with_unit(label, display.weight_unit(run)): display.weight(run, getattr(points, name))
            for name, label in WEIGHTS.items()
        }
        | {label: getattr(points, name) for name, label in OTHERS.items()}
        | {"B_MSY years, from": first, "B_MSY years, to": last}
        | {"These numbers are": points.basis, "Stock": run.stock}
    )


def notes(item: Shown) -> pd.DataFrame:
    rows = [(note.level, note.text) for note in item.run.notes]
    if (points := item.run.reference_points) and points.note:
        rows.append(("info", points.note))
    return pd.DataFrame(rows, columns=["Level", "Note"])


def catch_options(item: Shown, display: Display) -> pd.DataFrame:
    rows, unit = item.run.catch_options, display.weight_unit(item.run)
    weights = {"catch": "Catch", "retained": "Retained", "projected_mmb": "Projected MMB"}
    rows = rows.assign(**{name: display.weight(item.run, rows[name]) for name in weights})
    headings = {name: with_unit(label, unit) for name, label in weights.items()}
    return renamed(rows, {"f": "F (per year)"} | headings)


def mmb(item: Shown) -> pd.DataFrame:
    rows = item.run.time_series("mmb")
    weights = {
        with_unit(label, unit): display.weight(item.run, rows[column])
        for unit, display, _ in in_each_unit([item])
        for column, label in (SERIES | {"value": "MMB"}).items()
    }
    return pd.DataFrame({"Year": rows["year"], "Projected": rows["projected"]} | weights)


def _measured(item: Shown, rows: pd.DataFrame, key: str, display: Display) -> pd.DataFrame:
    """The rows with each one's label and unit, and its numbers in that unit."""
    measures = {name: display.measure(item.run, name) for name in rows[key].unique()}
    factors = [measures[name][1] for name in rows[key]]
    return rows.assign(
        label=[item.run.quantities[name].label for name in rows[key]],
        unit=[measures[name][0] for name in rows[key]],
        **{column: rows[column] * factors for column in SERIES if column in rows},
    )


def series(item: Shown, display: Display) -> pd.DataFrame:
    leading = {"label": "Quantity", "group": "Of", "year": "Year", "unit": "Unit"}
    rows = _measured(item, item.run.series, "quantity", display)
    return renamed(rows, leading | SERIES | {"projected": "Projected"})


def derived(item: Shown, display: Display) -> pd.DataFrame:
    rows = _measured(item, item.run.derived, "name", display)
    return renamed(rows, {"label": "Quantity", "unit": "Unit", "value": "Value", "se": "SE"})


def _with_sources(item: Shown, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(source=[item.run.sources[name].label for name in rows["source"]])


def compositions(item: Shown) -> pd.DataFrame:
    rows = item.run.composition_fits
    if rows.empty:
        return rows
    found = residuals.composition_residuals(item.run)
    rows = rows.assign(pearson=found["pearson"], osa=found["osa"])
    return renamed(_with_sources(item, rows), COMPOSITIONS)


def survey_fits(item: Shown, display: Display) -> pd.DataFrame:
    return _fits(item, item.run.index_fits, display)


def catch_fits(item: Shown, display: Display) -> pd.DataFrame:
    return _fits(item, item.run.catch_fits, display)


def _fits(item: Shown, rows: pd.DataFrame, display: Display) -> pd.DataFrame:
    measures = [display.source_measure(item.run, source) for source in rows["source"]]
    factors = [factor for _, factor in measures]
    rows = rows.assign(
        unit=[unit for unit, _ in measures],
        **{column: rows[column] * factors for column in ("observed", "predicted")},
    )
    return renamed(_with_sources(item, rows), FITS)


def index_statistics(item: Shown) -> pd.DataFrame:
    return renamed(residuals.index_statistics(item.run), INDEX_STATISTICS)


def composition_statistics(item: Shown) -> pd.DataFrame:
    return renamed(residuals.composition_statistics(item.run), COMPOSITION_STATISTICS)


def curves(item: Shown) -> pd.DataFrame:
    return renamed(item.run.curves, CURVES)


def growth(item: Shown) -> pd.DataFrame:
    return renamed(item.run.growth, GROWTH)


def parameters(item: Shown) -> pd.DataFrame:
    return renamed(item.run.parameters, PARAMETERS)


def convergence(item: Shown) -> pd.DataFrame:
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


def settings(item: Shown) -> pd.DataFrame:
    scenario = item.run.scenario
    if scenario is None:
        return pd.DataFrame()
    rows = []
    for control in scenario.controls():
        is_number = isinstance(control.value, int | float)
        rows.append(
            {
                "Key": control.key,
                "Value": control.value if is_number else value_text(control.value),
                "Changed": control.key in scenario.changes,
                "Setting": with_unit(control.label, control.unit),
            }
        )
    return table_of(rows)
