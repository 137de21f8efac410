"""Python loads this into a test's server and its workers, to bring about trouble on cue.

The cues are files in the folder TROUBLES. `tests.support.sharing.Troubles` gives them.
"""

import errno
import json
import os
import sys
import time
from pathlib import Path

CUES = Path(os.environ["TROUBLES"])
WRITING = os.O_WRONLY | os.O_RDWR
real_fsync = os.fsync


def cue(name):
    try:
        return (CUES / name).read_text()
    except OSError:
        return None


def note(name, line):
    with (CUES / name).open("a") as file:
        file.write(f"{line}\n")


def watched(compute):
    def compute_on_cue(task, cache, *, afresh):
        scenario = task.scenario
        line = json.dumps([os.getpid(), type(task).__name__, scenario.origin.id, scenario.changes])
        note("fits", line)
        while (held := cue("hold")) and held in line:
            time.sleep(0.02)
        return compute(task, cache, afresh=afresh)

    return compute_on_cue


def fsync(descriptor):
    if cue("disk") in ("full", "stalled"):
        os.ftruncate(descriptor, 20)
        if cue("disk") == "full":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        note("stalled", os.getpid())
        time.sleep(600)
    real_fsync(descriptor)


def audit(event, arguments):
    changes = event in ("os.mkdir", "os.rename", "os.remove")
    if not (changes or event in ("open", "os.scandir", "os.listdir")):
        return
    path = str(arguments[0])
    if "private-folder" in path:
        note("touched", event)
    changes = changes or (event == "open" and arguments[2] & WRITING)
    if changes and path.startswith(os.environ["CRABREVIEW_HOME"]) and cue("disk") == "read-only":
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))


if "--multiprocessing-fork" in sys.orig_argv:
    from assess.fitting.tasks import Fit, Refit

    Fit.compute, Refit.compute = watched(Fit.compute), watched(Refit.compute)
else:
    os.fsync = fsync
    sys.addaudithook(audit)
