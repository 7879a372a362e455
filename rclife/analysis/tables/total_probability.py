"""The total probability over each group of scenarios."""

from collections.abc import Iterator

import numpy as np

from rclife.analysis.criteria import Criterion, criteria_of
from rclife.analysis.run import Run
from rclife.analysis.tables.scenario_grid import ScenarioGrid, weighted
from rclife.analysis.tables.targets import index_of, is_on_frame, omission_of
from rclife.arrays import Floats, Ints
from rclife.results.result import VERDICTS, Line, Table


def tables(run: Run) -> dict[str, Table]:
    """Weigh each group's scenarios by their probabilities; what is left is the intact frame."""
    options = sorted(run.case.repair_options)
    lines = [
        line | ({"option": option} if options else {})
        for option in (None, *options)
        for grid in [ScenarioGrid(run, option)]
        for group in grid.groups
        for line in _totals(run, grid, group)
    ]
    lines.sort(key=lambda line: line["location"] is not None)
    note = (
        "The bounds are the weighted sums of the scenarios' bounds, which errs on the wide side. "
        "The verdict is the worst of the targets', and the judged β is over that target's years."
    )
    return {"total_probability": Table.from_rows("Total probability", lines, note=note)}


def _totals(run: Run, grid: ScenarioGrid, group: str) -> Iterator[Line]:
    weights = grid.chances[group]
    pf, lower, upper = _total(weights, grid["pf"], grid["lower"], grid["upper"])
    trusted = np.asarray(grid.trusted[weights[0] > 0].all(axis=0))
    for at in np.argsort(-pf, kind="stable"):
        limit_state, location = grid.places[at]
        verdicts = []
        for criterion in criteria_of(run.case, limit_state) if location is None else ():
            figures = pf[at], lower[at], upper[at]
            partial = group in run.partial_groups and is_on_frame(run, limit_state)
            rows = grid.rows[weights[0] > 0, at]
            if partial or any(omission_of(run, number, criterion) for number in rows):
                criterion = criterion.never_met("a state is left out")
            if run.case.time:
                figures = _worst_period(run, grid.rows[:, at], weights, criterion)
            word, beta = criterion.verdict(*figures, trusted[at]), index_of(figures[0])
            slack = np.nan_to_num(beta) - criterion.target
            verdicts.append((VERDICTS.index(word), slack, criterion.target, word, beta))
        target, verdict, judged = min(verdicts)[2:] if verdicts else (None, None, None)
        yield {
            "group": group,
            "limit_state": limit_state,
            "location": location,
            "pf": pf[at],
            "pf_lower": lower[at],
            "pf_upper": upper[at],
            "beta": index_of(pf[at]),
            **({"judged_beta": judged} if run.case.time else {}),
            "target": target,
            "verdict": verdict,
        }


def _total(weights: Floats, pf: Floats, lower: Floats, upper: Floats) -> list[Floats]:
    """Sum arrays of (scenario, place). The weights have their bounds: (3, scenario)."""
    # An approximation has no bounds; it stands for its own where other scenarios have them.
    bounded = ~np.isnan(upper[weights[0] > 0]).all(axis=0)
    pairs = zip(weights[1:], (lower, upper), strict=True)
    bounds = (weighted(own, np.where(np.isnan(bound), pf, bound)) for own, bound in pairs)
    return [weighted(weights[0], pf), *(np.where(bounded, bound, np.nan) for bound in bounds)]


def _worst_period(
    run: Run, numbers: Ints, weights: Floats, criterion: Criterion
) -> tuple[float, float, float]:
    """In each period, a scenario weighs as much as it is likely to have left the frame standing."""
    curves = [run.curves.judged(run.rows[number], criterion.period) for number in numbers]
    figures = np.array([[curve.pf, curve.lower, curve.upper] for curve in curves])
    standing = np.nan_to_num([curve.standing for curve in curves], nan=1.0)
    totals = [
        _total(weights * share / (weights[0] @ share), *figures[:, :, step].T)
        for step, share in enumerate(standing.T)
        if weights[0] @ share
    ]
    pf, lower, upper = np.fmax.reduce(np.array([[np.nan] * 3, *totals]))
    return pf, lower, upper
