"""Load paths of several stages, and the load factor at each event along them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import Actions
from rclife.frame.solver import ATTEMPTS, Attempt, Solver, State, Structure
from rclife.model.stages import LoadStage, final_state_factor

# A position counts steps, and each stage starts at the next multiple of this.
STAGE_LENGTH = 1e6
# The share of the load by which two sound traces of one path may differ.
STEP_TOLERANCE = 0.005


class Change(NamedTuple):
    """A stage's actions for a batch, which go on up to `limit` times, or through the peak."""

    stage: LoadStage
    actions: Actions
    limit: float = 1.0

    def take(self, samples: Ints) -> Self:
        return self._replace(actions=Actions(*(array.take(samples, -1) for array in self.actions)))


@dataclass
class Path:
    """What happened to each sample, by (event, sample) or by sample."""

    factors: Floats
    positions: Floats
    # The flexural peak or, where `unresolved`, the factor known to be carried.
    peak: Floats
    status: Floats
    # The load rose on after a step whose outcome may hang on its length.
    doubtful: Bools
    # It met its limit with rotations so large that only the rest of it can tell if that counts.
    overstretched: Bools
    # After the last closed stage; its record of axial forces covers the whole path.
    state: State
    # Of the last stage.
    record: Floats
    # The sweeps and the steps that the kernel took, for benchmarks.
    effort: Floats

    @property
    def unresolved(self) -> Bools:
        return self.status == interface.UNRESOLVED

    @property
    def forces(self) -> tuple[Floats, Floats]:
        """The least and the greatest axial force: (zone, sample)."""
        return self.state.memory.forces[:, 0], self.state.memory.forces[:, 1]

    def put(self, samples: Ints, other: Self, chosen: Bools) -> None:
        """Overwrite the chosen ones of some samples."""
        (some,) = np.nonzero(chosen)
        for name in "factors", "positions", "peak", "status", "doubtful", "overstretched":
            getattr(self, name)[..., samples[some]] = getattr(other, name)[..., some]
        self.state.put(samples[some], other.state.take(some))
        self.record = other.record if chosen[0] else self.record
        self.effort = self.effort + other.effort

    def fail_with(self, other: Self) -> None:
        """Take over whatever another path of the same samples met before the raised load."""
        sooner = other.factors < np.minimum(self.factors, 0.0)
        ended = (other.status != interface.REACHED) & (other.peak < np.minimum(self.peak, 0.0))
        for name, chosen in ("factors", sooner), ("positions", sooner), ("peak", ended):
            np.copyto(getattr(self, name), getattr(other, name), where=chosen)
        np.copyto(self.status, other.status, where=ended)
        self.doubtful |= other.doubtful
        (least, greatest), (low, high) = self.forces, other.forces
        np.minimum(least, low, out=least)
        np.maximum(greatest, high, out=greatest)
        self.record, self.effort = (
            other.record if ended[0] else self.record,
            self.effort + other.effort,
        )


def follow(
    solver: Solver,
    state: State,
    structure: Structure,
    changes: Sequence[Change],
    thresholds: Floats,
    attempt: Attempt = ATTEMPTS[0],
    active: Bools | bool = True,
) -> Path:
    """Go through the stages in turn; a sample that collapses in one takes no further part.

    The elastic model has no memory, so only the state that its closed stages end in is judged.
    """
    never = np.full((len(solver.events), state.size), np.inf)
    status = np.full(state.size, float(interface.REACHED))
    elastic, use = not solver.options.law.yields, np.zeros_like(never[:, :1])
    (doubtful, stretched), state = np.zeros((2, state.size), bool), _without_forces(state)
    peak, effort = status * np.inf, np.zeros(2)
    path = Path(never, never.copy(), peak, status, doubtful, stretched, state, never[:0], effort)
    # A displacement that ends the path applies to the open stage alone.
    before_control = thresholds.copy()
    for event in solver.events:
        if event.fatal and event.kind == interface.DISPLACEMENT_EVENT:
            before_control[event.threshold_row] = np.inf
    for number, (stage, actions, limit) in enumerate(changes):
        going, is_open = active & (path.status == interface.REACHED), stage.end is None
        carried = stage.start if is_open else 0.1
        increment = solver.increment(
            path.state,
            structure,
            actions,
            thresholds if is_open else before_control,
            limit,
            carried=carried,
            rebalance=not is_open and (number > 0 or any(each.any() for each in state.actions)),
            keep=not is_open,
            active=going,
            attempt=attempt,
        )
        found = increment.outcome
        reached = going & (found.status == interface.REACHED)
        if elastic and is_open:
            factors = np.where(going, _elastic_factors(stage, limit, found, reached, use), np.inf)
            path.factors = factors
            np.copyto(path.positions, found.positions + number * STAGE_LENGTH, where=going)
        elif not elastic:
            # Few events happen, so they are picked out.
            first = np.nonzero((found.factors < np.inf) & (path.factors == np.inf) & going)
            path.factors[first] = stage.factor(found.factors[first])
            path.positions[first] = found.positions[first] + number * STAGE_LENGTH
        np.copyto(path.peak, stage.factor(found.peak, of_collapse=True), where=going & ~reached)
        np.copyto(path.status, found.status, where=going)
        path.doubtful |= found.peak - found.untroubled > STEP_TOLERANCE * (found.peak + carried)
        path.record, path.effort = found.record, path.effort + found.effort
        if is_open:
            path.overstretched = reached & (found.modest_peak < found.peak)
            path.state.memory.forces[:] = increment.state.memory.forces
        else:
            path.state, use = increment.state, np.abs(found.measures) * reached if elastic else use
    if elastic and changes[-1].stage.end is not None:
        path.factors = 1 / np.maximum(use, 1e-300)
    return path


def _elastic_factors(
    stage: LoadStage, limit: float, found: interface.Outcome, reached: Bools, use: Floats
) -> Floats:
    """`use` is the utilisation under the held loads. What lies past the limit is extrapolated,
    which keeps the margins finite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ahead = np.isinf(found.factors) & reached & (found.measures > 0)
        rising = stage.start + np.where(ahead, limit / found.measures, found.factors)
        factors = np.where(use >= 1, stage.start + 1 / use - 1, rising)
        if not stage.start:
            return factors
        rate = (np.abs(found.measures) - use) / limit
        met = (use < 1) & np.isfinite(found.factors)
        return np.where(reached & ~met, final_state_factor(use, rate), factors)


def _without_forces(state: State) -> State:
    forces = np.tile([[np.inf], [-np.inf]], (len(state.memory.forces), 1, state.size))
    return replace(state, memory=state.memory._replace(forces=forces))
