"""Array types. The sample axis is always the last one."""

import dataclasses
import functools
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
# One value for all samples, or one for each.
Sampled: TypeAlias = float | Floats

Part = TypeVar("Part")
_PLAIN = float, str, int, type(None), np.ndarray
# Up to one sample in so many, indexing is the quicker way to overwrite them.
_FEW = 3


def take(part: Part, samples: Ints) -> Part:
    """Return some samples of a number, or of a section or any piece of one."""
    taken: Any = part
    if isinstance(part, np.ndarray) and part.size > 1:
        taken = part[samples]
    elif isinstance(part, tuple):
        taken = tuple(take(item, samples) for item in part)
    elif not isinstance(part, _PLAIN) and dataclasses.is_dataclass(part):
        kind: Any = type(part)
        taken = kind(*(take(getattr(part, name), samples) for name in _fields(kind)))
    return taken


@functools.cache
def _fields(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def put(array: NDArray[Any], samples: Ints, values: NDArray[Any]) -> None:
    """Overwrite some samples. To index the last axis is several times slower than to `take`."""
    size = array.shape[-1]
    if array.ndim == 1 or _FEW * len(samples) < size:
        array[..., samples] = values
        return
    places = np.arange(size)
    places[samples] = np.arange(size, size + len(samples))
    array[...] = np.concatenate([array, values], axis=-1).take(places, axis=-1)
