"""A history's screen and its joined calls against every step on its own, on generated cases:
`python -m scripts.check_screening [CASES [FIRST]]`. The exit code is 1 if any sample differs."""

import sys
from functools import partial, reduce

import numpy as np

from rclife.case import parse_case
from rclife.model import screening
from rclife.model.frame import Frame
from rclife.model.governing import traced_frame
from rclife.model.history import History
from rclife.model.inputs import Inputs, Values
from rclife.model.load_combination import WorstCombination, keep_worst
from rclife.model.solvers.path_following import PathFollowing
from rclife.model.solvers.protocol import Capacities, Request, Step
from scripts.crosscheck.cases import Recipe, calibrate, generate
from scripts.crosscheck.structures import SMALL

SAMPLES, SPREAD = 64, 1.5
UNBOUNDED = (
    "second_order",
    "distributed_cracking",
    "imperfection",
    "displacement_check",
    "vehicle",
)
RECIPE = Recipe(SMALL, ("elastic", "plastic"), ("time", "corrosion"), UNBOUNDED)


def on_its_own(history: History, values: Values, number: int, request: Request) -> Capacities:
    """Solve each combination of a step by itself, with no bound."""
    frame: Frame = history.frame
    variant, age, solver = frame.variants[number], frame.case.time.ends[values.step], history.solver
    steps = [Step(values, variant.scenario, variant.settled(age), request)]
    if isinstance(solver, WorstCombination):
        steps, solver = list(solver.combinations.steps(steps[0])), solver.single
    tables = solver.resistances(frame.sections(values, age, number), values.size)
    found = (
        solver.solve_each(step, tables)
        if isinstance(solver, PathFollowing)
        else solver.solve(step, tables)
        for step in steps
    )
    return reduce(partial(keep_worst, hinges=frame.paths.hinges), found)


def check(seed: int) -> tuple[int, int, int]:
    """Return how many steps of samples were compared, were spared, and differ."""
    random = np.random.default_rng(seed)
    case = generate(random, RECIPE)
    calibrate(case, random)
    case["time"]["step"] = "1 year"
    if "current" in case["variables"]:  # up to the loss of whole bars
        case["variables"]["current"] |= {"mean": "12 uA/cm2", "cov": 1.5}
    history = History(traced_frame(Inputs.of(parse_case(case))))
    inputs, reach = history.frame.inputs, history.frame.factors[-1]
    values = inputs.values(SPREAD * random.standard_normal((inputs.dimension, SAMPLES)))
    request, counts = Request(reach, paths=True), np.zeros(3, int)
    for step, number, found, _ in history.steps(values, request):
        alone = on_its_own(history, values.at_step(step), number, request)
        ours, theirs = (np.vstack([each.factors, each.modes]) for each in (found, alone))
        # Of the modes, only the first counts for certain.
        rows = len(found.factors)
        ours, theirs = (np.vstack([x[:rows], x[rows:].min(axis=0)]) for x in (ours, theirs))
        same = np.isclose(np.minimum(ours, reach), np.minimum(theirs, reach), 1e-3, 1e-3)
        counts += SAMPLES, np.isinf(ours).all(axis=0).sum(), (~same).any(axis=0).sum()
    return tuple(counts)


def main(count: int = 100, first: int = 0) -> int:
    screening._OF_SAMPLE = screening._OF_BATCH = 2  # so that small batches are halved too
    screening._CHEAPER = 0  # and small frames are screened
    total = np.zeros(3, int)
    for seed in range(first, first + count):
        total += (counts := check(seed))
        if counts[2]:
            print(f"case {seed}: {counts[2]} of {counts[0]} differ", flush=True)
    print("{:,} steps of samples: {:,} needed no solution, and {:,} differ".format(*total))
    return int(total[2] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
