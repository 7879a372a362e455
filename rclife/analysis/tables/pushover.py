"""The frame at the means: its load path, its order of events, and where each limit state lies."""

from collections.abc import Iterator

from rclife.analysis.pushover import Event, Pushover
from rclife.analysis.run import Run
from rclife.analysis.tables.plots import hinge_lines, plot_tables
from rclife.case import Case
from rclife.errors import RclifeError
from rclife.frame.kernel import interface
from rclife.frame.laws import LAWS
from rclife.model.governing import at_means, mean_variants
from rclife.model.solvers.protocol import Step
from rclife.model.timeline import step_ends
from rclife.results.result import HINGE_UNITS, Line, Response, Table

# The events that bring a frame down whatever its hinges could still carry.
_BRITTLE = {"shear": "A shear failure", "axial force": "Crushing or tearing by axial force"}
# Collapse loads this close are equal within the accuracy of the path.
_TIE = 1e-3


def tables(run: Run) -> dict[str, Table]:
    """A pushover that only `control` or `plot` asked for does not cost a run its probabilities."""
    try:
        return _tables(run)
    except RclifeError as error:
        if run.case.plan.defaults.pushover:
            raise
        message = f"there is no pushover: {error}"
        key = "control" if run.case.plan.control else "plot"
        run.warnings.append(run.case.explain(message, ("analysis", key)))
        return {}


def _tables(run: Run) -> dict[str, Table]:
    """Push the frame in each scenario; the response is that of the weakest."""
    case, frame, means, age = run.case, run.whole_frame, run.means, step_ends(run.case)[-1]
    pushovers: dict[str, Pushover] = {}
    placed: dict[str, str] = {}
    limits: list[Line] = []
    for solver, variant in mean_variants(frame):
        name, own = variant.name, solver.frame
        factors, worst = at_means(solver, means, variant, age)
        step = Step(means, variant.scenario, variant.settled(age), arrangement=worst)
        resistances = solver.resistances(own.sections(means, age or 0.0), 1)
        pushovers[name] = Pushover(solver, step, resistances)
        placed[name] = own.loads.arrangements[worst].spelled(own.case)
        limits += (
            {"limit_state": place.limit_state, "scenario": name, "load_factor": factor}
            for place, factor in zip(own.places, factors.min(axis=1), strict=True)
            if place.location is None
        )
    # A tie goes to a scenario, whose path shows more than the intact frame's.
    tied = (1 + _TIE) * min(each.collapse for each in pushovers.values())
    tied_names = [name for name in list(pushovers)[1:] if pushovers[name].collapse <= tied]
    weakest = min(tied_names or pushovers, key=lambda name: pushovers[name].collapse)
    pushover = pushovers[weakest]
    run.response, events = pushover.response(), pushover.events()
    run.warnings += [
        *_brittle_warnings(case, events),
        *_path_warnings(case, pushover, run.response),
    ]
    if run.update:
        run.notes.append("The pushover is at the means that the observations give.")
    if case.has_movable_loads:
        run.notes.append(
            f"The response is that of the arrangement that collapses first: {placed[weakest]}."
        )
    if case.time:
        run.notes.append("The pushover has the sections and settlements of time.end.")
    hinges = hinge_lines(pushover.at_peak())
    found = {
        "events": _events_table(events),
        "damage_map": Table.from_rows("Hinges at the highest load", hinges, HINGE_UNITS),
    }
    if case.plan.plot:
        found |= plot_tables(run, pushover, case.plan.plot)
    if case.scenarios:
        run.notes.append(f"The response is that of the scenario that collapses first, '{weakest}'.")
        peaks: list[Line] = [
            {
                "scenario": name,
                # Unless it buckles, an elastic path just ends where it is told to.
                "peak_load_factor": each.peak if frame.law.yields or each.has_peaked else None,
                "collapse_load_factor": each.collapse,
            }
            for name, each in pushovers.items()
        ]
        found["peaks"] = Table.from_rows("Collapse of each scenario", peaks)
    note = "With each limit state's model error at its mean. An infinite factor is never reached."
    return found | {"limit_loads": Table.from_rows("Limit states at the means", limits, note=note)}


def _events_table(events: list[Event]) -> Table:
    note = "An event with no load factor happened under an earlier stage of loading."
    staged = any(event.load_factor is None for event in events)
    lines = [event._asdict() for event in events]
    return Table.from_rows("Order of events", lines, {"displacement": "m"}, note * staged)


def _brittle_warnings(case: Case, events: list[Event]) -> Iterator[str]:
    brittle = (
        _BRITTLE | {"rotation": "The end of the rotation capacity"}
        if case.plan.limited_rotation
        else _BRITTLE
    )
    first = next((event for event in events if event.event in (*brittle, "peak")), None)
    if first and first.event != "peak":
        when = "under an earlier stage of loading"
        if first.load_factor is not None:
            when = f"at a load factor of {first.load_factor:.4g}"
        yield (
            f"{brittle[first.event]} at {first.location} comes before the flexural peak: "
            f"the frame collapses {when}."
        )


def _path_warnings(case: Case, pushover: Pushover, response: Response) -> Iterator[str]:
    control, status = case.plan.control, pushover.path.status[0]
    reached = f"{1000 * abs(response.displacement[-1]):.4g} mm"
    if pushover.collapse == 0:
        yield "The frame fails under an earlier stage of loading, before the raised load comes on."
    if status == interface.UNRESOLVED:
        yield f"The solver lost the path at {reached}."
    if status == interface.BUCKLED:
        yield f"The frame buckles at a load factor of {pushover.peak:.4g}."
    if not pushover.has_peaked and LAWS[case.plan.model].yields:
        yield (
            f"The path ends at {reached}, before its peak: peak_load_factor is only the largest "
            "that was reached."
        )
    if control and not pushover.arrived:
        yield f"The path ends at {reached}, short of 'control.to'."
    if control and control.to * pushover.sense < 0:
        yield (
            f"The load moves {control.node} against the sign of 'control.to'. The path follows "
            "the load, and its displacements carry the sign of 'to'."
        )
