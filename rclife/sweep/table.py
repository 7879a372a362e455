"""The one tidy table of a sweep."""

from collections.abc import Mapping, Sequence

from rclife.results.result import ROW_KEYS, Cell, Line, Result, Table
from rclife.sweep.running import Outcome
from rclife.sweep.variants import Variant

Rows = list[Line]
_LAST = ("result", "error")


def outcome_rows(outcome: Outcome) -> Rows:
    """Return a variant's reliability rows, or one row with its load factors or its error."""
    result = outcome.found
    if not isinstance(result, Result):
        return [{"status": "error", "error": " ".join(str(result).split())}]
    if result.reliability:
        rows = result.reliability.rows()
    else:
        names = "peak_load_factor", "collapse_load_factor"
        rows = [{name: getattr(result.response, name, None) for name in names} | {"status": "ok"}]
    origin = {"result": outcome.variant.file_name, "error": result.failure}
    return [row | origin for row in rows]


def target_rows(outcome: Outcome) -> Rows:
    """Return a variant's verdicts, each with the status of the estimate that it rests on."""
    result = outcome.found
    if not (isinstance(result, Result) and result.reliability and "targets" in result.tables):
        return []
    status = {tuple(map(row.get, ROW_KEYS)): row["status"] for row in result.reliability.rows()}
    origin = {"result": outcome.variant.file_name, "error": result.failure}
    return [
        row | {"status": status.get(tuple(map(row.get, ROW_KEYS)))} | origin
        for row in result.tables["targets"].rows()
    ]


def sweep_table(variants: Sequence[Variant], rows: Mapping[Variant, Rows]) -> Table:
    """Join the variants' rows; the varied paths are the first columns."""
    paths = dict.fromkeys(path for variant in variants for path, _ in variant.settings)
    # The fullest row sets the order of the columns.
    firsts = sorted(
        (rows[variant][0] for variant in variants if rows[variant]), key=len, reverse=True
    )
    names = dict.fromkeys(name for row in firsts for name in row if name not in _LAST)
    columns: dict[str, list[Cell]] = {}
    for path in paths:
        columns[f"case.{path}" if path in (*ROW_KEYS, "method") else path] = [
            cell for each in variants for cell in [dict(each.settings).get(path)] * len(rows[each])
        ]
    every = [row for variant in variants for row in rows[variant]]
    for name in (*names, *_LAST):
        columns[name] = [row.get(name) for row in every]
    return Table("Sweep", columns, {"time": "year"})
