"""The control file: the model's forms, parameters and weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from assess.models.gmacs.inputs.rows import BlockGroups, Row, Variation, Varying


class Start(IntEnum):
    """How the first year's numbers are set."""

    UNFISHED = 0
    FISHED_EQUILIBRIUM = 1
    FREE = 2
    TOTAL_WITH_OFFSETS = 3
    EMPTY = 5


class Transition(IntEnum):
    TABLE = 1
    TABLE_WITH_MOLTING = 2
    GAMMA_INCREMENT = 3
    GAMMA_SIZE = 4
    VARYING_K = 5
    VARYING_L_INFINITY = 6
    VARYING_BOTH = 7
    NORMAL_INCREMENT = 8


class Increment(IntEnum):
    LINEAR = 1
    BY_CLASS_SMOOTHED = 2
    BY_CLASS = 3
    POWER = 4
    POWER_BY_TWO_POINTS = 5


class ProbabilityForm(IntEnum):
    """Of molting or maturing."""

    TABLE = 0
    ALWAYS = 1
    LOGISTIC = 2
    BY_CLASS = 3


class CurveForm(IntEnum):
    """Of selectivity or retention. Files before 2.20.29 swap the codes of ZEROS and ONES."""

    BY_CLASS = 0
    BY_CLASS_THEN_FLAT = 1
    LOGISTIC = 2
    LOGISTIC_50_95 = 3
    DOUBLE_NORMAL = 4
    ZEROS = 5
    ONES = 6
    DOUBLE_NORMAL_WITH_FLAT_TOP = 7
    DECLINING_LOGISTIC = 8
    SPLINE = 9
    ONE_PARAMETER_LOGISTIC = 10
    TABLE = 11
    SPLINE_WITH_FLAT_ENDS = 12
    STACKED_LOGISTIC = 13
    ASCENDING_NORMAL = 14


SPLINES = (CurveForm.SPLINE, CurveForm.SPLINE_WITH_FLAT_ENDS)
# Gmacs takes a curve's third parameter for its maximum, whatever the curve.
MAY_HAVE_MAXIMUM = (CurveForm.LOGISTIC, CurveForm.LOGISTIC_50_95, CurveForm.ASCENDING_NORMAL)


class Likelihood(IntEnum):
    """Of a composition."""

    NONE = 0
    MULTINOMIAL = 1
    ROBUST = 2
    DIRICHLET = 5
    DIRICHLET_MULTINOMIAL = 6
    MULTINOMIAL_FROM_ZERO = 7


@dataclass(frozen=True)
class General:
    """The general controls, in the file's order."""

    first_recruitment_year: int  # Of the deviations; 0 is the model's first.
    last_recruitment_year: int
    terminal_molt: int
    recruitment_phase: int
    sex_ratio_phase: int
    male_share_of_recruits: float
    start: Start
    reference_cell: int  # The cell without an offset, counting through all groups and classes.
    male_weight_in_mmb: float  # Females get 1 minus this.
    stock_recruit_curve: int
    sex_ratio_for_reference_points: int
    years_to_equilibrium: int
    deviation_phase: int
    bias_ramp: tuple[float, ...]  # Four years: it rises, is whole, falls, and has ended.
    tanner_recruit_sizes: int = 0
    females_grow_as_males: int = 0


@dataclass(frozen=True, eq=False)
class Weights:
    """Weight at size, by sex and maturity."""

    method: int  # 1: `values` is [group, (a, b)]; 2: [group, class]; 3: [group, year, class].
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Growth:
    transition: Transition
    increment: int  # An Increment, or any other number where a table needs none.
    block_group: int  # Of the tables.
    parameters: tuple[Varying, ...] = ()
    tables: Mapping[int, np.ndarray] = field(default_factory=dict)  # By block; [to, from].


@dataclass(frozen=True, eq=False)
class Probability:
    """The chance of molting, or of maturing, by size."""

    form: ProbabilityForm
    block_group: int  # Of the tables.
    parameters: tuple[Varying, ...] = ()
    tables: Mapping[int, np.ndarray] = field(default_factory=dict)  # By block.


@dataclass(frozen=True)
class Mortality:
    """M of one sex and maturity state. A copy has no rows."""

    relative_to: int
    spline: int
    knots: int
    copy_of: int
    variation: Variation
    time_pattern_of: int
    size_breaks: tuple[int, ...] = ()  # The first class after each break.
    parameter: Varying | None = None
    by_size: tuple[Row, ...] = ()
    spline_rows: tuple[Row, ...] = ()


@dataclass(frozen=True, eq=False)
class SizeCurve:
    """One sex's selectivity or retention in one fleet."""

    form: int  # A CurveForm, or minus the number of the fleet whose curve it copies.
    extra_parameters: int
    parameters: tuple[Varying, ...] = ()
    table: np.ndarray | None = None  # [year, class], to the year after the last.
    one_at_last_class: int = 0  # These two are of selectivity.
    one_at_class: int = 0
    is_retained: int = 0  # These two are of retention.
    has_maximum: int = 0


@dataclass(frozen=True, eq=False)
class FleetCurves:
    differs_by_sex: int
    by_sex: tuple[SizeCurve, ...]
    within_fleet: int = 0  # Selectivity is multiplied by this fleet's.


@dataclass(frozen=True)
class IndexParameter:
    """An index's catchability or added CV. A copy has no rows."""

    copy_of: int
    variation: Variation
    parameter: Varying | None = None


@dataclass(frozen=True)
class IndexOptions:
    analytic_catchability: int
    variance_divisor: float  # Gmacs's lambda.
    emphasis: float
    catchability: IndexParameter
    added_cv: IndexParameter


