"""The one contract between a model and a method: points in, margins out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rclife.arrays import Bools, Floats, Ints

# What a task returns: named numeric arrays, which a checkpoint can store.
Arrays = dict[str, NDArray[Any]]
Subject = TypeVar("Subject")
Item = TypeVar("Item")


class Conditional(ABC):
    """A problem with its load integrated out exactly."""

    dimension: int
    # The problem's coordinates that are integrated out, one for each step if the load is renewed.
    # Observations use it; set it only if every row fails above some threshold of that load.
    load: Ints | None = None

    @abstractmethod
    def probabilities(self, u: Floats) -> Floats:
        """Return each row's failure probability given `u`: (rows, n), NaN if unresolved."""

    def ceilings(self, u: Floats) -> Floats | float:
        """Return the most that each probability can be where it is unresolved."""
        return 1.0

    def mode_probabilities(self, rows: Ints, u: Floats) -> Floats:
        """Return that of each mode of row `rows[i]` at point i, as in `Problem.mode_margins`."""
        return self.probabilities(u)[rows, np.arange(u.shape[1])][None]


class Problem(ABC):
    """Rows of limit states over independent standard normal variables. It must pickle.

    A sample's margins depend on that sample alone, never on its batch.
    """

    dimension: int
    rows: int
    # Rough CPU seconds a sample. Fixed, not timed: it sizes chunks and budgets reproducibly.
    cost: float = 1e-7
    # The part of `cost` for which the model charges what it really does; see `work`.
    metered: float = 0.0
    # Step in u for finite differences; wide where a solver leaves noise in the margins.
    gradient_step: float = 1e-5
    conditional: Conditional | None = None
    # Rows of one limit state along load factors or times, each failing whenever the last did.
    series: Sequence[Ints] = ()
    # Rows that speak for the whole structure; they are served first. None is all of them.
    primary: Bools | None = None
    # Rows of a history whose limit state has a target. None is all of them.
    judged: Bools | None = None
    # Pairs of an earlier and a later row (2, k), of which the difference is wanted too.
    periods: Ints | None = None
    # For each variable that is drawn anew at each step, its coordinates.
    renewals: Sequence[Ints] = ()
    # The first draw of each of those loads whose worst draw may be its least.
    two_tailed: Sequence[int] = ()
    # Plain samples that `tally` must see, whatever the method, for the model's own counts.
    tally_samples: int = 0
    # The least samples that repay the fixed cost of one call of `margins`, and of `tally`.
    batch: int = 0
    tally_batch: int = 0
    # More samples than `batch`, up to this many, are cheaper still in one call.
    full_batch: int = 0
    # The number of failure modes of each row; None is one each.
    mode_counts: Ints | None = None
    # What the model has to say of itself, which every method passes on.
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @abstractmethod
    def margins(self, u: Floats) -> Floats:
        """Map points (dimension, n) to margins (rows, n).

        Failure is g <= 0. Infinity is an event that never happens; NaN is an unresolved sample.
        """

    def signs(self, u: Floats) -> Floats:
        """Return margins of which only the signs and the NaNs are right, which may be cheaper."""
        return self.margins(u)

    def some_margins(self, rows: Ints, u: Floats, signs: bool = False) -> Floats:
        """Return the margins, or their `signs`, of which only some rows need be right."""
        return self.signs(u) if signs else self.margins(u)

    def margins_in(self, step: int, u: Floats) -> Floats:
        """Return for every row of a history the margin under the loads of one step alone.

        This default serves what cannot heal, so that its rows of that step already are so.
        """
        return self.margins(u)

    def outlined(self, row: int | None = None) -> "Problem":
        """Return a rough and much cheaper form of all rows, or of one, or else the problem itself.

        It has the same variables and rows. It may steer the sampling, and enters no estimate.
        """
        return self

    def deciding(self, pf: Floats) -> Bools | None:
        """Return the few rows that decide verdicts at these probabilities; None if any may."""
        return None

    def row_margins(self, rows: Ints, u: Floats) -> Floats:
        """Return the margin of row `rows[i]` at point i. A model may skip the other rows."""
        return self.margins(u)[rows, np.arange(u.shape[1])]

    def mode_margins(self, rows: Ints, u: Floats) -> Floats:
        """Return the margin of each failure mode of row `rows[i]` at point i: (modes, n).

        A row is a series system of its modes: it fails wherever one of them does. A mode's margin
        is infinite where another one ends the load path first, and beyond the row's own number.
        """
        return self.row_margins(rows, u)[None]

    def capacities(self, u: Floats, margins: Floats) -> Floats | None:
        """Return the capacity behind each margin (rows, n), NaN in rows that have none."""
        return None

    def interval_means(self, count: int) -> Floats:
        """Cut each variable into equally likely intervals, and return u at their means.

        The shape is (dimension, count). This default takes the variables to be normal.
        """
        edges = ndtri(np.linspace(0, 1, count + 1))
        means = -count * np.diff(np.exp(-0.5 * edges**2)) / np.sqrt(2 * np.pi)
        return np.broadcast_to(means, (self.dimension, count))

    def tally(self, u: Floats) -> Arrays:
        """Count each row's `failed` and `unresolved` samples.

        A model may count faster than this, and add other counts; all are summed by name.
        """
        return count_failures(self.margins(u))


def count_failures(margins: Floats) -> Arrays:
    """Count the `failed` and `unresolved` samples of margins (rows, n)."""
    return {
        "failed": np.count_nonzero(margins <= 0, axis=1),
        "unresolved": np.count_nonzero(np.isnan(margins), axis=1),
    }


class Executor(Protocol):
    """Runs tasks here, on other cores or on other machines, with the same answers."""

    def map(
        self,
        task: Callable[[Subject, Item], Arrays],
        subject: Subject,
        items: Sequence[Item],
        samples: int = 0,
    ) -> Iterator[Arrays]:
        """Yield `task(subject, item)` for each item, in order.

        `task` is a module-level function, `subject` is sent once to each worker, and `samples`
        is the number of evaluations in all items, for the progress bar.
        """


class InProcess:
    """The executor that runs every task at once, in this process."""

    def map(
        self,
        task: Callable[[Subject, Item], Arrays],
        subject: Subject,
        items: Sequence[Item],
        samples: int = 0,
    ) -> Iterator[Arrays]:
        return (task(subject, item) for item in items)
