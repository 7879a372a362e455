"""YAML to entries and back. Scalars stay text, so `NO` is a name and `010` is ten."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import yaml

from rclife.case import limits
from rclife.case.entries import BLANK, Entry, Place
from rclife.case.spelling import quote
from rclife.errors import FieldPath
from rclife.memo import remembered

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "map", "seq")
}
_TYPESET_BULLET = re.compile(r"^( *)[−–—‐‑•](?= )", re.MULTILINE)
_TOO_DEEP = f"the nesting is beyond the limit of {limits.NESTING} levels"
_DECIMAL_COMMA = "a comma inside [] ends the value; write decimals with a point"


def parse_yaml(text: str, place: Place, *, numbered: bool = True) -> Entry:
    """Read one YAML document; `numbered` gives each entry its line."""
    text = _TYPESET_BULLET.sub(r"\1-", text)
    try:
        return _Reader(text, place, numbered).document()
    except yaml.MarkedYAMLError as error:
        line, cause = _syntax_error(error, text.split("\n"))
        raise replace(place, line=line + 1 if numbered else None).error(cause) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise place.error(f"this is not valid YAML: {error}") from None


def _syntax_error(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    line = min(error.problem_mark.line, len(lines) - 1) if error.problem_mark else 0
    if re.match(r" *\t", lines[line]):
        return line, "there is a tab in the indentation; YAML takes only spaces"
    if "flow" in (error.context or "") and error.context_mark and "','" in (error.problem or ""):
        return error.context_mark.line, (
            "a comma or a closing bracket is missing in the {} or [] that opens here"
        )
    if "nesting depth" in (error.problem or ""):
        return line, _TOO_DEEP
    if "simple key" in (error.context or "") and error.context_mark:
        return error.context_mark.line, "expected 'key: value', with a space after the colon"
    if "mapping values" in (error.problem or ""):
        return line, "a ':' is out of place; check the indentation, or put the text in quotes"
    return line, f"this is not valid YAML: {error.problem} {error.context or ''}".strip()


class _Reader:
    """Builds entries from the parser's events, within the limits."""

    def __init__(self, text: str, place: Place, numbered: bool) -> None:
        self.events: Iterator[Any] = yaml.parse(text, _Loader)
        self.place = place
        self.numbered = numbered
        self.anchors: dict[str, tuple[Entry, int, int]] = {}  # with its size and its depth
        self.faults: list[str] = []
        self.size = 0
        self.deepest = 0

    def document(self) -> Entry:
        documents = [
            self._entry(next(self.events), ())
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        written = [entry for entry in documents if entry.content is not None]
        if len(written) > 1:
            raise written[1].place.error("a file holds one case, but '---' starts a second")
        return (
            replace(written[0], faults=tuple(self.faults)) if written else Entry(None, self.place)
        )

    def _at(self, event: Any) -> Place:
        return replace(self.place, line=event.start_mark.line + 1) if self.numbered else self.place

    def _grow(self, size: int, depth: int, place: Place) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if self.size > limits.ENTRIES:
            raise place.error(
                f"with its aliases expanded, the file is beyond the limit of {limits.ENTRIES:,} "
                "entries"
            )
        if depth > limits.NESTING:
            raise place.error(_TOO_DEEP)

    def _entry(self, event: Any, path: FieldPath) -> Entry:
        place = self._at(event)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise place.error(f"no complete anchor &{event.anchor} stands above", path)
            entry, size, depth = self.anchors[event.anchor]
            self._grow(size, len(path) + depth, place)
            return entry
        if event.tag and event.tag not in _PLAIN_TAGS:
            raise place.error(f"a case holds only plain data, not the tag {quote(event.tag)}", path)
        size_before, deepest_before, self.deepest = self.size, self.deepest, 0
        self._grow(_weight(getattr(event, "value", "")), len(path), place)
        if isinstance(event, yaml.ScalarEvent):
            entry = Entry(None if not event.style and event.value in _NULLS else event.value, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            entry = Entry(self._list(event, path), place)
        else:
            entry = Entry(self._mapping(path), place)
        if event.anchor:
            self.anchors[event.anchor] = entry, self.size - size_before, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest_before)
        return entry

    def _list(self, start: Any, path: FieldPath) -> list[Entry]:
        items: list[Entry] = []
        events: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._entry(event, (*path, len(items))))
            events.append(event)
        if _has_decimal_commas(events):
            self.faults.append(self._at(start).explain(_DECIMAL_COMMA, path))
        return items

    def _mapping(self, path: FieldPath) -> dict[str, Entry]:
        own: dict[str, Entry] = {}
        inherited: dict[str, Entry] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            place, key = self._at(event), self._key(event, path)
            item = self._entry(value := next(self.events), (*path, key))
            is_blank = item.content is None and getattr(value, "value", None) == ""
            last = next(reversed(own), "")
            if key == "<<":
                inherited = _inherited(item, place) | inherited
            elif is_blank and own and _was_cut_at_a_comma(own[last], key):
                own[last] = own[last].holding(f"{own[last].content},{key}")
            elif key in own:
                first = f", first on line {own[key].place.line}" if self.numbered else ""
                message = f"the key {quote(key)} is given twice{first}"
                self.faults.append(place.explain(message, (*path, key)))
            else:
                own[key] = Entry(BLANK if is_blank and path else item.content, place)
        return inherited | own

    def _key(self, event: Any, path: FieldPath) -> str:
        key = self._entry(event, path).content
        if isinstance(event, yaml.ScalarEvent):
            return str(event.value)
        if not isinstance(key, str):
            raise self._at(event).error("a key must be a name, not a list or a mapping", path)
        return key


