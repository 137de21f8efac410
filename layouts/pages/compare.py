"""Compare: what differs between the scenarios, how well each fits, and how each checks out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from assess.diagnostics import comparison
from assess.diagnostics.gmacs_differences import NOT_KNOWN
from assess.diagnostics.likelihood_differences import (
    NOT_FITTED,
    Delta,
    LikelihoodRow,
    likelihood_differences,
)
from assess.results.convergence import GRADIENT_LIMIT
from layouts.components.blocks import Block, Cell, CellValue, Notice, Row, Table, table_of
from layouts.components.display import Shown, grouped
from layouts.components.formats import counted, decimals, gradient, is_missing, joined, sentences
from layouts.figures.grid import setting_value_text
from layouts.pages import scorecard
from layouts.pages.findings import names_text
from layouts.pages.matrix import MatrixRow, matrix
from layouts.pages.page import Page, lacking, name_cell
from layouts.pages.published import analysts_output

OBJECTIVE, LIKELIHOOD = decimals(3), decimals(1)
MOST_DIFFERENCES_AT_THE_TOP = 8
MOST_NAMED = 3
CLEAR_DIFFERENCE = 2  # In negative log-likelihood. About the 95% limit for one parameter.


def matrices(page: Page) -> list[Block]:
    """What differs, the likelihoods and the diagnostics; then each of them in full."""
    diagnostics, convergence = diagnostics_matrix(page), convergence_table(page.shown)
    page = _like_with_like(page)
    differences, in_full = what_differs(page)
    having = [item for item in page.shown if len(item.run.likelihood)]
    likelihoods = [likelihood_matrix(page)] if page.overlay.focus in having else []
    return [
        *differences,
        *likelihoods,
        diagnostics,
        *in_full,
        *likelihood_blocks(page, having),
        convergence,
        *lacking(page.shown, having, "likelihood"),
    ]


def _like_with_like(page: Page) -> Page:
    """Beside a run that is only output, a refit is represented by the analyst's output too."""
    if page.what_if or not any(item.run.kind == "imported" for item in page.shown):
        return page
    like = {item: item for item in page.shown}
    for item in page.shown:
        if item.has_output and (output := analysts_output(page, item)):
            like[item] = replace(item, run=output)
    return replace(page, shown=list(like.values()), reference=like[page.overlay.focus])


def what_differs(page: Page) -> tuple[list[Block], list[Block]]:
    """The blocks for the top of the page, and those for below it if there are many differences."""
    if len(page.shown) < 2:
        hint = Notice("Tick a second scenario to see what differs.", "quiet")
        return [hint] if page.interactive else [], []
    runs = [item.run for item in page.shown]
    focus = page.shown.index(page.overlay.focus)
    rows: list[MatrixRow] = [
        (label, [_setting_cell(key, text, texts[focus]) for text in texts])
        for key, label, *texts in comparison.setting_differences(runs).itertuples(index=False)
    ]
    gaps = _uncompared_text(page)
    if not rows:
        return [_no_difference(page, gaps)], []
    at_least = "at least " if gaps else ""
    title = f"The {len(runs)} scenarios differ in {at_least}{counted(len(rows), 'way')}"
    caption = sentences(f"Shaded: not as in {page.overlay.focus_name}.", gaps)
    if len(rows) <= MOST_DIFFERENCES_AT_THE_TOP + 1 or not page.interactive:
        return [matrix(page, title, caption, "What differs", rows)], []
    first, rest = rows[:MOST_DIFFERENCES_AT_THE_TOP], rows[MOST_DIFFERENCES_AT_THE_TOP:]
    more = sentences(f"{len(rest)} more follow the diagnostics.", caption)
    variants = "Variants have the same summary but other numbers."
    return (
        [matrix(page, title, more, "What differs", first)],
        [matrix(page, f"The other {len(rest)} differences", variants, "What differs", rest)],
    )


def _setting_cell(key: str, text: str, of_focus: str) -> Cell:
    words = re.sub(r"^[a-z]+_(\d{4})$", r"\1 model", text) if key == "model" else text
    # Beside an output a refit has only the summary, which may be that of any variant.
    is_variant = any(a.startswith(f"{b}, variant") for a, b in permutations([text, of_focus]))
    is_known = text not in comparison.NO_VALUE and of_focus != NOT_KNOWN
    is_unlike = is_known and text != of_focus and not is_variant
    return Cell(setting_value_text(words), "unlike" if is_unlike else "quiet")


