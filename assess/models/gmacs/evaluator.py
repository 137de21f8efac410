"""The Gmacs model's evaluator: the shared graph, with Gmacs's own reference points."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from assess.data.errors import Unavailable
from assess.modelling.compiled import Compiled
from assess.modelling.equations import MILLION_CRAB
from assess.modelling.evaluator import Differentiated, Headline, HeadlineName, Reported
from assess.modelling.forward import ForwardModel
from assess.modelling.graph import Inputs, input_vector
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.models.gmacs import advice, corrections
from assess.models.gmacs.biology import simple_biology
from assess.models.gmacs.codes import Units
from assess.models.gmacs.faults import seasons_ever_fished
from assess.models.gmacs.forward import forward_model
from assess.models.gmacs.reference_points import HarvestRule, Limits
from assess.models.gmacs.report import GmacsReport
from assess.models.gmacs.structure import Structure
from assess.results.records import Quantity

# What `Limits.gradients` calls each number of the Headline.
IN_LIMITS = {"b_msy": "b_msy", "ofl": "total", "ofl_retained": "retained", "projected_mmb": "mmb"}


class GmacsEvaluator(GraphEvaluator):
    @property
    def structure(self) -> Structure:
        assert isinstance(self.problem.structure, Structure)
        return self.problem.structure

    @cached_property
    def _report(self) -> GmacsReport:
        assert isinstance(self.graph.report, GmacsReport)
        return self.graph.report

    @property
    def _averages(self) -> Compiled:
        return self.graph.kept("averages", self._report.averages)

    @property
    def _tonnes(self) -> float:
        return float(self.inputs["", "tonnes"][0])

    def limits(
        self, parameters: np.ndarray, repair: Inputs | None = None, tier: int | None = None
    ) -> Limits:
        settings, reference = self.settings, self.structure.inputs.reference
        rule = HarvestRule(
            tier=tier or settings.tier,
            spawning_ratio=settings.spawning_ratio,
            gamma=settings.gamma,
            alpha=reference.alpha,
            beta=reference.beta,
            f_msy=None if tier else settings.f_msy,
        )
        given = input_vector(self.inputs | repair) if repair else self.given
        averages = self._averages.flat(parameters, given)
        model = self._report.compiled_year
        return Limits(self.structure, model, self._averages.places, averages, rule)

    def headline(self, parameters: np.ndarray) -> Headline:
        limits, values, tonnes = self.limits(parameters), self.outcome(parameters), self._tonnes
        mmb = {year: float(values[row]) for year, row in self.rows_by_year("mmb")}
        completed = mmb[self.structure.inputs.data.last_year]
        if not limits.has_solution:
            return Headline(np.nan, np.nan, np.nan, np.nan, completed, mmb)
        catches = limits.catches(limits.f_ofl)
        return Headline(
            b_msy=tonnes * limits.b_msy,
            ofl=tonnes * catches["total"],
            ofl_retained=tonnes * catches["retained"],
            projected_mmb=tonnes * limits.projected_mmb(limits.f_ofl),
            completed_mmb=completed,
            mmb=mmb,
        )

    def headline_gradients(
        self, parameters: np.ndarray, names: Sequence[HeadlineName]
    ) -> list[Differentiated]:
        limits = self.limits(parameters)
        if not limits.has_solution:
            return [(np.nan, np.full(len(parameters), np.nan)) for _ in names]
        values = limits.catches(limits.f_ofl)
        values |= {"b_msy": limits.b_msy, "mmb": limits.projected_mmb(limits.f_ofl)}
        in_averages = limits.gradients()

        def differentiated(name: HeadlineName) -> Differentiated:
            if name == "completed_mmb":
                gradient = self.mean_gradient(parameters, 0.0, [self._completed_row])
                return float(self.outcome(parameters)[self._completed_row]), gradient[:-1]
            weights = np.array([in_averages[IN_LIMITS[name]]])
            gradient = self._averages.gradients_of(weights, parameters, self.given)[0]
            return self._tonnes * values[IN_LIMITS[name]], self._tonnes * gradient

        return [differentiated(name) for name in names]

    def forward_model(self, parameters: np.ndarray) -> ForwardModel:
        return forward_model(self, parameters, self.limits(parameters), self._b_msy_years)

    @cached_property
    def _completed_row(self) -> int:
        """Where `outcome` holds the MMB of the last year whose catch is known."""
        return dict(self.rows_by_year("mmb"))[self.structure.inputs.data.last_year]

    def report(
        self, parameters: np.ndarray, spread: np.ndarray | None, without_data: np.ndarray
    ) -> Reported:
        values = self.outcome(parameters)
        if not np.isfinite([values[row] for _, row in self.rows_by_year("mmb")]).all():
            raise Unavailable("The fit ended at a biomass that is not a number.")
        sensitivity = None if spread is None else self.sensitivity(parameters, 0.0, spread)
        tables, quantities = self.series_tables(parameters, values, sensitivity)
        if not self._counts_are_known:
            quantities = {name: _in_file_numbers(about) for name, about in quantities.items()}
        limits = self.limits(parameters)
        changes = None
        if spread is not None and sensitivity is not None and limits.has_solution:
            changes = self._changes(limits, parameters, spread)
            row = self._completed_row
            changes["log_completed_mmb"] = sensitivity[row, :-1] / values[row]
        summary = advice.Advice(limits, self.settings, self._tonnes, changes)
        tables["derived"], by_fleet = summary.by_fleet()
        repairs = corrections.Repairs(self, self.limits, parameters, self._tonnes)
        points = summary.reference_points(self._b_msy_years)
        points = points.model_copy(update={"corrected": repairs.together()})

        # A batch's refits have no spread, and leave out what would take longer than they do.
        biology = None
        if spread is not None:
            tables |= self.curve_tables(parameters, without_data)
            tables["catch_options"] = summary.catch_options()
            tier3 = limits if limits.rule.tier == 3 else self._tier3_beside(parameters)
            points = points.model_copy(
                update={
                    "corrections": repairs.one_by_one(points, spread),
                    "tier3": advice.tier3(tier3, self._tonnes),
                }
            )
            if self._counts_are_known:
                biology = simple_biology(limits, self.inputs)
        notes = corrections.notes(limits, points)
        return Reported(points, quantities | by_fleet, tables, biology, notes)

    @property
    def _b_msy_years(self) -> tuple[int, int]:
        years = np.array(self.structure.years)[self.inputs["", "b_msy_years"] > 0]
        return int(years[0]), int(years[-1])

    def _tier3_beside(self, parameters: np.ndarray) -> Limits:
        """For a Tier 4 run Gmacs gives none, so the faults that could spoil it are repaired."""
        survive = {("", "discards_survive_in_ofl"): np.ones(1)}
        fished = {("", "fished_in_equilibrium"): seasons_ever_fished(self.structure)}
        return self.limits(parameters, survive | fished, tier=3)

    @property
    def _counts_are_known(self) -> bool:
        return bool(self.inputs["", "counts_are_known"][0])

    def _changes(
        self, limits: Limits, parameters: np.ndarray, spread: np.ndarray
    ) -> dict[Hashable, np.ndarray]:
        """How each reference point, in the file's unit, moves along each column of `spread`."""
        in_averages = limits.gradients()
        weights = np.array(list(in_averages.values()))
        changes = self._averages.gradients_of(weights, parameters, self.given) @ spread
        return dict(zip(in_averages, changes, strict=True))


def _in_file_numbers(about: Quantity) -> Quantity:
    if about.unit != MILLION_CRAB:
        return about
    return about.model_copy(update={"unit": Units.NUMBERS.unconverted})
