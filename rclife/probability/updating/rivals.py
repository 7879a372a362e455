"""One weighted sample for several states of a structure, which differ only in their events.

    P(F_r | observations in s) = E[ f_r L e_s ] / E[ L e_s ]

L is the likelihood of the readings, which the states share, and e_s the probability that a point
reproduces the events in the state s of row r. One run of the model gives every f_r and e_s.
"""

import copy
from collections.abc import Sequence

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.chunks import Chunk
from rclife.probability.methods.integrand import Integrand
from rclife.probability.methods.mixture import Mixture
from rclife.probability.problem import Problem
from rclife.probability.updating.posterior import Posterior


class RivalPosteriors(Integrand):
    """Posteriors of one problem with the same readings. Row r is given the one at `states[r]`.

    Its log weights have a line for each: (state, n). A search of a row is on that row's own.
    """

    def __init__(self, posteriors: Sequence[Posterior], states: Ints) -> None:
        self._posteriors, self.states, first = posteriors, states, posteriors[0]
        self.problem, self.renewals, self.workload = first.problem, first.renewals, first.workload
        self.dimension, self.search_dimension = first.dimension, first.search_dimension
        self.base, self.drawing = first.base, first.drawing
        self.integrates_load, self.timing = first.integrates_load, first.timing

    def given(self, row: int) -> Integrand:
        return self._posteriors[self.states[row]]

    def rest_on(self, problem: Problem) -> None:
        self.problem, self._posteriors = problem, [copy.copy(each) for each in self._posteriors]
        for posterior in self._posteriors:
            posterior.rest_on(problem)

    def read(self, v: Floats) -> tuple[Floats, Floats]:
        return self._posteriors[0].read(v)

    def draw(self, mixture: Mixture, chunk: Chunk, sparing: bool = True) -> tuple[Floats, Floats]:
        return self._posteriors[0].draw(mixture, chunk, sparing)

    def plausibility(
        self, v: Floats, log_weights: Floats, parts: Floats, counts: Floats | float = 1.0
    ) -> Floats | float:
        return self._posteriors[0].plausibility(v, log_weights, parts, counts)

    def ceilings(self, u: Floats) -> Floats | float:
        return self._posteriors[0].ceilings(u)

    def signs(self, u: Floats) -> tuple[Floats, Floats]:
        if self.integrates_load:
            return self.under_load(u, signs=True)
        points, log_weights = self.read(u)
        exact = self._posteriors[0].evidence.interpolates
        margins = self.problem.margins(points) if exact else self.problem.signs(points)
        violated = [
            (each.evidence.violations(points, margins) > 0).any(axis=0) for each in self._posteriors
        ]
        return margins, np.where(violated, -np.inf, log_weights)

    def failures(self, u: Floats) -> tuple[Floats, Floats]:
        if not self.integrates_load:
            return super().failures(u)
        points, log_weights = self.read(u)
        events = [own for each in self._posteriors if (own := each.evidence.conditional)]
        assert self.problem.conditional is not None
        prior = self.problem.conditional.probabilities(points[events[0].kept])
        failed, log_events = np.empty_like(prior), np.empty((len(events), u.shape[1]))
        for state, own in enumerate(events):
            updated, log_events[state] = own.updated(prior)
            failed[self.states == state] = updated[self.states == state]
        return failed, log_weights + log_events
