"""A search whose evaluations go through the executor, so that a slow one uses every core."""

from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.methods.integrand import Integrand
from rclife.probability.problem import Arrays, Executor
from rclife.probability.work import Meter

# The nominal seconds of one task: enough to repay its calls, and few beside a round of a search.
_TASK_SECONDS = 2.0


class _Call(NamedTuple):
    method: str
    rows: Ints
    u: Floats
    option: bool


class Spread(Integrand):
    """Stands in for an integrand in a search that asks only for margins by row and by mode."""

    def __init__(self, inner: Integrand, executor: Executor) -> None:
        self._inner, self._executor, self.problem = inner, executor, inner.problem
        self.dimension, self.search_dimension = inner.dimension, inner.search_dimension
        self.workload, self.integrates_load = inner.workload, inner.integrates_load
        self.timing = inner.timing
        # The nominal seconds of all its tasks.
        self.seconds = 0.0

    def row_margins(self, rows: Ints, u: Floats, signs: bool = False) -> tuple[Floats, Floats]:
        return self._map(_Call("row_margins", rows, u, signs))

    def mode_margins(self, rows: Ints, u: Floats, weighed: bool = True) -> tuple[Floats, Floats]:
        return self._map(_Call("mode_margins", rows, u, weighed))

    def _map(self, call: _Call) -> tuple[Floats, Floats]:
        count, size = len(call.rows), max(self.workload.batch, self.workload.affords(_TASK_SECONDS))
        parts = np.array_split(np.arange(count), max(-(-count // size), 1))
        calls = [call._replace(rows=call.rows[part], u=call.u[:, part]) for part in parts]
        found = list(self._executor.map(_evaluate, self._inner, calls, count))
        self.seconds += sum(float(each["seconds"]) for each in found)
        margins = np.hstack([each["margins"] for each in found])
        return margins, np.concatenate([each["log_weights"] for each in found])


def _evaluate(integrand: Integrand, call: _Call) -> Arrays:
    meter = Meter()
    margins, log_weights = getattr(integrand, call.method)(call.rows, call.u, call.option)
    seconds = integrand.workload.taken(len(call.rows), meter)
    return {"margins": margins, "log_weights": log_weights, "seconds": np.array(seconds)}
