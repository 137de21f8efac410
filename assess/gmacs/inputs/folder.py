"""Read a run folder's four input files."""

from assess.data.errors import InputError, Unavailable
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs.control_file import read_control_file
from assess.gmacs.inputs.datafile import OLDEST_LAYOUT_TO_FIT, read_data_file
from assess.gmacs.inputs.file_names import input_names
from assess.gmacs.inputs.short_files import implied_switches, read_projection_file, read_switches
from assess.models.gmacs.inputs.data_faults import data_faults
from assess.models.gmacs.inputs.run import RunInputs


def read_inputs(files: RunFiles) -> RunInputs:
    """What the input files say, as they stand. Raises InputError if one is absent or unreadable.

    Options that the model lacks are no error here: they are listed in `unmodeled`.
    """
    chosen = input_names(files)
    names, run_list = chosen.by_suffix, chosen.run_list
    data = read_data_file(files.files[names[".dat"]], names[".dat"], to_fit=True)
    if data.layout < OLDEST_LAYOUT_TO_FIT:
        raise Unavailable(
            f"{names['.dat']} has the layout of a Gmacs older than 2.20.14, "
            "whose runs can be shown from their output but not refitted."
        )
    switches = read_switches(files.files[run_list], run_list) if run_list else None
    peels = switches.peels if switches else 0
    if peels and peels >= len(data.years) - 1:
        raise InputError(f"{run_list} peels {peels} of only {len(data.years)} years.")
    control, unmodeled = read_control_file(files.files[names[".ctl"]], names[".ctl"], data, peels)
    reference = read_projection_file(files.files[names[".prj"]], names[".prj"], data)
    for part, what in data_faults(data, control):
        unmodeled.append(f"{what} ({names['.dat']}, line {data.lines.get(part, 1)})")
    return RunInputs(
        data,
        control,
        reference,
        switches or implied_switches(data, reference),
        file_names=names,
        unmodeled=tuple(dict.fromkeys(unmodeled)),
        notes=chosen.notes,
    )
