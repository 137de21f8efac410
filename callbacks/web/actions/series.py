"""A series that a browser sends, which is kept to be drawn before anything is refitted."""

from assess.data.errors import InputError
from assess.scenarios.own_series import Upload, replace_series
from callbacks.web.actions.request import Reply, Request
from layouts.pages.series_choice import SeriesChoice


def preview_series(request: Request) -> Reply:
    choice = SeriesChoice(request.screen.scenario, request.screen.view, request.workspace)
    if request.given("convert", bool):
        return _preview(request, choice, choice.columns.source, _converted(choice))
    if len(request.files) != 1:
        raise InputError("Give one file, with the one series that is chosen on this page.")
    return _preview(request, choice, choice.source_to_read, request.files[0])


def _converted(choice: SeriesChoice) -> Upload:
    """The series that waits, in the unit of the one that it replaces."""
    if choice.unit_factor is None:
        raise InputError("The series does not seem to be in another unit.")
    rows = choice.new.frame().assign(value=choice.new.values / choice.unit_factor)
    return "The converted table", rows.to_csv(index=False, float_format="%.10g").encode()


def _preview(request: Request, choice: SeriesChoice, source: str, upload: Upload) -> Reply:
    replaced = replace_series(choice.pending, {source: upload})
    if replaced.dataset == choice.scenario.dataset:
        return Reply("That is the series that the scenario already has.", {"o.preview": None})
    request.workspace.datasets.save(replaced.dataset, f"{source} from {upload[0]}"[:200])
    return Reply("\n".join(replaced.remarks), choice.preview_patch(replaced.dataset), "warning")
