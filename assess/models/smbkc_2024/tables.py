"""The tables that hold all of a live run: its observations, and what its control files choose."""

from collections.abc import Sequence
from typing import Any

from assess.data.dataset import Column, Proportions, TableSpec

STAGE_COLUMNS = ("stage1", "stage2", "stage3")
WINDOWS = ("bycatch_f", "natural_mortality", "season_shares", "selectivity")
OPTIONS = (
    "last_fishing_year",
    "mmb_season",
    *(f"ofl_{window}_{end}" for window in WINDOWS for end in ("from", "to")),
)
PRIORS = ("none", "uniform", "normal", "lognormal", "gamma")

_YEAR = Column(kind="year")
_NUMBER = Column()
_SHARE = Column(minimum=0, maximum=1)
_POSITIVE = Column(above=0)
_OBSERVED = {"observed": Column(optional=True, above=0), "cv": Column(optional=True, above=0)}


def _text(*choices: str, **about: Any) -> Column:
    return Column(kind="text", choices=choices, **about)


def table_specs(
    *, credit: dict[str, str], fleets: Sequence[str], sources: dict[str, list[str]], seasons: int
) -> dict[str, TableSpec]:
    """`credit` is a file's name by its suffix, and `sources` are ids by their kind."""
    data, control = (f"The run's {credit[suffix]}." for suffix in (".dat", ".ctl"))
    shares = tuple(f"season{number + 1}" for number in range(seasons))

    def observations(title: str, kind: str, remark: str, columns: dict[str, Column]) -> TableSpec:
        columns = {"source": _text(*sources[kind]), "year": _YEAR} | columns
        return TableSpec(
            title=title, source=f"{data} {remark}", key=("source", "year"), columns=columns
        )

    in_units = "The table of series gives each one's unit."
    return {
        "catches": observations(
            "Catches", "catch", f"{in_units} A fleet has no F in a year without a row.",
            _OBSERVED | {"handling_mortality": _SHARE},
        ),
        "indices": observations("Survey indices", "index", in_units, _OBSERVED),
        "compositions": observations(
            "Stage compositions", "composition", "Each row is rescaled to sum to 1.",
            dict.fromkeys(("sample_size", *STAGE_COLUMNS), Column(optional=True, minimum=0)),
        ),
        "stage_weights": TableSpec(
            title="Mean weight by stage", source=control, key=("year",),
            columns={"year": _YEAR} | dict.fromkeys(STAGE_COLUMNS, Column(unit="t", above=0)),
        ),
        "season_shares": TableSpec(
            title="Share of M by season", source=data, key=("year",),
            columns={"year": _YEAR} | dict.fromkeys(shares, _SHARE),
            proportions=Proportions(columns=shares),
        ),
        "stages": TableSpec(
            title="Stages, and the growth of crab that moult", source=f"{data} {control}",
            key=("lower",),
            columns=dict.fromkeys(("lower", "upper"), Column(unit="mm", minimum=0))
            | dict.fromkeys(("mature", "legal", *(f"to_{s}" for s in STAGE_COLUMNS)), _SHARE),
        ),
        "fleets": TableSpec(
            title="Fleets", source=f"{control} The limits are on the deviations of log F.",
            key=("number",),
            columns={
                "number": Column(kind="integer", minimum=1),
                "fleet": _text(*fleets),
                "label": _text(),
                "role": _text("directed", "bycatch", "survey"),
                "selectivity": _text("by stage", "logistic"),
                "lowest_f_deviation": Column(maximum=0),
                "highest_f_deviation": Column(minimum=0),
            },
        ),
        "series": TableSpec(
            title="Series of observations",
            source=f"{data} {control} Lambda divides a variance or multiplies a sample size; "
            "emphasis multiplies the whole term.",
            key=("number",),
            columns={
                "number": Column(kind="integer", minimum=1),
                "source": _text(*(name for names in sources.values() for name in names)),
                "label": _text(),
                "kind": _text(*sources),
                "fleet": _text(*fleets),
                "season": Column(kind="integer", minimum=1, maximum=seasons),
                "sample_of": _text("stock", "catch", "retained", "discards"),
                "unit": _text("t", "crab"),
                "likelihood": _text("lognormal", "robust", "multinomial"),
                "lambda": _POSITIVE,
                "emphasis": Column(minimum=0),
            },
        ),
        "parameters": TableSpec(
            title="Parameters",
            source=f"{control} A row with years replaces another in those years. The settings "
            "decide the values of M and the trawl survey's q, and the years with their own M.",
            key=("name",),
            columns={
                "name": _text(),
                "label": _text(),
                "replaces": _text(optional=True),
                "first_year": Column(optional=True),
                "last_year": Column(optional=True),
                "start": _NUMBER,
                "lower": _NUMBER,
                "upper": _NUMBER,
                "estimated": _text("yes", "no"),
                "prior": _text(*PRIORS),
                "prior_1": _NUMBER,
                "prior_2": _NUMBER,
            },
        ),
        "options": TableSpec(
            title="Seasons and years of reference",
            source=f"{data} The years over which the OFL averages are from {credit['.prj']}.",
            key=("option",),
            columns={"option": _text(*OPTIONS), "value": Column(kind="integer", minimum=1)},
        ),
    }  # fmt: skip
