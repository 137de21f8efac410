"""Items whose bulk lies in a second file, which never changes and which listing never opens."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

from assess.data.files import cause_of, remove_file, write_atomically
from assess.workspace.documents import with_end_line
from assess.workspace.store import Store, T, UnreadableFile

Contents = TypeVar("Contents")


class StoreWithAttachments(Store[T], ABC, Generic[T, Contents]):
    """An item's id is a digest of its attachment's contents, which shows any damage."""

    suffix: str

    @abstractmethod
    def _open(self, content: bytes) -> tuple[str, Contents]:
        """The id that an attachment should have, and its contents."""

    def _attachment(self, id: str) -> Path:
        return self.folder / f"{id}{self.suffix}"

    def _add(self, item: T, attachment: Callable[[], bytes]) -> T:
        """Store an item, unless it is there. Its TOML file comes last, and makes it exist."""
        with_end_line(self._encode(item))  # Refuses what is too long before anything is written.
        with self._writing():
            existing = self._find(item.id)
            if self._attachment(item.id).exists():
                self._contents(item.id)  # Raises if it is damaged.
            else:
                write_atomically(self._attachment(item.id), attachment())
            return existing or self._write(item)

    def _contents(self, id: str) -> Contents:
        path = self._attachment(id)
        try:
            content = path.read_bytes()
        except OSError as error:
            raise UnreadableFile(
                f"{path} cannot be read: {cause_of(error)}. If it is lost, load the same files "
                "again to restore it."
            ) from None
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            digest, contents = self._open(content)
            if digest == id:
                return contents
        raise UnreadableFile.because(
            f"{path} is damaged: it no longer holds what was saved. Move it out of the "
            "workspace, and load the same files again."
        )

    def _delete(self, id: str) -> None:
        super()._delete(id)
        with suppress(UnreadableFile):  # What is damaged stays, for whoever may recover it.
            self._contents(id)
            remove_file(self._attachment(id))
