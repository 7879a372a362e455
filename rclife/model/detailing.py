"""What a frame's geometry and loads say of its hinges: their reach, their length and their slip.

Nothing here depends on where a straight span is cut into members.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.case.schema.extent import SAME_PLACE
from rclife.case.schema.loads import NodalLoad
from rclife.concrete.properties import resistance
from rclife.concrete.section import Section
from rclife.frame.elements import Detailing
from rclife.frame.mesh import Mesh, Span
from rclife.model.frame import Frame
from rclife.model.mesh import LEAST_JOINT_SINE, point_load_stations
from rclife.model.sections import distinct_sections
from rclife.model.timeline import step_ends

# The cosine of 5°: a smaller kink is rounding in the coordinates, or a camber.
_STRAIGHT = 0.996
# One side of a plastic hinge is 0.5 d + 0.025 z long (Sawyer's form), here with d = 0.9 h and z a
# quarter of the span. A section with no stated height is taken as a twelfth of the span deep.
_PER_HEIGHT, _PER_SPAN, _USUAL_DEPTH = 0.45, 0.025 / 4, 1 / 12
# A station inside another's hinge keeps this share of its own length, so that it can yield.
_LEAST_SPREAD = 0.04
# Across a step smaller than this, yielding spreads as if there were none.
_SAME_STRENGTH = 0.01


class Run(NamedTuple):
    """Members that continue each other through nodes with no support and no other member."""

    spans: list[Span]
    # Its segment ends in order, where each lies, and 1 or -1 as its bottom face is the first's.
    ends: np.ndarray
    places: Floats
    faces: Floats


def straight_runs(mesh: Mesh) -> Iterator[Run]:
    """Yield every run of a mesh."""
    at_node, done = _spans_at(mesh), set[str]()
    supported = {node for node, _ in (*mesh.layout.held, *mesh.layout.springs)}

    def onward(span: Span, node: str) -> Iterator[tuple[Span, str]]:
        """Yield the members that follow through a node, each with its far node."""
        while len(pair := at_node[node]) == 2 and node not in supported:
            other = pair[pair[0] is span]
            released = any(node in each.member.released for each in pair)
            if (
                released
                or other.member.name in done
                or abs(np.dot(span.axis, other.axis)) < _STRAIGHT
            ):
                return
            span, node = (
                other,
                other.member.end if node == other.member.start else other.member.start,
            )
            done.add(span.member.name)
            yield span, node

    for name, span in mesh.spans.items():
        if name in done:
            continue
        done.add(name)
        before = [(s, far == s.member.start) for s, far in onward(span, span.member.start)]
        after = [(s, far == s.member.end) for s, far in onward(span, span.member.end)]
        chain = [*before[::-1], (span, True), *after]
        own = [
            np.arange(2 * s.elements.start, 2 * s.elements.stop)[:: 1 if ahead else -1]
            for s, ahead in chain
        ]
        ends = np.concatenate(own)
        edges = list(accumulate(mesh.length[ends[::2] // 2], initial=0.0))
        faces = np.repeat(
            [s.face * (1 if ahead else -1) for s, ahead in chain], list(map(len, own))
        )
        yield Run([s for s, _ in chain], ends, np.repeat(edges, 2)[1:-1], faces)


def detailing_of(frame: Frame, runs: Sequence[Run], axial: Floats | None) -> Detailing:
    """`axial` is the force at each segment end under the mean loads, where it matters."""
    mesh, count = frame.mesh, 2 * frame.mesh.element_count
    reach, bow, (spread, slips) = np.zeros(count), np.zeros(count), np.ones((2, count))
    shortens, numbers = (
        np.zeros(len(mesh.spans), bool),
        {name: n for n, name in enumerate(mesh.spans)},
    )
    loaded = _loaded_ends(frame) if frame.law.has_backbone else None
    strengths = _strengths(frame) if frame.law.has_backbone else np.zeros(0)
    for run in runs:
        ends, places, length = run.ends, run.places, run.places[-1]
        reach[ends[::2]], reach[ends[1::2]] = length - places[::2], places[1::2]
        bow[ends] = run.faces * length * np.sin(np.pi * places / length)
        if loaded is not None:
            faced = np.where(run.faces[:, None, None] > 0, strengths[ends], strengths[ends, ::-1])
            spread[ends] = _spread(frame, run, loaded[ends] | _steps(faced))
        if axial is not None and 1e-6 < abs(run.spans[0].axis[0]) < 1 - 1e-9:
            # Tension would stiffen a restrained span without limit, which is not counted on.
            mean = np.average(axial[ends], weights=mesh.length[ends // 2])
            shortens[[numbers[s.member.name] for s in run.spans]] = (
                mean > 1e-6 * abs(axial[ends]).max()
            )
    slips *= _anchored_ends(mesh) * (frame.case.plan.bar_slip and frame.law.has_backbone)
    heavy = np.array([not leader.weighs for leader in frame.loads.leaders], bool)
    return Detailing(
        frame.site_of_end, frame.loads.unit, heavy, reach, spread, slips > 0, bow, shortens
    )


def _spans_at(mesh: Mesh) -> dict[str, list[Span]]:
    at_node: dict[str, list[Span]] = {node: [] for node in mesh.layout.nodes}
    for span in mesh.spans.values():
        at_node[span.member.start].append(span)
        at_node[span.member.end].append(span)
    return at_node


def _member_ends(span: Span) -> Iterator[tuple[str, int]]:
    yield span.member.start, 2 * span.elements.start
    yield span.member.end, 2 * span.elements.stop - 1


def _anchored_ends(mesh: Mesh) -> np.ndarray:
    """Tell which segment ends run into a joint or a footing."""
    anchored, at_node = np.zeros(2 * mesh.element_count, bool), _spans_at(mesh)
    for span in mesh.spans.values():
        (cos, sin) = span.axis
        for node, end in _member_ends(span):
            joined = (other.axis for other in at_node[node] if node not in other.member.released)
            crossed = any(abs(cos * y - sin * x) >= LEAST_JOINT_SINE for x, y in joined)
            anchored[end] = crossed or (node, "rz") in (*mesh.layout.held, *mesh.layout.springs)
    return anchored


def _loaded_ends(frame: Frame) -> np.ndarray:
    """Tell which segment ends lie under a concentrated load."""
    case, loaded = frame.case, np.zeros(len(frame.stations), bool)
    nodes = {x.node for loads in case.loads.values() for x in loads if isinstance(x, NodalLoad)}
    for member, span in frame.mesh.spans.items():
        own = slice(2 * span.elements.start, 2 * span.elements.stop)
        fractions = np.array([station.fraction for station in frame.stations[own]])
        gaps = np.subtract.outer(fractions, point_load_stations(case, member))
        loaded[own] = (abs(gaps) <= SAME_PLACE).any(axis=1)
        for node, end in _member_ends(span):
            loaded[end] |= node in nodes
    return loaded


def _strengths(frame: Frame) -> Floats:
    """Return Mu at the means: (segment end, sign, when new or at the end of its life)."""
    ages, means = {0.0, step_ends(frame.case)[-1] or 0.0}, frame.inputs.means()
    by_age = [frame.sections(means, age) for age in ages]
    found = {
        id(section): [sign.ultimate_moment.item() for sign in resistance(section, np.zeros(1), 1)]
        for section in distinct_sections(each for sections in by_age for each in sections)
    }
    by_site = np.array([[found[id(section)] for section in sections] for sections in by_age])
    return by_site.transpose(1, 2, 0)[frame.site_of_end]


def _steps(strengths: Floats) -> np.ndarray:
    """Tell at which ends of a run an even strength gives way to a step or a ramp."""
    alike = np.isclose(strengths[1:], strengths[:-1], rtol=_SAME_STRENGTH)
    changes = ~np.asarray(alike.all(axis=(1, 2)))
    along, across = changes[::2], changes[1::2]
    before, after = np.append(False, across | along[:-1]), np.append(across | along[1:], False)
    return (np.column_stack([before, after]) & ~along[:, None]).ravel()


def _spread(frame: Frame, run: Run, loaded: np.ndarray) -> Floats:
    """Where the moment or the strength has a cusp, one station stands for a whole hinge. Any other
    stands for its own half of a segment, outside those hinges; so plastic rotation converges with
    the stations."""
    places, length = run.places, run.places[-1]
    sections = (frame.mean_sections[frame.sites[site]] for site in frame.site_of_end[run.ends])
    heights = [each.shape.height if isinstance(each, Section) else each.height for each in sections]
    hinge = (
        _PER_HEIGHT * np.array([h or _USUAL_DEPTH * length for h in heights]) + _PER_SPAN * length
    )
    cusp = loaded | (places == 0) | (places == length)
    middles = np.repeat((places[::2] + places[1::2]) / 2, 2)
    samples = places[:, None] + (middles - places)[:, None] * (np.arange(64) + 0.5) / 64
    covered = (abs(samples[..., None] - places[cusp]) < hinge[cusp]).any(axis=2).mean(axis=1)
    # One inside a hinge has nearly that hinge's moment, which would overstate what lies beyond.
    covered[(abs(places[:, None] - places[cusp]) < 0.75 * hinge[cusp]).any(axis=1)] = 1.0
    own = abs(middles - places) * np.maximum(1 - covered, _LEAST_SPREAD) / hinge
    return np.where(cusp, 1.0, own)
