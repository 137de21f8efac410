"""Reading files and archives within limits, and writing files whole or not at all."""

import errno
import io
import os
import secrets
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from assess.data.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 50 * MEGABYTE
TEMPORARY_FILES = ".crabreview-*.tmp"

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
_ZIP_ENTRY = b"PK\x01\x02"
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "permission is denied (it may be read-only, or open in another program)",
    errno.EPERM: "permission is denied",
    errno.ENOENT: "there is no such file or folder",
    errno.EEXIST: "a file is in the place of a folder",
    errno.ENOTDIR: "a file is in the place of a folder",
}


class StorageError(InputError):
    """The disk refused a change. What was stored before is as it was."""


def cause_of(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0) or str(error.strerror or error).lower()


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB.")


def read_file(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {cause_of(error)}.") from error
    check_size(len(content), path.name)
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(content: bytes, name: str, *, max_files: int, max_bytes: int) -> list[tuple[str, bytes]]:
    """The files of a zip archive, in memory. Their names are labels, never paths."""
    too_many = InputError(f"{name} holds more than the limit of {max_files:,} files.")
    # Opening an archive lists all of it, which is slow if it has a million entries.
    if content.count(_ZIP_ENTRY) > 10 * max_files:
        raise too_many
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [info for info in archive.infolist() if not info.filename.endswith("/")]
            if len(members) > max_files:
                raise too_many
            if sum(member.file_size for member in members) > max_bytes:
                raise InputError(
                    f"{name} unpacks to more than the limit of {max_bytes // MEGABYTE} MB."
                )
            return [(member.filename, _read_member(archive, member, name)) for member in members]
    except InputError:
        raise
    except (*_ZIP_ERRORS, OverflowError):
        raise InputError(f"{name} is cut short or damaged, and cannot be unpacked.") from None


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bytes:
    if member.flag_bits & 1:
        raise InputError(f"{name} is protected by a password. Make it again without one.")
    # zipfile bounds its output for these two methods only, and only if asked for a length.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name} uses an unusual compression. Make it again as an ordinary zip.")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def pack(files: Mapping[str, bytes], *, compress: bool = True) -> bytes:
    stream = io.BytesIO()
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(stream, "w", method, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@contextmanager
def changing(path: Path) -> Iterator[None]:
    """Turn the disk's refusal into a message."""
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"Could not write to {path}: {cause_of(error)}. Nothing saved earlier is lost."
        ) from error


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that, after any failure, it holds all of `content` or what it held."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write several files, none of which takes its name until all are on the disk."""
    drafts = {p: p.parent / TEMPORARY_FILES.replace("*", secrets.token_hex(8)) for p in files}
    try:
        for path, draft in drafts.items():
            with changing(path):
                if path.is_dir():
                    raise IsADirectoryError(errno.EISDIR, "A folder is in the place of the file")
                path.parent.mkdir(parents=True, exist_ok=True)
                with draft.open("xb") as file:
                    file.write(files[path])
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            with changing(path):
                _retrying(partial(draft.replace, path))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for folder in {path.parent for path in files}:
        _flush_folder(folder)


def _flush_folder(path: Path) -> None:
    # Makes new names outlast a power cut. Windows cannot open a folder, and has no need to.
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def check_writable(folder: Path) -> None:
    """Raise the system's error if no file can be made in `folder`.

    It does without tempfile, which on Windows takes a refusal for a clash of names and tries
    two billion others.
    """
    probe = folder / TEMPORARY_FILES.replace("*", secrets.token_hex(8))
    probe.open("xb").close()
    with suppress(OSError):
        probe.unlink()


def remove_file(path: Path) -> None:
    with changing(path):
        _retrying(lambda: path.unlink(missing_ok=True))


def _retrying(change: Callable[[], object]) -> None:
    # Windows refuses for as long as a reader or a virus scanner has the file open.
    for pause in (0.01, 0.05, 0.2, 0.5):
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    change()
