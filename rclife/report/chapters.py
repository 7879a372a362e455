"""What the report holds, and in which order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import getitem
from typing import Any

import yaml

from rclife.report import comparison, hinge_maps, sensitivity, tree
from rclife.report.answers import answers
from rclife.report.deterioration import deterioration_plots
from rclife.report.elevations import elevation_plots
from rclife.report.first_failures import first_failure_plots
from rclife.report.forces import FORCE_TABLES, force_plots
from rclife.report.histories import annual_plots, history_plots
from rclife.report.indices import severity
from rclife.report.listing import Listing
from rclife.report.mechanism import FAILURE_TABLES, mechanism_plots
from rclife.report.node_paths import node_path_plots
from rclife.report.plot import Plot
from rclife.report.response import response_plots
from rclife.report.samples import sample_plots
from rclife.report.sections import section_plots
from rclife.report.sketch import Frame, rows_of
from rclife.report.structure import structure_plots
from rclife.report.verdict import Verdict, estimates_table, targets_of
from rclife.report.wording import Row, short
from rclife.results.highlights import histories, judged_step, whole_structure, worst_locations
from rclife.results.ordering import natural
from rclife.results.result import Result

Block = Plot | Listing
# A table whose figure says it all starts folded.
_FOLDED = 0
_VERDICT_ROWS = 16
_LONG_FORCE_TABLES = ("displacements", "forces", "envelope")


@dataclass(frozen=True)
class Chapter:
    """A heading, with its figures and tables."""

    title: str
    blocks: list[Block]

    @property
    def is_folded(self) -> bool:
        """Whether print would show nothing under the heading."""
        return all(isinstance(block, Listing) and not block.open_rows for block in self.blocks)


class Contents:
    """Sorts a result into chapters. A table that no chapter asks for is shown at the end."""

    def __init__(self, result: Result, findings: Sequence[str] = ()) -> None:
        self._result, self._unlisted = result, dict(result.tables)
        rows = _in_order(result.reliability.rows()) if result.reliability else []
        self._whole = [row for row in rows if row["location"] is None]
        self._located = [row for row in rows if row["location"] is not None]
        self._judged = _judged(self._whole)
        self._frame = Frame(result.model) if "members" in result.model else None
        self.verdict = Verdict.of(result, rows, self._judged)
        if findings:
            self.verdict = Verdict("", findings[0], list(findings[1:]), [])
        self.answers = answers(result)
        stated = {key: _stated(result, key) for key in ("project", "author", "revision")}
        self.title_block = {key.capitalize(): text for key, text in stated.items() if text}
        self.headlines = list(self._headlines())
        # The order matters: each chapter takes its tables out of those that are left.
        chapters = {
            "Structure": self._structure(),
            "Forces at the means": self._forces(),
            "The likeliest failure": self._likeliest(),
            "Where it fails": self._maps(),
            "Reliability": self._reliability(),
            "Load path": self._load_path(),
            "How it fails": self._failure_paths(),
            "Steel and resistance in time": self._deterioration(),
            "Service life": self._service_life(),
            "Scenarios and options": self._scenarios(),
            "Observations": self._tables(
                "observations", "updated_variables", "scenario_probabilities"
            ),
            "Sensitivity and convergence": self._sensitivity(),
            "Samples": self._samples(),
            "Further results": self._further(),
            "Inputs": self._inputs(),
        }
        filled = (Chapter(title, list(blocks)) for title, blocks in chapters.items())
        self.chapters = [chapter for chapter in filled if chapter.blocks]

    def _rows(self, name: str) -> list[Row]:
        return rows_of(self._result.tables, name)

    def _tables(self, *names: str, **options: int) -> Iterator[Block]:
        for name in names:
            if (table := self._unlisted.pop(name, None)) and table.size:
                yield Listing.of(table, name, **options)

    @property
    def _has_scenarios(self) -> bool:
        return len({row["scenario"] for row in self._judged}) > 1

    def _headlines(self) -> Iterator[Block]:
        yield from self._tables(
            "service_life", "admissible_load", "targets", open_rows=_VERDICT_ROWS
        )
        if self._judged:
            table = estimates_table("Failure anywhere", self._judged)
            yield Listing.of(table, "reliability", _VERDICT_ROWS)

    def _structure(self) -> Iterator[Block]:
        if self._frame:
            yield from structure_plots(self._result.model)
        yield from section_plots(self._result.model)
        yield from elevation_plots(self._result.model)

    def _forces(self) -> Iterator[Block]:
        yield from force_plots(self._result.model)
        for name in FORCE_TABLES:
            if table := self._result.model.get(name):
                rows = _FOLDED if name in _LONG_FORCE_TABLES else _VERDICT_ROWS
                yield Listing.of(table, f"model_{name}", rows)

    def _likeliest(self) -> Iterator[Block]:
        yield from mechanism_plots(self._result.model)
        if values := self._result.model.get("failure_values"):
            yield Listing.of(values, "model_failure_values", _VERDICT_ROWS)

    def _maps(self) -> Iterator[Block]:
        if self._frame:
            yield from hinge_maps.failure_map_plots(self._frame, self._located)
            yield from hinge_maps.damage_map_plots(self._frame, self._rows("damage_map"))
            yield from hinge_maps.damage_by_load_plots(self._frame, self._rows("damage_maps"))
        yield from self._tables("damage_map", "damage_maps", "arrangements")
        if self._result.reliability:
            worst = worst_locations(self._result.reliability)
            if worst.size:
                yield Listing.of(worst, "reliability", _VERDICT_ROWS)
            if len(judged := _judged(self._located)) > worst.size:
                judged.sort(key=severity, reverse=True)
                yield Listing.of(estimates_table("Every location", judged), "reliability", _FOLDED)

    def _reliability(self) -> Iterator[Block]:
        targets, in_time = targets_of(self._result), any(row["time"] for row in self._judged)
        caption = f"β and Pf of failure anywhere, against the {_factor_name(self._result)}."
        if in_time:
            caption = "β and Pf of failure anywhere, at or before each time."
            caption += " Targets are for the whole run." * bool(targets)
        yield from history_plots(caption, self._whole, targets)
        if len(self._whole) > len(self._judged) and self._result.reliability:
            steps = whole_structure(self._result.reliability)
            if steps.size > len(self._judged):
                yield Listing.of(steps, "reliability")
        elif not self._has_scenarios:
            yield from comparison.beta_plots(self._judged, [], targets)
        yearly = [row for row in self._rows("service_life") if row["basis"] == "annual"]
        yield from annual_plots(_in_order(self._rows("annual")), yearly)
        yield from self._tables("annual", open_rows=_FOLDED)

    def _load_path(self) -> Iterator[Block]:
        if self._result.response:
            factor = _factor_name(self._result)
            yield from response_plots(self._result.response, self._rows("events"), factor)
        yield from node_path_plots(self._result.tables)
        yield from self._tables("events", "peaks", open_rows=24)
        yield from self._tables("node_paths", "measured_paths", open_rows=_FOLDED)

    def _failure_paths(self) -> Iterator[Block]:
        changes = self._rows("mode_changes")
        yield from tree.sequence_plots(self._rows("sequences"))
        yield from first_failure_plots(self._rows("first_failures"), changes)
        yield from self._tables("sequences", "mode_changes")
        yield from tree.failure_tree_plots(self._rows("failure_tree"), changes)
        yield from self._tables("first_failures", "failure_tree", open_rows=_FOLDED)

    def _deterioration(self) -> Iterator[Block]:
        yield from self._tables("initiation")
        yield from deterioration_plots(self._rows("deterioration"))
        yield from self._tables("deterioration", "surface_share", open_rows=_FOLDED)

    def _service_life(self) -> Iterator[Block]:
        if lives := self._rows("service_life"):
            yield from comparison.service_life_plots(lives, self._judged[0]["time"])
        yield from self._tables("time_to_failure")

    def _scenarios(self) -> Iterator[Block]:
        if self._has_scenarios:
            totals, targets = self._rows("total_probability"), targets_of(self._result)
            yield from comparison.beta_plots(self._judged, totals, targets)
        yield from comparison.cost_plots(self._rows("repair_options"))
        yield from self._tables(
            "repair_options", "expected_costs", "total_probability", "robustness"
        )
        yield from self._tables("largest_settlement")
        known = any(row.get("reduction") is not None for row in self._rows("reduction"))
        yield from self._tables("distortion")
        yield from self._tables("mean_reduction", "reduction", open_rows=10 if known else _FOLDED)

    def _sensitivity(self) -> Iterator[Block]:
        yield from sensitivity.sensitivity_plots(self._rows("sensitivity"))
        yield from self._tables("sensitivity")
        yield from sensitivity.importance_plots(self._rows("design_points"))
        yield from self._tables("design_points", "moments")
        yield from sensitivity.convergence_plots(self._rows("convergence"))
        yield from self._tables("convergence", open_rows=_FOLDED)

    def _samples(self) -> Iterator[Block]:
        yield from self._tables("sample_statistics", open_rows=24)
        yield from sample_plots(self._result.tables)
        kept = "sample_outcomes", "sample_inputs", "sample_paths"
        yield from self._tables(*kept, open_rows=_FOLDED)

    def _further(self) -> Iterator[Block]:
        yield from self._tables(*self._unlisted)

    def _inputs(self) -> Iterator[Block]:
        for name, table in self._result.model.items():
            rows = {"variables": 40, "hinges": _FOLDED}.get(name, 24)
            if name not in (*FORCE_TABLES, *FAILURE_TABLES, "forces_basis"):
                yield Listing.of(table, f"model_{name}", rows)


def _judged(rows: Sequence[Row]) -> list[Row]:
    return [history[judged_step(history)] for history in histories(rows)]


def _in_order(rows: Sequence[Row]) -> list[Row]:
    """Sort by limit state, then scenario: the intact frame first, and P-5 before P-10."""
    keys = {name: natural(name) for name in {row["scenario"] for row in rows}}
    return sorted(rows, key=lambda row: (row["limit_state"], keys[row["scenario"]]))


def _factor_name(result: Result) -> str:
    raised = _stated(result, "analysis", "increase")
    return f"factor on the load case {short(raised)}" if raised else "load factor"


def _stated(result: Result, *path: str) -> str:
    """Return a value of the result's case as text; it is empty if the case has none."""
    try:
        value = reduce(getitem, path, _document(result.case))
        return " + ".join(map(str, value)) if isinstance(value, list) else str(value)
    except (yaml.YAMLError, KeyError, TypeError):
        return ""


@lru_cache(maxsize=1)
def _document(case: str) -> Any:
    return yaml.load(case, yaml.BaseLoader)
