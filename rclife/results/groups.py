"""Tables, reliability rows and the response as HDF5 groups."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import h5py
import numpy as np

from rclife.results.datasets import (
    array_of_cells,
    axis_of,
    plain_names,
    read_array,
    read_cells,
    storable,
    storable_texts,
)
from rclife.results.hdf5 import Array, Group
from rclife.results.result import HINGE_UNITS, ROW_KEYS, Cell, HingeHistory, Response, Table

_ROW = "row"
# An axis that only rows with the very same keys need, such as a load factor listed twice.
_REPEAT = "repeat"


def tables_group(tables: Mapping[str, Table]) -> Group:
    """Return each table as a group with one dataset for each column."""
    group = Group({"names": storable_texts(tables)})
    for name, table in zip(plain_names(tables), tables.values(), strict=True):
        group.groups[name] = child = _headed(table)
        child.arrays[_ROW], axes = axis_of(range(table.size)), {_ROW: table.size}
        for label, dataset in _dataset_names(table.columns).items():
            unit = table.units.get(label, "")
            child.arrays[dataset] = array_of_cells(table.columns[label], axes, unit)
    return group


def read_tables(group: h5py.Group) -> dict[str, Table]:
    """Read what `tables_group` made."""
    labels = list(group.attrs["names"])
    tables = {}
    for label, name in zip(labels, plain_names(labels), strict=True):
        child = group[name]
        columns = {column: read_cells(child[key]) for column, key in _datasets(child).items()}
        tables[label] = _table(child, columns)
    return tables


_COLLAPSE = "collapse_load_factor"


def reliability_groups(table: Table) -> tuple[Group, Group]:
    """Return the rows as arrays over their keys: those with a location in the second group."""
    whole, hinges = _headed(table), Group()
    locations = table.columns.get("location", [None] * table.size)
    for group, is_whole in ((whole, True), (hinges, False)):
        rows = [row for row, place in enumerate(locations) if (place is None) == is_whole]
        if rows:
            _add_grid(group, table.take(rows), rows)
    return whole, hinges


def read_reliability(whole: h5py.Group, hinges: h5py.Group) -> Table | None:
    """Read what `reliability_groups` made, with the rows in their first order."""
    if "columns" not in whole.attrs:
        return None
    datasets = _datasets(whole)
    columns: dict[str, list[Cell]] = {label: [] for label in datasets}
    numbers: list[int] = []
    for group in (whole, hinges):
        if _ROW in group:
            rows = read_array(group[_ROW])
            filled = np.flatnonzero(rows >= 0)
            numbers += rows.ravel()[filled].tolist()
            for label, name in datasets.items():
                columns[label] += _read_grid_column(group, name, filled)
    return _table(whole, columns).take(np.argsort(numbers).tolist())


def response_group(response: Response) -> Group:
    """Return the path over `step`, and the hinges' histories over `hinge` and `step`."""

    def numbers(values: object, unit: str, *axes: str) -> Array:
        return Array(np.array(values, float), {"units": unit}, axes)

    arrays = {
        "peak_load_factor": numbers(response.peak_load_factor, "1"),
        _COLLAPSE: numbers(response.collapse_load_factor, "1"),
        "step": axis_of(range(len(response.displacement))),
        "displacement": numbers(response.displacement, "m", "step"),
        "load_factor": numbers(response.load_factor, "1", "step"),
    }
    if response.hinges:
        arrays["hinge"] = axis_of(list(response.hinges))
        for name, unit in HINGE_UNITS.items():
            values = [getattr(history, name) for history in response.hinges.values()]
            arrays[name] = numbers(values, unit, "hinge", "step")
    return Group({"control": storable(response.control)}, arrays)


