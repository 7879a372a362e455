"""Copying a block of samples into the working records, and back."""

import math

from rclife.compiled import part
from rclife.frame.kernel import interface
from rclife.frame.kernel.interface import (
    ACTION_ROWS,
    Actions,
    EventFunctions,
    Frame,
    Outcome,
    Sections,
    Settings,
    StateVariables,
)
from rclife.frame.kernel.workspace import Work, action
from rclife.simd import every, first_lane, larger, nowhere, read_block, smaller, where, write_block

# Under this share of its strength, a section with equal faces is not bent.
_BENT = 0.005


@part
def load_sections(
    work: Work, frame: Frame, sections: Sections, settings: Settings, start: int
) -> None:
    members = len(sections.imperfections) // 2
    for number in range(len(work.elements)):
        element, geometry = work.elements[number], frame.elements[number]
        length, element.activity = geometry[interface.MEMBER_LENGTH], every(0.0)
        element.lopsided_limit = every(math.inf)
        for at in range(frame.first_zone[number], frame.first_zone[number + 1]):
            zone, properties = work.zones[at], sections.properties[sections.table_number[at]]
            zone.rigidity = 3 * read_block(properties, (interface.BENDING, start))
            zone.flexibility = 1 / zone.rigidity
            zone.shear_flexibility = 1 / read_block(properties, (interface.SHEARING, start))
            zone.tension_limit = read_block(properties, (interface.TENSION_LIMIT, start))
            zone.squash_load = read_block(properties, (interface.SQUASH_LOAD, start))
            zone.moment_scale = read_block(properties, (interface.MOMENT_SCALE, start))
            zone.rotation_scale = zone.moment_scale * zone.flexibility * length
            unequal = read_block(properties, (interface.UNEQUAL, start)) > 0
            zone.least_moment = where(unequal, -1.0, _BENT * zone.moment_scale)
            element.lopsided_limit = smaller(
                where(unequal, zone.tension_limit, math.inf), element.lopsided_limit
            )
            # An empty cell, so that the first evaluation loads the constants.
            zone.cell_low, zone.cell_high = every(1.0), every(-1.0)
            # An axial force is large at 0.3 of the squash load, or a fifth of Euler's.
            element.activity = larger(1 / (0.3 * zone.squash_load), element.activity)
            if settings.second_order:
                element.activity = larger(
                    1.5 * length * length * zone.flexibility, element.activity
                )
        element.bow = read_block(sections.imperfections, (frame.member[number], start))
        sway = read_block(sections.imperfections, (members + frame.member[number], start))
        element.tilt = (
            sway * geometry[interface.SWAY_CHORD] + element.bow * geometry[interface.BOW_CHORD]
        )
        element.weight = every(0.0)


@part
def load_actions(
    work: Work, frame: Frame, sections: Sections, present: Actions, rate: Actions, start: int
) -> None:
    for number in range(len(present.nodal)):
        work.unknowns[number].load = read_block(present.nodal, (number, start))
        work.unknowns[number].load_rate = read_block(rate.nodal, (number, start))
    for number in range(len(work.stations)):
        for row in range(ACTION_ROWS):
            line = work.actions[ACTION_ROWS * number + row]
            line.base = read_block(present.stations, (number, row, start))
            line.slope = read_block(rate.stations, (number, row, start))
    for number in range(len(work.elements)):
        for row in range(4):
            work.imposed[4 * number + row].base = read_block(present.elements, (number, row, start))
            work.imposed[4 * number + row].slope = read_block(rate.elements, (number, row, start))
        # The axial loads along the element shorten it by themselves.
        shortening, flexibility, bare = work.imposed[4 * number + 2], every(0.0), every(0.0)
        element, cracking = work.elements[number], every(math.inf)
        for at in range(frame.first_station[number], frame.first_station[number + 1] - 1):
            properties = sections.properties[sections.table_number[frame.zone[at]]]
            own = frame.stations[at, interface.FOLLOWING] / read_block(
                properties, (interface.AXIAL, start)
            )
            forces = work.actions[ACTION_ROWS * at + interface.FREE_FORCE :]
            shortening.base -= 0.5 * own * (forces[0].base + forces[ACTION_ROWS].base)
            shortening.slope -= 0.5 * own * (forces[0].slope + forces[ACTION_ROWS].slope)
            flexibility += own
            bare += frame.stations[at, interface.FOLLOWING] / read_block(
                properties, (interface.BARE_AXIAL, start)
            )
            cracking = smaller(
                read_block(properties, (interface.CRACKING_TENSION, start)), cracking
            )
        element.axial_stiffness = element.gross_stiffness = 1 / flexibility
        element.bare_flexibility, element.cracking_tension = bare, cracking


