"""The residuals of the joints, and their equations linearised with the stations condensed out.

They are solved for two right-hand sides: a unit rise of the load factor, and the residuals.
"""

import numpy as np

from rclife.arrays import Ints
from rclife.compiled import inline, part
from rclife.frame.kernel import interface
from rclife.frame.kernel.element import (
    axial_force,
    condense,
    integrate,
    recover,
    unload_stations,
    update_stations,
)
from rclife.frame.kernel.elimination import factorise, substitute
from rclife.frame.kernel.interface import Frame, Sections, Settings
from rclife.frame.kernel.workspace import Element, Work, at
from rclife.simd import Lanes, Mask, every, larger, load, nowhere, sqrt

# An element's two end rotations, its shortening and the rotation of its chord; or the forces that
# do work on them.
Basic = tuple[Lanes, Lanes, Lanes, Lanes]


@inline
def _deformations(frame: Frame, number: int, moves: tuple[Lanes, ...]) -> Basic:
    """Map an element's six displacements to its deformations."""
    b = frame.kinematics[number]
    x, y, first, second = moves[0] - moves[3], moves[1] - moves[4], moves[2], moves[5]
    return (
        b[0, 0] * x + b[0, 1] * y + b[0, 2] * first + b[0, 5] * second,
        b[1, 0] * x + b[1, 1] * y + b[1, 2] * first + b[1, 5] * second,
        b[2, 0] * x + b[2, 1] * y,
        b[3, 0] * x + b[3, 1] * y + b[3, 2] * first + b[3, 5] * second,
    )


@inline
def _nodal_forces(frame: Frame, number: int, forces: Basic) -> tuple[Lanes, ...]:
    """The transpose of `_deformations`."""
    b = frame.kinematics[number]
    first, second, axial, overturning = forces
    x = b[0, 0] * first + b[1, 0] * second + b[2, 0] * axial + b[3, 0] * overturning
    y = b[0, 1] * first + b[1, 1] * second + b[2, 1] * axial + b[3, 1] * overturning
    at_start = b[0, 2] * first + b[1, 2] * second + b[3, 2] * overturning
    at_end = b[0, 5] * first + b[1, 5] * second + b[3, 5] * overturning
    return x, y, at_start, -x, -y, at_end


@inline
def _unknowns_of(work: Work, frame: Frame, number: int) -> tuple:
    n, u = frame.unknowns[number], work.unknowns
    return u[n[0]], u[n[1]], u[n[2]], u[n[3]], u[n[4]], u[n[5]]


@inline
def _imposed_rates(work: Work, number: int) -> Basic:
    lines = work.imposed[4 * number :]
    return lines[0].slope, lines[1].slope, lines[2].slope, lines[3].slope


@inline
def _force_change(element: Element, frame: Frame, number: int, strain: Basic) -> Lanes:
    lever = element.chord * frame.elements[number, interface.SHORTENS]
    return element.axial_stiffness * (strain[2] - lever * strain[3])


@inline
def _moment_changes(element: Element, strain: Basic, force: Lanes) -> tuple[Lanes, Lanes]:
    return (
        element.first_by_first * strain[0]
        + element.first_by_second * strain[1]
        + element.first_by_force * force,
        element.second_by_first * strain[0]
        + element.second_by_second * strain[1]
        + element.second_by_force * force,
    )


@inline
def _resistance(
    element: Element, frame: Frame, number: int, strain: Basic, sway: tuple[Lanes, Lanes]
) -> Basic:
    """Return the change of an element's forces under a change of deformation. `sway` holds the
    derivatives of the overturning moment by the chord's rotation and by the axial force."""
    force = _force_change(element, frame, number, strain)
    first, second = _moment_changes(element, strain, force)
    return first, second, force, sway[0] * strain[3] + sway[1] * force


@inline
def _add_entry(work: Work, slot: int, value: Lanes) -> None:
    if slot >= 0:
        work.matrix[np.uint64(slot)].value += value


@inline
def _add_column(work: Work, slots: Ints, forces: tuple[Lanes, ...], sign: float) -> None:
    """Written out, because a tuple under a running index would go through memory."""
    _add_entry(work, slots[0], sign * forces[0])
    _add_entry(work, slots[1], sign * forces[1])
    _add_entry(work, slots[2], sign * forces[2])
    _add_entry(work, slots[3], sign * forces[3])
    _add_entry(work, slots[4], sign * forces[4])
    _add_entry(work, slots[5], sign * forces[5])


