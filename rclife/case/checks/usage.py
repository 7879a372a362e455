"""Keys that are written, but that this run does not read. Each draws a warning that names it."""

from collections.abc import Iterator

from rclife.case.checks.extent import sections_under
from rclife.case.schema.analysis import BEST_ESTIMATE, SETTLEMENTS, SWITCHES
from rclife.case.schema.base import InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.limit_states import Durability, ModeErrors, Rotation, Structural
from rclife.case.schema.materials import Steel
from rclife.case.schema.observations import STEEL_LOSS, Event, Measurement
from rclife.case.schema.parts import parts, values_in
from rclife.case.schema.sections import DrawnSection, GivenSection, Layer, Properties
from rclife.case.values.value import Value
from rclife.errors import FieldPath

# Where a key stands, and why it has no effect.
Unread = Iterator[tuple[FieldPath, str]]

_FRAME_KEYS = (
    *("model", *SWITCHES, "stages", "increase", "load_factors"),
    *("control", "plot", "creep", "refinement", "largest_settlement"),
)
_SPATIAL_KEYS = ("independent", "correlation_length", "common")
# The methods that read each key.
_METHOD_KEYS = {
    "samples": ("auto", "monte_carlo", "lhs", "importance", "subset"),
    "target_cov": ("auto", "monte_carlo", "lhs", "importance", "subset"),
    "placement": ("lhs",),
}
# The properties of a given section that only a switch reads.
_SWITCHED = {
    "GA": "shear_deformation",
    "EI_cracked": "distributed_cracking",
    "height": "rigid_joints",
}


def unread_keys(case: Case) -> Iterator[InputWarning]:
    """Yield a warning for each key that would otherwise be dropped in silence."""
    if case.analysis is None:
        return  # the case serves `rclife section`, or as a base for others
    of_structure = _frame, _sections, _members, _ductility, _model_errors, _scenarios
    for rule in *of_structure, _ageing, _faces, _repairs, _readings, _before_rust, _probabilities:
        for field, reason in rule(case):
            yield InputWarning(f"this has no effect: {reason}", field)


def _is_written(case: Case, *field: str) -> bool:
    """Tell whether the file gives a key, and not a default that was filled in for it."""
    entry = case.origin.document
    for key in field:
        if (child := entry.child(key)) is None:
            return False
        entry = child
    return True


def entry_of(case: Case, variable: str) -> str:
    """Return the name under which a variable's keys are written: a preset may have split it."""
    return variable if _is_written(case, "variables", variable) else variable.removesuffix("_peak")


def _variable_keys(case: Case, variable: str, keys: tuple[str, ...], reason: str) -> Unread:
    """Yield those of a variable's keys that are written."""
    fields = (("variables", entry_of(case, variable), key) for key in keys)
    return ((field, reason) for field in fields if _is_written(case, *field))


def _reads_steel(case: Case) -> bool:
    """Tell whether anything but the frame looks at the sections and their ageing."""
    measured = any(
        isinstance(each, Measurement) and each.of_corrosion for each in case.observations
    )
    return measured or any(isinstance(state, Durability) for state in case.limit_states.values())


def _used_sections(case: Case) -> dict[str, DrawnSection | GivenSection]:
    """Return those of the members, or all where there are no members."""
    members = case.structure.members.values() if case.structure else ()
    names = {name for member in members for name in member.sections} or case.sections
    return {name: case.sections[name] for name in sorted(names)}


