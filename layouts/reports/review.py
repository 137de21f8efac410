"""Review: the runs that an export covers, and the pages through which it sees them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from dash.development.base_component import Component

from assess.data.errors import InputError, unknown_choice
from assess.fitting.job_state import JobState, Recall, Work
from assess.scenarios.library import Library
from layouts.components.blocks import Block
from layouts.components.display import FILE_UNIT, Display, Shown, grouped
from layouts.components.view import UNITS, Pairs, View
from layouts.pages.page import Job, Number, Page, Result
from layouts.reports.document import printable
from layouts.reports.recipe import Recipe, command_line, report_arguments


@dataclass(frozen=True)
class Recalled:
    """A diagnostic that had been run."""

    name: str
    about: tuple[Shown, ...]
    options: dict[str, object]


@dataclass
class ReportPage(Page):
    """A page with no buttons, on which a job either has finished or has not been run."""

    recalled: dict[str, Recalled] = field(default_factory=dict)
    # Why each option that was read is of no use, or "" if it suited any run.
    objections: dict[str, str] = field(default_factory=dict)

    def choice(self, name: str, choices: Sequence[str]) -> str:
        given = self.view.option(name)
        if given and given not in choices:
            self.objections.setdefault(name, str(unknown_choice("value", given, choices)))
        else:
            self.objections[name] = ""
        return super().choice(name, choices)

    def number(self, name: str, default: Number) -> Number:
        try:
            return super().number(name, default)
        except InputError as error:
            self.objections[name] = str(error)
            return default

    def job(
        self, function: Callable[..., Result], *about: Shown, refits: float, **options: object
    ) -> Job[Result]:
        job = super().job(function, *about, refits=refits, **options)
        if job.state.stage == "done":
            self.recalled[job.key] = Recalled(function.__name__, about, options)
        return job

    def job_state(self, key: str, work: Work) -> JobState:
        state = self.jobs[key].state if key in self.jobs else super().job_state(key, work)
        return state if state.stage == "done" else JobState()

    def job_bar(
        self, label: str, jobs: Sequence[Job], *options: Component, about: str = ""
    ) -> list[Block]:
        return []

    def about(self, item: Shown) -> "ReportPage":
        """The page of one run alone."""
        return replace(self, shown=[item], reference=item, what_if=None)


@dataclass(frozen=True)
class Review:
    shown: Sequence[Shown]  # A stock's reference comes before its other runs.
    recipes: Sequence[Recipe]
    what_if: Shown | None = None
    unit: str = "t"
    options: Pairs = ()
    refit: bool = False  # Whether Gmacs run folders were refitted beside their output.
    left_out: Sequence[str] = ()  # What was asked for and is not here, each with its reason.
    library: Library | None = None
    recall: Recall | None = None

    @cached_property
    def pages(self) -> dict[str, ReportPage]:
        """A page for each stock, since runs of different stocks never share a chart."""
        named = dict(zip(self.shown, _with_distinct_labels(self.shown), strict=True))
        what_if = named[self.what_if] if self.what_if else None
        return {
            stock: ReportPage(
                shown=items,
                display=Display(self.unit),
                view=View(options=self.options, unit=self.unit),
                reference=items[0],
                what_if=what_if if what_if in items[1:] else None,
                interactive=False,
                library=self.library,
                recall=self.recall,
            )
            for stock, items in grouped(named.values(), lambda item: [item.run.stock]).items()
        }

    @property
    def items(self) -> list[Shown]:
        return [item for page in self.pages.values() for item in page.shown]

    @property
    def subject(self) -> str:
        stocks = list(self.pages)
        return " and ".join(stocks) if len(stocks) < 3 else f"{len(stocks)} crab stocks"

    @property
    def ignored_options(self) -> dict[str, str]:
        """The options that no page could use, with the reasons. Ask once the pages are drawn."""
        read = [pair for page in self.pages.values() for pair in page.objections.items()]
        return {name: why for name, why in read if why and (name, "") not in read}

    def heading(self, stock: str, title: str) -> str:
        """A title, with the stock before it if the review has several."""
        return f"{stock}: {title}" if len(self.pages) > 1 else title

    def command(self, kind: str) -> str:
        """The command line that makes this export again."""
        words = report_arguments(self.recipes)
        if self.refit:
            words.append("--refit")
        if self.unit != "t":
            words.append("--pounds")
        for key, value in self.options:
            if key not in self.ignored_options:
                words += ["--option", f"{key}={value}"]
        return command_line([*words, "-o", f"repeated.{kind}"])


def _with_distinct_labels(shown: Sequence[Shown]) -> Iterator[Shown]:
    """Number the runs that were given one name, since tables tell runs apart by their labels."""
    seen: Counter[str] = Counter()
    for item in shown:
        label = stem = " ".join(printable(item.label).split()) or "Unnamed"
        while seen[label]:
            seen[stem] += 1
            label = f"{stem} ({seen[stem]})"
        seen[label] += 1
        yield replace(item, label=label)


def in_each_unit(shown: Sequence[Shown]) -> Iterator[tuple[str, Display, list[Shown]]]:
    """The runs in t, and again in million lb. Those whose unit is not confirmed come apart."""
    groups = Display().by_unit(shown)
    if "t" in groups:
        for unit in UNITS:
            yield unit, Display(unit), groups["t"]
    if FILE_UNIT in groups:
        yield FILE_UNIT, Display(), groups[FILE_UNIT]
