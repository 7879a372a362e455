"""Which variables matter, and how the estimates settled."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import ndtr

from rclife.report.charts import column, grid, grouped, name_lines, tick_decades
from rclife.report.indices import BETA_AXIS, Indices, beta_range, draw_curve, key_entries
from rclife.report.labels import Labels
from rclife.report.plot import (
    HATCHED_BAR,
    INK,
    SOLID_BAR,
    WIDTH,
    Key,
    Plot,
    add_legend,
    series_style,
)
from rclife.report.wording import Row, left_out, short, subject
from rclife.results.result import INTACT

_COLUMNS, _MOST_PANELS, _MOST_VARIABLES = 3, 6, 8
_KEYS = ("limit_state", "location", "scenario")


def sensitivity_plots(rows: Sequence[Row]) -> Iterator[Plot]:
    """Yield the Sobol indices of the first few margins."""
    # Correlated variables share the indices of their group.
    named = [dict(row, variable=row["group"] or row["variable"]) for row in rows]
    distinct = [same[0] for same in grouped(named, *_KEYS, "variable").values()]
    key = [(Patch(**SOLID_BAR), "total"), (Patch(**HATCHED_BAR), "first order")]
    bounds = Line2D([], [], color=INK, linewidth=0.8), "95% bounds"
    caption = "Sobol indices: each variable's share of the variance of the margin."
    yield from _bar_plots("sensitivity", caption, distinct, _draw_sobol, [*key, bounds])


def importance_plots(design_points: Sequence[Row]) -> Iterator[Plot]:
    """Yield the importance factors at the first few nearest design points."""
    nearest = [row for row in design_points if row["point"] == 1]
    key = [(Patch(**SOLID_BAR), "resistance (α < 0)"), (Patch(**HATCHED_BAR), "load (α > 0)")]
    caption = "Importance factors at the nearest design point."
    yield from _bar_plots("importance", caption, nearest, _draw_importance, key)


def convergence_plots(trace: Sequence[Row]) -> Iterator[Plot]:
    """Yield β against the number of evaluations."""
    traces = [rows for rows in grouped(trace, *_KEYS).values() if len(rows) > 1]
    # An estimate that saw failures has more to show than a bound.
    if shown := sorted(traces, key=lambda rows: not 0 < rows[-1]["pf"] < 1)[:_MOST_PANELS]:
        caption = "How the estimates settled." + left_out(shown, traces, "trace")
        height = 0.45 + 1.8 * math.ceil(len(shown) / _COLUMNS)
        yield Plot("convergence", caption, partial(_draw_traces, shown), height, _width(shown))


def _width(panels: Sequence[object]) -> float:
    return min(WIDTH, 1.4 + 2.9 * len(panels))


def _bar_plots(
    name: str, caption: str, rows: Sequence[Row], draw: Callable[[Axes, list[Row]], None], key: Key
) -> Iterator[Plot]:
    margins = sorted(grouped(rows, *_KEYS).values(), key=lambda rows: _is_scenario(rows[0]))
    if shown := [rows[:_MOST_VARIABLES] for rows in margins[:_MOST_PANELS]]:
        caption += left_out(shown, margins, "margin") + left_out(shown[0], margins[0], "variable")
        panel = 0.8 + 0.2 * max(map(len, shown))
        height = 0.3 + panel * math.ceil(len(shown) / _COLUMNS)
        yield Plot(name, caption, partial(_draw_bars, shown, draw, key), height, _width(shown))


def _is_scenario(row: Row) -> bool:
    return row["scenario"] != INTACT


def _draw_bars(
    margins: Sequence[list[Row]], draw: Callable[[Axes, list[Row]], None], key: Key, figure: Figure
) -> None:
    for axes, rows in zip(grid(figure, len(margins), _COLUMNS), margins, strict=True):
        draw(axes, rows)
        name_lines(axes, [short(row["variable"], 14) for row in rows])
        _entitle(axes, rows[0])
    add_legend(figure, key)


def _entitle(axes: Axes, row: Row) -> None:
    text = subject(row)
    head = short(row["limit_state"])
    lines = [text] if len(text) <= 22 else [head, text.removeprefix(head).lstrip(", ")]
    # A long title has more room to the left, over the tick labels.
    side: Literal["left", "right"] = "right" if max(map(len, lines)) > 20 else "left"
    axes.set_title("\n".join(short(line, 24) for line in lines if line), fontsize=7.5, loc=side)


def _draw_sobol(axes: Axes, rows: list[Row]) -> None:
    for name, shift, style in ("sobol_total", -0.18, SOLID_BAR), ("sobol_first", 0.18, HATCHED_BAR):
        y = np.arange(len(rows)) + shift
        axes.barh(y, column(rows, name), 0.36, **style)
        axes.hlines(y, column(rows, f"{name}_lower"), column(rows, f"{name}_upper"), INK, lw=0.8)
    axes.set(xlim=(0, max(1.0, axes.get_xlim()[1])), xlabel="Sobol index (–)")


def _draw_importance(axes: Axes, rows: list[Row]) -> None:
    for line, row in enumerate(rows):
        bars = axes.barh(
            line, row["importance"], 0.6, **HATCHED_BAR if row["alpha"] > 0 else SOLID_BAR
        )
        axes.bar_label(bars, fmt="%.2f", padding=2, fontsize=7)
    axes.set(xlim=(0, 1.2), xticks=[0, 0.5, 1], xlabel="importance α² (–)")


def _draw_traces(traces: Sequence[list[Row]], figure: Figure) -> None:
    everything = [Indices.of([_with_pf_bounds(row) for row in rows]) for rows in traces]
    for axes, rows, indices in zip(
        grid(figure, len(traces), _COLUMNS), traces, everything, strict=True
    ):
        evaluations = column(rows, "evaluations").clip(1)
        draw_curve(axes, Labels(axes), evaluations, indices, series_style(0))
        axes.set(xscale="log", xlabel="evaluations (count)", ylabel=BETA_AXIS)
        axes.set_ylim(beta_range([indices], []))
        axes.set_xlim(min(evaluations[0], evaluations[-1] / 10) / 1.3, 1.3 * evaluations[-1])
        tick_decades(axes.xaxis, *axes.get_xlim())
        _entitle(axes, rows[0])
    add_legend(figure, key_entries(everything))


def _with_pf_bounds(row: Row) -> Row:
    """The trace gives bounds on β, and none where that is unbounded."""
    lower, upper = row["beta_lower"], row["beta_upper"]
    if lower is None and upper is None:
        return row
    pf_lower, pf_upper = (
        0.0 if upper is None else ndtr(-upper),
        1.0 if lower is None else ndtr(-lower),
    )
    return dict(row, pf_lower=pf_lower, pf_upper=pf_upper)
