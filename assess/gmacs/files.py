"""The files of one run folder, and their text."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from assess.errors import InputError

MAX_FILE_BYTES = 50_000_000
RUN_LIST = "gmacs.dat"
OUTPUT_PATTERN = "*gmacsall*.out"


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB a file.")


def guess_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = content[:400]
    # Without a mark, UTF-16 shows as a zero in every other byte.
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 3 and head[low::2].count(0) < len(head) / 10:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return "cp1252"  # Only comments and names can differ between code pages.
    return "utf-8-sig"


def text_lines(content: bytes, name: str) -> list[str]:
    """The lines of a text file, however it was saved."""
    check_size(len(content), name)
    text = content.decode(guess_encoding(content), errors="replace").rstrip("\0\x1a")
    if not text.strip():
        raise InputError(f"{name} is empty.")
    if "\0" in text[:4096]:
        raise InputError(f"{name} is not a text file.")
    # Not splitlines(), which would also break a comment at a form feed or U+0085.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")


@dataclass(frozen=True, repr=False)
class RunFiles:
    """The files of one run by base name. `name` is what the run is called."""

    name: str
    files: Mapping[str, bytes]

    def find(self, pattern: str) -> str | None:
        """The first file whose name, in lower case, fits a shell pattern."""
        fitting = (name for name in sorted(self.files) if fnmatchcase(name.lower(), pattern))
        return next(fitting, None)

    def lines(self, name: str) -> list[str]:
        return text_lines(self.files[name], name)

    @property
    def output(self) -> str | None:
        """The name of Gmacsall.out, which people also rename."""
        patterns = ("gmacsall.out", OUTPUT_PATTERN, "*.out", "*.txt")
        return next(filter(None, map(self.find, patterns)), None)

    def input(self, suffix: str) -> str | None:
        """The run's ".dat", ".ctl" or ".prj": the one that gmacs.dat lists, or the only one."""
        present = {
            name.lower(): name
            for name in self.files
            if name.lower().endswith(suffix) and name.lower() != RUN_LIST
        }
        listed = [name for name in self._listed_names() if name.endswith(suffix)]
        if listed:
            return present.get(listed[0])
        return next(iter(present.values())) if len(present) == 1 else None

    def _listed_names(self) -> list[str]:
        run_list = self.find(RUN_LIST)
        try:
            lines = self.lines(run_list) if run_list else []
        except InputError:
            return []
        words = (word for line in lines for word in line.partition("#")[0].split())
        return [word.replace("\\", "/").rpartition("/")[2].lower() for word in words]

    def __repr__(self) -> str:
        return f"<RunFiles {self.name}: {', '.join(self.files)}>"
