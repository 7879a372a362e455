"""A load that enters only as one factor, and so can be integrated out exactly."""

import functools
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from rclife.arrays import Floats
from rclife.case.schema.parts import values_in
from rclife.case.values.dimensions import LENGTH, NUMBER, Dimension
from rclife.case.values.program import dimension_of
from rclife.case.values.value import Value
from rclife.errors import InputError
from rclife.model.inputs import Inputs
from rclife.model.stages import is_staged

# A load that reverses is taken as safe, so the chance of that must be negligible.
_NEGLIGIBLE = 1e-10


class LoadVariable:
    """The variable that scales a load. In `others` it is held at its mean."""

    def __init__(self, inputs: Inputs, name: str) -> None:
        self.name = name
        self.others = Inputs(inputs.case, inputs.steps, held={name})
        # Its coordinates among all the inputs.
        self.places = inputs.places[name]
        self.renewed = name in inputs.of_steps
        self._mean = inputs.mean_of[name]
        draws = (inputs.draws[place] for place in self.places)
        # The law of each draw. They are the steps' if the load is `stepwise`.
        self._by_step = [draw.distribution for draw in draws if not draw.is_past]
        # Its value between its pulses, over its mean.
        self.absent = inputs.random[name].absent / self._mean
        self.stepwise = inputs.processes.is_stepwise(name)

    def exceeds(self, factor: Floats, step: int = 0) -> Floats:
        """Return the probability that the load reaches `factor` times its mean."""
        distribution = self._by_step[step if self.renewed else 0]
        return np.where(factor <= 0, 1.0, distribution.sf(factor * self._mean))


@functools.lru_cache(1)
def factored_variable(inputs: Inputs) -> LoadVariable | None:
    """Find the variable of which a frame's load factors are multiples."""
    case = inputs.case
    if is_staged(case) and not case.plan.increase:
        return None
    written = case.loads, *(scenario.loads for scenario in case.scenarios.values())
    raised = [own[name] for own in written for name in own if case.plan.raises(name)]
    load = find_load_variable(inputs, raised)
    return load if load and load.stepwise else None


def find_load_variable(inputs: Inputs, part: object) -> LoadVariable | None:
    """Find an independent positive variable that scales all of `part` and appears nowhere else.

    `part` is any piece of the case.
    """
    loads = Counter(values_in(part))
    rest = [item for key, item in inputs.case if key != "variables"]
    return scaling_variable(inputs, loads, Counter(values_in(rest)) - loads)


def scaling_variable(
    inputs: Inputs, loads: Collection[Value], elsewhere: Iterable[Value]
) -> LoadVariable | None:
    """Find the most scattered variable that scales every load, and is in no other value."""
    taken = frozenset().union(*map(inputs.sources, elsewhere), inputs.mixing, inputs.of_members)
    candidates = frozenset().union(*map(inputs.sources, loads)) - taken
    candidates -= frozenset(inputs.processes.ranked)
    if inputs.processes.meet_often:  # the worst instant of all the loads is sampled instead
        candidates = frozenset(filter(inputs.processes.is_stepwise, candidates))
    laws = {name: inputs.random[name].distribution for name in sorted(candidates)}
    scatter = {
        name: law.std / law.mean
        for name, law in laws.items()
        if _is_positive(inputs, name)
        and all(_is_proportional(inputs, load, name) for load in loads)
    }
    return LoadVariable(inputs, max(scatter, key=scatter.__getitem__)) if scatter else None


def _is_positive(inputs: Inputs, name: str) -> bool:
    laws = {draw.distribution for draw in inputs.draws if draw.name == name}
    return inputs.mean_of[name] > 0 and all(law.cdf(0.0) < _NEGLIGIBLE for law in laws)


def _is_proportional(inputs: Inputs, value: Value, name: str) -> bool:
    """Tell whether a value is a multiple of one variable: it is if it keeps that one's unit."""

    @functools.cache
    def unit_of(value: Value) -> Dimension | None:
        units: dict[str, Dimension | None] = dict.fromkeys(value.names, NUMBER)
        units[name] = LENGTH
        for other in value.names & inputs.formulas.keys():
            if name in inputs.sources(inputs.formulas[other]):
                units[other] = unit_of(inputs.formulas[other])
        return dimension_of(value.program, units, {})

    try:
        return unit_of(value) in (LENGTH, None)
    except InputError:
        return False
