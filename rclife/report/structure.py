"""The drawing of the structure: its members and supports, loads, settlements and exposures."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rclife.arrays import Floats
from rclife.report.arrows import FRAME_COLOUR
from rclife.report.charts import grouped
from rclife.report.elevations import exposure_colour, exposure_text
from rclife.report.loads import draw_loads, draw_settlements, draw_vehicle
from rclife.report.plot import COLOURS, GREY, INK, WIDTH, Plot, Style, add_legend
from rclife.report.sketch import Frame, Panels, Sketch, rows_of
from rclife.report.wording import Row, left_out, short
from rclife.results.result import Table

_MOST_LOAD_CASES = 4
_MOST_LABELLED = 20
# Points.
_MARGIN, _LEGEND_ROW, _CRAMPED_MEMBER = 46.0, 14.0, 20.0

View = tuple[str, Callable[[Sketch], None]]


class _Drawing:
    """The views of a structure: its members, each load case, and the settlements."""

    def __init__(self, model: Mapping[str, Table]) -> None:
        self._frame = Frame(model)
        segments = rows_of(model, "segments")
        sections = sorted({row["section"] for row in (*self._frame.members.values(), *segments)})
        # With more sections than colours, the labels alone tell them apart.
        few = len(sections) <= len(COLOURS)
        self._colours = dict(zip(sections, COLOURS, strict=False)) if few else {}
        self.members: View = "Members and supports", partial(_draw_members, self._colours, segments)
        self._removals = rows_of(model, "removals")
        cases = list(grouped(rows_of(model, "loads"), "case").items())
        self.actions: list[View] = [
            (
                f"Load case {name}" + ", patterned" * any(x.get("pattern") for x in loads),
                partial(self._under, name, partial(draw_loads, loads)),
            )
            for (name,), loads in cases[:_MOST_LOAD_CASES]
        ]
        self.on_loads = "Loads are at their means." + left_out(self.actions, cases, "load case")
        vehicles = grouped(rows_of(model, "vehicles"), "case", "vehicle", "first_member")
        for (name, vehicle, _), axles in list(vehicles.items())[:_MOST_LOAD_CASES]:
            title = f"{name}: {vehicle}"
            self.actions.append((title, partial(self._under, name, partial(draw_vehicle, axles))))
        if settlements := rows_of(model, "settlements"):
            self.actions.append(("Settlements", partial(draw_settlements, settlements)))
        if exposures := rows_of(model, "exposures"):
            self.actions.append(("Exposures", partial(_draw_exposures, exposures)))
        self.views = [self.members, *self.actions]
        self.is_cramped = self._panels(self.views, WIDTH).member_length < _CRAMPED_MEMBER

    def plot(self, name: str, caption: str, views: Sequence[View], width: float = WIDTH) -> Plot:
        """Return a figure with a panel for each view."""
        panels = self._panels(views, width)
        colours = self._colours if self.members in views else {}

        def draw(figure: Figure) -> None:
            for number, (title, view) in enumerate(views):
                view(panels.sketch(figure, number, title))
            key = [(Line2D([], [], color=c, lw=2.5), f"section {s}") for s, c in colours.items()]
            add_legend(figure, key)

        return Plot(name, caption, draw, panels.height, width)

    def _under(self, load_case: str, draw: Callable[[Sketch], None], sketch: Sketch) -> None:
        """Draw on the members that stand under a load case."""
        removed = {row["member"] for row in self._removals if row["case"] == load_case}
        sketch.frame = sketch.frame.without(removed)
        draw(sketch)

    def _panels(self, views: Sequence[View], width: float) -> Panels:
        legend = 1 + (len(self._colours) + 1) // 3 if self.members in views else 0
        return Panels.fit(self._frame, len(views), _MARGIN, _LEGEND_ROW * legend, width)


def draw_structure(model: Mapping[str, Table], path: Path) -> None:
    """Save the drawing of a structure as PNG or SVG."""
    drawing = _Drawing(model)
    width = WIDTH * (0.7 * len(drawing.views) if drawing.is_cramped and drawing.actions else 1)
    drawing.plot("structure", "", drawing.views, width).save(path)


def structure_plots(model: Mapping[str, Table]) -> Iterator[Plot]:
    """Yield one figure, or for a large frame one of its members and one of its loads."""
    drawing, caption = _Drawing(model), "The structure."
    if any(row["start_released"] or row["end_released"] for row in model["members"].rows()):
        caption += " An open circle is a released end."
    if drawing.is_cramped and drawing.actions:
        yield drawing.plot("structure", caption, [drawing.members])
        yield drawing.plot("loads", drawing.on_loads, drawing.actions)
    else:
        yield drawing.plot("structure", f"{caption} {drawing.on_loads}", drawing.views)


def _draw_members(colours: Mapping[str, str], segments: Sequence[Row], sketch: Sketch) -> None:
    frame = sketch.frame
    sketch.outline([colours.get(row["section"], INK) for row in frame.members.values()], 2.6)
    others = [row for row in segments if row["section"] != frame.members[row["member"]]["section"]]
    for row in others:
        line, width = _stretch(frame, row), 5.0 * sketch.zoom**0.5
        style: Style = {
            "color": colours.get(row["section"], INK),
            "lw": width,
            "solid_capstyle": "butt",
        }
        sketch.axes.plot(*line.T, zorder=2.5, **style)
    _draw_dimensions(sketch)
    roomy = frame.usual_length >= _CRAMPED_MEMBER * sketch.point
    for name, place in frame.nodes.items() if roomy else ():
        towards = frame.outward[name] + (-0.3, 0.4)
        size = 7.5 if sketch.zoom > 0.7 else 5.5
        sketch.labels.beside(short(name, 12), place, towards, 2.0, weight="bold", fontsize=size)
    for member in _labelled(frame):
        name, section = member["member"], short(member["section"], 14)
        # A generated name only repeats those of its nodes, and some repeat the section's.
        generated = name in (f"{member['start']}-{member['end']}", member["section"])
        # The legend names the section of each colour.
        text = section if generated else short(name, 14) + f"\n{section}" * (not colours)
        sketch.labels.beside(text, frame.at(name, 0.5), _inward(frame, name), color=GREY)
    for row in others[:_MOST_LABELLED]:
        place, towards = _stretch(frame, row).mean(axis=0), -frame.normal(row["member"])
        sketch.labels.beside(short(row["section"], 14), place, towards, 4.0, color=GREY)


def _draw_exposures(exposures: Sequence[Row], sketch: Sketch) -> None:
    """Draw a band beside each exposed stretch, and label each exposure once."""
    frame = sketch.frame
    sketch.outline(FRAME_COLOUR, 1.6)
    places: dict[str, tuple[Row, Floats, Floats]] = {}
    for (member,), rows in grouped(exposures, "member").items():
        side = -_inward(frame, member) if frame.is_column(member) else frame.normal(member)
        for number, row in enumerate(rows):
            line = _stretch(frame, row) + side * 4 * (number + 1) * sketch.symbol_point
            sketch.strokes([line], exposure_colour(row), 2.4 * sketch.zoom, layer=3)
            places.setdefault(row["exposure"], (row, line.mean(axis=0), side))
    for row, place, side in places.values():
        text, colour = exposure_text(row).replace(" (", "\n("), exposure_colour(row)
        sketch.labels.beside(text, place, side, leader=True, color=colour)


def _stretch(frame: Frame, row: Row) -> Floats:
    length = frame.members[row["member"]]["length"]
    return np.array([frame.at(row["member"], row[end] / length) for end in ("from", "to")])


def _inward(frame: Frame, member: str) -> Floats:
    """Beams are labelled above, and columns on the side that faces the middle of the frame."""
    normal = frame.normal(member)
    to_middle = (frame.low + frame.high) / 2 - frame.at(member, 0.5)
    return -normal if frame.is_column(member) and normal @ to_middle < 0 else normal


def _labelled(frame: Frame) -> list[Row]:
    """Columns first, as they have less room. A large frame gets one label to a line and section."""
    members = sorted(frame.members.values(), key=lambda row: abs(frame.axis(row["member"])[0]))
    if len(members) <= _MOST_LABELLED:
        return members
    lines = defaultdict(list)
    for row in members:
        offset = frame.normal(row["member"]) @ frame.at(row["member"], 0)
        lines[row["section"], *frame.axis(row["member"]).round(3), round(float(offset), 3)].append(
            row
        )
    return [rows[len(rows) // 2] for rows in lines.values()]


def _draw_dimensions(sketch: Sketch) -> None:
    """Give the overall width under the frame, and the overall height to its right."""
    (left, bottom), (right, top) = sketch.frame.low, sketch.frame.high
    under, aside = bottom - 30 * sketch.point, right + 30 * sketch.point
    tick = 2.5 * sketch.point * np.array([(-1, -1), (1, 1)])
    spans = {0: [(left, under), (right, under)], 90: [(aside, bottom), (aside, top)]}
    for (rotation, ends), length in zip(spans.items(), (right - left, top - bottom), strict=True):
        if length > 20 * sketch.point:
            line = np.array(ends)
            sketch.strokes([line, line[0] + tick, line[1] + tick], GREY, 0.5)
            towards = (1, 0) if rotation else (0, -1)
            text = f"{length:.4g} m"
            sketch.labels.beside(text, line.mean(0), towards, 1.5, color=GREY, rotation=rotation)
