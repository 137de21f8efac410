"""What only a terminal shows: a run in brief, in its own unit, and a few plain tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from assess.data.comparison import changes
from assess.diagnostics.comparison import relative_change
from assess.diagnostics.what_changed import what_changed
from assess.fitting.cautions import doubts_text
from assess.fitting.solution import NOT_FITTED
from assess.harvest.risk import OflDistribution
from assess.results.records import Convergence, Correction, ReferencePoints
from assess.results.run import Run
from assess.scenarios.library import Entry
from assess.settings.controls import Control, value_text
from layouts.components.blocks import Block, Notice, Table, renamed, table_of
from layouts.components.display import with_unit
from layouts.components.file_lines import line_groups, line_remarks
from layouts.components.formats import change, decimals, exact, number, percent, signed
from layouts.terminal.survey_notices import survey_limit_notices

WEIGHTS = {
    "b_msy": "B_MSY",
    "msst": "MSST",
    "projected_mmb": "Projected MMB",
    "ofl": "OFL (total)",
    "ofl_retained": "OFL (retained)",
    "max_abc": "Maximum ABC",
    "abc": "ABC",
}
RATIOS = {"status": "B/B_MSY", "tier": "Tier", "f_ofl": "F_OFL"}
MOST_CHANGES_SHOWN = 40


def run_sheet(run: Run) -> list[Block]:
    points = run.reference_points or ReferencePoints(year=run.last_year)
    blocks = [
        *_data_changes(run),
        Notice(f"{run.name}: {run.stock}, to {run.last_year}\n{_search_facts(run.convergence)}"),
        *_what_changed(run),
        _reference_table(run, points),
        *_corrections_table(run, points),
        *survey_limit_notices(run),
        *warnings_of(run),
    ]
    notes = [note.text for note in run.notes if note.level != "warning"]
    if points.note and not any(points.note in note.text for note in run.notes):
        notes.append(points.note)
    if notes:
        blocks.append(Notice("Notes", items=notes))
    return blocks


def _what_changed(run: Run) -> list[Block]:
    """A what-if's sentences, and the lines of a Gmacs run's files before and after."""
    changed = what_changed(run.scenario) if run.scenario else None
    if not (changed and changed.sentences):
        return []
    texts = [f"What changed: {changed.text}"]
    for group in line_groups(changed):
        texts.append(f"  {group.title}. {group.columns}".removesuffix(". "))
        for side in group.sides:
            texts += [f"    {side.name:8}{line}" for line in (*side.lines, side.more) if line]
    return [Notice("\n".join([*texts, *line_remarks(changed)]))]


def _search_facts(record: Convergence) -> str:
    state = {True: "converged", False: "NOT converged", None: "convergence not stated"}
    words = "evaluated, not fitted" if record.message == NOT_FITTED else state[record.converged]
    facts = [words, f"objective {decimals(3)(record.objective)}"]
    if record.max_gradient is not None:
        facts.append(f"largest gradient {number(record.max_gradient)}")
    if record.seconds is not None:
        facts.append(f"{record.seconds:,.2f} s")
    if record.on_bounds:
        facts.append(f"on a bound: {', '.join(record.on_bounds)}")
    if record.undetermined:
        facts.append(f"undetermined: {', '.join(record.undetermined)}")
    return "; ".join(facts)


def _reference_table(run: Run, points: ReferencePoints) -> Table:
    rows = [
        {
            "Quantity": label,
            "Value": "not computed" if getattr(points, name) is None else getattr(points, name),
            "SE": getattr(points, f"{name}_se", None) or "",
            "Unit": run.conventions.unit if name in WEIGHTS else "",
        }
        for name, label in (WEIGHTS | RATIOS).items()
    ]
    title = f"{run.conventions.year_label(points.year)}, {points.basis}".rstrip(", ")
    caption = "A review aid: these are not adopted specifications."
    if points.abc_from == "retained":
        caption = f"The ABC is of the retained OFL. {caption}"
    if doubtful := run.convergence.doubtful_new_parameters:
        caption = f"⚑ {doubts_text(doubtful)}\n{caption}"
    return Table(title, caption, table_of(rows))


def _corrections_table(run: Run, points: ReferencePoints) -> list[Block]:
    """Gmacs's own OFL, the corrected one, and what repairing each fault alone gives."""
    if points.corrected is None:
        return []
    cases: dict[str, ReferencePoints | Correction] = {
        "As Gmacs computes it": points,
        "Corrected": points.corrected,
    }
    cases |= {f"Repaired alone: {each.label}": each for each in points.corrections}
    rows = [
        {
            "Version": label,
            "OFL": case.ofl,
            "Change": None if case is points else relative_change(points.ofl, case.ofl),
            "B_MSY": case.b_msy,
            "F_OFL": case.f_ofl,
        }
        for label, case in cases.items()
    ]
    title = f"Gmacs's OFL and its faults ({run.conventions.unit})"
    caption = f"Corrected: {points.corrected.explanation}"
    return [Table(title, caption, table_of(rows), formats={"Change": change})]


