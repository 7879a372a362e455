"""An expression as steps in postfix order: its value and its dimension."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rclife.arrays import Sampled
from rclife.case import limits
from rclife.case.values.dimensions import NUMBER, Dimension
from rclife.case.values.operations import OPERATIONS
from rclife.errors import InputError


class Call(NamedTuple):
    """Apply an operation to the last `operands` results."""

    operation: str
    operands: int


# A step is a number, a variable's name or a call.
Program: TypeAlias = tuple[float | str | Call, ...]


def run(program: Program, namespace: Mapping[str, Sampled]) -> Sampled:
    """Evaluate for one sample or a batch; what is undefined comes out as NaN."""
    if len(program) == 1:  # as most are
        (only,) = program
        found: Any = namespace[only] if isinstance(only, str) else only
        return found if isinstance(found, np.ndarray) and found.ndim else float(found)
    stack: list[Sampled] = []
    with np.errstate(all="ignore"):
        for step in program:
            if isinstance(step, Call):
                operands = stack[-step.operands :]
                stack[-step.operands :] = [OPERATIONS[step.operation].apply(*operands)]
            else:
                stack.append(namespace[step] if isinstance(step, str) else step)
    return stack[0] if np.ndim(stack[0]) else float(stack[0])


class _Term(NamedTuple):
    dimension: Dimension | None  # None for a bare zero, which fits every dimension
    constant: float | None


def dimension_of(
    program: Program, dimensions: Mapping[str, Dimension | None], constants: Mapping[str, float]
) -> Dimension | None:
    """The dimension of the result, or None if any would fit; refuses mixed dimensions."""
    stack: list[_Term] = []
    for step in program:
        if isinstance(step, Call):
            terms = stack[-step.operands :]
            known = tuple(term.constant for term in terms if term.constant is not None)
            constant = float(run((*known, step), {})) if len(known) == len(terms) else None
            dimension = _result(step.operation, terms)
            if dimension:
                check_exponent(max(dimension.powers, key=abs))
            stack[-step.operands :] = [_Term(dimension, constant)]
        elif isinstance(step, str):
            stack.append(_Term(dimensions[step], constants.get(step)))
        else:
            stack.append(_Term(NUMBER if step else None, step))
    return stack[0].dimension


def _result(operation: str, terms: list[_Term]) -> Dimension | None:
    first, last = terms[0].dimension, terms[-1].dimension
    match OPERATIONS[operation].rule:
        case "same":
            return _common(operation, terms)
        case "comparison":
            _common(operation, terms)
            return NUMBER
        case "choice":
            return _common(operation, terms[1:])
        case "product":
            return first and last and first * last
        case "ratio":
            return first and last and first / last
        case "root":
            return first and first**0.5
        case "power":
            return _raised(*terms)
        case "number":
            if first not in (NUMBER, None):
                raise InputError(f"{operation}() takes a plain number, not {first}")
            return NUMBER


def _common(operation: str, terms: list[_Term]) -> Dimension | None:
    found = list(dict.fromkeys(term.dimension for term in terms if term.dimension))
    if len(found) > 1:
        hint = "; declare a constant with its unit as a variable" if NUMBER in found else ""
        raise InputError(f"'{operation}' mixes {found[0]} with {found[1]}{hint}")
    return found[0] if found else None


def _raised(base: _Term, exponent: _Term) -> Dimension | None:
    if exponent.dimension not in (NUMBER, None):
        raise InputError(f"an exponent must be a plain number, not {exponent.dimension}")
    if exponent.constant is not None:
        check_exponent(exponent.constant)
        return base.dimension and base.dimension**exponent.constant
    if base.dimension not in (NUMBER, None):
        raise InputError(f"{base.dimension} cannot be raised to a random power")
    return NUMBER


def check_exponent(exponent: float) -> None:
    """Refuse a constant power beyond the limit."""
    if not abs(exponent) <= limits.EXPONENT:
        raise InputError(f"the exponent {exponent:g} is beyond the limit of {limits.EXPONENT}")
