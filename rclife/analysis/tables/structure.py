"""Tables of a case's structure as it was understood, for `check` and for reports."""

from collections.abc import Iterator
from itertools import product

from rclife.analysis.tables.along_members import along_members, at_means
from rclife.case import Case, Value
from rclife.case.schema.extent import WHOLE, Extent, Stretch, common
from rclife.case.schema.loads import (
    Forces,
    LineLoad,
    Load,
    NodalLoad,
    PointLoad,
    SelfWeight,
    VehicleLoad,
)
from rclife.case.schema.sections import DrawnSection
from rclife.concrete.bending import Bending
from rclife.concrete.section import Section
from rclife.concrete.shapes import Tee
from rclife.concrete.shear import share_of_minimum_stirrups
from rclife.frame.layout import DIRECTIONS
from rclife.frame.mesh import Mesh
from rclife.model.inputs import Inputs, Values
from rclife.model.mesh import build_mesh
from rclife.model.scenarios import altered_case, altered_mesh, altering
from rclife.model.sections import Detail, build_layers, build_section
from rclife.model.validation import refuse_unanswerable
from rclife.results.result import Cell, Line, Table, without_empty

_SPRING_UNITS = {"spring_x": "N/m", "spring_y": "N/m", "spring_rz": "N*m/rad"}
_LOAD_UNITS = {"Fx": "N", "Fy": "N", "Mz": "N*m", "udl": "N/m"}
_LOAD_NOTE = "from and to are fractions of the length; udl acts at from, and udl_end at to."
_AXLE_UNITS = {"load": "N", "gap": "m", "greatest_gap": "m", "lane": "N/m"}
_FORCES = ("Fx", "Fy", "Mz")
_SECTION_UNITS = dict.fromkeys(("width", "height", "flange_width", "flange_thickness"), "m")
_BAR_UNITS = {"area": "m^2", "depth": "m", "diameter": "m", "cover": "m"}
_STIRRUP_UNITS = dict.fromkeys(("diameter", "spacing", "cover"), "m")


def describe(case: Case) -> dict[str, Table]:
    """Build and check the structure, and describe it at the means."""
    mesh = build_mesh(case)
    refuse_unanswerable(case, mesh)
    for name in altering(case):
        altered_mesh(altered_case(case, name), mesh)
    means, xy = Inputs(case).means(), {"x": "m", "y": "m"}
    nodes: list[Line] = [{"node": n, "x": x, "y": y} for n, (x, y) in mesh.layout.nodes.items()]
    tables = {
        "nodes": Table.from_rows("Nodes", nodes, xy),
        "members": Table.from_rows("Members", list(_members(case, mesh)), {"length": "m"}),
        "hinges": Table.from_rows("Hinges", list(_hinges(mesh)), xy),
        "supports": Table.from_rows("Supports", list(_supports(case)), _SPRING_UNITS),
        "loads": _load_table(list(_loads(case, means))),
        "vehicles": Table.from_rows("Vehicles, at the means", list(_vehicles(case)), _AXLE_UNITS),
        "removals": Table.from_rows("Removed members", list(_removals(case))),
        "settlements": Table.from_rows(
            "Settlements", list(_settlements(case)), _settlement_units(case)
        ),
    }
    return without_empty(tables) | describe_sections(case) | along_members(case)


def describe_sections(case: Case) -> dict[str, Table]:
    """Describe the sections at the means; this needs no structure."""
    means = Inputs(case).means()
    tables = {
        "sections": Table.from_rows("Sections", list(_sections(case, means)), _SECTION_UNITS),
        "bars": Table.from_rows("Bars", list(_bars(case, means)), _BAR_UNITS),
        "stirrups": Table.from_rows("Stirrups", list(_stirrups(case, means)), _STIRRUP_UNITS),
    }
    return without_empty(tables)


def _members(case: Case, mesh: Mesh) -> Iterator[Line]:
    for name, span in mesh.spans.items():
        member = span.member
        yield {
            "member": name,
            "start": member.start,
            "end": member.end,
            "section": case.frame.members[name].section,
            "length": span.length,
            "elements": len(span.elements),
            "flip": member.flip,
            "start_released": member.start in member.released,
            "end_released": member.end in member.released,
        }


def _hinges(mesh: Mesh) -> Iterator[Line]:
    members = list(mesh.spans)
    for hinge in mesh.hinges:
        x, y = hinge.position
        member = members[hinge.member]
        yield {"location": hinge.name, "member": member, "fraction": hinge.fraction, "x": x, "y": y}


def _supports(case: Case) -> Iterator[Line]:
    for node, support in sorted(case.frame.supports.items()):
        ways = dict(zip(DIRECTIONS, support.restraints, strict=True))
        springs = {way: case.mean(k) for way, k in ways.items() if isinstance(k, Value)}
        yield (
            {"node": node}
            | {way: "spring" if way in springs else str(held) for way, held in ways.items()}
            | {f"spring_{way}": stiffness for way, stiffness in springs.items()}
        )


def _load_table(lines: list[Line]) -> Table:
    """Only a case with more than uniform downward loads has the columns for them."""
    if not any("direction" in line for line in lines):
        return Table.from_rows("Loads, at the means", lines, _LOAD_UNITS)
    for number, line in enumerate(lines):
        if line["udl"] is not None:
            lines[number] = line | _shape(WHOLE, line["udl"]) | line
    return Table.from_rows(
        "Loads, at the means", lines, _LOAD_UNITS | {"udl_end": "N/m"}, _LOAD_NOTE
    )


