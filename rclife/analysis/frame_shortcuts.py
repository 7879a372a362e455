"""The check of a frame's fast solver, and of scaling its load, against the general solver."""

from collections.abc import Iterator

import numpy as np

from rclife.analysis.frame_problem import FrameProblem
from rclife.analysis.shortcuts import POINTS, PROBES, REPORT, Findings, probes
from rclife.arrays import Floats, Ints
from rclife.model.inputs import Values
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import FrameSolver, Request
from rclife.model.stages import ELASTIC_REACH, is_staged

# The solvers agree to about 0.5% in load factor. They differ beyond this share of it, and beyond
# this many of its standard deviations, which is the change in β that it would make.
_SHARE, _DEVIATIONS = 0.02, 0.03
# The wildest probe counts as this share farther from failure: likelier failures matter more.
_FOR_LIKELIER = 0.3
# Each scenario that is looked at takes a call of the solver.
_MOST_SCENARIOS = 12
# Factors are compared up to this multiple of the governing one. Those of a staged elastic frame are
# extrapolated from its final state, and where the raised load is undoing a moment only
# superposition looks on to its reversal; so only the nearer ones can be expected to agree.
_REACH, _STAGED_REACH = 2.0, 1.25


def check_frame(problem: FrameProblem) -> tuple[FrameProblem, Findings]:
    """Return the problem, or one without the shortcuts that fail their check."""

    solver, found = problem.history.solver, Findings([], [])
    fast, load = solver.is_direct, problem.history.load if problem.conditional else None
    if not fast and not load:
        return problem, found
    general = problem.history.combined(PathFollowing(problem.frame)) if fast else solver
    points = list(_FramePoints.near_failure(problem))
    exact = [each.factors(general) if fast else each.own for each in points]
    count = sum(each.u.shape[1] for each in points)
    agreed: dict[str, float] = {}
    if fast:
        error, differs = _compare(points, [each.own for each in points], exact)
        if differs:
            problem = FrameProblem(problem.frame, general)
            found.warnings.append(
                f"The fast solver ({solver.name}) differed from the general one by {error:.1%} in "
                f"load factor near failure, so the general one took its place. {REPORT}"
            )
        else:
            agreed[f"the fast solver ({solver.name})"] = error
    if load:
        scaled = [each.by_scaling(problem) for each in points]
        error, differs = _compare(points, scaled, exact)
        if differs:
            problem = FrameProblem(problem.frame, problem.history.solver, scales_load=False)
            found.warnings.append(
                f"Scaling the load by {load.name} differed from solving for it by {error:.1%} in "
                f"load factor near failure, so {load.name} is not integrated out. {REPORT}"
            )
        else:
            agreed[f"scaling the load by {load.name}"] = error
    if agreed:
        found.notes.append(
            f"At the {count} probe{'s' * (count > 1)} nearest to failure, the general solver "
            f"confirmed {' and '.join(agreed)}, to {max(agreed.values()):.1%} in load factor."
        )
    return problem, found


