"""The terminal summary of a result: the verdict first, then what explains it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import click
import numpy as np

from rclife.cli.output import print_paragraph, print_table
from rclife.results.display import format_cell
from rclife.results.highlights import (
    admissible_loads,
    caveats,
    is_elastic,
    whole_structure,
    worst_locations,
)
from rclife.results.result import INTACT, Cell, Line, Response, Result, Table

_MOST_RELIABILITY_ROWS = 24
_USUAL_ROWS = 6
_ROWS = {"admissible_load": 9, "events": 8, "failure_tree": 4, "sample_statistics": 10}
_ROWS |= dict.fromkeys(("sequences", "distortion", "time_to_failure", "mode_changes"), 3)
# Histories and long lists, which are read in the report.
_ONLY_NAMED: tuple[str, ...] = (
    "annual",
    "convergence",
    "deterioration",
    "first_failures",
    "reduction",
    "surface_share",
)
_ONLY_NAMED += ("node_paths", "measured_paths", "damage_maps")
_ONLY_NAMED += ("sample_inputs", "sample_outcomes", "sample_paths")
_NAMED_IN_TIME = ("distortion", "mean_reduction")
_WHOLE_STRUCTURE_ONLY = ("total_probability", "time_to_failure")
_LEFT_OUT = ("sobol_first_lower", "sobol_first_upper", "sobol_total_lower", "sobol_total_upper")
_NOT_SHOWN = dict.fromkeys(("pf", "pf_lower", "pf_upper", "reason"))
_FIRST_EVENTS = "First events"
_KEYS_IN_TITLE = {"limit_state": "{}", "location": "at {}", "scenario": "{}", "time": "year {:g}"}

# Lines of the targets table, by limit state and scenario.
_Verdicts = Mapping[tuple[str, str], list[Line]]


def print_summary(result: Result) -> None:
    """Print about a screenful, however many rows the result has."""
    click.secho(format_cell(result.title or f"{result.analysis.capitalize()} analysis"), bold=True)
    if result.response:
        print_paragraph(_describe_path(result.response, is_elastic(result.notes)))
    if admissible := admissible_loads(result.tables):
        _print_condensed(admissible, _ROWS["admissible_load"])
    if result.reliability:
        for table in _reliability_tables(result.reliability, result.tables, caveats(result.notes)):
            _print_condensed(table, _MOST_RELIABILITY_ROWS)
    only_named = _ONLY_NAMED + _NAMED_IN_TIME * ("annual" in result.tables)
    for name, table in result.tables.items():
        if name not in ("targets", "service_life", *only_named) and table is not admissible:
            _print_condensed(_telling_rows(name, table), _ROWS.get(name, _USUAL_ROWS))
    notes = [note for note in result.notes if note not in caveats(result.notes)]
    if named := [name for name in result.tables if name in only_named]:
        notes.append(f"Further tables, for `report` and `export`: {', '.join(named)}.")
    if notes:
        click.echo()
        print_paragraph(" ".join(notes))


def _reliability_tables(
    reliability: Table, tables: Mapping[str, Table], remarks: list[str]
) -> Iterator[Table]:
    whole = whole_structure(reliability)
    if targets := tables.get("targets"):
        verdicts = _verdicts(targets)
        counts = Counter(targets.columns["verdict"])
        title = "Targets: " + ", ".join(f"{count} {word}" for word, count in counts.items())
        keys = [(row["limit_state"], row["scenario"]) for row in whole.rows()]
        reasons = " ".join([*_reasons(targets), *_conversions(targets), *remarks])
        if len(set(keys)) < len(keys) or "basis" in targets.columns:
            rows = [line | _NOT_SHOWN for lines in verdicts.values() for line in lines]
            yield Table.from_rows(title, rows, targets.units, reasons)
        else:  # with no steps to show, one table serves for both
            whole = Table.from_rows(title, _with_verdicts(whole, verdicts), whole.units, reasons)
    if lives := tables.get("service_life"):
        yield _lives(lives)
    yield whole
    yield worst_locations(reliability)


def _reasons(targets: Table) -> Iterator[str]:
    pairs = ((row["limit_state"], row.get("reason")) for row in targets.rows())
    for name, reason in list(dict.fromkeys(pair for pair in pairs if pair[1]))[:_USUAL_ROWS]:
        yield f"{format_cell(name)} is unresolved: {reason}."


def _conversions(targets: Table) -> Iterator[str]:
    """Explain each target that is not the number that was written."""
    sentences: dict[str, None] = {}
    for row in targets.rows():
        written = re.search(r"β (\S+) over (\S+) year", row["source"] or "")
        if written and abs(float(written[1]) - row["target"]) > 0.01:
            sentence = f"The target {row['target']:.2f} is {written[0]}, for the years judged here."
            sentences[sentence] = None
    yield from list(sentences)[:_USUAL_ROWS]


def _lives(table: Table) -> Table:
    """Give the years that remain where they are counted from today, and else the age."""
    pairs = zip(
        table.columns["service_life"], table.columns.get("remaining_life", ()), strict=False
    )
    from_today = any(format_cell(age) != format_cell(left) for age, left in pairs)
    hidden = ("service_life_",) if from_today else ("remaining_life",)
    columns = {name: cells for name, cells in table.columns.items() if not name.startswith(hidden)}
    return Table(table.title, columns, table.units)


def _verdicts(targets: Table) -> _Verdicts:
    """Give one line to all the targets that one row meets, or misses."""
    groups = defaultdict(list)
    for row in targets.rows():
        groups[row["limit_state"], row["scenario"], row["verdict"], row.get("basis")].append(row)
    verdicts = defaultdict(list)
    for (limit_state, scenario, *_), rows in groups.items():
        betas = sorted({round(row["target"], 2) for row in rows})
        span = f"{betas[0]:g} to {betas[-1]:g}" if len(betas) > 1 else f"{betas[0]:g}"
        source = rows[0]["source"] if len(rows) == 1 else None
        line = rows[0] | {"target": span, "source": source, "met": None}
        verdicts[limit_state, scenario].append(line)
    return verdicts


def _with_verdicts(whole: Table, verdicts: _Verdicts) -> list[Line]:
    """Add target and verdict to the rows, and keep the order of the verdicts: worst first."""
    rows = {(row["limit_state"], row["scenario"]): row for row in whole.rows()}
    judged = [
        rows[key] | {"target": line["target"], "verdict": line["verdict"]}
        for key, lines in verdicts.items()
        for line in lines
    ]
    return judged + [row for key, row in rows.items() if key not in verdicts]


def _telling_rows(name: str, table: Table) -> Table:
    if name == "events":
        kinds = table.columns["event"]
        firsts = table.take(kinds.index(kind) for kind in dict.fromkeys(kinds))
        return replace(firsts, title=_FIRST_EVENTS)
    if name == "repair_options" and "service_life" in table.columns:
        return _lives(table)
    if name == "mean_reduction":
        return table.take(row for row, count in enumerate(table.columns["members"]) if count)
    if name == "failure_tree":
        return _rows_with(table, "time", table.columns["time"][0])
    return _rows_with(table, "location", None) if name in _WHOLE_STRUCTURE_ONLY else table


def _rows_with(table: Table, column: str, value: Cell) -> Table:
    return table.take(row for row, cell in enumerate(table.columns[column]) if cell == value)


def _print_condensed(table: Table, most_rows: int) -> None:
    """Move into the title the keys that all rows share, and leave the rest to the report."""
    if not table.size:
        return
    columns = {name: cells for name, cells in table.columns.items() if name not in _LEFT_OUT}
    if "source" in columns:
        columns["source"] = [_code_and_class(source) for source in columns["source"]]
    shared = []
    for name, form in _KEYS_IN_TITLE.items():
        if table.size > 1 and len(cells := set(columns.get(name, ()))) == 1:
            columns[name] = [None] * table.size
            shared += [form.format(cell) for cell in cells - {None, INTACT}]
    scenarios = columns.get("scenario", ())
    if set(scenarios[:most_rows]) == {INTACT} != set(scenarios):  # the column would not be shown
        shared.append(f"{INTACT} first")
    title = f"{table.title} ({format_cell(', '.join(shared))})" if shared else table.title
    note = table.note if table.title.startswith((_FIRST_EVENTS, "Targets")) else ""
    print_table(Table(title, columns, table.units, note), most_rows)


def _code_and_class(source: Cell) -> Cell:
    return source.partition(": ")[0] if isinstance(source, str) else source


def _describe_path(response: Response, elastic: bool) -> str:
    peak = int(np.argmax(response.load_factor))
    at_peak, at_end = (format_cell(1e3 * float(response.displacement[k])) for k in (peak, -1))
    collapse = response.collapse_load_factor
    first = f"Collapse load factor {format_cell(collapse)}. " * bool(np.isfinite(collapse))
    control, last = format_cell(response.control), format_cell(float(response.load_factor[-1]))
    if elastic:
        return (
            f"{first}The elastic path ends at {at_end} mm ({control}) and a load factor of {last}."
        )
    return (
        f"{first}Peak load factor {format_cell(float(response.peak_load_factor))}, near {at_peak} "
        f"mm ({control}). The path ends at {at_end} mm and a load factor of {last}."
    )
