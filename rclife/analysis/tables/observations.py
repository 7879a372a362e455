"""The tables of what was observed, and of how it moved the variables."""

from itertools import product

import numpy as np

from rclife.analysis.observations.evidence import CaseEvidence
from rclife.analysis.observations.states import State
from rclife.analysis.run import Run
from rclife.case import Case
from rclife.case.checks.observations import reading_dimension
from rclife.case.schema.parts import values_in
from rclife.model.inputs import Inputs
from rclife.probability.updating.update import Update
from rclife.results.result import BY_ROW, Line, Table
from rclife.years import YEAR

_MOMENTS = ("prior_mean", "prior_std", "mean", "std")


def tables(run: Run) -> dict[str, Table]:
    """Return the tables `observations` and `updated_variables`."""
    assert run.update is not None
    inputs, found, evidence = run.inputs, run.update, run.update.posterior.evidence
    assert isinstance(evidence, CaseEvidence)
    return {
        "observations": _observations_table(inputs.case, evidence, found),
        "updated_variables": _variables_table(inputs, evidence, run.states),
    }


def _observations_table(case: Case, evidence: CaseEvidence, found: Update) -> Table:
    blank: Line = dict.fromkeys(("measured", *_MOMENTS, "unit", "probability"))
    lines = {}
    for number, (at, keys) in enumerate(evidence.measurements.items(), len(evidence.lifelong)):
        dimension = reading_dimension(keys, case)
        measured = float(np.mean([case.mean(value) for value in keys.measured]))
        what = f"{keys.quantity}" + (f" at {keys.depth}" if keys.depth else "")
        place = keys.member or keys.section or keys.node
        place = f"{place} at {keys.at}" if keys.at else place
        place = f"{place} less {keys.relative_to}" if keys.relative_to else place
        lines[at] = _where(what, place, keys.time) | blank
        lines[at] |= {"measured": measured, "unit": dimension.si_unit if dimension else "1"}
        lines[at] |= _moments(found, number)
        if all(value.text.endswith("%") for value in keys.measured):
            lines[at]["percent"] = True
    for (at, event), chance in zip(evidence.happenings.items(), found.event_chances, strict=True):
        what = f"{event.limit_state} {'reached' if event.failed else 'not reached'}"
        lines[at] = _where(what, event.location, event.time) | blank | {"probability": chance}
    units = dict.fromkeys(("measured", *_MOMENTS), BY_ROW) | {"time": "year"}
    note = "An event's probability is given the measurements and the events above it."
    return Table.from_rows("Observations", [lines[at] for at in sorted(lines)], units, note)


def _variables_table(inputs: Inputs, evidence: CaseEvidence, states: list[State]) -> Table:
    """Give every variable in the likeliest state, and in the others those of their settlements."""
    lines, scenarios = [], inputs.case.scenarios
    for state, (number, at) in product(states, enumerate(evidence.lifelong)):
        draw, found = inputs.draws[at], state.update
        moves = values_in(scenarios.get(state.scenario))
        if state is not states[0] and not any(draw.name in inputs.sources(each) for each in moves):
            continue
        exact = {"prior_mean": draw.distribution.mean, "prior_std": draw.distribution.std}
        lines.append(
            {"variable": draw.label, **_moments(found, number), **exact}
            | ({"scenario": state.scenario} if len(states) > 1 else {})
            | {"unit": inputs.random[draw.name].dimension.si_unit}
            | {"effective_samples": round(found.summary.effective_samples)}
        )
        if inputs.random[draw.name].unit.text == "%":
            lines[-1]["percent"] = True
    lines.sort(key=_change, reverse=True)
    note = "The most changed come first. "
    note += "A mean is known to its std over the root of the effective samples."
    return Table.from_rows("Updated variables", lines, dict.fromkeys(_MOMENTS, BY_ROW), note)


def _moments(found: Update, quantity: int) -> Line:
    figures = (*found.summary.before[:, quantity], *found.summary.after[:, quantity])
    return dict(zip(_MOMENTS, figures, strict=True))


def _change(line: Line) -> float:
    prior_mean, prior_std, mean, std = (np.float64(line[name]) for name in _MOMENTS)
    return float(np.hypot(mean - prior_mean, std - prior_std) / prior_std)


def _where(what: str, location: str | None, time: float | None) -> Line:
    return {"observation": what, "location": location, "time": time and time / YEAR}