def _frame(case: Case) -> Unread:
    plan = case.plan
    if not case.has_frame:
        reason = "no limit state needs the frame"
        keys = [key for key in _FRAME_KEYS if _is_written(case, "analysis", key)]
        yield from ((("analysis", key), reason) for key in keys)
        unused = ["loads", "scenarios", *["structure"] * (not _reads_steel(case))]
        yield from (((key,), reason) for key in unused if getattr(case, key))
        return
    settles = plan.largest_settlement or case.moved_supports
    for switch in (name for name in plan.idle_switches if getattr(plan, name)):
        yield ("analysis", switch), f"the {plan.model} model does not read it"
    linear = not (plan.distributed_cracking or plan.second_order or plan.imperfection)
    if plan.stages and plan.model == "elastic" and linear:
        yield ("analysis", "stages"), "the elastic model has no memory of the order of loading"
    elif plan.stages and not settles and sum(stage != (SETTLEMENTS,) for stage in case.stages) < 2:
        yield ("analysis", "stages"), "all the loads go on together anyway"
    if plan.creep and not settles:
        yield ("analysis", "creep"), "creep only relaxes settlements, and no support settles"
    # An elastic path with no control ends at the one factor.
    ends_path = plan.model == "elastic" and not plan.control and len(plan.load_factors) == 1
    if plan.written("load_factors") and not (case.has_probabilities or ends_path):
        yield ("analysis", "load_factors"), "a pushover is one path, with no row for each factor"


def _sections(case: Case) -> Unread:
    if not (case.has_frame or _reads_steel(case)):
        keys = (key for key in ("sections", "materials") if getattr(case, key))
        yield from (((key,), "no limit state needs a section") for key in keys)
        return
    used = _used_sections(case)
    named = {getattr(part, key, None) for _, part in parts(case) for key in ("concrete", "steel")}
    for name in sorted(case.materials.keys() - named):
        yield ("materials", name), "no section is made of it"
    for name, section in case.sections.items():
        if name not in used:
            yield ("sections", name), "no member has this section"
        elif isinstance(section, GivenSection) and case.has_frame:
            yield from _switched_off(case, section, ("sections", name, "given"))
    slips = case.has_frame and case.plan.model == BEST_ESTIMATE and case.plan.bar_slip
    drawn = any(isinstance(section, DrawnSection) for section in used.values())
    if slips and not drawn and _is_written(case, "analysis", "bar_slip"):
        yield ("analysis", "bar_slip"), "a given section has no bars to slip"


def _members(case: Case) -> Unread:
    for name, variable in case.random_variables.items():
        if variable.independent and not case.structure:
            yield from _variable_keys(case, name, _SPATIAL_KEYS, "there are no members")


def _switched_off(case: Case, section: GivenSection, path: FieldPath) -> Unread:
    given, plan = section.given, case.plan
    fields = [(*path, key) for key in given.written(*_SWITCHED)]
    if given.hogging and given.hogging.written("EI_cracked"):
        fields.append((*path, "hogging", "EI_cracked"))
    for field in fields:
        switch = _SWITCHED[str(field[-1])]
        cracks_anyway = switch == "distributed_cracking" and plan.model == BEST_ESTIMATE
        if not (getattr(plan, switch) or cracks_anyway):
            yield field, f"'{switch}' is off"


def _reads_rotation_capacity(case: Case) -> bool:
    plan, states = case.plan, case.limit_states.values()
    if plan.model != "plastic":
        return plan.model != "elastic"
    judged = any(isinstance(state, Rotation) and not state.limit for state in states)
    # A pushover lists the end of each hinge's capacity among its events.
    return plan.limited_rotation or judged or case.has_pushover


def _ductility(case: Case) -> Unread:
    if not case.has_frame or _reads_rotation_capacity(case):
        return
    drawn = {n: each for n, each in _used_sections(case).items() if isinstance(each, DrawnSection)}
    reason = "no rotation is checked against it; that takes 'limited_rotation'"
    if case.plan.model == "elastic":
        reason = "the elastic model has no plastic rotation"
    for name, section in drawn.items():
        if section.written("rotation_capacity"):
            yield ("sections", name, "rotation_capacity"), reason
    for name, each in _used_sections(case).items() if case.plan.model == "plastic" else ():
        for path, part in parts(each, ("sections", name)):
            if isinstance(part, Properties) and part.written("rotation_capacity"):
                yield (*path, "rotation_capacity"), reason
    # Cracking moments, like the strength of `fibre`, come from the whole curve of the steel.
    if case.plan.distributed_cracking or any(each.bending == "fibre" for each in drawn.values()):
        return
    reason = "in this model, stress_block lets the bars neither harden nor break"
    for name, steel in case.materials.items() if drawn else ():
        if isinstance(steel, Steel) and case.mean(steel.fu or steel.fy) >= case.mean(steel.fy):
            keys = steel.written("fu", "hardening_strain", "ultimate_strain")
            yield from ((("materials", name, key), reason) for key in keys)
    for number, exposure in enumerate(case.corrosion):
        if exposure.written("ductility_loss"):
            yield ("corrosion", number, "ductility_loss"), reason


