"""Tables as CSV that a spreadsheet opens safely."""

import math
import re
from collections.abc import Iterable, Sequence

from rclife.results.result import HINGE_UNITS, Cell, Response, Result, Table

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def result_tables(result: Result) -> dict[str, Table]:
    """Return all that a result holds as tidy tables, the main one first."""
    tables = {"reliability": result.reliability} if result.reliability else {}
    if result.response:
        tables["response"] = _path(result.response)
        tables["hinge_histories"] = _hinge_histories(result.response)
    return {**tables, **result.tables, **{f"model_{k}": t for k, t in result.model.items()}}


def table_as_csv(table: Table) -> str:
    """Return CSV with every digit. What does not apply or is not finite is an empty field."""
    return _lines([map(_written, table.columns)]) + rows_as_csv(table)


def rows_as_csv(table: Table) -> str:
    """Return the same without its header."""
    return _lines(zip(*map(_fields, table.columns.values()), strict=True))


def _lines(rows: Iterable[Iterable[str]]) -> str:
    """A line that is one empty field must not pass for a blank one."""
    return "".join([(",".join(row) or '""') + "\n" for row in rows])


def _fields(cells: Sequence[Cell]) -> Iterable[str]:
    """A long column holds few distinct cells."""
    if len(set(map(type, cells)) & {bool, int, float}) > 1:  # True equals 1, and 1.0
        return map(_written, cells)
    texts = {cell: _written(cell) for cell in set(cells)}
    if any(isinstance(cell, float) and cell == 0 for cell in texts):  # it may have either sign
        return [texts[cell] if cell != 0 else repr(cell) for cell in cells]
    return map(texts.__getitem__, cells)


def _written(cell: Cell) -> str:
    text = "" if (field := _field(cell)) is None else str(field)
    quoted = isinstance(cell, str) and any(mark in text for mark in ',"\n')
    return '"' + text.replace('"', '""') + '"' if quoted else text


def _field(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        text = f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
        return text.replace("\r", "\n")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _path(response: Response) -> Table:
    columns = {
        "step": range(len(response.displacement)),
        "displacement": response.displacement.tolist(),
        "load_factor": response.load_factor.tolist(),
    }
    return Table("Load path", columns, {"displacement": "m"})


def _hinge_histories(response: Response) -> Table:
    steps = _path(response).rows()
    rows = [
        {"hinge": hinge, **step} | {key: values[index] for key, values in vars(history).items()}
        for hinge, history in response.hinges.items()
        for index, step in enumerate(steps)
    ]
    return Table.from_rows("Hinge histories", rows, {"displacement": "m", **HINGE_UNITS})
