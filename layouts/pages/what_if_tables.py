"""The tables of a list of what-ifs: what each changes, its advice, and whether its fit compares."""

from assess.diagnostics.comparison import outcome
from assess.diagnostics.what_if_comparison import ListedRun, WhatIfComparison
from assess.fitting.cautions import doubts_text
from layouts.components.blocks import Block, Cell, Notice, Row, Table, table_of
from layouts.components.display import Display, with_unit
from layouts.components.file_lines import line_groups, line_remarks
from layouts.components.formats import change, decimals, sentences
from layouts.components.stock_status import stock_status

STATUS, MOVED = "Projected MMB ÷ B_MSY", "Change in OFL"
WEIGHTS = {"projected_mmb": "Projected MMB", "b_msy": "B_MSY", "ofl": "OFL", "abc": "ABC"}
DELTAS = {
    "delta_objective": "Change in objective",
    "delta_parameters": "Parameters added",
    "delta_aic": "Change in AIC",
}


def what_if_tables(result: WhatIfComparison, display: Display) -> list[Table]:
    rows = list(zip(result.listed, result.table.to_dict("records"), strict=True))
    advice = [_advice_row(each, row["ofl_relative"], display) for each, row in rows]
    tables = [
        Table("What each changes", f"From {result.base.name}.", table_of(_change_rows(result))),
        Table(
            "Status and advice",
            "Status is by the last completed year's MMB. These are not adopted specifications.",
            table_of(advice),
            formats={STATUS: decimals(2), MOVED: change},
        ),
        Table(
            "Fit",
            "Objectives compare only under the same data, weights and priors. Changes leave out "
            "the constants of uniform priors. AIC counts penalized deviations as free.",
            table_of([_fit_row(result, each) for each in result.listed]),
            formats=dict.fromkeys(
                ["Objective", "Change in objective", "Change in AIC"], decimals(2)
            ),
        ),
    ]
    return [table.aligned() for table in tables]


def _change_rows(result: WhatIfComparison) -> list[Row]:
    rows: list[Row] = []
    for each in result.what_ifs:
        rows.append({"Model": each.name, "What changed": result.changed(each).text})
        if any(other.note for other in result.what_ifs):
            rows[-1]["Note"] = each.note
    return rows


def _advice_row(each: ListedRun, moved: float | None, display: Display) -> Row:
    run, status = each.run, stock_status(each.run)
    unit = display.weight_unit(run)
    results: Row = {
        with_unit(label, unit): display.weight(run, outcome(run, quantity))
        for quantity, label in WEIGHTS.items()
    }
    results |= {MOVED: moved, STATUS: outcome(run, "status")}
    words = Cell(status.words, status.tone)
    if run.failed:
        results, words = dict.fromkeys(results, ""), Cell("✕ Failed", "bad")
    elif run.convergence.doubtful_new_parameters:
        words = Cell(status.words, status.tone, detail="⚑ a new parameter is in doubt: see Fit")
    return {"Model": each.name, **results, "Status": words}


def _fit_row(result: WhatIfComparison, each: ListedRun) -> Row:
    record, verdict = each.run.convergence, result.verdict(each)
    facts: Row = {"Objective": record.objective, "Parameters": record.estimated_parameters}
    deltas: Row = dict.fromkeys(DELTAS.values(), "")
    remark = "" if verdict.comparable else verdict.text
    if each.run.failed:
        facts, remark = dict.fromkeys(facts, ""), f"Failed. {record.message}"
    elif verdict.comparable and each is not result.base:
        deltas = {label: getattr(verdict, name) for name, label in DELTAS.items()}
    remark = sentences(remark, doubts_text(record.doubtful_new_parameters))
    return {"Model": each.name, **facts, **deltas, "Remark": remark}


def changed_lines(result: WhatIfComparison) -> list[Block]:
    """For each what-if of a Gmacs run, the lines of its files before and after."""
    blocks: list[Block] = []
    for each in result.what_ifs:
        changed = result.changed(each)
        rows: list[Row] = []
        for group in line_groups(changed):
            place: str | Cell = Cell(group.title, detail=group.columns)
            for side in group.sides:
                for line in filter(None, (*side.lines, side.more)):
                    rows.append({"Place": place, "Side": side.name, "Line": line})
                    place = ""
        caption = sentences(changed.text, *line_remarks(changed))
        if rows:
            blocks.append(Table(each.name, caption, table_of(rows)))
        elif changed.remark:
            blocks.append(Notice(f"{each.name}: {changed.remark}", "quiet"))
    return blocks
