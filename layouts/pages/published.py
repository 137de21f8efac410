"""Each refit beside what its report printed, or beside the output of the Gmacs run it repeats."""

from collections.abc import Sequence

from assess.gmacs.live import agreement
from assess.results.published import published_comparison
from assess.results.run import Run
from layouts.components.blocks import Block, Cell, CellValue, Notice, Table, table_of
from layouts.components.display import Shown, with_unit
from layouts.components.formats import change, decimals, gradient, is_missing, number
from layouts.pages.page import Page

NEAR = 0.01
MANY_ROWS = ("MMB", "Objective:")  # Of an agreement: one for each year, and each component.


def published(page: Page) -> list[Block]:
    blocks: list[Block] = []
    for item in page.focus_first:
        table = published_table(page, item) or _agreement_table(page, item)
        blocks.append(table or Notice(f"No report prints values for {item.label}.", "quiet"))
    return blocks


def published_table(page: Page, item: Shown) -> Table | None:
    rows, compared = [], published_comparison(item.run)
    for row in compared.to_dict("records"):
        convert = page.display.from_tonnes if row["is_biomass"] else float
        rows.append(
            {
                "Quantity": with_unit(row["label"], page.display.unit if row["is_biomass"] else ""),
                "Published": convert(row["published"]),
                "Refitted": convert(row["refitted"]),
                "Difference": _difference_cell(row["difference"]),
                "Why they differ": Cell(row["note"], "quiet"),
            }
        )
    caption = f"Shaded: more than {NEAR:.0%} apart. Published values are never used in the fit."
    formats = {"Difference": change, "Published": number, "Refitted": number}
    if not rows:
        return None
    title = published_finding(page.overlay.names[item], compared["difference"].tolist())
    return Table(title, caption, table_of(rows), formats=formats)


def _difference_cell(difference: float) -> CellValue:
    is_far = abs(difference) > NEAR
    return Cell(change(difference), "unlike", value=difference) if is_far else difference


def published_finding(name: str, differences: Sequence[float]) -> str:
    known = [difference for difference in differences if not is_missing(difference)]
    if not known:
        return f"No published value of {name} can be compared with the refit"
    near = sum(abs(difference) <= NEAR for difference in known)
    values = _share_text(near, len(known), "published value")
    return f"The refit of {name} matches {values} within {NEAR:.0%}"


def _share_text(count: int, total: int, noun: str) -> str:
    if total == 1:
        return f"the one {noun}" if count else f"no {noun}"
    return f"all {total} {noun}s" if count == total else f"{count or 'none'} of {total} {noun}s"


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
    # What disagrees comes first, and then the total and the advice.
    in_order = sorted(found.rows, key=lambda row: (row.agrees, row.label.startswith(MANY_ROWS)))
    rows = [
        {
            "Quantity": row.label,
            "Gmacs": row.gmacs,
            "Refitted": row.ours,
            "Difference": row.difference,
            "Agrees": Cell("yes", "good") if row.agrees else Cell("no", "bad"),
        }
        for row in in_order
    ]
    formats = dict.fromkeys(["Gmacs", "Refitted"], decimals(4)) | {"Difference": gradient}
    agreeing = _share_text(sum(row.agrees for row in found.rows), len(found.rows), "value")
    title = f"The refit of {page.overlay.names[item]} agrees with Gmacs in {agreeing}"
    return Table(title, found.message, table_of(rows), formats=formats)
