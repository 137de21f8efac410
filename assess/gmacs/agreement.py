"""Whether our refit of a run is the fit that Gmacs printed."""

from collections import Counter
from collections.abc import Iterator

from assess.data.record import Record
from assess.data.units import TONNES_PER_UNIT
from assess.models.gmacs.structure import Structure
from assess.results.run import Run

OBJECTIVE_TOLERANCE = 0.002
COMPONENT_TOLERANCE = 0.01
# As shares of Gmacs's value.
BIOMASS_TOLERANCE = 2e-4
OFL_TOLERANCE = 5e-4
LAST_DECIMAL = 1e-4  # Of the output, in its own unit.

_KINDS = {"catch": "catches", "index": "indices", "composition": "compositions"}
_OTHER_TERMS = {
    **dict.fromkeys(("tags", "tagging", "growth", "positive"), "growth and tagging data"),
    "recruitment": "recruitment",
    "initial": "initial size structure",
    "priors": "priors",
}
_REFERENCE_POINTS = {
    "b_msy": ("B_MSY (t)", BIOMASS_TOLERANCE),
    "projected_mmb": ("Projected MMB (t)", BIOMASS_TOLERANCE),
    "f_ofl": ("F_OFL", OFL_TOLERANCE),
    "ofl": ("OFL (t)", OFL_TOLERANCE),
}


class AgreementRow(Record):
    label: str
    gmacs: float
    ours: float
    tolerance: float  # In the row's own unit.

    @property
    def difference(self) -> float:
        return self.ours - self.gmacs

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance


class Agreement(Record):
    rows: tuple[AgreementRow, ...]
    agrees: bool
    message: str
    compared: str = ""  # What was compared, in words.
    complaints: tuple[str, ...] = ()


def agreement(fitted: Run, imported: Run) -> Agreement:
    """Compare a run's unchanged scenario, fitted or evaluated, with the output in its folder."""
    if fitted.failed:
        message = f"The refit did not converge. {fitted.convergence.message}"
        return Agreement(
            rows=(), agrees=False, message=message, complaints=("it cannot be computed",)
        )
    tonnes = _tonnes_per_unit(fitted)
    ours = fitted.by_year("mmb", projected=False)
    theirs = {year: tonnes * mmb for year, mmb in imported.by_year("mmb", projected=False).items()}
    points = list(_reference_points(fitted, imported, tonnes))
    rows = (*_objective(fitted, imported), *_mmb(ours, theirs, tonnes), *points)
    complaints = [
        f"{row.label} is {row.ours:.7g} against {row.gmacs:.7g}" for row in rows if not row.agrees
    ]
    if ours.keys() != theirs.keys():
        spans = (f"{min(years)}-{max(years)}" for years in (ours, theirs))
        complaints.insert(0, "the years are {} against {}".format(*spans))
    if imported.convergence.objective is None:
        complaints.append("the output has no objective to compare")
    compared = "the objective, MMB and the reference points" if points else "the objective and MMB"
    message = f"The refit agrees with Gmacs in {compared}."
    if complaints:
        message = (
            f"The refit disagrees with Gmacs's output: {'; '.join(complaints)}. The output may be "
            "from other input files, or from a fit that did not converge."
        )
    elif not points:
        message += " Gmacs computed no OFL."
    return Agreement(
        rows=rows,
        agrees=not complaints,
        message=message,
        compared=compared,
        complaints=tuple(complaints),
    )


def _tonnes_per_unit(fitted: Run) -> float:
    """Of the output's numbers: as the refit read the folder's input files."""
    if unit := fitted.provenance.get("file_unit"):
        return TONNES_PER_UNIT[unit]
    return 1.0


def _objective(fitted: Run, imported: Run) -> Iterator[AgreementRow]:
    ours, theirs = fitted.convergence.objective, imported.convergence.objective
    if ours is None or theirs is None:
        return
    yield AgreementRow(label="Objective", gmacs=theirs, ours=ours, tolerance=OBJECTIVE_TOLERANCE)
    if imported.likelihood.empty:
        return
    our_terms, their_terms = _components(fitted), _components(imported)
    for group, mine in our_terms.items():
        printed = their_terms[group]
        if not (mine or printed):
            continue
        # Series come in the data file's order in both. Otherwise only the totals compare.
        if group not in _KINDS.values() or len(mine) != len(printed):
            mine, printed = ([(group, sum(v for _, v in terms))] for terms in (mine, printed))
        for (label, value), (_, gmacs) in zip(mine, printed, strict=True):
            yield AgreementRow(
                label=f"Objective: {label}", gmacs=gmacs, ours=value, tolerance=COMPONENT_TOLERANCE
            )


def _components(run: Run) -> dict[str, list[tuple[str, float]]]:
    """By kind. The sources that one series of the data file was split into count as one."""
    whole = _split_series(run)
    groups: dict[str, dict[str, tuple[str, float]]] = {
        name: {} for name in (*_KINDS.values(), *_OTHER_TERMS.values(), "other penalties")
    }
    for name, label, value in run.likelihood[["component", "label", "value"]].to_numpy():
        terms = groups[(_KINDS | _OTHER_TERMS).get(_kind_of_term(run, name), "other penalties")]
        key = whole.get(name, name)
        terms[key] = whole.get(name, label), value + terms.get(key, ("", 0.0))[1]
    return {name: list(terms.values()) for name, terms in groups.items()}


def _split_series(run: Run) -> dict[str, str]:
    """The label of the whole series, for each index of a refit that is only a part of one."""
    structure = run.scenario.problem.structure if run.scenario else None
    if not isinstance(structure, Structure):
        return {}
    indices = structure.series.indices
    parts = Counter(index.number for index in indices)
    return {i.name.id: i.group.label for i in indices if i.group and parts[i.number] > 1}


def _kind_of_term(run: Run, name: str) -> str:
    if "_series_" not in name:
        return run.sources[name].kind if name in run.sources else name.partition("_")[0]
    # An imported series that was split.
    if "_index_" in name:
        return "index"
    return "composition" if "_sizes_" in name else "catch"


def _mmb(ours: dict[int, float], theirs: dict[int, float], tonnes: float) -> Iterator[AgreementRow]:
    """The first year, the last, and the one that differs most."""
    years = sorted(ours.keys() & theirs.keys())
    if not years:
        return

    def tolerance(year: int) -> float:
        return max(BIOMASS_TOLERANCE * abs(theirs[year]), LAST_DECIMAL * tonnes)

    worst = max(years, key=lambda year: abs(theirs[year] - ours[year]) / tolerance(year))
    for year in sorted({years[0], years[-1], worst}):
        yield AgreementRow(
            label=f"MMB in {year} (t){', the year that differs most' if year == worst else ''}",
            gmacs=theirs[year],
            ours=ours[year],
            tolerance=tolerance(year),
        )


def _reference_points(fitted: Run, imported: Run, tonnes: float) -> Iterator[AgreementRow]:
    for name, (label, share) in _REFERENCE_POINTS.items():
        ours, gmacs = (getattr(run.reference_points, name, None) for run in (fitted, imported))
        if ours is not None and gmacs is not None:
            scale = 1.0 if name == "f_ofl" else tonnes
            tolerance = scale * max(share * abs(gmacs), LAST_DECIMAL)
            yield AgreementRow(label=label, gmacs=scale * gmacs, ours=ours, tolerance=tolerance)
