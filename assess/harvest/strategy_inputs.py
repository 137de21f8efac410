"""What the state harvest strategy needs of a run, and of its assessment's `harvest.toml`."""

import tomllib
from functools import cache

import numpy as np
import pandas as pd
from pydantic import Field

from assess.data.errors import Unavailable
from assess.data.paths import bundled_data
from assess.data.record import Record
from assess.modelling.problem import Problem
from assess.models.gmacs.biology import why_not_simple
from assess.models.gmacs.structure import Structure
from assess.results.records import Biology
from assess.results.run import Run


class PrintedHarvest(Record):
    """A report's own strategy and simulation inputs. Most assessments have none."""

    year: int | None = None  # The survey from which the report's simulation starts.
    strategy: dict[str, float] = Field(default_factory=dict)
    recruitment: dict[str, object] = Field(default_factory=dict)
    # By scenario: the fields of Biology that the report prints.
    starts: dict[str, dict[str, object]] = Field(default_factory=dict)


def assessment_of(run: Run) -> str:
    return run.scenario.origin.id.partition("/")[0] if run.scenario else ""


def printed_harvest(run: Run) -> PrintedHarvest:
    return _printed_harvest(assessment_of(run))


@cache
def _printed_harvest(assessment: str) -> PrintedHarvest:
    path = bundled_data() / assessment / "harvest.toml"
    return PrintedHarvest(**tomllib.loads(path.read_text("utf-8")) if path.is_file() else {})


def biology_of(run: Run) -> Biology:
    """The run's stock by class, or Unavailable with the reason."""
    if run.failed:
        raise Unavailable(f"This needs a converged fit, and {run.name} did not converge.")
    if run.biology is None and run.scenario and (obstacle := _obstacle(run.scenario.problem)):
        raise Unavailable(
            f"{run.name} {obstacle}, which the strategy of 2000 and its simulator cannot follow. "
            "Projections and the state TAC use the run's own model instead."
        )
    if run.biology is None or run.reference_points is None or not run.reference_points.b_msy:
        raise Unavailable(
            f"This needs the growth, weights and numbers of a model fitted here: {run.name} "
            "does not have them."
        )
    return run.biology


def _obstacle(problem: Problem) -> str:
    """What keeps a Gmacs model from having a Biology, or ""."""
    if not isinstance(problem.structure, Structure):
        return ""
    is_counted = problem.inputs["counts_are_known"]
    return why_not_simple(problem.structure) or (
        "" if is_counted else "counts crab in no known unit"
    )


def surveyed_stock(run: Run) -> pd.DataFrame:
    """The stock at the time of the survey, by year.

    `biomass` (mature) and `legal_biomass` are in tonnes, and `mature` and `legal` in millions.
    """
    biology = biology_of(run)
    weight, mature, legal = map(np.array, (biology.weight, biology.mature, biology.legal))
    rows = run.time_series("numbers")
    classes = rows["group"].unique()
    if len(classes) == len(weight):
        numbers = rows.pivot(index="year", columns="group", values="value")[classes]
        shares = {
            "biomass": mature * weight,
            "legal_biomass": legal * weight,
            "mature": mature,
            "legal": legal,
        }
        return pd.DataFrame({name: numbers @ share for name, share in shares.items()}).dropna()
    return _from_totals(run, np.array(biology.numbers) * np.maximum(mature - legal, 0), weight)


def _from_totals(run: Run, mature_sublegal: np.ndarray, weight: np.ndarray) -> pd.DataFrame:
    """The stock of a run that pools classes. Mature sublegal crab weigh as in the last year."""
    names = {
        "legal_biomass": "legal_biomass",
        "mature": "mature_abundance",
        "legal": "legal_abundance",
    }
    stock = pd.DataFrame({column: run.by_year(name) for column, name in names.items()}).dropna()
    if stock.empty:
        raise Unavailable(f"This needs mature and legal numbers by year, which {run.name} lacks.")
    sublegal_weight = mature_sublegal @ weight / (mature_sublegal.sum() or 1.0)
    sublegal_biomass = (stock["mature"] - stock["legal"]) * sublegal_weight
    return stock.assign(biomass=stock["legal_biomass"] + sublegal_biomass)
