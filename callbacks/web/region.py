"""A region of the screen, drawn and ready to send."""

import hashlib
from dataclasses import dataclass

import orjson
from plotly.utils import PlotlyJSONEncoder

from layouts.frame.slides import SlidePosition

JSON_OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY


@dataclass(frozen=True)
class Region:
    digest: str  # A browser that already shows this is not sent it again.
    children: object  # Plain JSON where it can be, which Dash sends far faster than components.

    @classmethod
    def of(cls, components: object) -> "Region":
        # Plotly's own `to_json_plotly` first copies the whole tree in Python, number by number.
        text = orjson.dumps(components, PlotlyJSONEncoder().default, JSON_OPTIONS)
        return cls(hashlib.sha1(text).hexdigest()[:16], orjson.loads(text))


@dataclass(frozen=True)
class JobProgress:
    """What must change about a job for its page to be drawn again."""

    stage: str
    done: int
    lost: int


@dataclass(frozen=True)
class Content:
    """The main region, with the jobs that it shows."""

    region: Region
    slide: SlidePosition
    jobs: dict[str, JobProgress]
    drawn_at: float

    @property
    def has_running_job(self) -> bool:
        return any(job.stage == "running" for job in self.jobs.values())
