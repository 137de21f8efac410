"""Choose a run's input files among those of its folder. Names are looked up, and never opened."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from assess.data.errors import InputError, Unavailable
from assess.data.tokens import Tokens
from assess.gmacs.files import INPUTS, RUN_LIST, RunFiles

KINDS = {".dat": "data file", ".ctl": "control file", ".prj": "projection file"}
_WRITTEN_BY_GMACS = ("gmacs_in.*", "gmacs_out.*", "gmacs_files_in.dat", "gradient.dat")
_LARGEST_RUN_LIST = 50_000  # Bytes.


@dataclass(frozen=True)
class InputNames:
    by_suffix: dict[str, str]
    run_list: str | None = None  # gmacs.dat, whatever it is called, if its switches apply.
    notes: tuple[str, ...] = ()


def is_written_by_gmacs(name: str) -> bool:
    return any(fnmatchcase(name.lower(), pattern) for pattern in _WRITTEN_BY_GMACS)


def input_names(files: RunFiles) -> InputNames:
    """The files that gmacs.dat names, or else the only ones of their kinds."""
    own = [name for name in sorted(files.files) if not is_written_by_gmacs(name)]
    run_lists = [name for name in own if _is_run_list(files, name)]
    others = [name for name in own if name not in run_lists]
    run_list = files.find(RUN_LIST) or (run_lists[0] if len(run_lists) == 1 else None)
    if run_list is None:
        return InputNames({suffix: _only_one(others, suffix) for suffix in INPUTS})

    listed = dict(zip(INPUTS, _listed_names(files, run_list), strict=True))
    # Analysts use Windows, where case does not matter.
    present = {name.lower(): name for name in files.files}
    absent = [name for name in listed.values() if name.lower() not in present]
    if not absent:
        found = {
            suffix: name if name in files.files else present[name.lower()]
            for suffix, name in listed.items()
        }
        return InputNames(found, run_list)
    lacking = f"{run_list} names {' and '.join(name[:80] for name in absent)}, not in its folder."
    # If it names some of these files it is this run's, and no other may stand in for the rest.
    if len(absent) < len(INPUTS) or not any(name.lower().endswith(".ctl") for name in others):
        raise Unavailable(f"{lacking} A refit needs the data, control and projection files.")
    found = {suffix: _only_one(others, suffix) for suffix in INPUTS}
    note = f"{lacking} It is not used, and {', '.join(found.values())} are read instead."
    return InputNames(found, notes=(note,))


def _listed_names(files: RunFiles, run_list: str) -> list[str]:
    """The first three words, without any folders before them."""
    words = Tokens(files.files[run_list], run_list).words(len(INPUTS), "the names of the files")
    return [word.replace("\\", "/").rpartition("/")[2] or word for word in words]


def _is_run_list(files: RunFiles, name: str) -> bool:
    if name.lower() == RUN_LIST:
        return True
    if not name.lower().endswith(".dat") or len(files.files[name]) > _LARGEST_RUN_LIST:
        return False
    try:
        return tuple(word.lower()[-4:] for word in _listed_names(files, name)) == INPUTS
    except InputError:
        return False


def _only_one(names: list[str], suffix: str) -> str:
    fitting = [name for name in names if name.lower().endswith(suffix)]
    if not fitting:
        raise Unavailable(f"That needs the run's own {suffix} beside its other files.")
    if len(fitting) > 1:
        raise Unavailable(
            f"No {RUN_LIST} says which {KINDS[suffix]} is the run's: {', '.join(fitting)}. "
            f"Add the run's {RUN_LIST}, or remove the others."
        )
    return fitting[0]
