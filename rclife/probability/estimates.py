"""What a method found, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rclife.arrays import Bools, Floats, Ints
from rclife.probability.budget import Budget
from rclife.probability.problem import Arrays


class Status(StrEnum):
    """How far a row can be trusted."""

    OK = "ok"
    NO_FAILURES = "no_failures"
    BUDGET_EXHAUSTED = "budget_exhausted"
    NEGLIGIBLE = "negligible"
    UNRESOLVED = "unresolved"
    NO_DESIGN_POINT = "no_design_point"
    SEVERAL_DESIGN_POINTS = "several_design_points"
    METHODS_DISAGREE = "methods_disagree"


@dataclass(frozen=True)
class DesignPoint:
    """A locally likeliest failure: u = beta * alpha, with alpha pointing into failure."""

    row: int
    beta: float
    alpha: Floats
    # Where it lies instead, if the search had one variable for all the draws of a load.
    place: Floats | None = None

    @property
    def u(self) -> Floats:
        """The point in standard normal space."""
        return self.beta * self.alpha if self.place is None else self.place


@dataclass(frozen=True)
class Moments:
    """The first four moments of each row, over its finite samples; kurtosis is 3 if normal."""

    samples: Ints
    mean: Floats
    std: Floats
    skewness: Floats
    kurtosis: Floats

    @property
    def cornell(self) -> Floats:
        """Cornell's index, if these are the moments of a margin."""
        return self.mean / np.where(self.std > 0, self.std, np.nan)


@dataclass(frozen=True)
class Trace:
    """The estimates (points, rows) after a growing number of evaluations (points,)."""

    evaluations: Ints
    pf: Floats
    lower: Floats
    upper: Floats


_BY_ROW = ("pf", "lower", "upper", "cov", "evaluations", "unresolved", "status", "method")


@dataclass
class Estimates:
    """Failure probabilities with 95% bounds. NaN is what is unknown or does not apply."""

    pf: Floats
    lower: Floats
    upper: Floats
    cov: Floats
    evaluations: Ints
    # Samples with no margin. They count as failed in pf and upper, and as safe in lower.
    unresolved: Ints
    # Arrays of str objects.
    status: NDArray[Any]
    method: NDArray[Any]
    # The index itself where a method finds it first: pf rounds to 0 or 1 far in the tails.
    index: Floats | None = None
    # By row, and nearest first.
    design_points: Sequence[DesignPoint] = ()
    margin_moments: Moments | None = None
    capacity_moments: Moments | None = None
    trace: Trace | None = None
    # The WeightedSample of importance sampling, for a table to draw more samples into.
    sample: Any = None
    # The FailureRegions of each row that it searched, for a like problem to start from.
    regions: dict[int, Any] = field(default_factory=dict)
    # What is left of the usual budget, if `auto` stayed with plain sampling.
    budget: Budget | None = None
    # The sums of `Problem.tally` over `tally_samples` plain samples.
    tallies: Arrays = field(default_factory=dict)
    tally_samples: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Rows with no answer, for which the run as a whole has failed.
    failed_rows: Sequence[int] = ()

    @classmethod
    def blank(cls, rows: int, method: str) -> "Estimates":
        """Return rows about which nothing is known yet."""
        pf, lower, upper, cov = np.full((4, rows), np.nan)
        evaluations, unresolved = np.zeros((2, rows), np.int64)
        status = np.full(rows, Status.OK.value, dtype=object)
        methods = np.full(rows, method, dtype=object)
        return cls(pf, lower, upper, cov, evaluations, unresolved, status, methods)

    @property
    def beta(self) -> Floats:
        """The reliability index; NaN where pf is 0, 1 or unknown."""
        beta = -ndtri(self.pf) if self.index is None else self.index
        return np.where(np.isfinite(beta), beta + 0.0, np.nan)

    def mark(self, rows: Bools | Ints | int, status: Status) -> None:
        """Set the status of some rows."""
        self.status[rows] = status.value

    def adopt(self, other: "Estimates", rows: Bools | Ints, own: Ints | None = None) -> None:
        """Take some rows from other estimates, which have them at `own` or in the same place."""
        for name in _BY_ROW:
            getattr(self, name)[rows] = getattr(other, name)[rows if own is None else own]

    def mark_unresolved(self, probability: Floats) -> None:
        """Flag the rows that owe over a tenth of pf to the `probability` of having no margin."""
        self.mark(probability > 0.1 * self.pf, Status.UNRESOLVED)

    def contradicts(self, lower: Floats, upper: Floats, factor: float) -> Bools:
        """Say where these bounds and others are apart by more than a factor."""
        return (upper * factor < self.lower) | (lower > self.upper * factor)