def warnings_of(*runs: Run) -> list[Block]:
    return [
        Notice(f"Warnings on {run.name}", "warning", run.warnings) for run in runs if run.warnings
    ]


def scenario_list(entries: Sequence[Entry], problems: Sequence[str]) -> str:
    """A line for each entry, under its stock, and then what could not be listed."""
    width = max(len(entry.key) for entry in entries)
    lines = []
    for stock in dict.fromkeys(entry.stock for entry in entries):
        lines.append(_one_line(stock))
        for entry in entries:
            if entry.stock == stock:
                name = "" if entry.kind in ("bundled", "published") else f"{entry.name}: "
                lines.append(f"  {entry.key:{width}}  {_one_line(name + entry.description)}")
    if problems:
        lines += ["", "Not listed", *(f"  - {_one_line(problem)}" for problem in problems)]
    return "\n".join(lines)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def settings_table(title: str, controls: Sequence[Control]) -> Table:
    rows = [
        {
            "Setting": control.key,
            "Value": _setting_value(control),
            "Allowed": control.allowed,
            "Meaning": f"{with_unit(control.label, control.unit)}. {control.help}",
        }
        for control in controls
    ]
    return Table(title, "In brackets: what is used where a setting is none.", table_of(rows))


def _setting_value(control: Control) -> str:
    if control.value is None and control.when_blank:
        return f"{value_text(control.value)} ({control.when_blank})"
    return value_text(control.value)


def plain_tables(frames: Mapping[str, pd.DataFrame | None]) -> list[Block]:
    """Tables by title, under the headings that they have in JSON."""
    return [
        Table(title, "", table_of([]) if frame is None else frame)
        for title, frame in frames.items()
    ]


def posterior_risks(
    run: Run, ofl: OflDistribution | None, below_msst: pd.DataFrame | None
) -> list[Block]:
    if ofl is None or below_msst is None:
        return []
    row = {f"{level:.1%}": value for level, value in ofl.quantiles.items()}
    row |= {"P* quantile": ofl.max_abc or 0.0, "P(ABC > OFL)": ofl.abc_risk or 0.0}
    title = f"The {ofl.basis} OFL over the draws ({run.conventions.unit})"
    headings = {"year": "Year", "status": "B/B_MSY", "method": "Method"}
    below = renamed(below_msst, headings | {"probability": "P(below MSST)", "remark": "Remark"})
    return [
        Table(title, "", table_of([row]), formats={"P(ABC > OFL)": percent}),
        Table("Probability of being overfished", "", below, formats={"P(below MSST)": _risk}),
    ]


def _risk(probability: float | None) -> str:
    return "< 0.1%" if (text := percent(probability)) == "0.0%" else text


def effect_table(before: Run, after: Run, effect: pd.DataFrame) -> Table:
    headings = {"label": "Quantity", "before": "Before", "after": "After", "change": "Change"}
    frame = renamed(effect, headings | {"relative": "Relative", "remark": "Remark"})
    title = f"From {before.name} to {after.name} ({before.conventions.unit})"
    return Table(title, "", frame, formats={"Change": signed, "Relative": change})


def _data_changes(run: Run) -> list[Block]:
    scenario = run.scenario
    if not (scenario and scenario.has_own_data and scenario.origin.dataset):
        return []
    found = changes(scenario.origin.dataset, scenario.dataset)
    shown = found[:MOST_CHANGES_SHOWN]
    caption = f"The first {len(shown)} of {len(found)} values." if len(shown) < len(found) else ""
    formats = dict.fromkeys(found, exact)
    return [Table("What changed from the original data", caption, shown, formats=formats)]
