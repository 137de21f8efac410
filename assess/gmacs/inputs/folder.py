"""Read a run folder's four input files."""

from assess.data.errors import InputError, Unavailable
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs.control_file import LAYOUTS, read_control_file
from assess.gmacs.inputs.datafile import OLDEST_LAYOUT_TO_FIT, read_data_file
from assess.gmacs.inputs.file_names import input_names
from assess.gmacs.inputs.short_files import implied_switches, read_projection_file, read_switches
from assess.models.gmacs.inputs.control import Control
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.data_faults import data_faults
from assess.models.gmacs.inputs.run import RunInputs


def read_inputs(files: RunFiles) -> RunInputs:
    """What the input files say, as they stand. Raises InputError if one is absent or unreadable.

    Options that the model lacks are no error here: they are listed in `unmodeled`.
    """
    chosen = input_names(files)
    names, run_list = chosen.by_suffix, chosen.run_list
    data = read_data_file(files.files[names[".dat"]], names[".dat"], to_fit=True)
    if data.layout < OLDEST_LAYOUT_TO_FIT and not _has_three_stages(data):
        raise _too_old(names[".dat"])
    switches = read_switches(files.files[run_list], run_list) if run_list else None
    peels = switches.peels if switches else 0
    if peels and peels >= len(data.years) - 1:
        raise InputError(f"{run_list} peels {peels} of only {len(data.years)} years.")
    try:
        control, unmodeled = read_control_file(
            files.files[names[".ctl"]], names[".ctl"], data, peels
        )
    except InputError:
        if data.layout < OLDEST_LAYOUT_TO_FIT:
            raise _too_old(names[".dat"]) from None
        raise
    version_notes = _check_versions(control, data, names[".ctl"])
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
        notes=(*chosen.notes, *version_notes),
    )


def _has_three_stages(data: DataFile) -> bool:
    return (data.sexes, data.maturities, data.shells, data.classes) == (1, 1, 1, 3)


def _too_old(name: str) -> Unavailable:
    return Unavailable(
        f"{name} has the layout of a Gmacs older than 2.20.14, "
        "whose runs can be shown from their output but not refitted."
    )


def _check_versions(control: Control, data: DataFile, name: str) -> list[str]:
    """Refuse a control file and a data file that no one version of Gmacs reads.

    Layouts differ by as little as one general control, so a slip can pass for another layout, and
    between layouts 2 and 3 that would swap the curves of all ones and all zeros. St Matthew's
    control file of layout 2 is taken with any data file, and gets a warning instead.
    """
    if _are_of_one_version(control, data):
        return []
    text = (
        f"{name} reads as a control file of Gmacs {LAYOUTS[control.layout]}, which cannot read "
        "this data file. A general control is missing or is one too many, or the two files "
        "are of different versions."
    )
    if control.layout == 2 and _has_three_stages(data):
        return [text]
    raise InputError(text)


def _are_of_one_version(control: Control, data: DataFile) -> bool:
    if data.layout < OLDEST_LAYOUT_TO_FIT:
        return False
    if data.layout == 6:
        return control.layout == 5
    if "indices" in data.keyword_blocks:
        return True
    if data.layout == 5 and data.indices_have_end_mark:
        return control.layout >= 3
    return control.layout != 3
