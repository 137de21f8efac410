"""A run's files as the tables of the live model."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from assess.data.dataset import Dataset, typed_table
from assess.gmacs.inputs.datafile import DataFile
from assess.gmacs.live.control import ControlFile
from assess.gmacs.live.lacking import Lacking
from assess.gmacs.live.names import Names
from assess.gmacs.live.switches import ReferenceOptions
from assess.models.gmacs.codes import Catch, Units
from assess.models.smbkc_2024.tables import STAGE_COLUMNS, table_specs

ASSESSMENT = "smbkc-2024"
_PARTS = {Catch.ALL: "catch", Catch.RETAINED: "retained", Catch.DISCARDED: "discards"}
Rows = list[dict[str, Any]]


def build_dataset(
    data: DataFile,
    control: ControlFile,
    reference: ReferenceOptions,
    names: Names,
    credit: dict[str, str],
    lacking: Lacking,
) -> Dataset:
    specs = table_specs(
        credit=credit,
        fleets=[name for name, _ in names.fleets],
        sources={kind: [name for name, _ in named] for kind, named in names.sources.items()},
        seasons=data.seasons,
    )
    years = np.arange(data.first_year, data.last_year + 2)
    options = {"last_fishing_year": data.last_year, "mmb_season": data.mmb_season}
    for window, (first, last) in reference.windows.items():
        options |= {f"ofl_{window}_from": first, f"ofl_{window}_to": last}
    shares = list(specs["season_shares"].columns)[1:]
    values: dict[str, Any] = {
        **_observations(data, names),
        "stage_weights": {"year": years} | dict(zip(STAGE_COLUMNS, control.weights.T, strict=True)),
        "season_shares": {"year": years[:-1]}
        | dict(zip(shares, data.mortality_shares.T, strict=True)),
        "stages": {
            "lower": data.size_breaks[:-1],
            "upper": data.size_breaks[1:],
            "mature": control.mature,
            "legal": control.legal,
            **{
                f"to_{stage}": row for stage, row in zip(STAGE_COLUMNS, control.growth, strict=True)
            },
        },
        "fleets": pd.DataFrame(_fleets(control, names)),
        "series": pd.DataFrame(_series(control, names, lacking)),
        "parameters": pd.DataFrame(
            asdict(each) | {"estimated": "yes" if each.estimated else "no"}
            for each in control.parameters
        ),
        "options": {"option": list(options), "value": list(options.values())},
    }
    return Dataset(
        ASSESSMENT, specs, {name: typed_table(spec, values[name]) for name, spec in specs.items()}
    )


def rows_beyond_the_end(data: DataFile, names: Names) -> list[str]:
    """The labels of the series with rows that lie after the data file's own last year."""
    return [
        label
        for kind, series in names.series.items()
        for (_, label), rows in zip(names.sources[kind], series, strict=True)
        if (rows["year"] > _last_year(data, kind)).any()
    ]


def _last_year(data: DataFile, kind: str) -> int:
    return data.last_year + (kind != "catch")


def _observations(data: DataFile, names: Names) -> dict[str, Any]:
    def stacked(kind: str, series: list[pd.DataFrame]) -> Any:
        if not series:
            return dict.fromkeys(("source", "year", "sample_size", *STAGE_COLUMNS), ())
        named = zip(names.sources[kind], series, strict=True)
        rows = pd.concat([table.assign(source=name) for (name, _), table in named])
        return rows[rows["year"] <= _last_year(data, kind)].reset_index(drop=True)

    catches = [rows.assign(observed=rows["observed"] * rows["multiplier"]) for rows in data.catches]
    compositions = [
        each.samples.assign(**dict(zip(STAGE_COLUMNS, each.values.T, strict=True)))
        for each in data.compositions
    ]
    return {
        "catches": stacked("catch", catches),
        "indices": stacked("index", names.series["index"]),
        "compositions": stacked("composition", compositions),
    }


def _fleets(control: ControlFile, names: Names) -> Rows:
    roles = dict.fromkeys(names.fisheries, "bycatch") | {names.directed: "directed"}
    return [
        {
            "number": place + 1,
            "fleet": name,
            "label": label,
            "role": roles.get(place, "survey"),
            "selectivity": control.selectivity[place],
            "lowest_f_deviation": control.f_deviation_limits[place][0],
            "highest_f_deviation": control.f_deviation_limits[place][1],
        }
        for place, (name, label) in enumerate(names.fleets)
    ]


def _series(control: ControlFile, names: Names, lacking: Lacking) -> Rows:
    rows: Rows = []
    for kind, series in names.series.items():
        for place, ((source, label), table) in enumerate(
            zip(names.sources[kind], series, strict=True)
        ):
            head = table.iloc[0]
            part = _PARTS[Catch(int(head.get("type", 0)))]
            of_catch = kind == "catch" or (kind == "composition" and control.from_catch[place])
            lacking.unless(of_catch or part == "catch", f"a survey of {part} crab only ({label})")
            rows.append(
                {
                    "number": len(rows) + 1,
                    "source": source,
                    "label": label,
                    "kind": kind,
                    "fleet": names.fleets[int(head["fleet"]) - 1][0],
                    "season": int(head["season"]),
                    "sample_of": part if of_catch else "stock",
                    "unit": "t" if head.get("units") == Units.BIOMASS else "crab",
                    "likelihood": control.likelihoods[place]
                    if kind == "composition"
                    else "lognormal",
                    "lambda": control.lambdas[kind][place],
                    "emphasis": control.emphasis[kind][place],
                }
            )
    return rows
