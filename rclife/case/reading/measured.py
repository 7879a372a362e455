"""Puts the values of CSV files into the document, so that it needs no other file."""

from dataclasses import replace

from rclife.case import limits
from rclife.case.entries import Entry, Place
from rclife.case.reading.csv_table import CsvTable, is_headed, read_table, share_in, split_heading
from rclife.case.reading.documents import file_named
from rclife.case.reading.findings import Findings
from rclife.case.reading.summary_rows import summary_doubts
from rclife.case.spelling import quote, unknown
from rclife.case.values.units import is_same_unit
from rclife.errors import InputError


def with_measured_values(document: Entry, findings: Findings) -> Entry:
    """Replace each variable's `file` and `column` by `values` and `unit`."""
    variables = document.child("variables")
    inlined = {}
    doubts: list[str] = []
    for name, variable in variables.mapping.items() if variables else ():
        keys = variable.given
        if "file" in keys:
            with findings.collecting("variables", name, "file"):
                inlined[name] = variable.holding(_inlined(name, keys, doubts))
    if not variables or not inlined:
        return document
    variables = variables.holding(variables.mapping | inlined)
    content = document.mapping | {"variables": variables}
    return replace(document, content=content, doubts=(*document.doubts, *doubts))


def _inlined(name: str, keys: dict[str, Entry], doubts: list[str]) -> dict[str, Entry]:
    file, column = keys.pop("file"), keys.pop("column", None)
    if "values" in keys and not file.place.is_option:
        raise InputError("give 'file' or 'values', not both")
    heading = None if column is None else str(column.content)
    table = read_table(file_named(file), heading or name)
    index = _column_index(table, heading, name)
    if unit := split_heading(table.header[index])[1]:
        stated = str(keys.setdefault("unit", file.holding(unit)).content)
        if not is_same_unit(stated, unit):
            raise InputError(f"the column is headed '{unit}', but 'unit' is '{stated}'")
    values = _values(table, index)
    doubts += summary_doubts(table, index)
    if (share := share_in(table.header[index])) and "unit" not in keys:
        message = f"the numbers under {quote(table.header[index])} are read as they stand"
        doubts.append(file.place.explain(f"{message}; if they are in {share}, give it as 'unit'"))
    default = {"distribution": file.holding("measured")}
    return default | keys | {"values": file.holding(values)}


def _column_index(table: CsvTable, column: str | None, variable: str) -> int:
    filled = [n for n in range(len(table.header)) if any(row[n] for row in table.cells)]
    if column is None and len(filled) == 1:
        return filled[0]
    wanted = column or variable
    matches = [n for n, heading in enumerate(table.header) if is_headed(heading, wanted)]
    matches = [n for n in matches if table.header[n].startswith(wanted)] or matches
    if len(matches) > 1:
        raise InputError(f"{table.path} has more than one column '{wanted}'")
    if matches:
        return matches[0]
    if not filled:
        raise InputError(f"{table.path} holds no values")
    if not any(table.header):
        raise InputError(f"{table.path} needs a row of column names")
    if column is None:
        raise InputError(f"choose a 'column' of {table.path}: {', '.join(table.header)}")
    raise InputError(f"{table.path}: {unknown('column', column, table.header)}")


def _values(table: CsvTable, index: int) -> list[Entry]:
    if len(table.lines) > limits.MEASURED_VALUES:
        raise InputError(f"{table.path} is beyond the limit of {limits.MEASURED_VALUES:,} rows")
    cells = zip(table.column(index), table.lines, strict=True)
    return [Entry(cell, Place(str(table.path), line)) for cell, line in cells if cell]
