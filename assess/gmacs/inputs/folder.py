"""Read a run folder's four input files."""

from fnmatch import fnmatchcase

from assess.data.errors import InputError, Unavailable
from assess.gmacs.files import INPUTS, RUN_LIST, RunFiles
from assess.gmacs.inputs.control_file import read_control_file
from assess.gmacs.inputs.datafile import read_data_file
from assess.gmacs.inputs.short_files import implied_switches, read_projection_file, read_switches
from assess.gmacs.inputs.unmodeled_data import beyond_limits, unmodeled_in_data
from assess.models.gmacs.inputs.run import RunInputs

OLDEST_DATA_LAYOUT = 4
_WRITTEN_BY_GMACS = ("gmacs_in.*", "gmacs_out.*", "gmacs_files_in.dat", "gradient.dat")


def is_written_by_gmacs(name: str) -> bool:
    return any(fnmatchcase(name.lower(), pattern) for pattern in _WRITTEN_BY_GMACS)


def read_inputs(files: RunFiles) -> RunInputs:
    """What the input files say, as they stand. Raises InputError if one is absent or unreadable.

    Options that the model lacks are no error here: they are listed in `unmodeled`.
    """
    names = _input_names(files)
    data = read_data_file(files.files[names[".dat"]], names[".dat"], to_the_end=True)
    if data.layout < OLDEST_DATA_LAYOUT:
        raise Unavailable(f"{names['.dat']} has the layout of a Gmacs older than 2.20.14.")
    if too_many := beyond_limits(data):
        raise Unavailable(f"{names['.dat']} has {', and '.join(too_many)}.")
    run_list = files.find(RUN_LIST)
    switches = read_switches(files.files[run_list], run_list) if run_list else None
    peels = switches.peels if switches else 0
    if peels and peels >= len(data.years) - 1:
        raise InputError(f"{run_list} peels {peels} of only {len(data.years)} years.")
    control, unmodeled = read_control_file(files.files[names[".ctl"]], names[".ctl"], data, peels)
    reference = read_projection_file(files.files[names[".prj"]], names[".prj"], data)
    unmodeled += unmodeled_in_data(data, control, names[".dat"])
    return RunInputs(
        data,
        control,
        reference,
        switches or implied_switches(data, reference),
        file_names=names,
        unmodeled=tuple(unmodeled),
    )


def _input_names(files: RunFiles) -> dict[str, str]:
    found = {suffix: name for suffix in INPUTS if (name := files.input(suffix))}
    if missing := [suffix for suffix in INPUTS if suffix not in found]:
        listed = [name for name in files.listed_inputs() if name.endswith(tuple(missing))]
        raise Unavailable(
            f"That needs the run's own {' and '.join(listed or missing)} beside its other files."
        )
    return found
