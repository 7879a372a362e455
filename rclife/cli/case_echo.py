"""What `rclife check` understood of a case."""

import click

from rclife.case import Case, Value
from rclife.case.schema.analysis import SETTLEMENTS
from rclife.case.schema.base import Model
from rclife.cli.output import print_paragraph, print_table
from rclife.results.display import format_cell
from rclife.results.result import BY_ROW, Line, Table
from rclife.runner import Understanding
from rclife.years import YEAR

_MOST_ROWS = 30
_MOST_ITEMS = 5
# They repeat other tables, for drawings.
_NOT_SHOWN = ("hinges", "removals", "settlements", "exposures")


def print_case(case: Case, understanding: Understanding) -> None:
    """Print the plan, the inputs in engineering units, and the model built from them."""
    click.secho(format_cell(case.title or "Untitled case"), bold=True)
    for line in _plan(case):
        print_paragraph(format_cell(line))
    model = {name: table for name, table in understanding.model.items() if name not in _NOT_SHOWN}
    tables = [model.pop("variables"), _constants(case), _correlations(case), *model.values()]
    for table in (*tables, _scenarios(case), _corrosion(case), _repairs(case), _limit_states(case)):
        if table.size:
            print_table(table, _MOST_ROWS)
    for note in understanding.notes:
        print_paragraph(note)


def _plan(case: Case) -> list[str]:
    plan = case.analysis
    if plan is None:
        return ["No analysis: the case serves `rclife section`, or as a base for others."]
    lines = [f"Analysis: {plan.type}"]
    if case.structure:
        switches = plan.switches_on
        lines[0] += f", with the {plan.model} model" + "".join(f", {name}" for name in switches)
        stages = [stage for stage in case.stages if case.scenarios or stage != (SETTLEMENTS,)]
        if any(stages):
            lines.append("Order of loading: " + ", then ".join(map(" + ".join, stages)))
    if case.has_probabilities and plan.increase:
        factors = plan.load_factors
        steps = f", in {len(factors)} steps from {factors[0]:g}" if len(factors) > 1 else ""
        lines.append(f"Factor on {' + '.join(plan.increase)}: {factors[-1]:g}{steps}")
    if case.time:
        lines.append(f"Time: {case.time.end / YEAR:g} year, in {len(case.time.durations)} steps")
    if case.observations:
        lines.append(f"Observations: {len(case.observations)}")
    if case.has_probabilities:
        unsaid = () if case.method.type == "lhs" else ("placement",)
        lines.append(f"Method: {case.method.type}, {_settings(case.method, unsaid)}")
    return lines


def _constants(case: Case) -> Table:
    rows: list[Line] = []
    for name, value in case.variables.items():
        if isinstance(value, Value):
            dimension = case.origin.scope.read(name)[1]
            unit = dimension.si_unit if dimension else ""
            rows.append(
                {"name": name, "written": value.text, "value": case.means[name], "unit": unit}
            )
    return Table.from_rows("Constants and derived variables, at the means", rows, {"value": BY_ROW})


def _correlations(case: Case) -> Table:
    rows: list[Line] = [
        {"between": first, "and": second, "coefficient": coefficient}
        for first, second, coefficient in case.correlations
    ]
    return Table.from_rows("Correlations", rows)


def _scenarios(case: Case) -> Table:
    rows: list[Line] = [
        {
            "name": name,
            "settlements": ", ".join(f"{node} {by}" for node, by in scenario.settlements.items())
            or None,
            "removes": _brief(scenario.remove) or None,
            "load_cases": _brief(tuple(scenario.loads)) or None,
            "probability": scenario.probability,
            "group": scenario.group,
        }
        for name, scenario in case.scenarios.items()
    ]
    return Table.from_rows("Scenarios", rows)


def _corrosion(case: Case) -> Table:
    rows: list[Line] = [
        {
            "members": _brief(exposure.members or "all"),
            "faces": _brief(exposure.faces),
            "initiation": exposure.initiation.model,
            "rate": exposure.rate.model if exposure.rate else None,
            "loss": exposure.loss,
            "yield_loss": case.mean(exposure.yield_loss),
        }
        | ({"extent": exposure.spelled} if exposure.is_partial else {})
        for exposure in case.corrosion
    ]
    return Table.from_rows("Corrosion", rows)


def _repairs(case: Case) -> Table:
    rows: list[Line] = [
        {
            "option": option,
            "time": repair.time / YEAR,
            "action": _brief(repair.action),
            "members": _brief(repair.members or "all") if repair.mends_members else None,
            "supports": _brief(repair.supports) or None,
            "lift": repair.lift.text if repair.lift else None,
            "cost": repair.cost,
        }
        for option, repairs in [(None, case.repairs), *case.repair_options.items()]
        for repair in repairs
    ]
    return Table.from_rows("Repairs", rows, {"time": "year"})


def _limit_states(case: Case) -> Table:
    rows: list[Line] = [
        {
            "name": name,
            "type": state.type,
            "settings": _settings(state),
            "target_beta": _targets(case, name),
        }
        for name, state in case.limit_states.items()
    ]
    return Table.from_rows("Limit states", rows)


def _targets(case: Case, limit_state: str) -> str:
    by_period: dict[float | None, list[str]] = {}
    for keys in case.targets.get(limit_state, ()):
        by_period.setdefault(keys.target.period, []).append(f"{keys.target.beta:g}")
    return "; ".join(
        ", ".join(betas) + (f" over {period:g} year" if period else "")
        for period, betas in by_period.items()
    )


def _settings(model: Model, unsaid: tuple[str, ...] = ()) -> str:
    keys = {name: value for name, value in model if name not in ("type", *unsaid)}
    return ", ".join(f"{name} {_brief(value)}" for name, value in keys.items() if value is not None)


def _brief(value: object) -> str:
    if isinstance(value, Model):
        return f"({_settings(value)})"
    if not isinstance(value, tuple):
        return str(value)
    more = f" and {len(value) - _MOST_ITEMS} more" if len(value) > _MOST_ITEMS else ""
    return " ".join(map(str, value[:_MOST_ITEMS])) + more
