"""Risk tables: the concerns and the buffer that people typed, one for each stock at a meeting."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from assess.data.errors import InputError, unknown_choice
from assess.data.record import Record
from assess.data.sheets import plain_name
from assess.harvest.history.published import stock_named
from assess.workspace.documents import Name, Text, document_bytes
from assess.workspace.meetings import MeetingRecord
from assess.workspace.store import Item, NotFound, Store, id_of

LEVEL_LABELS = ("Normal", "Substantially increased concern", "Extreme concern")
MOST_LEVELS = 4
FIRST_MEETING = "0001"


class Consideration(NamedTuple):
    category: str
    term: str


CONSIDERATIONS = {
    "assessment": Consideration("Assessment-related", "Current"),
    "population": Consideration("Population dynamics", "Current"),
    "ecosystem": Consideration("Environment and ecosystem", "Current"),
    "fishery": Consideration("Fishery-informed stock considerations", "Current"),
    "assessment_long_term": Consideration("Assessment-related", "Long-term"),
    "population_long_term": Consideration("Population dynamics", "Long-term"),
}


class Rating(Record):
    level: Annotated[int, Field(ge=1)] | None = None
    evidence: Text = ""


class RiskTable(Item):
    meeting: Name  # Its id.
    stock: Name  # The id of a managed stock, or the name of the user's own.
    labels: Annotated[tuple[Name, ...], Field(min_length=2, max_length=MOST_LEVELS)] = LEVEL_LABELS
    buffer: Annotated[float, Field(ge=0, lt=1)] | None = None
    reason: Text = ""  # For the buffer.
    ratings: dict[str, Rating] = Field(default_factory=dict)  # By the keys of CONSIDERATIONS.

    @model_validator(mode="after")
    def _check_ratings(self) -> Self:
        for key, rating in self.ratings.items():
            if key not in CONSIDERATIONS:
                raise unknown_choice("consideration", key, CONSIDERATIONS)
            if (rating.level or 0) > len(self.labels):
                raise ValueError(
                    f"{key} is at level {rating.level}, and there are {len(self.labels)} levels"
                )
        return self

    def rating(self, consideration: str) -> Rating:
        return self.ratings.get(consideration, Rating())

    @property
    def is_blank(self) -> bool:
        is_rated = any(rating != Rating() for rating in self.ratings.values())
        return not (is_rated or self.reason or self.buffer is not None)


class RiskTables(Store[RiskTable]):
    """`meeting` is the id of a meeting, and None means the current one."""

    model = RiskTable
    noun = "risk table"
    folder_name = "risk-tables"

    def __init__(self, root: Path, meetings: MeetingRecord) -> None:
        super().__init__(root)
        self._meetings = meetings

    def of_stock(self, stock: str, meeting: str | None = None) -> RiskTable:
        """A stock's table, which is blank until something is saved in it."""
        known = list(self._meetings.titles()) or [FIRST_MEETING]
        if meeting is not None and meeting not in known:
            raise NotFound(f"This workspace has no such meeting. It has: {', '.join(known)}.")
        meeting, stock_id = meeting or known[-1], stock_named(stock).id
        id = id_of(meeting, plain_name(stock_id))
        return self._find(id) or self._make(id=id, meeting=meeting, stock=stock_id)

    def update(
        self,
        stock: str,
        meeting: str | None = None,
        *,
        levels: Mapping[str, int | None] | None = None,
        evidence: Mapping[str, str] | None = None,
        **fields: float | str | Sequence[str] | None,
    ) -> RiskTable:
        """Change some levels and evidence, by consideration, or `labels`, `buffer` or `reason`."""
        if unknown := fields.keys() - {"labels", "buffer", "reason"}:
            raise InputError(f"A risk table has no {', '.join(sorted(unknown))}.")
        meeting = meeting or self._meetings.current_id()
        with self._writing():
            table = self.of_stock(stock, meeting)
            ratings = {key: dict(rating) for key, rating in table.ratings.items()}
            for key, level in (levels or {}).items():
                ratings.setdefault(key, {})["level"] = level
            for key, text in (evidence or {}).items():
                ratings.setdefault(key, {})["evidence"] = text
            return self._write(self._make(**{**dict(table), **fields, "ratings": ratings}))

    def list(self) -> list[RiskTable]:
        """Those of every stock, by meeting."""
        return self._items()

    def _sort_key(self, item: RiskTable) -> str:
        return f"{item.meeting:0>9} {item.stock}"

    def _encode(self, item: RiskTable) -> bytes:
        return document_bytes(item.model_dump(exclude={"id"}, exclude_none=True))


def read_buffer(text: str) -> float | None:
    """A buffer typed as 25%, 25 or 0.25. A blank is none."""
    typed = text.strip()
    if not typed:
        return None
    try:
        number = float(typed.removesuffix("%").replace(",", "."))
    except ValueError:
        number = -1
    share = number / 100 if typed.endswith("%") or number >= 1 else number
    if not 0 <= share < 1:
        raise InputError(f"The buffer '{typed[:40]}' is not a share of the OFL, such as 25%.")
    return share


def read_level(text: str) -> int | None:
    """A level typed as its number. A blank is none."""
    if not text:
        return None
    if text not in map(str, range(1, MOST_LEVELS + 1)):
        raise InputError(f"The level '{text[:40]}' is not a number from 1 to {MOST_LEVELS}.")
    return int(text)