def _weight(text: str) -> int:
    """Long text counts as many entries, so that aliases cannot multiply it."""
    return max(1, (len(text) - limits.NAME_CHARACTERS) // 2)


def _inherited(item: Entry, place: Place) -> dict[str, Entry]:
    inherited: dict[str, Entry] = {}
    for parent in item.content if isinstance(item.content, list) else [item]:
        if not isinstance(parent.content, dict):
            raise place.error("'<<' takes a mapping or a list of mappings")
        inherited = parent.content | inherited
    return inherited


def _has_decimal_commas(items: list[Any]) -> bool:
    """In `[3,5, 2]`, the spacing shows that the first comma is meant to mark decimals."""
    if not all(isinstance(item, yaml.ScalarEvent) for item in items):
        return False
    tight = [
        f"{first.value},{second.value}"
        for first, second in pairwise(items)
        if second.start_mark.index == first.end_mark.index + 1
    ]
    is_mixed = len(tight) < len(items) - 1
    return is_mixed and any(re.match(r"-?\d+,\d+(?![\d.])", pair) for pair in tight)


def _was_cut_at_a_comma(entry: Entry, rest: str) -> bool:
    """Inside {}, YAML splits `min(a, b)` and `1,5` into a value and a key with no value."""
    text = entry.content
    if not isinstance(text, str) or len(text) > limits.EXPRESSION_CHARACTERS:
        return False
    return text.count("(") > text.count(")") or (text[-1:] + rest[:1]).isdigit()


_END = "_end"


class _Dumper(yaml.SafeDumper):
    """Writes numbers and switches bare, and quotes other text that YAML might mistake."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        bare = re.fullmatch(r"true|false|-?(0|[1-9][0-9]*)(\.[0-9]+)?", text)
        tag = self.resolve(yaml.ScalarNode, text, (True, False)) if bare else None
        return self.represent_scalar(tag or "tag:yaml.org,2002:str", text)


_Dumper.add_representer(str, _Dumper.represent_text)


def format_yaml(entry: Entry) -> str:
    """YAML that reads back as the same entries."""
    data = entry.plain()
    if not isinstance(data, dict) or not any(isinstance(x, dict | list) for x in data.values()):
        return _dumped(data)
    # Key by key, since most are alike in the variants of a sweep. The end keeps the block style.
    return "".join(
        _dumped({key: x, _END: []}).removesuffix(f"{_END}: []\n") for key, x in data.items()
    )


@remembered
def _dumped(data: object) -> str:
    return yaml.dump(
        data,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
