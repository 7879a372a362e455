"""What is known of a case while its fields are being read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from rclife.case import limits
from rclife.case.spelling import quote, unknown
from rclife.case.values.dimensions import Dimension
from rclife.case.values.program import dimension_of
from rclife.case.values.units import TABULATED, Unit
from rclife.case.values.value import Value, parse_value
from rclife.errors import InputError


class AlreadyReported(InputError):
    """A field cannot be read because of an error elsewhere."""


@dataclass
class Scope:
    """The names that a case declares, and its variables as far as they have been read."""

    names: dict[str, list[str]]  # by kind: "variable", "section", "node", ...
    unreadable: set[str] = field(default_factory=set)  # kinds whose names an error has hidden
    groups: dict[str, tuple[str, ...]] = field(default_factory=lambda: {"all": ()})  # of members
    length_unit: Unit | None = None
    in_time: bool = False
    dimensions: dict[str, Dimension | None] = field(default_factory=dict)
    means: dict[str, float] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    misses: int = 0
    named_members: int = 0

    def read(
        self, written: object, extra: Mapping[str, Dimension] | None = None
    ) -> tuple[Value, Dimension | None]:
        """Parse a value and find its dimension; `extra` names may stand beside the variables."""
        variables = self.names["variable"]
        value = parse_value(written, variables)
        self.used |= value.names
        dimensions = {**extra, **self.dimensions} if extra else self.dimensions
        missing = sorted(value.names - dimensions.keys())
        for name in missing:
            if name not in variables:
                raise self._unknown_variable(name)
        if missing:
            raise AlreadyReported(missing[0])
        if value.unit:
            return value, value.unit.dimension
        return value, dimension_of(value.program, dimensions, self.constants)

    def mean(self, value: Value) -> float:
        """The value with every variable at its mean."""
        mean = float(value.evaluate(self.means))
        if not math.isfinite(mean):
            raise InputError(f"{quote(value)} is undefined or infinite at the variables' means")
        return mean

    def constant(self, value: Value) -> float:
        """The value of a field that cannot be random."""
        if random := sorted(value.names - self.constants.keys()):
            raise InputError(f"this cannot be random, but '{random[0]}' is")
        return self.mean(value)

    def require(self, kind: str, name: str) -> str:
        """Return `name` if the case declares one of this kind."""
        if name not in self.names[kind]:
            if kind in self.unreadable:
                raise AlreadyReported(name)
            raise self.unknown(kind, name, self.names[kind])
        if kind == "variable":
            self.used.add(name)
        return name

    def unknown(self, kind: str, name: str, names: list[str]) -> InputError:
        """The error for a dangling name. Hints are slow, so only those to be shown get one."""
        self.misses += 1
        if self.misses > limits.REPORTED_ERRORS:
            return InputError(f"unknown {kind} {quote(name)}")
        return InputError(unknown(kind, name, names))

    def _unknown_variable(self, name: str) -> InputError:
        if name in TABULATED and len(name) > 1:
            return InputError(
                f"unknown variable '{name}': an expression holds no units; write a number "
                "directly before the unit, or declare a constant with its unit as a variable"
            )
        if name == "t":
            return InputError("unknown variable 't': only a case with `time` has an age t")
        return self.unknown("variable", name, self.names["variable"])
