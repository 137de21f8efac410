"""What the pages of refitting diagnostics share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd
from dash.development.base_component import Component

from assess.fitting.batch import scenario_to_refit
from layouts.components.blocks import Block, Notice, Table, renamed
from layouts.components.display import Shown, with_unit
from layouts.components.formats import Format, column_format, decimals
from layouts.components.view import Patch
from layouts.components.widgets import option_input
from layouts.pages.findings import amount
from layouts.pages.page import Job, Page

STATUS: Patch = {"tab": "status", "panel": None}
NOTABLE_DETOUR = 0.05  # Of a path of refits, beyond the range of its two ends.

Result = TypeVar("Result")


@dataclass(frozen=True)
class Options:
    """A diagnostic's numeric options. The view holds them, so every page finds the same job."""

    diagnostic: str
    arguments: Mapping[str, tuple[str, float]]  # Each with its label and its default.

    def values(self, page: Page) -> dict[str, float]:
        return {
            name: page.number(f"{self.diagnostic}.{name}", default)
            for name, (_, default) in self.arguments.items()
        }

    def fields(self, page: Page) -> list[Component]:
        fields = []
        for name, (label, default) in self.arguments.items():
            option = f"{self.diagnostic}.{name}"
            fields.append(option_input(label, option, page.view.option(option), str(default)))
        return fields


def subject(page: Page) -> Shown:
    """The run that a one-run diagnostic is of. Raises Unavailable, with why, if it has no model."""
    scenario_to_refit(page.focus.run)
    return page.focus


def result_blocks(
    job: Job[Result], page: Page, item: Shown, draw: Callable[[Page, Shown, Result], list[Block]]
) -> list[Block]:
    return draw(page, item, job.result) if job.result is not None else []


def with_summary(page: Page, answer: Sequence[Block], summary: Notice) -> list[Block]:
    """On the screen a summary repeats the answer's titles and follows them, unless it warns."""
    if page.interactive and summary.tone not in ("warning", "bad"):
        return [*answer, summary]
    return [summary, *answer]


def refit_summary(text: str, used: int, total: int) -> Notice:
    """A warning if some refits failed."""
    return Notice(text, "warning" if used < total else "")


def refit_table(
    page: Page,
    item: Shown,
    title: str,
    rows: pd.DataFrame,
    leading: Mapping[str, str],
    formats: Mapping[str, Format] | None = None,
) -> Table:
    """A row a refit: the `leading` columns, and then what every refit has."""
    unit = page.display.weight_unit(item.run)
    weights = {"projected_mmb": "Projected MMB", "b_msy": "B_MSY", "ofl": "OFL"}
    rows = rows.assign(
        **{name: page.display.weight(item.run, rows[name].astype(float)) for name in weights},
        fit=[
            "converged" if ok else f"FAILED. {why}"
            for ok, why in zip(rows["converged"], rows["message"], strict=True)
        ],
    )
    headings = {**leading, "objective": "Objective"}
    headings |= {name: with_unit(label, unit) for name, label in weights.items()} | {"fit": "Fit"}
    caption = "A refit that failed is listed here, and left out of every summary."
    return Table(
        title,
        caption,
        renamed(rows, headings),
        formats={"Objective": decimals(3), **(formats or {})},
    )


def path_finding(page: Page, item: Shown, weights: pd.Series, what: str = "OFL") -> str:
    """From the first refit of a path to the last, and how far it strays beyond both."""
    known = page.display.weight(item.run, weights.astype(float).dropna())
    if known.empty:
        return f"These fits have no {what}"
    ends = [known.iloc[0], known.iloc[-1]]
    text_of, unit = column_format(ends), page.display.weight_unit(item.run)
    finding = f"The {what} goes from {text_of(ends[0])} to {amount(text_of(ends[1]), unit)}"
    if known.max() > (1 + NOTABLE_DETOUR) * max(ends):
        return f"{finding}, by way of {text_of(known.max())}"
    if known.min() < (1 - NOTABLE_DETOUR) * min(ends):
        return f"{finding}, by way of {text_of(known.min())}"
    return finding