def _uncompared_text(page: Page) -> str:
    reasons = comparison.uncompared([item.run for item in page.shown])
    by_item = {page.shown[place]: reason for place, reason in reasons.items()}
    by_reason = grouped(by_item, lambda item: [by_item[item]])
    return sentences(
        *(
            f"Not fully compared: {names_text(page.overlay, items)}. {reason}"
            for reason, items in by_reason.items()
        )
    )


def _no_difference(page: Page, gaps: str) -> Notice:
    if gaps:
        return Notice(f"What could be compared is the same. {gaps}", "warning")
    return Notice(f"{names_text(page.overlay, page.shown)} have the same model, data and settings.")


def likelihood_matrix(page: Page) -> Table:
    focus, name = page.overlay.focus, page.overlay.focus_name
    found = likelihood_differences(focus.run, [item.run for item in page.shown])
    rows: list[MatrixRow] = []
    for row in found:
        own = Cell("not fitted", "quiet") if row.value is None else _own_cell(row.value)
        deltas = row.deltas
        if row is found[-1]:
            deltas = [_total_or_reason(found, place) for place in range(len(page.shown))]
        cells = [
            own if item is focus else _delta_cell(delta)
            for item, delta in zip(page.shown, deltas, strict=True)
        ]
        rows.append((row.label, cells))
    totals = dict(zip(page.shown, found[-1].deltas, strict=True))
    is_likelihood = focus.run.convergence.likelihood_scale == 1
    what = "Negative log-likelihood" if is_likelihood else "Sum of squares"
    caption = f"{what}: lower is a closer fit."
    if page.overlay.others:
        caption = (
            f"{what} of {name}, and the others' differences from it: − is a closer fit. "
            f"{_verdicts_text(page)}"
        )
        rows += _aic_rows(page)
    return matrix(page, likelihood_finding(page, totals), caption, what, rows)


def _total_or_reason(rows: Sequence[LikelihoodRow], place: int) -> Delta:
    """A run's difference in the total, or the reason of its first part that has none."""
    *parts, total = rows
    if not isinstance(total.deltas[place], str):
        return total.deltas[place]
    for part in parts:
        delta = part.deltas[place]
        if isinstance(delta, str) and (part.value is not None or delta != NOT_FITTED):
            return delta if delta.startswith("other") else "other series"
    return "other terms"


def _verdicts(page: Page) -> dict[Shown, comparison.Comparability]:
    focus = page.overlay.focus.run
    return {item: comparison.comparability(focus, item.run) for item in page.overlay.others}


def _verdicts_text(page: Page) -> str:
    """Why the totals do not compare, if one reason serves. The rest is at the foot of the page."""
    verdicts = _verdicts(page).values()
    refusals = {verdict.text for verdict in verdicts if not verdict.comparable}
    why = refusals.pop() if len(refusals) == 1 else "Words say why a part does not compare."
    if any(verdict.delta_constants for verdict in verdicts):
        return f"Differences leave out the constants of uniform priors. {why}"
    return why


def _aic_rows(page: Page) -> list[MatrixRow]:
    """Only where some comparable fit has another number of parameters, so that AIC says more."""
    verdicts = _verdicts(page)
    if not any(each.delta_parameters and each.delta_aic is not None for each in verdicts.values()):
        return []
    added: list[CellValue] = []
    aic: list[CellValue] = []
    for item in page.shown:
        verdict = verdicts.get(item)
        if verdict and verdict.delta_parameters is not None and verdict.delta_aic is not None:
            count = verdict.delta_parameters
            added.append(Cell(f"{count:+d}".replace("-", "−") if count else "0", value=count))
            aic.append(_delta_cell(verdict.delta_aic))
        else:
            blank = Cell("", "quiet" if verdict else "focus")
            added.append(blank)
            aic.append(blank)
    return [("Parameters added", added), ("AIC", aic)]


def _own_cell(value: float) -> Cell:
    return Cell(LIKELIHOOD(value).replace("-", "−"), "focus", value=value)


def _delta_cell(delta: Delta) -> Cell:
    if isinstance(delta, str):
        return Cell(delta, "quiet")
    if abs(delta) < CLEAR_DIFFERENCE:
        return Cell(_delta_text(delta), value=delta)
    return Cell(_delta_text(delta), "good" if delta < 0 else "bad", value=delta)


