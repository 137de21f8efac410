"""Whether two objectives compare: only if their data, weights, penalties and priors are alike."""

from collections.abc import Iterator
from dataclasses import dataclass

from assess.data.errors import shortened_list
from assess.diagnostics.gmacs_differences import (
    gmacs_differences,
    has_females,
    is_gmacs,
    penalties_differ,
)
from assess.diagnostics.gmacs_priors import (
    PRIORS,
    constants_difference,
    gmacs_priors,
    prior_differences,
)
from assess.models.gmacs.inputs.control import Likelihood
from assess.models.gmacs.sources import multiplier_is_in_equations, options_of
from assess.results.records import Source
from assess.results.run import Run

INCREMENTS = "growth_increments"  # Data that are fitted as one term, and are no source.
OTHER_OBSERVATIONS = "differs in its observations or their precision"
MOST_SOURCES_NAMED = 2
MOST_REASONS_IN_TEXT = 4
SMALLEST_CONSTANT = 1e-9  # Below it, a difference is the rounding of a sum in another order.


@dataclass(frozen=True)
class Comparability:
    """Whether two objectives compare. The deltas are the second's less the first's, or None.

    `delta_objective` and `delta_aic` leave out `delta_constants`, which is what the constants of
    Gmacs's uniform priors add to the difference of the two Totals.
    """

    differences: tuple[str, ...]
    delta_objective: float | None = None
    delta_aic: float | None = None
    caveat: str = ""
    delta_constants: float | None = None
    delta_parameters: int | None = None
    parameters_added: tuple[str, ...] = ()  # By name: those that only the second estimates.
    parameters_removed: tuple[str, ...] = ()

    @property
    def comparable(self) -> bool:
        return not self.differences

    @property
    def change_text(self) -> str:
        """The deltas in a few words, or "" where there are none."""
        if self.delta_objective is None:
            return ""
        parts = [f"objective {_signed(self.delta_objective)}"]
        if not (round(self.delta_objective, 2) or self.delta_parameters):
            return parts[0]
        if (count := self.delta_parameters) is not None:
            noun = "parameter" if abs(count) == 1 else "parameters"
            amount = f"{abs(count)} {'more' if count > 0 else 'fewer'}" if count else "as many"
            parts.append(f"{amount} {noun}")
        if self.delta_aic is not None:
            parts.append(f"AIC {_signed(self.delta_aic)}")
        return ", ".join(parts)

    @property
    def text(self) -> str:
        if self.comparable:
            return f"Comparable: {self.change_text}. {self.caveat}".strip()
        reasons = list(self.differences[:MOST_REASONS_IN_TEXT])
        if others := len(self.differences) - len(reasons):
            reasons.append(f"and {others} more")
        return f"Not comparable: {'; '.join(reasons)}."


def _signed(delta: float) -> str:
    return f"{delta:+,.2f}".replace("-", "−") if round(delta, 2) else "unchanged"


def model_text(run: Run) -> str:
    if run.scenario:
        return "Gmacs, refitted" if is_gmacs(run) else run.scenario.origin.model
    return run.provenance.get("program", "a published series")


def comparability(a: Run, b: Run) -> Comparability:
    first, second = a.convergence, b.convergence
    if a.failed or b.failed or first.objective is None or second.objective is None:
        lacking = [run for run in (a, b) if run.failed or run.convergence.objective is None]
        return Comparability(tuple(f"{run.name} has no fitted objective" for run in lacking))
    if model_text(a) != model_text(b):
        return Comparability((f"the models differ ({model_text(a)} and {model_text(b)})",))
    if a.scenario and b.scenario and has_females(a.scenario) != has_females(b.scenario):
        # No series then has the same name in both, so each would be listed twice.
        return Comparability(("only one has females and their data",))
    reasons = (
        *_year_differences(a, b),
        *data_differences(a, b),
        *_estimated_weights(a, b),
        *_term_differences(a, b),
    )
    if reasons:
        return Comparability(reasons)
    return _compared(a, b, second.objective - first.objective)


def _compared(a: Run, b: Run, total_difference: float) -> Comparability:
    first, second = a.convergence, b.convergence
    constants = constants_difference(a, b)
    if abs(constants) < SMALLEST_CONSTANT:
        constants = 0.0
    delta, delta_aic, delta_parameters, caveats = total_difference - constants, None, None, []
    if constants:
        caveats.append(
            f"Gmacs's Totals differ by {total_difference:+,.3f}, of which {constants:+,.3f} is the "
            "constants of uniform priors and is left out."
        )
    if first.estimated_parameters is not None and second.estimated_parameters is not None:
        delta_parameters = second.estimated_parameters - first.estimated_parameters
    if not first.likelihood_scale == second.likelihood_scale == 1:
        caveats.append("The objectives are sums of squares, which give no AIC.")
    elif delta_parameters is not None:
        delta_aic = 2 * delta + 2 * delta_parameters
        caveats.append("AIC is only indicative, since it counts penalized deviations as free.")
    if gmacs_differences([a, b]).unread:
        caveats.append("The files do not show whether penalties and priors have the same settings.")
    before, after = _estimated(a), _estimated(b)
    return Comparability(
        (),
        delta,
        delta_aic,
        " ".join(caveats),
        constants,
        delta_parameters,
        parameters_added=tuple(name for name in after if name not in before),
        parameters_removed=tuple(name for name in before if name not in after),
    )


