"""What an action is given, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from assess.data.errors import InputError
from assess.workspace import Workspace
from callbacks.web.screen import Screen
from callbacks.web.server import Server
from layouts.components.blocks import Tone
from layouts.components.view import Patch, View

MAX_TEXT = 2000

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Reply:
    message: str = ""
    patch: Patch | None = None  # For the view of the browser that asked.
    tone: Tone = ""


@dataclass(frozen=True)
class Request:
    server: Server
    view: View
    arguments: Mapping[str, object]
    files: list[tuple[str, bytes]]

    @cached_property
    def screen(self) -> Screen:
        return Screen(self.server, self.view, may_change=True)

    @property
    def workspace(self) -> Workspace:
        return self.server.library.workspace

    def given(self, name: str, kind: type[Kind]) -> Kind:
        """Give an argument, or the empty value of its kind if there is none."""
        value = self.arguments.get(name, kind())
        if not isinstance(value, kind):
            raise InputError(f"The request's '{name}' is not a {kind.__name__}.")
        return value

    def text(self, name: str = "text") -> str:
        text = self.given(name, str).strip()
        if len(text) > MAX_TEXT:
            raise InputError(f"That text is longer than the limit of {MAX_TEXT:,} characters.")
        return text

    @property
    def item(self) -> tuple[str, str]:
        """The kind and the id of the entry that the request is about."""
        kind, _, item_id = self.text("key").partition("/")
        return kind, item_id
