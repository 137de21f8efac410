"""The years and past assessments that the user has added, a file for each stock."""

from collections.abc import Sequence
from dataclasses import replace

from assess.data.errors import InputError
from assess.data.sheets import plain_name
from assess.harvest.history.additions import check_additions, with_additions
from assess.harvest.history.published import published_history
from assess.harvest.history.records import PastAssessment, Specification, Stock, StockHistory
from assess.workspace.documents import Name, document_bytes
from assess.workspace.store import Item, Store, id_of


class AddedHistory(Item):
    """Weights are in tonnes."""

    stock: Name  # The id of a managed stock, or the name of the user's own.
    specifications: tuple[Specification, ...] = ()
    assessments: tuple[PastAssessment, ...] = ()


class AddedHistories(Store[AddedHistory]):
    model = AddedHistory
    noun = "stock's history"
    folder_name = "histories"

    def history(self, stock: str) -> StockHistory:
        """A stock's published history with what was added. A damaged file is in `problems`."""
        published = published_history(stock)
        for added in self._items():
            if added.id == _id_of(published.stock):
                spelled = published_history(added.stock)
                return with_additions(spelled, added.specifications, added.assessments)
        return published

    def add(self, histories: Sequence[StockHistory], place: str) -> None:
        """Keep these figures, in place of any added before. If one is refused, none is kept."""
        with self._writing():
            items: dict[str, AddedHistory] = {}
            for new in histories:
                id = _id_of(new.stock)
                before = items.get(id) or self._find(id) or self._make(id=id, stock=new.stock.id)
                items[id] = _updated(before, new)
                own = replace(new, specifications=items[id].specifications)
                check_additions(published_history(new.stock.id), own, place)
            for item in items.values():
                self._encode(item)  # Refuses one that is too large, before any is written.
            for item in items.values():
                self._write(item)

    def remove_year(self, stock: str, year: int) -> None:
        self._remove(stock, "specifications", year)

    def remove_assessment(self, stock: str, year: int) -> None:
        self._remove(stock, "assessments", year)

    def list(self) -> list[AddedHistory]:
        return self._items()

    def _remove(self, stock: str, kind: str, year: int) -> None:
        with self._writing():
            added = self._find(_id_of(published_history(stock).stock))
            if added is None or all(each.year != year for each in getattr(added, kind)):
                raise InputError(f"Nothing was added for {year}, and what is published stays.")
            kept = tuple(each for each in getattr(added, kind) if each.year != year)
            rest = added.model_copy(update={kind: kept})
            if rest.specifications or rest.assessments:
                self._write(rest)
            else:
                self._delete(rest.id)

    def _sort_key(self, item: AddedHistory) -> str:
        return item.stock

    def _encode(self, item: AddedHistory) -> bytes:
        return document_bytes(item.model_dump(mode="json", exclude={"id"}, exclude_defaults=True))


def _id_of(stock: Stock) -> str:
    return id_of(plain_name(stock.id))


def _updated(before: AddedHistory, new: StockHistory) -> AddedHistory:
    """A year keeps the figures that `new` leaves blank. An assessment is replaced whole."""
    years = {each.year: each for each in before.specifications}
    for year in new.specifications:
        years[year.year] = years.get(year.year, year).model_copy(update=year.given)
    made = {each.year: each for each in (*before.assessments, *new.assessments)}
    return before.model_copy(
        update={
            "specifications": tuple(years[year] for year in sorted(years)),
            "assessments": tuple(made[year] for year in sorted(made)),
        }
    )
