"""From a request to a folder of Gmacs input files."""

from contextlib import suppress
from pathlib import Path

from assess.data.errors import InputError
from assess.gmacs.export import GmacsExport, gmacs_export, structure_to_export
from assess.scenarios.gmacs_runs import PathLike
from assess.scenarios.sources import Request, fit_for, scenario_for


def write_gmacs_folder(request: Request, path: PathLike, *, overwrite: bool) -> GmacsExport:
    """What can be refused without a fit is refused before it."""
    if request.gmacs_path and _is_source(Path(request.gmacs_path), Path(path)):
        raise InputError(f"Nothing was written: {path} is the run itself. Export to another place.")
    scenario = scenario_for(request)
    structure_to_export(scenario)
    export = gmacs_export(fit_for(Request(scenario, cache=request.cache)))
    export.write(path, overwrite=overwrite)
    return export


def _is_source(source: Path, target: Path) -> bool:
    """The source may name its folder, a file in it, or a zip."""
    with suppress(OSError, ValueError):
        in_a_folder = source.is_file() and source.suffix.lower() != ".zip"
        return (source.parent if in_a_folder else source).samefile(target)
    return False
