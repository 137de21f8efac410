"""Which of a page's analyses start without a button: those that take a few seconds."""

from collections.abc import Iterable

from layouts.pages.page import Job

AUTOSTART_SECONDS = 10.0  # Of one worker's time. Batches are spread over up to three.


def quick_jobs(offered: Iterable[Job], seconds: float) -> list[Job]:
    """Choose the jobs that fit in `seconds` together, in the page's order.

    Finished jobs count too. Otherwise each drawing would start a few more, until all had run.
    """
    chosen = []
    for job in offered:
        if job.seconds <= seconds:
            chosen.append(job)
            seconds -= job.seconds
    return chosen
