"""The linear solver, against textbook beams."""

import numpy as np
import pytest

from rclife.frame.layout import Layout, Member
from rclife.frame.linear import LinearFrame
from rclife.frame.loading import Loading
from rclife.frame.mesh import Mesh

EI, EA = 5e7, 3e9
TWO_SPANS = {"A": (0.0, 0.0), "B": (6.0, 0.0), "C": (12.0, 0.0)}
SPANS = [Member("left", "A", "B", stations=[0.375]), Member("right", "B", "C")]
ENDS = [("A", "x"), ("A", "y"), ("C", "y")]


def moment_at(mesh, effects, name):
    return effects.moments[next(hinge.ends[0] for hinge in mesh.hinges if hinge.name == name)]


def test_a_settling_middle_support():
    mesh = Mesh(Layout(TWO_SPANS, SPANS, [*ENDS, ("B", "y")]))
    loading = Loading(mesh, 1)
    loading.add_movement("B", "y", -0.01)
    effects = LinearFrame(mesh, EI, EA).solve(loading)
    assert moment_at(mesh, effects, "left@B") == pytest.approx(41_666.67)
    reactions = effects.reactions[[mesh.dof(node, "y") for node in "ABC"], 0]
    assert reactions == pytest.approx([6944.444, -13888.889, 6944.444])


def test_a_uniform_load_on_two_spans():
    mesh = Mesh(Layout(TWO_SPANS, SPANS, [*ENDS, ("B", "y")]))
    loading = Loading(mesh, 1)
    for member in ("left", "right"):
        loading.add_distributed(member, (0.0, -1.0), (0.0, 1.0), (1.0, 1.0), 1.0)
    effects = LinearFrame(mesh, EI, EA).solve(loading)
    assert moment_at(mesh, effects, "right@B") == pytest.approx(-36 / 8)
    assert moment_at(mesh, effects, "left@A+0.375") == pytest.approx(9 * 36 / 128)
    assert effects.shears[:, 0] == pytest.approx([2.25, 0, 0, -3.75, 3.75, -2.25], abs=1e-9)


def test_a_spring_shares_the_settlement_of_its_base():
    beam = 48 * EI / 12**3
    mesh = Mesh(Layout(TWO_SPANS, SPANS, ENDS, springs=[("B", "y")]))
    loading = Loading(mesh, 1)
    loading.add_movement("B", "y", -0.01)
    effects = LinearFrame(mesh, EI, EA, springs=3 * beam).solve(loading)
    assert effects.displacements[mesh.dof("B", "y")] == pytest.approx(-0.0075)
    assert effects.reactions[mesh.dof("B", "y")] == pytest.approx(-0.0075 * beam)


def test_shear_deformation_of_a_cantilever():
    held = [("A", direction) for direction in ("x", "y", "rz")]
    mesh = Mesh(Layout({"A": (0.0, 0.0), "B": (0.0, 2.0)}, [Member("post", "A", "B")], held))
    loading = Loading(mesh, 1)
    loading.add_nodal("B", "x", 1e3)
    effects = LinearFrame(mesh, EI, EA, shear=4e8).solve(loading)
    assert effects.displacements[mesh.dof("B", "x")] == pytest.approx(8e3 / (3 * EI) + 2e3 / 4e8)


def test_hinge_rotations_are_reciprocal():
    mesh = Mesh(Layout(TWO_SPANS, SPANS, [*ENDS, ("B", "y")]))
    effects = LinearFrame(mesh, EI, EA).hinge_rotations()
    influence = effects.moments[[hinge.ends[0] for hinge in mesh.hinges]]
    shape = np.array([0, 0.375, 1, 1, 0])
    assert influence == pytest.approx(-3 * EI / 12 * np.outer(shape, shape), abs=1e-4)
