"""From a run folder to a Scenario that has been checked against the analyst's own results."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, partial

from assess.data.errors import InputError, Unavailable, shortened_list
from assess.data.tokens import Tokens
from assess.fitting.cache import NO_CACHE
from assess.fitting.objective import Objective
from assess.fitting.tasks import Fit, one_at_a_time
from assess.gmacs.agreement import OBJECTIVE_TOLERANCE, Agreement, agreement
from assess.gmacs.analysts_fit import AnalystsFit, analysts_fit, values_in_use
from assess.gmacs.file_unit import file_unit
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs import read_inputs
from assess.gmacs.outputs.reader import read_run
from assess.gmacs.stocks import stock_name
from assess.gmacs.versions import assumed_version, harvest_variants, rules_of, variants
from assess.modelling.scenario import Origin, Scenario
from assess.models.gmacs.definition import GmacsRun
from assess.models.gmacs.edits import ending_in
from assess.models.gmacs.inputs.run import RunInputs, VersionRules
from assess.models.gmacs.model import gmacs_model
from assess.models.gmacs.parameters import Parameters
from assess.models.gmacs.series import is_fitted_sample
from assess.models.gmacs.structure import Structure
from assess.results.records import Note
from assess.results.run import Run

MODEL = "gmacs"
MOST_NAMED = 30


def live_scenario(files: RunFiles, origin_id: str, unit: str | None = None) -> Scenario:
    """The run as a model to fit. `unit` says what the biomass in its files is in.

    Its notes say whether the model, at the analyst's estimates, gives the analyst's output.
    Raises Unavailable if it lacks an input file, or uses options that are not modeled.
    """
    try:
        inputs = read_inputs(files)
        if inputs.unmodeled:
            lacking = "; ".join(inputs.unmodeled[:MOST_NAMED])
            raise Unavailable(f"It uses what the model here lacks: {lacking}.")
        with one_at_a_time:
            return _Folder.of(files, inputs, origin_id, unit).scenario()
    except InputError as error:
        raise Unavailable(f"{files.name} cannot be refitted. {error}") from None


@dataclass(frozen=True)
class _Folder:
    files: RunFiles
    inputs: RunInputs  # With the analyst's values, and the rules of the version that is assumed.
    origin_id: str
    stock: str
    unit: str | None
    version: int
    output: Run | None
    fit: AnalystsFit
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, files: RunFiles, inputs: RunInputs, origin_id: str, unit: str | None) -> "_Folder":
        output = _output(files)
        stock = output.stock if output else stock_name(inputs.switches.stock, *files.hints)
        unit, unit_notes = file_unit(inputs, stock, unit)
        version = assumed_version(inputs, output.provenance["gmacs_version"] if output else "")
        inputs = replace(inputs, rules=rules_of(version))
        parameters = _parameters(inputs)
        fit = analysts_fit(files, output, parameters)
        if inputs.control.layout == 2 and fit.estimated_parameters not in (
            None,
            parameters.estimated,
        ):
            lone = not inputs.rules.lone_deviation_is_estimated
            other = replace(inputs, rules=replace(inputs.rules, lone_deviation_is_estimated=lone))
            if _parameters(other).estimated == fit.estimated_parameters:
                inputs, parameters = other, _parameters(other)
        values, warnings = values_in_use(files, fit, parameters)
        texts = [*warnings, *fit.warnings, *inputs.notes, *_rows_beyond_the_end(inputs)]
        notes = (*(Note(text=text, level="warning") for text in texts), *unit_notes)
        inputs = replace(inputs, values=values)
        return cls(files, inputs, origin_id, stock, unit, version, output, fit, notes)

    @cached_property
    def files_digest(self) -> str:
        """Of the input files' values, whatever their encoding, spacing and comments."""
        names = self.inputs.file_names.values()
        words = [Tokens(self.files.files[name], name).remaining() for name in names]
        return _digest(words, self.inputs.switches)

    def under(self, rules: VersionRules, analysts_objective: float | None = None) -> Scenario:
        inputs = replace(self.inputs, rules=rules)
        digest = _digest(self.files_digest, rules, inputs.values, self.unit, analysts_objective)
        run = GmacsRun(inputs, self.files_digest, digest, self.unit, analysts_objective)
        settings = gmacs_model(run).default_settings()
        origin = Origin(
            id=self.origin_id,
            model=MODEL,
            stock=self.stock,
            description=f"{self.files.name}, refitted from its Gmacs input files",
            settings=settings,
            data_fingerprint=run.data_fingerprint,
            dataset=run.dataset,
            make_model=partial(gmacs_model, run),
            design=digest,
            input_files=self.files.input_files,
        )
        return Scenario(origin, run.dataset, settings).checked()

    def scenario(self) -> Scenario:
        """Under the rules of the version that reproduces the analyst's objective, if any does."""
        candidates = variants(self.inputs, self.version)
        rules, notes = self._rules_that_reproduce(candidates), list(self.notes)
        reproduced = self.fit.objective if rules else None
        if rules is None and len(candidates) > 1:
            text = (
                "The Gmacs versions that read these files differ in their results, and nothing "
                f"here settles which is meant, so the rules of 2.20.{self.version} are followed."
            )
            notes.append(Note(text=text, level="warning"))
        scenario = self.under(rules or candidates[0], reproduced)
        found = self._agreement(scenario)
        if rules and found and not found.agrees:
            for other in harvest_variants(replace(self.inputs, rules=rules)):
                rival = self.under(other, reproduced)
                if (better := self._agreement(rival)) and better.agrees:
                    scenario, found = rival, better
        verdict, agrees = self._verdict(scenario, found, reproduced)
        origin = replace(scenario.origin, notes=(verdict, *notes), agrees_with_output=agrees)
        return replace(scenario, origin=origin)

    def _rules_that_reproduce(self, candidates: list[VersionRules]) -> VersionRules | None:
        if self.fit.objective is None:
            return None
        for rules in candidates:
            if abs(_total(self.under(rules)) - self.fit.objective) <= OBJECTIVE_TOLERANCE:
                return rules
        return None

    def _agreement(self, scenario: Scenario) -> Agreement | None:
        if self.output is None or not self.fit.values:
            return None
        task = Fit(replace(scenario, evaluate_only=True))
        return agreement(task.decode(task.content(NO_CACHE)), self.output)

    def _verdict(
        self, scenario: Scenario, found: Agreement | None, reproduced: float | None
    ) -> tuple[Note, bool | None]:
        """What the check showed. It is of the run before any change, so it stays true after one."""
        source = self.fit.source
        if found and found.agrees:
            gap = max(
                abs(row.difference) for row in found.rows if row.label.startswith("Objective")
            )
            text = (
                f"Checked before any changes, at the analyst's estimates in {source}: "
                f"{found.compared} are as in Gmacs's output. The largest gap in a term is "
                f"{gap:.1g}."
            )
            return Note(text=text), True
        if found:
            text = (
                f"This is not the run in Gmacs's output. Before any changes, at the estimates in "
                f"{source}, {shortened_list(found.complaints, limit=6)}. The output may be "
                "from other input files."
            )
            return Note(text=text, level="warning"), False
        if self.output:
            text = (
                "This is not the run in Gmacs's output, whose parameters are those of another "
                "model, so the refit is not checked against Gmacs."
            )
            return Note(text=text, level="warning"), False
        text = "The refit is not checked against Gmacs: its folder holds no Gmacs output."
        if reproduced is not None:
            text += f" Only the total objective that {source} states could be confirmed."
        elif self.fit.objective is not None:
            text += (
                f" {source} is stale, and serves only as a start: it states an objective of "
                f"{self.fit.objective:.3f}, where these inputs give {_total(scenario):.3f}."
            )
        return Note(text=text, level="warning"), None


def _output(files: RunFiles) -> Run | None:
    try:
        return read_run(files) if files.output else None
    except InputError:
        return None


def _parameters(inputs: RunInputs) -> Parameters:
    """Those of the run as gmacs.dat has it, which may be a peel."""
    return Structure(
        None, ending_in(inputs, inputs.data.last_year - inputs.switches.peels)
    ).parameters


def _total(scenario: Scenario) -> float:
    objective = Objective(scenario.model, scenario.problem, scenario.settings)
    fits = objective.evaluator.fits(objective.starting_from({}))
    return sum(fit.total for fit in fits.sources.values()) + sum(term.value for term in fits.terms)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _rows_beyond_the_end(inputs: RunInputs) -> list[str]:
    data, series = inputs.data, Structure(None, inputs).series
    late = [s.name.label for s in series.catches if s.rows["year"].max() > data.last_year]
    late += [s.name.label for s in series.indices if not is_fitted_sample(data, s.rows).all()]
    late += [s.name.label for s in series.compositions if not is_fitted_sample(data, s.rows).all()]
    return [f"Rows outside the data file's years are not used: {', '.join(late)}."] if late else []
