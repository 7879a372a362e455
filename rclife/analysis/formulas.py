"""Limit states that are formulas."""

import copy
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import itemgetter

import numpy as np

from rclife.analysis.rows import grid_rows
from rclife.arrays import Floats
from rclife.case import Case
from rclife.case.schema.limit_states import TIME_NAMES, Expression
from rclife.case.values.dimensions import TIME
from rclife.case.values.program import Call, dimension_of
from rclife.case.values.value import Value
from rclife.model.all_combinations import AllCombinations
from rclife.model.inputs import Inputs, Values
from rclife.model.load_processes import Combination
from rclife.model.load_variable import LoadVariable, scaling_variable
from rclife.model.timeline import load_factors, variant_names
from rclife.probability.problem import Conditional, Problem

_PILOT_SAMPLES = 256
# The time to draw one pulse of a load.
_PULSE_SECONDS = 5e-8


def either(first: Floats, second: Floats) -> Floats:
    """Return the margin of failing in one way or the other: a failure outranks the unknown."""
    least = np.fmin(first, second)
    return np.where(least <= 0, least, np.minimum(first, second))


def both(first: Floats, second: Floats) -> Floats:
    """Return the margin of failing in both ways: a survival outranks the unknown."""
    most = np.fmax(first, second)
    return np.where(most > 0, most, np.maximum(first, second))


def split_difference(margin: Value) -> tuple[Value, Value] | None:
    """Return the capacity and the demand of a formula that has the form R - S."""
    if margin.program[-1] != Call("-", 2):
        return None
    cut, wanted = len(margin.program) - 1, 1
    while wanted:
        cut -= 1
        step = margin.program[cut]
        wanted += step.operands - 1 if isinstance(step, Call) else -1
    return Value(margin.program[:cut], margin.text), Value(margin.program[cut:-1], margin.text)


def unit_of(case: Case, margin: Value) -> str:
    """Return the SI unit of a formula, and so of its capacity."""
    scope = case.origin.scope
    dimensions = {**dict.fromkeys(TIME_NAMES, TIME), **scope.dimensions}
    found = dimension_of(margin.program, dimensions, scope.constants)
    return found.si_unit if found else "1"


class Formulas(Problem):
    """In time, a failure is for ever. A formula is the same in every variant and load factor."""

    def __init__(self, inputs: Inputs) -> None:
        states = inputs.case.limit_states.items()
        named = {name: state.g for name, state in states if isinstance(state, Expression)}
        self._inputs, formulas = inputs, list(named.values())
        self._formulas = formulas
        self.labels = [row for name in named for row in grid_rows(inputs.case, [(name, None)])]
        self._clock = _Clock(inputs)
        self._sides = [split_difference(formula) for formula in formulas]
        self.dimension, self.rows = inputs.dimension, len(self.labels)
        operations = sum(len(f.program) for f in (*formulas, *inputs.formulas.values()))
        checks = sum(map(len, self._clock.combinations))
        self.cost = 1e-8 * inputs.dimension + 1e-9 * (operations + 4) * checks
        self._at_once = AllCombinations(inputs) if inputs.processes.combined else None
        self.cost += _PULSE_SECONDS * inputs.dimension * bool(self._at_once)
        sides = [pair for pair in self._sides if pair]
        if len(sides) == len(formulas):
            capacities, demands = zip(*sides, strict=True)
            if load := scaling_variable(inputs, demands, capacities):
                self.conditional = _LoadIntegrated(load, sides, self._clock)

    def margins(self, u: Floats) -> Floats:
        margins = self._least(u, self._formulas)
        for step in range(1, margins.shape[1]):
            margins[:, step] = either(margins[:, step - 1], margins[:, step])
        return self._clock.by_row(margins)

    def without(self, load: str) -> "Formulas":
        """Return the margins with one load absent. Nothing else of the copy may be used."""
        other = copy.copy(self)
        other._inputs = self._inputs.without(load)
        other._at_once = self._at_once and AllCombinations(other._inputs)
        return other

    def margins_in(self, step: int, u: Floats) -> Floats:
        margins = self._least(u, self._formulas)
        return self._clock.by_row(np.broadcast_to(margins[:, step, None], margins.shape))

    def capacities(self, u: Floats, margins: Floats) -> Floats | None:
        capacities = [sides[0] if sides else Value.of(np.nan) for sides in self._sides]
        return self._clock.by_row(self._least(u, capacities))

    def _least(self, u: Floats, formulas: Sequence[Value]) -> Floats:
        if self._at_once:
            return self._at_once.least(u, formulas)
        return self._clock.least(self._inputs.values(u), formulas)


