"""Crab stock assessment models, diagnostics and harvest rules. docs/python.md is the reference.

    run = assess.fit("smbkc-2012/base", natural_mortality=0.25)
    run.reference_points.ofl
    assess.retrospective(run, peels=10).mohn_rho("mmb")

`__all__` is the public surface. The modules behind it may change.
"""

from assess.api import export_data, export_gmacs, fit, load, make_scenario, open_gmacs, save_what_if
from assess.data.errors import InputError, Unavailable
from assess.diagnostics.chains import autocorrelation
from assess.diagnostics.comparison import (
    comparability,
    effect,
    high_correlations,
    likelihood_table,
    setting_differences,
)
from assess.diagnostics.grid import grid
from assess.diagnostics.hindcast import hindcast
from assess.diagnostics.influence import influence
from assess.diagnostics.jitter import jitter
from assess.diagnostics.mcmc import mcmc
from assess.diagnostics.molting import molting_against
from assess.diagnostics.ofl_variance import ofl_variance
from assess.diagnostics.profile import profile
from assess.diagnostics.recruitment import recruit_sizes, recruitment_cycle
from assess.diagnostics.residuals import (
    composition_residuals,
    composition_statistics,
    index_statistics,
    mean_sizes,
    sample_sizes,
)
from assess.diagnostics.retrospective import retrospective
from assess.diagnostics.reweighting import reweighting
from assess.diagnostics.scorecard import scorecard
from assess.diagnostics.selftest import selftest
from assess.diagnostics.staged_freeing import staged_freeing
from assess.diagnostics.summaries import summary
from assess.diagnostics.waterfall import waterfall
from assess.diagnostics.what_changed import what_changed
from assess.fitting.batch import Batch
from assess.harvest.fallback import fallback, past_limits
from assess.harvest.fishery import fishery_economics, harvest_rates
from assess.harvest.forward.areas import combine
from assess.harvest.forward.currencies import currencies
from assess.harvest.forward.per_recruit import per_recruit
from assess.harvest.forward.projections import project
from assess.harvest.forward.tac import state_tac
from assess.harvest.rebuilding import published_rebuilding, rebuild
from assess.harvest.risk import (
    catch_options,
    depletion,
    ofl_distribution,
    phase_path,
    probability_below_msst,
)
from assess.harvest.strategy import apply_strategy
from assess.harvest.tier5 import tier5, tier5_from_catches
from assess.modelling.scenario import Scenario
from assess.results.published import published_comparison
from assess.results.run import Run
from assess.scenarios.bundled import scenario_ids
from assess.scenarios.folder_sets import analyst_peels, analyst_restarts
from assess.scenarios.histories import (
    add_history,
    historical_retrospective,
    history,
    risk_table,
    status_and_catch,
    status_determination,
)
from assess.scenarios.own_survey import survey_scenario
from assess.scenarios.published_runs import published_run
from assess.scenarios.state_strategies import state_strategy
from assess.scenarios.what_if_list import what_ifs
from assess.version import VERSION as __version__

__all__ = [
    "Batch",
    "InputError",
    "Run",
    "Scenario",
    "Unavailable",
    "__version__",
    "add_history",
    "analyst_peels",
    "analyst_restarts",
    "apply_strategy",
    "autocorrelation",
    "catch_options",
    "combine",
    "comparability",
    "composition_residuals",
    "composition_statistics",
    "currencies",
    "depletion",
    "effect",
    "export_data",
    "export_gmacs",
    "fallback",
    "fishery_economics",
    "fit",
    "grid",
    "harvest_rates",
    "high_correlations",
    "hindcast",
    "historical_retrospective",
    "history",
    "index_statistics",
    "influence",
    "jitter",
    "likelihood_table",
    "load",
    "make_scenario",
    "mcmc",
    "mean_sizes",
    "molting_against",
    "ofl_distribution",
    "ofl_variance",
    "open_gmacs",
    "past_limits",
    "per_recruit",
    "phase_path",
    "probability_below_msst",
    "profile",
    "project",
    "published_comparison",
    "published_rebuilding",
    "published_run",
    "rebuild",
    "recruit_sizes",
    "recruitment_cycle",
    "retrospective",
    "reweighting",
    "risk_table",
    "sample_sizes",
    "save_what_if",
    "scenario_ids",
    "scorecard",
    "selftest",
    "setting_differences",
    "staged_freeing",
    "state_strategy",
    "state_tac",
    "status_and_catch",
    "status_determination",
    "summary",
    "survey_scenario",
    "tier5",
    "tier5_from_catches",
    "waterfall",
    "what_changed",
    "what_ifs",
]
