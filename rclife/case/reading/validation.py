"""From a document to a Case, or to a list of all that is wrong with it."""

from typing import Any

from rclife.case import limits
from rclife.case.checks import check
from rclife.case.checks.consistency import inconsistencies
from rclife.case.checks.plausibility import unused_variables, unusual_values
from rclife.case.checks.section_fit import misplaced_steel
from rclife.case.checks.usage import unread_keys
from rclife.case.entries import Entry
from rclife.case.reading.findings import Findings
from rclife.case.reading.measured import with_measured_values
from rclife.case.reading.measured_curves import with_measured_curves
from rclife.case.reading.structure import read_structure
from rclife.case.reading.surveys import one_observation_a_row, with_survey_rows
from rclife.case.reading.variables import read_variables
from rclife.case.schema.analysis import BEST_ESTIMATE, BEST_SWITCHES
from rclife.case.schema.base import Model
from rclife.case.schema.case import Case, Origin
from rclife.case.schema.fields import as_list
from rclife.case.schema.parts import parts
from rclife.case.schema.presets import expand_presets
from rclife.case.schema.step_cuts import step_cuts
from rclife.case.values.scope import Scope
from rclife.errors import InputError

_NAMED_BY_KEY = {
    "variable": "variables",
    "section": "sections",
    "load case": "loads",
    "limit state": "limit_states",
    "scenario": "scenarios",
}


def validate(document: Entry) -> Case:
    """Return the case, or raise one InputError with a line for each error."""
    findings = Findings(document)
    document = findings.document = with_measured_values(document, findings)
    document = findings.document = with_measured_curves(document, findings)
    document = findings.document = with_survey_rows(document, findings)
    spread = findings.document = _with_observations(document, findings)
    data = spread.plain()
    _require_within_limits(data, document)
    with findings.collecting():
        expand_presets(data)
    _fill_in_the_obvious(data)
    scope = Scope(declared_names(data), in_time="time" in data)
    data["variables"] = read_variables(data.get("variables", {}), scope, findings)
    if "structure" in data:
        data["structure"] = read_structure(data["structure"], scope, findings)
    origin = Origin(document, scope, spread)
    case = _built(data, origin, findings)
    if case is None or findings.errors:
        _check(_sound_part(data, origin, findings), findings)
        findings.raise_errors()
    assert case is not None
    _check(case, findings)
    findings.add(inconsistencies(case))
    findings.add(unused_variables(case))
    findings.raise_errors()
    findings.add(unread_keys(case))
    origin.warnings = findings.warnings()
    return case


def _with_observations(document: Entry, findings: Findings) -> Entry:
    """A survey that cannot be read ends the reading, since those after it have no number yet."""
    spread = one_observation_a_row(document, findings)
    if any(error.field[:1] == ("observations",) for error in findings.errors):
        findings.raise_errors()
    return spread


def declared_names(data: dict[str, Any]) -> dict[str, list[str]]:
    """The names that a case declares, by kind. Nodes and members come with the structure."""
    names = {kind: list(_mapping(data.get(key))) for kind, key in _NAMED_BY_KEY.items()}
    materials = _mapping(data.get("materials")).items()
    for kind, other in (("concrete", "steel"), ("steel", "concrete")):
        names[kind] = [name for name, keys in materials if _mapping(keys).get("type") != other]
    return names | {"node": [], "member": []}


def _mapping(written: Any) -> dict[str, Any]:
    return written if isinstance(written, dict) else {}


def _require_within_limits(data: dict[str, Any], document: Entry) -> None:
    """Refuse at once what would be slow even to check."""
    holders = data, *map(_mapping, _mapping(data.get("scenarios")).values())
    loads = sum(len(as_list(x)) for keys in holders for x in _mapping(keys.get("loads")).values())
    for key, count, limit in (
        ("variables", len(_mapping(data.get("variables"))), limits.VARIABLES),
        ("scenarios", len(_mapping(data.get("scenarios"))), limits.SCENARIOS),
        ("loads", loads, limits.LOADS),
    ):
        if count > limit:
            raise InputError(document.explain(f"beyond the limit of {limit:,} {key}", (key,)))


def _fill_in_the_obvious(data: dict[str, Any]) -> None:
    limit_states = _mapping(data.get("limit_states")).values()
    kinds = {str(_mapping(keys).get("type")) for keys in limit_states} - {"series", "parallel"}
    if kinds == {"expression"}:
        data.setdefault("analysis", {"type": "expression"})
    elif kinds and kinds <= {"expression", "depassivation", "cover_cracking"}:
        data.setdefault("analysis", {"type": "corrosion"})
    analysis, loads = _mapping(data.get("analysis")), list(_mapping(data.get("loads")))
    if len(loads) == 1 and analysis.keys() & {"control", "load_factors"}:
        analysis.setdefault("increase", loads[0])
    if analysis.get("model") == BEST_ESTIMATE:
        # A switch that some given section cannot serve stays off unless it is asked for.
        sections = map(_mapping, _mapping(data.get("sections")).values())
        given = [_mapping(section["given"]) for section in sections if "given" in section]
        for switch in BEST_SWITCHES:
            key = {"rigid_joints": "height", "shear_deformation": "GA"}.get(switch)
            analysis.setdefault(switch, all(key is None or key in each for each in given))


def _built(data: dict[str, Any], origin: Origin, findings: Findings) -> Case | None:
    with findings.collecting():
        case = Case.model_validate(data, context=origin.scope)
        case._origin = origin
        if case.time:
            case.time.cut_at(step_cuts(case, case.time))
        return case
    return None


def _sound_part(data: dict[str, Any], origin: Origin, findings: Findings) -> Case | None:
    """The parts that have no error and can be checked without the rest."""
    broken = {tuple(error.field[:2]) for error in findings.errors}
    sound = {
        key: {
            name: item
            for name, item in _mapping(data.get(key)).items()
            if (key, name) not in broken
        }
        for key in ("variables", "materials", "sections")
    }
    return _built(sound | {"structure": data.get("structure")}, origin, Findings(origin.spread))


def _check(case: Case | None, findings: Findings) -> None:
    if case is None:
        return
    findings.add(misplaced_steel(case))
    findings.add(unusual_values(case))
    for path, part in parts(case):
        if isinstance(part, Model):
            with findings.collecting(*path):
                findings.add(check(part, case), path)
