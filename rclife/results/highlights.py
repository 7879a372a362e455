"""The few reliability rows, out of thousands, that a reader wants first."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import NormalDist
from typing import Any

from rclife.results.display import format_cell
from rclife.results.result import ROW_KEYS, Cell, Table

# The starts of the notes that are shown beside the verdict.
NO_MODEL_ERROR = "No model error is given for"
FINAL_READING = "A measured settlement is taken as the final one"
_Row = dict[str, Any]
_STEPS_BY_HISTORIES = {1: 5, 2: 4, 3: 3, 4: 3, 5: 2, 6: 2}
_LOCATION_ROWS = 8
_MOST_LOCATIONS = 4
# Steps so far apart fall on round times and factors.
_STRIDES = (1, 2, 4, 5, 10, 20, 25, 40, 50, 100, 200, 250, 500, 1000)
_SHOWN = (*ROW_KEYS, "beta_prior", "beta", "pf", "pf_lower", "pf_upper", "status")


def whole_structure(reliability: Table) -> Table:
    """Return the rows for failure anywhere, at a few of their steps."""
    found = histories([row for row in reliability.rows() if row["location"] is None])
    count = _STEPS_BY_HISTORIES.get(len(found), 1)
    rows = [row for history in found for row in _spread(history, count)]
    return _shown("Reliability", rows, reliability)


def worst_locations(reliability: Table) -> Table:
    """Return each limit state's likeliest locations, at the step where targets are judged."""
    by_limit_state = defaultdict(list)
    for history in histories([row for row in reliability.rows() if row["location"] is not None]):
        row = history[judged_step(history)]
        if row["pf"]:
            by_limit_state[row["limit_state"]].append(row)
    count = min(_MOST_LOCATIONS, max(2, _LOCATION_ROWS // max(1, len(by_limit_state))))
    rows = [
        row
        for candidates in by_limit_state.values()
        for row in sorted(candidates, key=lambda row: -row["pf"])[:count]
    ]
    return _shown("Likeliest locations", rows, reliability)


def admissible_loads(tables: Mapping[str, Table]) -> Table | None:
    """Return that table if it is the answer of the run: if it has no time, and any load in it."""
    table = tables.get("admissible_load")
    return (
        table
        if table and "time" not in table.columns and any(table.columns["load_factor"])
        else None
    )


def is_elastic(notes: Iterable[str]) -> bool:
    """Tell whether a result is of the elastic model, whose load path has no peak."""
    return any(note.startswith("Frame model: elastic.") for note in notes)


def caveats(notes: Iterable[str]) -> list[str]:
    """Return the notes that qualify the verdict."""
    return [note for note in notes if note.startswith((NO_MODEL_ERROR, FINAL_READING))]


def histories(rows: Sequence[_Row]) -> list[list[_Row]]:
    """Group the rows that differ only in their step. In time, the loads are those as written."""
    groups = defaultdict(list)
    for row in (row for row in rows if row["time"] is None or row["load_factor"] in (None, 1)):
        groups[row["limit_state"], row["location"], row["scenario"]].append(row)
    return list(groups.values())


def judged_factor(factors: Iterable[float | None]) -> float | None:
    """Return the load factor at which targets are judged: 1, or else the largest."""
    given = {factor for factor in factors if factor is not None}
    return 1.0 if 1.0 in given else max(given, default=None)


def judged_step(history: Sequence[_Row]) -> int:
    """Return the step at which targets are judged: the last at the judged load factor."""
    factor = judged_factor(row["load_factor"] for row in history)
    return max(step for step, row in enumerate(history) if row["load_factor"] == factor)


def _spread(history: Sequence[_Row], count: int) -> list[_Row]:
    """Pick steps evenly from where failures begin to the last, and the judged one among them."""
    if len(history) <= count:
        return list(history)
    last, judged = len(history) - 1, judged_step(history)
    first = next((step for step, row in enumerate(history) if row["pf"]), last)
    stride = min(_STRIDES, key=lambda stride: abs(stride * count - (last - first + 1)))
    steps = list(range(last, first - 1, -stride))[:count]
    if judged not in steps and len(steps) == count:
        steps.remove(min(steps[1:] or steps, key=lambda step: abs(step - judged)))
    return [history[step] for step in sorted({*steps, judged})]


def _shown(title: str, rows: Sequence[_Row], reliability: Table) -> Table:
    columns = {name: [row.get(name) for row in rows] for name in _SHOWN}
    columns["beta"] = [beta_or_bound(row) for row in rows]
    columns["status"] = [str(row["status"]).replace("_", " ") for row in rows]
    return Table(title, columns, reliability.units)


def beta_or_bound(row: _Row) -> Cell:
    """Return β or, where it is unbounded, its bound as text."""
    beta = row["beta"]
    if beta is not None and abs(beta) < float("inf"):
        return beta
    sign, bound = ("<", row["pf_lower"]) if row["pf"] == 1 else (">", row["pf_upper"])
    if bound is None or not 0 < bound < 1:
        return None
    return f"{sign} {format_cell(-NormalDist().inv_cdf(bound), 'beta')}"
