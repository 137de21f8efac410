"""Reading Gmacs input files from memory, and comparing the records."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd

from assess.gmacs.files import RunFiles
from assess.gmacs.inputs import read_inputs


def folder_files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def read(files):
    return read_inputs(RunFiles("run", files))


def plain(record):
    """Records as dicts and lists, which compare with ==, without what tells of line numbers."""
    if is_dataclass(record):
        names = [each.name for each in fields(record) if each.name not in ("lines", "unmodeled")]
        return {name: plain(getattr(record, name)) for name in names}
    if isinstance(record, pd.DataFrame):
        return record.to_dict("list")
    if isinstance(record, np.ndarray):
        return record.tolist()
    if isinstance(record, Mapping):
        return {key: plain(value) for key, value in record.items()}
    if isinstance(record, tuple):
        return [plain(value) for value in record]
    return record
