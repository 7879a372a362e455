"""The plot of a sweep: β, or the peak load factor, against what was varied."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rclife.arrays import Floats
from rclife.report.charts import TARGET_LINE, column, draw_targets, grid, grouped
from rclife.report.indices import BETA_AXIS, Indices, beta_range, draw_curve, key_entries
from rclife.report.labels import Labels
from rclife.report.plot import GREY, Plot, Style, add_legend, series_style
from rclife.report.wording import Row, counted, left_out, short, step
from rclife.results.highlights import judged_step
from rclife.results.result import INTACT, ROW_KEYS, Table

_FIRST_FINDINGS = ("limit_state", "peak_load_factor", "status")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.*/+-]\S*)?\s*")
_UNCHANGED = "as in the case"
_MOST_PANELS, _MOST_CURVES, _MOST_NAMES = 6, 12, 24


@dataclass(frozen=True)
class _Abscissa:
    """What runs along the x axis: some of the varied paths, as numbers or as names."""

    paths: Sequence[str]
    places: dict[str, float]
    # None where the values are names.
    unit: str | None

    @classmethod
    def of(cls, paths: Sequence[str], rows: Sequence[Row]) -> "_Abscissa":
        texts = list(dict.fromkeys(_setting(row, paths) for row in rows))
        matches = [match for match in map(_QUANTITY.fullmatch, texts) if match]
        units = {match[2] or "–" for match in matches if float(match[1])} or {"–"}
        if len(matches) == len(texts) and len(units) == 1 and len(paths) == 1:
            return cls(paths, {match[0]: float(match[1]) for match in matches}, units.pop())
        return cls(paths, {text: number for number, text in enumerate(texts, 1)}, None)

    def of_rows(self, rows: Sequence[Row]) -> Floats:
        return np.array([self.places[_setting(row, self.paths)] for row in rows], float)

    def label(self, axes: Axes) -> None:
        title = short(", ".join(self.paths), 56)
        if self.unit is not None:
            axes.set_xlabel(f"{title} ({short(self.unit)})")
        elif len(self.places) > _MOST_NAMES:
            axes.set_xlabel("variant (in the order of the table)")
        else:
            names = [short(text, 26) for text in self.places]
            tilt: Style = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 30 else {}
            axes.set_xticks(list(self.places.values()), names, **tilt)
            axes.tick_params(axis="x", length=0)
            axes.set(xlabel=title, xlim=(0.5, len(names) + 0.5))


def plot_sweep(table: Table, path: Path, targets: Table | None = None) -> None:
    """Save the plot of a sweep's table, whose first columns are the varied paths. A limit state
    with `targets` shows the β that they judge, which in time may be that of its worst year."""
    paths = list(takewhile(lambda name: name not in _FIRST_FINDINGS, table.columns))
    # A sweep of damage analyses has none of these columns.
    places = enumerate(table.columns.get("location", [None] * table.size))
    anywhere = table.take(number for number, place in places if not place)
    everything = [dict.fromkeys(ROW_KEYS) | row for row in anywhere.rows()]
    whole = [row for row in everything if row["status"] != "error"]
    histories = grouped(whole, *paths, "limit_state", "scenario").values()
    rows = [history[judged_step(history)] for history in histories]
    rows = _with_targets(rows, targets.rows() if targets else [], paths)
    across, others = _split(paths, rows)
    by_scenario = not others and 1 < len(grouped(rows, "scenario")) <= _MOST_CURVES
    others = ["scenario"] if by_scenario else others
    panels = list(
        grouped(rows, "limit_state", "period", *["scenario"] * (not by_scenario)).values()
    )
    shown = panels[:_MOST_PANELS]
    failed = sum(row["status"] == "error" for row in everything)
    note = f"Not drawn: {counted(failed, 'variant')} with an error." * bool(failed)
    note += left_out(shown, panels, "panel")
    draw = partial(_draw, shown, _Abscissa.of(across, rows), others, note.strip())
    Plot(
        "sweep",
        "",
        draw,
        1.3 + 0.08 * len(grouped(rows, *others)) + 2.6 * math.ceil(len(shown) / 2),
    ).save(path)


def _with_targets(rows: Sequence[Row], targets: Sequence[Row], paths: Sequence[str]) -> list[Row]:
    """Put a row for each basis of its targets, with their levels, in the place of a judged row."""
    keys = (*paths, "limit_state", "scenario")
    verdicts, found = grouped(targets, *keys), []
    for row in rows:
        bases = grouped(verdicts.get(tuple(map(row.get, keys)), ()), "basis")
        for (basis,), own in bases.items():
            levels = sorted({each["target"] for each in own})
            period = None if basis == "cumulative" else basis
            found.append(own[0] | {"levels": levels, "period": period})
        found += [row] * (not bases)
    return found


def _setting(row: Row, paths: Sequence[str]) -> str:
    return ", ".join(_UNCHANGED if row[path] is None else str(row[path]) for path in paths)


def _split(paths: Sequence[str], rows: Sequence[Row]) -> tuple[Sequence[str], Sequence[str]]:
    """Put the path with most values across and the others in curves, if that makes curves."""
    across = max(paths, key=lambda path: len(grouped(rows, path)))
    others = [path for path in paths if path != across and len(grouped(rows, path)) > 1]
    curves = len(grouped(rows, *others))
    if curves == 1 or (curves <= _MOST_CURVES and curves < len(grouped(rows, *paths))):
        return [across], others
    return paths, []


def _draw(
    panels: Sequence[list[Row]],
    abscissa: _Abscissa,
    others: Sequence[str],
    note: str,
    figure: Figure,
) -> None:
    names = list(dict.fromkeys(_setting(row, others) for rows in panels for row in rows))
    everything: list[Indices] = []
    for axes, rows in zip(grid(figure, len(panels), 2), panels, strict=True):
        labels = Labels(axes)
        curves = {_setting(curve[0], others): curve for curve in grouped(rows, *others).values()}
        for name, curve in curves.items():
            in_order = [curve[at] for at in np.argsort(abscissa.of_rows(curve), kind="stable")]
            # Names have no order, so no line joins them.
            style = series_style(names.index(name), linestyle="-" if abscissa.unit else "none")
            if rows[0]["limit_state"] is None:
                axes.plot(abscissa.of_rows(in_order), column(in_order, "peak_load_factor"), **style)
                continue
            everything.append(Indices.of(in_order))
            x = abscissa.of_rows(in_order)
            draw_curve(axes, labels, x, everything[-1], style, among=len(curves))
        _label_panel(axes, rows)
        abscissa.label(axes)
        _draw_targets(axes, labels, abscissa, rows)
    lead = short(", ".join(others), 28)
    key = [(Line2D([], [], **series_style(n)), f"{lead} = {name}") for n, name in enumerate(names)]
    key *= bool(others)
    if any("levels" in row for rows in panels for row in rows):
        key.append((Line2D([], [], **TARGET_LINE), "target"))
    add_legend(figure, [*key, *key_entries(everything, joined=bool(abscissa.unit))])
    if note:
        figure.suptitle(note, x=0.99, ha="right", size=7.5, color=GREY)


def _draw_targets(axes: Axes, labels: Labels, abscissa: _Abscissa, rows: Sequence[Row]) -> None:
    """Targets that all variants share are lines. Any others are dashes at their own variants."""
    if len({tuple(row.get("levels", ())) for row in rows}) == 1:
        draw_targets(axes, labels, {f"target {x:.2f}": x for x in rows[0].get("levels", ())})
        return
    for x, row in zip(abscissa.of_rows(rows), rows, strict=True):
        for level in row.get("levels", ()):
            axes.plot(x, level, "_", color=GREY, markersize=16, markeredgewidth=1.0)


def _label_panel(axes: Axes, rows: Sequence[Row]) -> None:
    first = rows[0]
    if first["limit_state"] is None:
        axes.set_ylabel("peak load factor (–)")
        return
    steps = {step(row) for row in rows}
    alike = len(grouped(rows, "scenario")) == 1 and first["scenario"] != INTACT
    scenario = f", {short(first['scenario'], 14)}" if alike else ""
    when = steps.pop() if len(steps) == 1 else "at each variant's own step"
    if period := first.get("period"):
        when = "in the worst year" if period == "annual" else f"in the worst period of {period}s"
    elif first.get("since") and len(grouped(rows, "since")) == 1:
        when += f", from year {first['since']:g}"
    levels = [level for row in rows for level in row.get("levels", ())]
    axes.set_title(f"{short(first['limit_state'], 18)}{scenario}\n{when}".strip())
    axes.set(ylabel=BETA_AXIS, ylim=beta_range([Indices.of(rows)], levels))
