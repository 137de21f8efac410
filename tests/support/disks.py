"""Disks that refuse, as users' do."""

import errno
import io
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest


def deny_new_files(folder, monkeypatch):
    """As Windows does by a folder's access list, which os.access cannot see. Gives the attempts."""
    refusals = []

    def denying(real_open):
        def open_file(path, *arguments, **options):
            if not isinstance(path, int):
                path_opened = Path(os.fsdecode(path)).absolute()
                if folder in (path_opened, path_opened.parent) and not path_opened.is_file():
                    refusals.append(path_opened)
                    assert len(refusals) < 50, "It goes on trying."
                    raise PermissionError(errno.EACCES, "Permission denied")
            return real_open(path, *arguments, **options)

        return open_file

    class WindowsOs:
        name = "nt"

        def __getattr__(self, attribute):
            return getattr(os, attribute)

    monkeypatch.setattr(os, "open", denying(os.open))
    monkeypatch.setattr(io, "open", denying(io.open))
    monkeypatch.setattr(tempfile, "_os", WindowsOs())
    return refusals


@contextmanager
def files_limited_to(size):
    """No file can grow past `size` bytes: to its writer, the disk is full from there on."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of files.")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
