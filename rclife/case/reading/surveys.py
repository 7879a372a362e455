"""Observations that take their rows from a table.

A survey's `file` becomes `rows` in the document, so that a case needs no other file and `--set`
still reaches the survey as one item. Each row then becomes an observation of its own.
"""

from dataclasses import replace

from rclife.case import limits
from rclife.case.entries import BLANK, Entry, dotted
from rclife.case.reading.findings import Findings
from rclife.case.reading.survey_file import FILE_KEYS, SurveyFile
from rclife.errors import FieldPath, InputError


def with_survey_rows(document: Entry, findings: Findings) -> Entry:
    """Replace each observation's `file` by `rows`."""
    listed = document.child("observations")
    if not (listed and isinstance(listed.content, list)):
        return document
    variables, items = document.find(("variables",)).mapping, list(listed.content)
    for number, item in enumerate(listed.content):
        keys = item.given
        with findings.collecting("observations", number):
            if "file" in keys:
                items[number] = item.holding(SurveyFile(keys, variables).keys())
            elif idle := [key for key in FILE_KEYS if key in keys]:
                raise InputError("this key goes with 'file'", idle[:1])
    return document.holding(document.mapping | {"observations": listed.holding(items)})


def one_observation_a_row(document: Entry, findings: Findings) -> Entry:
    """Return the document with each survey spread out. Messages keep the paths as written."""
    listed = document.child("observations")
    items = listed.content if listed and isinstance(listed.content, list) else []
    spread: list[Entry] = []
    doubts: list[str] = []
    for number, item in enumerate(items):
        if item.mapping.keys() & {"rows", *FILE_KEYS}:
            with findings.collecting("observations", number):
                spread += _spread(item, ("observations", number), doubts)
        else:
            spread.append(_labelled(item, ("observations", number)))
    if len(spread) > limits.OBSERVATIONS:
        message = f"beyond the limit of {limits.OBSERVATIONS:,} observations"
        findings.add([InputError(message, ("observations",))])
    if not (listed and any(item.mapping.keys() & {"rows", *FILE_KEYS} for item in items)):
        return document
    content = document.mapping | {"observations": listed.holding(spread)}
    return replace(document, content=content, doubts=(*document.doubts, *doubts))


def _spread(survey: Entry, path: FieldPath, doubts: list[str]) -> list[Entry]:
    keys = _labelled(survey, path).given
    if (table := keys.pop("rows", None)) is None:
        return [survey.holding(keys)]
    rows = table.content if isinstance(table.content, list) else []
    if not rows or not all(row.mapping for row in rows):
        raise InputError("expected a list of mappings, one for each observation", ("rows",))
    doubts += table.doubts
    for key, shared in keys.items():
        if all(row.find((key,)).content not in (row.content, None, BLANK) for row in rows):
            doubts.append(shared.place.explain("this has no effect: every row has its own"))
    return [row.holding(keys | row.mapping) for row in rows]


def _labelled(entry: Entry, path: FieldPath) -> Entry:
    """Make an entry remember its path, which changes as the surveys before it are spread."""
    if entry.place.label is not None:
        return entry
    content = entry.content
    if isinstance(content, dict):
        content = {key: _labelled(item, (*path, key)) for key, item in content.items()}
    elif isinstance(content, list):
        content = [_labelled(item, (*path, index)) for index, item in enumerate(content)]
    return replace(entry, content=content, place=replace(entry.place, label=dotted(path)))
