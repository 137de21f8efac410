"""A live run's parameters and observations, in crab and tonnes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assess.data.dataset import Dataset
from assess.data.errors import InputError
from assess.data.units import season_label
from assess.modelling import (
    Compositions,
    Lognormal,
    Management,
    Multinomial,
    Observations,
    Parameter,
    Problem,
    RobustNormal,
    terminal_year,
)
from assess.modelling.likelihoods import log_sd
from assess.models.fished_years import FishedYears, season_warnings
from assess.models.smbkc_2024.design import (
    MORTALITY,
    Control,
    Design,
    FleetDesign,
    SeriesDesign,
    read_design,
    records,
)
from assess.models.smbkc_2024.settings import LiveSettings
from assess.models.smbkc_2024.tables import STAGE_COLUMNS, WINDOWS
from assess.models.stage_settings import spikes_within
from assess.models.yearly_tables import between, carried_forward, on_years
from assess.results.records import Conventions, Note

FEWEST_YEARS = 5
RECRUITMENT_DEVIATION_LIMIT = 8  # Built into Gmacs.
TABLES = {"catch": "catches", "index": "indices", "composition": "compositions"}
CATCH_FORM = Lognormal(constant="full", weight_acts_on="term")
INDEX_FORM = Lognormal(constant="sigma")
Source = Observations | Compositions


@dataclass(frozen=True)
class Block:
    parameter: str
    replaces: str
    years: range


@dataclass(frozen=True)
class Structure:
    years: range  # The last has surveys, but no catches.
    stages: tuple[str, ...]
    midpoints: tuple[float, ...]
    fleets: tuple[FleetDesign, ...]
    fished: tuple[FishedYears, ...]  # By fleet.
    series: tuple[tuple[SeriesDesign, tuple[int, ...]], ...]  # Each with its years.
    blocks: tuple[Block, ...]  # Of two that overlap, the later holds.
    priors: tuple[tuple[str, str], ...]  # Parameter and form, of those that are not uniform.
    held: tuple[str, ...]  # The parameters that are not estimated.
    mmb_season: int
    instants: tuple[int, ...]  # The seasons, from 0, that have no share of M in any year.
    crab_shrink: bool
    windows: tuple[range, ...]  # The years that the OFL averages, in the order of WINDOWS.


def prepare(dataset: Dataset, settings: LiveSettings) -> Problem:
    design = read_design(dataset)
    first, year_range = _years(dataset, design)
    last = terminal_year(settings, *year_range)
    years, seasons = range(first, last + 1), range(first, last)
    stages = dataset.arrays("stages")
    sizes = list(zip(stages["lower"].tolist(), stages["upper"].tolist(), strict=True))
    names = (*(f"{low:g}-{high - 1:g} mm" for low, high in sizes[:-1]), f"{sizes[-1][0]:g}+ mm")
    midpoints = tuple((low + high) / 2 for low, high in sizes)

    sources = [_source(dataset, row, years, names, midpoints) for row in records(dataset, "series")]
    catches = [
        [
            source
            for source, series in zip(sources, design.series, strict=True)
            if isinstance(source, Observations)
            and (series.kind, series.fleet) == ("catch", f.fleet)
        ]
        for f in design.fleets
    ]
    spikes = spikes_within(settings, seasons, first, year_range[1])
    controls = design.controls_for(settings, spikes, last)
    held = [control for control in controls if not control.estimated]
    priors = [c for c in controls if c.estimated and c.prior not in ("none", "uniform")]
    weight, weight_notes = carried_forward(dataset, "stage_weights", years)
    shares, share_notes = carried_forward(dataset, "season_shares", seasons)
    growth = np.array([stages[f"to_{stage}"] for stage in STAGE_COLUMNS])
    structure = Structure(
        years=years,
        stages=names,
        midpoints=midpoints,
        fleets=design.fleets,
        fished=tuple(
            FishedYears.of(sorted({year for c in of for year in c.years}), of, settings)
            for of in catches
        ),
        series=tuple(
            (series, tuple(source.years.tolist()))
            for series, source in zip(design.series, sources, strict=True)
        ),
        blocks=tuple(
            Block(c.name, c.replaces, range(int(c.first_year), int(np.fmin(c.last_year, last)) + 1))
            for c in controls
            if c.replaces
        ),
        priors=tuple((control.name, control.prior) for control in priors),
        held=tuple(control.name for control in held),
        mmb_season=design.options["mmb_season"],
        instants=tuple(np.flatnonzero(~shares.any(axis=1)).tolist()),
        crab_shrink=bool(np.triu(growth, 1).any()),
        windows=tuple(_window(design, name, seasons) for name in WINDOWS),
    )
    _check_fished(structure)
    handling = _handling_mortality(dataset, design, settings, seasons)
    averaged = structure.windows[WINDOWS.index("selectivity")]
    ofl_handling = handling[:, averaged.start - first : averaged.stop - first].mean(axis=1)
    latest_handling = handling[0, structure.fished[0].years[-1] - first]
    handling_notes = _handling_notes(settings, ofl_handling[0], latest_handling, averaged)
    if settings.ofl_handling_mortality is not None:
        ofl_handling[0] = settings.ofl_handling_mortality
    inputs: dict[str, Any] = {
        "held": [settings.fix.get(control.name, control.start) for control in held],
        "weight_tonnes": weight,
        "season_shares": shares,
        "mature": stages["mature"],
        "legal": stages["legal"],
        "growth": growth,
        "stage_mortality": settings.stage_mortality,
        "handling_mortality": handling,
        "ofl_handling_mortality": ofl_handling,
        "latest_handling_mortality": latest_handling,
        "retained_tonnes": _retained_tonnes(design, sources, weight[-1, :-1], seasons),
        "prior_constants": sum(control.prior_constant for control in controls),
        **{f"prior_of_{control.name}": [control.prior_1, control.prior_2] for control in priors},
        **{f"usual_{c.name}": c.start for c in controls if c.name.startswith("mean_log_")},
    }
    return Problem(
        structure=structure,
        first_year=first,
        last_year=last,
        year_range=year_range,
        parameters=[*(control.parameter() for control in controls), *_deviations(structure)],
        inputs=inputs,
        sources=sources,
        management=Management(b_msy_years=(first, last - 1)),
        conventions=Conventions(mmb_date=_mmb_date(shares[:, -1], structure.mmb_season)),
        notes=[
            *handling_notes,
            *_data_notes(dataset, structure, priors, year_range[1]),
            *weight_notes,
            *share_notes,
        ],
    )


def _years(dataset: Dataset, design: Design) -> tuple[int, tuple[int, int]]:
    """The first year, and the range of the last. Each block of selectivity keeps two seasons."""
    if not len(dataset["season_shares"]):
        raise InputError("season_shares needs a row for the model's first year.")
    first = int(dataset.arrays("season_shares")["year"][0])
    indices = dataset.arrays("indices")
    surveyed = indices["year"][np.isfinite(indices["observed"])]
    latest = int(surveyed.max(initial=design.options["last_fishing_year"] + 1))
    if latest < first + FEWEST_YEARS:
        raise InputError(f"The model needs {FEWEST_YEARS} years of data from {first}.")
    blocks = [c for c in design.controls if c.replaces not in ("", MORTALITY) and c.estimated]
    earliest = max([first + FEWEST_YEARS, *(int(block.first_year) + 2 for block in blocks)])
    return first, (min(earliest, latest), latest)


def _window(design: Design, name: str, seasons: range) -> range:
    """A window that ends with the run's files, or after a peel's end, moves with the last year."""
    first, last = (design.options[f"ofl_{name}_{end}"] for end in ("from", "to"))
    if not seasons[0] <= first <= last:
        raise InputError(f"options: the OFL cannot average {name} from {first} to {last}.")
    moves = last > seasons[-1] or last == design.options["last_fishing_year"]
    shift = seasons[-1] - last if moves else 0
    return range(max(first + shift, seasons[0]), last + shift + 1)


def _source(
    dataset: Dataset, row: dict[str, Any], years: range, stages: tuple[str, ...], sizes: Any
) -> Source:
    name, label, kind = row["source"], row["label"], row["kind"]
    # Only a survey on 1 July can be predicted in the last year, whose catches are not known.
    last = years[-1] if (row["sample_of"], row["season"]) == ("stock", 1) else years[-2]
    table = between(dataset, TABLES[kind], years[0], last, source=name)
    if kind == "composition":
        return Compositions(
            name, label, table["year"], np.column_stack([table[s] for s in STAGE_COLUMNS]),
            table["sample_size"] * row["lambda"], stages, sizes, emphasis=row["emphasis"],
            form=RobustNormal() if row["likelihood"] == "robust" else Multinomial(constant="gamma"),
        )  # fmt: skip
    unit, shown = "t", 1.0
    if row["unit"] == "crab":
        unit, shown = ("million crab", 1e-6) if kind == "catch" else ("crab, as in the file", 1.0)
    return Observations(
        name, label, kind, unit, table["year"], table["observed"],
        sigma=log_sd(table["cv"]) / np.sqrt(row["lambda"]), shown_per_unit=shown,
        form=CATCH_FORM if kind == "catch" else INDEX_FORM, emphasis=row["emphasis"],
    )  # fmt: skip


def _check_fished(structure: Structure) -> None:
    if not structure.fished[0].years:
        raise InputError(f"catches has none of the directed fleet before {structure.years[-1]}.")


def _handling_mortality(
    dataset: Dataset, design: Design, settings: LiveSettings, seasons: range
) -> np.ndarray:
    """Fleet by year. As in Gmacs it comes with the catches, and is 0 in a year without any."""
    handling = np.full((len(design.fleets), len(seasons)), np.nan)
    places = {fleet.fleet: place for place, fleet in enumerate(design.fleets)}
    for series in (each for each in design.series if each.kind == "catch"):
        row = handling[places[series.fleet]]
        stated = on_years(dataset.arrays("catches", source=series.source), seasons)
        if (differ := np.abs(row - stated["handling_mortality"]) > 0).any():
            raise InputError(
                f"The catches of {design.fleets[places[series.fleet]].label} in "
                f"{seasons[differ.argmax()]} state two different handling mortalities."
            )
        row[:] = np.fmax(row, stated["handling_mortality"])
    if settings.handling_mortality is not None:
        handling[0, np.isfinite(handling[0])] = settings.handling_mortality
    return np.nan_to_num(handling)


def _retained_tonnes(
    design: Design, sources: list[Source], legal_weight: np.ndarray, seasons: range
) -> np.ndarray:
    recorded = any((each.kind, each.sample_of) == ("catch", "retained") for each in design.series)
    tonnes = np.full(len(seasons), 0.0 if recorded else np.nan)
    for series, source in zip(design.series, sources, strict=True):
        if (series.kind, series.sample_of) == ("catch", "retained"):
            places = source.years - seasons[0]
            tonnes[places] = source.observed * (
                legal_weight[places] if series.unit == "crab" else 1
            )
    return tonnes


def _deviations(structure: Structure) -> list[Parameter]:
    # Gmacs holds the F deviations' mean at 0 by a penalty that vanishes at the optimum.
    fishing = [
        Parameter(
            f"log_{fleet.fleet}_f_deviation", f"{fleet.label}: log F deviation,", 0.0,
            fleet.lowest_f_deviation, fleet.highest_f_deviation, years=fished.years,
            role="fishing", sums_to_zero=True, about=f"mean_log_{fleet.fleet}_f",
        )
        for fleet, fished in zip(structure.fleets, structure.fished, strict=True)
        if fished.years
    ]  # fmt: skip
    recruitment = Parameter(
        "log_recruitment_deviation", "Log recruitment deviation,", 0.0,
        -RECRUITMENT_DEVIATION_LIMIT, RECRUITMENT_DEVIATION_LIMIT, years=structure.years[1:],
        role="recruitment",
    )  # fmt: skip
    return [recruitment, *fishing]


def _mmb_date(shares: np.ndarray, season: int) -> str:
    """15 February is 0.63 of a year from 1 July."""
    elapsed = shares[: season - 1].sum()
    return "15 February" if abs(elapsed - 0.63) < 0.02 else f"the start of season {season}"


def _handling_notes(
    settings: LiveSettings, as_in_gmacs: float, fitted: float, averaged: range
) -> list[Note]:
    if settings.ofl_handling_mortality is not None:
        text = (
            f"The OFL takes a pot handling mortality of {settings.ofl_handling_mortality:g}; "
            f"Gmacs would take {as_in_gmacs:.3g}."
        )
        return [Note(text=text)]
    if np.isclose(as_in_gmacs, fitted):
        return []
    text = (
        f"As in Gmacs, the OFL takes a pot handling mortality of {as_in_gmacs:.3g}, not the fit's "
        f"{fitted:g}: it averages {season_label(averaged[0])} to {season_label(averaged[-1])}, "
        "counting closed seasons as zero. The setting 'ofl_handling_mortality' changes it."
    )
    return [Note(text=text, level="warning")]


def _data_notes(
    dataset: Dataset, structure: Structure, priors: list[Control], latest: int
) -> list[Note]:
    first, caught = structure.years[0], dataset.arrays("catches")["year"]
    every = np.concatenate([dataset.arrays(table)["year"] for table in TABLES.values()])
    unused = {
        "Catches of {} are not used: no survey follows them.": caught[caught == latest],
        "Data of {} are not used: they lie outside the model's years.": every[
            (every < first) | (every > latest)
        ],
    }
    files_end = read_design(dataset).options["last_fishing_year"]
    for fleet, fished in zip(structure.fleets, structure.fished, strict=True):
        if fleet.role != "survey":
            added = set(range(files_end + 1, structure.years[-1])) - set(fished.years)
            label = fleet.label.replace("{", "(").replace("}", ")")
            unused[f"{label}: there is no catch row for {{}}, so F is 0."] = np.array(list(added))
    notes = season_warnings(unused)
    for fleet, fished in zip(structure.fleets, structure.fished, strict=True):
        notes += fished.notes(fleet.label)
    for control in priors:
        text = (
            f"{control.label} is estimated under the control file's {control.prior} prior "
            f"({control.prior_1:g}, {control.prior_2:g})."
        )
        notes.append(Note(text=text, level="warning" if control.name == MORTALITY else "info"))
    return notes
