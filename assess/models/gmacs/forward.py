"""The forward model of a Gmacs run: the year of its reference points, as matrices."""

from collections.abc import Hashable
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from assess.data.errors import Unavailable
from assess.modelling.control_rule import ControlRule
from assess.modelling.forward import RATES, Crab, ForwardModel
from assess.modelling.graph_evaluator import GraphEvaluator
from assess.models.gmacs.advice import Advice
from assess.models.gmacs.reference_points import Limits
from assess.models.gmacs.report import GmacsReport
from assess.models.gmacs.structure import Structure

Matrices = dict[Hashable, np.ndarray]  # By name and sex.


def forward_model(
    evaluator: GraphEvaluator, parameters: np.ndarray, limits: Limits, b_msy_years: tuple[int, int]
) -> ForwardModel:
    report, structure, inputs = evaluator.graph.report, limits.structure, evaluator.inputs
    assert isinstance(report, GmacsReport)
    if not structure.directed:
        raise Unavailable("There is no F to project with: no directed fleet has a catch.")
    tonnes, millions = float(inputs["", "tonnes"][0]), float(inputs["", "millions"][0])
    sexes = range(structure.inputs.data.sexes)
    history = evaluator.graph.kept("history", report.history)(parameters, evaluator.given)
    past_numbers = millions * np.vstack([history["numbers", sex] for sex in sexes]).T
    recruit_sizes = [history["recruit_sizes", sex] for sex in sexes]
    by_rate = [limits.year_matrices(f, recruit_sizes) for f in RATES]
    points = Advice(limits, evaluator.settings, tonnes, None).reference_points(b_msy_years)
    counts_are_known = inputs["", "counts_are_known"][0]
    return ForwardModel(
        points=points.model_copy(update={"b_msy_years": b_msy_years}),  # Even without a solution.
        rule=ControlRule(
            alpha=limits.rule.alpha, beta=limits.rule.beta, closes_before_fishing=True
        ),
        numbers=past_numbers[-1],
        step=np.array([_step(year, sexes) for year in by_rate]),
        outcomes=tonnes / millions * np.array([_outcomes(year, sexes) for year in by_rate]),
        recruit_years=np.array(structure.inputs.data.years),
        recruits=millions * np.hstack([history["recruits", sex] for sex in sexes]),
        past_years=np.array(structure.years),
        past_numbers=past_numbers,
        unfished_mmb=tonnes * limits.unfished_mmb,
        crab=_crab(structure, tonnes / millions) if counts_are_known else None,
    )


def _step(year: Matrices, sexes: range) -> np.ndarray:
    by_source = [block_diag(*(year[name, sex] for sex in sexes)) for name in ("step", "entry")]
    return np.hstack(by_source).T


def _outcomes(year: Matrices, sexes: range) -> np.ndarray:
    return np.vstack([year[name, sex] for name in ("per_crab", "per_recruit") for sex in sexes])


def _crab(structure: Structure, tonnes_per_million: float) -> Crab:
    """Within a sex, the groups are mature and immature crab, or new and old shells."""
    data, control = structure.inputs.data, structure.inputs.control
    year = structure.inputs.reference.growth_year - data.first_year
    ones, groups = np.ones(data.classes), []
    for sex, maturity, shell in product(*map(range, (data.sexes, data.maturities, data.shells))):
        weight = structure.weight_at_size(sex, maturity)[:, year]
        groups.append(
            {
                "is_female": np.full(data.classes, sex == 1),
                "size_mm": data.midpoints,
                "mature": control.mature[sex] if data.maturities == 1 else ones - maturity,
                "legal": control.legal[sex],
                "old_shell": shell * ones,
                "tonnes_per_million": tonnes_per_million * weight,
            }
        )
    return Crab(**{name: np.concatenate([group[name] for group in groups]) for name in groups[0]})
