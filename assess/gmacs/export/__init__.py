"""A fitted what-if as Gmacs input files, for the analyst to confirm in the official program."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from assess.data.errors import InputError, Unavailable, shortened_list
from assess.data.export import write_export
from assess.data.files import changing, pack
from assess.fitting.cache import NO_CACHE
from assess.fitting.tasks import Fit, estimates
from assess.gmacs.agreement import OBJECTIVE_TOLERANCE
from assess.gmacs.analysts_fit import PIN
from assess.gmacs.export import identity
from assess.gmacs.export.controls import with_fixed_values, with_harvest_rule
from assess.gmacs.export.layouts import NEWER_VERSION, in_newer_layout, needs_newer_layout
from assess.gmacs.export.weights import Weighting
from assess.gmacs.files import OUTPUT_PATTERN, RunFiles
from assess.gmacs.inputs import write_inputs
from assess.gmacs.inputs.par import pin_text
from assess.gmacs.scenario import live_scenario
from assess.gmacs.versions import versions_text
from assess.modelling.likelihoods import DirichletMultinomial
from assess.modelling.scenario import Scenario
from assess.models.gmacs.inputs.run import RunInputs
from assess.models.gmacs.parameters import MORTALITY, Parameters
from assess.models.gmacs.structure import Structure
from assess.results.run import Run
from assess.settings import common_setting
from assess.version import VERSION

PAR = "gmacs.par"
NOTE_FILE = "README.txt"
OFL_TOLERANCE = 0.001
INSIDE_BOUND = 1e-9  # Gmacs rejects a start that rounding has put beyond its bound.


@dataclass(frozen=True)
class GmacsExport:
    """The files by name. The objective and the OFL, in tonnes, are theirs at the pin."""

    files: Mapping[str, bytes]
    objective: float | None
    ofl: float | None
    warnings: tuple[str, ...]  # Where the files are not quite the what-if.

    def write(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
        """Write a folder, or a zip if `path` ends in .zip. Gives the files that were written."""
        path = Path(path)
        if path.suffix.lower() == ".zip":
            return write_export({path: pack(self.files)}, overwrite=overwrite)
        with changing(path):
            present = [file.name for file in path.iterdir()] if path.is_dir() else []
        if output := RunFiles("", dict.fromkeys(present, b"")).find(OUTPUT_PATTERN):
            raise InputError(
                f"Nothing was written: {path} holds {output}, which would pass for the output of "
                "the new files. Export to another folder."
            )
        files = {path / name: content for name, content in self.files.items()}
        return write_export(files, overwrite=overwrite)


def is_exportable(scenario: Scenario | None) -> bool:
    return scenario is not None and isinstance(scenario.problem.structure, Structure)


def structure_to_export(scenario: Scenario) -> Structure:
    """Raises Unavailable, with the reason, if no Gmacs files could stand for the scenario."""
    structure, settings = scenario.problem.structure, scenario.settings
    if not isinstance(structure, Structure):
        raise Unavailable(f"{scenario.name} is not a Gmacs run, so it has no Gmacs files.")
    if settings.simulation_seed is not None:
        raise Unavailable("A self-test cannot be exported: its data are simulated.")
    if set(getattr(settings, "stage_mortality", [1])) != {1}:
        raise Unavailable(
            "A what-if with stage_mortality cannot be exported: Gmacs has no multipliers of M by "
            "size that hold in every year."
        )
    return structure


def gmacs_export(run: Run) -> GmacsExport:
    """The run's files in its folder's own layouts. They are read back and evaluated as a check."""
    if run.scenario is None:
        raise Unavailable(f"{run.name} is only results: it has no model to export.")
    structure, objective = structure_to_export(run.scenario), run.convergence.objective
    if run.failed or objective is None:
        raise Unavailable(f"{run.name} did not converge, so it has no optimum to export.")
    inputs, parameters = _edited(run.scenario, run), structure.parameters
    pin = pin_text(_inside_bounds(_values(run.scenario, run), parameters), parameters)
    head = identity.par_head_line(
        Structure(None, inputs).parameters.estimated,
        objective
        - run.likelihood.loc[run.likelihood["component"] == "unknown_catch", "value"].sum(),
        run.convergence.max_gradient,
    )
    files = write_inputs(inputs)
    files |= {PIN: pin.encode(), PAR: f"{head}# By Crab Review, not by Gmacs.\n{pin}".encode()}
    written = _read_back(files)
    warnings = (*_inexpressible(structure, run.scenario, run), *_gaps(run, written))
    files[NOTE_FILE] = _note(written, run.name, versions_text(inputs), warnings)
    return GmacsExport(files, written.convergence.objective, _ofl(written), warnings)


def what_if_inputs(scenario: Scenario, values: Mapping[str, float] | None = None) -> RunInputs:
    """The structure's inputs with the weights, fixed values and harvest rule of the settings.

    `values` are the parameters' after a fit. Without them the starting values serve.
    """
    structure = structure_to_export(scenario)
    problem, settings = scenario.problem, scenario.settings
    values = values or _starts(scenario)
    inputs = Weighting(structure, problem, settings).applied_to(structure.inputs)
    inputs = with_fixed_values(inputs, structure.parameters, values, settings.fix)
    return with_harvest_rule(inputs, problem, settings, values[MORTALITY])


def _edited(scenario: Scenario, run: Run) -> RunInputs:
    inputs = what_if_inputs(scenario, _values(scenario, run))
    inputs = identity.with_true_labels(inputs, run.stock, run.provenance.get("file_unit"))
    inputs = identity.with_parts_scaled(inputs)
    if needs_newer_layout(inputs):
        inputs = in_newer_layout(inputs)
    return identity.ready_to_fit(inputs)


def _starts(scenario: Scenario) -> dict[str, float]:
    problem = scenario.problem
    starts = dict(zip(problem.names, problem.column("start").tolist(), strict=True))
    return starts | scenario.settings.fix


def _values(scenario: Scenario, run: Run) -> dict[str, float]:
    """The estimates. A parameter that no data determine has none, and keeps its start."""
    return _starts(scenario) | dict(estimates(run))


def _inside_bounds(values: dict[str, float], parameters: Parameters) -> dict[str, float]:
    moved = {}
    for parameter in (entry.parameter for entry in parameters.entries):
        for name in () if parameter.fixed else parameter.names:
            if values[name] == parameter.lower:
                moved[name] = values[name] + INSIDE_BOUND * abs(values[name])
            elif values[name] == parameter.upper:
                moved[name] = values[name] - INSIDE_BOUND * abs(values[name])
    return values | moved


def _read_back(files: Mapping[str, bytes]) -> Run:
    scenario = live_scenario(RunFiles("The export", files), "export")
    task = Fit(replace(scenario, evaluate_only=True))
    return task.decode(task.content(NO_CACHE))


def _inexpressible(structure: Structure, scenario: Scenario, run: Run) -> Iterator[str]:
    settings, entries = scenario.settings, structure.parameters.entries
    in_vectors = {
        n for e in entries if not (e.path or e.parameter.fixed) for n in e.parameter.names
    }
    if loose := sorted(in_vectors & settings.fix.keys()):
        yield (
            f"Gmacs cannot fix one element of a vector of deviations, so it will start "
            f"{shortened_list(loose, limit=4)} at the what-if's value and then estimate it."
        )
    if needs_newer_layout(structure.inputs):
        yield (
            f"The run's own Gmacs lacks an option of this what-if, so the files are for "
            f"2.20.{NEWER_VERSION}."
        )
    if any(timed.coefficients for timed in structure.parameters.timed.values()):
        yield "Environmental links have never been compared with the official program's."
    if empty := _dirichlet_with_empty_cells(scenario, run):
        yield (
            f"No crab can be in some size classes of {shortened_list(empty, limit=4)}. Gmacs's "
            "Dirichlet-multinomial stops at such a class, in versions before March 2026."
        )
    if any(structure.unknown_catches):
        yield (
            "The what-if holds an F whose catch is not fitted near that of other years, by a "
            "penalty that Gmacs lacks. Gmacs will move that F, and may find no standard errors."
        )
    if idle := run.parameters.loc[run.parameters["status"] == "no data", "name"].tolist():
        yield (
            f"No data determine {shortened_list(idle, limit=4)}. Gmacs may find no standard "
            "errors until these are given a negative phase."
        )
    if settings.ofl_handling_mortality is not None:
        yield "Gmacs has no setting like ofl_handling_mortality, so it is left out."
    if settings.f_msy and settings.tier == 3:
        yield "Gmacs cannot be given an F_MSY in Tier 3, so f_msy is left out."
    if settings.maturity_size is not None:
        yield "Gmacs counts MMB by the maturity that it fits with, so maturity_size is left out."
    elif settings.f_msy and not structure.parameters.by_name[MORTALITY].parameter.fixed:
        yield "f_msy is written as a multiple of M, so in Gmacs it will move if M does."
    if settings.p_star != common_setting("p_star").default:
        yield "Gmacs has no P*, so its ABC is set by the buffer alone."


def _dirichlet_with_empty_cells(scenario: Scenario, run: Run) -> list[str]:
    fits = run.composition_fits
    with_empty_cells = set(fits.loc[fits["predicted"] == 0, "source"])
    return [
        source.id
        for source in scenario.problem.sources
        if isinstance(source.form, DirichletMultinomial) and source.id in with_empty_cells
    ]


def _gaps(run: Run, written: Run) -> Iterator[str]:
    ours, theirs = run.convergence.objective, written.convergence.objective
    if ours is None or theirs is None or abs(ours - theirs) > OBJECTIVE_TOLERANCE:
        yield (
            f"At the pin the files give an objective of {_number(theirs, '.3f')}, where the "
            f"what-if has {_number(ours, '.3f')}."
        )
    ours, theirs = _ofl(run), _ofl(written)
    if ours is not None and (theirs is None or abs(ours - theirs) > OFL_TOLERANCE * ours):
        yield (
            f"At the pin the files give an OFL of {_number(theirs, ',.6g')}, where the what-if "
            f"has {ours:,.6g} ({run.conventions.unit})."
        )


def _ofl(run: Run) -> float | None:
    return run.reference_points.ofl if run.reference_points else None


def _number(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)


def _note(written: Run, name: str, versions: str, warnings: tuple[str, ...]) -> bytes:
    paragraphs = [
        f"Gmacs files of {name}, written by Crab Review {VERSION}.",
        f"Run them with {versions}. Gmacs starts from {PIN}, which is Crab Review's optimum. "
        f"It will write over {PAR}, which only records that optimum's objective.",
        f"At the pin, Crab Review gets from these files a total objective of "
        f"{_number(written.convergence.objective, '.4f')} and an OFL of "
        f"{_number(_ofl(written), ',.6g')} ({written.conventions.unit}).",
        *warnings,
    ]
    lines = [line for text in paragraphs for line in (*textwrap.wrap(text, 95), "")]
    return "\r\n".join(lines).encode("utf-8-sig")
