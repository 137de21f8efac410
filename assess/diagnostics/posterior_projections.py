"""Projections that start from the draws of an MCMC."""

from collections.abc import Mapping
from dataclasses import replace

from assess.diagnostics.mcmc import USUAL_CHAINS, USUAL_DRAWS, USUAL_WARMUP, mcmc
from assess.fitting.batch import Batch
from assess.harvest.forward.futures import Futures
from assess.harvest.forward.projections import project
from assess.harvest.state.strategy import StateStrategy
from assess.results.run import Run


def project_posterior(
    run: Run,
    settings: Mapping[str, object],
    strategy: StateStrategy | None = None,
    chains: int = USUAL_CHAINS,
    draws: int = USUAL_DRAWS,
    warmup: int = USUAL_WARMUP,
    seed: int = 1,
    batch: Batch | None = None,
) -> Futures:
    """Run the MCMC, unless it is in the cache, and project it. Doubts about its chains are kept."""
    posterior = mcmc(run, chains, draws, warmup, seed, batch)
    futures = project(
        run, settings, posterior=posterior.parameter_draws, strategy=strategy, batch=batch
    )
    return futures if posterior.trusted else replace(futures, doubt=f"MCMC: {posterior.summary}")
