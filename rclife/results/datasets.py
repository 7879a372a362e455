"""Columns of cells as HDF5 datasets that follow the netCDF conventions."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import h5py
import numpy as np
from numpy.typing import NDArray

from rclife.results.hdf5 import TEXT, Array, Attribute
from rclife.results.result import Cell

# A damaged or crafted file must not make the reader allocate more than this for one dataset.
MOST_BYTES = 2**30
_MISSING_INTEGER = {"integer": np.iinfo(np.int64).min, "boolean": -1}
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")


def plain_names(labels: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Return a name for each label: itself if it is a plain word, else a numbered one."""
    reserved = set(taken)
    return [
        label if _PLAIN_NAME.fullmatch(label) and label not in reserved else f"_{number}"
        for number, label in enumerate(labels)
    ]


def storable(text: str) -> str:
    """Return text without the few characters that HDF5 cannot hold."""
    return text.encode(errors="replace").decode().replace("\0", "\ufffd")


def storable_texts(texts: Iterable[str]) -> tuple[str, ...]:
    """Return `storable` of each."""
    each = tuple(texts)
    joined = "".join(each)
    return each if storable(joined) == joined else tuple(map(storable, each))


def axis_of(cells: Sequence[Cell], unit: str = "") -> Array:
    """Return a coordinate as a dimension scale."""
    values, attributes = _encode(cells)
    return Array(values, _unit(values, unit) | attributes, is_axis=True)


def array_of_cells(cells: Sequence[Cell], axes: Mapping[str, int], unit: str) -> Array:
    """Return cells, given in row-major order over axes of these names and lengths."""
    values, attributes = _encode(cells)
    return Array(values.reshape([*axes.values()]), _unit(values, unit) | attributes, tuple(axes))


def _unit(values: NDArray[Any], unit: str) -> dict[str, Attribute]:
    return {"units": storable(unit or "1")} if unit or values.dtype.kind in "fi" else {}


def read_array(dataset: h5py.Dataset) -> NDArray[Any]:
    """Return a dataset's values."""
    if dataset.nbytes > MOST_BYTES:
        raise ValueError(f"{dataset.name} is larger than {MOST_BYTES >> 20} MB")
    return dataset[...]


def read_cells(dataset: h5py.Dataset) -> list[Cell]:
    """Return a dataset's cells in row-major order."""
    values, kind = read_array(dataset).ravel().tolist(), dataset.attrs["cell_type"]
    if kind == "number":
        return [None if value != value else value for value in values]
    if kind in _MISSING_INTEGER:
        convert = bool if kind == "boolean" else int
        return [None if value == _MISSING_INTEGER[kind] else convert(value) for value in values]
    empty = "" if kind == "text" else None
    return [value.decode() or empty for value in values]


def _as_text(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def _encode(cells: Sequence[Cell]) -> tuple[NDArray[Any], dict[str, Any]]:
    types = set(map(type, cells))
    has_gaps = type(None) in types
    types.discard(type(None))
    if any(issubclass(cell_type, str) for cell_type in types):
        plain = types == {str} and not has_gaps
        texts = storable_texts(cast(Sequence[str], cells) if plain else map(_as_text, cells))
        # Only text of variable length reads as text in both of xarray's engines.
        values = np.array(texts, dtype=TEXT)
        return values, {"cell_type": "optional text" if has_gaps else "text"}
    if types not in ({bool}, {int}):
        return np.array(cells, dtype=np.float64), {"cell_type": "number"}
    kind, dtype = ("boolean", np.int8) if types == {bool} else ("integer", np.int64)
    missing = _MISSING_INTEGER[kind]
    values = np.array([missing if cell is None else cell for cell in cells], dtype=dtype)
    return values, {"cell_type": kind} | ({"_FillValue": dtype(missing)} if has_gaps else {})
