"""Results as bytes, without pickles: a JSON header, then the numbers as they lie in memory."""

import json
import struct
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from assess.data.record import Record
from assess.results.records import (
    Biology,
    Conventions,
    Convergence,
    Note,
    Quantity,
    ReferencePoints,
    Source,
)
from assess.results.run import Run
from assess.results.tables import COLUMNS, table_of

_PREFIX = struct.Struct("<II")  # The checksum of the rest, and the length of the header.
_DTYPES = ("<f8", "<f4", "<i8", "|b1")


def pack(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> bytes:
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    text = json.dumps([header, layout]).encode()
    body = b"".join([text, *(array.tobytes() for array in arrays.values())])
    return _PREFIX.pack(zlib.crc32(body), len(text)) + body


def is_intact(content: object) -> bool:
    if not isinstance(content, bytes) or len(content) <= _PREFIX.size:
        return False
    return bool(_PREFIX.unpack_from(content)[0] == zlib.crc32(content[_PREFIX.size :]))


def unpack(content: bytes) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    end = _PREFIX.size + _PREFIX.unpack_from(content)[1]
    header, layout = json.loads(content[_PREFIX.size : end])
    arrays = {}
    for name, dtype, shape in layout:
        if dtype not in _DTYPES:
            raise ValueError(f"cannot unpack an array of {dtype}")
        arrays[name] = np.frombuffer(content, dtype, int(np.prod(shape)), end).reshape(shape).copy()
        end += arrays[name].nbytes
    return header, arrays


_RECORDS: dict[str, type[Record]] = {
    "conventions": Conventions,
    "convergence": Convergence,
    "reference_points": ReferencePoints,
    "biology": Biology,
}
_PLAIN = ("name", "kind", "stock", "last_year", "provenance")


def encode_run(run: Run) -> bytes:
    """All of a run but its scenario, which whoever asks for the run already has."""
    header: dict[str, Any] = {name: getattr(run, name) for name in _PLAIN}
    header |= {name: getattr(run, name) and getattr(run, name).model_dump() for name in _RECORDS}
    header["sources"] = {name: source.model_dump() for name, source in run.sources.items()}
    header["quantities"] = {name: about.model_dump() for name, about in run.quantities.items()}
    header["notes"] = [note.model_dump() for note in run.notes]
    arrays = {}
    for table in COLUMNS:
        for column, values in getattr(run, table).items() if len(getattr(run, table)) else ():
            if COLUMNS[table][column] is str:
                header[f"{table}.{column}"] = values.tolist()
            else:
                arrays[f"{table}.{column}"] = values.to_numpy()
    if run.correlation is not None:
        header["correlated"] = list(run.correlation.index)
        arrays["correlation"] = run.correlation.to_numpy()
    return pack(header, arrays)


def decode_run(content: bytes) -> Run:
    header, arrays = unpack(content)
    fields: dict[str, Any] = {name: header[name] for name in _PLAIN}
    fields |= {name: header[name] and kind(**header[name]) for name, kind in _RECORDS.items()}
    stored = header | arrays
    for table, columns in COLUMNS.items():
        if f"{table}.{next(iter(columns))}" in stored:
            fields[table] = table_of(table, (stored[f"{table}.{column}"] for column in columns))
    if "correlation" in arrays:
        names = pd.Index(header["correlated"], dtype=object)
        fields["correlation"] = pd.DataFrame(arrays["correlation"], names, names)
    return Run(
        sources={name: Source(**source) for name, source in header["sources"].items()},
        quantities={name: Quantity(**about) for name, about in header["quantities"].items()},
        notes=tuple(Note(**note) for note in header["notes"]),
        **fields,
    )