def _delta_text(delta: float) -> str:
    return f"{delta:+,.1f}".replace("-", "−") if round(delta, 1) else "0.0"


def likelihood_finding(page: Page, totals: dict[Shown, Delta]) -> str:
    """Whose totals compare with the focus's, and by how much they differ."""
    overlay = page.overlay
    if not overlay.others:
        return f"The objective totals {LIKELIHOOD(overlay.focus.run.convergence.objective)}"
    deltas = {
        item: delta
        for item, delta in totals.items()
        if item is not overlay.focus and not isinstance(delta, str)
    }
    if not deltas:
        return f"No total compares with that of {overlay.focus_name}"
    if len(deltas) <= MOST_NAMED:
        by = ", ".join(
            f"{overlay.names[item]} {_delta_text(each)}" for item, each in deltas.items()
        )
    else:
        by = f"from {_delta_text(min(deltas.values()))} to {_delta_text(max(deltas.values()))}"
    if len(deltas) == len(overlay.others):
        return f"Total against {overlay.focus_name}: {by}"
    verb = "compares" if len(deltas) == 1 else "compare"
    return f"Only {counted(len(deltas), 'total')} {verb} with that of {overlay.focus_name}: {by}"


def diagnostics_matrix(page: Page) -> Table:
    cards = scorecard.cards_of(page)
    records = [item.run.convergence for item in page.shown]
    counts = [_count_cell(record.estimated_parameters) for record in records]
    on_bounds = [
        _count_cell(None if record.estimated_parameters is None else len(record.on_bounds))
        for record in records
    ]
    rows: list[MatrixRow] = [
        *scorecard.check_rows(page, cards, with_reasons=False),
        ("Estimated parameters", counts),
        ("Of those, on a bound", on_bounds),
    ]
    caption = f"{scorecard.KEY} The scorecard, under Diagnostics, has the thresholds and reasons."
    return matrix(page, scorecard.scorecard_finding(page, cards), caption, "Diagnostics", rows)


def _count_cell(count: int | None) -> Cell:
    return Cell("n/a", "quiet") if count is None else Cell(f"{count:,}", value=count)


def likelihood_blocks(page: Page, shown: Sequence[Shown]) -> list[Block]:
    """Every component's own value, and why totals do or do not compare with the focus's."""
    if not shown:
        return []
    first = next(item for item in page.focus_first if item in shown)
    others = [item for item in shown if item is not first]
    table = comparison.likelihood_table([item.run for item in (first, *others)])
    verdicts = {item: comparison.comparability(first.run, item.run) for item in shown}
    rows: list[MatrixRow] = []
    for _, label, kind, *values in table.itertuples(index=False):
        by_item = dict(zip((first, *others), values, strict=True))
        if others or kind != "difference":
            cells = [_component(kind, by_item[item], verdicts[item].comparable) for item in shown]
            rows.append((label, cells))
    caption = f"Lower is a closer fit. Differences are from {first.label}."
    whole = matrix(page, "Likelihood components", caption, "Component", rows, shown)
    blocks: list[Block] = [replace(whole, formats=dict.fromkeys(whole.frame, OBJECTIVE))]
    if others:
        texts = [f"{item.label}: {verdicts[item].text}" for item in others]
        blocks.append(Notice(f"Totals against {first.label}", "quiet", texts))
    return blocks


def _component(kind: str, value: float | None, is_comparable: bool) -> CellValue:
    if kind == "difference" and not is_comparable:
        return Cell("n/a", "quiet")
    if value is None or is_missing(value):
        return ""
    return str(int(value)) if kind == "count" else value


def convergence_table(shown: Sequence[Shown]) -> Table:
    caption = (
        f"A fit converges with a largest gradient below {GRADIENT_LIMIT:g} and a positive definite "
        "Hessian."
    )
    rows = [_convergence_row(item) for item in shown]
    return Table("Convergence", caption, table_of(rows), formats={"Largest gradient": gradient})


def _convergence_row(item: Shown) -> Row:
    record = item.run.convergence
    return {
        "Scenario": name_cell(item),
        "Converged": "not stated" if record.converged is None else record.converged,
        "Largest gradient": record.max_gradient,
        "Hessian positive definite": record.hessian_positive_definite,
        "Parameters": record.estimated_parameters,
        "On a bound": joined(record.on_bounds, most=8) or "none",
        "Remark": Cell(record.message, "quiet"),
    }
