"""The scorecard: the ticked scenarios side by side on each check."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from assess.diagnostics.scorecard import CHECKS, scorecard
from layouts.components.blocks import Action, Block, Cell, Table, Tone, table_of
from layouts.components.display import Shown
from layouts.components.formats import capitalized, counted, sentences
from layouts.components.view import Patch, as_reference
from layouts.pages.findings import scenarios_text
from layouts.pages.jitter import jitter_job
from layouts.pages.matrix import matrix
from layouts.pages.page import Job, Page
from layouts.pages.reliability import hindcast_job
from layouts.pages.retrospective import imported_peels, retrospective_job

PLOTS = {
    "convergence": ("compare", "settings"),
    "sdnr": ("surveys", "indices"),
    "runs_test": ("surveys", "indices"),
    "rho": ("retrospective", None),
    "mase": ("diagnostics", "hindcast"),
    "jitter": ("diagnostics", "jitter"),
}
VERDICTS: dict[str, tuple[str, Tone]] = {"pass": ("✓", "good"), "flag": ("⚑", "bad")}
# In a matrix, a row's label says once what each of its cells would otherwise repeat.
ROW_LABELS = {
    "convergence": "Convergence: largest gradient",
    "runs_test": "Runs test: p",
    "jitter": "Jitter: runs at the best fit",
}
REPEATED_WORDS = re.compile(r"gradient | of \d+ at the best| flagged")
KEY = "✓ is within the usual threshold and ⚑ is not. “1 of 4” counts the flagged indices."

Score = Mapping[Hashable, str]  # A row of `scorecard`.


@dataclass(frozen=True)
class Card:
    """One scenario's scores and jobs, by check."""

    item: Shown
    scores: Mapping[str, Score]
    jobs: Mapping[str, Job]

    @classmethod
    def of(cls, item: Shown, table: pd.DataFrame, jobs: Mapping[str, Job] | None = None) -> "Card":
        return cls(item, {score["check"]: score for score in table.to_dict("records")}, jobs or {})

    def count(self, verdict: str) -> int:
        return sum(score["verdict"] == verdict for score in self.scores.values())


def scorecard_page(page: Page) -> list[Block]:
    cards = cards_of(page)
    focus_first = sorted(cards, key=lambda card: card.item is not page.overlay.focus)
    jobs = [job for card in focus_first for job in card.jobs.values()]
    bar = page.job_bar("Run all that has not been run", jobs)
    blocks = [*bar[:1], scorecard_table(page, cards)]
    if page.interactive and not page.display.large:
        blocks.append(_reasons_table(page, focus_first[0]))
    return blocks


def cards_of(page: Page) -> list[Card]:
    return [_card(page, item) for item in page.shown]


def _card(page: Page, item: Shown) -> Card:
    """The analyst's own peels and restarts take the place of refits here."""
    peels = imported_peels(page, item)
    restarts = page.library.restarts_of(item.key) if page.library and item.has_output else None
    jobs: dict[str, Job] = {}
    if item.run.scenario:
        if not peels:
            jobs["rho"] = retrospective_job(page, item)
        jobs["mase"] = hindcast_job(page, item)
        if not restarts:
            jobs["jitter"] = jitter_job(page, item)
    done = {check: job.finished for check, job in jobs.items()}
    peels, jittered = peels or done.get("rho"), restarts or done.get("jitter")
    return Card.of(item, scorecard(item.run, peels, done.get("mase"), jittered), jobs)


def scorecard_table(page: Page, cards: Sequence[Card]) -> Table:
    rows = check_rows(page, cards, with_reasons=not page.display.large)
    if page.interactive:  # The reasons stand below, so that all the checks fit on one screen.
        rows = [(label, [replace(cell, detail="") for cell in cells]) for label, cells in rows]
    hint = "Click a result for its plot." if page.interactive and not page.display.large else ""
    return matrix(page, scorecard_finding(page, cards), sentences(KEY, hint), "Check", rows)


def _reasons_table(page: Page, card: Card) -> Table:
    rows = []
    for check, (label, _) in CHECKS.items():
        cell = _cell(page, card, check)
        if cell.detail:
            rows.append({"Check": label, "Result": Cell(cell.text, cell.tone), "Why": cell.detail})
    caption = "Click a scenario's name for its own." if page.overlay.others else ""
    return Table(f"The checks of {page.overlay.names[card.item]}, in full", caption, table_of(rows))


def scorecard_finding(page: Page, cards: Sequence[Card]) -> str:
    """How many checks are flagged, of those that have been run."""
    flags = [card.count("flag") for card in cards]
    judged = [card.count("flag") + card.count("pass") for card in cards]
    if not any(judged):
        return "No check has a result"
    if len(cards) == 1:
        whose = f" of {page.overlay.focus_name}" if page.overlay.ticked > 1 else ""
        verb = "is" if flags[0] <= 1 else "are"
        checks = counted(judged[0], "check")
        return capitalized(f"{flags[0] or 'none'} of the {checks}{whose} so far {verb} flagged")
    flagged = sum(count > 0 for count in flags)
    if not flagged:
        return f"None of the {counted(sum(judged), 'result')} so far is flagged"
    verb = "has" if flagged == 1 else "have"
    return capitalized(f"{scenarios_text(page.overlay, flagged)} {verb} a flagged check")


def check_rows(
    page: Page, cards: Sequence[Card], *, with_reasons: bool
) -> list[tuple[Cell | str, list[Cell]]]:
    rows: list[tuple[Cell | str, list[Cell]]] = []
    for check, (label, threshold) in CHECKS.items():
        cells = [_brief(_cell(page, card, check)) for card in cards]
        row_label = ROW_LABELS.get(check, label)
        if with_reasons:
            rows.append((Cell(row_label, detail=threshold), cells))
        else:
            rows.append((row_label, [replace(cell, detail="") for cell in cells]))
    return rows


def _brief(cell: Cell) -> Cell:
    return replace(cell, text=REPEATED_WORDS.sub("", cell.text))


def _cell(page: Page, card: Card, check: str) -> Cell:
    score, job = card.scores[check], card.jobs.get(check)
    if job and job.state.stage == "running":
        return Cell(f"running: {job.state.done} of {job.state.total or '…'}", "quiet")
    if job and job.state.stage == "refused":
        return Cell("n/a", "quiet", detail=job.state.message)
    if job and score["verdict"] == "not run" and page.may_change:
        return Cell("run it", "quiet", action=Action("run", {"jobs": [job.key]}))
    if score["verdict"] not in VERDICTS:
        return Cell(score["verdict"], "quiet", detail=score["reason"])
    mark, tone = VERDICTS[score["verdict"]]
    tab, panel = PLOTS[check]
    patch: Patch = {"tab": tab, "panel": panel}
    if card.item.key and card.item is not page.overlay.focus:
        patch |= as_reference(card.item.key)
    return Cell(f"{mark} {score['value']}", tone, go=patch, detail=score["reason"])
