"""A what-if, and the small TOML file in which it is saved, exported and edited by hand."""

import re
from dataclasses import asdict, dataclass, field, fields

from assess.data.errors import InputError
from assess.data.problems import quoted
from assess.workspace.documents import document_bytes, parse_document
from assess.workspace.setting_values import flat_settings, storable_text

_HEADING = b'# A Crab Review what-if. A setting of "null" has no value.\n'


@dataclass(frozen=True)
class WhatIf:
    """Changes to a scenario. Whether the scenario has such settings is not checked here."""

    name: str = ""
    note: str = ""
    base: str = ""  # A scenario's id, such as "smbkc-2012/base" or "live/<id>". Required.
    settings: dict[str, object] = field(default_factory=dict, hash=False)  # Treat as read-only.
    data: str | None = None  # The fingerprint of a saved dataset, in place of the bundled one.

    def __post_init__(self) -> None:
        for key in ("name", "note", "base"):
            text = getattr(self, key)
            if not isinstance(text, str):
                raise InputError(f"{key} must be text, in quotes.")
            text = storable_text(text)
            object.__setattr__(self, key, text if key == "note" else text.strip())
        if not self.base:
            raise InputError('a what-if needs a base scenario, as in base = "smbkc-2012/base".')
        if self.data is not None and not (
            isinstance(self.data, str) and re.fullmatch("[0-9a-f]{16}", self.data)
        ):
            raise InputError("data must be the 16-character fingerprint of a dataset, in quotes.")
        object.__setattr__(self, "settings", flat_settings(self.settings))


def what_if_bytes(what_if: WhatIf) -> bytes:
    return _HEADING + document_bytes(asdict(what_if))


def parse_what_if(content: bytes, name: str) -> WhatIf:
    """Read the file called `name`. A what-if that has no name of its own takes the file's."""
    given = parse_document(content, name, needs_format=False)
    known = [entry.name for entry in fields(WhatIf)]
    if unknown := [quoted(key) for key in given if key not in known]:
        raise InputError(
            f"{name}: a what-if has no entry {', '.join(unknown[:10])}. Its entries are format, "
            f"{', '.join(known)}; each setting goes under the line [settings]."
        )
    if given.get("name", "") == "":
        given["name"] = re.sub(r"(?i)\.toml$", "", re.split(r"[/\\]", str(name))[-1])
    if given.get("data") in ("", "null"):
        del given["data"]
    try:
        return WhatIf(**given)  # type: ignore[arg-type]  # WhatIf checks the types itself.
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
