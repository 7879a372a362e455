"""What the page says first: the verdict, and the figures behind it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rclife.report.charts import grouped
from rclife.report.indices import severity
from rclife.report.sketch import rows_of
from rclife.report.wording import Row, counted, short, step, subject
from rclife.results.display import format_cell
from rclife.results.highlights import admissible_loads, beta_or_bound, caveats, is_elastic
from rclife.results.result import ROW_KEYS, VERDICTS, Response, Result, Table

_MOST_LINES = 6
# Load factors that are closer than this print alike.
_SAME_LOAD = 1e-4
_TRUSTED = ("ok", "no_failures", "negligible")
_HEADLINE = (*ROW_KEYS, "beta_prior", "beta", "pf")
_BASIS = ("pf_lower", "pf_upper", "method", "evaluations", "unresolved", "status")


@dataclass(frozen=True)
class Verdict:
    """`tone` is missed, unresolved or met, or empty where there are no targets."""

    tone: str
    headline: str
    lines: list[str]
    doubts: list[str]

    @classmethod
    def of(cls, result: Result, rows: Sequence[Row], judged: Sequence[Row]) -> "Verdict":
        """Sum up a result, given all its reliability rows and the judged ones among them."""
        doubts = [*filter(None, [result.failure]), *_doubts(rows)]
        if targets := targets_of(result):
            counts = Counter(row["verdict"] for row in targets)
            tone = next(word for word in VERDICTS if counts[word])
            headline = _tally(counts) + ", but part of the answer is missing" * bool(result.failure)
            if loads := _admissible(result):
                headline = (
                    f"{loads}. Under the load as written, {headline[0].lower()}{headline[1:]}"
                )
            tone = "unresolved" if result.failure and tone == "met" else tone
            lines = _cut(list(_against(targets, judged))) + caveats(result.notes)
            return cls(tone, headline, lines, doubts)
        if result.response:
            describe = _elastic_path if is_elastic(result.notes) else _collapse
            headline, *details = describe(result.response)
            return cls("", headline, details, doubts)
        worst_first = sorted(judged, key=lambda row: (severity(row), row["pf_upper"] or 0))[::-1]
        lines = [f"{subject(row)}: {_finding(row)}." for row in worst_first]
        lead = f"Lowest {_index(worst_first[0])}; " if judged and _index(worst_first[0]) else ""
        return cls("", f"{lead}no targets are set" if lead else "No targets", _cut(lines), doubts)


def targets_of(result: Result) -> list[Row]:
    """Return the targets that were judged."""
    return [row for row in rows_of(result.tables, "targets") if row.get("verdict")]


def estimates_table(title: str, rows: Sequence[Row]) -> Table:
    """Return reliability rows with how they were found, and a bound where β has no value."""
    lines = [
        {name: row.get(name) for name in (*_HEADLINE, *_BASIS)}
        | {"beta": beta_or_bound(row), "unresolved": row.get("unresolved") or None}
        for row in rows
    ]
    return Table.from_rows(title, lines, {"time": "year"})


def _admissible(result: Result) -> str:
    """Give the range over the targets, in the worst scenario of each, if every one is resolved."""
    table = admissible_loads(result.tables)
    if not table or not all(table.columns["load_factor"]):
        return ""
    key, size = ("load", 1e-3) if all(table.columns["load"]) else ("load_factor", 1.0)
    targets = grouped(table.rows(), "limit_state", "target").values()
    least = sorted(size * min(row[key] for row in own) for own in targets)
    span = " to ".join(dict.fromkeys(format_cell(float(f"{least[at]:.3g}")) for at in (0, -1)))
    return f"Admissible load {span} kN" if key == "load" else f"Admissible load factor {span}"


def _tally(counts: Counter[str]) -> str:
    total = counts.total()
    if len(counts) == 1:
        (word,) = counts
        return {1: f"The target is {word}", 2: f"Both targets are {word}"}.get(
            total, f"All {total:,} targets are {word}"
        )
    parts = ", ".join(f"{counts[word]:,} {word}" for word in VERDICTS if counts[word])
    return f"Of {total:,} targets: {parts}"


def _against(targets: Sequence[Row], judged: Sequence[Row]) -> Iterator[str]:
    """Give a line to each limit state: the worst verdict, in its worst scenario."""
    found = {(row["limit_state"], row["scenario"]): row for row in judged}

    def estimate(target: Row) -> Row:
        """An older result's targets have no probability of their own."""
        return found[target["limit_state"], target["scenario"]] | (target if "pf" in target else {})

    def badness(target: Row) -> tuple[int, float]:
        return VERDICTS.index(target["verdict"]), -severity(estimate(target))

    for own in grouped(sorted(targets, key=badness), "limit_state").values():
        worst, row = own[0], estimate(own[0])
        alike = grouped(own, "scenario", "verdict")[worst["scenario"], worst["verdict"]]
        alike = [target for target in alike if target.get("basis") == worst.get("basis")]
        betas = sorted({format_cell(target["target"], "beta") for target in alike}, key=float)
        aim = f"target {betas[0]}" if len(betas) == 1 else f"targets {betas[0]} to {betas[-1]}"
        why = f": {worst['reason']}" if worst.get("reason") else ""
        yield f"{subject(row)}: {_finding(row)}; {aim} {worst['verdict']}{why}.{_met_in(own)}"


