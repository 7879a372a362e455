"""Whether two routes agree: sample by sample, or within chance."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from rclife.analysis.case_problem import CaseProblem
from rclife.analysis.frame_problem import FrameProblem
from rclife.analysis.rows import Row
from rclife.arrays import Floats
from rclife.case import parse_case
from rclife.model.inputs import Inputs
from rclife.model.stages import is_staged
from rclife.probability.intervals import binomial_lower, binomial_upper
from rclife.results.result import ROW_KEYS, Result
from rclife.results.sampling_error import alarm_level, standard_errors_apart
from scripts.crosscheck.cases import DEAD_COV
from scripts.crosscheck.structures import Draft

# One vector of the general solver.
SAMPLES = 16
# They are spread this much wider than the variables, so that some fail.
_SPREAD, _FARTHEST = 1.5, 3.5
# Load factors outside this range decide no probability, and a solver may stop short of them.
_REACH = (0.2, 3.0)
# With no `increase`, a settlement follows the loads as written. A factor below 1 then only says
# that the frame failed on the way. The elastic model judges every scenario of such a case under
# the loads as written, and extrapolates along a tangent, whose error grows with the square of the
# distance where strength follows the axial force.
_STAGED_REACH, _TANGENT_REACH = (1.0, 1.5), (1.0, 1.25)
_NUDGE = 0.02


@dataclass
class Finding:
    """What one case showed."""

    # The cases that were compared, by name, to write out if they disagree.
    cases: dict[str, Draft] = field(default_factory=dict)
    disagreements: list[str] = field(default_factory=list)
    compared: int = 0
    # Samples that a solver could not finish, which rclife itself counts.
    unresolved: int = 0
    # The largest gap, as a share of what is allowed.
    worst: float = 0.0
    # Whether the headline Pf lay within the 95% range of the two routes' difference.
    covered: bool | None = None


def problem_of(case: Draft) -> FrameProblem:
    """Return the frame's own limit states. A shortcut that fails the run's own check is dropped,
    and so would escape comparison; that is a disagreement too."""
    problem = CaseProblem(Inputs.of(parse_case(case)))
    assert problem.frame is not None
    assert not problem.warnings, problem.warnings
    return problem.frame


def points(problem: FrameProblem, random: np.random.Generator) -> Floats:
    u = _SPREAD * random.standard_normal((problem.dimension, SAMPLES))
    return np.clip(u, -_FARTHEST, _FARTHEST)


def capacities(problem: FrameProblem, u: Floats) -> dict[Row, Floats]:
    """Return the load factor at which each limit state fails anywhere, at most that of collapse.

    A check that is reached together with collapse may or may not count, so only the lesser of the
    two varies continuously. Under renewed loads, it is 1 plus the least margin so far.
    """
    inputs = problem.inputs
    size = 1.0 if inputs.of_steps else problem.frame.loads.raised_size(inputs.values(u))
    found = {
        row: margin / size + (row.load_factor or 1.0)
        for row, margin in zip(problem.labels, problem.margins(u), strict=True)
        if row.location is None and row.load_factor in (None, 1)
    }
    return {
        row: np.minimum(factors, found[row._replace(limit_state="collapse")])
        for row, factors in found.items()
    }


def _reach(row: Row, problems: Sequence[FrameProblem]) -> tuple[float, float]:
    """Return the range in which a row's load factor means the same by every route."""
    elastic = any(not each.frame.law.yields for each in problems)
    if (elastic or row.scenario.startswith("settled")) and is_staged(problems[0].frame.case):
        return _TANGENT_REACH if elastic else _STAGED_REACH
    # A history that carries its damage stops where it fails, and says only that it did.
    return 1.0 if any(each.history.carries for each in problems) else _REACH[0], _REACH[1]


def _on_one_scale(problems: Sequence[FrameProblem], u: Floats) -> bool:
    """Under renewed loads, a margin's scale depends on the solver and on how loads are listed."""
    if not problems[0].inputs.of_steps:
        return True
    sizes = (each.frame.loads.raised_size(each.inputs.values(u)) for each in problems)
    return problems[0].history.carries == problems[1].history.carries and np.allclose(*sizes)