@part
def load_state(work: Work, state: StateVariables, start: int) -> None:
    for number in range(len(state.displacements)):
        unknown = work.unknowns[number]
        unknown.now = unknown.accepted = read_block(state.displacements, (number, start))
    for number in range(len(work.stations)):
        station, rows = work.stations[number], state.stations[number]
        station.now = station.accepted = read_block(rows, (interface.TOTAL_ROTATION, start))
        station.old_plastic = read_block(rows, (interface.PLASTIC, start))
        station.past_sagging = read_block(rows, (interface.PAST_SAGGING, start))
        station.past_hogging = read_block(rows, (interface.PAST_HOGGING, start))
        station.shear_span = read_block(rows, (interface.SHEAR_SPAN, start))
        station.old_cracked = station.due_cracked = read_block(
            rows, (interface.CRACKED_FLEXIBILITY, start)
        )
        station.weight = station.old_effective = every(0.0)
    for number in range(len(work.zones)):
        work.zones[number].least_force = read_block(state.forces, (number, 0, start))
        work.zones[number].greatest_force = read_block(state.forces, (number, 1, start))


@part
def load_progress(work: Work, events: EventFunctions, outcome: Outcome, start: int) -> None:
    for number in range(len(work.events)):
        event = work.events[number]
        event.inverse_threshold = 1 / read_block(
            events.thresholds, (events.threshold_row[number], start)
        )
        event.factor = event.position = every(math.inf)
        event.pending = ~nowhere()
        event.old_measure = event.bending = event.old_bending = every(0.0)
    path = work.paths[0]
    path.status = read_block(outcome.status, (start,))
    path.now = path.accepted = path.peak = path.direction = path.correction = every(0.0)
    path.step = path.iterations = path.cutbacks = path.probes = path.steps = every(0.0)
    path.rotation = every(0.0)
    path.per_factor, path.modest_peak, path.untroubled = every(1.0), every(0.0), every(math.inf)
    path.pinned = path.has_yielded = path.has_fallen = path.was_indefinite = nowhere()
    path.has_tipped = nowhere()


@part
def save_state(work: Work, state: StateVariables, start: int) -> None:
    for number in range(len(state.displacements)):
        write_block(state.displacements, (number, start), work.unknowns[number].accepted)
    for number in range(len(work.stations)):
        station, rows = work.stations[number], state.stations[number]
        write_block(rows, (interface.TOTAL_ROTATION, start), station.accepted)
        write_block(rows, (interface.PLASTIC, start), station.old_plastic)
        write_block(rows, (interface.PAST_SAGGING, start), station.past_sagging)
        write_block(rows, (interface.PAST_HOGGING, start), station.past_hogging)
        write_block(rows, (interface.SHEAR_SPAN, start), station.shear_span)
        write_block(rows, (interface.CRACKED_FLEXIBILITY, start), station.old_cracked)


@part
def save_outcome(work: Work, state: StateVariables, outcome: Outcome, start: int) -> None:
    for number in range(len(work.zones)):
        write_block(state.forces, (number, 0, start), work.zones[number].least_force)
        write_block(state.forces, (number, 1, start), work.zones[number].greatest_force)
    for number in range(len(work.events)):
        event = work.events[number]
        write_block(outcome.factors, (number, start), event.factor)
        write_block(outcome.positions, (number, start), event.position)
        write_block(outcome.measures, (number, start), event.old_measure)
    write_block(outcome.status, (start,), work.paths[0].status)
    write_block(outcome.peak, (start,), work.paths[0].peak)
    write_block(outcome.modest_peak, (start,), work.paths[0].modest_peak)
    write_block(outcome.untroubled, (start,), work.paths[0].untroubled)


@part
def record_step(work: Work, frame: Frame, settings: Settings, outcome: Outcome) -> None:
    """Write the first lane's point, which has just been accepted."""
    path = work.paths[0]
    step = int(first_lane(path.steps)) - 1
    if not 0 <= step < len(outcome.record) or not math.isnan(outcome.record[step, 0]):
        return
    row = outcome.record[step]
    row[0] = first_lane(path.accepted)
    for number in range(len(work.unknowns)):
        row[1 + number] = first_lane(work.unknowns[number].accepted)
    for number in range(len(work.stations)):
        station, column = work.stations[number], 1 + len(work.unknowns) + 5 * number
        integrity = smaller(station.past_sagging, station.past_hogging)
        if settings.law == interface.CURVE_LAW:
            integrity = smaller(station.integrity, 1.0)
        force = work.elements[frame.element[number]].now + action(
            work, number, interface.FREE_FORCE
        )
        row[column], row[column + 1] = 1 - first_lane(integrity), first_lane(station.plastic)
        row[column + 2], row[column + 3] = first_lane(station.moment), first_lane(force)
        row[column + 4] = first_lane(station.deflection)
