"""A walk through any piece of a case."""

from collections.abc import Iterator

from rclife.case.schema.base import Model
from rclife.case.values.value import Value
from rclife.errors import FieldPath


def parts(item: object, path: FieldPath = ()) -> Iterator[tuple[FieldPath, Model | Value]]:
    """Every model and value within any piece of a case, with its path."""
    if isinstance(item, Model | Value):
        yield path, item
    if isinstance(item, Model):
        for name, info in type(item).model_fields.items():
            yield from parts(getattr(item, name), (*path, info.alias or name))
    elif isinstance(item, dict | tuple | list):
        for key, child in item.items() if isinstance(item, dict) else enumerate(item):
            if not isinstance(child, str | float):
                yield from parts(child, (*path, key))


def values_in(item: object) -> Iterator[Value]:
    """Every value within any piece of a case."""
    return (part for _, part in parts(item) if isinstance(part, Value))
