"""Lines under a run's reference points: a smoother's intervals, or a Gmacs run's fallback."""

from assess.harvest.fallback import usual_fallback
from assess.results.run import Run
from layouts.components.blocks import Block, Notice
from layouts.components.formats import number


def survey_limit_notices(run: Run) -> list[Block]:
    unit, points = run.conventions.unit, run.reference_points
    if found := usual_fallback(run):
        limit = found.points
        text = (
            f"Fallback, Tier {limit.tier}: OFL {number(limit.ofl)} {unit}, ABC "
            f"{number(limit.abc)} {unit}. {found.basis} The command fallback changes these."
        )
        return [Notice(text, items=found.warnings)]
    if points is None or points.ofl_lower is None:
        return []
    text = (
        f"95% intervals: B {number(points.projected_mmb_lower)} to "
        f"{number(points.projected_mmb_upper)} {unit}; OFL {number(points.ofl_lower)} to "
        f"{number(points.ofl_upper)} {unit}. B_MSY years: {points.b_msy_years_text}."
    )
    return [Notice(text)]
