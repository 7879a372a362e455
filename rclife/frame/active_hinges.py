"""Which plastic hinges turn, and how that changes the rate of every force.

This is a small quadratic programme, solved by adding one hinge at a time to an active set.
"""

from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.compiled import inline, part
from rclife.simd import LANES, load, store

# Below this share of its usual size, a rate or a pivot is rounding error.
NEGLIGIBLE = 1e-9


class Hinges(NamedTuple):
    """A frame's hinges, and room for those that turn."""

    # The effect of a unit sagging rotation at each, and a yardstick for its stiffness.
    rotations: Floats
    stiffness: Floats
    # The turning ones: their numbers, signs, rates of rotation, response to one more hinge, and
    # the Cholesky factor of their stiffness.
    active: Ints
    sign: Floats
    turning: Floats
    response: Floats
    factor: Floats


def locked_hinges(rotations: Floats, stiffness: Floats) -> Hinges:
    """Return hinges of which none turns yet."""
    room = len(rotations) + 1
    active, (sign, turning, response) = np.zeros(room, np.int64), np.zeros((3, room))
    return Hinges(rotations, stiffness, active, sign, turning, response, np.zeros((room, room)))


@inline
def add_rates(effects: Floats, row: int, amount: float, rates: Floats) -> None:
    """Add a multiple of one row of effects."""
    for at in range(0, len(rates), LANES):
        store(rates, (at,), load(rates, (at,)) + amount * load(effects, (row, at)))


@inline
def start_turning(hinges: Hinges, hinge: int, count: int, rates: Floats) -> int:
    """Let a hinge rotate until its moment stops growing, locking any that would turn back.

    Return the new number of turning hinges, or -1 for a mechanism.
    """
    sign = 1.0 if rates[hinge] > 0 else -1.0
    hinges.active[count], hinges.sign[count], hinges.turning[count] = hinge, sign, 0.0
    while True:
        pivot = _factor_row(hinges, count)
        _respond(hinges, count)
        free = pivot < NEGLIGIBLE * hinges.stiffness[hinge]
        step, locked = np.inf if free else sign * rates[hinge] / pivot, -1
        for row in range(count):
            back = -hinges.response[row]
            if back > 1e3 * NEGLIGIBLE and hinges.turning[row] < step * back:
                step, locked = hinges.turning[row] / back, row
        if step == np.inf:
            return -1
        for row in range(count + 1):
            rotation = step * hinges.response[row]
            hinges.turning[row] += rotation
            add_rates(hinges.rotations, hinges.active[row], rotation * hinges.sign[row], rates)
        if locked < 0:
            return count + 1
        _lock(hinges, locked, count)
        count -= 1


@inline
def _factor_row(hinges: Hinges, row: int) -> float:
    """Add a row to the Cholesky factor; return that hinge's stiffness while the others turn."""
    hinge = hinges.active[row]
    pivot = -hinges.rotations[hinge, hinge]
    for column in range(row):
        entry = (
            -hinges.sign[row] * hinges.sign[column] * hinges.rotations[hinge, hinges.active[column]]
        )
        for inner in range(column):
            entry -= hinges.factor[row, inner] * hinges.factor[column, inner]
        hinges.factor[row, column] = entry / hinges.factor[column, column]
        pivot -= hinges.factor[row, column] ** 2
    hinges.factor[row, row] = np.sqrt(abs(pivot))
    return pivot


@inline
def _respond(hinges: Hinges, last: int) -> None:
    """Find how much each turning hinge turns for a unit rotation of the last."""
    hinges.response[last] = 1.0
    for row in range(last - 1, -1, -1):
        total = 0.0
        for later in range(row + 1, last + 1):
            total -= hinges.factor[later, row] * hinges.response[later]
        hinges.response[row] = total / hinges.factor[row, row]


@part
def _lock(hinges: Hinges, locked: int, last: int) -> None:
    for row in range(locked, last):
        hinges.active[row], hinges.sign[row] = hinges.active[row + 1], hinges.sign[row + 1]
        hinges.turning[row] = hinges.turning[row + 1]
        _factor_row(hinges, row)