@part
def _assemble(work: Work, frame: Frame, settings: Settings, number: int, frozen: bool) -> None:
    """Add an element's forces and stiffness to the joints."""
    element, b, slots = work.elements[number], frame.kinematics[number], frame.slots[number]
    geometry, u, zero = frame.elements[number], _unknowns_of(work, frame, number), every(0.0)
    length, lean, by_chord = geometry[interface.LENGTH], element.tilt, zero
    if settings.second_order:
        lean, by_chord = lean + element.chord, -length * element.now
        for side in range(2):
            lever, rotation = element.now * geometry[interface.ARMS + side], 2 + 3 * side
            joint = work.unknowns[frame.unknowns[number, rotation]]
            joint.residual += lever * joint.now
            _add_entry(work, slots[rotation, rotation], -lever)
    sway = by_chord, zero if frozen else -length * lean
    first, last = frame.first_station[number], frame.first_station[number + 1] - 1
    moments = work.stations[first].moment, work.stations[last].moment
    forces = _nodal_forces(
        frame, number, (moments[0], moments[1], element.now, -length * element.now * lean)
    )
    mending = _nodal_forces(
        frame, number, (element.first_correction, element.second_correction, zero, zero)
    )
    m1, m2, force, overturning = _resistance(
        element, frame, number, _imposed_rates(work, number), sway
    )
    rising = _nodal_forces(
        frame, number, (m1 + element.first_by_load, m2 + element.second_by_load, force, overturning)
    )
    for local in range(6):
        u[local].residual -= forces[local]
        u[local].correction -= mending[local]
        u[local].per_factor -= rising[local]
    # Moving the end is the same as moving the start the other way.
    for column, opposite in (0, 3), (1, 4), (2, 2), (5, 5):
        strain = every(b[0, column]), every(b[1, column]), every(b[2, column]), every(b[3, column])
        forces = _nodal_forces(frame, number, _resistance(element, frame, number, strain, sway))
        _add_column(work, slots[:, column], forces, 1.0)
        if opposite != column:
            _add_column(work, slots[:, opposite], forces, -1.0)


@part
def evaluate(
    work: Work, frame: Frame, sections: Sections, settings: Settings, start: int, unloading: bool
) -> tuple[Lanes, Mask]:
    """Update all forces and residuals, and factorise the tangent; with `unloading`, that of a
    frame whose every station unloads. Return the error relative to the largest moment, and the
    lanes in which the tangent is indefinite."""
    factor, indefinite = work.paths[0].now, nowhere()
    for entry in work.matrix:
        entry.value = every(0.0)
    for unknown in work.unknowns:
        unknown.residual = unknown.load + unknown.load_rate * factor
        unknown.per_factor, unknown.correction = unknown.load_rate, every(0.0)
    for spring in range(len(frame.springs)):
        unknown, stiffness = (
            work.unknowns[frame.springs[spring]],
            load(sections.springs, (spring, start)),
        )
        unknown.residual -= stiffness * unknown.now
        work.matrix[frame.springs[spring]].value += stiffness
    # A mismatch moves the load of a cracked frame far less than an imbalance does.
    weight = 1.0 if settings.law == interface.PLASTIC_LAW else min(0.04 * settings.refinement, 1.0)
    # A sum of squares, unlike a maximum, passes NaN on.
    squares, scale = every(0.0), every(1e-200)
    for number in range(len(frame.member)):
        element, geometry, imposed = (
            work.elements[number],
            frame.elements[number],
            work.imposed[4 * number :],
        )
        a, b, c, d, e, f = _unknowns_of(work, frame, number)
        strain = _deformations(frame, number, (a.now, b.now, c.now, d.now, e.now, f.now))
        element.chord = strain[3] + at(imposed[3], factor)
        shortened = 0.5 * geometry[interface.SHORTENS] * element.chord * element.chord
        axial_force(element, strain[2] + at(imposed[2], factor) - shortened)
        update_stations(work, frame, sections, settings, number, start)
        if unloading:
            unload_stations(work, frame, sections, number)
        rotations = strain[0] + at(imposed[0], factor), strain[1] + at(imposed[1], factor)
        own, largest = integrate(work, frame, sections, settings, number, rotations, unloading)
        indefinite |= condense(work, frame, settings, number)
        _assemble(work, frame, settings, number, unloading)
        zone, length = work.zones[frame.first_zone[number]], geometry[interface.MEMBER_LENGTH]
        first = element.gap * (1 / geometry[interface.LENGTH])
        second, rigidity = element.mismatch - first, zone.rigidity * (weight / length)
        squares += own + (first * first + second * second) * rigidity * rigidity
        scale = larger(larger(0.01 * length * abs(element.now), 1e-3 * zone.moment_scale), scale)
        scale = larger(largest, scale)
    for number in range(len(frame.levers)):
        unknown = work.unknowns[number]
        unknown.correction += unknown.residual
        error = unknown.residual * frame.levers[number]
        squares += error * error
    return sqrt(squares) / scale, indefinite | factorise(work, frame.pattern)


@part
def solve(work: Work, frame: Frame, settings: Settings) -> None:
    """Find `per_factor` and `correction` for every displacement, station and axial force."""
    substitute(work, frame.pattern)
    path = work.paths[0]
    path.held_per_factor, path.held_correction, path.fastest = every(0.0), every(0.0), every(1e-300)
    for number in range(len(frame.member)):
        element, rates = work.elements[number], _imposed_rates(work, number)
        a, b, c, d, e, f = _unknowns_of(work, frame, number)
        moves = a.per_factor, b.per_factor, c.per_factor, d.per_factor, e.per_factor, f.per_factor
        own = _deformations(frame, number, moves)
        strain = own[0] + rates[0], own[1] + rates[1], own[2] + rates[2], own[3] + rates[3]
        element.per_factor = _force_change(element, frame, number, strain)
        first, second = _moment_changes(element, strain, element.per_factor)
        rising = strain[0], first + element.first_by_load, second + element.second_by_load
        moves = a.correction, b.correction, c.correction, d.correction, e.correction, f.correction
        strain = _deformations(frame, number, moves)
        element.correction = _force_change(element, frame, number, strain)
        first, second = _moment_changes(element, strain, element.correction)
        mending = strain[0], first + element.first_correction, second + element.second_correction
        recover(work, frame, settings, number, rising, mending)
