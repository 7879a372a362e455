"""One tree from a case file, the files that it extends, and `--set`."""

import re
from pathlib import Path

from rclife.case import limits
from rclife.case.entries import OPTION, Entry, Place, dotted
from rclife.case.reading.shapes import Shape
from rclife.case.reading.text_files import read_text, tidy
from rclife.case.reading.yaml_text import parse_yaml
from rclife.case.schema.case import Case
from rclife.case.schema.layout import GENERATED_NAMES, REMOVED
from rclife.case.spelling import fold, quote, unknown
from rclife.errors import FieldPath, InputError

CASE_SHAPE = Shape([Case])


def read_document(path: Path, extended_by: tuple[Path, ...] = ()) -> Entry:
    """Read a file and those that it extends."""
    entry = parse_yaml(read_text(path), Place(str(path), folder=path.parent))
    return with_base(entry, (*extended_by, path))


def with_base(entry: Entry, chain: tuple[Path, ...] = ()) -> Entry:
    """Lay a document over the one that it extends."""
    if not entry.mapping:
        found = "the file is empty" if not entry.content else "this is not a case file"
        raise entry.place.error(f"{found}: expected keys such as 'variables' and 'analysis'")
    own = {key: item for key, item in entry.mapping.items() if fold(key) != "extends"}
    bases = [item for key, item in entry.mapping.items() if key not in own and item.content]
    document = _in_full(CASE_SHAPE.respell(entry.holding(own)))
    if not bases:
        return _with_removals(document)
    try:
        path = _base_file(bases, chain)
    except InputError as error:
        raise bases[-1].place.error(str(error), ("extends",)) from None
    base = read_document(path, chain)
    return _with_removals(base.merged(document), base)


def _with_removals(document: Entry, before: Entry | None = None) -> Entry:
    """Spell out the nulls that delete parts of a regular frame, since no other null is kept.

    One that has deleted a part which was written `before`, and which cannot be generated, is spent.
    """
    if not _is_regular(document):
        return document
    structure, changed = document.mapping["structure"], {}
    earlier = before.mapping["structure"].mapping if before and before.child("structure") else {}
    for kind in GENERATED_NAMES.keys() & structure.mapping.keys():
        written = earlier[kind].mapping if kind in earlier else {}
        if named := structure.mapping[kind].mapping:
            changed[kind] = structure.mapping[kind].holding(
                {
                    name: item.holding(REMOVED) if item.content is None else item
                    for name, item in named.items()
                    if item.content is not None
                    or name not in written
                    or re.fullmatch(GENERATED_NAMES[kind], name)
                }
            )
    structure = structure.holding(structure.mapping | changed)
    return document.holding(document.mapping | {"structure": structure})


def _is_regular(document: Entry) -> bool:
    structure = document.child("structure")
    bays = structure.child("bays") if structure else None
    return bool(bays and bays.content)


def _base_file(bases: list[Entry], chain: tuple[Path, ...]) -> Path:
    if len(bases) > 1:
        raise InputError("the key 'extends' is given twice")
    path = file_named(bases[0])
    if any(path.samefile(earlier) for earlier in chain):
        loop = " -> ".join(file.name for file in (*chain, path))
        raise InputError(f"the files extend each other in a loop: {loop}")
    if len(chain) > limits.EXTENDS_DEPTH:
        raise InputError(f"the chain is beyond the limit of {limits.EXTENDS_DEPTH} files")
    return path


def file_named(entry: Entry) -> Path:
    """The file that an entry names, relative to the file in which the entry stands."""
    if not isinstance(entry.content, str):
        raise InputError("expected the name of one file")
    path = entry.place.folder / entry.content.replace("\\", "/")
    try:
        if path.is_file():
            return path
    except OSError:  # a name that the system cannot hold
        pass
    raise InputError(f"there is no file {quote(entry.content)} in the folder {path.parent}")


def _in_full(document: Entry) -> Entry:
    """Write `method: form` as `method: {type: form}`, so that other keys can join it."""
    short = {
        key: CASE_SHAPE.child(key).respell(item.holding({"type": item}))
        for key, item in document.mapping.items()
        if key in ("method", "analysis") and isinstance(item.content, str)
    }
    return document.holding(document.mapping | short)


def with_override(document: Entry, override: str) -> Entry:
    """Apply `PATH=VALUE`. The value is YAML and replaces what was there; `null` deletes."""
    place = Place(f"{OPTION} {quote(override)}")
    path, equals, text = tidy(override, place.source).partition("=")
    steps = re.sub(r"\[(\d+)\]", r".\1", path.strip()).split(".")
    if not equals or not all(steps) or not text.strip() or len(steps) > limits.NESTING:
        raise place.error("expected PATH=VALUE, as in 'variables.H.mean=300 kN'")
    value = parse_yaml(text, place, numbered=False)
    if value.faults:
        raise InputError(value.faults[0])
    if value.content is None and _names_generated_part(document, steps):
        value = value.holding(REMOVED)
    try:
        changed = _in_full(_assigned(document, CASE_SHAPE, steps, value, ()))
        return _with_removals(changed, document)
    except InputError as error:
        raise place.error(str(error), error.field) if error.field else error from None


def _names_generated_part(document: Entry, steps: list[str]) -> bool:
    if len(steps) != 3 or CASE_SHAPE.key(steps[0]) != "structure" or not _is_regular(document):
        return False
    form = GENERATED_NAMES.get(CASE_SHAPE.child("structure").key(steps[1]))
    return bool(form and re.fullmatch(form, steps[2]))


def _assigned(entry: Entry, shape: Shape, steps: list[str], value: Entry, path: FieldPath) -> Entry:
    if not steps:
        return shape.respell(value, path)
    if isinstance(entry.content, list):
        items, index = list(entry.content), _index(steps[0], len(entry.content), path)
        items[index] = _assigned(items[index], shape.child(0), steps[1:], value, (*path, index))
        return entry.holding([item for item in items if item.content is not None])
    if isinstance(entry.content, str):
        raise InputError(f"this is {quote(entry.content)}, which has no {quote(steps[0])}", path)
    # A user's name may hold dots.
    taken = max(
        (n for n in range(1, len(steps) + 1) if dotted(steps[:n]) in entry.mapping), default=1
    )
    key = shape.key(dotted(steps[:taken]))
    if value.content is None and key not in entry.mapping and key not in shape.keys:
        raise InputError(unknown("key", key, [*entry.mapping, *shape.keys]), (*path, key))
    child = entry.mapping.get(key, Entry(None, value.place))
    child = _assigned(child, shape.child(key), steps[taken:], value, (*path, key))
    return entry.holding(entry.mapping | {key: child})


def _index(step: str, length: int, path: FieldPath) -> int:
    if not re.fullmatch("[0-9]{1,9}", step) or int(step) >= length:
        raise InputError(
            f"this list has {length} item(s), numbered from 0; not {quote(step)}", path
        )
    return int(step)
