"""Each refit beside what its report printed, or beside the output of the Gmacs run it repeats."""

from assess.gmacs.live import agreement
from assess.results.published import published_comparison
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, Notice, Table, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, decimals, number
from layouts.pages.page import Page


def published(page: Page) -> list[Block]:
    blocks: list[Block] = []
    for item in page.shown:
        table = published_table(page, item) or _agreement_table(page, item)
        blocks.append(table or Notice(f"No report prints values for {item.label}.", "quiet"))
    return blocks


def published_table(page: Page, item: Shown) -> Table | None:
    rows = []
    for row in published_comparison(item.run).to_dict("records"):
        convert = page.display.from_tonnes if row["is_biomass"] else float
        rows.append(
            {
                "Quantity": with_unit(row["label"], page.display.unit if row["is_biomass"] else ""),
                "Published": convert(row["published"]),
                "Refitted": convert(row["refitted"]),
                "Difference": row["difference"],
                "Why they differ": Cell(row["note"], "quiet"),
            }
        )
    caption = "Published values are shown beside the fit. They are never used in it."
    formats = {"Difference": change, "Published": number, "Refitted": number}
    title = f"{item.label}: published against refitted"
    return Table(title, caption, table_of(rows), formats=formats) if rows else None


def analysts_output(page: Page, item: Shown) -> Run | None:
    """The output that came with a refitted Gmacs run, unless the run has been changed since."""
    scenario = item.run.scenario
    if not (scenario and page.library) or scenario.changes or scenario.has_own_data:
        return None
    # A report lists a folder's refit under a live key, while its origin has the folder's name.
    live_key = item.key if item.key.startswith("live/") else scenario.origin.id
    kind, _, import_id = live_key.partition("/")
    key = f"import/{import_id}"
    return (
        page.library.stored_run(key) if kind == "live" and key in page.library.entries() else None
    )


def _agreement_table(page: Page, item: Shown) -> Table | None:
    if (output := analysts_output(page, item)) is None:
        return None
    found = agreement(item.run, output)
    rows = [
        {
            "Quantity": row.label,
            "Gmacs": row.gmacs,
            "Refitted": row.ours,
            "Difference": row.difference,
            "Agrees": Cell("yes", "good") if row.agrees else Cell("no", "bad"),
        }
        for row in found.rows
    ]
    formats = dict.fromkeys(["Gmacs", "Refitted"], decimals(4))
    title = f"{item.label}: Gmacs against refitted"
    return Table(title, found.message, table_of(rows), formats=formats)
