"""Jitter: do other starting values lead to other minima?"""

from dataclasses import replace

from assess.diagnostics.jitter import USUAL_RUNS, USUAL_SD, Jitter, jitter
from assess.diagnostics.minima import BAND_GAP, leading_parameters
from assess.fitting.job_state import restart_in_refits
from layouts.components.blocks import (
    Action,
    Block,
    Cell,
    Chart,
    Notice,
    Row,
    Table,
    renamed,
    table_of,
)
from layouts.components.display import Shown, with_unit
from layouts.components.formats import (
    Format,
    column_format,
    counted,
    decimals,
    number,
    percent,
    sentences,
)
from layouts.components.view import as_reference, what_if_patch
from layouts.components.widgets import go_button
from layouts.figures.convergence import clouds_figure, jitter_figure, minima_in_sight
from layouts.pages.findings import amount
from layouts.pages.page import Job, Page
from layouts.pages.refits import STATUS, Options, refit_table, result_blocks, subject, with_summary

JITTER = Options(
    "jitter", {"runs": ("Runs", USUAL_RUNS), "sd": ("SD", USUAL_SD), "seed": ("Seed", 1)}
)
DIFFERENCE = "Objective minus the fit's"
MOST_PARAMETERS = 12
MOST_MINIMA_COMPARED = 6


def jitter_job(page: Page, item: Shown) -> Job[Jitter]:
    options = JITTER.values(page)
    refits = options["runs"] * restart_in_refits(item.run)
    return page.job(jitter, item, refits=refits, **options)


def imported_jitter(page: Page, item: Shown) -> Jitter | None:
    """The analyst's own jitters, if they were imported beside the run."""
    return page.library.restarts_of(item.key) if page.library and item.has_output else None


def jitter_page(page: Page) -> list[Block]:
    if found := imported_jitter(page, page.focus):
        # They are in the unit of the analyst's output, of which the focus may be a refit.
        return jitter_blocks(page, replace(page.focus, run=found.run), found)
    item = subject(page)
    job = jitter_job(page, item)
    about = f"{item.label} is refitted from many perturbed starts, to look for a better optimum."
    fields = JITTER.fields(page)
    if job.result and job.result.better and page.may_change:
        patch = what_if_patch(job.result.what_if_of(job.result.minima[0])) | STATUS
        fields.append(go_button("Open the better fit", patch))
    bar = page.job_bar("Run the jitter", [job], *fields, about=about)
    return bar + result_blocks(job, page, item, jitter_blocks)


def jitter_finding(name: str, result: Jitter) -> str:
    if result.improvement is not None:
        return f"A jitter of {name} found an objective lower by {result.improvement:.3g}"
    at_best = int(result.table["at_best"].eq(True).sum())
    jitters = counted(result.used, "converged jitter")
    return f"{at_best} of {jitters} reached the optimum of {name}, and none a better one"


def jitter_blocks(page: Page, item: Shown, result: Jitter) -> list[Block]:
    summary = Notice(result.summary)  # A better minimum is the chart's title.
    blocks: list[Block] = [summary]
    if len(result.minima) > 1:
        blocks = with_summary(page, [_clouds_chart(page, item, result)], summary)
        blocks += _bands_table(page, item, result)
        blocks += [_minima_table(page, item, result), *_parameters_table(result)]
    elif result.used:
        figure = jitter_figure(item, result.table, page.display, clickable=page.may_change)
        caption = "A point a run; the dashed line is the fit."
        chart = Chart(jitter_finding(page.overlay.focus_name, result), caption, figure, "main")
        blocks = with_summary(page, [chart], summary)
    names = {"name": "Name"} if "name" in result.table else {}
    leading = {"number": "Run", **names, "minimum": "Minimum", "difference": DIFFERENCE}
    formats = {DIFFERENCE: decimals(3)}
    return [*blocks, refit_table(page, item, "Every run", result.table, leading, formats)]


def _clouds_chart(page: Page, item: Shown, result: Jitter) -> Chart:
    clouds = result.clouds
    unseen = len(clouds) - len(minima_in_sight(clouds))
    caption = sentences(
        "A disc for each minimum, whose area is its share of the restarts. Lower fits better.",
        "The diamond is the fit.",
        f"Not drawn: {unseen} far above the fit." if unseen else "",
    )
    figure = clouds_figure(item, clouds, page.display, clickable=page.may_change)
    return Chart(jitter_finding(page.overlay.focus_name, result), caption, figure, "main")


def _first_label(result: Jitter, names: list[str]) -> str:
    parameters = result.run.parameters
    return str(parameters["label"][parameters["name"] == names[0]].iloc[0]) if names else ""


