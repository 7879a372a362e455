"""The frame's geometry, and its outline in the panels of a figure."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from rclife.arrays import Floats
from rclife.report.labels import Labels
from rclife.report.plot import INK, WIDTH
from rclife.report.supports import support_symbol
from rclife.report.wording import Row, short
from rclife.results.result import Table

# Lengths on the page are in points.
_TITLE, _TALLEST, _USUAL_HEIGHT = 16.0, 590.0, 170.0
# The lengths at which a member has full, and just enough, room for its symbols and labels.
_ROOMY_MEMBER, _FAIR_MEMBER = 60.0, 40.0


class Frame:
    """The structure, from the tables of a result's model."""

    def __init__(self, model: Mapping[str, Table]) -> None:
        self.nodes = {row["node"]: np.array([row["x"], row["y"]]) for row in model["nodes"].rows()}
        self.members = {row["member"]: row for row in model["members"].rows()}
        self.hinges = {row["location"]: row for row in rows_of(model, "hinges")}
        self.supports = rows_of(model, "supports")
        corners = np.array(list(self.nodes.values()))
        self.low, self.high = corners.min(axis=0), corners.max(axis=0)
        self.usual_length = float(np.median([row["length"] for row in self.members.values()]))
        # For each node, the sum of the directions in which its members arrive.
        self.outward: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        for name, member in self.members.items():
            self.outward[member["start"]] -= self.axis(name)
            self.outward[member["end"]] += self.axis(name)

    def without(self, removed: Collection[str]) -> "Frame":
        """Return what is left of the frame, at the same place and scale."""
        left = copy(self)
        left.members = {name: row for name, row in self.members.items() if name not in removed}
        used = {row[end] for row in left.members.values() for end in ("start", "end")}
        left.supports = [row for row in self.supports if row["node"] in used]
        return left

    def is_column(self, member: str) -> bool:
        """Tell whether a member is steeper than 45°."""
        across, up = abs(self.axis(member))
        return bool(up > across + 1e-9)

    def at(self, member: str, fraction: float) -> Floats:
        """Return a point of a member."""
        start, end = (self.nodes[self.members[member][side]] for side in ("start", "end"))
        return start + fraction * (end - start)

    def line(self, member: str) -> Floats:
        """Return a member's two ends."""
        return np.array([self.at(member, 0), self.at(member, 1)])

    def axis(self, member: str) -> Floats:
        """Return the unit vector from a member's start to its end."""
        return (self.at(member, 1) - self.at(member, 0)) / self.members[member]["length"]

    def normal(self, member: str) -> Floats:
        """Return the unit vector to a member's upper or left side."""
        along = self.axis(member)
        return np.array([-along[1], along[0]])

    def scale(self, width: float, height: float) -> float:
        """Return the points to a metre at which the frame fills a box."""
        return float(min(np.array([width, height]) / np.maximum(self.high - self.low, 1e-9)))


def rows_of(tables: Mapping[str, Table], name: str) -> list[Row]:
    """Return the rows of a table that may be absent."""
    return tables[name].rows() if name in tables else []


class Sketch:
    """The frame on one axes, as large as a margin allows. `point` is one point, in metres."""

    def __init__(self, axes: Axes, frame: Frame, margin: float) -> None:
        self.axes, self.frame = axes, frame
        size = np.array(axes.bbox.size) * 72 / axes.figure.dpi
        self.point = 1 / frame.scale(*(size - 2 * margin + 1e-3))
        low, high = ((frame.low + frame.high + side * size * self.point) / 2 for side in (-1, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
        self.labels = Labels(axes)
        # Symbols shrink, where members are short on the page.
        self.zoom = float(np.clip(frame.usual_length / self.point / _ROOMY_MEMBER, 0.4, 1.0))
        self.symbol_point = self.zoom * self.point

    def strokes(self, lines: Sequence[Floats], colour: Any, width: float, layer: int = 2) -> None:
        """Draw lines that labels keep clear of."""
        drawn = LineCollection(lines, colors=colour, linewidths=width, zorder=layer)
        drawn.set(capstyle="round", clip_on=False)
        self.axes.add_collection(drawn, autolim=False)
        for line in lines:
            self.labels.avoid_line(line)

    def outline(self, colour: Any, width: float) -> None:
        """Draw the members, in one colour or one each, with their supports and releases."""
        frame = self.frame
        self.strokes([frame.line(name) for name in frame.members], colour, width * self.zoom**0.5)
        self.strokes([line for row in frame.supports for line in self._support(row)], INK, 0.7)
        pins = [
            self.inside(name, fraction, 5.0)
            for name, member in frame.members.items()
            for fraction, side in enumerate(("start", "end"))
            if member[f"{side}_released"]
        ]
        if pins:
            x, y = np.transpose(pins)
            self.axes.plot(x, y, "o", ms=5 * self.zoom, mfc="white", mec=INK, mew=0.8, zorder=3)
            self.labels.avoid_spots(pins, 3 * self.zoom)

    def inside(self, member: str, fraction: float, clearance: float) -> Floats:
        """Return a point of a member, as if it were shortened to keep clear of its joints."""
        least = min(clearance * self.symbol_point / self.frame.members[member]["length"], 0.3)
        return self.frame.at(member, least + fraction * (1 - 2 * least))

    def _support(self, support: Row) -> list[Floats]:
        node = support["node"]
        lines = support_symbol(support, self.frame.outward[node])
        return [self.frame.nodes[node] + self.symbol_point * line for line in lines]


@dataclass(frozen=True)
class Panels:
    """A grid of sketches of one frame, above a footer. Sizes are in points."""

    frame: Frame
    columns: int
    rows: int
    scale: float
    margin: float
    footer: float

    @classmethod
    def fit(
        cls, frame: Frame, count: int, margin: float, footer: float, width: float = WIDTH
    ) -> "Panels":
        """Choose the lowest grid in which the frame is legible, or nearly as large as it can be."""
        grids = []
        for rows in range(1, count + 1):
            columns = math.ceil(count / rows)
            room = 72 * width / columns - 2 * margin, _TALLEST / rows - _TITLE - 2 * margin
            usual = frame.scale(math.inf, _USUAL_HEIGHT / rows**0.5)
            enough = max(usual, _ROOMY_MEMBER / frame.usual_length)
            scale = min(frame.scale(room[0], max(room[1], 1e-3)), enough)
            grids.append(cls(frame, columns, math.ceil(count / columns), scale, margin, footer))
        good = min(0.75 * max(grid.scale for grid in grids), _FAIR_MEMBER / frame.usual_length)
        return next(grid for grid in grids if grid.scale >= good)

    @property
    def member_length(self) -> float:
        """Of a usual member on the page."""
        return self.scale * self.frame.usual_length

    @property
    def height(self) -> float:
        """Of the figure, in inches."""
        return (self.rows * (self._panel_height + _TITLE) + self.footer) / 72

    @property
    def _panel_height(self) -> float:
        return self.scale * float(self.frame.high[1] - self.frame.low[1]) + 2 * self.margin

    def sketch(self, figure: Figure, number: int, title: str) -> Sketch:
        """Start the panel with this number."""
        row, column = divmod(number, self.columns)
        page = 72 * self.height
        bottom = 1 - (row + 1) * (self._panel_height + _TITLE) / page
        place = (column / self.columns, bottom, 1 / self.columns, self._panel_height / page)
        axes = figure.add_axes(place)
        axes.set_title(
            short(title, int(12 * figure.get_figwidth() / self.columns)), loc="center", pad=2
        )
        return Sketch(axes, self.frame, self.margin)
