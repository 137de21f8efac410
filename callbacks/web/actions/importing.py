"""Files that a browser sends: Gmacs runs, edited data and what-ifs. Their names are only labels."""

from collections.abc import Sequence
from dataclasses import replace

from assess.data.errors import InputError, unknown_choice
from assess.data.loading import replace_table
from assess.data.units import TONNES_PER_UNIT
from assess.gmacs.collect import TABLE_FILES, collect_uploads
from assess.modelling.scenario import Scenario
from assess.scenarios.imported_sets import (
    MOST_TICKED_ON_IMPORT,
    Arrival,
    find_arrivals,
    keys_to_show,
)
from assess.scenarios.library import import_id_of
from assess.scenarios.own_data import with_uploads
from assess.settings import differences
from assess.workspace import parse_what_if
from callbacks.web.actions.keeping import refuse_if_needed, without_removed
from callbacks.web.actions.request import Reply, Request
from callbacks.web.actions.series import preview_series
from layouts.components.formats import counted
from layouts.components.view import NO_WHAT_IF, Patch, show_alone, what_if_patch
from layouts.pages.imports import arrivals_text

SERIES_FILES = (*TABLE_FILES, ".txt")
MOST_PROBLEMS = 20
STATUS: Patch = {"tab": "status", "panel": None}


def import_files(request: Request) -> Reply:
    """Import whatever was dropped on the page."""
    names = [name.lower() for name, _ in request.files]
    if not names:
        raise InputError("No file arrived. An empty folder has nothing to import.")
    if all(name.endswith(".toml") for name in names):
        return _import_what_ifs(request)
    if request.view.panel == "series" and len(names) == 1 and names[0].endswith(SERIES_FILES):
        return preview_series(request)
    collection = collect_uploads(request.files)
    if not collection.runs and _are_tables(request, names):
        return load_data(request)
    by_name = sorted(collection.runs, key=lambda files: files.name)  # Browsers keep no order.
    keys, problems = request.server.library.add_imports(replace(collection, runs=by_name))
    if not keys:
        return _outcome("", problems, None)
    arrivals = find_arrivals(request.server.library, keys)
    return _outcome(arrivals_text(arrivals), problems, _showing(arrivals, request))


def _showing(arrivals: Sequence[Arrival], request: Request) -> Patch:
    """Tick the first stock's new runs, beside any imported ones that are on show."""
    keys = keys_to_show(arrivals)
    on_show = request.view.ticked if request.view.stock == arrivals[0].stock else ()
    ticked = dict.fromkeys([*keys, *filter(import_id_of, on_show)])
    return show_alone(keys[0]) | STATUS | {"s": ",".join(list(ticked)[:MOST_TICKED_ON_IMPORT])}


def _are_tables(request: Request, names: list[str]) -> bool:
    zipped = names[0].endswith(".zip") and b".csv" in request.files[0][1].lower()
    fit = request.screen.reference.fit
    own_format = names[0].endswith(".dat") and fit and fit.scenario.model.read_input
    return bool(zipped or own_format) or any(name.endswith(TABLE_FILES) for name in names)


def _outcome(done: str, problems: list[str], patch: Patch | None) -> Reply:
    lines = problems[:MOST_PROBLEMS]
    if len(problems) > MOST_PROBLEMS:
        lines.append(f"And {len(problems) - MOST_PROBLEMS} more.")
    if patch is None:
        raise InputError("\n".join(lines) or "Nothing was found to import.")
    return (
        Reply("\n".join([done, "Not read:", *lines]), patch, "warning")
        if lines
        else Reply(done, patch)
    )


def _import_what_ifs(request: Request) -> Reply:
    patches, problems = [], []
    for name, content in request.files:
        try:
            patches.append(_import_what_if(request, name, content))
        except InputError as error:
            problems.append(str(error))
    done = f"Imported {counted(len(patches), 'what-if')}."
    return _outcome(done, problems, patches[0] if patches else None)


def _import_what_if(request: Request, file_name: str, content: bytes) -> Patch:
    """Save the what-if of a file, and give the patch that shows it over its base."""
    library, what_if = request.server.library, parse_what_if(content, file_name)
    try:
        scenario = library.scenario_of(what_if)
    except InputError as error:
        raise InputError(f"{file_name}: {error}") from None
    saved = request.workspace.what_ifs.save(
        library.as_what_if(scenario, what_if.name, what_if.note)
    )
    return show_alone(what_if.base) | {"+s": f"saved/{saved.id}"}


def load_data(request: Request) -> Reply:
    label = ", ".join(name for name, _ in request.files)[:200]
    return _show_data(request, with_uploads(request.screen.scenario, request.files), label)


def edit_table(request: Request) -> Reply:
    scenario, rows = request.screen.scenario, request.given("rows", list)
    if not all(isinstance(row, dict) for row in rows):
        raise InputError("The request's rows are not rows of a table.")
    dataset = replace_table(scenario.dataset, request.text("table"), rows)
    return _show_data(request, scenario.with_data(dataset), "Edited in the dashboard")


def _show_data(request: Request, scenario: Scenario, label: str) -> Reply:
    parent = request.server.library.scenario(request.screen.view.reference)
    patch = NO_WHAT_IF | what_if_patch(differences(parent.settings, scenario.settings))
    if scenario.dataset == parent.dataset:
        return Reply("These data are the same as the scenario's own.", patch)
    saved = request.workspace.datasets.save(scenario.dataset, label)
    return Reply("", patch | {"data": saved.id, "tab": "data", "panel": "tables"})


def confirm_unit(request: Request) -> Reply:
    unit, imports = request.text("unit") or request.text(), request.workspace.imports
    if unit not in TONNES_PER_UNIT:
        raise unknown_choice("unit", unit, TONNES_PER_UNIT)
    own = imports.get(request.item[1])
    together = [own]
    if request.text("scope") == "group":
        batch = (own.group, own.stock, own.unit)
        together = [item for item in imports.list() if (item.group, item.stock, item.unit) == batch]
    for item in together:
        imports.update(item.id, unit=unit)
    return Reply()


def set_stock(request: Request) -> Reply:
    if not request.text():
        raise InputError("Give the stock a name.")
    request.workspace.imports.update(request.item[1], stock=request.text()[:100])
    return Reply()


def remove_all(request: Request) -> Reply:
    ids = [item.id for item in request.workspace.imports.list()]
    refuse_if_needed(request, ids)
    for import_id in ids:
        request.workspace.imports.remove(import_id)
    return without_removed(request)
