"""Whether our refit of a run is the fit that Gmacs printed."""

from collections.abc import Iterator

from assess.data.record import Record
from assess.results.run import Run

OBJECTIVE_TOLERANCE = 0.002
COMPONENT_TOLERANCE = 0.01
# As shares of Gmacs's value.
BIOMASS_TOLERANCE = 2e-4
OFL_TOLERANCE = 5e-4

_KINDS = {"catch": "catches", "index": "indices", "composition": "compositions"}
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


def agreement(fitted: Run, imported: Run) -> Agreement:
    """Of the unchanged live scenario's fit, and the output in the same folder."""
    if fitted.failed:
        message = f"The refit did not converge. {fitted.convergence.message}"
        return Agreement(rows=(), agrees=False, message=message)
    ours, theirs = fitted.by_year("mmb", projected=False), imported.by_year("mmb", projected=False)
    points = list(_reference_points(fitted, imported))
    rows = (*_objective(fitted, imported), *_mmb(ours, theirs), *points)
    complaints = [
        f"{row.label} is {row.ours:.7g} against {row.gmacs:.7g}" for row in rows if not row.agrees
    ]
    if ours.keys() != theirs.keys():
        spans = (f"{min(years)}-{max(years)}" for years in (ours, theirs))
        complaints.insert(0, "the years are {} against {}".format(*spans))
    if imported.convergence.objective is None:
        complaints.append("the output has no objective to compare")
    if complaints:
        message = (
            f"The refit disagrees with Gmacs's output: {'; '.join(complaints)}. The output may be "
            "from other input files, or from a fit that did not converge."
        )
    elif points:
        message = "The refit agrees with Gmacs in the objective, MMB and the reference points."
    else:
        message = "The refit agrees with Gmacs in the objective and MMB. Gmacs computed no OFL."
    return Agreement(rows=rows, agrees=not complaints, message=message)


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
        # Series come in the data file's order in both. Otherwise only the totals compare.
        if group not in _KINDS.values() or len(mine) != len(printed):
            mine, printed = ([(group, sum(v for _, v in terms))] for terms in (mine, printed))
        for (label, value), (_, gmacs) in zip(mine, printed, strict=True):
            yield AgreementRow(
                label=f"Objective: {label}", gmacs=gmacs, ours=value, tolerance=COMPONENT_TOLERANCE
            )


def _components(run: Run) -> dict[str, list[tuple[str, float]]]:
    groups: dict[str, list[tuple[str, float]]] = {
        name: [] for name in (*_KINDS.values(), "recruitment", "priors", "other penalties")
    }
    for name, label, value in run.likelihood[["component", "label", "value"]].to_numpy():
        kind = run.sources[name].kind if name in run.sources else name.partition("_")[0]
        group = _KINDS.get(kind, kind if kind in groups else "other penalties")
        groups[group].append((label, value))
    return groups


def _mmb(ours: dict[int, float], theirs: dict[int, float]) -> Iterator[AgreementRow]:
    """The first year, the last, and the one that differs most."""
    years = sorted(ours.keys() & theirs.keys())
    if not years:
        return
    worst = max(years, key=lambda year: abs(theirs[year] / ours[year] - 1))
    for year in sorted({years[0], years[-1], worst}):
        yield AgreementRow(
            label=f"MMB in {year} (t)" + ", the year that differs most" * (year == worst),
            gmacs=theirs[year],
            ours=ours[year],
            tolerance=BIOMASS_TOLERANCE * abs(theirs[year]),
        )


def _reference_points(fitted: Run, imported: Run) -> Iterator[AgreementRow]:
    for name, (label, share) in _REFERENCE_POINTS.items():
        ours, gmacs = (getattr(run.reference_points, name, None) for run in (fitted, imported))
        if ours is not None and gmacs is not None:
            yield AgreementRow(label=label, gmacs=gmacs, ours=ours, tolerance=share * abs(gmacs))
