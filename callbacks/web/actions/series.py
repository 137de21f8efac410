"""A series that a browser sends, which is kept to be drawn before anything is refitted."""

from assess.data.errors import InputError
from assess.scenarios.own_series import replace_series
from callbacks.web.actions.request import Reply, Request
from layouts.pages.series_choice import SeriesChoice


def preview_series(request: Request) -> Reply:
    if len(request.files) != 1:
        raise InputError("Give one file, with the one series that is chosen on this page.")
    choice = SeriesChoice(request.screen.scenario, request.screen.view, request.workspace)
    source, upload = choice.source_to_read, request.files[0]
    replaced = replace_series(choice.pending, {source: upload})
    if replaced.dataset == choice.scenario.dataset:
        return Reply("That is the series that the scenario already has.", {"o.preview": None})
    request.workspace.datasets.save(replaced.dataset, f"{source} from {upload[0]}"[:200])
    return Reply("\n".join(replaced.remarks), choice.preview_patch(replaced.dataset), "warning")
