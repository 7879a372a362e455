"""Collects everything that is wrong with a case, in the user's terms."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rclife.case import limits
from rclife.case.entries import BLANK, Entry
from rclife.case.reading.documents import CASE_SHAPE
from rclife.case.reading.shapes import Shape
from rclife.case.schema.base import Finding, InputWarning
from rclife.case.spelling import nearest, quote, unknown
from rclife.case.values.scope import AlreadyReported
from rclife.errors import FieldPath, InputError

_EXPECTED = {
    **dict.fromkeys(("model_type", "model_attributes_type", "dict_type"), "a mapping of keys"),
    **dict.fromkeys(("tuple_type", "list_type"), "a list"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "true or false"),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), "a number"),
    **dict.fromkeys(("int_parsing", "int_type"), "a whole number"),
    "string_type": "a text",
}


@dataclass
class Findings:
    """The errors and warnings of one document."""

    document: Entry
    errors: list[InputError] = field(default_factory=list)
    doubts: list[InputWarning] = field(default_factory=list)

    def add(self, findings: Iterable[Finding], within: FieldPath = ()) -> None:
        """Note findings whose fields are relative to `within`."""
        for finding in findings:
            if isinstance(finding, InputWarning):
                self.doubts.append(InputWarning(finding.message, (*within, *finding.field)))
            else:
                self.errors.append(type(finding)(str(finding), (*within, *finding.field)))

    @contextmanager
    def collecting(self, *within: str | int) -> Iterator[None]:
        """Note an error raised inside, and go on."""
        try:
            yield
        except InputError as error:
            self.add([error], within)
        except ValidationError as error:
            errors = error.errors(include_url=False)[: 10 * limits.REPORTED_ERRORS]
            self.add(_translated(errors, within, self.document))

    def raise_errors(self) -> None:
        """Raise one error that lists them all, if there are any."""
        faults = self.document.faults[: limits.REPORTED_ERRORS]
        if not self.errors and not faults:
            return
        causes = [error for error in self.errors if not isinstance(error, AlreadyReported)]
        lines = self._explained([(str(error), error.field) for error in causes or self.errors])
        # What has no effect cannot be told while a part of the case is missing.
        warned = [f"warning: {each}" for each in self.warnings() if "has no effect" not in each]
        raise InputError("\n".join([*faults, *lines, *warned]))

    def warnings(self) -> tuple[str, ...]:
        """The warnings, each with its place."""
        placed = self._explained([(each.message, each.field) for each in self.doubts])
        return (*self.document.doubts, *placed)

    def _explained(self, findings: list[tuple[str, FieldPath]]) -> list[str]:
        def order(finding: tuple[str, FieldPath]) -> tuple[str, int]:
            place = self.document.find(finding[1]).place
            return place.source, place.line or 0

        ordered = sorted(dict.fromkeys(findings), key=order)
        # The rows of a survey share its keys, and so their errors.
        lines = list(dict.fromkeys(self.document.explain(*finding) for finding in ordered))
        shown = lines[: limits.REPORTED_ERRORS]
        return [*shown, "... and more"] if len(lines) > len(shown) else shown


def _translated(errors: list[ErrorDetails], within: FieldPath, document: Entry) -> list[InputError]:
    placed = [(error, *_follow((*within, *error["loc"]), error, document)) for error in errors]
    meant = {
        (*path[:-1], nearest(str(path[-1]).partition(":")[0], parent.keys))
        for error, path, parent, _ in placed
        if error["type"] == "extra_forbidden"
    }
    failed_inside = {
        path[:length]
        for error, path, _, _ in placed
        for length in range(len(path) + 1)
        if error["type"] != "too_short"
    }
    return [
        _misspelled_in_option(error, path, document) or _in_plain_words(error, path, parent, shape)
        for error, path, parent, shape in placed
        if not (error["type"] == "missing" and path in meant)
        and not (error["type"] == "too_short" and path in failed_inside)
    ]


def _misspelled_in_option(
    error: ErrorDetails, path: FieldPath, document: Entry
) -> InputError | None:
    """A name that `--set` misspells makes a new entry, which then lacks its other keys."""
    if error["type"] not in ("missing", "union_tag_not_found"):
        return None
    path = path[:-1] if error["type"] == "missing" else path
    if not path or not document.find(path).place.is_option:
        return None
    siblings = document.find(path[:-1]).mapping.keys() - {path[-1]}
    if not nearest(str(path[-1]), siblings):
        return None
    return InputError(unknown("name", str(path[-1]), siblings), path)


def _follow(
    location: FieldPath, error: ErrorDetails, document: Entry
) -> tuple[tuple[str | int, ...], Shape, Shape]:
    """The path without the steps that pydantic adds, and the shapes around and at its end."""
    path: list[str | int] = []
    entry, parent, shape = document, CASE_SHAPE, CASE_SHAPE
    for number, step in enumerate(location, 1):
        child = entry.child(step)
        is_key = number == len(location) and error["type"] in ("missing", "extra_forbidden")
        if not is_key and step not in shape.keys and (narrowed := shape.narrowed(step)):
            shape = narrowed
        elif child or is_key or (entry.mapping and isinstance(step, str) and step != "[key]"):
            path.append(step)
            entry, parent, shape = child or entry.holding(None), shape, shape.child(step)
    return tuple(path), parent, shape


def _in_plain_words(
    error: ErrorDetails, path: FieldPath, parent: Shape, shape: Shape
) -> InputError:
    kind, written, context = error["type"], error["input"], error.get("ctx", {})
    cause = context.get("error")
    if written == BLANK and kind != "extra_forbidden":
        return InputError("this has no value", path)
    if isinstance(cause, InputError):
        return type(cause)(str(cause), (*path, *cause.field))
    if kind == "missing" and path[-1] == "initiation" and "preset" in written:
        return AlreadyReported("the preset could not be applied", path[:-1])
    if kind == "missing":
        instead = "; or give a 'preset'" * (path[-1] == "distribution")
        return InputError(f"the key '{path[-1]}' is missing{instead}", path[:-1])
    if kind == "extra_forbidden" and ":" in str(path[-1]):
        return InputError(f"put a space after the colon in {quote(path[-1])}", path[:-1])
    if kind == "extra_forbidden":
        keys = [*parent.keys, "extends"] if len(path) == 1 else parent.keys
        return InputError(unknown("key", str(path[-1]), keys), path)
    if kind.startswith("union_tag"):
        return _unknown_tag(context["discriminator"].strip("'"), written, path, shape)
    if kind == "literal_error" and isinstance(written, str) and shape.words:
        return InputError(unknown(f"{path[-1]}", written, shape.words), path)
    if kind in _EXPECTED:
        return InputError(f"expected {_EXPECTED[kind]}, not {quote(written)}", path)
    if kind == "too_short" and not written:
        return InputError("this must not be empty", path)
    if kind == "too_long":
        return InputError(f"this is beyond the limit of {context['max_length']:,} items", path)
    message = str(cause or error["msg"]).replace("Input should", "must")
    return InputError(message, path)


def _unknown_tag(key: str, written: object, path: FieldPath, shape: Shape) -> InputError:
    words = shape.child(key).words
    if not isinstance(written, dict):
        return InputError(f"expected a mapping of keys, not {quote(written)}", path)
    if key in written:
        return InputError(unknown(key, str(written[key]), words), (*path, key))
    if misspelled := nearest(key, written.keys() - shape.keys):
        return InputError(unknown("key", misspelled, [key]), (*path, misspelled))
    return InputError(f"the key '{key}' is missing; choose from {', '.join(words)}", path)
