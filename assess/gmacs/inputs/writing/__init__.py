"""Write a run's records as the four files that Gmacs is given."""

import re

from assess.data.errors import InputError
from assess.gmacs.files import INPUTS, RUN_LIST, RunFiles
from assess.gmacs.inputs.file_names import is_written_by_gmacs
from assess.gmacs.inputs.folder import read_inputs
from assess.gmacs.inputs.writing.control_file import control_text
from assess.gmacs.inputs.writing.datafile import data_text
from assess.gmacs.inputs.writing.short_files import projection_text, switches_text
from assess.models.gmacs.inputs.run import RunInputs

LONGEST_NAME = 60
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def write_inputs(inputs: RunInputs) -> dict[str, bytes]:
    """Give gmacs.dat and the data, control and projection files by name, in the run's own layouts.

    Tables by year and spans of years are brought into line with the model's last year, which a
    what-if may have moved. `inputs.values` belong in a pin, and are not written here.
    Raises InputError if the layouts cannot express the records.
    """
    names = {suffix: _safe_name(inputs.file_names.get(suffix, ""), suffix) for suffix in INPUTS}
    texts = {
        RUN_LIST: switches_text(inputs, list(names.values())),
        names[".dat"]: data_text(inputs.data),
        names[".ctl"]: control_text(inputs),
        names[".prj"]: projection_text(inputs.reference, inputs.data),
    }
    files = {name: text.encode() for name, text in texts.items()}
    # Gmacs reads a miscounted file without complaint until far past the cause, so check it here.
    try:
        read_inputs(RunFiles("written", files))
    except InputError as error:
        raise InputError(f"This model cannot be written as Gmacs's files. {error}") from None
    return files


def _safe_name(name: str, suffix: str) -> str:
    """One word that is a file's name on any system, and that Gmacs will not write over."""
    stem = re.split(r"[/\\]", name)[-1]
    if stem.lower().endswith(suffix):
        stem = stem[: -len(suffix)]
    stem = re.sub(r"[^A-Za-z0-9_.-]+", "_", stem)[:LONGEST_NAME].strip("._-") or "model"
    name = stem + suffix
    if _WINDOWS_DEVICE.fullmatch(name) or name.lower() == RUN_LIST or is_written_by_gmacs(name):
        return f"model_{name}"
    return name
