"""The files of one run folder, and their text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from assess.data.errors import InputError
from assess.data.text import text_lines

RUN_LIST = "gmacs.dat"
OUTPUT_PATTERN = "*gmacsall*.out"
_HOME_FOLDERS = ("home", "users")
INPUTS = (".dat", ".ctl", ".prj")
PARAMETER_FILES = (".par", ".pin")
COMPANIONS = (*INPUTS, *PARAMETER_FILES, ".std")


def _below_home(folders: tuple[str, ...]) -> tuple[str, ...]:
    """Leave out a user's home folder, since Tanner and Matthew are also people's names."""
    for place, name in enumerate(folders[:3]):
        if name.lower() in _HOME_FOLDERS:
            return folders[place + 2 :]
    return folders


@dataclass(frozen=True, repr=False)
class RunFiles:
    """The files of one run by base name. `name` is what the run is called.

    Names are labels, and must never be used as paths.
    """

    name: str
    files: Mapping[str, bytes]
    # Where it was found, from the outermost folder to its own.
    folders: tuple[str, ...] = field(default=(), compare=False)

    @property
    def hints(self) -> list[str]:
        """The names that may tell its stock, the nearest first."""
        own = self.name.split("/")[::-1]
        return [own[0], " ".join(self.files), *own[1:], *reversed(_below_home(self.folders))]

    def find(self, pattern: str) -> str | None:
        """The first file whose name, in lower case, fits a shell pattern."""
        fitting = (name for name in sorted(self.files) if fnmatchcase(name.lower(), pattern))
        return next(fitting, None)

    def lines(self, name: str) -> list[str]:
        return text_lines(self.files[name], name)

    @property
    def output(self) -> str | None:
        """The name of Gmacsall.out, which people also rename."""
        others = (name for name in sorted(self.files) if not name.lower().endswith(COMPANIONS))
        return self.find("gmacsall.out") or self.find(OUTPUT_PATTERN) or next(others, None)

    def input(self, suffix: str) -> str | None:
        """The run's ".dat", ".ctl" or ".prj": the one that gmacs.dat lists, or the only one."""
        present = {
            name.lower(): name
            for name in self.files
            if name.lower().endswith(suffix) and name.lower() != RUN_LIST
        }
        listed = [name for name in self.listed_inputs() if name.endswith(suffix)]
        if listed:
            return present.get(listed[0])
        return next(iter(present.values())) if len(present) == 1 else None

    @property
    def input_files(self) -> dict[str, bytes]:
        """The files that may be its data, control and projection files, and gmacs.dat."""
        return {name: self.files[name] for name in self.files if name.lower().endswith(INPUTS)}

    def listed_inputs(self) -> list[str]:
        """The base names, in lower case, of the inputs that gmacs.dat lists."""
        names = (word.replace("\\", "/").rpartition("/")[2].lower() for word in self.run_list())
        return [name for name in names if name.endswith(INPUTS)][: 2 * len(INPUTS)]

    def run_list(self) -> list[str]:
        """The words of gmacs.dat: the names of the inputs, then labels and switches."""
        name = self.find(RUN_LIST)
        try:
            lines = self.lines(name) if name else []
        except InputError:
            return []
        return [word for line in lines for word in line.partition("#")[0].split()]

    def __repr__(self) -> str:
        return f"<RunFiles {self.name}: {', '.join(self.files)}>"
