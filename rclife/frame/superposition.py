"""The load factor at which each elastic check fails, by superposing unit cases.

Every effect is linear in the load factor. A resistance is not, where it follows the axial force,
so the factor at which the two meet is found by regula falsi (the Illinois form).
"""

from typing import NamedTuple

import numpy as np

from rclife.arrays import Bools, Floats, Ints
from rclife.compiled import inline, kernel, part
from rclife.frame.hinge_constants import UNLIMITED
from rclife.frame.kernel import interface

# What an event knows of its element: the moment and shear at one end, the load on the span, the
# axial force, and the moment just inside the end, whose sign says which bars are in tension.
MOMENT, SHEAR, SPAN_LOAD, AXIAL, INNER_MOMENT = range(5)
QUANTITIES = 5
# A displacement takes the place of the moment; and for a span, the rise of the axial force along
# the element takes that of the inner moment.
MOVEMENT, AXIAL_RISE = MOMENT, INNER_MOMENT
# The rows of the workspace. First the quantities under the held loads, then their rates.
_RATE = QUANTITIES
# At the factor _AT: the effect, and the resistance to a positive and to a negative one.
_AT, _EFFECT, _POSITIVE, _NEGATIVE = range(2 * QUANTITIES, 2 * QUANTITIES + 4)
# The same three under the held loads; a bracket of the root, with its reserves; and the answer.
_HELD = _NEGATIVE + 1
_LOW, _HIGH, _AT_LOW, _AT_HIGH, _FACTOR = range(_HELD + 3, _HELD + 8)
# The axial force where the check is, less that at the end.
_MORE_FORCE = _FACTOR + 1
# Samples at a time, so that the workspace stays in the processor's nearest cache.
_BLOCK = 128
_MOST_ITERATIONS, _TOLERANCE = 60, 1e-11
# A change of sign is looked at from this share of its factor to either side.
_BESIDE = 1e-9


class Influence(NamedTuple):
    """Influence coefficients. Arrays have one entry for each event."""

    # See kernel.interface.
    kind: Ints
    # (event, quantity, unit case), and the quantities that each event needs.
    effects: Floats
    uses: Bools
    length: Floats
    section: Ints
    # The row of the factor on its resistance.
    threshold: Ints
    # 1 or -1 where only a sagging or a hogging moment counts.
    sign: Ints


class Jobs(NamedTuple):
    """Job j lowers the rows `rows[first_row[j]:first_row[j + 1]]` by an event, for some samples."""

    event: Ints
    start: Ints
    stop: Ints
    first_row: Ints
    rows: Ints


class Loads(NamedTuple):
    """The size of each unit case (unit case, sample): held, and per unit of the load factor."""

    held: Floats
    rate: Floats
    # How far the factor rises.
    span: float
    # The held loads are the whole load, and `span` only gives each utilisation's rate, which
    # counts as no less than `least_rate` times the utilisation.
    final: bool
    least_rate: float


class Batch(NamedTuple):
    """The stiffness and resistances of each sample."""

    # Relative to that of the unit cases.
    stiffness: Floats
    thresholds: Floats
    # (section, tension or squash, sample), both positive.
    limits: Floats
    # Mu and Vu, each in sagging and hogging, then the moment that Mu is measured from, as
    # (level, row, sample): all sections in turn.
    table: Floats
    # By section: its first axial force in spacings, its place in the table, and its levels.
    lowest: Ints
    first_level: Ints
    level_count: Ints
    spacing: Floats


@inline
def _clip(x: float, low: float, high: float) -> float:
    return (x if x < high else high) if x > low else low


@inline
def _least(a: float, b: float) -> float:
    return a if a < b else b


@inline
def _most(a: float, b: float) -> float:
    return a if a > b else b


@inline
def _now(work: Floats, quantity: int, i: int) -> float:
    return work[quantity, i] + work[_AT, i] * work[_RATE + quantity, i]


@part
def _combine(effects: Floats, amounts: Floats, acting: Bools, total: Floats, block: range) -> None:
    # Unsigned indices need no check for wrapping round, so their loops vectorise.
    start, size = block.start, block.stop - block.start
    for i in range(size):
        total[i] = 0.0
    for case in range(effects.size):
        unit = effects[case]
        if unit != 0 and acting[case]:
            for i in range(size):
                total[i] += unit * amounts[case, start + i]


