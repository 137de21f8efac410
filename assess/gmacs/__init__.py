"""Read the files of Gmacs runs. docs/gmacs.md describes what is read, and how."""

from assess.gmacs.collect import Collection, collect_paths, collect_uploads
from assess.gmacs.files import RunFiles
from assess.gmacs.inputs.datafile import DataFile, read_data_file
from assess.gmacs.outputs.reader import read_run, read_runs
from assess.gmacs.outputs.sets import History, PeelSet, ProfileSet, RestartSet, RunSets, find_sets
from assess.gmacs.outputs.units import UnitEvidence, confirm_unit, unit_evidence

__all__ = [
    "Collection",
    "DataFile",
    "History",
    "PeelSet",
    "ProfileSet",
    "RestartSet",
    "RunFiles",
    "RunSets",
    "UnitEvidence",
    "collect_paths",
    "collect_uploads",
    "confirm_unit",
    "find_sets",
    "read_data_file",
    "read_run",
    "read_runs",
    "unit_evidence",
]