@dataclass(frozen=True)
class Fishing:
    """One fleet's F. The bounds are on the log scale."""

    start: float
    female_ratio_start: float
    early_penalty_sd: float
    penalty_sd: float
    phase: int
    female_phase: int
    mean_bounds: tuple[float, float]
    deviation_bounds: tuple[float, float]
    female_offset_bounds: tuple[float, float]


@dataclass(frozen=True)
class CompositionOptions:
    likelihood: Likelihood
    tail_compression: float
    tail_threshold: float
    splice_code: int  # Neighbors with one code are joined end to end.
    prediction: int  # 1 as a catch, 2 as a survey.
    sample_size_factor: float  # Gmacs's lambda.
    emphasis: float
    catchability_of: int  # The index whose q multiplies the prediction.


@dataclass(frozen=True, eq=False)
class Emphasis:
    tagging: float
    catches: tuple[float, ...]
    # By fleet: on the squared mean of the F deviations and of the females', then on their squares.
    f_deviations: np.ndarray
    penalties: tuple[float, ...]  # The 13, in Gmacs's order.


@dataclass(frozen=True, eq=False)
class Control:
    layout: int  # 1 to 5.
    block_groups: BlockGroups
    treatments: tuple[tuple[tuple[int, ...], ...], ...]  # Of the environmental series.
    general: General
    core: Mapping[str, Varying]  # By the names in `core_names`, in the file's order.
    initial: tuple[Varying, ...]  # The rows that follow them, of the first year's numbers.
    weights: Weights
    mature: np.ndarray  # [sex, class].
    legal: np.ndarray
    last_recruit_class: tuple[int, ...]
    functional_maturity: int
    growth: tuple[Growth, ...]
    molting: tuple[Probability, ...]
    maturing: tuple[Probability, ...]  # Empty with one maturity state.
    mortality: tuple[Mortality, ...]  # By sex, and within that by maturity.
    selectivity: tuple[FleetCurves, ...]
    retention: tuple[FleetCurves, ...]
    indices: tuple[IndexOptions, ...]
    fishing: tuple[Fishing, ...]
    compositions: tuple[CompositionOptions, ...]
    sample_size_multipliers: tuple[Row, ...]  # One for each splice code up to the largest.
    emphasis: Emphasis


def core_names(sexes: int) -> dict[str, str]:
    """The names and labels of the first parameter rows."""
    names = {
        "log_unfished_recruitment": "Log unfished recruitment",
        "log_initial_recruitment": "Log initial recruitment",
        "mean_log_recruitment": "Mean log recruitment",
        "recruit_mean_size": "Mean size of recruits",
        "recruit_size_scale": "Scale of recruits' sizes",
    }
    if sexes == 2:
        names["log_female_recruit_size_ratio"] = "Recruits' mean size, log female/male"
        names["log_female_recruit_scale_ratio"] = "Scale of recruits' sizes, log female/male"
    return names | {
        "log_recruitment_sd": "Log SD of log recruitment",
        "steepness": "Steepness",
        "recruitment_autocorrelation": "Recruitment autocorrelation",
    }


def growth_parameter_names(transition: Transition, increment: int, classes: int) -> list[str]:
    if transition in (Transition.VARYING_K, Transition.VARYING_L_INFINITY):
        return ["l_infinity", "k", "sd"]
    if transition == Transition.VARYING_BOTH:
        return ["l_infinity", "k", "l_infinity_sd", "k_sd"]
    by_class = [*(f"increment{number + 1}" for number in range(classes)), "scale"]
    names: dict[int, list[str]] = {
        Increment.LINEAR: ["intercept", "slope", "scale"],
        Increment.BY_CLASS_SMOOTHED: by_class,
        Increment.BY_CLASS: by_class,
        Increment.POWER: ["log_factor", "power", "log_scale"],
        Increment.POWER_BY_TWO_POINTS: ["before_1", "after_1", "before_2", "after_2", "scale"],
    }
    return names.get(increment, [])


def probability_parameter_names(form: ProbabilityForm, classes: int) -> list[str]:
    if form == ProbabilityForm.LOGISTIC:
        return ["size_50", "cv"]
    if form == ProbabilityForm.BY_CLASS:
        return class_names(classes)
    return []


def class_names(classes: int) -> list[str]:
    """Three classes are St Matthew's stages."""
    word = "stage" if classes == 3 else "class"
    return [f"{word}{number + 1}" for number in range(classes)]


def curve_parameter_names(form: int, classes: int, extra: int) -> list[str]:
    knots = [f"{part}{number + 1}" for part in ("knot", "value") for number in range(extra)]
    names: dict[int, list[str]] = {
        CurveForm.BY_CLASS: class_names(classes),
        CurveForm.BY_CLASS_THEN_FLAT: class_names(classes)[:extra],
        CurveForm.LOGISTIC: ["size_50", "scale"],
        CurveForm.LOGISTIC_50_95: ["size_50", "size_95"],
        CurveForm.DOUBLE_NORMAL: ["rising_width", "top", "falling_width"],
        CurveForm.DOUBLE_NORMAL_WITH_FLAT_TOP: ["rising_width", "top", "falling_width", "top_end"],
        CurveForm.DECLINING_LOGISTIC: ["size_50", "slope", *class_names(classes)[:extra]],
        CurveForm.SPLINE: knots,
        CurveForm.ONE_PARAMETER_LOGISTIC: ["slope"],
        CurveForm.SPLINE_WITH_FLAT_ENDS: knots,
        CurveForm.STACKED_LOGISTIC: ["share", "size_50_1", "scale_1", "size_50_2", "scale_2"],
        CurveForm.ASCENDING_NORMAL: ["rising_width", "top"],
    }
    return names.get(form, [])
