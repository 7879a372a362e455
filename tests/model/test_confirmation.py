import numpy as np
import pytest

from rclife.case import parse_case
from rclife.model.solvers.confirmation import confirm
from rclife.model.solvers.outcome import LOST
from rclife.model.solvers.protocol import Capacities, Request
from scripts import check_frames
from scripts.crosscheck import judging
from scripts.crosscheck.cases import Recipe, calibrate, generate
from scripts.crosscheck.transforms import amended
from scripts.random_frames import random_case


def traced(factor):
    """A sound sample, and one with this factor, which is lost there if it is negative."""
    factors, lost = np.array([[2.0, abs(factor)]]), np.array([False, factor < 0])
    return Capacities(factors, lost[None].copy(), factors[:0], {LOST: lost})


@pytest.mark.parametrize(
    ("traces", "factor", "unknown"),
    [
        pytest.param([1.5, 1.502], 1.502, False, id="two agree"),
        pytest.param([1.7, 1.5, 1.501], 1.501, False, id="the first took a wrong turn"),
        pytest.param([1.5, 1.7, 1.501], 1.501, False, id="the second did"),
        pytest.param([1.5, -1.499], 1.5, False, id="the second is lost at the peak"),
        pytest.param([0.9, 1.3, -0.9], 0.9, False, id="the third is lost at the peak of the first"),
        pytest.param([1.52, 1.48, 1.5], 1.48, False, id="they scatter a little"),
        pytest.param([1.7, 1.3, 1.5], 1.3, True, id="they scatter widely"),
        pytest.param([1.7, -1.3, -1.3], 1.3, True, id="short steps find no way on"),
        pytest.param([np.inf, np.inf], np.inf, False, id="nothing fails"),
        pytest.param([np.inf, 1.5, 1.5], 1.5, False, id="the first missed the event"),
    ],
)
def test_a_doubtful_factor_counts_only_if_it_is_repeated(traces, factor, unknown):
    found, rest = traced(traces[0]), iter(traces[1:])
    confirm(found, np.array([1]), [0], np.inf, lambda some, _: traced(next(rest)).take(some))
    assert next(rest, None) is None
    assert found.factors.tolist() == [[2.0, factor]]
    assert found.unknown.tolist() == [[False, unknown]]
    assert found.conditions[LOST].tolist() == [False, unknown]


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(30, id="a step lands beyond the peak", marks=pytest.mark.slow),
        pytest.param(43, id="columns soften near their squash load", marks=pytest.mark.slow),
        pytest.param(57, id="two points of a backbone cross beyond their cell"),
    ],
)
def test_moment_curvature_does_not_hang_on_its_steps(seed):
    left_out = "time pattern vehicle lasts second_load load_factors corrosion yearly_maxima growth"
    random = np.random.default_rng([seed, 6])
    case = generate(random, Recipe(models=("moment_curvature",), never=tuple(left_out.split())))
    calibrate(case, random)
    problems = [judging.problem_of(amended(case, "analysis", refinement=r)) for r in (1, 4)]
    u = np.clip(1.5 * random.standard_normal((problems[0].dimension, 32)), -3.5, 3.5)
    usual, fine = (np.clip([*judging.capacities(p, u).values()], 0.5, 3.0) for p in problems)
    assert usual == pytest.approx(fine, rel=0.006)


def test_the_descending_branch_does_not_end_in_elastic_unloading():
    case = parse_case(random_case(484, "moment_curvature"), ["analysis.refinement=2"])
    draws = np.random.default_rng(1).standard_normal
    solver, step, tables = check_frames.traced(case, lambda variables: draws((variables, 16)))
    found = dict(zip(solver.frame.places, solver.solve(step, tables).factors, strict=True))
    assert found["bending", None] == pytest.approx(found["collapse", None], rel=0.02)


def test_a_path_that_stops_at_the_applied_load_finds_the_same_collapse_by_large_rotation():
    draws = np.random.default_rng(628).standard_normal
    solver, step, tables = check_frames.traced(
        parse_case(random_case(628, "moment_curvature")),
        lambda variables: 1.3 * draws((variables, 128))[:, [57, 58, 68]],
    )
    row = solver.frame.places.index(("collapse", None))
    whole, short = (
        solver.solve(step._replace(request=Request(reach)), tables).factors[row]
        for reach in (np.inf, 1.7)
    )
    assert (whole < 1.7).all() and short == pytest.approx(whole)
