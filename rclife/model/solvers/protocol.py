"""What every frame solver is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints, put
from rclife.case.schema.scenarios import Scenario
from rclife.concrete.section import AnySection
from rclife.model.inputs import Values
from rclife.model.settling import Settled


class Outline(NamedTuple):
    """A rough history, which may steer the sampling but never enters an estimate.

    Only some `steps` are solved. Each stands for the steps since the one before, and takes the
    largest value that each load has in them; one that lapses, has two tails or is `helping` also
    takes its least. The history ends with the last.
    """

    steps: tuple[int, ...]
    # The variants and the places that are wanted. None is all of them.
    variants: frozenset[int] | None = None
    places: tuple[int, ...] | None = None
    helping: frozenset[str] = frozenset()


class Request(NamedTuple):
    """How much is wanted of a solver."""

    # A check that fails only above this load factor may be given as never failing.
    reach: float = np.inf
    # The modes of the failure paths are wanted too.
    paths: bool = False
    # For each sample, the one row that is wanted. The others may be left out.
    rows: Ints | None = None
    # The factor on the raised load of a history that carries its damage from step to step.
    applied: float = 1.0
    # A sample's history may end once it has failed every check at this load factor.
    until: float = -np.inf
    outline: Outline | None = None
    # A history may leave out all other variants, and the steps after this one.
    variants: frozenset[int] | None = None
    last_step: int | None = None


class Step(NamedTuple):
    """A batch at one time, with how far its scenario's supports have moved."""

    values: Values
    scenario: Scenario
    settled: Settled
    request: Request = Request()
    # The number of the arrangement of patterns and vehicles: for all samples, or for each.
    arrangement: int | Ints = 0

    def take(self, samples: Ints) -> "Step":
        """Return some of the samples."""
        arrangements = np.broadcast_to(self.arrangement, self.values.size)[samples]
        return self._replace(values=self.values.take(samples), arrangement=arrangements)


@dataclass
class Capacities:
    """The load factor at which each place fails, and each mode if they were asked for.

    Arrays are (row, sample). The factor is on the raised load, and infinite for what never fails.
    """

    factors: Floats
    # Where the solver lost the path first, the factor is only a lower bound.
    unknown: Bools
    modes: Floats
    # The samples with each unusual condition that a user should hear of.
    conditions: dict[str, Bools] = field(default_factory=dict)

    def of_rows(self, rows: slice | list[int]) -> Self:
        """Return some of the places."""
        return replace(self, factors=self.factors[rows], unknown=self.unknown[rows])

    def take(self, samples: Ints | slice) -> Self:
        """Return some of the samples."""
        conditions = {name: flags[samples] for name, flags in self.conditions.items()}
        factors, modes = self.factors[:, samples], self.modes[:, samples]
        return type(self)(factors, self.unknown[:, samples], modes, conditions)

    @classmethod
    def never(cls, places: int, modes: int, size: int) -> Self:
        """Return the answer for samples to which nothing happens."""
        factors = np.full((places + modes, size), np.inf)
        return cls(factors[:places], np.zeros((places, size), bool), factors[places:])

    def put(self, samples: Ints, other: Self) -> None:
        """Overwrite some samples."""
        put(self.factors, samples, other.factors)
        put(self.unknown, samples, other.unknown)
        put(self.modes, samples, other.modes)
        for name, flags in other.conditions.items():
            self.conditions.setdefault(name, np.zeros(self.factors.shape[1], bool))[samples] = flags


class FrameSolver(Protocol):
    """Loads a new frame. A sample's answer never depends on its batch."""

    name: str
    # It takes no steps, so its answers have no step error.
    is_direct: bool
    # Rough CPU seconds for one sample, and the part of them that analyses its sections.
    cost: float
    section_cost: float
    # The same for one call of `solve`, however few its samples.
    call_cost: float
    # The most samples for one call, and the least that repay a call's fixed cost.
    batch: int
    least_batch: int

    def resistances(self, sections: Sequence[AnySection], size: int, earlier: Any = None) -> Any:
        """Analyse each site's section for `solve`, unless an `earlier` answer has that very object.

        The answer holds its `sections`, and can `take` some of its samples.
        """

    def solve(self, step: Step, resistances: Any) -> Capacities:
        """Put the stages on, and raise the load. The work is charged: see `probability.work`."""
