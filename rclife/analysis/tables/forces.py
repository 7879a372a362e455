"""Tables of a loaded frame: reactions and their statics, displacements, and the members' forces."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

import numpy as np

from rclife.analysis.utilisation import SectionsAlong, utilisations
from rclife.arrays import Floats
from rclife.case.schema.extent import SAME_PLACE
from rclife.concrete.section import AnySection
from rclife.frame.internal_forces import InternalForces, Points, turning_points
from rclife.frame.layout import DIRECTIONS
from rclife.frame.mesh import Mesh
from rclife.model.frame import Frame
from rclife.model.spacing import is_crossed
from rclife.results.result import BY_ROW, Line, Table

# Besides its stations and its extremes, a member has a row at each of this many equal parts.
_PARTS, _PARTS_IN_LARGE_FRAME, _LARGE_FRAME = 20, 4, 60
# Shares of the frame's largest force or displacement: below the first, a value is rounding error,
# and below the second, the kernel's tolerance.
_ROUNDING, _TOLERANCE = 1e-9, 1e-4
_RESULTANTS = {"Fx": "N", "Fy": "N", "Mz": "N*m"}
_MODES = ("bending", "shear", "axial")
_FORCE_UNITS = (
    dict.fromkeys(("position", "deflection", "dx", "dy"), "m")
    | dict.fromkeys(("N", "V", "N_tension", "N_compression", "Vu"), "N")
    | dict.fromkeys(("M", "Mu_hogging", "Mu_sagging"), "N*m")
)
_RANGE_UNITS = {
    f"{name}_{end}": _FORCE_UNITS[name] for name in ("M", "V", "N") for end in ("min", "max")
}
_SIGNS = "Compression and sagging are positive, and V is dM/ds from the left or lower node."

Columns = Mapping[str, Floats]


def force_tables(
    frame: Frame, sections: Sequence[AnySection], arrangements: Sequence[InternalForces]
) -> dict[str, Table]:
    """The envelope and the utilisations cover every arrangement, and the rest is of the first."""
    mesh, first = frame.mesh, arrangements[0]
    points = _points(frame, arrangements)
    at_points = SectionsAlong(points, sections, frame.site_of_end)
    states = [_columns(each, points, at_points) for each in arrangements]
    rounded = _Rounding(mesh, states)
    states = [{name: rounded(name, x) for name, x in state.items()} for state in states]
    envelope = {
        f"{name}_{end}": extreme([state[name] for state in states], axis=0)
        for name in ("M", "V", "N")
        for end, extreme in (("min", np.min), ("max", np.max))
    }
    for name in (f"{mode}_utilisation" for mode in _MODES):
        envelope[name] = np.max([state[name] for state in states], axis=0)
    member, position = mesh.member[points.segment], _positions(mesh, points)
    names = np.array(list(mesh.spans))[member]
    rows = np.flatnonzero(~_repeats(member, position, states))

    def along(title: str, columns: Columns, units: Mapping[str, str]) -> Table:
        listed = {"member": names, "position": position, **columns}
        cells = {name: values[rows].tolist() for name, values in listed.items()}
        return Table(title, cells, {"position": "m", **units}, _SIGNS)

    finite = {name: np.where(np.isinf(x), np.nan, x) for name, x in states[0].items()}
    return {
        "reactions": _reactions(first, rounded),
        "statics": _statics(first, rounded),
        "displacements": _displacements(first, rounded),
        "extremes": _extremes(names, envelope, states, rounded),
        "utilisation": _utilisation(names, position, states),
        "forces": along("Forces along the members", finite, _FORCE_UNITS),
        "envelope": along("Envelope", envelope, _RANGE_UNITS),
    }


class _Rounding:
    """Turns what is no more than rounding error into zero."""

    def __init__(self, mesh: Mesh, states: Sequence[Columns]) -> None:
        def largest(*names: str) -> float:
            return max(float(abs(state[name]).max()) for state in states for name in names)

        length = max(span.length for span in mesh.spans.values())
        force, move = max(largest("N", "V"), largest("M") / length), largest("dx", "dy")
        self._scales = {"N": force, "N*m": force * length, "m": move, "rad": move / length}
        # Residuals are relative to the largest moment, or to a hundredth of N L.
        moment = max(largest("M"), 0.01 * force * length)
        self._residuals = {"N": moment / length, "N*m": moment, "m": move}

    def __call__(self, name: str, values: Floats) -> Floats:
        unit = (_FORCE_UNITS | _RESULTANTS | {"rz": "rad"}).get(name)
        return np.where(abs(values) < _ROUNDING * self._scales.get(unit or "", 1.0), 0.0, values)

    def coarsely(self, unit: str, value: float) -> float:
        return 0.0 if abs(value) < _TOLERANCE * self._residuals[unit] else value


def _points(frame: Frame, arrangements: Sequence[InternalForces]) -> Points:
    """Return both ends of every segment, and the equal parts and extremes between them.

    Under axles the forces hold at the stations alone, and those are close.
    """
    mesh = frame.mesh
    parts = _PARTS if len(mesh.spans) <= _LARGE_FRAME else _PARTS_IN_LARGE_FRAME
    crossed = {name for name in mesh.spans if is_crossed(frame.case, name)}
    quantities = attrgetter("moment"), attrgetter("shear"), InternalForces.transverse
    between = arrangements if len(crossed) < len(mesh.spans) else ()
    wanted = [_extreme_points(mesh, between, of) for of in quantities]
    places: list[tuple[int, float]] = []
    for number, span in enumerate(mesh.spans.values()):
        edges, taken = np.array(span.fractions), list(span.fractions)
        places += [(segment, side) for segment in span.elements for side in (0.0, 1.0)]
        if span.member.name in crossed:
            continue
        extremes = (at for each in wanted for at in each.get(number, ()))
        for at in (*(np.arange(1, parts) / parts), *extremes):
            if edges[0] < at < edges[-1] and min(abs(at - other) for other in taken) > SAME_PLACE:
                cell = int(np.searchsorted(edges, at)) - 1
                share = (at - edges[cell]) / (edges[cell + 1] - edges[cell])
                places.append((span.elements[cell], share))
                taken.append(at)
    segments, shares = zip(*sorted(places), strict=True)
    return Points(np.array(segments), np.array(shares))


def _extreme_points(
    mesh: Mesh, arrangements: Sequence[InternalForces], of: Callable[[InternalForces], Floats]
) -> dict[int, list[float]]:
    """Return the fractions at which each member has its highest and its lowest turning point."""
    found: dict[int, list[tuple[float, float]]] = {}
    lengths = np.array([span.length for span in mesh.spans.values()])
    for polynomials in map(of, arrangements):
        points = turning_points(polynomials)
        members = mesh.member[points.segment]
        fractions = _positions(mesh, points) / lengths[members]
        for member, value, at in zip(members, points.of(polynomials), fractions, strict=True):
            found.setdefault(member, []).append((value, at))
    return {member: [min(each)[1], max(each)[1]] for member, each in found.items()}


def _positions(mesh: Mesh, points: Points) -> Floats:
    starts = np.concatenate([np.array(s.fractions[:-1]) * s.length for s in mesh.spans.values()])
    return (starts[points.segment] + points.share * mesh.length[points.segment]).round(9)


def _columns(forces: InternalForces, points: Points, sections: SectionsAlong) -> Columns:
    limits = sections.resistances(forces)
    shares = zip(_MODES, utilisations(forces, points, limits), strict=True)
    return {
        "N": points.of(forces.axial),
        "V": points.of(forces.shear),
        "M": points.of(forces.moment),
        "deflection": points.of(forces.transverse()),
        **{f"{mode}_utilisation": share for mode, share in shares},
        **{name: limit for name, limit in limits._asdict().items() if name != "centre"},
        "dx": points.of(forces.x),
        "dy": points.of(forces.y),
    }


def _repeats(member: np.ndarray, position: Floats, states: Sequence[Columns]) -> np.ndarray:
    """Tell which rows are the far side of a station at which nothing jumps."""
    same = (np.diff(member) == 0) & (np.diff(position) == 0)
    for state in states:
        for name in "N", "V", "M", "Mu_hogging", "Mu_sagging", "Vu":
            values = state[name]
            scale = abs(values[np.isfinite(values)]).max(initial=0.0)
            same &= np.isclose(values[1:], values[:-1], rtol=0, atol=_TOLERANCE * scale)
    return np.append(False, same)


def _supported(mesh: Mesh) -> list[str]:
    return sorted({node for node, _ in (*mesh.layout.held, *mesh.layout.springs)})


def _reactions(forces: InternalForces, rounded: _Rounding) -> Table:
    nodes, reactions = _supported(forces.mesh), forces.reactions
    columns = {
        name: rounded(name, reactions[[forces.mesh.dof(node, way) for node in nodes]]).tolist()
        for name, way in zip(_RESULTANTS, DIRECTIONS, strict=True)
    }
    note = "Right, up and anticlockwise are positive."
    return Table("Reactions", {"node": nodes, **columns}, _RESULTANTS, note)


def _statics(forces: InternalForces, rounded: _Rounding) -> Table:
    pivot = _supported(forces.mesh)[0]
    statics = forces.statics(forces.mesh.layout.nodes[pivot])
    sums = {"loads": statics.loads, "reactions": statics.reactions}
    if statics.second_order.any():
        sums["sway of axial forces"] = statics.second_order
    sums["out of balance"] = np.sum(statics, axis=0)
    columns = zip(_RESULTANTS, np.transpose(list(sums.values())), strict=True)
    cells = {name: rounded(name, values).tolist() for name, values in columns}
    note = f"Moments are about {pivot}. The reactions come from the members' end forces."
    return Table("Check of statics", {"sum": list(sums), **cells}, _RESULTANTS, note)


def _displacements(forces: InternalForces, rounded: _Rounding) -> Table:
    mesh, nodes = forces.mesh, list(forces.mesh.layout.nodes)
    moved = forces.displacements.copy()
    # A joint at which every member is released has no rotation of its own.
    moved[np.setdiff1d(np.arange(mesh.dof_count), np.union1d(mesh.dofs, mesh.free))] = np.nan
    columns = {
        name: rounded(name, moved[[mesh.dof(node, way) for node in nodes]]).tolist()
        for name, way in zip(("dx", "dy", "rz"), DIRECTIONS, strict=True)
    }
    return Table("Displacements", {"node": nodes, **columns}, {"dx": "m", "dy": "m", "rz": "rad"})


def _by_member(names: np.ndarray) -> Iterator[tuple[str, slice]]:
    starts = [0, *np.flatnonzero(names[1:] != names[:-1]) + 1, len(names)]
    return ((str(names[a]), slice(a, b)) for a, b in pairwise(starts))


def _extremes(
    names: np.ndarray, envelope: Columns, states: Sequence[Columns], rounded: _Rounding
) -> Table:
    lines: list[Line] = []
    deflections = np.array([state["deflection"] for state in states])
    for member, own in _by_member(names):
        line: Line = {"member": member}
        for name, unit in _RANGE_UNITS.items():
            values = envelope[name][own]
            line[name] = rounded.coarsely(unit, values.min() if "min" in name else values.max())
        moved = deflections[:, own].ravel()
        lines.append(line | {"deflection": rounded.coarsely("m", moved[abs(moved).argmax()])})
    note = f"{_SIGNS} Deflection is up, or to the right, and includes the movement of the joints."
    return Table.from_rows("Extremes", lines, _RANGE_UNITS | {"deflection": "m"}, note)


def _utilisation(names: np.ndarray, position: Floats, states: Sequence[Columns]) -> Table:
    """Give each member's worst place in each mode that has a resistance, the highest first."""
    lines: list[Line] = []
    for mode, force in zip(_MODES, "MVN", strict=True):
        shares = np.nan_to_num([state[f"{mode}_utilisation"] for state in states], nan=-1.0)
        for member, own in _by_member(names):
            worst, at = np.unravel_index(shares[:, own].round(7).argmax(), shares[:, own].shape)
            row = {name: values[own][at] for name, values in states[int(worst)].items()}
            if (share := shares[:, own][worst, at]) > _TOLERANCE:
                line = {"member": member, "position": position[own][at], "check": mode}
                line |= {"force": row[force], "resistance": _resistance(mode, row)}
                lines.append(line | {"unit": _FORCE_UNITS[force], "utilisation": share})
    lines.sort(key=lambda line: -round(float(line["utilisation"] or 0), 7))
    units = {"position": "m", "force": BY_ROW, "resistance": BY_ROW}
    note = "Mean resistances under the axial force there, with no partial factor or model error."
    return Table.from_rows("Utilisation", lines, units, note)


def _resistance(mode: str, row: Mapping[str, float]) -> float:
    if mode == "shear":
        return float(np.copysign(row["Vu"], row["V"]))
    if mode == "axial":
        return row["N_compression" if row["N"] > 0 else "N_tension"]
    centre = np.clip(0.0, row["Mu_hogging"], row["Mu_sagging"])
    return row["Mu_sagging" if row["M"] > centre else "Mu_hogging"]
