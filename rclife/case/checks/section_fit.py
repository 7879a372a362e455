"""Whether the steel of a drawn section lies inside it and its members, at the means."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rclife.case.checks.curtailment import misplaced_along_members
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.schema.case import Case
from rclife.case.schema.sections import DrawnSection, Layer
from rclife.case.values.value import Value
from rclife.errors import FieldPath, InputError

_LARGEST_USUAL_STEEL_RATIO = 0.12


def misplaced_steel(case: Case) -> Iterator[Finding]:
    """Yield what does not fit, in every drawn section."""
    for name, section in case.sections.items():
        if isinstance(section, DrawnSection):
            yield from _Drawing(case, section, ("sections", name)).findings()
    yield from misplaced_along_members(case)


@dataclass(frozen=True)
class _Drawing:
    case: Case
    section: DrawnSection
    path: FieldPath

    def size(self, value: Value | None) -> float:
        return 0.0 if value is None else self.case.mean(value)

    @property
    def height(self) -> float:
        return self.size(self.section.overall_depth)

    @property
    def width(self) -> float:
        return self.size(self.section.width or self.section.diameter)

    def findings(self) -> Iterator[Finding]:
        cover = self.size(self.section.cover)
        if 2 * cover >= min(self.width, self.height):
            size = f"{_mm(self.width)} by {_mm(self.height)}"
            message = f"a cover of {_mm(cover)} leaves no room for bars in a section of {size}"
            yield InputError(message, (*self.path, "cover"))
            return
        for index, layer in enumerate(self.section.bars):
            yield from self._layer_findings(layer, (*self.path, "bars", index))
        # Bars that are cut need not lie in one section.
        steel = sum(self._area(layer) for layer in self.section.bars if not layer.is_partial)
        steel += max((self._area(x) for x in self.section.bars if x.is_partial), default=0.0)
        ratio = steel / (self.width * self.height)
        if ratio > _LARGEST_USUAL_STEEL_RATIO:
            kind = InputError if ratio >= 1 else InputWarning
            yield kind(f"the bars take up {ratio:.0%} of the section", (*self.path, "bars"))

    def _area(self, layer: Layer) -> float:
        if layer.area is not None:
            return self.size(layer.area)
        return (layer.count or 0) * math.pi * self.size(layer.diameter) ** 2 / 4

    def _layer_findings(self, layer: Layer, path: FieldPath) -> Iterator[Finding]:
        diameter, height = self.size(layer.diameter), self.height
        stirrup = max((self.size(zone.diameter) for zone in self.section.zones), default=0.0)
        if layer.depth is not None:
            yield from self._depth_findings(layer, (*path, "depth"))
        else:
            if self.size(layer.cover or self.section.cover) + stirrup + diameter > height:
                yield InputError(f"the bars lie outside the section, {_mm(height)} high", path)
            if not (layer.count or layer.diameter):
                yield InputWarning(
                    "with no 'diameter', 'count' or 'depth', 20 mm bars are assumed", path
                )
        if not (layer.count and layer.diameter):
            return
        in_flange = layer.face == "top" or (
            layer.face is None and 2 * self.size(layer.depth) < height
        )
        room = max(self.width, in_flange * self.size(self.section.flange_width))
        room -= 2 * (self.size(self.section.cover) + stirrup)
        room = math.pi * (room - diameter) if layer.face == "ring" else room
        if layer.count * diameter > room + 1e-9:
            message = f"{layer.count} bars of {_mm(diameter)} do not fit side by side"
            yield InputWarning(
                f"{message} in the {_mm(max(room, 0.0))} that the cover leaves", path
            )
        if not math.isclose(
            self._area(layer), layer.count * math.pi * diameter**2 / 4, rel_tol=0.1
        ):
            message = "'area' is that of the whole layer, but 'count' and 'diameter' give another"
            yield InputError(message, (*path, "area"))

    def _depth_findings(self, layer: Layer, path: FieldPath) -> Iterator[Finding]:
        depth, radius, height = self.size(layer.depth), self.size(layer.diameter) / 2, self.height
        if not radius - 1e-9 <= depth <= height - radius + 1e-9 or depth >= height:
            message = f"bars at a depth of {_mm(depth)} lie outside the section, {_mm(height)} high"
            yield InputError(message, path)
        elif layer.face and (depth - height / 2) * (1 if layer.face == "top" else -1) > 1e-9:
            half = "lower" if layer.face == "top" else "upper"
            message = f"these {layer.face} bars lie in the {half} half: depth is from the top face"
            yield InputWarning(message, path)


def _mm(length: float) -> str:
    return f"{length * 1e3:.6g} mm"