def by_sample(
    finding: Finding,
    problems: tuple[FrameProblem, FrameProblem],
    u: Floats,
    tolerance: float,
    limit_states: Collection[str] | None = None,
) -> None:
    """Compare two problems at the same points, in the rows that both have.

    `tolerance` is a share of all the loads. Where the permanent loads take most of the strength, a
    small error in it is a large one in the raised load, so their effect is measured and allowed.
    """
    ours, theirs = (capacities(problem, u) for problem in problems)
    rows = [row for row in ours if row in theirs and row.limit_state in (limit_states or row[:1])]
    assert rows
    low, high = np.array([_reach(row, problems) for row in rows]).T[..., None]

    def within_reach(found: dict[Row, Floats]) -> Floats:
        return np.clip([found[row] for row in rows], low, high)

    first, second = within_reach(ours), within_reach(theirs)
    if not _on_one_scale(problems, u):  # then only failure itself can be compared
        second = np.where((first > 1) == (second > 1), first, second)
    allowed = tolerance * np.fmax(first, second)
    if (np.abs(first - second) > allowed).any():
        lighter = u.copy()
        lighter[problems[0].inputs.places["G"]] -= _NUDGE / DEAD_COV
        effects = [
            np.abs(within_reach(capacities(problem, lighter)) - before) / _NUDGE
            for problem, before in zip(problems, (first, second), strict=True)
        ]
        # The lesser of the two, since a jump in one route is no excuse.
        clipped = (np.fmin(first, second) == low) | (np.fmax(first, second) == high)
        effect = np.where(clipped, np.fmax(*effects), np.fmin(*effects))
        allowed += tolerance * np.nan_to_num(effect)
    gaps = np.abs(first - second) / allowed
    finding.unresolved += int(np.isnan(gaps).any(axis=0).sum())
    finding.compared += int(np.isfinite(gaps).sum())
    gaps = np.nan_to_num(gaps)
    finding.worst = max(finding.worst, float(gaps.max()))
    if gaps.max() > 1:
        at = np.unravel_index(gaps.argmax(), gaps.shape)
        values = zip(
            problems[0].inputs.labels, problems[0].inputs.physical(u)[:, at[1]], strict=True
        )
        finding.disagreements.append(
            f"{rows[at[0]]}: load factors {first[at]:.4f} and {second[at]:.4f}, where "
            f"{allowed[at]:.4f} is allowed; {(gaps > 1).any(axis=0).sum()} of {u.shape[1]} samples "
            f"differ. The worst has {', '.join(f'{name} = {x:.5g}' for name, x in values)}"
        )


def estimates(result: Result) -> dict[Row, Draft]:
    """Return the rows for failure anywhere."""
    assert result.reliability is not None
    rows = (row for row in result.reliability.rows() if row["location"] is None)
    return {Row(*(row[key] for key in ROW_KEYS)): row for row in rows}


def counted(rows: list[Row], margins: Floats) -> dict[Row, Draft]:
    """Return the estimates of plain samples; an unresolved one widens the bounds."""
    size, lost = margins.shape[1], np.isnan(margins).sum(axis=1)
    failed = (margins <= 0).sum(axis=1)
    lower, upper = binomial_lower(failed, size), binomial_upper(failed + lost, size)
    return {
        row: {"pf": (failed[at] + lost[at]) / size, "pf_lower": lower[at], "pf_upper": upper[at]}
        for at, row in enumerate(rows)
    }


def by_chance(
    finding: Finding, ours: dict[Row, Draft], theirs: dict[Row, Draft], may_exceed: bool = False
) -> None:
    """Compare two independent estimates of each row; with `may_exceed`, ours may be the larger.

    Sound bounds raise a false alarm in at most 1 case of 10,000, whatever the number of rows.
    """
    apart = dict(_errors_apart(ours, theirs, may_exceed))
    assert apart
    limit, worst = alarm_level(len(apart)), max(apart, key=apart.__getitem__)
    finding.compared += len(apart)
    finding.worst = max(finding.worst, apart[worst] / limit)
    headline = [row for row in apart if row.limit_state == "collapse"][-1]
    if not may_exceed:
        finding.covered = apart[headline] <= 1.96
    if apart[worst] > limit:
        one, other = (
            "{pf:.4g} [{pf_lower:.4g}, {pf_upper:.4g}]".format(**each[worst])
            for each in (ours, theirs)
        )
        finding.disagreements.append(
            f"{worst}: Pf {one} and {other} are {apart[worst]:.1f} standard errors apart, where "
            f"{limit:.1f} are allowed"
        )


def _errors_apart(
    ours: dict[Row, Draft], theirs: dict[Row, Draft], may_exceed: bool
) -> Iterator[tuple[Row, float]]:
    for row in (row for row in ours if row in theirs):
        one, other = ours[row], theirs[row]
        if one["pf"] is not None and other["pf"] is not None:
            is_excused = may_exceed and one["pf"] > other["pf"]
            yield row, 0.0 if is_excused else standard_errors_apart(one, other)