class _Clock:
    """Checks formulas at the end of each step, under each combination of its loads."""

    def __init__(self, inputs: Inputs) -> None:
        self.combinations = inputs.processes.combinations
        self._copies = len(variant_names(inputs.case)), len(load_factors(inputs.case))

    def checks(
        self, values: Values, formulas: Sequence[Value]
    ) -> Iterator[tuple[int, Combination, Floats]]:
        """Yield each step and combination, with an array of (formula, sample)."""
        for step, combinations in enumerate(self.combinations):
            now = values.at_step(step)
            for combination in combinations:
                found, one = np.empty((len(formulas), values.size)), now.under(combination)
                for number, formula in enumerate(formulas):
                    found[number] = one.evaluate(formula)
                yield step, combination, found

    def least(self, values: Values, formulas: Sequence[Value]) -> Floats:
        """Return the least values in each step: (formula, step, sample)."""
        result = np.empty((len(formulas), len(self.combinations), values.size))
        for step, combination, found in self.checks(values, formulas):
            first = combination is self.combinations[step][0]
            result[:, step] = found if first else either(result[:, step], found)
        return result

    def by_row(self, array: Floats) -> Floats:
        """Repeat (formula, step, sample) for each variant and load factor."""
        formulas, steps, size = array.shape
        shape = formulas, self._copies[0], steps, self._copies[1], size
        repeated = (
            array if self._copies == (1, 1) else np.broadcast_to(array[:, None, :, None], shape)
        )
        return np.ascontiguousarray(repeated).reshape(-1, size)


class _LoadIntegrated(Conditional):
    """Formulas R - S, in which one variable scales every S and is in no R.

    Each draw of that load must stay between two factors, in every combination that it is part of.
    """

    def __init__(
        self, load: LoadVariable, sides: Sequence[tuple[Value, Value]], clock: _Clock
    ) -> None:
        self._load, self._clock = load, clock
        self._capacities, self._demands = zip(*sides, strict=True)
        self.dimension = load.others.dimension
        # Observations may rely on the load only if more of it always does harm.
        wide = 3 * np.random.default_rng(0).standard_normal((self.dimension, _PILOT_SAMPLES))
        if load.stepwise and (clock.least(load.others.values(wide), self._demands) > 0).all():
            self.load = load.places

    def probabilities(self, u: Floats) -> Floats:
        clock, load, count = self._clock, self._load, len(self._capacities)
        checks = clock.checks(load.others.values(u), (*self._capacities, *self._demands))
        failed = np.empty((count, len(clock.combinations), u.shape[1]))
        # The chance of failing under the draws that are over, and under each present one.
        closed, chances = np.zeros_like(failed[:, 0]), dict[int, Floats]()
        ranges: dict[int, tuple[Floats, Floats]] = {}
        for step, own in groupby(checks, key=itemgetter(0)):
            acting: dict[int, tuple[Floats, Floats]] = {}
            for _, combination, found in own:
                capacity, demand = found[:count], found[count:] + 0.0
                draws = combination.get(load.name, (0,))
                if not draws:
                    closed = _union(closed, np.heaviside(load.absent * demand - capacity, 1.0))
                low, high = _safe_factors(capacity, demand)
                for draw in draws:
                    before = acting.get(draw) or ranges.get(draw) or (low, high)
                    acting[draw] = np.maximum(before[0], low), np.minimum(before[1], high)
            closed = reduce(_union, (p for at, p in chances.items() if at not in acting), closed)
            ranges, chances = acting, {at: self._outside(*acting[at], at) for at in acting}
            failed[:, step] = reduce(_union, chances.values(), closed)
        return clock.by_row(failed)

    def _outside(self, low: Floats, high: Floats, draw: int) -> Floats:
        outside = self._load.exceeds(high, draw)
        if low.any():
            outside += 1 - self._load.exceeds(low, draw)
        return np.minimum(outside, 1.0)


def _safe_factors(capacity: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """Return the factors on a demand between which a capacity carries it."""
    with np.errstate(all="ignore"):
        factor = np.where((capacity == 0) & (demand == 0), 0.0, capacity / demand)
    return np.where(demand < 0, factor, 0.0), np.where(demand < 0, np.inf, factor)


def _union(first: Floats, second: Floats) -> Floats:
    """Return the chance of either of two independent failures."""
    return first + (1 - first) * second
