"""The requests that reviewers make, in their words, and the settings that answer each.

A request is about one subject, such as a parameter or a fleet, and has a blank or two. Its `sets`
are patterns of keys and values, in which assets/requests.js puts the subject for {entry} and what
was typed in a blank for its name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from layouts.components.view import Patch
from layouts.frame.request_subjects import Subject, Subjects


@dataclass(frozen=True)
class Blank:
    name: str
    label: str
    example: str = ""  # Shown while it is empty.
    value: str = ""  # What it starts with, unless the subject has a value of its own.
    choices: Mapping[str, str] = field(default_factory=dict)  # Unless the subject has its own.
    is_optional: bool = False
    is_table: bool = False  # Has room for pasted columns.


@dataclass(frozen=True)
class Request:
    title: str
    words: str  # By which else a search finds it.
    explanation: str
    subjects: Callable[[Subjects], Sequence[Subject]]  # Without any, it is not offered.
    # A pattern whose typed blanks are all empty is not set, and a colon at either end is dropped.
    sets: Mapping[str, str] = field(default_factory=dict)
    about: str = ""  # What its subjects are. Without this it has one, which goes without saying.
    blanks: Sequence[Blank] = ()
    page: Patch | None = None  # Where it is answered, if not in the editor.


def _prior_blanks(*, is_optional: bool) -> list[Blank]:
    forms = {"lognormal": "lognormal", "normal": "normal"}
    return [
        Blank("form", "Prior, if any" if is_optional else "Prior", choices=forms),
        Blank("center", "Median or mean", is_optional=is_optional),
        Blank("sd", "SD (of the log, if lognormal)", is_optional=is_optional),
    ]


PRIOR = "{form}:{center},{sd}"
SERIES_PAGE: Patch = {"tab": "data", "panel": "series", "present": None, "edit": None}
ANY_YEARS = Blank("years", "Years", "all", is_optional=True)

REQUESTS = (
    Request(
        "Estimate it",
        "free release",
        "Frees a parameter that is fixed. Without a prior here, it keeps the file's.",
        Subjects.fixed_parameters,
        {"free.{entry}": "true", "prior.{entry}": PRIOR},
        "Parameter",
        _prior_blanks(is_optional=True),
    ),
    Request(
        "Estimate it",
        "free release",
        "Frees a parameter that is fixed.",
        Subjects.switches_to_estimate,
        {"{entry}": "true"},
        "Parameter",
    ),
    Request(
        "Fix it",
        "hold set assume test value",
        "Holds a parameter at a value.",
        Subjects.parameters,
        {"fix.{entry}": "{value}"},
        "Parameter",
        [Blank("value", "At")],
    ),
    Request(
        "Add or loosen a prior",
        "tighten widen change",
        "For a parameter that is estimated. A larger SD is a looser prior.",
        Subjects.for_priors,
        {"prior.{entry}": PRIOR},
        "Parameter",
        _prior_blanks(is_optional=False),
    ),
    Request(
        "Drop a prior",
        "remove without flat uniform",
        "Leaves the parameter only its bounds.",
        Subjects.with_priors,
        {"prior.{entry}": "none"},
        "Parameter",
    ),
    Request(
        "Move a bound",
        "bounds widen limit",
        "For a parameter that ends on one.",
        Subjects.bounded,
        {"bounds.{entry}": "{lower},{upper}"},
        "Parameter",
        [Blank("lower", "Lower"), Blank("upper", "Upper")],
    ),
    Request(
        "Split into eras",
        "time blocks periods regime break",
        "Each era gets a value of its own. 2005- runs to the end, and none drops every era.",
        Subjects.of("blocks", "eras"),
        {"blocks.{entry}": "{years}"},
        "What",
        [Blank("years", "New eras", "2005- or 1998, 2015-2019")],
    ),
    Request(
        "Add or drop a mortality event",
        "raised elevated die-off spike fewer years",
        "List every year or span that is to have its own M, or write none.",
        Subjects.mortality_eras,
        {"blocks.{entry}": "only:{years}"},
        "Mortality",
        [Blank("years", "Years with their own M", "1998, 2018-2019")],
    ),
    Request(
        "Add or drop a mortality event",
        "raised elevated die-off spike fewer years",
        "List every year that is to have its own M, or write none.",
        Subjects.spike_years,
        {"spike_years": "{years}"},
        blanks=[Blank("years", "Years with their own M", "1998, 2010")],
    ),
    Request(
        "Let it vary by year",
        "random walk deviations annual time varying change penalty",
        "Independent yearly deviations under a penalty. A smaller SD holds them closer.",
        Subjects.of("walk", "deviations"),
        {"walk.{entry}": "{years}:{sd}"},
        "What",
        [ANY_YEARS, Blank("sd", "SD", value="0.1")],
    ),
    Request(
        "Link it to temperature",
        "covariate environment environmental ice cold pool",
        "Estimates the effect of any yearly series. Paste two columns: year and value.",
        Subjects.of("covariate"),
        {"covariate.{entry}": "{series}"},
        "What",
        [Blank("series", "Series", "2018   3.4\n2019   4.1\n…", is_table=True)],
    ),
    Request(
        "Dome or spline selectivity",
        "shaped curve logistic double normal flexible",
        "The new curve starts as like the old one as it can be.",
        Subjects.of("selectivity", "now"),
        {"selectivity.{entry}": "{choice}"},
        "Fleet",
        [Blank("choice", "Curve")],
    ),
    Request(
        "Retention below one",
        "level off asymptote maximum highgrading",
        "Estimates the share of the largest crab that is kept.",
        Subjects.of("retention", "now"),
        {"retention.{entry}": "{choice}"},
        "Fleet",
        [Blank("choice", "Levels off")],
    ),
    Request(
        "Share between sexes or fleets",
        "same one both mirror copy common",
        "It takes the other's values, and its pattern in time.",
        Subjects.sharing,
        {"share.{entry}": "{choice}"},
        "What",
        [Blank("choice", "Is the same as")],
    ),
    Request(
        "Dirichlet-multinomial",
        "likelihood robust effective sample weights reweight",
        "The Dirichlet-multinomial estimates how much weight the sizes deserve.",
        Subjects.likelihoods,
        {"likelihood.{entry}": "{choice}"},
        "Size data",
        [Blank("choice", "Likelihood")],
    ),
    Request(
        "Sex ratio 50:50",
        "recruits recruitment equal",
        "Holds the males' share of recruits at one value in every year.",
        Subjects.with_setting("sex_ratio", needs_females=True),
        {"sex_ratio": "{share}"},
        blanks=[Blank("share", "Males' share", value="0.5")],
    ),
    Request(
        "Start later",
        "begin first year drop early",
        "Drops the earlier data, and estimates the numbers of the new first year.",
        Subjects.with_setting("first_year"),
        {"first_year": "{year}"},
        blanks=[Blank("year", "First year")],
    ),
    Request(
        "Ghost a survey",
        "without drop remove exclude",
        "Its index and sizes are drawn, but not fitted.",
        Subjects.of("ghost"),
        {"ghost.{entry}": "true"},
        "Survey",
    ),
    Request(
        "Ghost a survey",
        "without drop remove exclude",
        "The index is drawn, but not fitted. Its sizes have a weight of their own.",
        Subjects.indices_to_unweight,
        {"weight.{entry}": "0"},
        "Index",
    ),
    Request(
        "Swap a series",
        "replace model-based spatio-temporal vast sdmtmb survey estimates cpue hybrids catch",
        "",
        Subjects.with_series,
        page=SERIES_PAGE | {"o.source": None},
    ),
    Request(
        "Add a survey",
        "new cooperative fleet index",
        "",
        Subjects.with_setting("add_survey"),
        page=SERIES_PAGE | {"o.source": "new"},
    ),
    Request(
        "Leave out a size class",
        "smallest omit drop bin",
        "Classes count from 1, the smallest. -2004 means every year up to 2004.",
        Subjects.of("omit_classes"),
        {"omit_classes.{entry}": "{classes}:{years}"},
        "Size data",
        [Blank("classes", "Classes", "1 or 1-2", value="1"), ANY_YEARS],
    ),
    Request(
        "Other handling mortality",
        "discard bycatch",
        "The share of a fleet's discards that die. It also moves the OFL.",
        Subjects.of("fleet_handling_mortality", "now"),
        {"fleet_handling_mortality.{entry}": "{share}:{years}"},
        "Fleet",
        [Blank("share", "Share that dies", "0.5"), ANY_YEARS],
    ),
    Request(
        "Other handling mortality",
        "discard bycatch",
        "The share of the directed fishery's discards that die.",
        Subjects.with_setting("handling_mortality", unless="fleet_handling_mortality"),
        {"handling_mortality": "{share}"},
        blanks=[Blank("share", "Share that dies", "0.5")],
    ),
    Request(
        "Males only",
        "drop females single sex",
        "Drops every female row, parameter and observation.",
        Subjects.with_setting("males_only", needs_females=True),
        {"males_only": "true"},
    ),
)
