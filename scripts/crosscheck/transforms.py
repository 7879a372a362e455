"""The same structure, written another way."""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from scripts.crosscheck.cases import loads_of
from scripts.crosscheck.structures import COLUMN_SECTIONS, Draft, beams

_DETAILS = ("bars", "stirrups")
_OPPOSITE = {"at": "at", "from": "to", "to": "from"}


def amended(case: Draft, key: str, **changes: object) -> Draft:
    """Return the case with other values under one of its keys."""
    return deepcopy(case) | {key: case[key] | changes}


def mirrored(case: Draft) -> Draft:
    """Return the mirror image in the y axis.

    Positions count from the left or lower node, so they turn round in beams alone. The top face of
    a column is its left one, so columns are flipped.
    """
    image, level = deepcopy(case), beams(case)
    structure = image["structure"]
    structure["nodes"] = {name: [-x, y] for name, (x, y) in structure["nodes"].items()}
    for name, member in structure["members"].items():
        if name in level:
            _turn_round(member.get("segments", ()))
        else:
            member["flip"] = not member.get("flip")
    for name, section in image["sections"].items():
        if not name.startswith(COLUMN_SECTIONS):
            _turn_round(item for key in _DETAILS for item in _listed(section.get(key)))
    _turn_round(image.get("corrosion", ()))
    for _, load in loads_of(image):
        for key in {"Fx", "Mz", "udl" * (load.get("direction") == "right")} & load.keys():
            load[key] = _negated(load[key])
        if "members" in load and load["members"][0] in level:
            _turn_round([load])
    return image


def _turn_round(items: Iterable[Draft]) -> None:
    """Count their positions from the other end."""
    for item in items:
        given = {key: item.pop(key) for key in _OPPOSITE if key in item}
        item |= {_OPPOSITE[key]: round(1 - share, 9) for key, share in given.items()}
        if isinstance(item.get("udl"), list):
            item["udl"].reverse()


def _listed(items: Draft | list[Draft] | None) -> list[Draft]:
    return [items] if isinstance(items, dict) else items or []


def _negated(value: str | list[str]) -> str | list[str]:
    return [f"-({each})" for each in value] if isinstance(value, list) else f"-({value})"


def split(case: Draft, name: str, share: float) -> Draft:
    """Return the case with one member cut in two, at this share of its length.

    Its cut bars must have no anchorage, which could not run on from one part into the other.
    """
    parts, middle = deepcopy(case), f"{name}_cut"
    stretches = {name: (0.0, share), f"{name}_rest": (share, 1.0)}
    nodes, members = parts["structure"]["nodes"], parts["structure"]["members"]
    whole = members[name]
    start, end = whole["nodes"]
    nodes[middle] = ((1 - share) * np.array(nodes[start]) + share * np.array(nodes[end])).tolist()
    for (part, stretch), ends in zip(
        stretches.items(), ([start, middle], [middle, end]), strict=True
    ):
        pins = [node for node in whole.get("releases", ()) if node in ends]
        segments = _all_within(whole.get("segments"), stretch)
        members[part] = whole | {"nodes": ends, "releases": pins or None, "segments": segments}
        for segment in segments or ():
            if segment.keys() == {"section"}:  # it covers the whole part
                segment["from"] = 0
        for owner in members[part], *(segments or ()):
            section = deepcopy(parts["sections"][owner["section"]])
            for key in (key for key in _DETAILS if isinstance(section.get(key), list)):
                section[key] = _all_within(section[key], stretch)
            zones = parts["sections"][owner["section"]].get("stirrups")
            if zones and not section["stirrups"]:
                # Bars lie inside the stirrups along the whole member, so the part keeps a trace.
                tie = {key: value for key, value in zones[0].items() if key not in ("from", "to")}
                section["stirrups"] = [tie | ({"to": 0.01} if stretch[0] else {"from": 0.99})]
            owner["section"] += f"_of_{part}"
            parts["sections"][owner["section"]] = section
    for items in *parts["loads"].values(), parts.get("corrosion", []):
        for item in [item for item in items if name in item.get("members", ())]:
            items.remove(item)
            if others := [member for member in item["members"] if member != name]:
                items.append(item | {"members": others})
            for part, stretch in stretches.items():
                items += [own | {"members": [part]} for own in _all_within(item, stretch) or ()]
    return parts


def _all_within(items: Draft | list[Draft] | None, stretch: tuple[float, float]) -> list | None:
    return [own for item in _listed(items) if (own := _within(item, *stretch))] or None


def _within(item: Draft, low: float, high: float) -> Draft | None:
    """Return what lies between two shares of the length, placed in that stretch's own terms."""
    if "at" in item:
        is_inside = low < item["at"] <= high
        return item | {"at": (item["at"] - low) / (high - low)} if is_inside else None
    start, end = item.get("from", 0.0), item.get("to", 1.0)
    kept = {"from": max(start, low), "to": min(end, high)}
    if kept["from"] >= kept["to"]:
        return None
    own = {key: deepcopy(value) for key, value in item.items() if key not in kept}
    own |= {key: (at - low) / (high - low) for key, at in kept.items() if low < at < high}
    if isinstance(item.get("udl"), list):
        first, last = item["udl"]
        shares = [(at - start) / (end - start) for at in kept.values()]
        own["udl"] = [f"{1 - share:.12f} * {first} + {share:.12f} * {last}" for share in shares]
    if not own.keys() & kept.keys():
        own.pop("anchorage", None)
    return own