@part
def _resist(batch: Batch, section: int, row: int, work: Floats, block: range) -> None:
    """Fill in the sagging and hogging resistances at each sample's axial force."""
    table, first, count = batch.table, batch.first_level[section], batch.level_count[section]
    start, size = block.start, block.stop - block.start
    if count == 1:
        for i in range(size):
            work[_POSITIVE, i] = table[first, row, start + i]
            work[_NEGATIVE, i] = table[first, row + 1, start + i]
        return
    spacing, lowest = batch.spacing[section], batch.lowest[section]
    for i in range(size):
        tension, squash = batch.limits[section, 0, start + i], batch.limits[section, 1, start + i]
        force = _clip(_now(work, AXIAL, i) + work[_MORE_FORCE, i], -tension, squash)
        cell = _clip(np.floor(force / spacing), lowest, lowest + count - 2.0)
        # Resistance ends at the axial limits, not at the first level past them.
        low, high = _most(cell * spacing, -tension), _least((cell + 1) * spacing, squash)
        share, level = _clip((force - low) / (high - low), 0.0, 1.0), first + int(cell) - lowest
        for sign in range(2):
            near, far = table[level, row + sign, start + i], table[level + 1, row + sign, start + i]
            work[_POSITIVE + sign, i] = near + share * (far - near)
        if row == 0:
            near, far = table[level, 4, start + i], table[level + 1, 4, start + i]
            work[_EFFECT, i] = -near - share * (far - near)


@part
def _evaluate(influence: Influence, event: int, batch: Batch, work: Floats, block: range) -> None:
    """Fill in the effect and the resistances at the factor of each sample."""
    kind, section = influence.kind[event], influence.section[event]
    start, size = block.start, block.stop - block.start
    quantity, length = MOMENT, influence.length[event]
    work[_EFFECT, :], work[_MORE_FORCE, :] = 0.0, 0.0
    if kind == interface.SPAN_EVENT and influence.uses[event, AXIAL_RISE]:
        for i in range(size):
            place = _clip(_now(work, SHEAR, i) / _now(work, SPAN_LOAD, i), 0.0, length)
            work[_MORE_FORCE, i] = _now(work, AXIAL_RISE, i) * place / length
    if kind == interface.DISPLACEMENT_EVENT:
        for i in range(size):
            work[_POSITIVE, i] = work[_NEGATIVE, i] = batch.stiffness[start + i]
    elif kind == interface.AXIAL_EVENT:
        quantity = AXIAL
        for i in range(size):
            work[_POSITIVE, i] = batch.limits[section, 1, start + i]
            work[_NEGATIVE, i] = batch.limits[section, 0, start + i]
    elif kind == interface.SHEAR_EVENT:
        quantity = SHEAR
        _resist(batch, section, 2, work, block)
        for i in range(size):
            sagging, hogging = work[_POSITIVE, i], work[_NEGATIVE, i]
            own = sagging if _now(work, INNER_MOMENT, i) > 0 else hogging
            work[_POSITIVE, i] = work[_NEGATIVE, i] = own
    else:
        _resist(batch, section, 0, work, block)
    threshold = batch.thresholds[influence.threshold[event]]
    for i in range(size):
        work[_EFFECT, i] += _now(work, quantity, i)
        work[_POSITIVE, i] *= threshold[start + i]
        work[_NEGATIVE, i] *= threshold[start + i]
    if influence.sign[event]:
        work[_NEGATIVE if influence.sign[event] > 0 else _POSITIVE, :] = UNLIMITED
    if kind == interface.SPAN_EVENT:
        for i in range(size):
            shear, load = _now(work, SHEAR, i), _now(work, SPAN_LOAD, i)
            place = _clip(shear / load, 0.0, length)
            work[_EFFECT, i] += place * (shear - 0.5 * load * place)


@inline
def _reserve(work: Floats, row: int, i: int) -> float:
    return _least(work[row + 1, i] - work[row, i], work[row + 2, i] + work[row, i])


@inline
def _strength_ratio(work: Floats, row: int, i: int) -> float:
    """Return the resistance over the effect."""
    positive, negative = work[row + 1, i], work[row + 2, i]
    return (positive if work[row, i] > 0 else negative) / abs(work[row, i])