def _estimated(run: Run) -> dict[str, None]:
    """The names of its estimated parameters, as a set that keeps their order."""
    names, status = run.parameters["name"].to_numpy(), run.parameters["status"].to_numpy()
    return dict.fromkeys(names[status != "fixed"])


def _year_differences(a: Run, b: Run) -> Iterator[str]:
    """These come first, since they explain a difference in nearly every source."""
    if a.scenario and b.scenario:
        first, second = a.scenario.problem.first_year, b.scenario.problem.first_year
        if first != second:
            yield f"the first years are {first} and {second}"
    if a.last_year != b.last_year:
        yield f"the last years are {a.last_year} and {b.last_year}"


def data_differences(a: Run, b: Run) -> list[str]:
    """A phrase for each source that differs. Many with other observations share one."""
    first, second = (
        {name: source for name, source in run.sources.items() if source.fingerprint != "not used"}
        for run in (a, b)
    )
    found = []
    for name, source in (first | second).items():
        if name not in first or name not in second:
            found.append(f"{source.label} is fitted in only one")
        elif how := _source_difference(first[name], source):
            found.append(f"{source.label} {how}")
    others = [text for text in found if not text.endswith(OTHER_OBSERVATIONS)]
    if (count := len(found) - len(others)) > MOST_SOURCES_NAMED:
        return [*others, f"{count} series differ in their observations or their precision"]
    return found


def _source_difference(first: Source, second: Source) -> str:
    if first.weight != second.weight:
        return f"has weights {first.weight:g} and {second.weight:g}"
    if first.likelihood != second.likelihood:
        return "has another form of likelihood"
    if first.fingerprint != second.fingerprint:
        return OTHER_OBSERVATIONS
    return ""


def _estimated_weights(a: Run, b: Run) -> Iterator[str]:
    """Outside the Dirichlet-multinomial, a multiplier of sample sizes is a weight."""
    if labels := sorted(_with_free_weight(a) ^ _with_free_weight(b)):
        yield f"only one estimates the weight of {shortened_list(labels, limit=3)}"


def _with_free_weight(run: Run) -> set[str]:
    if (priors := gmacs_priors(run)) is None:
        return set()
    structure = priors.structure
    return {
        samples.name.label
        for samples in structure.series.compositions
        if multiplier_is_in_equations(structure, samples)
        and options_of(structure, samples).likelihood != Likelihood.DIRICHLET_MULTINOMIAL
    }


def term_fingerprint(run: Run, component: str, recorded: str) -> str:
    """What must be equal for a term that is no source to compare.

    The recorded one is the term's value at arbitrary parameters. That would tell Gmacs's priors
    apart by their constants, and its molt increments by the form of growth.
    """
    if component not in (PRIORS, INCREMENTS) or (priors := gmacs_priors(run)) is None:
        return recorded
    if component == PRIORS:
        return repr(sorted(priors.informative.items()))
    return repr(priors.structure.inputs.data.growth.tolist())


def _term_differences(a: Run, b: Run) -> Iterator[str]:
    first, second = _terms(a), _terms(b)
    if (before := gmacs_priors(a)) and (after := gmacs_priors(b)):
        yield from prior_differences(before, after)
        first.pop(PRIORS, None)
        second.pop(PRIORS, None)
    elif PRIORS in first and PRIORS in second and a.kind == "imported":
        second[PRIORS] = first[PRIORS]  # Unknown for one of them, as the caveat says.
    for name, (title, fingerprint) in (first | second).items():
        if name not in first or name not in second:
            yield f"{title} is in only one"
        elif first[name][1] != fingerprint:
            yield f"{title} differs"
    if penalties_differ(a, b):
        yield "the control files weight the penalties differently"


def _terms(run: Run) -> dict[str, tuple[str, str]]:
    """The penalties, priors and molt increments: each one's name in a sentence, and fingerprint."""
    terms = {}
    for row in run.likelihood.to_dict("records"):
        name, label = row["component"], row["label"].removeprefix("Penalty: ")
        if row["kind"] != "data" or name == INCREMENTS:
            kind = "likelihood of" if name == INCREMENTS else row["kind"]
            terms[name] = f"the {kind} '{label}'", term_fingerprint(run, name, row["fingerprint"])
    return terms