def _model_errors(case: Case) -> Unread:
    resists = any(each.resists_shear for each in _used_sections(case).values())
    for name, state in case.frame_limit_states.items():
        if not resists and isinstance(by_mode := state.model_error, ModeErrors):
            for key in by_mode.written("shear"):
                yield (
                    ("limit_states", name, "model_error", key),
                    "no section has a shear resistance",
                )


def _faces(case: Case) -> Unread:
    for number, exposure in enumerate(case.corrosion):
        members = list(filter(exposure.reaches, case.structure.members if case.structure else ()))
        names = {name for member in members for name in sections_under(exposure, case, member)}
        added = [
            layer
            for repair in case.every_repair
            if not members or any(map(repair.reaches, members))
            for layer in repair.bars or ()
        ]
        sections = [case.sections[name] for name in names or case.sections]
        if "sides" not in exposure.faces and not any(
            each.stirrups or _steel_faces(case, each, added).intersection(exposure.faces)
            for each in sections
            if isinstance(each, DrawnSection)
        ):
            reason = "no bars lie at these faces and there are no stirrups, so nothing corrodes"
            yield ("corrosion", number, "faces"), reason


def _steel_faces(case: Case, section: DrawnSection, added: list[Layer]) -> set[str]:
    """A layer with no `face` belongs to the nearer one, and a ring to both."""
    if any(layer.face == "ring" for layer in (*section.bars, *added)):
        return {"top", "bottom"}
    middle = case.mean(section.overall_depth) / 2
    return {
        layer.face or ("top" if layer.depth and case.mean(layer.depth) < middle else "bottom")
        for layer in (*section.bars, *added)
    }


def _scenarios(case: Case) -> Unread:
    for name, scenario in case.scenarios.items() if case.has_frame else ():
        if scenario.settles and not scenario.settlements:
            yield ("scenarios", name, "settles"), "the scenario has no settlements"
        elif scenario.settles and case.time and scenario.settles.share(case.time.end) == 0:
            yield ("scenarios", name, "settlements"), "nothing settles before time.end"
        if scenario.written("group") and scenario.probability is None:
            yield ("scenarios", name, "group"), "the scenario has no probability"
        if scenario.probability is not None and not case.has_probabilities:
            yield (
                ("scenarios", name, "probability"),
                "a pushover has no probabilities; add 'targets'",
            )


def _ageing(case: Case) -> Unread:
    if not (case.has_frame or _reads_steel(case)):
        keys = (key for key in ("corrosion", "repairs", "repair_options") if getattr(case, key))
        reason = "a formula does not see the steel, so no probability changes with it"
        yield from (((key,), reason) for key in keys)
    ages = case.corrosion or case.repairs or any(s.settles for s in case.scenarios.values())
    ages = ages or (case.ages and not case.repair_options)
    dated = any(observation.time is not None for observation in case.observations)
    if case.time and case.time.now is not None and not case.has_probabilities:
        yield ("time", "now"), "a pushover is at time.end"
    if case.time and not (case.has_probabilities or ages or dated):
        yield ("time",), "nothing in this pushover changes with age"
    elif case.time and case.time.written("step") and not case.has_probabilities:
        drawn_anew = any(variable.maximum_over for variable in case.random_variables.values())
        if not (case.observations or drawn_anew):
            yield ("time", "step"), "a pushover is at time.end"


def _repairs(case: Case) -> Unread:
    options = ((("repair_options", name), each) for name, each in case.repair_options.items())
    for path, repairs in [(("repairs",), case.repairs), *options]:
        for number, repair in enumerate(repairs):
            if case.time and repair.time >= case.time.end * (1 - 1e-9):
                yield (*path, number), "a repair acts after its time, which is not before time.end"
            elif repair.written("cost") and not (case.costs or case.repair_options):
                yield (*path, number, "cost"), "the case has no 'costs' and no 'repair_options'"