@inline
def _from_rate(work: Floats, sign: int, loads: Loads, i: int) -> float:
    """The formula of `model.stages.final_state_factor`, for one sign of the effect."""
    use = (1 - 2 * sign) * work[_HELD, i] / work[_HELD + 1 + sign, i]
    rate = ((1 - 2 * sign) * work[_EFFECT, i] / work[_POSITIVE + sign, i] - use) / loads.span
    return 1 + (1 - use) / _most(rate, loads.least_rate * _most(abs(use), abs(rate)))


@inline
def _from_chord(work: Floats, sign: int, span: float, i: int) -> float:
    """Return where the reserve of one sign would end, if it fell in a straight line."""
    first = work[_HELD + 1 + sign, i] - (1 - 2 * sign) * work[_HELD, i]
    fall = first - work[_POSITIVE + sign, i] + (1 - 2 * sign) * work[_EFFECT, i]
    return span * first / fall if fall > 0 else np.inf


@part
def _refine(influence: Influence, event: int, batch: Batch, work: Floats, block: range) -> None:
    """Close in on the roots that are bracketed. A sample that is done has an empty bracket."""
    for _ in range(_MOST_ITERATIONS):
        work[_AT, :] = 0.0
        going = False
        for i in range(block.stop - block.start):
            if work[_HIGH, i] != work[_LOW, i]:
                work[_AT, i], going = work[_FACTOR, i], True
        if not going:
            return
        _evaluate(influence, event, batch, work, block)
        for i in range(block.stop - block.start):
            if work[_HIGH, i] == work[_LOW, i]:
                continue
            # _HIGH is always the newer end, on whichever side of the root it lies.
            at, reserve = work[_AT, i], _reserve(work, _EFFECT, i)
            if (reserve > 0) == (work[_AT_HIGH, i] > 0):
                work[_AT_LOW, i] *= 0.5
            else:
                work[_LOW, i], work[_AT_LOW, i] = work[_HIGH, i], work[_AT_HIGH, i]
            work[_HIGH, i], work[_AT_HIGH, i] = at, reserve
            if abs(reserve) > _TOLERANCE * abs(work[_EFFECT, i]):
                work[_FACTOR, i] = at + (work[_LOW, i] - at) * reserve / (
                    reserve - work[_AT_LOW, i]
                )
            else:
                work[_LOW, i] = at


@part
def _split_at_reversal(
    influence: Influence, event: int, span: float, batch: Batch, work: Floats, block: range
) -> None:
    """Vu jumps where the moment changes sign, so the first root is sought on one side of that."""
    for side in (1 - _BESIDE, 1 + _BESIDE):
        going = False
        for i in range(block.stop - block.start):
            at = -side * work[INNER_MOMENT, i] / work[_RATE + INNER_MOMENT, i]
            end = work[_HIGH, i] if work[_AT_HIGH, i] <= 0 else span
            within = (work[_AT_LOW, i] > 0) & (at > 0) & (at < end)
            work[_AT, i], going = at if within else 0.0, going | within
        if not going:
            return
        _evaluate(influence, event, batch, work, block)
        for i in range(block.stop - block.start):
            at, reserve = work[_AT, i], _reserve(work, _EFFECT, i)
            if at == 0 or (reserve > 0 and work[_AT_HIGH, i] > 0):
                continue
            if reserve > 0:
                work[_LOW, i], work[_AT_LOW, i] = at, reserve
            else:
                work[_HIGH, i], work[_AT_HIGH, i] = at, reserve
                if side > 1:
                    work[_LOW, i] = at
            share = work[_AT_LOW, i] / (work[_AT_LOW, i] - work[_AT_HIGH, i])
            work[_FACTOR, i] = work[_LOW, i] + share * (work[_HIGH, i] - work[_LOW, i])


