"""The evaluator of a model that is stated as CasADi equations, but for its harvest rule."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from assess.modelling.equations import QUANTITIES
from assess.modelling.evaluator import Fits, SourceData, SourceFit, Term
from assess.modelling.graph import StateEquations, graph_for, graph_inputs, input_vector
from assess.modelling.problem import Problem
from assess.results.records import Quantity
from assess.results.tables import lognormal_interval, make_table
from assess.settings import Settings

_NONE = np.empty((0, 1))


class GraphEvaluator:
    """A graph with its inputs. A subclass adds `headline` and `report`, by its harvest rule."""

    def __init__(
        self, state: StateEquations, problem: Problem, settings: Settings, data: SourceData
    ) -> None:
        self.problem, self.settings = problem, settings
        self.inputs = graph_inputs(problem, data)
        self.given = input_vector(self.inputs)
        self.graph = graph_for(state, problem, self.inputs)

    @property
    def key(self) -> Hashable:
        return self.graph, self.given.tobytes()

    def objective(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        result = self.graph.objective.flat(parameters, self.given)
        return float(result[0]), result[1:]

    def gradients(self, points: np.ndarray) -> np.ndarray:
        return self.graph.objective.at_each(points, self.given)[:, 1:]

    def hessian_times(self, parameters: np.ndarray, directions: np.ndarray) -> np.ndarray:
        product = self.graph.hessian_product(self.problem.column("fixed") > 0)
        return product.along(directions, parameters, self.given)

    def fits(self, parameters: np.ndarray) -> Fits:
        values = self.graph.fits(parameters, self.given)
        sources = {
            source.id: SourceFit(
                predicted=values[source.id, "predicted"],
                nll=values[source.id, "nll"],
                total=values[source.id, "total"].item(),
                sigma=values.get((source.id, "sigma"), _NONE)[:, 0],
                residual=values.get((source.id, "residual"), _NONE)[:, 0],
                sample_size=values.get((source.id, "sample_size"), _NONE)[:, 0],
            )
            for source in self.problem.sources
            if len(source.years)
        }
        terms = [
            Term(penalty.id, penalty.label, penalty.kind, values["term", penalty.id].item())
            for penalty in self.graph.equations.penalties
        ]
        return Fits(sources, terms)

    def outcome(self, parameters: np.ndarray, f: float = 0.0) -> np.ndarray:
        """The series and the derived values, and any year ahead at the fishing rate `f`."""
        return self.graph.outcome.flat(np.append(parameters, f), self.given)

    def sensitivity(self, parameters: np.ndarray, f: float, spread: np.ndarray) -> np.ndarray:
        """How `outcome` moves along each column of `spread`, and last with F itself."""
        directions = np.zeros((spread.shape[0] + 1, spread.shape[1] + 1))
        directions[:-1, :-1], directions[-1, -1] = spread, 1
        return self.graph.outcome.jacobian(directions, np.append(parameters, f), self.given)

    def mean_gradient(self, parameters: np.ndarray, f: float, rows: list[int]) -> np.ndarray:
        """The derivatives of the mean of some rows of `outcome`: by parameter, and last by F."""
        outcome = self.graph.outcome
        weights = np.zeros((1, max(place.stop for place in outcome.places.values())))
        weights[0, rows] = 1 / len(rows)
        return outcome.gradients_of(weights, np.append(parameters, f), self.given)[0]

    def rows_by_year(self, quantity: str) -> list[tuple[int, int]]:
        """Each year of a series, with the place of its value in `outcome`."""
        return [
            (int(year), self.graph.outcome.places["series", place].start + offset)
            for place, series in enumerate(self.graph.report.series)
            if series.quantity == quantity
            for offset, year in enumerate(series.years)
        ]

    def series_tables(
        self, parameters: np.ndarray, values: np.ndarray, sensitivity: np.ndarray | None
    ) -> tuple[dict[str, pd.DataFrame], dict[str, Quantity]]:
        """Make the tables `series` and `derived` of an `outcome`, and describe their quantities."""
        report, places = self.graph.report, self.graph.outcome.places
        errors = np.full(len(values), np.nan)
        if sensitivity is not None:
            errors = np.linalg.norm(sensitivity[:, :-1], axis=1)
        lower, upper = lognormal_interval(values, errors)
        columns = {"value": values, "se": errors, "lower": lower, "upper": upper}
        no_fishing = np.append(0.0, self.given[1:])
        unfished = self.graph.outcome.flat(np.append(parameters, 0.0), no_fishing)

        blocks = []
        quantities = {"dynamic_b0": QUANTITIES["dynamic_b0"]}
        for number, series in enumerate(report.series):
            quantities[series.quantity] = series.about or QUANTITIES[series.quantity]
            place = places["series", number]
            known = np.isfinite(values[place])
            years = np.asarray(series.years, dtype=int)[known]
            block = {
                "quantity": series.quantity,
                "group": series.group,
                "year": years,
                "projected": years >= (series.projected_from or np.inf),
            }
            blocks.append(block | {name: column[place][known] for name, column in columns.items()})
            if series.quantity == "mmb":
                blocks.append(block | {"quantity": "dynamic_b0", "value": unfished[place][known]})
                if series.about:
                    label = f"{series.about.label} had there been no fishing"
                    quantities["dynamic_b0"] = series.about.model_copy(update={"label": label})
        derived = []
        for item in report.derived:
            place = places["derived", item.name]
            derived.append({"name": item.name, "value": values[place], "se": errors[place]})
            quantities[item.name] = item.about
        tables = {"series": make_table("series", blocks), "derived": make_table("derived", derived)}
        return tables, quantities

    def curve_tables(
        self, parameters: np.ndarray, without_data: np.ndarray
    ) -> dict[str, pd.DataFrame]:
        """Make the tables `curves` and `growth`. A curve that no data determine is left out."""
        report, bins = self.graph.report, list(self.graph.report.bins)
        values = self.graph.biology(parameters, self.given)
        determined = self.graph.biology(np.where(without_data, np.nan, parameters), self.given)
        curves = []
        for place, curve in enumerate(report.curves):
            heights = determined["curve", place].ravel()
            if np.isfinite(heights).all():
                about = {"kind": curve.kind, "group": curve.group, "size": report.sizes}
                curves.append(about | {"bin": bins, "value": heights})
        growth = [
            {
                "group": group,
                "from_bin": np.repeat(bins, len(bins)).tolist(),
                "to_bin": bins * len(bins),
                "probability": values["growth", group].ravel(order="F"),
            }
            for group in report.growth
        ]
        return {"curves": make_table("curves", curves), "growth": make_table("growth", growth)}
