"""What has been observed, as a likelihood over a problem's variables."""

import copy
from abc import ABC, abstractmethod

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.probability.problem import Problem

# Observations less likely than the first are remarked on, and less than the second refused.
SURPRISING, IMPOSSIBLE = 1e-3, 1e-9
# The block of the coordinates on which any reading may depend.
SHARED = 0


class ImpossibleObservation(Exception):
    """The model cannot have given a reading, or an event; `index` says which."""

    def __init__(self, index: int, event: bool, scatter: float = 0.0) -> None:
        """`scatter` is that of a survey about the model, in its stated errors, if that is why."""
        super().__init__(index, event, scatter)
        self.index, self.event, self.scatter = index, event, scatter


class ConditionalEvidence(ABC):
    """A problem and its events, with the load integrated out of both."""

    # The problem's coordinates that remain.
    kept: Ints

    @abstractmethod
    def updated(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """Turn each row's failure probability at some points (rows, n) into that given the events
        too. Also return the log of the events' probability at each (n,)."""


class Evidence(ABC):
    """Readings with normal errors, and events. It must pickle."""

    problem: Problem
    events: int
    # The rows that the events read; None is any.
    rows: Ints | None = None
    # Runs of the model that one sample takes: more than one where an event had its own load.
    runs: int = 1
    conditional: ConditionalEvidence | None = None
    # Rough CPU seconds that many readings add to a sample.
    cost: float = 0.0
    # Some event lies between two rows, so it needs the size of their margins.
    interpolates: bool = False

    def about(self, problem: Problem) -> "Evidence":
        """Return the same of another problem with the same variables and rows."""
        other = copy.copy(self)
        other.problem = problem
        return other

    def blocks(self) -> tuple[Ints, Ints]:
        """Return the block of each coordinate, and of each reading or of all at once.

        A reading depends only on its own block and the SHARED one. None depends on the block -1.
        """
        return np.full(self.problem.dimension, SHARED), np.array([SHARED])

    @abstractmethod
    def residuals(self, u: Floats) -> Floats:
        """Return each reading's error in standard deviations: (readings, n)."""

    @abstractmethod
    def violations(self, u: Floats, margins: Floats) -> Floats:
        """Return a margin for each event (events, n) that is positive where it did not happen.

        NaN contradicts nothing, so that an unresolved sample is kept and counted.
        """

    @abstractmethod
    def quantities(self, u: Floats) -> Floats:
        """Return the quantities (k, n) whose updated moments are wanted."""

    def log_likelihood(self, u: Floats) -> Floats:
        """Return that of the readings. A quantity that is undefined cannot have been measured."""
        with np.errstate(over="ignore"):
            squares = (self.residuals(u) ** 2).sum(axis=0)
        return np.where(np.isnan(squares), -np.inf, -0.5 * squares)