class _FramePoints:
    """Some points of one variant in the last step, and the factors that the run's solver gives."""

    def __init__(self, problem: FrameProblem, variant: int) -> None:
        frame, self._problem, self._variant = problem.frame, problem, variant
        self.u, self._step = probes(problem.dimension), problem.shape[2] - 1
        own = self.factors(problem.history.solver)
        anywhere = np.array([location is None for _, location in frame.places])
        # The first probes have about the true scatter.
        usual = np.ma.masked_invalid(own[:, : PROBES // 4])
        self.scatter = np.ma.filled(usual.std(axis=1), 0.0)[:, None]
        factors = np.array([factor for factor in frame.factors if factor] or [1.0])
        gaps = np.abs(own[anywhere, None] / factors[:, None] - 1).min(axis=1)
        gaps += np.linspace(0.0, _FOR_LIKELIER, gaps.shape[1])
        # Far past one failure the general solver is slow, as it locates every event on the way.
        gaps += np.maximum(1 - own[anywhere].min(axis=0) / factors[0], 0.0)
        # Each limit state in turn takes its nearest probe.
        nearest: Ints = np.argsort(gaps, axis=1, kind="stable").T.ravel()
        chosen = list(dict.fromkeys(nearest.tolist()))[:POINTS]
        self._probes, self._chosen = self.u, np.array(chosen)
        self.u, self.own = self.u[:, chosen], own[:, chosen]
        # A hinge that forms just at the peak may count in one solver and not in the other.
        self.compared = anywhere | (not frame.law.yields)
        reach = _STAGED_REACH if is_staged(frame.case) and not frame.law.yields else _REACH
        self.reach = reach * np.maximum(frame.factors[-1], self.own[anywhere].min(axis=0))
        if not frame.law.yields:  # past the end of its path, a hinge's factor is only a bound
            ended = np.minimum(self.reach, ELASTIC_REACH * frame.factors[-1])
            self.reach = np.where(anywhere[:, None], self.reach, ended)
        self.least = frame.factors[0]

    @classmethod
    def near_failure(cls, problem: FrameProblem) -> Iterator["_FramePoints"]:
        """Yield those of the intact structure, and of the scenario that is nearest to failure."""
        frame, solver = problem.frame, problem.history.solver
        yield cls(problem, 0)
        scenarios = [at for at, each in enumerate(frame.variants) if at and each.option is None]
        medians = problem.inputs.values(np.zeros((problem.dimension, 1)))
        last = medians.at_step(problem.shape[2] - 1)

        def gap(variant: int) -> float:
            least = problem.solve_step(solver, last, variant).factors.min()
            return float(abs(least - frame.factors[-1]))

        if scenarios:
            yield cls(problem, min(scenarios[:_MOST_SCENARIOS], key=gap))

    def factors(self, solver: FrameSolver) -> Floats:
        """Return (place, point); NaN where the solver lost the path."""
        return self._solve(solver, self._problem.inputs.values(self.u))

    def by_scaling(self, problem: FrameProblem) -> Floats:
        """The same from a solution at the mean of the load, as integrating it out assumes."""
        inputs, load = problem.inputs, problem.history.load
        assert load is not None
        drawn = inputs.values(self.u).at_step(self._step).variable(load.name)
        # The sections of all the probes, which unlike the nearest are the same under any load.
        others = load.others.values(np.delete(self._probes, load.places, axis=0))
        size = np.where(drawn > 0, drawn / inputs.mean_of[load.name], np.nan)
        found = self._solve(problem.history.solver, others, self._chosen)
        highest = problem.frame.factors[-1]
        if not problem.frame.law.yields:
            # Past its end an elastic path gives only a lower bound, which serves unless it makes
            # the whole frame fail.
            located = np.array([[location is not None] for _, location in problem.frame.places])
            serves = located | (found > highest * size)
            found[serves & (found > highest * ELASTIC_REACH)] = np.nan
        return found / size

    def _solve(self, solver: FrameSolver, values: Values, some: Ints | None = None) -> Floats:
        now, history = values.at_step(self._step), self._problem.history
        found = history.solve_step(solver, now, self._variant, Request(), some)
        return np.where(found.unknown, np.nan, found.factors)


def _compare(
    points: list[_FramePoints], found: list[Floats], exact: list[Floats]
) -> tuple[float, bool]:
    """Return the largest relative difference in load factor, and whether any is too large."""
    largest, differs = 0.0, False
    for each, *pair in zip(points, found, exact, strict=True):
        # Far above the loads, and far below, nothing turns on a difference.
        ours, theirs = (np.clip(factors, each.least / 4, each.reach) for factors in pair)
        size = np.maximum(theirs, each.least)
        with np.errstate(invalid="ignore"):
            gaps = np.nan_to_num(abs(ours - theirs)) * each.compared[:, None]
            largest = max(largest, float(np.nan_to_num(gaps / size).max()))
            differs |= bool((gaps > np.maximum(_SHARE * size, _DEVIATIONS * each.scatter)).any())
    return largest, differs
