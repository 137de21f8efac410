"""Find the runs among files, folders, zips and uploads. Nothing here writes to the disk."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property, partial
from itertools import islice, takewhile
from pathlib import Path

from assess.data.errors import InputError
from assess.data.files import MAX_FILE_BYTES, MEGABYTE, cause_of, check_size, read_file, unpack
from assess.gmacs.files import (
    COMPANIONS,
    INPUTS,
    OUTPUT_PATTERN,
    PARAMETER_FILES,
    RUN_LIST,
    RunFiles,
)

MAX_RUNS = 500
MAX_TOTAL_BYTES = 500 * MEGABYTE
MAX_FILES = 50_000  # ADMB leaves dozens in each run folder.
TABLE_FILES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")  # Never a renamed output.

_ECHOES = ("gmacs_in.", "gmacs_files_in.")  # Gmacs's copies of what it read.
_MOST_INPUTS = 30
_LONGEST_NAME = 120
_LOOSE_NAME = "Gmacs run"

Folder = tuple[str, ...]


@dataclass(frozen=True)
class Collection:
    """The runs found, and a sentence for each problem. A run may have only its inputs."""

    runs: list[RunFiles]
    problems: list[str]


@dataclass
class _File:
    name: str
    size: int
    path: Path | None = None
    held: bytes = b""  # The content, where there is no path.
    chosen: bool = False  # Picked by the user, so an output whatever it is called.

    def load(self) -> bytes:
        return read_file(self.path) if self.path else self.held

    @cached_property
    def content(self) -> bytes:
        return self.load()

    @property
    def is_output(self) -> bool:
        name = self.name.lower()
        renamed = self.chosen and not name.endswith(COMPANIONS)
        return renamed or fnmatchcase(name, OUTPUT_PATTERN)


@dataclass
class _FoundRun:
    place: Folder  # Its last `depth` parts are the run's name.
    files: list[_File]
    folder: Folder  # Its place, without the name of a renamed output.
    depth: int = 1

    @property
    def name(self) -> str:
        return "/".join(self.place[-self.depth :])[-_LONGEST_NAME:]


@dataclass
class _Collector:
    found: list[_FoundRun] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    size: int = 0

    def add(self, origin: str, folders: Callable[[], dict[Folder, list[_File]]]) -> None:
        """Take the runs of one path, zip or upload, or else say why not."""
        try:
            found = self._new_runs(origin, folders())
        except InputError as error:
            self.problems.append(str(error))
            return
        levels = zip(*(run.place for run in found), strict=False)
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
        for run in found:
            run.depth = max(len(run.place) - shared, 1)
        self.found += found
        self.size += _size(found)

    def _new_runs(self, origin: str, folders: dict[Folder, list[_File]]) -> list[_FoundRun]:
        """The runs that are not yet taken. Raises InputError if they pass a limit."""
        runs = (run for place, files in folders.items() for run in _runs(place, files))
        found = list(islice(runs, MAX_RUNS + 1))
        if not found:
            raise InputError(
                f"{origin} holds no Gmacs run: neither a Gmacsall.out, nor a data file with its "
                "control file."
            )
        # "run/*" names a run once for each of its files.
        taken = {run.files[0].path for run in self.found} - {None}
        new = [run for run in found if run.files[0].path not in taken]
        if max(len(found), len(self.found) + len(new)) > MAX_RUNS:
            raise InputError(f"{origin} passes the limit of {MAX_RUNS} runs at a time.")
        if self.size + _size(new) > MAX_TOTAL_BYTES:
            limit = MAX_TOTAL_BYTES // MEGABYTE
            raise InputError(f"{origin} passes the limit of {limit} MB at a time.")
        return new

    def collection(self) -> Collection:
        runs = []
        for name, run in zip(_names(self.found), self.found, strict=True):
            files = {}
            for file in run.files:
                try:
                    check_size(file.size, f"{name}/{file.name}")
                    files[file.name] = file.content
                except InputError as error:
                    self.problems.append(str(error))
                    if file is run.files[0]:
                        break  # A run can spare a companion, but not its main file.
            if files:
                runs.append(RunFiles(name, files, run.folder))
        return Collection(runs, list(dict.fromkeys(self.problems)))


def _size(runs: list[_FoundRun]) -> int:
    """The bytes that will be read. Runs of one folder share its companions."""
    sizes = {id(file): file.size for run in runs for file in run.files}
    return sum(size for size in sizes.values() if size <= MAX_FILE_BYTES)


def collect_paths(paths: Iterable[str | Path]) -> Collection:
    """The runs in files, run folders, trees of them and zips. A file brings its companions."""
    collector = _Collector()
    for path in dict.fromkeys(map(_absolute, paths)):
        collector.add(str(path), partial(_on_disk, path, collector.problems))
    return collector.collection()


def collect_own(path: str | Path) -> Collection:
    """The runs of a folder or zip itself, without those below it. If it has none, those below."""
    folder = _absolute(path)
    if os.path.isdir(folder):  # noqa: PTH112  (Path.is_dir raises on an impossible name.)
        collector = _Collector()
        collector.add(str(folder), lambda: dict(islice(_walk(folder, collector.problems), 1)))
        if collector.found:
            return collector.collection()
    found = collect_paths([path])
    return Collection(own_runs(found.runs) or found.runs, found.problems)


def own_runs(runs: list[RunFiles]) -> list[RunFiles]:
    """The runs of the folder below which all the others lie, if there is such a folder."""
    top = min((run.folders for run in runs), key=len, default=())
    if any(run.folders[: len(top)] != top for run in runs):
        return []
    return [run for run in runs if run.folders == top]


def _absolute(path: str | Path) -> Path:
    """Links are not resolved: a run keeps the name by which the user knows it."""
    return Path(os.path.normpath(Path(path).absolute()))


def collect_uploads(uploads: Iterable[tuple[str, bytes]]) -> Collection:
    """The runs in uploaded files: zips of run folders, or the loose files of runs."""
    collector, loose = _Collector(), []
    for name, content in uploads:
        if name.lower().endswith(".zip"):
            collector.add(_label(name), partial(_in_zip, _split(name), content, collector.problems))
        else:
            loose.append((name, content))
    if loose:
        origin = _label(loose[0][0]) if len(loose) == 1 else "The upload"
        collector.add(origin, partial(_in_memory, (), loose, chosen=True))
    return collector.collection()


def _on_disk(path: Path, problems: list[str]) -> dict[Folder, list[_File]]:
    try:
        if path.is_dir():
            return dict(_walk(path, problems))
        path.stat()
        if not path.is_file():
            raise InputError(f"{path} is neither a file nor a folder.")
        if path.suffix.lower() == ".zip":
            return _in_zip(_parts(path), read_file(path), problems)
        files = _listed(path.parent, [each.name for each in path.parent.iterdir()])
        chosen = _File(_label(path.name), path.stat().st_size, path, chosen=True)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {cause_of(error)}.") from None
    if chosen.is_output:
        files = [chosen, *(file for file in files if not file.is_output)]
    return {_parts(path.parent): files}


def _walk(root: Path, problems: list[str]) -> Iterator[tuple[Folder, list[_File]]]:
    def report(error: OSError) -> None:
        problems.append(f"{error.filename} cannot be read: {cause_of(error)}.")

    seen = 0
    for folder, folders, names in os.walk(root, onerror=report):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        seen += len(names) + len(folders)
        if seen > MAX_FILES:
            raise InputError(f"{root} holds more than the limit of {MAX_FILES:,} files.")
        yield _parts(Path(folder)), _listed(Path(folder), names)


def _listed(folder: Path, names: list[str]) -> list[_File]:
    files = []
    for name in sorted(names):
        if name.lower().endswith((".out", *COMPANIONS)) and not _is_hidden(name):
            path = folder / name
            try:
                if path.is_file():  # Reading a pipe would never end.
                    files.append(_File(_label(name), path.stat().st_size, path))
            except OSError:
                files.append(_File(_label(name), 0, path))  # Reading it will name the cause.
    return files


def _in_zip(place: Folder, content: bytes, problems: list[str]) -> dict[Folder, list[_File]]:
    name = place[-1]
    check_size(len(content), name)
    members = unpack(content, name, max_files=MAX_FILES, max_bytes=MAX_TOTAL_BYTES)
    if inner := next((each for each, _ in members if each.lower().endswith(".zip")), None):
        problems.append(f"{name} holds another zip, {_label(inner)}, which is not opened.")
    return _in_memory((*place[:-1], name[: -len(".zip")] or name), members)


def _in_memory(
    root: Folder, members: list[tuple[str, bytes]], chosen: bool = False
) -> dict[Folder, list[_File]]:
    folders: dict[Folder, list[_File]] = {}
    copies: Counter[Folder] = Counter()
    for member, content in members:
        parts = _split(member)
        if any(map(_is_hidden, parts)):
            continue
        # Files of one name, dropped together from several folders, pair up in their order.
        copies[parts] += 1
        place = (*root, *parts[:-1]) or (_LOOSE_NAME,)
        if copies[parts] > 1:
            place = (*place[:-1], f"{place[-1]} ({copies[parts]})")
        may_be_output = chosen and not member.lower().endswith(TABLE_FILES)
        file = _File(parts[-1], len(content), held=content, chosen=may_be_output)
        folders.setdefault(place, []).append(file)
    for files in folders.values():
        # Beside a true run, the other files of its folder are not outputs.
        if _suffice(files) or any(fnmatchcase(each.name.lower(), OUTPUT_PATTERN) for each in files):
            for file in files:
                file.chosen = False
    return folders


def _runs(place: Folder, files: list[_File]) -> Iterator[_FoundRun]:
    """The runs of one folder: one for each output, or one for inputs alone."""
    outputs = [file for file in files if file.is_output or _looks_like_output(file)]
    inputs = _inputs(files)
    estimates = _estimates(files)
    for output in outputs:
        stem = output.name.rpartition(".")[0] or output.name
        own = () if stem.lower() == "gmacsall" else (stem,)
        yield _FoundRun((*place, *own) or (_LOOSE_NAME,), [output, *estimates, *inputs], place)
    if _suffice(inputs) and not outputs:
        yield _FoundRun(place or (_LOOSE_NAME,), [*inputs, *estimates], place)


def _estimates(files: list[_File]) -> list[_File]:
    """gmacs.par and gmacs.std, then other parameter files: a refit may start from any of them."""
    usual = [file for file in files if file.name.lower() in ("gmacs.par", "gmacs.std")]
    others = [
        file for file in files if file.name.lower().endswith(PARAMETER_FILES) and file not in usual
    ]
    return [*usual, *others[:_MOST_INPUTS]]


def _looks_like_output(file: _File) -> bool:
    """Whether a *.out under another name begins as Gmacsall.out does."""
    if not file.name.lower().endswith(".out"):
        return False
    try:
        head = file.load()[:4000].replace(b"\0", b"").lower()
    except InputError:
        return False
    return b"likelihoods_by_type" in head.replace(b"-", b"_")


def _inputs(files: list[_File]) -> list[_File]:
    """What a refit needs: gmacs.dat and the files that it lists, or else all that might be."""
    inputs = [file for file in files if file.name.lower().endswith(INPUTS)]
    run_list = [file for file in inputs if file.name.lower() == RUN_LIST][:1]
    try:
        listed = RunFiles("", {file.name: file.content for file in run_list}).listed_inputs()
    except InputError:
        listed = []
    named = [file for file in inputs if file.name.lower() in listed]
    named = named or [
        file for file in inputs if not file.name.lower().startswith((RUN_LIST, *_ECHOES))
    ]
    return [*run_list, *named[:_MOST_INPUTS]]


def _suffice(inputs: list[_File]) -> bool:
    return {".dat", ".ctl"} <= {file.name.lower()[-4:] for file in inputs}


def _names(found: list[_FoundRun]) -> list[str]:
    """Lengthen the names that clash by a folder at a time, and number those that still do."""
    while True:
        counts = Counter(run.name for run in found)
        clashing = [run for run in found if counts[run.name] > 1 and run.depth < len(run.place)]
        if not clashing:
            break
        for run in clashing:
            run.depth += 1
    names: list[str] = []
    for run in found:
        name, copy = run.name, 1
        while name in names:
            copy += 1
            name = f"{run.name} ({copy})"
        names.append(name)
    return names


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def _parts(path: Path) -> Folder:
    return tuple(map(_label, path.parts[1:]))


def _split(name: str) -> Folder:
    parts = name.replace("\\", "/").split("/")[-20:]
    return tuple(_label(part) for part in parts if part.strip(". ")) or ("unnamed",)


def _label(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text[-_LONGEST_NAME:])
