"""A tree of groups and arrays as the bytes of an HDF5 file.

A result has hundreds of small datasets, whose creation takes far longer than their data. So this
uses h5py's low-level interface, and can revise a similar file in place of writing a new one.
"""

import functools
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5a, h5d, h5ds, h5g, h5o, h5p, h5s, h5t
from numpy.typing import NDArray

Attribute = str | tuple[str, ...] | int | np.integer
TEXT = h5py.string_dtype()
_SMALLEST_COMPRESSED = 2048  # bytes
_FORMAT = "v110", "v110"


@dataclass(frozen=True)
class Array:
    """A dataset. Its `axes` are earlier members of its group, each a dimension scale."""

    values: NDArray[Any]
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    axes: tuple[str, ...] = ()
    is_axis: bool = False

    @property
    def form(self) -> object:
        """All that creating it fixes."""
        return self.values.shape, self.values.dtype, self.attributes, self.axes, self.is_axis


@dataclass(frozen=True)
class Group:
    """Every name is a plain word."""

    attributes: dict[str, Attribute] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    groups: "dict[str, Group]" = field(default_factory=dict)


class Stored(NamedTuple):
    """A tree, and the file that holds it."""

    root: Group
    data: bytes
    # By its path, where an array's numbers lie in the file, if they lie there as in memory.
    offsets: Mapping[str, int | None]


def store(root: Group, like: Stored | None = None) -> Stored:
    """Build the file in memory, since HDF5 does not survive a full disk."""
    stream, revision = io.BytesIO(like.data if like else b""), _Revision(like)
    with h5py.File(stream, "r+" if like else "w", libver=_FORMAT) as file:
        revision.revise(file["/"].id, "", like.root if like else Group(), root)
    for offset, values in revision.overwritten:
        stream.seek(offset)
        stream.write(values.tobytes())
    return Stored(root, stream.getvalue(), revision.offsets)


class _Revision:
    def __init__(self, like: Stored | None) -> None:
        self.offsets = dict(like.offsets if like else {})
        # The numbers that are to replace others, once HDF5 has closed the file.
        self.overwritten: list[tuple[int, NDArray[Any]]] = []

    def revise(self, group: h5g.GroupID, path: str, old: Group, new: Group) -> None:
        """Turn a group that holds `old` into one that holds `new`."""
        stale = {key for key, value in old.attributes.items() if new.attributes.get(key) != value}
        for key in sorted(stale):
            h5a.delete(group, key.encode())
        for key, value in new.attributes.items():
            if key in stale or key not in old.attributes:
                _add_attribute(group, key, value)

        forms = [{name: array.form for name, array in each.arrays.items()} for each in (old, new)]
        alike, gone = forms[0] == forms[1], (name for name in old.groups if name not in new.groups)
        for name in [*(() if alike else old.arrays), *gone]:
            group.unlink(name.encode())
        axes: dict[str, h5d.DatasetID] = {}
        for name, array in new.arrays.items():
            if not alike:
                self.offsets[f"{path}/{name}"] = _add_array(group, name, array, axes)
            elif (offset := self.offsets[f"{path}/{name}"]) is not None:
                self.overwritten.append((offset, array.values))
            elif not _are_equal(old.arrays[name].values, array.values):
                _fill(h5o.open(group, name.encode()), array.values)

        for name, child in new.groups.items():
            if name in old.groups:
                own = h5g.open(group, name.encode())
            else:
                own = h5py.Group(group).create_group(name).id
            self.revise(own, f"{path}/{name}", old.groups.get(name, Group()), child)


def _are_equal(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.dtype.hasobject:
        return bool(first.tolist() == second.tolist())
    return first.tobytes() == second.tobytes()


def _add_array(
    group: h5g.GroupID, name: str, array: Array, axes: dict[str, h5d.DatasetID]
) -> int | None:
    """Return its offset, unless it is text, compressed or empty."""
    values, offset = array.values, None
    if values.nbytes >= _SMALLEST_COMPRESSED and not values.dtype.hasobject:
        filters = {"compression": "gzip", "shuffle": True, "fletcher32": True}
        dataset = h5py.Group(group).create_dataset(name, data=values, **filters).id
    else:
        stored, space = _types(values.dtype)[0], _space(values.shape)
        dataset = h5d.create(group, name.encode(), stored, space, dcpl=_undated())
        _fill(dataset, values)
        if values.size and not values.dtype.hasobject:
            offset = dataset.get_offset()
    for key, value in array.attributes.items():
        _add_attribute(dataset, key, value)
    if array.is_axis:
        h5ds.set_scale(dataset, name.encode())
        axes[name] = dataset
    for dimension, axis in enumerate(array.axes):
        h5ds.attach_scale(dataset, axes[axis], dimension)
    return offset


def _fill(dataset: h5d.DatasetID, values: NDArray[Any]) -> None:
    if values.size:
        dataset.write(h5s.ALL, h5s.ALL, np.asarray(values, order="C"), _types(values.dtype)[1])


def _add_attribute(owner: h5g.GroupID | h5d.DatasetID, key: str, value: Attribute) -> None:
    values = np.array(value, TEXT if isinstance(value, str | tuple) else None)
    stored, held = _types(values.dtype)
    h5a.create(owner, key.encode(), stored, _space(values.shape)).write(values, held)


@functools.cache
def _types(dtype: np.dtype[Any]) -> tuple[h5t.TypeID, h5t.TypeID]:
    """Return the type in the file, and that in memory."""
    own = TEXT if dtype.hasobject else dtype
    return h5t.py_create(own, logical=True), h5t.py_create(own)


@functools.lru_cache(64)
def _space(shape: tuple[int, ...]) -> h5s.SpaceID:
    return h5s.create_simple(shape)


@functools.cache
def _undated() -> h5p.PropDCID:
    options = h5p.create(h5p.DATASET_CREATE)
    options.set_obj_track_times(False)
    return options
