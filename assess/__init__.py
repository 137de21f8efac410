"""Crab stock assessment models, diagnostics and harvest rules. docs/python.md is the reference.

    run = assess.fit("smbkc-2012/base", natural_mortality=0.25)
    run.reference_points.ofl
    assess.retrospective(run, peels=10).mohn_rho("mmb")

`__all__` is the public surface. The modules behind it may change.
"""

from assess.api import export_data, fit, make_scenario, open_gmacs
from assess.catalog import scenario_ids
from assess.diagnostics.hindcast import hindcast
from assess.diagnostics.influence import influence
from assess.diagnostics.jitter import jitter
from assess.diagnostics.mcmc import mcmc
from assess.diagnostics.profile import profile
from assess.diagnostics.residuals import (
    composition_residuals,
    composition_statistics,
    index_statistics,
)
from assess.diagnostics.retrospective import retrospective
from assess.diagnostics.reweighting import reweighting
from assess.diagnostics.scorecard import scorecard
from assess.diagnostics.selftest import selftest
from assess.diagnostics.waterfall import waterfall
from assess.errors import InputError, Unavailable
from assess.harvest.rebuilding import rebuild
from assess.harvest.risk import ofl_distribution, probability_below_msst
from assess.harvest.strategy import apply_strategy
from assess.harvest.tier5 import tier5
from assess.published import published_comparison
from assess.published_runs import published_run
from assess.run import Run
from assess.scenario import Scenario
from assess.summaries import summary
from assess.version import VERSION as __version__

__all__ = [
    "InputError",
    "Run",
    "Scenario",
    "Unavailable",
    "__version__",
    "apply_strategy",
    "composition_residuals",
    "composition_statistics",
    "export_data",
    "fit",
    "hindcast",
    "index_statistics",
    "influence",
    "jitter",
    "make_scenario",
    "mcmc",
    "ofl_distribution",
    "open_gmacs",
    "probability_below_msst",
    "profile",
    "published_comparison",
    "published_run",
    "rebuild",
    "retrospective",
    "reweighting",
    "scenario_ids",
    "scorecard",
    "selftest",
    "summary",
    "tier5",
    "waterfall",
]
