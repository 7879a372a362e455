"""The variants of a sweep, from --vary and from a CSV table."""

import hashlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rclife.case.reading.csv_table import read_table
from rclife.errors import InputError

MOST_VARIANTS = 10_000
_LONGEST_SLUG = 60

# Paths with their values, as written.
_Settings = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Variant:
    """Some changes to a case."""

    settings: _Settings

    @property
    def overrides(self) -> list[str]:
        """The changes, as --set takes them."""
        return [f"{path}={value}" for path, value in self.settings]

    @cached_property
    def file_name(self) -> str:
        """A name that shows the values, is safe on any system, and stays as a sweep grows."""
        digest = hashlib.sha256(ascii(sorted(self.settings)).encode()).hexdigest()[:10]
        words = (re.sub(r"[^A-Za-z0-9.-]+", "", value) for _, value in self.settings)
        return f"variant_{'_'.join(words)[:_LONGEST_SLUG]}_{digest}.h5"

    def __str__(self) -> str:
        return ", ".join(self.overrides)


def list_variants(vary: Sequence[str], table: Path | None) -> list[Variant]:
    """Return every combination of the table's rows and the values of each `PATH=A,B,C`."""
    if not vary and table is None:
        raise InputError("nothing to vary: give --vary PATH=A,B,C or --variants FILE.csv")
    factors = ([_read_rows(table)] if table else []) + [_read_vary(text) for text in vary]
    if (count := math.prod(map(len, factors))) > MOST_VARIANTS:
        raise InputError(f"{count:,} variants are more than the limit of {MOST_VARIANTS:,}")
    variants = dict.fromkeys(Variant(sum(parts, ())) for parts in itertools.product(*factors))
    for variant in variants:
        for path, times in Counter(path for path, _ in variant.settings).items():
            if times > 1:
                raise InputError(f"{path} is varied twice; list all its values in one place")
    return list(variants)


def _read_vary(text: str) -> list[_Settings]:
    path, _, listed = text.partition("=")
    values = _split_at_commas(listed)
    if not path.strip() or not all(values):
        raise InputError(
            f"--vary '{text}': expected PATH=A,B,C with no empty value, "
            'as in --vary "variables.H.mean=300 kN,350 kN"'
        )
    return [((path.strip(), value),) for value in values]


def _split_at_commas(text: str) -> list[str]:
    """Split, but not inside brackets or quotes, so that a value may be a list or a formula."""
    values, depth = [""], 0
    for token in re.findall(r"""\"[^"]*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += token
    return [value.strip() for value in values]


def _read_rows(path: Path) -> list[_Settings]:
    """An empty cell leaves the case's own value."""
    table = read_table(path)
    if not table.cells or not all(table.header):
        raise InputError(
            f"{path}: expected a path, such as variables.H.mean, above each column of values"
        )
    return [
        tuple((name, value) for name, value in zip(table.header, row, strict=True) if value)
        for row in table.rows
    ]