def read_response(group: h5py.Group) -> Response | None:
    """Read what `response_group` made."""
    if "step" not in group:
        return None
    hinges = {}
    if "hinge" in group:
        histories = {name: read_array(group[name]) for name in HINGE_UNITS}
        for index, hinge in enumerate(read_cells(group["hinge"])):
            hinges[str(hinge)] = HingeHistory(**{k: rows[index] for k, rows in histories.items()})
    return Response(
        displacement=read_array(group["displacement"]),
        load_factor=read_array(group["load_factor"]),
        peak_load_factor=float(read_array(group["peak_load_factor"])),
        hinges=hinges,
        control=group.attrs["control"],
        collapse_load_factor=float(read_array(group[_COLLAPSE])) if _COLLAPSE in group else np.nan,
    )


def _headed(table: Table) -> Group:
    return Group(
        {
            "title": storable(table.title),
            "note": storable(table.note),
            "columns": storable_texts(table.columns),
            "column_units": storable_texts(table.units.get(label, "") for label in table.columns),
        }
    )


def _datasets(group: h5py.Group) -> dict[str, str]:
    return _dataset_names(list(group.attrs["columns"]))


def _dataset_names(labels: Collection[str]) -> dict[str, str]:
    return dict(zip(labels, plain_names(labels, taken=(_ROW, _REPEAT)), strict=True))


def _table(group: h5py.Group, columns: Mapping[str, Sequence[Cell]]) -> Table:
    if len({len(cells) for cells in columns.values()}) > 1:
        raise ValueError(f"the columns of {group.name} differ in length")
    units = zip(columns, group.attrs["column_units"], strict=True)
    given = {label: unit for label, unit in units if unit}
    return Table(group.attrs["title"], columns, given, group.attrs["note"])


def _add_grid(group: Group, table: Table, numbers: list[int]) -> None:
    keys = _grid_keys(table)
    labels = {name: _axis_labels(cells) for name, cells in keys.items()}
    axes = {name: len(labels[name]) for name in keys}
    group.arrays.update({name: axis_of(labels[name], table.units.get(name, "")) for name in keys})
    group.attributes["axes"] = tuple(keys)
    row_at = {key: row for row, key in enumerate(zip(*keys.values(), strict=True))}
    rows = [row_at.get(key, -1) for key in itertools.product(*labels.values())]
    order = np.array([*numbers, -1])[rows].reshape([*axes.values()])
    group.arrays[_ROW] = Array(order, {"units": "1"}, tuple(axes))
    in_order = rows == list(range(table.size))
    for label, name in _dataset_names(table.columns).items():
        if label not in ROW_KEYS:
            cells = table.columns[label]
            if not in_order:
                cells = list(map([*cells, None].__getitem__, rows))
            group.arrays[name] = array_of_cells(cells, axes, table.units.get(label, ""))


def _grid_keys(table: Table) -> dict[str, Sequence[Cell]]:
    keys = {
        name: table.columns[name]
        for name in ROW_KEYS
        if any(cell is not None for cell in table.columns.get(name, ()))
    }
    if len(set(zip(*keys.values(), strict=True))) == table.size:
        return keys
    seen: Counter[tuple[Cell, ...]] = Counter()
    repeats = []
    for key in zip(*keys.values(), strict=True):
        repeats.append(seen[key])
        seen[key] += 1
    return {**keys, _REPEAT: repeats} if any(repeats) else keys


def _axis_labels(cells: Sequence[Cell]) -> list[Cell]:
    """Names keep the order in which they come; numbers rise, with None last."""
    labels = list(dict.fromkeys(cells))
    return sorted(labels, key=lambda cell: cell if isinstance(cell, int | float) else math.inf)


def _read_grid_column(group: h5py.Group, name: str, filled: np.ndarray) -> list[Cell]:
    axes = list(group.attrs["axes"])
    if name in axes:
        filled = np.unravel_index(filled, group[_ROW].shape)[axes.index(name)]
    elif name in ROW_KEYS:
        return [None] * len(filled)
    cells = read_cells(group[name])
    return [cells[index] for index in filled.tolist()]
