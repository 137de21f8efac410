"""Tiers 3 and 4 for a model with an Outlook: its own equations, run a year ahead under the rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from assess.data.errors import Unavailable
from assess.modelling.control_rule import ALPHA, RuleSolution, maximum_abc, solve_rule
from assess.modelling.currency import SPAWNING_SHARE, spawning_ratio_of
from assess.modelling.evaluator import Differentiated, Headline, HeadlineName, Reported
from assess.modelling.forward import ForwardModel
from assess.modelling.graph import PROJECTED
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.modelling.outlook_forward import forward_model
from assess.results.records import Biology, ReferencePoints, Tier3
from assess.results.tables import make_table

MAX_F35 = 20.0
CATCH_OPTIONS = np.arange(9) / 4  # As multiples of F_MSY.
DIFFERENCE_STEP = 1e-4  # In standard errors.

# How the mean of some rows of an outcome moves along each column of a spread, and last with F.
MeanChange = Callable[[list[int]], np.ndarray]


class OutlookEvaluator(GraphEvaluator):
    """The evaluator of a model whose report has an Outlook."""

    def headline(self, parameters: np.ndarray) -> Headline:
        projection = Projection(self, parameters)
        values = projection.outcome(projection.rule.f_ofl)
        ahead = projection.ahead(projection.rule.f_ofl)
        return Headline(
            b_msy=projection.b_msy,
            ofl=ahead["total"],
            ofl_retained=ahead["retained"],
            projected_mmb=ahead["mmb"],
            completed_mmb=float(values[projection.completed_row]),
            mmb={year: float(values[row]) for year, row in self.rows_by_year("mmb")},
        )

    def headline_gradients(
        self, parameters: np.ndarray, names: Sequence[HeadlineName]
    ) -> list[Differentiated]:
        try:
            projection = Projection(self, parameters)
        except Unavailable:
            return [(np.nan, np.full(len(parameters), np.nan)) for _ in names]
        f_ofl = projection.rule.f_ofl
        completed = float(projection.outcome(f_ofl)[projection.completed_row])
        values = projection.ahead(f_ofl) | {"b_msy": projection.b_msy, "completed_mmb": completed}
        mean_change = partial(self.mean_gradient, parameters, f_ofl)
        gradients = projection.changes(mean_change, np.eye(len(parameters)))
        own_names = {"ofl": "total", "ofl_retained": "retained", "projected_mmb": "mmb"}
        wanted = [own_names.get(name, name) for name in names]
        return [(values[name], gradients[name]) for name in wanted]

    def forward_model(self, parameters: np.ndarray) -> ForwardModel:
        projection = Projection(self, parameters)
        points, unfished = projection.reference_points(), projection.mmb_per_recruit(0.0)
        return forward_model(self, parameters, points, unfished)

    def report(
        self, parameters: np.ndarray, spread: np.ndarray | None, without_data: np.ndarray
    ) -> Reported:
        projection = Projection(self, parameters)
        if not (projection.b_msy > 0 and np.isfinite(list(projection.ahead(0.0).values())).all()):
            raise Unavailable("The fit ended at a biomass that is not a positive number.")
        f_ofl = projection.rule.f_ofl
        sensitivity = None if spread is None else self.sensitivity(parameters, f_ofl, spread)
        tables, quantities = self.series_tables(parameters, projection.outcome(f_ofl), sensitivity)
        if spread is None:
            return Reported(projection.reference_points(), quantities, tables)
        tables |= self.curve_tables(parameters, without_data)
        tables["catch_options"] = projection.catch_options()
        values, outlook = self.graph.biology(parameters, self.given), projection.outlook
        facts = {name: values["biology", name].squeeze().tolist() for name in outlook.biology or ()}
        biology = Biology(year=outlook.year, **facts) if facts else None
        points = projection.reference_points(sensitivity, spread)
        return Reported(points, quantities, tables, biology)


@dataclass(frozen=True)
class Proxies:
    f_msy: float
    b_msy: float


class Projection:
    """The scenario's harvest rule at one vector of parameters."""

    def __init__(self, evaluator: GraphEvaluator, parameters: np.ndarray) -> None:
        assert evaluator.graph.report.outlook is not None
        self.evaluator, self.parameters, self.settings = evaluator, parameters, evaluator.settings
        self.outlook = evaluator.graph.report.outlook
        places = evaluator.graph.outcome.places
        self._row = {name: places[name].start for name in (*PROJECTED, "natural_mortality")}
        unfished = self.outcome(0.0)
        first, last = evaluator.problem.management.b_msy_years
        chosen = self.settings.b_msy_years or (first, last)
        self.b_msy_years = (chosen[0], min(chosen[1], last))
        self.natural_mortality = float(unfished[self._row["natural_mortality"]])
        self.spawning_ratio = spawning_ratio_of(self.settings)
        if self.settings.tier == 4:
            self.b_msy = float(unfished[self._rows("mmb", *self.b_msy_years)].mean())
            self.f_msy = self.settings.f_msy or self.settings.gamma * self.natural_mortality
        elif proxies := self._tier3_proxies:
            self.b_msy, self.f_msy = proxies.b_msy, self.settings.f_msy or proxies.f_msy
        else:
            raise Unavailable(
                "Tier 3 has no solution: no F brings MMB per recruit down to "
                f"{self.spawning_ratio:.0%}."
            )

    def outcome(self, f: float) -> np.ndarray:
        return self.evaluator.outcome(self.parameters, f)

    def ahead(self, f: float) -> dict[str, float]:
        """MMB and the catches of the coming year, with their `total`."""
        outcome = self.outcome(f)
        values = {name: float(outcome[self._row[name]]) for name in PROJECTED}
        return values | {"total": values["retained"] + values["discards"] + values["bycatch"]}

    def _rows(self, quantity: str, first: int, last: int) -> list[int]:
        return [row for year, row in self.evaluator.rows_by_year(quantity) if first <= year <= last]

    @cached_property
    def completed_row(self) -> int:
        """Where `outcome` holds the MMB of the last year before that of the OFL."""
        return self._rows("mmb", 0, self.outlook.year - 1)[-1]

    def _solve(self, f_msy: float, b_msy: float) -> RuleSolution:
        return solve_rule(f_msy, lambda f: self.outcome(f)[self._row["mmb"]] / b_msy)

    @cached_property
    def rule(self) -> RuleSolution:
        return self._solve(self.f_msy, self.b_msy)

    def reference_points(
        self, sensitivity: np.ndarray | None = None, spread: np.ndarray | None = None
    ) -> ReferencePoints:
        settings, management = self.settings, self.evaluator.problem.management
        ahead = self.ahead(self.rule.f_ofl)
        errors: dict[str, float] = {}
        if sensitivity is not None and spread is not None:
            errors = self._standard_errors(sensitivity, spread, ahead)
        basis = ahead[management.abc_from]
        basis_se = errors.pop("basis_se", None)
        max_abc = abc = None
        if basis_se is not None:
            max_abc = maximum_abc(basis, basis_se, settings.p_star)
            buffered = (1 - settings.buffer) * (max_abc if management.buffer_on_maximum else basis)
            abc = min(max_abc, buffered)
        points = ReferencePoints(
            year=self.outlook.year,
            b_msy=self.b_msy,
            b_msy_years=self.b_msy_years,
            projected_mmb=ahead["mmb"],
            natural_mortality=self.natural_mortality,
            gamma=self.f_msy / self.natural_mortality if settings.tier == 4 else None,
            f_msy=self.f_msy,
            f_ofl=self.rule.f_ofl,
            tier=f"{settings.tier}{self.rule.level}",
            ofl=ahead["total"],
            ofl_retained=ahead["retained"],
            ofl_discards=ahead["discards"],
            ofl_bycatch=ahead["bycatch"],
            p_star=settings.p_star,
            buffer=settings.buffer,
            max_abc=max_abc,
            abc=abc,
            abc_from=management.abc_from,
            tier3=None if sensitivity is None else self.tier3(),
            basis=management.basis,
            note=" ".join(filter(None, [management.note, self.rule.note])),
        )
        return points.model_copy(update=errors)

    def _standard_errors(
        self, sensitivity: np.ndarray, spread: np.ndarray, ahead: dict[str, float]
    ) -> dict[str, float]:
        """By the delta method."""
        moved = self.changes(lambda rows: sensitivity[rows].mean(axis=0), spread)
        log_b_msy = moved["b_msy"] / self.b_msy
        log_completed = moved["completed_mmb"] / self.outcome(0.0)[self.completed_row]
        changes = {
            "b_msy_se": moved["b_msy"],
            "projected_mmb_se": moved["mmb"],
            "f_ofl_se": moved["f_ofl"],
            "ofl_se": moved["total"],
            "ofl_retained_se": moved["retained"],
            "basis_se": moved[self.evaluator.problem.management.abc_from],
            "projected_status_log_se": moved["mmb"] / ahead["mmb"] - log_b_msy,
            "current_status_log_se": log_completed - log_b_msy,
        }
        return {name: float(np.linalg.norm(change)) for name, change in changes.items()}

    def changes(self, mean_change: MeanChange, spread: np.ndarray) -> dict[str, np.ndarray]:
        """How the results move along each column of `spread`.

        F_OFL moves as the rule makes it (the implicit function).
        """
        ahead = {name: mean_change([self._row[name]]) for name in PROJECTED}
        direct = {name: change[:-1] for name, change in ahead.items()}
        per_f = {name: change[-1] for name, change in ahead.items()}
        f_msy, b_msy = self._proxy_changes(mean_change, spread)
        f_ofl = f_msy * self.rule.f_ofl / self.f_msy
        if self.rule.level == "b":
            status = self.ahead(self.rule.f_ofl)["mmb"] / self.b_msy
            slope = self.f_msy / (1 - ALPHA) / self.b_msy
            f_ofl += slope * (direct["mmb"] - status * b_msy)
            f_ofl /= 1 - slope * per_f["mmb"]
        moved = {name: direct[name] + per_f[name] * f_ofl for name in PROJECTED}
        moved["total"] = moved["retained"] + moved["discards"] + moved["bycatch"]
        completed = mean_change([self.completed_row])[:-1]
        return moved | {"b_msy": b_msy, "f_ofl": f_ofl, "completed_mmb": completed}

    def _proxy_changes(
        self, mean_change: MeanChange, spread: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """How F_MSY and B_MSY move along each column of `spread`."""
        if self.settings.tier == 4:
            f_msy = self.settings.gamma * mean_change([self._row["natural_mortality"]])[:-1]
            b_msy = mean_change(self._rows("mmb", *self.b_msy_years))[:-1]
        else:
            assert self._tier3_proxies is not None
            f35, unfished = self._tier3_proxies.f_msy, self.mmb_per_recruit(0.0)

            def spawning_share(f: float, parameters: np.ndarray) -> float:
                return self.mmb_per_recruit(f, parameters) / self.mmb_per_recruit(0.0, parameters)

            def along_spread(function: Callable[[np.ndarray], float]) -> np.ndarray:
                steps = DIFFERENCE_STEP * spread.T
                rises = [
                    function(self.parameters + s) - function(self.parameters - s) for s in steps
                ]
                return np.array(rises) / (2 * DIFFERENCE_STEP)

            above, below = (spawning_share(f35 + step, self.parameters) for step in (1e-6, -1e-6))
            f_msy = -along_spread(lambda p: spawning_share(f35, p)) / ((above - below) / 2e-6)
            recruitment = mean_change(self._rows("recruitment", *self.b_msy_years))[:-1]
            b_msy = self.spawning_ratio * unfished * recruitment
            b_msy += self.b_msy * along_spread(lambda p: self.mmb_per_recruit(0.0, p)) / unfished
        return (np.zeros_like(f_msy) if self.settings.f_msy else f_msy), b_msy

    def mmb_per_recruit(self, f: float, parameters: np.ndarray | None = None) -> float:
        """In equilibrium, in tonnes per million recruits."""
        parameters = self.parameters if parameters is None else parameters
        year = self.evaluator.graph.per_recruit(f, parameters, self.evaluator.given)
        transition = year["transition"]
        numbers = np.linalg.solve(np.eye(len(transition)) - transition, year["entry"])
        return float((year["mmb"] @ numbers).item())

    @cached_property
    def _tier3_proxies(self) -> Proxies | None:
        return self._proxies_at(self.spawning_ratio)

    def _proxies_at(self, spawning_ratio: float) -> Proxies | None:
        """None where no F brings MMB per recruit so low, as when few mature crab are legal."""
        target = spawning_ratio * self.mmb_per_recruit(0.0)
        rows = self._rows("recruitment", *self.b_msy_years)
        if not (rows and self.mmb_per_recruit(MAX_F35) < target):
            return None
        f35 = float(brentq(lambda f: self.mmb_per_recruit(f) - target, 0.0, MAX_F35, xtol=1e-10))
        return Proxies(f35, target * float(self.outcome(0.0)[rows].mean()))

    def tier3(self) -> Tier3 | None:
        """The limits of F35%, whatever the scenario's own tier and target."""
        if (proxies := self._proxies_at(SPAWNING_SHARE)) is None:
            return None
        rule = self._solve(proxies.f_msy, proxies.b_msy)
        ahead = self.ahead(rule.f_ofl)
        return Tier3(
            f35=proxies.f_msy,
            b35=proxies.b_msy,
            projected_mmb=ahead["mmb"],
            level=rule.level,
            f_ofl=rule.f_ofl,
            ofl=ahead["total"],
        )

    def catch_options(self) -> pd.DataFrame:
        rates = sorted({*(CATCH_OPTIONS * self.f_msy), self.rule.f_ofl})
        years = [self.ahead(f) for f in rates]
        columns = {"catch": "total", "retained": "retained", "projected_mmb": "mmb"}
        block = {column: [year[name] for year in years] for column, name in columns.items()}
        return make_table("catch_options", [{"f": rates, **block}])
