"""A what-if file names its base, so the Gmacs folder from which one departs joins the workspace."""

from dataclasses import replace

from assess.data.errors import Unavailable
from assess.gmacs.collect import Collection
from assess.modelling.scenario import Origin, Scenario
from assess.scenarios.gmacs_runs import run_files_at
from assess.scenarios.library import Library, find_entry, import_id_of


def with_listed_base(scenario: Scenario, library: Library) -> Scenario:
    """The same scenario, with an origin that the library lists."""
    origin = scenario.origin
    if origin.folder:
        return replace(scenario, origin=_imported(origin, library))
    if not find_entry(origin.id, library.entries()):
        raise Unavailable(
            "A what-if file needs a base that `crabreview list` shows, or a Gmacs run folder."
        )
    return scenario


def _imported(origin: Origin, library: Library) -> Origin:
    imports = library.workspace.imports
    known = {item.id for item in imports.list()}
    keys, problems = library.add_imports(Collection([run_files_at(origin.folder)], []))
    if not keys:
        raise Unavailable(" ".join(problems))
    import_id = import_id_of(keys[0])
    if origin.given_unit and import_id not in known:
        imports.update(import_id, unit=origin.given_unit)
    listed = library.scenario(f"live/{import_id}").origin
    if listed.design != origin.design:
        raise Unavailable(
            f"The what-if was not saved: the workspace holds {origin.folder} in another unit, or "
            "its files have changed since they were read."
        )
    return listed
