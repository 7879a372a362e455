"""Tables as CSV that a spreadsheet opens safely."""

import csv
import io
import math
import re
from collections.abc import Sequence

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
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_field, table.columns))
    writer.writerows(zip(*map(_fields, table.columns.values()), strict=True))
    return text.getvalue()


def _fields(cells: Sequence[Cell]) -> list[Cell]:
    """A long column holds few distinct texts."""
    texts = {cell: _field(cell) for cell in set(cells) if isinstance(cell, str)}
    return [texts[cell] if isinstance(cell, str) else _field(cell) for cell in cells]


def _field(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # The apostrophe keeps a spreadsheet from running the text as a formula.
        text = f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
        return text.replace("\r", "\n")  # the writer would leave a lone \r unquoted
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
