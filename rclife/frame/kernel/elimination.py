"""Sparse LU without pivoting, on a pattern that all samples share."""

from rclife.compiled import part
from rclife.frame.kernel.interface import Pattern
from rclife.frame.kernel.workspace import Work
from rclife.simd import Mask, every, nowhere


@part
def factorise(work: Work, pattern: Pattern) -> Mask:
    """Factorise in place, storing inverse pivots; return the lanes with a negative one."""
    matrix, count = work.matrix, len(pattern.starts) - 1
    indefinite = nowhere()
    update = 0
    for pivot in range(count):
        inverse = matrix[pivot].value = 1 / matrix[pivot].value
        indefinite |= inverse < 0
        first, last = pattern.starts[pivot], pattern.starts[pivot + 1]
        for row in range(first, last):
            lower = matrix[count + 2 * row]
            multiplier = lower.value = lower.value * inverse
            for column in range(first, last):
                upper = matrix[count + 2 * column + 1].value
                matrix[pattern.updates[update]].value -= multiplier * upper
                update += 1
    return indefinite


@part
def substitute(work: Work, pattern: Pattern) -> None:
    """Turn the two right-hand sides into their solutions."""
    matrix, unknowns, count = work.matrix, work.unknowns, len(pattern.starts) - 1
    for pivot in range(count):
        per_factor, correction = unknowns[pivot].per_factor, unknowns[pivot].correction
        for entry in range(pattern.starts[pivot], pattern.starts[pivot + 1]):
            later, lower = unknowns[pattern.later[entry]], matrix[count + 2 * entry].value
            later.per_factor -= lower * per_factor
            later.correction -= lower * correction
    for pivot in range(count - 1, -1, -1):
        per_factor, correction = unknowns[pivot].per_factor, unknowns[pivot].correction
        for entry in range(pattern.starts[pivot], pattern.starts[pivot + 1]):
            later, upper = unknowns[pattern.later[entry]], matrix[count + 2 * entry + 1].value
            per_factor -= upper * later.per_factor
            correction -= upper * later.correction
        unknowns[pivot].per_factor = per_factor * matrix[pivot].value
        unknowns[pivot].correction = correction * matrix[pivot].value
    unknowns[count].per_factor = unknowns[count].correction = every(0.0)
