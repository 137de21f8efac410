"""MCMC: the posterior of the management quantities, and whether its chains can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec

import numpy as np
import pandas as pd

from assess.data.errors import InputError, Unavailable
from assess.diagnostics import comparison
from assess.diagnostics.options import run_seeds, whole_number
from assess.diagnostics.sampling import OUTCOMES, Chain, ChainDraws, Mixing
from assess.fitting.batch import Batch, scenario_to_refit
from assess.harvest.risk import completed_status
from assess.results.run import Run
from assess.results.tables import summary_table

USUAL_CHAINS, MOST_CHAINS = 4, 8
USUAL_DRAWS, MOST_DRAWS = 1000, 10_000
USUAL_WARMUP = 300
MOST_NUMBERS = 20_000_000  # Draws times parameters, which are all held in memory.
R_HAT_LIMIT = 1.01
LEAST_ESS = 400
LABELS = comparison.OUTCOMES | {
    "ofl_retained": "Retained OFL",
    "current_status": "B/B_MSY in the last completed year",
}
_LEVELS = {"lower": 0.025, "median": 0.5, "upper": 0.975}


@dataclass(frozen=True, eq=False)
class Posterior:
    """Summaries of the chains that finished. `lower` and `upper` bound 95% of draws."""

    run: Run
    chains: Sequence[ChainDraws]
    mixing: np.ndarray | None = None  # R-hat and ESS of OUTCOMES, then of the parameters.

    @property
    def finished(self) -> list[ChainDraws]:
        return [chain for chain in self.chains if not chain.failed]

    def _stacked(self, name: str) -> np.ndarray:
        return np.concatenate([chain.arrays[name] for chain in self.finished])

    @cached_property
    def draws(self) -> pd.DataFrame:
        """A row a draw: chain, draw, diverging and the OUTCOMES."""
        tables = [
            pd.DataFrame(chain.arrays["outcomes"], columns=list(OUTCOMES)).assign(
                chain=chain.number,
                draw=np.arange(len(chain.arrays["diverging"])) + 1,
                diverging=chain.arrays["diverging"],
            )
            for chain in self.finished
        ]
        columns = ["chain", "draw", "diverging", *OUTCOMES]
        if not tables:
            return pd.DataFrame(columns=columns)
        return pd.concat(tables, ignore_index=True)[columns]

    @property
    def parameter_draws(self) -> pd.DataFrame:
        """The same rows, with a column for each parameter that was sampled."""
        if not self.finished:
            return pd.DataFrame()
        return pd.DataFrame(self._stacked("parameters"), columns=list(self.finished[0].names))

    @cached_property
    def mmb(self) -> pd.DataFrame:
        """A row a year: lower, median and upper, and the fit's own `estimate`."""
        if not self.finished:
            return pd.DataFrame(columns=["year", *_LEVELS, "estimate"])
        years, fitted = self.finished[0].years, self.run.mmb
        limits = np.quantile(self._stacked("mmb"), list(_LEVELS.values()), axis=0)
        table = pd.DataFrame({"year": years} | dict(zip(_LEVELS, limits, strict=True)))
        return table.assign(estimate=[fitted.get(year) for year in years]).dropna()

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each of OUTCOMES, then for each parameter. `kind` says which."""
        about = ["kind", "name", "label", "estimate"]
        columns = [*about, "mean", "sd", *_LEVELS, "r_hat", "ess"]
        if not self.finished:
            return summary_table([], columns)
        draws = np.hstack([self._stacked("outcomes"), self._stacked("parameters")])
        mixing = np.full((2, draws.shape[1]), np.nan) if self.mixing is None else self.mixing
        limits = np.quantile(draws, list(_LEVELS.values()), axis=0)
        numbers = np.vstack([draws.mean(axis=0), draws.std(axis=0, ddof=1), limits, mixing]).T
        rows = []
        for quantity, statistics in zip(self._quantities(), numbers.tolist(), strict=True):
            known = [None if np.isnan(value) else value for value in statistics]
            rows.append(dict(zip(columns, [*quantity, *known], strict=True)))
        return summary_table(rows, columns)

    def _quantities(self) -> list[tuple[str, str, str, float | None]]:
        """The kind, name, label and fitted estimate of each row of `table`."""
        points, known = self.run.reference_points, self.run.parameters.set_index("name")
        estimates = {name: getattr(points, name, None) for name in OUTCOMES}
        if estimates["b_msy"] is not None:
            estimates["current_status"] = completed_status(self.run)[1]
        return [("outcome", name, LABELS[name], estimates[name]) for name in OUTCOMES] + [
            ("parameter", name, known["label"][name], float(known["estimate"][name]))
            for name in self.finished[0].names
        ]

    @property
    def divergences(self) -> int:
        return int(self.draws["diverging"].sum())

    @property
    def max_r_hat(self) -> float | None:
        return max(self.table["r_hat"].dropna(), default=None)

    @property
    def min_ess(self) -> float | None:
        return min(self.table["ess"].dropna(), default=None)

    @property
    def problems(self) -> list[str]:
        """The reasons not to trust the chains."""
        found = [f"Chain {c.number} broke down. {c.message}" for c in self.chains if c.failed]
        r_hat, ess = self.max_r_hat, self.min_ess
        if r_hat is None or ess is None:
            return [*found, "R-hat and ESS are not known: they need two chains that have moved."]
        if r_hat > R_HAT_LIMIT:
            found.append(
                f"The chains disagree: R-hat is {r_hat:.3f} for {self._label('r_hat', r_hat)}, "
                f"above {R_HAT_LIMIT}."
            )
        if ess < LEAST_ESS:
            found.append(
                f"The draws are too few: the ESS is {ess:.0f} for {self._label('ess', ess)}, "
                f"below {LEAST_ESS}."
            )
        if self.divergences:
            found.append(
                f"{self.divergences} of {len(self.draws)} draws diverged, so part of the "
                "posterior may have been missed."
            )
        return found

    def _label(self, column: str, value: float) -> str:
        return f"'{self.table['label'][self.table[column] == value].iloc[0]}'"

    @property
    def trusted(self) -> bool:
        return not self.problems

    @property
    def notes(self) -> list[str]:
        notes = ["Priors are the model's own penalties, and otherwise flat between the bounds."]
        if held := self.run.convergence.on_bounds:
            notes.append(
                f"Held on their bounds, as they are for the standard errors: {', '.join(held)}."
            )
        if held := self.run.convergence.undetermined:
            notes.append(f"Held, since the objective is flat in them: {', '.join(held)}.")
        scenario = self.run.scenario
        if scenario and any(block.logarithmic for block in scenario.problem.parameters):
            notes.append("Selectivity, catchability and variances are sampled on the log scale.")
        if self.run.convergence.likelihood_scale != 1:
            notes.append("The residual variance is held at its least-squares estimate.")
        return notes

    @property
    def summary(self) -> str:
        used = f"{len(self.draws)} draws from {len(self.finished)} of {len(self.chains)} chains."
        if self.problems:
            advice = "Try more draws or a longer warm-up."
            return " ".join([used, "Do not rely on them yet.", *self.problems, advice])
        return (
            f"{used} They have mixed: R-hat is at most {self.max_r_hat:.3f}, the ESS at least "
            f"{self.min_ess:.0f}, and no draw diverged."
        )


def mcmc(
    run: Run,
    chains: int = USUAL_CHAINS,
    draws: int = USUAL_DRAWS,
    warmup: int = USUAL_WARMUP,
    seed: int = 1,
    batch: Batch | None = None,
) -> Posterior:
    """Sample the posterior with the No-U-Turn sampler. `draws` and `warmup` are for each chain."""
    seeds = run_seeds(seed, whole_number("The number of chains", chains, 2, MOST_CHAINS))
    draws = whole_number("The number of draws", draws, 50, MOST_DRAWS)
    warmup = whole_number("The number of warm-up draws", warmup, 50, MOST_DRAWS)
    scenario, batch = scenario_to_refit(run), batch or Batch()
    if run.conventions.is_smoothed:
        raise Unavailable(
            f"{run.name} is a smoothed survey, whose yearly states are integrated out. A chain "
            "would vary sigma alone, while the fit's own intervals count both."
        )
    if not (run.parameters["status"] == "estimated").any():
        raise Unavailable(f"{run.name} has no free parameter to sample.")
    if len(seeds) * draws > (most := MOST_NUMBERS // len(run.parameters)):
        raise InputError(f"The chains of {run.name} can hold {most} draws in all, and no more.")
    if find_spec("nutpie") is None:
        raise Unavailable(
            "MCMC needs the sampler nutpie, which is not installed. Install Crab Review with its "
            "'mcmc' extra, or run 'pip install nutpie' in its environment, and start it again."
        )
    tasks = [Chain(scenario, place, draws, warmup, own) for place, own in seeds.items()]
    batch.expect(batch.done + len(tasks) + 1)
    result = Posterior(run, batch.results(tasks, lambda so_far: Posterior(run, so_far)))
    if len(result.finished) < 2:
        return result
    keys = tuple(tasks[chain.number - 1].key for chain in result.finished)
    values = [np.hstack([c.arrays["outcomes"], c.arrays["parameters"]]) for c in result.finished]
    return replace(result, mixing=batch.results([Mixing(keys, np.array(values))])[0])
