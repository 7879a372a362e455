"""What a run found. Values are SI, with time in years."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from rclife.arrays import Floats
from rclife.errors import InputError
from rclife.results.as_xarray import as_dataset
from rclife.version import NUMERICS, __version__

if TYPE_CHECKING:
    import xarray

Cell = str | float | int | bool | None
# One row of a table, by the names of its columns.
Line = dict[str, Cell]

# The unit of a column whose rows differ; each row then names its own in the column `unit`.
BY_ROW = "varies"
# The columns that tell one reliability row from another.
ROW_KEYS = ("limit_state", "location", "scenario", "time", "load_factor")
# The scenario in which no support settles.
INTACT = "intact"
# The verdicts against a target, worst first.
VERDICTS = ("missed", "unresolved", "met")
HINGE_UNITS = {"damage": "1", "plastic_rotation": "rad", "moment": "N*m"}
_NEVER_NAN = {str, int, bool, type(None)}


@dataclass(frozen=True)
class Table:
    """Tidy rows. A column holds one type; None is what does not apply.

    Attributes:
        title: A heading for the table.
        columns: The cells of each column, by its name. `pandas.DataFrame` takes it as it is.
        units: The SI unit of each column that has one. With `varies`, each row gives its own in
            the column `unit`.
        note: How to read the table.
    """

    title: str
    columns: Mapping[str, Sequence[Cell]]
    units: Mapping[str, str] = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        columns = {name: _plain(cells) for name, cells in self.columns.items()}
        object.__setattr__(self, "columns", columns)

    @classmethod
    def from_rows(
        cls,
        title: str,
        rows: Sequence[Mapping[str, Cell]],
        units: Mapping[str, str] | None = None,
        note: str = "",
    ) -> "Table":
        """Build a table from dictionaries; a key that a row lacks is None there."""
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {name: [row.get(name) for row in rows] for name in names}
        return cls(title, columns, units or {}, note)

    @property
    def size(self) -> int:
        """The number of rows."""
        return max(map(len, self.columns.values()), default=0)

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows as dictionaries."""
        cells = zip(*self.columns.values(), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def to_xarray(self) -> "xarray.Dataset":
        """Return the rows as a dataset, which needs the package xarray.

        Its dimensions are those of `limit_state`, `location`, `scenario`, `time` and `load_factor`
        that a table of probabilities has; failure anywhere is at the location "anywhere". Any
        other table, or one whose rows they do not tell apart, has the one dimension `row`.
        """
        keys = [key for key in ROW_KEYS if key in self.columns and "pf" in self.columns]
        dataset = as_dataset(self.columns, self.units, keys)
        return dataset.assign_attrs(title=self.title, note=self.note)

    def take(self, rows: Iterable[int]) -> "Table":
        """Return the rows with these numbers."""
        chosen, taken = list(rows), copy.copy(self)  # its cells are plain already
        columns = {name: [cells[row] for row in chosen] for name, cells in self.columns.items()}
        object.__setattr__(taken, "columns", columns)
        return taken


def without_empty(tables: Mapping[str, Table]) -> dict[str, Table]:
    """Return the tables that have any rows."""
    return {name: table for name, table in tables.items() if table.size}


def _plain(cells: Iterable[Any]) -> list[Cell]:
    """Return Python's own types. NaN does not apply either."""
    plain = cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
    kinds = set(map(type, plain))
    if any(issubclass(kind, np.generic) for kind in kinds):
        plain = [cell.item() if isinstance(cell, np.generic) else cell for cell in plain]
    return plain if kinds <= _NEVER_NAN else [None if cell != cell else cell for cell in plain]


@dataclass(frozen=True)
class HingeHistory:
    """One hinge at each step of a load path; sagging is positive.

    Attributes:
        damage: From 0, when uncracked, towards 1.
        plastic_rotation: In radians.
        moment: In N·m.
    """

    damage: Floats
    plastic_rotation: Floats
    moment: Floats


@dataclass(frozen=True)
class Response:
    """The load path at the mean values, or at the updated means if there are observations.

    Attributes:
        displacement: Of `control` at each step, in metres.
        load_factor: On the raised load at each step.
        peak_load_factor: The largest load factor of the path.
        hinges: The history of each hinge, by its location.
        control: The node and direction of `displacement`, such as "B x".
        collapse_load_factor: The first of shear, axial failure, exhausted rotation and the peak;
            in the elastic model, the first section at its resistance. It is NaN in a file that
            does not hold it.
    """

    displacement: Floats
    load_factor: Floats
    peak_load_factor: float
    hinges: Mapping[str, HingeHistory]
    control: str = ""
    collapse_load_factor: float = math.nan


@dataclass(frozen=True)
class Result:
    """The whole outcome of a run, in SI units with time in years.

    Attributes:
        title: The case's title.
        analysis: The case's `analysis.type`.
        seed: The seed of the samples.
        case: The resolved case, as YAML that runs on its own.
        reliability: One row for each limit state, location, scenario and step; None if the run
            has no probabilities.
        response: The load path of a pushover, or else None.
        tables: Further findings, such as `targets` or `service_life`, by their JSON keys.
        model: The case as understood: `variables`, `nodes`, `members`, `loads` and others.
        notes: Assumptions, and what the method did.
        warnings: What to check before relying on the result.
        failure: Why part of the answer is missing, such as a search that found nothing; else
            empty. `rclife run` exits with 3 if there is one.
        version: The version of rclife that computed it.
        numerics: The revision of its draws and solvers. Results with the same one, from the same
            case, agree to rounding.
    """

    title: str
    analysis: str
    seed: int
    case: str
    reliability: Table | None = None
    response: Response | None = None
    tables: Mapping[str, Table] = field(default_factory=dict)
    model: Mapping[str, Table] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    failure: str = ""
    version: str = __version__
    numerics: int = NUMERICS

    def to_xarray(self, table: str = "reliability") -> "xarray.Dataset":
        """Return the reliability rows, or one of the `tables`; see `Table.to_xarray`."""
        known = {"reliability": self.reliability} if self.reliability else {}
        known |= self.tables
        if table not in known:
            raise InputError(f"there is no table '{table}'; this result has: {', '.join(known)}")
        return known[table].to_xarray()
