"""What the reader must be told above the charts, the most pressing first."""

from assess.gmacs.outputs.units import is_unit_note
from callbacks.web.choice import Choice
from callbacks.web.screen import NEEDS_A_UNIT, Screen
from layouts.components.blocks import Notice

WORKSPACE_PROBLEMS_SHOWN = 3


def notices_of(screen: Screen) -> list[Notice]:
    """Failures, a full disk, the focus's warnings, damaged files, and refits not on show."""
    notices = list(screen.problems)
    if screen.may_change:
        notices += _disk_troubles(screen)
    reference = screen.reference
    notices += _disagreement(reference)
    if focus := (screen.what_if and screen.what_if.shown()) or reference.shown():
        notes = [note for note in focus.run.notes if not is_unit_note(note)]
        notes = [note for note in notes if note.text != reference.disagreement]
        notices += [Notice(note.text, "warning") for note in notes if note.level == "warning"]
    # A file stays damaged for weeks, and must not hide the warning of each fit meanwhile.
    if screen.may_change:
        notices += _damaged_files(screen)
    notices += _refusal(reference)
    for choice in screen.ticked:
        if choice is not reference:
            notices += _disagreement(choice)
    return list(dict.fromkeys(notices))


def _disk_troubles(screen: Screen) -> list[Notice]:
    troubles = [screen.server.scheduler.cache.problem, screen.server.recorder.problem]
    return [Notice(text, "warning") for text in troubles if text]


def _damaged_files(screen: Screen) -> list[Notice]:
    library = screen.server.library
    unread = dict.fromkeys([*library.workspace.problems(), *library.problems()])
    return [Notice(text, "warning") for text in list(unread)[:WORKSPACE_PROBLEMS_SHOWN]]


def _disagreement(choice: Choice) -> list[Notice]:
    if not choice.disagreement:
        return []
    if choice.refit_is_shown:
        shown = f"The what-if starts from our refit of {choice.label}, not from the analyst's run."
    else:
        shown = f"{choice.label} is shown as the analyst's output, since our refit differs."
    return [Notice(f"{shown} {choice.disagreement}", "warning")]


def _refusal(choice: Choice) -> list[Notice]:
    if not choice.stored or choice.problem in ("", NEEDS_A_UNIT):
        return []
    is_named = choice.problem.startswith(choice.label)
    return [Notice(choice.problem if is_named else f"{choice.label}: {choice.problem}")]
