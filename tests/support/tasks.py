"""A task that a test can hold, and that a worker process can import."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from assess.fitting.cache import cache_key
from assess.fitting.tasks import Task
from assess.results.codec import pack, unpack


@dataclass(frozen=True)
class HeldTask(Task[int | str]):
    """Gives its worker's process id, once `folder` has no file `hold-<name>`."""

    folder: Path
    name: str
    time_limit: float = 300.0

    @property
    def key(self):
        return cache_key(self.folder, self.name)

    def compute(self, cache, *, afresh):
        with (self.folder / "begun").open("a") as file:
            file.write(f"{self.name}\n")
        while (self.folder / f"hold-{self.name}").exists():
            time.sleep(0.01)
        if self.name == "broken":
            raise ZeroDivisionError("by zero")
        return pack({"pid": os.getpid()}, {})

    def decode(self, content):
        return unpack(content)[0]["pid"]

    def failure(self, message):
        return message