def _loads(case: Case, means: Values) -> Iterator[Line]:
    blank: Line = dict.fromkeys(("case", "node", "member", "at", *_LOAD_UNITS))
    for name, loads in _load_cases(case):
        for load in loads:
            if isinstance(load, VehicleLoad):
                continue
            line = blank | {"case": name}
            if getattr(load, "pattern", False):
                line["pattern"] = True
            if isinstance(load, Forces):
                line |= {key: case.mean(getattr(load, key)) for key in load.written(*_FORCES)}
            if isinstance(load, NodalLoad):
                yield line | {"node": load.node}
                continue
            for member in load.members:
                length, own = case.frame.length(member), line | {"member": member}
                if isinstance(load, PointLoad):
                    yield own | {"at": load.at.fraction(length)}
                elif isinstance(load, LineLoad):
                    yield own | _line_load(case, load, length)
                else:
                    yield from (own | weight for weight in _weights(load, member, means))


def _vehicles(case: Case) -> Iterator[Line]:
    """Yield each axle, with its distance from the one in front."""
    for name, load in ((n, load) for n, loads in _load_cases(case) for load in loads):
        if isinstance(load, VehicleLoad):
            route = case.frame.from_left(load.members)
            for train in load.vehicle.trains:
                gaps = [(None, None), *train.spacing]
                for number, (axle, (gap, most)) in enumerate(zip(train.axles, gaps, strict=True)):
                    yield {
                        "case": name,
                        "vehicle": train.name,
                        "first_member": route[0],
                        "last_member": route[-1],
                        "axle": number + 1,
                        "load": case.mean(axle),
                        "gap": gap,
                        "greatest_gap": None if most == gap else most,
                        "lane": case.mean(train.lane) if train.lane and not number else None,
                    }


def _line_load(case: Case, load: LineLoad, length: float) -> Line:
    first, last = map(case.mean, load.intensities)
    shape = _shape(load.stretch(length), last, load.direction, load.projected)
    return {"udl": first} | ({} if shape == _shape(WHOLE, first) else shape)


def _weights(load: SelfWeight, member: str, means: Values) -> Iterator[Line]:
    case = means.inputs.case
    for piece, name in case.frame.pieces(member):
        if stretch := common(piece, load.stretch(case.frame.length(member))):
            section = build_section(case, name, means, member)
            assert isinstance(section, Section)
            weight = case.mean(load.self_weight) * float(section.shape.area)
            yield {"udl": weight} | ({} if stretch == WHOLE else _shape(stretch, weight))


def _shape(stretch: Stretch, last: Cell, direction: str = "down", projected: bool = False) -> Line:
    start, end = stretch
    return {
        "udl_end": last,
        "from": start,
        "to": end,
        "direction": direction,
        "projected": projected,
    }


def _settlements(case: Case) -> Iterator[Line]:
    for name, scenario in sorted(case.scenarios.items()):
        for node in sorted(scenario.settlements):
            line: Line = {"scenario": name, "node": node}
            right = scenario.movements.get((node, "right"))
            line["settlement"] = case.mean(scenario.down(node))
            yield line | ({"right": case.mean(right)} if right else {})


def _settlement_units(case: Case) -> dict[str, str]:
    sideways = any("right" in line for line in _settlements(case))
    return dict.fromkeys(["settlement", *["right"] * sideways], "m")


def _load_cases(case: Case) -> Iterator[tuple[str, tuple[Load, ...]]]:
    yield from sorted(case.loads.items())
    for name in altering(case):
        loads = altered_case(case, name).loads
        yield from ((_in(name, key), loads[key]) for key in sorted(case.scenarios[name].loads))


def _in(scenario: str, load_case: str) -> str:
    return f"{load_case} in {scenario}"


def _removals(case: Case) -> Iterator[Line]:
    """Yield the members that are gone under each load case of a scenario's own."""
    for name, scenario in sorted(case.scenarios.items()):
        for key, member in product(sorted(scenario.loads), scenario.remove):
            yield {"case": _in(name, key), "member": member}


def _sections(case: Case, means: Values) -> Iterator[Line]:
    for name in sorted(case.sections):
        section = build_section(case, name, means)
        if not isinstance(section, Section):
            yield {"section": name, "shape": "given"}
            continue
        shape = section.shape
        sizes = list(_SECTION_UNITS)[: 4 if isinstance(shape, Tee) else 2]
        yield (
            {"section": name, "shape": type(shape).__name__.lower()}
            | {size: at_means(getattr(shape, size)) for size in sizes}
            | {"bending": section.bending, "shear": _shear_law(section)}
        )


def _shear_law(section: Section) -> str:
    """With no key, a section that has the minimum stirrups follows NBR 6118."""
    if section.shear != "default" or not section.stirrups:
        return section.shear
    return "nbr6118" if share_of_minimum_stirrups(Bending(section, True)) >= 1 else "default"


def _bars(case: Case, means: Values) -> Iterator[Line]:
    for name, written in sorted(case.sections.items()):
        for bars in written.bars if isinstance(written, DrawnSection) else ():
            for layer in build_layers(case, name, [bars], means):
                sizes = {size: at_means(getattr(layer, size)) for size in _BAR_UNITS}
                yield {"section": name, "face": layer.face} | sizes | _extent(bars)


def _stirrups(case: Case, means: Values) -> Iterator[Line]:
    for name, written in sorted(case.sections.items()):
        for number, zone in enumerate(written.zones if isinstance(written, DrawnSection) else ()):
            section = build_section(case, name, means, detail=Detail(zone=number))
            assert isinstance(section, Section) and section.stirrups
            sizes = {size: at_means(getattr(section.stirrups, size)) for size in _STIRRUP_UNITS}
            yield {"section": name, "legs": section.stirrups.legs, **sizes} | _extent(zone)


def _extent(part: Extent) -> Line:
    return {"extent": part.spelled} if part.is_partial else {}