def _met_in(targets: Sequence[Row]) -> str:
    """Name the scenarios or options that meet all of a limit state's targets, if only some do."""
    scenarios = grouped(targets, "scenario").values()
    met = [own[0]["scenario"] for own in scenarios if all(row["met"] for row in own)]
    return f" Met in: {short('; '.join(met), 200)}." if 0 < len(met) < len(scenarios) else ""


def _finding(row: Row) -> str:
    pf, lower, upper = (format_cell(row[name], "pf") for name in ("pf", "pf_lower", "pf_upper"))
    if row["pf_upper"] is None:
        chance = f"Pf ≈ {pf} (an approximation, with no bounds)" if pf != "-" else "no estimate"
    elif row["pf_lower"] == row["pf_upper"]:
        chance = f"Pf = {pf}"
    elif not row["pf"]:
        chance = f"Pf < {upper}"
    else:
        chance = f"Pf = {pf} (95% bounds {lower} to {upper})"
    return f"{_index(row)}, {chance} {_when(row)}".strip(", ")


def _when(row: Row) -> str:
    if not row.get("since"):
        return step(row)
    worst = "" if row["basis"] == "cumulative" else ", the worst such period"
    return f"between years {row['since']:.4g} and {row['time']:.4g}{worst}"


def _index(row: Row) -> str:
    beta = beta_or_bound(row)
    if beta is None:
        return ""
    return f"β {beta}" if isinstance(beta, str) else f"β = {format_cell(beta, 'beta')}"


def _elastic_path(response: Response) -> tuple[str, ...]:
    """An elastic frame has no peak: its path ends wherever it was told to."""
    at_end = format_cell(1e3 * float(response.displacement[-1]))
    last, collapse = format_cell(float(response.load_factor[-1])), response.collapse_load_factor
    detail = f"At the means, the elastic path ends at {at_end} mm and a load factor of {last}."
    if not math.isfinite(collapse):
        return "Elastic response", detail
    return f"Collapse load factor {format_cell(float(collapse))}", detail


def _collapse(response: Response) -> tuple[str, ...]:
    """Lead with the collapse where it comes before the top of the path."""
    (peak, detail), collapse = _peak(response), response.collapse_load_factor
    if not collapse < response.peak_load_factor * (1 - _SAME_LOAD):
        return peak, detail
    return (
        f"Collapse load factor {format_cell(float(collapse))}",
        f"A section fails before the top of the load path. {peak}. {detail}",
    )


def _peak(response: Response) -> tuple[str, str]:
    factors, peak = response.load_factor, format_cell(float(response.peak_load_factor))
    top = int((factors >= factors.max() - 1e-6 * abs(factors.max())).argmax())
    at_top, at_end = (format_cell(1e3 * float(response.displacement[k])) for k in (top, -1))
    if top == len(factors) - 1:
        return (
            f"Highest load factor {peak}",
            f"At the means, the load rises to the end of the path, at {at_end} mm.",
        )
    return f"Peak load factor {peak}", (
        f"At the means, the load peaks at {at_top} mm. The path ends at {at_end} mm and a load "
        f"factor of {format_cell(float(factors[-1]))}."
    )


def _doubts(rows: Sequence[Row]) -> Iterator[str]:
    """Count the rows that need care, so that no cut list of warnings can hide them."""
    statuses = Counter(row["status"] for row in rows if row["status"] not in _TRUSTED)
    listed = [f"{count:,} {status.replace('_', ' ')}" for status, count in statuses.most_common()]
    if listed:
        yield f"Estimates in doubt, out of {len(rows):,}: {', '.join(listed)}."
    if affected := sum(bool(row.get("unresolved")) for row in rows):
        yield f"Unresolved samples, counted as failures, enter {counted(affected, 'estimate')}."


def _cut(lines: list[str]) -> list[str]:
    more = [f"The tables give {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)
    return lines[:_MOST_LINES] + more
