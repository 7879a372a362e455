"""A quantity at the hinges or members, drawn on the frame."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from rclife.arrays import Floats
from rclife.report import wording
from rclife.report.charts import tick_decades
from rclife.report.plot import GREY, INK, WIDTH, Plot
from rclife.report.sketch import Frame, Panels, Sketch

# Lightness falls steadily along these, so they read in grey and with any colour vision.
_COLOURS = ListedColormap(colormaps["inferno_r"](np.linspace(0.04, 0.8, 128)))
_MOST_DECADES, _LEAST_DECADE = 6, -12
_MOST_LABELS, _MOST_DOTS = 16, 60
# Points.
_MARGIN, _SMALL_MARGIN, _FOOTER = 26.0, 19.0, 40.0
_CHECKED, _UNCHECKED = "#8d97a2", "#dfe3e7"

Values = Mapping[str, float | None]


@dataclass(frozen=True)
class Scale:
    """How a quantity becomes the colour, the size and the label of a mark."""

    title: str
    norm: Normalize
    # Smaller values count as nothing.
    least: float
    text: Callable[[float], str]

    @classmethod
    def of_pf(cls, values: Sequence[float | None]) -> "Scale":
        """Return a logarithmic scale over the highest decades."""
        decades = [math.log10(value) for value in values if value] or [0.0]
        top = max(math.ceil(max(decades)), _LEAST_DECADE + 2)
        bottom = min(max(math.floor(min(decades)), top - _MOST_DECADES), top - 2)
        norm = LogNorm(10.0**bottom, 10.0**top)
        return cls("probability of failure Pf (–)", norm, 10.0**bottom, wording.probability)

    def draw_bar(self, axes: Axes) -> None:
        """Fill an axes with the scale."""
        shades = ScalarMappable(self.norm, _COLOURS)
        bar = axes.figure.colorbar(shades, axes, orientation="horizontal", label=self.title)
        bar.outline.set_linewidth(0.4)
        if isinstance(self.norm, LogNorm):
            tick_decades(axes.xaxis, 1, 1e3)


def map_plot(
    name: str, caption: str, frame: Frame, maps: Sequence[tuple[str, Values, Scale]]
) -> Plot:
    """Return a figure with a titled panel for each map, and a bar for each distinct scale."""
    panels = Panels.fit(frame, len(maps), _MARGIN if len(maps) < 5 else _SMALL_MARGIN, _FOOTER)
    return Plot(name, caption, partial(_draw_maps, panels, maps), panels.height)


def _draw_maps(panels: Panels, maps: Sequence[tuple[str, Values, Scale]], figure: Figure) -> None:
    for number, (title, values, scale) in enumerate(maps):
        sketch = panels.sketch(figure, number, title)
        draw_map(sketch, values, scale, _MOST_LABELS if sketch.zoom > 0.7 else 4)
    scales = list({scale.title: scale for *_, scale in maps}.values())
    page, width = 72 * panels.height, 2.4 / WIDTH
    for number, scale in enumerate(scales):
        left = (number + 0.5) / len(scales) - width / 2
        scale.draw_bar(figure.add_axes((left, (_FOOTER - 9) / page, width, 6 / page)))


def draw_map(sketch: Sketch, values: Values, scale: Scale, most_labels: int = _MOST_LABELS) -> None:
    """Mark each hinge, or colour each member, by its value."""
    frame = sketch.frame
    checked = members_of(frame, values)
    sketch.outline([_CHECKED if name in checked else _UNCHECKED for name in frame.members], 1.6)
    sizable = {name: value for name, value in values.items() if value and value >= scale.least}
    ranked = sorted(sizable, key=sizable.__getitem__)
    shares = np.asarray(scale.norm([sizable[name] for name in ranked])).clip(0, 1)
    places = {name: _place(sketch, name) for name in ranked}
    widths = 2.0 + (2.5 + 6.5 * shares) * sketch.zoom
    if ranked and ranked[0] in frame.hinges:
        marks = np.array([places[name] for name in ranked])
        (x, y), colours, rim = marks.T, _COLOURS(shares), 0.4 * sketch.zoom
        sketch.axes.scatter(x, y, widths**2, colours, edgecolors=INK, linewidths=rim, zorder=5)
        for mark, width in zip(marks, widths, strict=True):
            sketch.labels.avoid_spots(mark, 0.45 * width)
    elif ranked:
        sketch.strokes([frame.line(name) for name in ranked], _COLOURS(shares), 4 * sketch.zoom, 4)
    _draw_colourless(sketch, {n: v for n, v in values.items() if n not in sizable})
    for name, width in _to_label(frame, ranked, widths)[:most_labels]:
        text, towards = scale.text(sizable[name]), _open_side(frame, name)
        size = 7 if sketch.zoom > 0.7 else 6
        sketch.labels.beside(text, places[name], towards, width / 2 + 0.5, fontsize=size)


def _draw_colourless(sketch: Sketch, values: Values) -> None:
    """Cross what has no estimate, and dot the rest unless the dots would crowd the frame."""
    unknown = [_place(sketch, name) for name, value in values.items() if value is None]
    small = [name for name, value in values.items() if value is not None]
    dots = [_place(sketch, name) for name in small if len(small) <= _MOST_DOTS]
    for points, marker, size, colour in (dots, "o", 2.2, GREY), (unknown, "x", 5.0, INK):
        if points:
            x, y = np.transpose(points)
            sketch.axes.plot(x, y, marker, color=colour, markersize=size * sketch.zoom, zorder=4)
            sketch.labels.avoid_spots(points, size * sketch.zoom / 2)


def members_of(frame: Frame, locations: Iterable[str]) -> set[str]:
    """Return the members that hold these locations."""
    return {frame.hinges[name]["member"] if name in frame.hinges else name for name in locations}


def _to_label(frame: Frame, ranked: Sequence[str], widths: Floats) -> list[tuple[str, float]]:
    """Highest first. Of the hinges inside a member, only the highest is labelled."""
    chosen: dict[object, tuple[str, float]] = {}
    for name, width in zip(ranked[::-1], widths[::-1], strict=True):
        hinge = frame.hinges.get(name)
        inner = hinge and 0.15 < hinge["fraction"] < 0.85
        part = hinge and (hinge["member"], "inner" if inner else round(hinge["fraction"]))
        chosen.setdefault(part or name, (name, float(width)))
    return list(chosen.values())


def _place(sketch: Sketch, name: str) -> Floats:
    if hinge := sketch.frame.hinges.get(name):
        return sketch.inside(hinge["member"], hinge["fraction"], 10.0)
    return sketch.frame.at(name, 0.5)


def _open_side(frame: Frame, name: str) -> Floats:
    """Return a direction that keeps a label by its own member: above a beam, outside a column."""
    hinge = frame.hinges.get(name, {"member": name, "fraction": 0.5})
    normal = frame.normal(hinge["member"])
    outwards = frame.at(hinge["member"], 0.5) - (frame.low + frame.high) / 2
    side = -normal if frame.is_column(hinge["member"]) and normal @ outwards < 0 else normal
    return side + 0.6 * (0.5 - hinge["fraction"]) * frame.axis(hinge["member"])
