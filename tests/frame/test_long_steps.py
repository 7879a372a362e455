"""Generated frames in which the usual steps once gave another answer than short ones."""

from pathlib import Path

import numpy as np
import pytest

from rclife.analysis.frame_problem import FrameProblem
from rclife.case import load_case
from rclife.model.frame import Frame
from rclife.model.inputs import Inputs


def load_factors(path, refinement):
    inputs = Inputs.of(load_case(path, [f"analysis.refinement={refinement}"]))
    problem = FrameProblem(Frame(inputs))
    anywhere = [row.location is None for row in problem.labels]
    return problem.margins(np.zeros((inputs.dimension, 1)))[anywhere, 0] + 1


@pytest.mark.parametrize("name", ["leap", "settling", "shear_span"])
def test_the_usual_steps_give_the_load_factors_of_short_ones(name):
    path = Path(__file__).with_name("long_steps") / f"{name}.yaml"
    assert load_factors(path, 1) == pytest.approx(load_factors(path, 4), rel=0.006)