def _span(page: Page, item: Shown, lowest: float, highest: float) -> str:
    ends = [page.display.weight(item.run, ofl) for ofl in (lowest, highest)]
    return " to ".join(dict.fromkeys(map(column_format(ends), ends)))


def _bands_table(page: Page, item: Shown, result: Jitter) -> list[Table]:
    """Where minima are many, what matters is which of them give other advice."""
    if not 1 < len(result.bands) < len(result.minima):
        return []
    rows = []
    for band in result.bands.to_dict("records"):
        span = _span(page, item, band["ofl_lowest"], band["ofl_highest"])
        apart = _first_label(result, band["separated_by"]) or "no one parameter"
        row: Row = {
            with_unit("OFL", page.display.weight_unit(item.run)): span,
            "Minima": len(band["minima"]),
            "Share": band["share"],
            "Best − the fit's": band["difference"],
            "Set apart by": "(the fit is here)" if band["has_the_run"] else apart,
        }
        if page.interactive:
            row["Its best"] = _as_scenario(page, item, result, band["minima"][0])
        rows.append(row)
    title = f"The OFLs of the minima fall in {len(rows)} bands"
    caption = f"A gap of more than {BAND_GAP:.0%} parts two bands. A share is of the restarts."
    formats = {"Share": percent, "Best − the fit's": decimals(2)}
    return [Table(title, caption, table_of(rows), formats=formats)]


def _minima_table(page: Page, item: Shown, result: Jitter) -> Table:
    unit = page.display.weight_unit(item.run)
    rows = []
    for cloud in result.clouds.to_dict("records"):
        name = f"{cloud['minimum']} (the fit)" if cloud["is_the_run"] else str(cloud["minimum"])
        row: Row = {
            "Minimum": name,
            "Restarts": cloud["runs"],
            "Share": cloud["share"],
            "Objective": cloud["objective"],
            "Minus the fit's": cloud["difference"],
            with_unit("Projected MMB", unit): page.display.weight(item.run, cloud["projected_mmb"]),
            with_unit("OFL", unit): page.display.weight(item.run, cloud["ofl"]),
            "Differs most in": _first_label(result, cloud["differs_in"]),
        }
        if page.interactive:
            row["Scenario"] = _as_scenario(page, item, result, cloud["minimum"])
        rows.append(row)
    title = f"{len(rows)} minima"
    if ofls := [ofl for ofl in result.clouds["ofl"] if ofl is not None]:
        title += f", with OFLs of {amount(_span(page, item, min(ofls), max(ofls)), unit)}"
    caption = "The lowest objective first. A share is of the restarts that converged."
    formats = {"Share": percent, "Objective": decimals(2), "Minus the fit's": decimals(2)}
    return Table(title, caption, table_of(rows), formats=formats)


def _as_scenario(page: Page, item: Shown, result: Jitter, place: int) -> Cell:
    """The click that puts a minimum in the list of scenarios. An analyst's restart is there."""
    minimum = result.minima[place - 1]
    if minimum.fit is result.run:
        return Cell("")
    if key := minimum.fit.provenance.get("key"):
        return Cell("Show", go=as_reference(key) | STATUS)
    changes = result.what_if_of(minimum)
    if not (changes and page.may_change):
        return Cell("")
    note = (
        f"Reached by {len(minimum.restarts)} of {result.used} restarts. Its objective minus that "
        f"of {item.label} is {minimum.difference:.2f}."
    )
    name = f"{item.label}, minimum {place}"
    return Cell(
        "Save", action=Action("save", {"settings": {**changes}, "name": name, "note": note})
    )


def _parameters_table(result: Jitter) -> list[Table]:
    """The parameters that tell apart the fit and the lowest of the other minima."""
    numbered = enumerate(result.minima, start=1)
    others = {place: each.fit for place, each in numbered if each.fit is not result.run}
    compared = dict(list(others.items())[:MOST_MINIMA_COMPARED])
    apart = result.parameters[result.parameters["minimum"].isin(list(compared))]
    leading = leading_parameters(apart, MOST_PARAMETERS, of_a_vector=2)
    if leading.empty:
        return []
    table = renamed(
        leading, {"label": "Parameter", "separation": "Widest gap, in SEs", "in_the_run": "The fit"}
    )
    for place, run in compared.items():
        estimates = dict(zip(run.parameters["name"], run.parameters["estimate"], strict=True))
        table[f"Minimum {place}"] = leading["name"].map(estimates)
    caption = (
        "A gap is from the fit, in its standard errors. For a parameter that has none, a twentieth "
        "of its range stands in."
    )
    formats: dict[str, Format] = dict.fromkeys(table.columns[2:], number)
    title = f"The minima differ most in {leading['label'].iloc[0]}"
    return [Table(title, caption, table, formats=formats | {"Widest gap, in SEs": decimals(1)})]
