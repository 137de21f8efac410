"""What only a terminal shows: a run in brief, in its own unit, and a few plain tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.comparison import changes
from assess.harvest.risk import OflDistribution
from assess.results.records import ReferencePoints
from assess.results.run import Run
from assess.settings.controls import Control, value_text
from layouts.components.blocks import Block, Notice, Table, renamed, table_of
from layouts.components.display import with_unit
from layouts.components.formats import change, decimals, exact, number, percent, signed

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


def run_sheet(run: Run) -> list[Block]:
    record, points = run.convergence, run.reference_points or ReferencePoints(year=run.last_year)
    state = {True: "converged", False: "NOT converged", None: "convergence not stated"}
    facts = [state[record.converged], f"objective {decimals(3)(record.objective)}"]
    facts += [f"largest gradient {number(record.max_gradient)}"] * (record.max_gradient is not None)
    facts += [f"{record.seconds or 0:,.2f} s"] * (record.seconds is not None)
    facts += [f"on a bound: {', '.join(record.on_bounds)}"] * bool(record.on_bounds)
    rows = [
        {
            "Quantity": label,
            "Value": "not computed" if getattr(points, name) is None else getattr(points, name),
            "SE": getattr(points, f"{name}_se", None) or "",
            "Unit": run.conventions.unit * (name in WEIGHTS),
        }
        for name, label in (WEIGHTS | RATIOS).items()
    ]
    title = f"{run.conventions.year_label(points.year)}, {points.basis}".rstrip(", ")
    notes = [note.text for note in run.notes if note.level != "warning"]
    notes += [points.note] * bool(points.note)
    caption = "The ABC is of the retained OFL. " * (points.abc_from == "retained")
    caption += "A review aid: these are not adopted specifications."
    return [
        *_data_changes(run),
        Notice(f"{run.name}: {run.stock}, to {run.last_year}\n{'; '.join(facts)}"),
        Table(title, caption, table_of(rows)),
        *warnings_of(run),
        *([Notice("Notes", items=notes)] if notes else []),
    ]


def warnings_of(*runs: Run) -> list[Block]:
    return [Notice(f"Warnings on {r.name}", "warning", r.warnings) for r in runs if r.warnings]


def settings_table(title: str, controls: Sequence[Control]) -> Table:
    rows = [
        {
            "Setting": control.key,
            "Value": value_text(control.value)
            + f" ({control.when_blank})" * (control.value is None and bool(control.when_blank)),
            "Allowed": control.allowed,
            "Meaning": f"{with_unit(control.label, control.unit)}. {control.help}",
        }
        for control in controls
    ]
    return Table(title, "In brackets: what is used where a setting is none.", table_of(rows))


def plain_tables(frames: Mapping[str, pd.DataFrame | None]) -> list[Block]:
    """Tables by title, under the headings that they have in JSON."""
    return [Table(name, "", table_of([]) if f is None else f) for name, f in frames.items()]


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
    if not (scenario and scenario.has_own_data and scenario.dataset.assessment in assessment_ids()):
        return []
    found = changes(bundled_dataset(scenario.dataset.assessment), scenario.dataset)
    caption = f"The first 40 of {len(found)} values." * (len(found) > 40)
    formats = dict.fromkeys(found, exact)
    return [Table("What changed from the original data", caption, found[:40], formats=formats)]
