"""The report's four Tier 4 options: two limits on F, each with two periods for B_MSY."""

from dataclasses import replace

import pandas as pd

from assess.fitting.objective import Objective
from assess.fitting.tasks import estimates
from assess.results.records import Quantity
from assess.results.run import Run
from assess.results.tables import make_table

F_LIMITS = (0.13, 0.18)
RECENT_FROM = 1996  # The first season under a fixed harvest level.


def with_limits(run: Run) -> Run:
    """The run with each option's limit catches among its derived values."""
    assert run.scenario
    scenario, problem = run.scenario, run.scenario.problem
    values: dict[str, float] = {}
    about: dict[str, Quantity] = {}

    def add(name: str, label: str, tonnes: float) -> None:
        values[name], about[name] = tonnes, Quantity(label=label, is_biomass=True)

    for period, first in {"all": problem.first_year, "recent": RECENT_FROM}.items():
        if not problem.first_year <= first <= run.last_year:
            continue
        span = f"{first}-{run.last_year}"
        for f_msy in F_LIMITS:
            option = {"b_msy_years": (first, run.last_year), "f_msy": f_msy, "tier": 4}
            settings = scenario.settings.model_copy(update=option)
            objective = Objective(scenario.model, problem, settings)
            limit = objective.evaluator.headline(objective.starting_from(dict(estimates(run))))
            add(f"b_msy_{period}_years", f"B_MSY proxy of {span}", limit.b_msy)
            for part, catch in {"total": limit.ofl, "retained": limit.ofl_retained}.items():
                label = f"{part.capitalize()} limit at F_MSY {f_msy}, B_MSY of {span}"
                add(f"{part}_limit_{f_msy}_{period}_years", label, catch)
    rows = make_table("derived", [{"name": list(values), "value": list(values.values())}])
    return replace(
        run,
        derived=pd.concat([run.derived, rows], ignore_index=True),
        quantities=run.quantities | about,
    )
