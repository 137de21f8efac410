"""The user's saved work, as plain files. docs/workspace.md gives the formats."""

import os
from pathlib import Path

from assess.data.files import StorageError
from assess.data.paths import workspace_folder
from assess.workspace.agenda import Agenda, Pin
from assess.workspace.datasets import Datasets, SavedDataset
from assess.workspace.histories import AddedHistories
from assess.workspace.imports import ImportedRun, Imports
from assess.workspace.meetings import Meeting, MeetingRecord, Trial
from assess.workspace.risk_tables import Rating, RiskTable, RiskTables
from assess.workspace.store import NotFound, UnreadableFile
from assess.workspace.what_if_file import WhatIf, parse_what_if, what_if_bytes
from assess.workspace.what_ifs import SavedWhatIf, WhatIfs

__all__ = [
    "ImportedRun",
    "Meeting",
    "NotFound",
    "Pin",
    "Rating",
    "RiskTable",
    "SavedDataset",
    "SavedWhatIf",
    "StorageError",
    "Trial",
    "UnreadableFile",
    "WhatIf",
    "Workspace",
    "parse_what_if",
    "what_if_bytes",
]


class Workspace:
    """All the saved work in one folder.

    It is cheap to make, and safe to share between threads and processes. Reading writes nothing.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = root = Path(workspace_folder() if folder is None else folder).absolute()
        self.what_ifs = WhatIfs(root)
        self.imports = Imports(root)
        self.datasets = Datasets(root)
        self.agenda = Agenda(root)
        self.meeting = MeetingRecord(root)
        self.histories = AddedHistories(root)
        self.risk_tables = RiskTables(root, self.meeting)

    def problems(self) -> list[str]:
        """A message for each file that the listings leave out because it cannot be read."""
        parts = (self.what_ifs, self.imports, self.datasets, self.agenda, self.meeting)
        messages = [
            message
            for part in (*parts, self.histories, self.risk_tables)
            for message in part.problems()
        ]
        return list(dict.fromkeys(messages))
