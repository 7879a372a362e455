"""The chance of failing between two ages, having stood until the first, from one weighted sample.

    P = E[f(b) − f(a)] / (1 − E[f(a)])

f is a sample's failure by an age: 0 or 1, or its probability where the load is integrated out.
The difference is taken in each sample, so its error is its own, and not that of the two large and
nearly equal probabilities. What fails between two ages has failed by the second, so a density that
serves the cumulative rows serves these too.
"""

from typing import TYPE_CHECKING

import numpy as np

from rclife.analysis.observations.states import State
from rclife.arrays import Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.chunks import Workload
from rclife.probability.importance.sampling import ImportanceSampling
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.methods.integrand import integrand_of

if TYPE_CHECKING:
    from rclife.analysis.run import Run

# The first samples of a density that is adapted for the periods alone.
_FIRST_SAMPLES = 2000
# No period is worked on for a smaller scatter than this, which is 0.005 in a β of 4.
_FINEST_COV = 0.02


class FirstFailures:
    """A weighted sample, read for `pairs`, which holds the earlier and the later row of each:
    (2, k). It is the run's own if there is one, and grows within the run's budget."""

    def __init__(self, run: "Run", pairs: Ints, sample: WeightedSample, own: Ints) -> None:
        """`own` is the number of each of the run's rows in the sample's problem."""
        self._run, self._pairs, self.weighted, self._own = run, pairs, sample, own[pairs]
        assert sample.problem.periods is not None
        numbers = {(a, b): at for at, (a, b) in enumerate(sample.problem.periods.T.tolist())}
        self._periods = np.array([numbers[a, b] for a, b in self._own.T.tolist()])

    @classmethod
    def of(cls, run: "Run", pairs: Ints, state: State | None = None) -> "FirstFailures | None":
        """Adapt a density if the run's method had none, unless its budget is spent."""
        found, own = run.estimates, np.arange(len(run.rows))
        if state:
            own[state.numbers] = state.own
        sample = state.sample if state else found.sample
        if sample is None:
            workload = Workload.of(run.problem)
            budget = found.budget or Budget.of(workload, run.settings.samples)
            if found.budget and budget.affords(budget.left, workload.seconds) < 2 * _FIRST_SAMPLES:
                return None
            whole = integrand_of(run.problem)
            sampling = ImportanceSampling(whole, run.settings, run.executor, budget)
            sampling.adapt(np.isin(own, pairs), found.pf)
            sample = sampling.finish(_FIRST_SAMPLES).sample
        return cls(run, pairs, sample, own)

    def refine(self, wanted: Ints, resolved: bool) -> bool:
        """Grow towards the scatter of the cumulative rows in some pairs; tell whether it grew.

        Once the verdicts are `resolved`, they get no more than the rows that decide nothing.
        """
        own, budget = self._run.estimates.cov[self._pairs[1, wanted]], self.weighted.budget
        cov = float(np.nanmin(np.append(np.maximum(own, _FINEST_COV), self._run.settings.cov)))
        needed = self.weighted.periods().needed(cov)[self._periods[wanted]]
        amount = (budget.lesser if resolved else budget.total) - budget.spent
        most = self.weighted.samples + budget.affords(amount, self.weighted.price)
        goal = min(needed[np.isfinite(needed)].max(initial=0.0), 0.95 * most)
        if goal <= self.weighted.samples:
            return False
        self.weighted.grow_to(int(min(1.15 * goal, 8 * self.weighted.samples, most)))
        return True

    def figures(self) -> Floats:
        """Return each pair's probability and bounds: (3, k), NaN where this sample is in doubt."""
        own, (earlier, later) = self.weighted.figures(), self._own
        between = self.weighted.periods().figures()[:, self._periods]
        with np.errstate(divide="ignore", invalid="ignore"):
            figures = np.minimum(between / (1 - own[:, earlier]), 1.0)
        # A density that misses failures which the run has found cannot speak for them.
        figures[:, 1.1 * own[2, later] < self._run.estimates.lower[self._pairs[1]]] = np.nan
        return figures
