"""Turn the output of a Gmacs run into a Run."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from assess.data.errors import InputError
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs import sources
from assess.gmacs.outputs.compositions import read_compositions
from assess.gmacs.outputs.curves import read_curves, read_growth
from assess.gmacs.outputs.estimates import read_derived, read_par, read_std
from assess.gmacs.outputs.fits import read_catches, read_indices
from assess.gmacs.outputs.from_inputs import stated_weights, with_harvest_rule
from assess.gmacs.outputs.likelihood import (
    SeriesTerms,
    read_likelihood,
    read_objective,
    read_series_terms,
)
from assess.gmacs.outputs.output import Block, Output
from assess.gmacs.outputs.parameters import (
    Parameter,
    read_convergence,
    read_parameters,
    sample_size_multipliers,
)
from assess.gmacs.outputs.population import QUANTITIES, Population
from assess.gmacs.outputs.reference import Reference
from assess.gmacs.outputs.units import UNCONFIRMED, unconfirmed_note
from assess.gmacs.stocks import ALEUTIAN, NORTON_SOUND, UNNAMED, stock_name
from assess.results.records import Conventions, Quantity, ReferencePoints
from assess.results.run import Run
from assess.results.tables import make_table
from assess.version import VERSION


def read_run(files: RunFiles) -> Run:
    """The run in Gmacsall.out, with what gmacs.par and gmacs.std add. Its numbers are the file's.

    Raises InputError if there is no MMB to be read. Other damage becomes a warning in `notes`.
    """
    if files.output is None:
        raise InputError(f"{files.name} has no Gmacsall.out, so there are no results to show.")
    name = files.output if files.output.startswith(files.name) else f"{files.name}/{files.output}"
    # Zeros and NaN are ordinary in these files, and come out as NaN.
    with np.errstate(all="ignore"):
        return _read(files, Output(files.files[files.output], name))


def read_runs(found: Iterable[RunFiles]) -> tuple[list[Run], list[str]]:
    """The runs that can be read, and a message for each that cannot."""
    runs, problems = [], []
    for files in found:
        try:
            runs.append(read_run(files))
        except InputError as error:
            problems.append(str(error))
    return runs, problems


def _read(files: RunFiles, output: Output) -> Run:
    objective = read_objective(output)
    terms = read_series_terms(output)
    derived, std = read_derived(output), read_std(files, output)
    parameters: list[Parameter] = []
    with output.optional("The parameters"):
        parameters = read_parameters(output, std)
    par = read_par(files, output, objective)
    convergence = read_convergence(output, objective, parameters, par)
    fits = _fits(files, output, terms, parameters)

    series = Population(output, derived, std).blocks()
    curves = read_curves(output)
    growth: list[Block] = []
    with output.optional("Growth"):
        growth = read_growth(output)
    likelihood: list[Block] = []
    with output.optional("The likelihoods"):
        likelihood = read_likelihood(output, objective, terms, sources.series_names(fits))
    reference_points: ReferencePoints | None = None
    derived_rows: list[tuple[Block, Quantity]] = []
    with output.optional("The reference points"):
        reference = Reference(output, derived, std)
        reference_points = with_harvest_rule(reference.points(_past_f(series)), files, output)
        derived_rows = reference.derived()
    quantities = {block["quantity"]: QUANTITIES[block["quantity"]] for block in series}
    quantities |= {row["name"]: quantity for row, quantity in derived_rows}

    stock = _stock(files, output)
    conventions = _conventions(output, stock)
    provenance = _provenance(files, output)
    provenance["data_fingerprint"] = sources.data_fingerprint(fits.values()) if fits else ""
    return Run(
        name=files.name,
        kind="imported",
        stock=stock,
        last_year=output.last_year,
        conventions=conventions,
        convergence=convergence,
        reference_points=reference_points,
        sources={source: sources.describe(fit, output.version) for source, fit in fits.items()},
        quantities=quantities,
        series=make_table("series", series),
        index_fits=_table_of_fits(fits, "index"),
        catch_fits=_table_of_fits(fits, "catch"),
        composition_fits=_table_of_fits(fits, "composition"),
        curves=make_table("curves", curves),
        growth=make_table("growth", growth),
        parameters=_table_of_rows("parameters", [parameter.row() for parameter in parameters]),
        derived=_table_of_rows("derived", [row for row, _ in derived_rows]),
        likelihood=_table_of_rows("likelihood", likelihood),
        notes=(unconfirmed_note(provenance["weight_unit"]), *dict.fromkeys(output.notes)),
        provenance=provenance,
        input_files=files.input_files,
    )


def _past_f(series: list[Block]) -> dict[str, float]:
    """The sum over the years of each fleet's and sex's F."""
    rates = (block for block in series if block["quantity"] == "fishing_mortality")
    return {block["group"]: float(np.nansum(block["value"])) for block in rates}


def _table_of_fits(fits: dict[str, sources.Fitted], kind: str) -> pd.DataFrame:
    blocks = [fit.block | {"source": source} for source, fit in fits.items() if fit.kind == kind]
    return make_table(f"{kind}_fits", blocks)


def _table_of_rows(name: str, rows: list[Block]) -> pd.DataFrame:
    """Make one block of the rows, which is far quicker to stack than a block for each."""
    if not rows:
        return make_table(name)
    return make_table(name, [{column: [row[column] for row in rows] for column in rows[0]}])


def _fits(
    files: RunFiles, output: Output, terms: dict[str, SeriesTerms], parameters: list[Parameter]
) -> dict[str, sources.Fitted]:
    indices, catches, compositions = [], [], []
    with output.optional("The index fits"):
        indices = read_indices(output, terms["index"])
    with output.optional("The catch fits"):
        catches = read_catches(output, terms["catch"])
    with output.optional("The size compositions"):
        fisheries = {fit.fleet for fit in catches}
        multipliers, stated = sample_size_multipliers(parameters), stated_weights(files, output)
        compositions = read_compositions(
            output, terms["composition"], fisheries, multipliers, stated
        )
    return sources.name_sources([*indices, *catches, *compositions])


def _stock(files: RunFiles, output: Output) -> str:
    stated = output.sections.text("stock being assessed")
    stock = stock_name(stated, *files.hints)
    if not stated and stock != UNNAMED:
        output.note(f"The file names no stock. Its own or a folder's name suggests {stock}.")
    if stock == ALEUTIAN:
        output.warn(
            "This may be either the Eastern or the Western Aleutian stock, or both: their files "
            "state the same name. Put EAG or WAG in the name of its folder, or of one above it."
        )
    return stock


def _conventions(output: Output, stock: str) -> Conventions:
    # No other stock has a winter fishery.
    winter = stock == UNNAMED and any("winter" in fleet.lower() for fleet in output.fleets)
    calendar = stock == NORTON_SOUND or winter
    when = (
        "A year runs from 1 February, and MMB is that of its start."
        if calendar
        else "A year is the crab year from 1 July, and MMB is nominally that of its February; "
        "the season in which a run takes it is set in its data file."
    )
    output.note(f"{when} The recruits of a year first appear in the numbers of the next.")
    output.note(
        "Objectives compare only between runs with the same data, weights and version of Gmacs. "
        "F is a capture rate, and discards are crab caught, both before handling mortality."
    )
    return Conventions(
        unit=UNCONFIRMED,
        tonnes_per_unit=None,
        mmb_date="1 February" if calendar else "15 February",
        crab_years=not calendar,
    )


def _provenance(files: RunFiles, output: Output) -> dict[str, str]:
    sections = output.sections
    provenance = {
        "version": VERSION,
        "program": f"Gmacs {output.version or '(version not stated)'}",
        "gmacs_version": output.version,
        "file": files.output or "",
        "weight_unit": sections.text("weight unit", "weight unit is")[:40],
        "numbers_unit": sections.text("numbers unit", "numbers unit is")[:40],
        "data_last_year": str(output.data_last_year or ""),
    }
    if output.is_peel:
        output.note(f"This is a retrospective peel: its data file runs to {output.data_last_year}.")
    return provenance
