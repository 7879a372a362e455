"""A case as written: a tree of text in which every entry knows where it stands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rclife.errors import FieldPath, InputError

OPTION = "--set"
BLANK = ""  # the content of a key with nothing after it


@dataclass(frozen=True)
class Place:
    """A line of a file, or an option of the command line."""

    source: str
    line: int | None = None
    folder: Path = Path()  # against which file names written here are resolved
    label: str | None = None  # what messages say in the place of the field, such as a column

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"

    @property
    def is_option(self) -> bool:
        """Whether the entry came from the command line."""
        return self.line is None and self.source.startswith(OPTION)

    def error(self, message: str, field: FieldPath = ()) -> InputError:
        """An error that already names its place."""
        return InputError(self.explain(message, field))

    def explain(self, message: str, field: FieldPath = ()) -> str:
        """`file:line: field: message`."""
        name = dotted(field) if self.label is None else self.label
        return ": ".join(part for part in (str(self), name, message) if part)


def dotted(field: FieldPath) -> str:
    """A path in the form that `--set` takes."""
    return ".".join(map(str, field))


@dataclass(frozen=True)
class Entry:
    """A mapping, a list, a text or null. Entries are shared, so they are never changed."""

    content: dict[str, Entry] | list[Entry] | str | None
    place: Place
    # On the root: what was found in reading the files, with its place.
    faults: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any, place: Place) -> Entry:
        """The tree of plain Python data."""
        if hasattr(data, "tolist"):  # the arrays and scalars of numpy
            data = data.tolist()
        if isinstance(data, Mapping):
            return cls({str(key): cls.of(item, place) for key, item in data.items()}, place)
        if isinstance(data, list | tuple):
            return cls([cls.of(item, place) for item in data], place)
        if isinstance(data, bool):
            return cls(str(data).lower(), place)
        return cls(None if data is None else str(data), place)

    @property
    def mapping(self) -> dict[str, Entry]:
        """The entries of a mapping; nothing for anything else."""
        return self.content if isinstance(self.content, dict) else {}

    @property
    def given(self) -> dict[str, Entry]:
        """The entries of a mapping that are not null, in a new dictionary."""
        return {key: item for key, item in self.mapping.items() if item.content is not None}

    def plain(self) -> Any:
        """Plain Python data, without the keys that are null."""
        if isinstance(self.content, dict):
            return {key: item.plain() for key, item in self.given.items()}
        if isinstance(self.content, list):
            return [item.plain() for item in self.content]
        return self.content

    def child(self, key: str | int) -> Entry | None:
        """The entry under a key or an index, if there is one."""
        if isinstance(self.content, list) and isinstance(key, int):
            return self.content[key] if 0 <= key < len(self.content) else None
        return self.mapping.get(key) if isinstance(key, str) else None

    def find(self, field: FieldPath) -> Entry:
        """The deepest entry on a path. Steps that were not written are passed over."""
        entry = self
        for key in field:
            entry = entry.child(key) or entry
        return entry

    def holding(self, content: dict[str, Entry] | list[Entry] | str | None) -> Entry:
        """Other content at the same place."""
        return replace(self, content=content)

    def explain(self, message: str, field: FieldPath) -> str:
        """A message with the place of its field, and any option that altered that field."""
        entry = self.find(field)
        if not entry.place.is_option and field:
            near = entry.mapping or (self.find(field[:-1]).mapping if field[1:] else {})
            options = [item.place for item in near.values() if item.place.is_option]
            message += "".join(f" (after {option})" for option in options)
        return entry.place.explain(message, field)

    def merged(self, later: Entry) -> Entry:
        """Mappings merge; anything else in `later` replaces what was here."""
        if later.content == BLANK:
            return later.holding(None)
        if not isinstance(self.content, dict) or not isinstance(later.content, dict):
            return later
        changed = {
            key: self.content[key].merged(item) if key in self.content else item
            for key, item in later.content.items()
        }
        return Entry(
            self.content | changed,
            later.place,
            self.faults + later.faults,
            self.doubts + later.doubts,
        )
