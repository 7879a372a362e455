"""The kernel's entry: move the loads along a straight line, to a limit or through the peak."""

from rclife.compiled import inline, kernel, part
from rclife.frame.kernel import transfer
from rclife.frame.kernel.acceptance import accept, check_step, cut_back
from rclife.frame.kernel.equilibrium import evaluate, solve
from rclife.frame.kernel.interface import (
    ACTION_ROWS,
    CENTRE,
    CURVE_LAW,
    FREE_MOMENT,
    LENGTH,
    PLASTIC_LAW,
    RUNNING,
    Actions,
    EventFunctions,
    Frame,
    Outcome,
    Sections,
    Settings,
    StateVariables,
)
from rclife.frame.kernel.last_correction import correct_last, is_brisk
from rclife.frame.kernel.reference import by_reference
from rclife.frame.kernel.stepping import move, predict
from rclife.frame.kernel.workspace import Line, Work, as_work
from rclife.simd import LANES, Lanes, every, first_lane, load, nowhere, some

# Residuals over the largest moment. Hinges that harden smoothly forgive more.
_TOLERANCE, _DAMAGE_TOLERANCE = 1e-4, 4e-4
# A step that needs more iterations is at a corner, where tangents say little.
_FEW_ITERATIONS = 4


@part
def _rebalance(work: Work, frame: Frame) -> None:
    """Take the present state as balanced, and bring the true loads back along the increment."""
    for unknown in work.unknowns:
        unknown.load -= unknown.residual
        unknown.load_rate += unknown.residual
    for number in range(len(work.elements)):
        element, first, last = (
            work.elements[number],
            frame.first_station[number],
            frame.first_station[number + 1],
        )
        turn = element.gap * (1 / frame.elements[number, LENGTH])
        _shift(work.imposed[4 * number], turn)
        _shift(work.imposed[4 * number + 1], element.mismatch - turn)
        for at in range(first, last):
            _shift(work.actions[ACTION_ROWS * at + FREE_MOMENT], work.stations[at].residual)


@inline
def _shift(line: Line, residual: Lanes) -> None:
    line.base -= residual
    line.slope += residual


@inline
def _follow(
    work: Work,
    frame: Frame,
    sections: Sections,
    events: EventFunctions,
    settings: Settings,
    outcome: Outcome,
    start: int,
) -> None:
    path = work.paths[0]
    path.wished_step = every(settings.longest_step)
    path.carried, path.least_scale = every(settings.carried), every(0.0)
    # Under second-order effects the second pass takes in the deflections that the first changed.
    for _ in range(settings.rebalance * (1 + settings.second_order)):
        evaluate(work, frame, sections, settings, start, False)
        _rebalance(work, frame)
    running, smooth = path.status <= RUNNING, settings.law != PLASTIC_LAW
    tolerance = max(smooth * _DAMAGE_TOLERANCE / settings.refinement, _TOLERANCE)
    sweeps = 0
    while some(running):
        error, path.indefinite = evaluate(work, frame, sections, settings, start, False)
        exact = running & ((error < tolerance) | (path.steps < 1))
        rough = exact | (running & (error < settings.leniency * tolerance))
        # A frame has buckled if it is unstable even with every station unloading; or, on a
        # backbone, if it goes on rising unstably before any yield (the tangent-modulus load).
        buckled = exact & path.indefinite & (path.now >= path.peak)
        if settings.second_order and some(buckled):
            straight = path.was_indefinite & ~path.has_yielded & (path.now > path.peak)
            unstable = evaluate(work, frame, sections, settings, start, True)[1]
            buckled &= unstable | straight if settings.law == CURVE_LAW else unstable
            evaluate(work, frame, sections, settings, start, False)
        else:
            buckled = nowhere()
        solve(work, frame, settings)
        close = running & ~exact & (error < 2 * settings.last_correction)
        close &= (path.iterations < _FEW_ITERATIONS) & is_brisk(work, settings)
        if settings.second_order:
            close &= ~path.indefinite | path.was_indefinite & (path.now < path.peak)
        if some(close):
            centred = sections.table.shape[2] > CENTRE
            corrected = correct_last(work, frame, settings, centred, close)
            rough, exact = rough | corrected, exact | corrected
        share, converged = check_step(
            work, frame, sections, events, settings, (rough, exact), buckled
        )
        cutting = running & (share < 1)
        accepted = converged & ~cutting
        if some(accepted):
            accept(work, frame, events, settings, accepted, buckled)
            transfer.record_step(work, frame, settings, outcome)
        cut_back(work, settings, share, cutting, sweeps > settings.most_sweeps)
        running = path.status <= RUNNING
        if not some(running):
            break
        if some(accepted):
            predict(work, settings, accepted)
        move(work, frame, settings, running & (accepted | cutting), running & ~accepted & ~cutting)
        sweeps += 1
    outcome.effort[0] += sweeps + 1
    outcome.effort[1] += first_lane(path.steps)


@part
def _follow_blocks(
    work: Work,
    frame: Frame,
    sections: Sections,
    present: Actions,
    rate: Actions,
    events: EventFunctions,
    settings: Settings,
    state: StateVariables,
    outcome: Outcome,
) -> None:
    for start in range(0, len(outcome.status), LANES):
        if not some(load(outcome.status, (start,)) <= RUNNING):
            continue
        transfer.load_sections(work, frame, sections, settings, start)
        transfer.load_actions(work, frame, sections, present, rate, start)
        transfer.load_state(work, state, start)
        transfer.load_progress(work, events, outcome, start)
        _follow(work, frame, sections, events, settings, outcome, start)
        if settings.keeps_state:
            transfer.save_state(work, state, start)
        transfer.save_outcome(work, state, outcome, start)


@kernel
def increment(
    workspace: Work,
    frame: Frame,
    sections: Sections,
    present: Actions,
    rate: Actions,
    events: EventFunctions,
    settings: Settings,
    state: StateVariables,
    outcome: Outcome,
) -> None:
    """Follow each sample under `present + factor * rate`."""
    _follow_blocks(
        by_reference(as_work(workspace)),
        by_reference(frame),
        by_reference(sections),
        by_reference(present),
        by_reference(rate),
        by_reference(events),
        by_reference(settings),
        by_reference(state),
        by_reference(outcome),
    )
