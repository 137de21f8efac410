"""One run in brief, in its own unit, for a terminal."""

from assess.data.bundled import assessment_ids, bundled_dataset
from assess.data.comparison import changes
from assess.records import ReferencePoints
from assess.run import Run
from layouts.blocks import Block, Notice, Table, table_of
from layouts.formats import decimals, exact, number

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
    facts += [f"{record.seconds or 0:.2g} s"] * (record.seconds is not None)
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
    notes = [note.text for note in run.notes] + [points.note] * bool(points.note)
    return [
        *_data_changes(run),
        Notice(f"{run.name}: {run.stock}, to {run.last_year}\n{'; '.join(facts)}"),
        Table(title, "A review aid: these are not adopted specifications.", table_of(rows)),
        *([Notice("Notes", items=notes)] if notes else []),
    ]


def _data_changes(run: Run) -> list[Block]:
    scenario = run.scenario
    if not (scenario and scenario.has_own_data and scenario.dataset.assessment in assessment_ids()):
        return []
    found = changes(bundled_dataset(scenario.dataset.assessment), scenario.dataset)
    caption = f"The first 40 of {len(found)} values." * (len(found) > 40)
    formats = dict.fromkeys(found, exact)
    return [Table("What changed from the original data", caption, found[:40], formats=formats)]
