"""The ages at which a case ends a time step, besides the multiples of `time.step`."""

from collections.abc import Iterator

from rclife.case.schema.case import Case
from rclife.case.schema.dates import event_age_in, multiples, period_ends, survival_age
from rclife.case.schema.life import SUDDEN_FOR, TimeGrid
from rclife.case.schema.observations import Event, Measurement
from rclife.case.schema.parts import values_in
from rclife.case.values.value import Value
from rclife.years import YEAR


def step_cuts(case: Case, time: TimeGrid) -> Iterator[float]:
    """The ages at which something changes, is seen or is judged. No step passes over one."""
    yield time.now or 0.0
    for repair in case.every_repair:
        yield repair.time
        if "jack" in repair.action and case.analysis and case.analysis.creep:
            yield repair.time + SUDDEN_FOR
    for settles in (each.settles for each in case.scenarios.values() if each.settles):
        yield from (settles.start, settles.to)
        # A settlement may relieve a section, which the end of a long step would then flatter.
        if time.step > YEAR:
            yield from period_ends(settles.start, min(settles.to, time.end), YEAR)
            yield settles.to - YEAR
    # Other readings are predicted at their own age, so a survey's many dates add one step.
    readings = [seen for seen in case.observations if isinstance(seen, Measurement)]
    yield max((seen.time or 0.0 for seen in readings), default=0.0)
    for reading in readings:
        if isinstance(value := reading.quantity, Value):
            drawn = (case.random_variables[name] for name in case.random_names(value))
            if value.names & case.dated or any(variable.is_process for variable in drawn):
                yield reading.time or 0.0
    for seen in (each for each in case.observations if isinstance(each, Event)):
        if seen.is_test and case.loads_of(seen.limit_state):  # it met one year's loads
            yield event_age_in(seen, time) - min(time.step, YEAR)
        if seen.failed:
            yield seen.time or 0.0
            continue
        yield (age := survival_age(seen.time, time))
        # A long step puts all its loads on its weakest year, so surviving it proves too much.
        if time.step > YEAR and case.ages and case.loads_of(seen.limit_state):
            yield from multiples(YEAR, age)
    for lasts in _slow_pulses(case):
        yield from multiples(lasts, time.end)
    following = any(variable.dated for variable in case.random_variables.values())
    acting = values_in((case.every_load, case.limit_states))
    if following or any(value.names & case.dated for value in acting):
        yield from multiples(YEAR, time.end) if time.step > YEAR else ()
    for name, written in case.targets.items():
        for target in (keys.target for keys in written):
            if target.period and not target.fits_any_life:
                yield from period_ends(case.start_of(name), time.end, target.period * YEAR)


def _slow_pulses(case: Case) -> set[float]:
    """The long pulses whose renewals end steps: all but those of the one fastest load."""
    loads = [case.random_variables[name] for name in case.combined_loads]
    slow = loads if loads and loads[-1].independent else loads[:-1]
    return {load.pulse for load in slow if load.pulse >= YEAR}
