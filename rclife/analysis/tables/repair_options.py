"""Repair options side by side: reliability, service life and expected discounted cost."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rclife.analysis.criteria import presumes_survival
from rclife.analysis.curves import Curve
from rclife.analysis.rows import CLOSE, Row, headline_rows
from rclife.analysis.run import Run
from rclife.analysis.tables.scenario_grid import ScenarioGrid
from rclife.analysis.tables.service_life import service_lives
from rclife.analysis.tables.targets import index_of
from rclife.arrays import Floats
from rclife.case import Case
from rclife.case.schema.scenarios import INTACT
from rclife.model.timeline import Variant, variant_name, variant_names, variants_of
from rclife.results.result import Line, Table
from rclife.years import YEAR, in_years

COSTS = (
    *("initial_cost", "repair_cost", "failure_cost"),
    *("total_cost", "total_cost_lower", "total_cost_upper"),
)
# A state that is this likely to have been reached already is worth a word about its cost.
_LIKELY = 0.1


def tables(run: Run) -> dict[str, Table]:
    """Return the costs of each variant, and those that are expected over each group."""
    table = _in_time(run) if run.case.time else _with_no_time(run)
    note = "Each scenario's costs, weighted by its probability."
    expected = Table.from_rows("Expected costs", list(_expected(run, table)), note=note)
    return {"repair_options": table, "expected_costs": expected}


def _with_no_time(run: Run) -> Table:
    case, found, main = run.case, run.estimates, _main_limit_state(run.case)
    rows = {(run.rows[n].limit_state, run.rows[n].scenario): n for n in headline_rows(run.rows)}
    figures, lines = np.array([found.pf, found.lower, found.upper]), []
    for scenario in variant_names(case):
        prices = case.costs.failure.items() if case.costs else ()
        failures = sum((cost * figures[:, rows[n, scenario]] for n, cost in prices), np.zeros(3))
        line: Line = {"scenario": scenario, "option": None, "limit_state": main}
        lines.append(line | {"beta": found.beta[rows[main, scenario]]} | _totals(case, 0, failures))
    note = "With no 'time', a failure costs its price times its Pf, and nothing is discounted."
    return Table.from_rows("Costs", lines, note=note)


def _expected(run: Run, table: Table) -> Iterator[Line]:
    """A scenario weighs as much as it is likely to have left the frame standing until today."""
    case, lines = run.case, {line["scenario"]: line for line in table.rows()}
    for option in (None, *sorted(case.repair_options)) if case.costs else ():
        grid = ScenarioGrid(run, option)
        names = [variant_name(scenario, option) for scenario in grid.scenarios]
        costs = np.array([[lines[name].get(key, 0.0) for key in COSTS] for name in names], float)
        known, standing = costs[:, :2].sum(axis=1), np.ones(len(names))
        if case.time:
            rows = {
                r.scenario: r
                for r in run.curves.names()
                if r.limit_state == _main_limit_state(case)
            }
            standing = np.array([run.curves.judged(rows[n], math.inf).standing[-1] for n in names])
        for group, chances in grid.chances.items():
            weights = chances * standing / (chances[0] @ standing or 1.0)
            failures = np.where(weights > 0, weights * (costs[:, 3:].T - known), 0.0).sum(axis=1)
            yield {"group": group, "option": option} | _totals(
                case, weights[0] @ costs[:, 1], failures
            )


def _in_time(run: Run) -> Table:
    """Return a line for each variant; in each scenario the cheapest comes first."""
    case, main, lines = run.case, _main_limit_state(run.case), []
    start = in_years(case.start_of(main))
    for variant in variants_of(run.inputs):
        rows = {row.limit_state: row for row in run.curves.names() if row.scenario == variant.name}
        judged = run.curves.judged(rows[main], math.inf).pf
        beta = index_of(judged.max() if run.curves.since(rows[main]).any() else judged[-1])
        line: Line = {"scenario": variant.name, "option": variant.option}
        line |= {"limit_state": main, "beta": beta}
        lives = list(service_lives(run, rows[main]))
        for name in ("service_life", "remaining_life"):
            years = (life[name] for life in lives)
            line[name] = min((float(each) for each in years if each is not None), default=None)
        curves = {name: _since(run, row, start) for name, row in rows.items()}
        costs = _costs(case, variant, curves, start)
        lines.append((variant.base, costs["total_cost"], line | costs))
    run.warnings += _unpaid(run, start)
    rate = case.costs.discount_rate if case.costs else 0.0
    note = (
        f"β and the expected costs are for the years from age {start:g} to the end. Costs are "
        f"discounted to age {start:g} by {rate:.2%} a year. A repair is paid only if the frame has "
        "not collapsed; each failure is paid once."
    )
    ordered = [line for *_, line in sorted(lines, key=lambda item: item[:2])]
    units = dict.fromkeys(("service_life", "remaining_life"), "year")
    return Table.from_rows("Repair options", ordered, units, note)


def _unpaid(run: Run, start: float) -> Iterator[str]:
    """Say where the costs favour doing nothing only because the harm has been done."""
    case = run.case
    for row in run.curves.names() if case.costs and case.every_repair else ():
        priced = case.costs and case.costs.failure.get(row.limit_state)
        if priced and row.scenario == INTACT and not presumes_survival(case, row.limit_state):
            past = run.curves.cumulative(row).between(0.0, start).pf
            if past.size and past[-1] > _LIKELY:
                yield (
                    f"{row} has been reached by year {start:g} with a probability of "
                    f"{past[-1]:.2g}. Its cost is paid on reaching it, and not for leaving it so: "
                    "the costs alone therefore favour no repair. Give it a target, or price the "
                    "limit state that it leads to."
                )


def _main_limit_state(case: Case) -> str:
    """The costliest limit state; without costs a collapse, or else one with a target."""
    costs, states = case.costs.failure if case.costs else {}, case.limit_states
    return max(
        sorted(states),
        key=lambda name: (
            costs.get(name, 0),
            states[name].type == "collapse",
            name in case.targets,
        ),
    )


def _since(run: Run, row: Row, start: float) -> Curve:
    """Return the chance that a limit state is first reached between `start` and each later age."""
    curve = run.curves.counted(row)
    later, past = curve.between(start), curve.between(0.0, start)
    presumed = presumes_survival(run.case, row.limit_state) and run.curves.start(row) >= start
    if presumed or not past.times.size:
        return later
    pairs = (later.pf, past.pf), (later.lower, past.upper), (later.upper, past.lower)
    pf, lower, upper = (np.maximum(after - before[-1], 0.0) for after, before in pairs)
    return later._replace(pf=pf, lower=lower, upper=upper)


def _costs(case: Case, variant: Variant, curves: Mapping[str, Curve], start: float) -> Line:
    growth = 1 + (case.costs.discount_rate if case.costs else 0.0)
    # Years are counted from the start; what was spent before it is no part of the choice.
    years = np.append(0.0, next(iter(curves.values())).times - start)
    collapses = [c.pf for name, c in curves.items() if case.limit_states[name].type == "collapse"]
    fallen = np.append(0.0, np.max(collapses, axis=0) if collapses else 0 * years[1:])
    repairs = sum(
        repair.cost * growth**-date * (1 - np.interp(date, years, fallen))
        for repair in variant.life.repairs
        if -CLOSE <= (date := repair.time / YEAR - start) < years[-1]
    )
    # A failure is paid in the middle of its step.
    discounts = growth ** -((years[:-1] + years[1:]) / 2)
    failures: Floats = np.zeros(3)
    for name, cost in case.costs.failure.items() if case.costs else ():
        curve = curves[name]
        failures += cost * np.diff([curve.pf, curve.lower, curve.upper], prepend=0.0) @ discounts
    return _totals(case, float(repairs), failures)


def _totals(case: Case, repairs: float, failures: Floats) -> Line:
    """`failures` holds their expected cost and its bounds. The initial cost is paid today."""
    written = case.costs.initial if case.costs else None
    initial = case.mean(written) if written else 0.0
    figures = initial, float(repairs), failures[0], *(initial + repairs + failures)
    return dict(list(zip(COSTS, figures, strict=True))[written is None :])
