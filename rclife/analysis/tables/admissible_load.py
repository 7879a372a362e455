"""The highest load that meets each target."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from rclife.analysis.criteria import criteria_of
from rclife.analysis.observations.events import step_at
from rclife.analysis.rows import CLOSE, Row, histories
from rclife.analysis.run import Run
from rclife.analysis.tables.targets import judged
from rclife.arrays import Floats, Ints
from rclife.case import Case
from rclife.case.schema.loads import Load, NodalLoad, VehicleLoad
from rclife.model.stages import raised_cases
from rclife.model.timeline import variant_names
from rclife.results.result import Line, Table

# An estimate with a wider scatter than this, about ten failures' worth, places no load.
_MOST_COV = 0.33


def tables(run: Run) -> dict[str, Table]:
    """Read each target off the curve of β against the load factor, at each age of a history."""
    # A load factor of 0 has no logarithm to interpolate in.
    loaded = (
        history[[run.rows[number].factor > 0 for number in history]]
        for history in histories(run.rows, by_load=True)
    )
    lines = [
        line
        for history in loaded
        if len(history) > 1 and run.rows[history[0]].location is None
        for line in _lines(run, history)
    ]
    lines.sort(key=lambda line: -float(line.get("time") or 0.0))
    note = (
        "β is interpolated between the load factors, and the bounds allow for that. "
        "The load is the mean of the largest nodal force "
        "in the raised case, times the factor."
    )
    units = {"load": "N"} | ({"time": "year"} if run.case.time else {})
    weights = [_vehicle_weight(_case_of(run, str(line["scenario"]))) for line in lines]
    if np.isfinite(weights).any():
        note += (
            " vehicle_weight is the sum of the axles without their factors, times the load factor."
        )
        for end in "", "_lower", "_upper":
            units[f"vehicle_weight{end}"] = "N"
            for line, weight in zip(lines, weights, strict=True):
                line[f"vehicle_weight{end}"] = weight * float(line[f"load_factor{end}"] or np.nan)
    return {"admissible_load": Table.from_rows("Admissible load", lines, units, note)}


def _lines(run: Run, history: Ints) -> Iterator[Line]:
    first, estimates = run.rows[history[0]], run.estimates
    factors = np.array([run.rows[number].load_factor for number in history])
    if first.time is not None and first.time <= run.curves.start(first) + CLOSE:
        return
    for criterion in criteria_of(run.case, first.limit_state, first.time):
        target, source = criterion.required, criterion.source
        if target == np.inf:
            continue
        pf, lower, upper = np.array([judged(run, n, criterion)[1:4] for n in history]).T
        # A period's scatter is read off its bounds, which are about four times as wide.
        vague = estimates.cov[history] > _MOST_COV
        vague |= (pf != estimates.pf[history]) & (upper - lower > 4 * _MOST_COV * pf)
        trusted = np.where(vague, np.nan, pf)
        factor = _crossing(factors, trusted, target)
        status = "ok"
        if np.isnan(factor):
            status = "too few samples"
            if np.fmin(lower, pf)[0] > ndtr(-target):
                status = "below the load factors"
            elif np.fmax(upper, pf)[-1] <= ndtr(-target):
                status = "above the load factors"
        yield {
            "limit_state": first.limit_state,
            "scenario": first.scenario,
            **({"time": first.time} if first.time else {}),
            "target": target,
            "source": source,
            "load_factor": factor,
            "load_factor_lower": _crossing(factors, upper, target, -1) if status == "ok" else None,
            "load_factor_upper": _crossing(factors, lower, target, 1) if status == "ok" else None,
            "load": factor * _largest_force(run, first),
            "status": status,
        }


def _crossing(factors: Floats, pf: Floats, target: float, side: int = 0) -> float:
    """Return the factor at which β first falls to the target, if two rows bracket it.

    β is taken as linear in the factor's logarithm. A bound on either `side` also allows for its
    being linear in the factor's inverse, or in the factor itself. With only two factors nothing
    shows the curve's shape, so they are the bounds.
    """
    beta = -ndtri(pf)
    (missed,) = np.nonzero(beta < target)
    if missed.size == 0 or missed[0] == 0:
        return np.nan
    pair = [missed[0], missed[0] - 1]
    if not np.isfinite(beta[pair]).all():
        return np.nan
    if not side:
        return float(np.exp(np.interp(target, beta[pair], np.log(factors[pair]))))
    if len(factors) == 2:
        return float(factors[(side + 1) // 2])
    found = [np.interp(target, beta[pair], factors[pair] ** side) ** side]
    # Where another mode takes over, β turns between the two: it may keep to its earlier slope.
    if side > 0 and missed[0] > 1 and np.isfinite(beta[missed[0] - 2]):
        before = slice(missed[0] - 2, missed[0])
        (rise,), (run,) = np.diff(beta[before]), np.diff(factors[before])
        reach = (target - beta[pair[1]]) * run / rise if rise < 0 else np.inf
        found.append(min(factors[pair[1]] + reach, factors[pair[0]]))
    return float(max(found))


def _case_of(run: Run, variant: str) -> Case:
    """Return the case with the loads of a variant's scenario."""
    return run.frame.of_variant(variant_names(run.case).index(variant))[0].case


def _raised_loads(case: Case) -> Iterator[Load]:
    return (load for name in raised_cases(case) for load in case.loads[name])


def _vehicle_weight(case: Case) -> float:
    """Return the gross weight of the one vehicle that is raised, if there is just one."""
    weights = [load.vehicle.weight for load in _raised_loads(case) if isinstance(load, VehicleLoad)]
    return (weights[0] if len(weights) == 1 and case.plan.increase else None) or np.nan


def _largest_force(run: Run, row: Row) -> float:
    raised = _raised_loads(_case_of(run, row.scenario))
    mean = run.means.at_step(step_at(run.inputs, row.time)).evaluate
    forces = [np.hypot(mean(f.Fx), mean(f.Fy)) for f in raised if isinstance(f, NodalLoad)]
    return float(max(forces, default=0.0)) or np.nan
