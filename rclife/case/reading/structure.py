"""Reads the structure, with its bays and storeys expanded and its groups of members named."""

import contextlib
from collections.abc import Iterator
from typing import Any

from rclife.case import limits
from rclife.case.reading.findings import Findings
from rclife.case.schema.base import InputWarning
from rclife.case.schema.fields import as_list, read_members
from rclife.case.schema.layout import GENERATED_NAMES, REMOVED, Layout, read_length_unit
from rclife.case.schema.structure import Structure
from rclife.case.spelling import quote, unknown
from rclife.case.values.scope import AlreadyReported, Scope
from rclife.errors import InputError

Keys = dict[str, Any]


def read_structure(written: Any, scope: Scope, findings: Findings) -> Structure | None:
    """Enter the nodes, members and groups into `scope`; None if the structure has errors."""
    scope.unreadable |= {"node", "member"}
    with findings.collecting("structure"):
        if not isinstance(written, dict):
            raise InputError(f"expected a mapping of keys, not {quote(written)}")
        return _read(dict(written), scope, findings)
    return None


def _read(keys: Keys, scope: Scope, findings: Findings) -> Structure:
    own_groups = keys.pop("groups", {})
    layout_keys = {key: keys.pop(key) for key in Layout.model_fields if key in keys}
    with contextlib.suppress(InputError):  # reported with the layout
        scope.length_unit = read_length_unit(layout_keys.get("length_unit"))
    layout = Layout.model_validate(layout_keys, context=scope)
    groups = layout.member_groups() if layout.bays else {}
    if layout.bays:
        generated, removed = layout.generate(layout_keys.get("base")), _take_removed(keys)
        findings.add(_removals_of_nothing(removed, generated, groups), ("structure",))
        removed["members"] += [name for each in removed["members"] for name in groups.get(each, ())]
        keys = _without(_amended(generated, keys, groups), removed, generated)
    for kind in ("node", "member"):
        if isinstance(named := keys.get(f"{kind}s"), dict):
            if len(named) > limits.MEMBERS * (2 if kind == "node" else 1):
                message = f"this is beyond the limit of {limits.MEMBERS:,} members"
                raise InputError(message, (f"{kind}s",))
            scope.names[kind] = list(named)
            scope.unreadable.remove(kind)
    # Until the geometry is known, any member may be a beam or a column.
    scope.groups = dict.fromkeys(("all", "beams", "columns"), tuple(scope.names["member"]))
    left = set(scope.names["member"])
    scope.groups |= {name: tuple(filter(left.__contains__, its)) for name, its in groups.items()}
    structure = None
    with findings.collecting("structure"):
        structure = Structure.model_validate(keys, context=scope)
        columns = {name: None for name in structure.members if structure.is_column(name)}
        scope.groups["columns"] = tuple(columns)
        scope.groups["beams"] = tuple(name for name in structure.members if name not in columns)
    _read_groups(own_groups, scope, findings)
    if structure is None:
        raise AlreadyReported("structure")
    return structure


def _take_removed(keys: Keys) -> dict[str, list[str]]:
    """Take the nodes, members and supports that are to go out of what is written."""
    removed: dict[str, list[str]] = {kind: [] for kind in GENERATED_NAMES}
    for kind, names in removed.items():
        if isinstance(named := keys.get(kind), dict):
            names += [name for name, item in named.items() if item == REMOVED]
            keys[kind] = {name: item for name, item in named.items() if item != REMOVED}
    return removed


def _removals_of_nothing(
    removed: dict[str, list[str]], generated: Keys, groups: dict[str, tuple[str, ...]]
) -> Iterator[InputWarning]:
    for kind, names in removed.items():
        known = dict.fromkeys([*generated[kind], *(groups if kind == "members" else ())])
        for name in [name for name in names if name not in known][: limits.REPORTED_ERRORS]:
            message = unknown(kind[:-1], name, known)
            yield InputWarning(
                f"this removes nothing from the regular frame: {message}", (kind, name)
            )


def _without(keys: Keys, removed: dict[str, list[str]], generated: Keys) -> Keys:
    """A node takes its generated members with it. A generated node that is left with no member
    goes too, and so does its support."""
    if not any(removed.values()) or not all(isinstance(keys[kind], dict) for kind in removed):
        return keys

    def ends(member: Any) -> set[str]:
        return set(map(str, as_list(member.get("nodes")))) if isinstance(member, dict) else set()

    gone = {kind: set(names) for kind, names in removed.items()}
    members = {
        name: member
        for name, member in keys["members"].items()
        if name not in gone["members"]
        and not (name in generated["members"] and ends(member) & gone["nodes"])
    }
    gone["nodes"] |= generated["nodes"].keys() - set().union(*map(ends, members.values()))
    gone["supports"] |= gone["nodes"]
    kept = {
        kind: {name: item for name, item in keys[kind].items() if name not in gone[kind]}
        for kind in ("nodes", "supports")
    }
    return keys | kept | {"members": members}


def _amended(generated: Keys, written: Keys, groups: dict[str, tuple[str, ...]]) -> Keys:
    """Under `members`, a group's keys go to all its members, and then each member's own."""
    if isinstance(members := written.get("members"), dict):
        for group in sorted(members.keys() & groups.keys()):
            generated = _merged(
                generated, {"members": dict.fromkeys(groups[group], members[group])}
            )
        written = written | {"members": {n: members[n] for n in members if n not in groups}}
    return _merged(generated, written)


def _merged(generated: Any, written: Any, levels: int = 3) -> Any:
    """What is written adds to what was generated, down to the keys of a member."""
    if not levels or not isinstance(generated, dict) or not isinstance(written, dict):
        return written
    return generated | {
        key: _merged(generated.get(key), item, 1 if key == "supports" else levels - 1)
        for key, item in written.items()
    }


def _read_groups(written: Any, scope: Scope, findings: Findings) -> None:
    if not isinstance(written, dict):
        raise InputError(f"expected a mapping of names, not {quote(written)}", ("groups",))
    groups = dict.fromkeys(written, scope.groups["all"])
    for name, members in written.items():
        with findings.collecting("structure", "groups", name):
            if name in scope.groups or name in scope.names["member"]:
                raise InputError(f"{quote(name)} already names a member or a group")
            groups[name] = read_members(members, scope)
    scope.groups |= groups
