"""A Gmacs run as a Model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from assess.modelling import Model, Problem
from assess.modelling.model import Offer
from assess.models.gmacs.definition import GmacsRun
from assess.models.gmacs.edits.catalog import offers
from assess.models.gmacs.equations import equations
from assess.models.gmacs.evaluator import GmacsEvaluator
from assess.models.gmacs.problem import prepare
from assess.models.gmacs.search import search
from assess.models.gmacs.settings import settings_of
from assess.models.gmacs.structure import Structure
from assess.models.gmacs.tables import replaceable_series
from assess.results.records import Note
from assess.results.run import Run

OTHER_MINIMUM = 0.01  # A larger gap in the objective is more than a loose end to a search.


def gmacs_model(run: GmacsRun) -> Model:
    peels = run.inputs.switches.peels
    last_year = run.inputs.data.last_year + run.survey_years_after - peels if peels else None
    return Model(
        settings=settings_of(run.original, last_year),
        prepare=partial(prepare, run),
        equations=equations,
        search=search,
        finish=partial(_finish, run),
        evaluator=GmacsEvaluator,
        offers=partial(_offers, run),
        series=partial(replaceable_series, run.original, run.unit),
    )


def _offers(run: GmacsRun, problem: Problem) -> dict[str, Sequence[Offer]]:
    assert isinstance(problem.structure, Structure)
    return offers(run.original, problem.structure)


def _finish(run: GmacsRun, fitted: Run) -> Run:
    provenance = fitted.provenance | ({"file_unit": run.unit} if run.unit else {})
    notes = (*_other_minimum(run, fitted), *fitted.notes)
    # Gmacs also counts the estimated parameters that no data determine.
    count = int((fitted.parameters["status"] != "fixed").sum())
    convergence = fitted.convergence.model_copy(update={"estimated_parameters": count})
    return replace(fitted, provenance=provenance, notes=notes, convergence=convergence)


def _other_minimum(run: GmacsRun, fitted: Run) -> list[Note]:
    """Say so if a fit of the analyst's own model and data ends elsewhere than the analyst's did."""
    scenario, ours, theirs = fitted.scenario, fitted.convergence.objective, run.analysts_objective
    if scenario is None or ours is None or theirs is None or scenario.evaluate_only:
        return []
    is_theirs = scenario.settings.unjittered().fit_json() == scenario.origin.settings.fit_json()
    if not is_theirs or scenario.has_own_data or abs(ours - theirs) < OTHER_MINIMUM:
        return []
    text = (
        f"This fit found a {'lower' if ours < theirs else 'higher'} minimum than the analyst's: "
        f"its objective is {ours:.3f} against {theirs:.3f}, so its results are not the analyst's."
    )
    return [Note(text=text, level="warning")]
