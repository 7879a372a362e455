"""The one tidy table of a sweep."""

from collections.abc import Mapping, Sequence

from rclife.results.as_csv import rows_as_csv, table_as_csv
from rclife.results.result import ROW_KEYS, Cell, Result, Table
from rclife.sweep.running import Outcome
from rclife.sweep.variants import Variant

# One variant's part of a table, by column.
Part = Mapping[str, Sequence[Cell]]
_LAST = ("result", "error")


def outcome_rows(outcome: Outcome) -> Part:
    """Return a variant's reliability rows, or one row with its load factors or its error."""
    result = outcome.found
    if not isinstance(result, Result):
        return {"status": ["error"], "error": [" ".join(str(result).split())]}
    if result.reliability:
        return _with_origin(result.reliability.columns, outcome.variant, result)
    names = "peak_load_factor", "collapse_load_factor"
    factors: Part = {name: [getattr(result.response, name, None)] for name in names}
    return _with_origin({**factors, "status": ["ok"]}, outcome.variant, result)


def target_rows(outcome: Outcome) -> Part:
    """Return a variant's verdicts, each with the status of the estimate that it rests on."""
    result = outcome.found
    if not (isinstance(result, Result) and result.reliability and "targets" in result.tables):
        return {}
    estimates, verdicts = result.reliability.columns, result.tables["targets"].columns
    status = dict(zip(_keys(estimates), estimates["status"], strict=True))
    own = [status.get(key) for key in _keys(verdicts)]
    return _with_origin({**verdicts, "status": own}, outcome.variant, result)


def sweep_table(variants: Sequence[Variant], rows: Mapping[Variant, Part]) -> Table:
    """Join the variants' rows; the varied paths are the first columns."""
    paths = dict.fromkeys(path for variant in variants for path, _ in variant.settings)
    # The fullest part sets the order of the columns.
    fullest = sorted((rows[variant] for variant in variants), key=len, reverse=True)
    names = dict.fromkeys(name for part in fullest for name in part if name not in _LAST)
    varied = {f"case.{path}" if path in (*ROW_KEYS, "method") else path: path for path in paths}
    columns: dict[str, list[Cell]] = {name: [] for name in (*varied, *names, *_LAST)}
    for variant in variants:
        part, settings = rows[variant], dict(variant.settings)
        for name, cells in columns.items():
            if name in names or name in _LAST:
                cells += _column(part, name)
            else:
                cells += [settings.get(varied[name])] * _size(part)
    return Table("Sweep", columns, {"time": "year"})


class Listing:
    """The table of a sweep, whose text is written as the variants come, while others still run."""

    def __init__(self, variants: Sequence[Variant]) -> None:
        self._variants = variants
        self.rows: dict[Variant, Part] = {}
        self._texts: dict[Variant, tuple[list[str], str]] = {}

    def add(self, outcome: Outcome) -> None:
        variant = outcome.variant
        self.rows[variant] = outcome_rows(outcome)
        own = sweep_table([variant], self.rows)
        self._texts[variant] = list(own.columns), rows_as_csv(own)

    def as_csv(self) -> str:
        """Variants that differ in their columns, as one with an error does, are written again."""
        columns, texts = zip(*(self._texts[variant] for variant in self._variants), strict=True)
        if any(own != columns[0] for own in columns):
            return table_as_csv(sweep_table(self._variants, self.rows))
        return table_as_csv(Table("", dict.fromkeys(columns[0], ()))) + "".join(texts)

    def of_whole_structure(self) -> Table:
        """Return the rows that have no location."""
        return sweep_table(
            self._variants, {key: _anywhere(part) for key, part in self.rows.items()}
        )


def _anywhere(part: Part) -> Part:
    rows = [row for row, place in enumerate(_column(part, "location")) if not place]
    return {name: [cells[row] for row in rows] for name, cells in part.items()}


def _with_origin(part: Part, variant: Variant, result: Result) -> Part:
    size = _size(part)
    return {**part, "result": [variant.file_name] * size, "error": [result.failure] * size}


def _keys(part: Part) -> list[tuple[Cell, ...]]:
    return list(zip(*(_column(part, key) for key in ROW_KEYS), strict=True))


def _column(part: Part, name: str) -> Sequence[Cell]:
    return part.get(name) or [None] * _size(part)


def _size(part: Part) -> int:
    return len(next(iter(part.values()), ()))
