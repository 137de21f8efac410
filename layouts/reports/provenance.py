"""Where an export's numbers came from, and how to get them again."""

from collections.abc import Iterator

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.comparison import changes
from assess.models.catalog import Assessment, assessments
from assess.settings.controls import value_text
from layouts.components.blocks import Block, Notice, Table, renamed, table_of
from layouts.components.display import Shown
from layouts.components.formats import exact
from layouts.pages.page import name_cell
from layouts.pages.status_tables import notes
from layouts.reports.document import REVIEW_AID, Command, Section, made_by
from layouts.reports.recipe import FINGERPRINT
from layouts.reports.review import Recalled, ReportPage, Review

WORKSPACE_ADVICE = (
    "A name that begins import/ or live/, and a fingerprint after --data, are of the workspace in "
    "which this was made. Elsewhere, give the path of the run's files or of the edited tables."
)


def caveats(review: Review, page: ReportPage) -> list[Block]:
    """What must stand beside a stock's numbers. What was left out is said once, with the first."""
    warnings = [block for block in notes(page.shown) if _is_warning(block)]
    is_first_stock = page is next(iter(review.pages.values()))
    if is_first_stock and review.left_out:
        return [Notice("Left out", "bad", review.left_out), *warnings]
    return warnings


def other_notes(page: ReportPage) -> list[Block]:
    return [block for block in notes(page.shown) if not _is_warning(block)]


def _is_warning(block: Block) -> bool:
    return isinstance(block, Notice) and block.tone == "warning"


def changes_text(item: Shown) -> str:
    scenario = item.run.scenario
    if scenario is None:
        return ""
    texts = [f"{key}={value_text(value)}" for key, value in scenario.changes.items()]
    if scenario.has_own_data:
        texts.append("own data")
    return "; ".join(texts)


def origin_text(item: Shown) -> str:
    run = item.run
    if run.scenario:
        return f"{run.scenario.origin.id}, fitted here"
    if run.kind == "published":
        return f"{run.name}, as printed"
    unit = run.provenance.get("confirmed_unit")
    stated = f"in {unit}" if unit else "unit not confirmed"
    return f"{run.provenance['file']} of {run.provenance['program']}, {stated}"


def sources_table(review: Review) -> Table:
    rows = [
        {
            "Scenario": name_cell(item),
            "From": origin_text(item),
            "Last year": item.run.last_year,
            "Data fingerprint": item.run.provenance.get("data_fingerprint") or "no observations",
            "Changed settings": changes_text(item) or ("none" if item.run.scenario else "n/a"),
        }
        for item in review.items
    ]
    caption = "Runs with the same fingerprint were given the same observations."
    return Table("Sources", caption, table_of(rows))


def data_changes(review: Review) -> Iterator[Table]:
    for item in review.items:
        scenario = item.run.scenario
        if scenario and scenario.has_own_data and scenario.dataset.assessment in assessment_ids():
            found = changes(bundled_dataset(scenario.dataset.assessment), scenario.dataset)
            frame = renamed(found, {name: name.capitalize() for name in found})
            title = f"{item.label}: changes to the data"
            caption = f"Every value that differs from the tables of {scenario.dataset.assessment}."
            yield Table(title, caption, frame, formats=dict.fromkeys(frame, exact))


def source_assessment(item: Shown) -> Assessment | None:
    """The bundled assessment that a run is of. Gmacs runs have none."""
    run = item.run
    origin = run.scenario.origin.id if run.scenario else run.provenance.get("assessment", "")
    return assessments().get(origin.partition("/")[0])


def reports_cited(review: Review) -> list[str]:
    found = filter(None, map(source_assessment, review.items))
    return list(dict.fromkeys(assessment.report for assessment in found))


def diagnostics_included(review: Review) -> list[str]:
    """Describe the diagnostics that the pages have shown. Ask once the pages are drawn."""
    return [_described(each) for page in review.pages.values() for each in page.recalled.values()]


def _described(diagnostic: Recalled) -> str:
    name = diagnostic.name.replace("_", " ")
    runs = " to ".join(item.label for item in diagnostic.about)
    options = [f"{key} {value_text(value)}" for key, value in diagnostic.options.items() if value]
    return ", ".join([f"{name} of {runs}", *options])


def repeat_advice(review: Review) -> list[str]:
    stored = any(
        recipe.source.startswith(("import/", "live/")) or FINGERPRINT.fullmatch(recipe.data)
        for recipe in review.recipes
    )
    advice = [WORKSPACE_ADVICE] if stored else []
    if diagnostics_included(review):
        advice.append("The command includes a diagnostic only if it has been run on that computer.")
    return advice


def repeat_section(review: Review, kind: str) -> Section:
    lists = {
        "Diagnostics included": diagnostics_included(review),
        "The assessments": reports_cited(review),
    }
    return Section(
        "Sources, and how to repeat this",
        [
            Notice(f"Made by {made_by()}. {REVIEW_AID}", "quiet"),
            sources_table(review),
            Command("This command repeats it", review.command(kind)),
            *(Notice(text, "quiet") for text in repeat_advice(review)),
            *(Notice(title, "quiet", items) for title, items in lists.items() if items),
            *data_changes(review),
        ],
    )
