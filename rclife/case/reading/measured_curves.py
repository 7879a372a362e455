"""Puts the tested curves of `analysis.plot` into the document, so that it needs no other file."""

from rclife.case import limits
from rclife.case.entries import Entry, Place
from rclife.case.reading.csv_table import CsvTable, is_headed, read_table, split_heading
from rclife.case.reading.documents import file_named
from rclife.case.reading.findings import Findings
from rclife.case.spelling import fold, unknown
from rclife.case.values.units import is_usual_unit
from rclife.errors import InputError

_FIELD = ("analysis", "plot", "measured")
# The words by which the column of the displacement, and then that of the load, is known.
_HEADINGS = (("displacement", "deflection"), ("load", "force"))


def with_measured_curves(document: Entry, findings: Findings) -> Entry:
    """Replace each curve's `file` and `columns` by `points`."""
    analysis = document.child("analysis")
    plot = analysis and analysis.child("plot")
    measured = plot and plot.child("measured")
    if not (analysis and plot and measured and measured.content):
        return document
    curves = list(measured.content) if isinstance(measured.content, list) else [measured]
    for number, curve in enumerate(curves):
        if isinstance(curve.content, str):
            curve = curves[number] = curve.holding({"file": curve})
        keys = curve.given
        if "file" in keys:
            with findings.collecting(*_FIELD, number, "file"):
                curves[number] = curve.holding(_inlined(keys))
    plot = plot.holding(plot.mapping | {"measured": measured.holding(curves)})
    analysis = analysis.holding(analysis.mapping | {"plot": plot})
    return document.holding(document.mapping | {"analysis": analysis})


def _inlined(keys: dict[str, Entry]) -> dict[str, Entry]:
    file, columns = keys.pop("file"), keys.pop("columns", None)
    if "points" in keys:
        raise InputError("give 'file' or 'points', not both")
    table = read_table(file_named(file))
    if len(table.lines) > limits.STEPS:
        raise InputError(f"{table.path} is beyond the limit of {limits.STEPS:,} rows")
    chosen = _named_columns(table, columns) if columns else _usual_columns(table)
    cells = zip(*(_with_units(table, index) for index in chosen), strict=True)
    points = [
        Entry.of(pair, Place(str(table.path), line))
        for pair, line in zip(cells, table.lines, strict=True)
        if any(pair)
    ]
    return keys | {"points": file.holding(points)}


def _named_columns(table: CsvTable, columns: Entry) -> list[int]:
    names = columns.plain()
    if not isinstance(names, list) or len(names) != 2:
        raise InputError("'columns' names two: that of the displacement, and that of the load")
    chosen = []
    for name in map(str, names):
        matches = [n for n, heading in enumerate(table.header) if is_headed(heading, name)]
        if len(matches) > 1:
            raise InputError(f"{table.path} has more than one column '{name}'")
        if not matches:
            raise InputError(f"{table.path}: {unknown('column', name, table.header)}")
        chosen += matches
    return chosen


def _usual_columns(table: CsvTable) -> list[int]:
    found = [
        [n for n, heading in enumerate(table.header) if any(w in fold(heading) for w in words)]
        for words in _HEADINGS
    ]
    if [len(each) for each in found] == [1, 1] and found[0] != found[1]:
        return [found[0][0], found[1][0]]
    if not any(table.header):
        raise InputError(f"{table.path} needs a row of column names, with their units")
    if len(table.header) == 2:
        return [0, 1]
    raise InputError(
        f"choose the 'columns' of the displacement and the load in {table.path}: "
        f"{', '.join(table.header)}"
    )


def _with_units(table: CsvTable, index: int) -> list[str]:
    """A bare number would pass for a load factor, so the heading must say that it is one."""
    heading = table.header[index]
    unit, suffix = split_heading(heading)[1], heading.partition("_")[2].rpartition("_")[2]
    if not unit and "factor" in fold(heading):
        return table.column(index)
    if not (unit := unit or (suffix if suffix and is_usual_unit(suffix) else None)):
        raise InputError(
            f"the column '{heading}' of {table.path} has no unit; head it like "
            "'displacement (mm)', 'load_kN' or 'load factor'"
        )
    return [cell and f"{cell.removesuffix(unit).strip()} {unit}" for cell in table.column(index)]