def _readings(case: Case) -> Unread:
    """A survey repeats its keys in every row, so each is named once for a quantity."""
    found: dict[tuple[object, str], tuple[FieldPath, str]] = {}
    for number, seen in enumerate(case.observations):
        if not isinstance(seen, Measurement):
            continue
        idle = {} if case.time or seen.time is None else {"time": "the case has no 'time'"}
        if isinstance(seen.quantity, Value) and seen.member:
            variables = [case.random_variables[n] for n in case.random_names(seen.quantity)]
            if not any(each.independent for each in variables):
                idle["member"] = (
                    f"{seen.quantity} has one value for all members, so a reading here counts for "
                    "every place; see 'independent' and 'correlation_length'"
                )
            elif seen.at and all(each.correlation_length is None for each in variables):
                idle["at"] = f"with no 'correlation_length', {seen.quantity} is even along a member"
        for key, reason in idle.items():
            found.setdefault((seen.quantity, key), (("observations", number, key), reason))
    yield from found.values()


def _before_rust(case: Case) -> Unread:
    """Depassivation reads neither the strength of the materials nor the steel that is lost."""
    states = case.limit_states.values()
    if case.has_frame or {state.type for state in states} != {"depassivation"}:
        return
    measured = [each for each in case.observations if isinstance(each, Measurement)]
    if any(each.kind == STEEL_LOSS for each in measured):
        return
    reason = "depassivation, the only limit state, does not depend on it"
    for number, exposure in enumerate(case.corrosion):
        if exposure.written("pit_length"):
            yield ("corrosion", number, "pit_length"), reason
    others = case.sections, case.corrosion, case.every_repair, tuple(states), measured
    of_materials, read = (
        frozenset[str]().union(*map(case.random_names, values_in(pieces)))
        for pieces in (case.materials, others)
    )
    correlated = {name for pair in case.correlations for name in pair[:2]}
    for name in sorted(of_materials - read - correlated) if case.structure else ():
        yield from _variable_keys(case, name, _SPATIAL_KEYS, reason)


def _probabilities(case: Case) -> Unread:
    method = case.method
    if method.keep and not any(v.distribution.std for v in case.random_variables.values()):
        yield ("method", "keep"), "nothing is random"
    if not case.has_probabilities:
        reason = "a pushover has no probabilities; add 'targets' to get them"
        if not case.limit_states:
            reason = "the case has no limit states"
        keys = [key for key in ("sensitivity", "costs", "repair_options") if getattr(case, key)]
        yield from (((key,), reason) for key in keys)
        keys = method.written("type", *_METHOD_KEYS)
        yield from ((("method", key), reason) for key in keys)
        observed = {each.limit_state for each in case.observations if isinstance(each, Event)}
        for name, state in case.limit_states.items():
            if not isinstance(state, Structural) and name not in observed:
                yield ("limit_states", name), reason
        # The table of distortions samples the settlements.
        sampled = any(value.names for value in values_in(case.scenarios))
        if case.correlations and not (case.observations or sampled or method.keep):
            yield ("correlations",), "a pushover is at the means"
        for name in () if case.observations or method.keep else case.random_variables:
            of_scatter = (*_SPATIAL_KEYS, "maximum_over", "lasts")
            yield from _variable_keys(case, name, of_scatter, "a pushover is at the means")
        return
    for name, variable in case.random_variables.items():
        entry = entry_of(case, name)
        lasts = _is_written(case, "variables", entry, "lasts")
        if lasts and variable.maximum_over and name not in case.combined_loads:
            reason = "it is combined with no other load that returns, so its maximum is used"
            yield ("variables", entry, "lasts"), reason
    for key in method.written(*_METHOD_KEYS):
        updates = case.observations and key != "placement"
        if case.observations and key == "placement" and method.type == "lhs":
            yield ("method", key), "observations need weighted samples in the place of lhs"
        elif method.type not in _METHOD_KEYS[key] and not updates:
            yield ("method", key), f"the method {method.type} does not read it"
    if case.sensitivity and not any(v.distribution.std for v in case.random_variables.values()):
        yield ("sensitivity",), "nothing is random"
