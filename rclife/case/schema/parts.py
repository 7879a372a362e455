"""A walk through any piece of a case."""

import functools
from collections.abc import Iterable, Iterator

from rclife.case.schema.base import Model
from rclife.case.values.value import Value
from rclife.errors import FieldPath

_LEAVES = str, float, int, type(None)


def parts(item: object, path: FieldPath = ()) -> Iterator[tuple[FieldPath, Model | Value]]:
    """Every model and value within any piece of a case, with its path."""
    if isinstance(item, Value):
        yield path, item
        return
    children: Iterable[tuple[str | int, object]] = ()
    if isinstance(item, dict):
        children = item.items()
    elif isinstance(item, (tuple, list)):
        children = enumerate(item)
    elif isinstance(item, Model):
        yield path, item
        children = ((key, getattr(item, name)) for name, key in _keys(type(item)))
    for key, child in children:
        if not isinstance(child, _LEAVES):
            yield from parts(child, (*path, key))


@functools.cache
def _keys(kind: type[Model]) -> list[tuple[str, str]]:
    """Each field's name, and its key in a file."""
    return [(name, info.alias or name) for name, info in kind.model_fields.items()]


def values_in(item: object) -> Iterator[Value]:
    """Every value within any piece of a case, in the order of `parts`."""
    waiting = [item]
    while waiting:
        item = waiting.pop()
        if isinstance(item, _LEAVES):
            continue
        if isinstance(item, Value):
            yield item
        elif isinstance(item, (tuple, list)):
            waiting += reversed(item)
        elif isinstance(item, dict):
            waiting += reversed(item.values())
        elif isinstance(item, Model):
            waiting += [getattr(item, name) for name, _ in reversed(_keys(type(item)))]
