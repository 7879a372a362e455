"""First-order plastic analysis from one event to the next, on influence matrices.

The frame is watched at points: first the moment at each hinge, then other forces. Between two
events every point changes linearly with the load, so no step is taken and nothing is iterated.
A hinge turns at its capacity, and locks again where it would turn back. The other points only
record their events, but after a brittle one no further hinge counts.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rclife.arrays import Bools, Floats, Ints
from rclife.compiled import inline, kernel, part
from rclife.frame.active_hinges import NEGLIGIBLE, Hinges, add_rates, locked_hinges, start_turning
from rclife.simd import (
    LANES,
    every,
    lane_bits,
    larger,
    least_lane,
    load,
    smaller,
    some,
    store,
    where,
)


class Influence(NamedTuple):
    """A frame's linear response. The last axis runs over the points, `padded` in the first two."""

    # The effect of one unit of each action, and of a unit sagging rotation at each hinge.
    actions: Floats
    rotations: Floats
    # By hinge: its member's EI / L, as a yardstick for stiffness.
    stiffness: Floats
    # The rows of `capacities` that hold while the point `sign_from`, plus `inward` times this
    # point, is positive and negative.
    positive: Ints
    negative: Ints
    sign_from: Ints
    inward: Floats
    brittle: Bools
    # The rows of the result that each point's event fails, then those of a mechanism; -1 is none.
    fails: Ints


class Stages(NamedTuple):
    """The order of loading. Each stage adds its actions once; the last goes on."""

    # (stage, action)
    acting: Bools
    # (stage, 2): the load factor at which it starts and that it adds, for the points' events
    # and for a mechanism.
    events: Floats
    mechanism: Floats


class _Batch(NamedTuple):
    amounts: Floats
    capacities: Floats
    factors: Floats
    lost: Floats
    # How far each stage goes, and the rate below which each action's effects are zero.
    lengths: Floats
    floors: Floats


class _Work(NamedTuple):
    # The last sample in which each point reached its capacity, then that of a brittle event.
    reached: Ints
    effect: Floats
    rate: Floats
    upper: Floats
    lower: Floats
    distance: Floats
    # The rows of the capacities, as lanes.
    positive: Floats
    negative: Floats


def padded(effects: Floats) -> Floats:
    """Add idle points, since one sample's points fill the lanes of whole vectors."""
    return np.ascontiguousarray(np.pad(effects, [(0, 0), (0, -effects.shape[1] % LANES)]))


def first_failures(
    frame: Influence,
    stages: Stages,
    amounts: Floats,
    capacities: Floats,
    factors: Floats,
    limit: float = np.inf,
) -> Floats:
    """Lower each of `factors` (row, sample) to the load factor at which it fails, up to `limit`.

    `amounts` is (action, sample). Return the factor at which each path was lost, or infinity.
    """
    work = _Work(np.full(len(frame.fails), -1), *_aligned_zeros(7, frame.rotations.shape[1]))
    work.positive[: len(frame.positive)] = frame.positive
    work.negative[: len(frame.negative)] = frame.negative
    lost, lengths = np.full(factors.shape[1], np.inf), np.ones(len(stages.acting))
    lengths[-1] = (limit - stages.events[-1, 0]) / stages.events[-1, 1]
    floors = NEGLIGIBLE * np.abs(frame.actions).max(axis=1)
    batch = _Batch(amounts, capacities, factors, lost, lengths, floors)
    _enter(frame, stages, batch, locked_hinges(frame.rotations, frame.stiffness), work)
    return lost


def _aligned_zeros(rows: int, width: int) -> Floats:
    """A vector that straddles two cache lines is slow to read back."""
    memory = np.zeros(rows * width + LANES)
    skip = -memory.ctypes.data // 8 % LANES
    return memory[skip : skip + rows * width].reshape(rows, width)


@kernel
def _enter(frame: Influence, stages: Stages, batch: _Batch, hinges: Hinges, work: _Work) -> None:
    _trace(frame, stages, batch, hinges, work)


@part
def _trace(frame: Influence, stages: Stages, batch: _Batch, hinges: Hinges, work: _Work) -> None:
    capacities, factors, lost, lengths = batch.capacities, batch.factors, batch.lost, batch.lengths
    points = len(frame.brittle)
    for sample in range(len(lost)):
        _unload(frame, capacities, sample, work)
        stage, done, turning = 0, 0.0, 0
        floor = _elastic_rates(frame, stages.acting[stage], batch, sample, work)
        for _ in range(20 * points):
            if not np.isfinite(floor):
                break
            reversal = _set_other_capacities(frame, capacities, sample, work)
            step = _next_event(floor, min(reversal, lengths[stage] - done), work)
            if step == np.inf and reversal < lengths[stage] - done:
                done += reversal
                _advance(reversal, work)
                continue
            if step == np.inf:
                stage += 1
                if stage == len(lengths):
                    break
                _advance(1 - done, work)
                done, turning = 0.0, 0
                floor = _elastic_rates(frame, stages.acting[stage], batch, sample, work)
                continue
            done += step
            _advance(step, work)
            factor = stages.events[stage, 0] + done * stages.events[stage, 1]
            point = _note_events(frame, step + NEGLIGIBLE * done, factor, sample, factors, work)
            if point < len(frame.rotations):
                turning = start_turning(hinges, point, turning, work.rate)
            if turning < 0:
                factor = stages.mechanism[stage, 0] + done * stages.mechanism[stage, 1]
                _fail(frame, points, factor, sample, factors)
                break
        if stage < len(lengths) and turning >= 0:
            lost[sample] = stages.events[stage, 0] + done * stages.events[stage, 1]


