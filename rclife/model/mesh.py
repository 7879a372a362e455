"""The mesh of a case's structure."""

import numpy as np

from rclife.arrays import Floats
from rclife.case import Case, Value
from rclife.case.schema.loads import NodalLoad, PointLoad
from rclife.case.schema.sections import GivenSection
from rclife.errors import InputError
from rclife.frame.laws import LAWS, Law
from rclife.frame.layout import DIRECTIONS, Layout, Member, oriented
from rclife.frame.mesh import Mesh
from rclife.frame.stability import refuse_mechanism
from rclife.memo import remembered
from rclife.model.bowing import bowing_stations
from rclife.model.curtailment import Curtailment
from rclife.model.inputs import Inputs, Values
from rclife.model.spacing import (
    axis_of,
    is_spread,
    local_stations,
    point_loads,
    refinements,
    required_stations,
)

# Members that meet at a smaller sine than this continue each other, and form no joint.
LEAST_JOINT_SINE = 0.5


def law_of(case: Case) -> Law:
    """Return the law of the case's stations."""
    return LAWS[case.plan.model]


def build_mesh(case: Case) -> Mesh:
    """Mesh the structure, and refuse one that cannot stand."""
    frame, inputs = case.frame, Inputs(case)
    means, curtailment = inputs.means(), Curtailment(inputs)
    restraints = [
        ((node, direction), restraint)
        for node, support in sorted(frame.supports.items())
        for direction, restraint in zip(DIRECTIONS, support.restraints, strict=True)
    ]
    mesh = _stable_mesh(
        Layout(
            nodes=dict(sorted(frame.nodes.items())),
            members=[_member(case, name, means, curtailment) for name in sorted(frame.members)],
            held=[place for place, restraint in restraints if restraint == "fixed"],
            springs=[place for place, restraint in restraints if isinstance(restraint, Value)],
        )
    )
    refuse_moments_on_pins(case, mesh)
    return mesh


@remembered
def _stable_mesh(layout: Layout) -> Mesh:
    mesh = Mesh(layout)
    refuse_mechanism(mesh)
    return mesh


def spring_values(case: Case, mesh: Mesh) -> list[Value]:
    """Return the stiffness of each of the mesh's springs."""
    return [getattr(case.frame.supports[node], way) for node, way in mesh.layout.springs]


def spring_stiffness(case: Case, mesh: Mesh, values: Values) -> Floats:
    """Return (spring, sample). A stiffness drawn below zero is next to none."""
    springs = np.empty((len(mesh.spring_dofs), values.size))
    for row, value in zip(springs, spring_values(case, mesh), strict=True):
        row[:] = np.fmax(values.evaluate(value), 1e-9 * abs(case.mean(value)))
    return springs


def pinned_ends(case: Case, mesh: Mesh) -> set[str]:
    """Return the member ends whose moment is zero by statics: at a pin, a roller or a free tip."""
    rotations = mesh.dofs[:, [2, 5]].ravel()
    loads = case.every_load
    nodal = {x.node for x in loads if isinstance(x, NodalLoad) and x.written("Mz")}
    turned = {mesh.dof(node, "rz") for node in nodal & mesh.layout.nodes.keys()}
    twisted = {
        name for x in loads if isinstance(x, PointLoad) and x.written("Mz") for name in x.members
    }
    alone = np.flatnonzero(np.bincount(rotations) == 1)
    idle = set(np.setdiff1d(np.intersect1d(alone, mesh.free), mesh.spring_dofs)) - turned
    members = list(mesh.spans)
    return {
        hinge.name
        for hinge in mesh.hinges
        if rotations[hinge.ends[0]] in idle and members[hinge.member] not in twisted
    }


def point_load_stations(case: Case, member: str) -> list[float]:
    """Return the fractions of a member's length at which it has point loads."""
    return [load.at.fraction(case.frame.length(member)) for load in point_loads(case, member)]


def _member(case: Case, name: str, means: Values, curtailment: Curtailment) -> Member:
    frame, written = case.frame, case.frame.members[name]
    start, end = oriented(frame.nodes, *written.nodes)
    divisions = written.divisions or 1
    at_pits, for_fields = local_stations(means.inputs, name)
    stations = required_stations(case, curtailment, name) + at_pits
    spare = [at / 16 for at in law_of(case).span_stations] if is_spread(case, name) else []
    closer = (*refinements(case, curtailment, name), *for_fields)
    # A stretch that needs closer stations is divided evenly, with none but midspan in the way.
    finer = [each for each in closer if each.spacing < 1 / 16]
    spare = [at for at in spare if at == 0.5 or not any(x.start < at < x.end for x in finer)]
    spare += bowing_stations(case, name, means)
    return Member(
        name,
        start,
        end,
        flip=written.flip,
        released=frozenset(written.releases),
        stations=stations + [at / divisions for at in range(1, divisions)],
        spare_stations=spare,
        offsets=(_rigid_length(case, name, start), _rigid_length(case, name, end)),
        refinements=closer,
    )


def _rigid_length(case: Case, name: str, node: str) -> float:
    """Return the distance from a node to the face of the deepest member that crosses there."""
    members = case.frame.members
    if not case.plan.rigid_joints or node in members[name].releases:
        return 0.0
    x, y = _away_from(case, name, node)
    length = 0.0
    for other in (other for other, member in members.items() if node in member.nodes):
        other_x, other_y = _away_from(case, other, node)
        sine, cosine = abs(x * other_y - y * other_x), x * other_x + y * other_y
        if sine >= LEAST_JOINT_SINE and node not in members[other].releases:
            half = _height(case, other, node) / 2
            reach = half / sine
            if cosine < 0:
                # At an obtuse angle the other member stops short of that face: the joint ends at
                # the inner corner, and no later than the other's end section does.
                corner = (half + cosine * _height(case, name, node) / 2) / sine
                reach = min(corner, half * sine)
            length = max(length, reach)
    return length


def _away_from(case: Case, name: str, node: str) -> tuple[float, float]:
    """Return the unit vector from one of a member's nodes to the other."""
    x, y = axis_of(case, name)
    return (x, y) if _starts_at(case, name, node) else (-x, -y)


def _starts_at(case: Case, name: str, node: str) -> bool:
    return node == oriented(case.frame.nodes, *case.frame.members[name].nodes)[0]


def _height(case: Case, member: str, node: str) -> float:
    _, name = case.frame.pieces(member)[0 if _starts_at(case, member, node) else -1]
    section = case.sections[name]
    height = section.given.height if isinstance(section, GivenSection) else section.overall_depth
    if height is None:
        raise InputError("rigid_joints needs this section's 'height'", ("sections", name, "given"))
    return case.mean(height)


def refuse_moments_on_pins(case: Case, mesh: Mesh) -> None:
    """Refuse a moment on a node that nothing keeps from turning."""
    for name, loads in case.loads.items():
        for index, load in enumerate(loads):
            if isinstance(load, NodalLoad) and load.written("Mz"):
                supported = (load.node, "rz") in mesh.layout.held
                if not supported and mesh.dof(load.node, "rz") not in mesh.free:
                    raise InputError(
                        f"every member is released at {load.node}, so nothing resists this moment",
                        ("loads", name, index, "Mz"),
                    )
