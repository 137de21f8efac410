"""RunInputs: the four input files of a run, and the rules of the Gmacs version that it is for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from assess.models.gmacs.inputs.control import Control
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.rows import Span

NO_PHASE_LIMIT = 100


@dataclass(frozen=True)
class Switches:
    """gmacs.dat, but for the names of the other files."""

    layout: int = 1  # 2 has a third number for the jitter.
    weight_unit: str = ""  # These three are only labels, and are often false.
    numbers_unit: str = ""
    stock: str = ""
    jitter: tuple[float, ...] = (0, 0)
    standard_errors: tuple[int, ...] = (1, 1, 1, 1, 1)
    peels: int = 0
    last_phase: int = NO_PHASE_LIMIT
    most_evaluations: int = -1
    reference_points: int = 1
    use_pin: int = 0
    screen_detail: int = 0


@dataclass(frozen=True)
class Projections:
    """The end of the projection file, which steers only Gmacs's projections from MCMC draws.

    Its years are as the file has them, with 0 for the model's first or last.
    """

    yield_curve: int = 0
    last_year: int = 0
    kind: int = 1
    levels: tuple[float, ...] = (0,)
    bycatch: int = 1
    replicates: int = 1
    fixed_b_msy: float = -1
    years: tuple[int, ...] = (0,) * 13  # Those of ReferenceOptions, in the same order.
    recruitment_model: int = 1
    recruitment_lag: int = 1
    resampled_years: Span = (0, 0)
    recruitment: tuple[float, ...] = (0, 0, 0, 0)  # Mean, SD, autocorrelation, first deviation.
    federal_rule: int = 1
    state_rule: int = 0
    state_parameters: tuple[float, ...] = (0, 0)
    economics: tuple[float, ...] = ()
    most_draws: int = 1
    diagnostics: int = 0


@dataclass(frozen=True)
class ReferenceOptions:
    """The projection file. Its years are spelled out, where the file may have 0 for the last."""

    layout: int  # 2 has a flag for the maximum economic yield.
    msy: int
    economic_yield: int
    held_at_recent_f: tuple[int, ...]  # By fleet. The others are directed: the rule sets their F.
    b_msy_years: Span  # Of mean recruitment in Tier 3, and of mean MMB in Tier 4.
    sex_ratio_years: Span
    recent_f_years: Span
    mortality_years: Span
    season_share_years: Span
    growth_year: int
    selectivity_years: Span  # Of retention and handling mortality too.
    spawning_ratio: float
    tier: int
    alpha: float
    beta: float
    gamma: float
    abc_share: float
    projections: Projections = Projections()

    @property
    def directed(self) -> list[int]:
        """The places of the directed fleets, from 0."""
        return [fleet for fleet, held in enumerate(self.held_at_recent_f) if not held]


@dataclass(frozen=True)
class VersionRules:
    """What differs between Gmacs versions that read the same files. The defaults are the newest."""

    # How the observed parts of a spliced composition are joined: 2.20.14, 2.20.16, 2.20.20 on.
    splicing: Literal["as written", "scaled", "multiplied"] = "multiplied"
    # Growth increments: up to 2.20.21, in 2.20.22, and from 2.20.25.
    increments: Literal["ignored", "as tagging", "fitted"] = "fitted"
    # In 2.20.30 and 2.20.31, which adds ln 2 to the recruitment residuals of a two-sex model.
    residual_of_both_sexes: bool = False
    tier4_f_is_shared: bool = True  # Among the directed fleets, from 2.20.18.
    deviations_run_on: bool = True  # Across the blocks of their group, from 2.20.26.
    lone_deviation_is_estimated: bool = False  # A fleet's only female F deviation, before 2.20.28.
    negative_weight_sums_sexes: bool = False  # As was meant, and as a side branch has it.


@dataclass(frozen=True, eq=False)
class RunInputs:
    data: DataFile
    control: Control
    reference: ReferenceOptions
    switches: Switches = Switches()
    rules: VersionRules = VersionRules()
    file_names: Mapping[str, str] = field(
        default_factory=dict
    )  # By suffix: ".dat", ".ctl", ".prj".
    # Values that take the place of the control file's, by parameter name, as from a par or a pin.
    values: Mapping[str, float] = field(default_factory=dict)
    # A user's tables of surveys that the files lack, by name. Only an edit makes fleets of them.
    added_tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # What the files ask for and the model lacks, each with its file and line.
    unmodeled: tuple[str, ...] = ()
    oldest_version: int = 0  # The first Gmacs 2.20.n that has the options which edits have added.
    notes: tuple[str, ...] = ()  # What the user should know of how the files were chosen.