@inline
def _unload(frame: Influence, capacities: Floats, sample: int, work: _Work) -> None:
    if len(capacities) > LANES:  # a member that changes along its length has too many to blend
        for at in range(0, len(work.effect), LANES):
            store(work.upper, (at,), every(capacities[0, sample]))
            store(work.lower, (at,), every(-capacities[0, sample]))
            store(work.effect, (at,), every(0.0))
        for point in range(len(frame.positive)):
            work.upper[point] = capacities[np.uint64(frame.positive[point]), sample]
            work.lower[point] = -capacities[np.uint64(frame.negative[point]), sample]
        return
    for at in range(0, len(work.effect), LANES):
        positive, negative = load(work.positive, (at,)), load(work.negative, (at,))
        upper = lower = every(0.0)
        for row in range(len(capacities)):
            upper = where(positive >= row, capacities[row, sample], upper)
            lower = where(negative >= row, -capacities[row, sample], lower)
        store(work.upper, (at,), upper)
        store(work.lower, (at,), lower)
        store(work.effect, (at,), every(0.0))


@inline
def _elastic_rates(
    frame: Influence, acting: Bools, batch: _Batch, sample: int, work: _Work
) -> float:
    """Set the rates with no hinge turning, and return the size below which a rate is zero."""
    for at in range(0, len(work.rate), LANES):
        store(work.rate, (at,), every(0.0))
    floor = 0.0
    for action in range(len(acting)):
        if acting[action] and batch.amounts[action, sample] != 0:
            add_rates(frame.actions, action, batch.amounts[action, sample], work.rate)
            floor += batch.floors[action] * abs(batch.amounts[action, sample])
    return floor


@inline
def _set_other_capacities(frame: Influence, capacities: Floats, sample: int, work: _Work) -> float:
    """Return how far the load may grow before a change of sign changes one of them."""
    reversal = np.inf
    for point in range(len(frame.rotations), len(frame.brittle)):
        source, inward = np.uint64(frame.sign_from[point]), frame.inward[point]
        now = work.effect[source] + inward * work.effect[point]
        rate = work.rate[source] + inward * work.rate[point]
        sign = now + NEGLIGIBLE * rate
        row = np.uint64(frame.positive[point] if sign > 0 else frame.negative[point])
        capacity = np.inf if work.reached[point] == sample else capacities[row, sample]
        if capacity != work.upper[point] or capacity != -work.lower[point]:
            work.upper[point], work.lower[point] = capacity, -capacity
        if sign * rate < 0 and capacity < np.inf:
            other = np.uint64(frame.negative[point] if sign > 0 else frame.positive[point])
            if capacities[other, sample] != capacity:
                reversal = min(-now / rate, reversal)
    return reversal


@inline
def _next_event(floor: float, room: float, work: _Work) -> float:
    """Find how far the load may grow before each point reaches its capacity.

    Return the least of these distances, or infinity if that is more than `room`.
    """
    nearest = every(np.inf)
    for at in range(0, len(work.rate), LANES):
        rate, effect = load(work.rate, (at,)), load(work.effect, (at,))
        upper, lower = load(work.upper, (at,)), load(work.lower, (at,))
        distance = larger((where(rate > 0.0, upper, lower) - effect) / rate, 0.0)
        distance = where(abs(rate) > floor, distance, np.inf)
        # A capacity can drop below its force as the moment changes sign.
        distance = where(abs(effect) > 1.001 * larger(upper, -lower), 0.0, distance)
        store(work.distance, (at,), distance)
        nearest = smaller(distance, nearest)
    return least_lane(nearest) if some(nearest <= room) else np.inf


@inline
def _advance(step: float, work: _Work) -> None:
    for at in range(0, len(work.rate), LANES):
        store(work.effect, (at,), load(work.effect, (at,)) + step * load(work.rate, (at,)))


@inline
def _note_events(
    frame: Influence, within: float, factor: float, sample: int, factors: Floats, work: _Work
) -> int:
    """Record the points that arrive together, and return the first."""
    first, broken = len(work.rate), work.reached[-1] == sample
    for at in range(0, len(work.rate), LANES):
        arrived = lane_bits(load(work.distance, (at,)) <= within)
        while arrived:
            point = at + trailing_zeros(arrived)  # type: ignore[call-arg]
            arrived &= arrived - 1
            first, work.reached[point] = min(first, point), sample
            if not broken or point >= len(frame.rotations):
                _fail(frame, point, factor, sample, factors)
            if frame.brittle[point]:
                work.reached[-1] = sample
    return first


@inline
def _fail(frame: Influence, point: int, factor: float, sample: int, factors: Floats) -> None:
    for slot in range(frame.fails.shape[1]):
        row = frame.fails[point, slot]
        if row < 0:
            break
        factors[np.uint64(row), sample] = min(factors[np.uint64(row), sample], factor)