@part
def _factors(
    influence: Influence, event: int, loads: Loads, batch: Batch, work: Floats, block: range
) -> None:
    size, span, kind = block.stop - block.start, loads.span, influence.kind[event]
    work[_AT, :] = 0.0
    _evaluate(influence, event, batch, work, block)
    if span == 0:
        for i in range(size):
            work[_FACTOR, i] = _strength_ratio(work, _EFFECT, i)
        return
    for row in range(3):
        for i in range(size):
            work[_HELD + row, i] = work[_EFFECT + row, i]
    work[_AT, :] = span
    _evaluate(influence, event, batch, work, block)
    if loads.final:
        for i in range(size):
            work[_FACTOR, i] = _least(_from_rate(work, 0, loads, i), _from_rate(work, 1, loads, i))
        return
    curved = kind == interface.SPAN_EVENT or kind == interface.SHEAR_EVENT
    curved |= kind == interface.ULTIMATE_EVENT and influence.uses[event, AXIAL]
    for i in range(size):
        first, last = _reserve(work, _HELD, i), _reserve(work, _EFFECT, i)
        factor = _least(_from_chord(work, 0, span, i), _from_chord(work, 1, span, i))
        further = span * _strength_ratio(work, _EFFECT, i)
        factor = further if curved & (last > 0) else factor
        work[_FACTOR, i] = factor if first > 0 else _strength_ratio(work, _HELD, i) - 1
        work[_LOW, i], work[_HIGH, i] = 0.0, span if (first > 0) & (last <= 0) else 0.0
        work[_AT_LOW, i], work[_AT_HIGH, i] = first, last
    if kind == interface.SHEAR_EVENT:
        _split_at_reversal(influence, event, span, batch, work, block)
    if curved:
        _refine(influence, event, batch, work, block)


@kernel
def _lower(
    influence: Influence,
    jobs: Jobs,
    loads: Loads,
    acting: Bools,
    batch: Batch,
    work: Floats,
    factors: Floats,
) -> None:
    for job in range(jobs.event.size):
        event = jobs.event[job]
        for start in range(jobs.start[job], jobs.stop[job], _BLOCK):
            block = range(np.uint64(start), np.uint64(min(start + _BLOCK, jobs.stop[job])))
            for quantity in range(QUANTITIES):
                if influence.uses[event, quantity]:
                    effects = influence.effects[event, quantity]
                    _combine(effects, loads.held, acting[0], work[quantity], block)
                    _combine(effects, loads.rate, acting[1], work[_RATE + quantity], block)
            _factors(influence, event, loads, batch, work, block)
            for entry in range(jobs.first_row[job], jobs.first_row[job + 1]):
                row = factors[jobs.rows[entry]]
                for i in range(block.stop - block.start):
                    row[block.start + i] = _least(work[_FACTOR, i], row[block.start + i])


@kernel
def _widen(influence: Influence, jobs: Jobs, loads: Loads, ranges: Floats) -> None:
    for job in range(jobs.event.size):
        event = jobs.event[job]
        if not influence.uses[event, AXIAL] or influence.kind[event] == interface.AXIAL_EVENT:
            continue
        effects, found = influence.effects[event], ranges[influence.section[event]]
        spans = influence.kind[event] == interface.SPAN_EVENT and influence.uses[event, AXIAL_RISE]
        for end in range(1 + spans):
            for i in range(jobs.start[job], jobs.stop[job]):
                held = rate = 0.0
                for case in range(effects.shape[1]):
                    unit = effects[AXIAL, case] + end * effects[AXIAL_RISE, case]
                    held += unit * loads.held[case, i]
                    rate += unit * loads.rate[case, i]
                found[0, i] = _least(held + _least(loads.span * rate, 0.0), found[0, i])
                found[1, i] = _most(held + _most(loads.span * rate, 0.0), found[1, i])


def axial_ranges(influence: Influence, jobs: Jobs, loads: Loads, sections: int) -> Floats:
    """Return the forces that the jobs meet: (section, least or greatest, sample), 0 for none."""
    ranges = np.empty((sections, 2, loads.held.shape[1]))
    ranges[:] = [[np.inf], [-np.inf]]
    _widen(influence, jobs, loads, ranges)
    return np.where(np.isfinite(ranges), ranges, 0.0)


def failure_factors(
    influence: Influence, jobs: Jobs, loads: Loads, batch: Batch, rows: int
) -> Floats:
    """Return the least load factor of each row's events: (row, sample).

    A check that the held loads already fail has its resistance over its effect, less 1.
    """
    factors = np.full((rows, batch.stiffness.size), np.inf)
    acting = np.array([loads.held.any(axis=1), loads.rate.any(axis=1) & (loads.span > 0)])
    _lower(influence, jobs, loads, acting, batch, np.zeros((_MORE_FORCE + 1, _BLOCK)), factors)
    return factors
