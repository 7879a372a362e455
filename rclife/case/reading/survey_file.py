"""The CSV file of a survey: which column is which key, and each row in its units."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rclife.case import limits
from rclife.case.entries import Entry, Place
from rclife.case.reading.calendar import day_comes_first, is_date, read_date
from rclife.case.reading.csv_table import (
    CsvTable,
    is_headed,
    is_number,
    read_table,
    share_in,
    split_heading,
)
from rclife.case.reading.documents import file_named
from rclife.case.reading.summary_rows import refuse_named_summaries, summary_doubts
from rclife.case.schema.observations import CHLORIDE, KEYWORDS, Event, Measurement
from rclife.case.spelling import fold, nearest, quote, unknown
from rclife.case.values.units import is_same_unit, parse_unit
from rclife.errors import InputError
from rclife.years import YEAR

_Keys = dict[str, Entry]
FILE_KEYS = ("file", "column", "unit", "built", "ignore")
_OTHER_HEADINGS = {
    "measured": ("reading", "value", "result", "measurement"),
    "time": ("age", "date"),
    "at": ("position",),
    "member": ("element",),
    "node": ("support",),
    "std": ("sd", "standard deviation"),
    "unit": ("units",),
}
_BARE = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NUMERIC = ("measured", "std", "at", "depth", "time", "load_factor")
# Such a cell would be worked out as a formula, which takes no unit from its heading.
_ARITHMETIC = re.compile(r"[0-9.] *[-+*/] *[.0-9]")
_REMARK = re.compile(r" ?[(\[](?!-[)\]])(.+)[)\]]$")
_OF_CONCRETE = re.compile(r"concrete|b[eé]ton|hormig|sample", re.IGNORECASE)


class _Column(NamedTuple):
    number: int
    heading: str
    unit: str | None


class SurveyFile:
    """Reads one file. What it leaves unread is a doubt of its `rows`."""

    def __init__(self, keys: _Keys, variables: Collection[str]) -> None:
        self._keys, self._variables, self._file = keys, variables, keys["file"]
        self._doubts: list[str] = []
        self._quantity = self._text("quantity")
        if "rows" in keys and not self._file.place.is_option:
            raise InputError("give 'file' or 'rows', not both", ("file",))
        headings = [self._text("column"), self._quantity, "measured", "time", "depth", "at"]
        try:
            self._table = read_table(file_named(self._file), *filter(None, headings))
        except InputError as error:
            raise InputError(str(error), ("file",)) from None

    def keys(self) -> _Keys:
        """Return the observation's own keys, with `rows` in the place of those about the file."""
        try:
            rows = list(self._rows(self._columns()))
            if not rows:
                raise InputError(f"{self._table.path} holds no readings")
        except InputError as error:
            raise InputError(str(error), error.field or ("file",)) from None
        own = {key: item for key, item in self._keys.items() if key not in FILE_KEYS}
        return own | {"rows": Entry(rows, self._file.place, doubts=tuple(self._doubts))}

    def _text(self, key: str) -> str:
        written = self._keys[key].content if key in self._keys else ""
        if not isinstance(written, str):
            raise InputError("expected a text", (key,))
        return written

    def _columns(self) -> dict[str, _Column]:
        table = self._table
        if not any(table.header):
            raise InputError(f"{table.path} needs a row of column names")
        if len(table.lines) > limits.OBSERVATIONS:
            raise InputError(f"{table.path} is beyond the limit of {limits.OBSERVATIONS:,} rows")
        left = [
            _Column(index, heading, split_heading(heading)[1] or share_in(heading))
            for index, heading in enumerate(table.header)
            if heading or any(row[index] for row in table.cells)
        ]
        ignored = self._keys.get("ignore", self._file.holding([]))
        for name in ignored.content if isinstance(ignored.content, list) else [ignored]:
            if not (named := _headed(left, str(name.content))):
                raise InputError(unknown("column", str(name.content), table.header), ("ignore",))
            left = [column for column in left if column not in named]
        found: dict[str, _Column] = {}
        chosen = self._text("column")
        if chosen and not _take(found, left, "measured", table, chosen):
            raise InputError(unknown("column", chosen, table.header), ("column",))
        happened = self._keys.keys() & {"limit_state", "failed"} or _headed(left, "failed")
        known = [*Event.model_fields] if happened else [*Measurement.model_fields, "unit"]
        known = [key for key in known if key != "given"]
        for key in (key for key in known if key not in found):
            own = [self._quantity] * bool(key == "measured" and self._quantity)
            _take(found, left, key, table, key, *own, *_OTHER_HEADINGS.get(key, ()))
        if not (happened or "measured" in found or self._take_remarked(found, left)):
            found["measured"] = self._only_reading(left)
            left.remove(found["measured"])
        for column in (each for each in left if any(row[each.number] for row in table.cells)):
            called = quote(column.heading) if column.heading else f"number {column.number + 1}"
            meant = nearest(split_heading(column.heading)[0], set(known) - found.keys())
            advice = f"head it '{meant}' if it is that, or " if meant else ""
            self._doubt(f"the column {called} is not read; {advice}list it under 'ignore'")
        return found

    def _take_remarked(self, found: dict[str, _Column], left: list[_Column]) -> bool:
        """Take the column that is headed by the quantity and a remark, as `fc (cores)` is."""
        named = [c for c in left if fold(_REMARK.sub("", c.heading)) == fold(self._quantity)]
        if is_one := len(named) == 1 and bool(self._quantity):
            found["measured"] = named[0]
            left.remove(named[0])
        return is_one

    def _only_reading(self, left: list[_Column]) -> _Column:
        """Return the one column of numbers that is left. Among several, none is guessed."""
        table, others = self._table, {*map(fold, (*self._variables, *KEYWORDS))}
        cells = {c: [row[c.number] for row in table.cells if row[c.number]] for c in left}
        numeric = [
            column
            for column in left
            if 2 * sum(map(is_number, cells[column])) > len(cells[column])
            and fold(_REMARK.sub("", split_heading(column.heading)[0])) not in others
        ]
        if len(numeric) != 1:
            listed = ", ".join(filter(None, table.header))
            raise InputError(
                f"{table.path}: head the readings 'measured', or choose a 'column' from: {listed}"
            )
        return numeric[0]

    def _rows(self, columns: dict[str, _Column]) -> Iterator[Entry]:
        table, source = self._table, str(self._table.path)
        cells = {key: self._cells(key, column) for key, column in columns.items()}
        if reading := columns.get("measured"):
            self._doubts += summary_doubts(table, reading.number)
            self._check_basis(reading)
        else:
            refuse_named_summaries(table, range(len(table.lines)))
        self._add_units(cells, columns)
        if "built" in self._keys and not self._is_dated(columns.get("time")):
            message = "'built' has no effect: no column holds dates"
            self._doubts.append(self._keys["built"].place.explain(message))
        blank, unplaced, placed = [], [], any(cells.get("at", ())) and "at" not in self._keys
        for number, line in enumerate(table.lines):
            if "measured" in cells and not cells["measured"][number]:
                blank.append(line)
                continue
            for key in (key for key in _NUMERIC if key in cells):
                cell, is_fraction = cells[key][number], key == "at" and not columns[key].unit
                is_formula = _ARITHMETIC.search(cell) and not (
                    is_fraction and re.fullmatch("[0-9]+/[0-9]+", cell)
                )
                if cell and (is_formula or not re.match("[-+]? ?[.0-9]", cell)):
                    place = Place(source, line, label=_label(columns[key]))
                    raise place.error(f"expected a number, not {quote(cell)}")
            if placed and not cells["at"][number]:
                unplaced.append(line)
            row = {
                key: Entry(own[number], Place(source, line, label=_label(columns[key])))
                for key, own in cells.items()
                if own[number]
            }
            yield Entry(row, Place(source, line, label=""))
        if unplaced:
            self._doubt(f"{len(unplaced)} row(s) have no 'at', so they have no place", unplaced[0])
        if blank:
            self._doubt(f"{len(blank)} row(s) have no reading and are left out", blank[0])

    def _check_basis(self, reading: _Column) -> None:
        """Chloride by mass of concrete is about a seventh of that by mass of cement."""
        of_concrete = _OF_CONCRETE.search(reading.heading) and "cement" not in fold(reading.heading)
        if fold(self._quantity) == CHLORIDE and reading.unit == "%" and of_concrete:
            raise InputError(
                f"{self._table.path}: {quote(reading.heading)} is by mass of concrete, and the "
                "presets are by mass of cement. Convert the readings to the basis of 'surface' "
                "and 'critical', and head them 'chloride (%)'"
            )

    def _is_dated(self, column: _Column | None) -> bool:
        """A plain 2005 is a calendar year, unless its heading says that it is an age."""
        if column is None:
            return False
        is_age = fold(split_heading(column.heading)[0]) == "age" or (
            column.unit is not None and parse_unit(column.unit).factor != parse_unit("year").factor
        )
        written = (row[column.number] for row in self._table.cells)
        dates = (is_date(cell) and not (is_age and _BARE.fullmatch(cell)) for cell in written)
        return fold(column.heading) == "date" or any(dates)

    def _cells(self, key: str, column: _Column) -> list[str]:
        table = self._table
        written = [row[column.number] for row in table.cells]
        if key == "time" and self._is_dated(column):
            return self._ages(written, column)
        if key in ("bars", "failed", "settled"):
            return [cell.lower() for cell in written]
        is_name = key in (
            "member",
            "section",
            "node",
            "relative_to",
            "location",
            "scenario",
            "limit_state",
        )
        return written if is_name else table.column(column.number)

    def _add_units(self, cells: dict[str, list[str]], columns: dict[str, _Column]) -> None:
        """A bare number has the unit of its column; a reading or its `std`, that of the survey."""
        stated, reading = self._text("unit"), columns.get("measured")
        headed = reading.unit if reading else None
        if stated and headed and not is_same_unit(stated, headed):
            raise InputError(f"the column is headed '{headed}', but this is '{stated}'", ("unit",))
        by_row = cells.pop("unit", [""] * len(self._table.lines))
        for key, own in cells.items():
            for number, cell in enumerate(own):
                unit = columns[key].unit
                if key in ("measured", "std"):
                    unit = unit or by_row[number] or stated or headed
                if unit and _BARE.fullmatch(cell):
                    own[number] = f"{cell} {unit}"
            bare = all(_BARE.fullmatch(cell) for cell in own if cell) and any(own)
            if bare and (example := self._usual_unit(key)) and any(map(float, filter(None, own))):
                heading = columns[key].heading
                raise InputError(
                    f"{self._table.path}: the column {quote(heading)} has no unit; head it as in "
                    f"'{heading} ({example})', or write the unit in each cell"
                )
            if bare and key == "measured" and (remark := _REMARK.search(columns[key].heading)):
                raise InputError(
                    f"{self._table.path}: {quote(remark[1])} is not understood as the unit of the "
                    "readings; give their 'unit', or head plain numbers with '(-)'"
                )

    def _usual_unit(self, key: str) -> str | None:
        """Return a unit for a column that surely needs one."""
        if key != "measured":
            return {"time": "year", "depth": "mm"}.get(key)
        unit = _BARE.sub("", self._text("std"), count=1).strip()
        return unit if is_number(self._text("std")) and unit != "%" else None

    def _ages(self, written: list[str], column: _Column) -> list[str]:
        if not self._text("built"):
            raise InputError(
                f"{self._table.path}: the column {quote(column.heading)} holds dates, so give the "
                "date of construction as 'built: 1980-06-01'"
            )
        try:
            built = read_date(self._text("built"))
        except InputError as error:
            raise InputError(str(error), ("built",)) from None
        ages, order = [], day_comes_first(written)
        for cell, line in zip(written, self._table.lines, strict=True):
            try:
                years = (read_date(cell, order) - built).days * 86400 / YEAR if cell else 0.0
                if years < 0:
                    raise InputError(f"{quote(cell)} is before the date of construction")
            except InputError as error:
                raise InputError(f"{self._table.path}:{line}: {_label(column)}: {error}") from None
            # To the nearest four days, so that leap days do not move an anniversary off its year.
            ages.append(cell and f"{round(years, 2):g} year")
        return ages

    def _doubt(self, message: str, line: int | None = None) -> None:
        self._doubts.append(Place(str(self._table.path), line).explain(message))


def _label(column: _Column) -> str:
    return f"column {quote(column.heading)}"


def _headed(columns: list[_Column], name: str) -> list[_Column]:
    return [column for column in columns if is_headed(column.heading, name)]


def _take(
    found: dict[str, _Column], left: list[_Column], key: str, table: CsvTable, *names: str
) -> bool:
    """Give a key the column with the first of these names that any has."""
    for name in names:
        if len(columns := _headed(left, name)) > 1:
            raise InputError(f"{table.path} has more than one column {quote(name)}")
        if columns:
            found[key] = columns[0]
            left.remove(columns[0])
            return True
    return False
