"""Collapse of a beam and a frame by lumped damage. See docs/studies/lumped-damage.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

import rclife
from rclife.arrays import Floats
from rclife.report.charts import grid, tick_decades
from rclife.report.hinge_maps import damage_by_load_plots
from rclife.report.map_drawing import Scale, map_plot
from rclife.report.node_paths import path_points
from rclife.report.plot import series_style
from rclife.report.sketch import Frame
from scripts.studies.study import PUBLISHED, Study, draw_lines, print_table, select, values

# The six values of β in the JCSS table, and the paper's Table 4 in kN.
TARGETS = (3.1, 3.3, 3.7, 4.2, 4.4, 4.7)
TABLE_4 = (259, 252, 245, 231, 224, 217)
# The test of Vecchio and Emara: top displacement in mm, and load in kN.
TEST = {10: 124.8, 20: 203.8, 30: 256.7, 40: 292.5, 50: 308.3, 60: 328.6, 100: 333.0, 155: 311.5}
HINGES = {"c1@A": "column base", "b1@B": "lower beam", "b2@C": "upper beam"}
ONCE, ANEW = "Drawn once", "Drawn anew at each step"
SUMMED, AT_FU = "Each increment drawn anew", "The same, with Mu = As fu z"
COLLAPSE_ALONE = ("limit_states.repair=null", "targets=null")
LOAD_COV = 0.1


@dataclass(frozen=True)
class Structure:
    """A case whose variable `load` rises in `steps` equal steps to a mean of `top` kN."""

    case: str
    load: str
    top: float
    steps: int
    sections: Sequence[str]
    # The step in the middle of the paper's admissible loads.
    middle: int

    def stepped(self, distribution: str, cov: float) -> list[str]:
        load = f"{{distribution: {distribution}, mean: {self.top} kN, cov: {cov}}}"
        return [
            f"variables.{self.load}={load}",
            f"analysis.load_factors={{to: 1, steps: {self.steps}}}",
        ]

    def renewed(self) -> list[str]:
        """A step is a year, in which the load has its own draw."""
        draw = f"distribution: gumbel, mean: {self.top} kN, cov: {LOAD_COV}, maximum_over: 1 year"
        return [
            *(f"variables.draw={{{draw}}}", f"variables.life={self.steps} year"),
            f"variables.{self.load}=draw * t / life",
            *("analysis.load_factors=null", f"time={{end: {self.steps} year}}", *COLLAPSE_ALONE),
        ]

    def readings(self) -> dict[str, list[str]]:
        """Return the overrides for each way to read the paper's load."""
        # The sum of n independent increments is near normal, with a cov of 0.1 / √n.
        summed = self.stepped("normal", LOAD_COV / self.middle**0.5)
        blocks = [f"sections.{name}.bending=stress_block" for name in self.sections]
        return {
            ONCE: self.stepped("gumbel", LOAD_COV),
            ANEW: self.renewed(),
            SUMMED: summed,
            AT_FU: [*summed, "variables.fy=fu", *blocks],
        }


FRAME = Structure("vecchio_frame", "H", 350, 50, ("beam", "column"), middle=34)
BEAM = Structure("alvares_beam", "P", 50, 25, ("beam",), middle=15)


def repeat(study: Study) -> None:
    _pushovers(study)
    frame, beam = _runs(study, FRAME), _runs(study, BEAM)
    rows = {"Paper": [*TABLE_4, None, "0.497"]}
    for name, result in frame.items():
        loads = _admissible(FRAME, result, TARGETS)
        ends = [_admissible(FRAME, result, TARGETS, bound) for bound in ("pf_lower", "pf_upper")]
        error = np.ceil(np.nanmax(abs(ends - loads), initial=0))
        rows[name] = [*loads, f"± {error:.0f}", f"{_curve(result, 'pf')[-1]:.2f}"]
    # With no scatter in the load, and the median capacity that the paper's Pf of a half implies.
    lognormal = FRAME.top * np.exp(-0.1 * np.array(TARGETS))
    rows["Closed form: 350 exp(−0.1 β)"] = [*lognormal, None, "0.5"]
    heading = ["Frame: mean load in kN at β =", *TARGETS, "95% bounds", "Pf at 350 kN"]
    print_table(heading, rows, ".0f")
    rows = {name: _admissible(BEAM, result, TARGETS[::5]) for name, result in beam.items()}
    heading = ["Beam: mean load in kN at β =", *TARGETS[::5]]
    print_table(heading, {"Paper": (32, 27.2)} | rows, ".1f")
    _hinges(study, {name: frame[name] for name in (ONCE, SUMMED, AT_FU)})
    study.draw("pf", partial(_draw_probabilities, frame, beam), 5.4)


def _runs(study: Study, structure: Structure) -> dict[str, rclife.Result]:
    method = f"method={{type: auto, samples: {study.either(20000, 8000)}}}"
    readings = structure.readings()
    if study.quick or structure is BEAM:
        del readings[ANEW]  # a history costs twenty times as much as the rest
    return {name: study.run(structure.case, method, *own) for name, own in readings.items()}


def _curve(result: rclife.Result, name: str, location: str | None = None) -> Floats:
    """Return a column at each step: of collapse, or of the damage of one hinge."""
    state = "repair" if location else "collapse"
    return values(result.reliability, name, limit_state=state, location=location)


def _loads(structure: Structure) -> Floats:
    return structure.top * np.arange(1, structure.steps + 1) / structure.steps


def _admissible(
    structure: Structure, result: rclife.Result, targets: Sequence[float], column: str = "pf"
) -> Floats:
    betas = -ndtri(_curve(result, column))
    known = np.isfinite(betas)
    loads = _loads(structure)[known]
    return np.interp(np.negative(targets), -betas[known], loads, left=np.nan, right=np.nan)


def _pushovers(study: Study) -> None:
    """The paper's Figs 7, 11 and 12."""
    nodes = "analysis.plot={nodes: [B, C]}"
    off = [f"analysis.{key}=false" for key in ("second_order", "rigid_joints", "shear_deformation")]
    models = {
        "`lumped_damage`, four switches on": [],
        "The paper's model": off,
        "`lumped_damage`, no switches": [*off, "analysis.distributed_cracking=false"],
        "`moment_curvature`": [
            "analysis.model=moment_curvature",
            "analysis.distributed_cracking=null",
            "limit_states.repair=null",
        ],
    }
    pushed = {name: study.run("vecchio_pushover", nodes, *own) for name, own in models.items()}
    tested = np.array(list(TEST.values()))
    rows = {"Test, kN": [*tested, tested.max(), None]}
    for name, result in pushed.items():
        path = result.response
        loads = np.interp(list(TEST), 1e3 * path.displacement, path.load_factor, right=np.nan)
        rows[name] = [*loads, path.peak_load_factor, f"{np.nanmean(abs(loads / tested - 1)):.1%}"]
    print_table(["Top displacement, mm", *TEST, "Peak", "Mean error"], rows, ".0f")

    at_means = ["analysis.type=damage", "method=null", "targets=null", "analysis.load_factors=null"]
    beam = [*at_means, "variables.P=1 kN", "analysis.control={node: C, direction: y, to: -20 mm}"]
    bent = {
        "With Branson's inertia": study.run("alvares_beam", *beam),
        "Without it": study.run("alvares_beam", *beam, "analysis.distributed_cracking=false"),
    }
    study.draw("paths", partial(_draw_paths, pushed, bent), 3.0)

    mapped = [*at_means, "variables.H=1 kN", "analysis.plot={damage_at: [217, 315]}"]
    ours = study.run("vecchio_frame", *mapped)
    (plot,) = damage_by_load_plots(Frame(ours.model), ours.tables["damage_maps"].rows())
    study.save(plot, "damage")
    at_fu = study.run("vecchio_frame", *FRAME.readings()[AT_FU][2:], *mapped)
    rows = {"Paper": (0.30, None, None, "350")}
    for name, result in {"rclife": ours, "With Mu = As fu z": at_fu}.items():
        damage = partial(values, result.tables["damage_maps"], "damage", load_factor=217)
        peak = f"{result.response.peak_load_factor:.0f}"
        rows[name] = (*(damage(location=hinge).item() for hinge in HINGES), peak)
    print_table(["Damage at 217 kN", *(f"`{hinge}`" for hinge in HINGES), "Peak, kN"], rows)


def _hinges(study: Study, runs: dict[str, rclife.Result]) -> None:
    """The paper's Fig. 14, whose "250 kN" is the step at 252."""
    factors = {"252 kN": 252 / FRAME.top, "350 kN": 1.0}

    def at(result: rclife.Result, factor: float) -> dict[str, float]:
        rows = select(result.reliability, limit_state="repair")
        own = (row for row in rows if np.isclose(row["load_factor"], factor))
        return {row["location"]: row["pf"] for row in own if "@" in (row["location"] or "")}

    low = {name: at(result, factors["252 kN"]) for name, result in runs.items()}
    rows = {name: [found[hinge] for hinge in HINGES] for name, found in low.items()}
    heading = ["Pf of a damage of 0.5 at 252 kN", *(f"`{hinge}`" for hinge in HINGES)]
    print_table(heading, {"Paper": ["about 1e−04"] * 3} | rows, ".1e")
    maps = {title: at(runs[ONCE], factor) for title, factor in factors.items()}
    scale = Scale.of_pf([pf for found in maps.values() for pf in found.values()])
    panels = [(f"Fig. 14: mean load {title}", found, scale) for title, found in maps.items()]
    study.save(map_plot("hinges", "", Frame(runs[ONCE].model), panels))


def _draw_paths(pushed: dict, bent: dict, figure: Figure) -> None:
    beam, top, floor = grid(figure, 3, 3)
    for (name, result), line in zip(bent.items(), ("-", "--"), strict=True):
        path = result.response
        beam.plot(1e3 * abs(path.displacement), path.load_factor, line, color="grey", label=name)
    beam.set(title="Fig. 7: beam", xlabel="deflection (mm)", ylabel="P (kN)")
    beam.legend(loc="lower right")
    for axes, node, title in (top, "C", "Fig. 11a: top"), (floor, "B", "Fig. 11b: first floor"):
        for number, (name, result) in enumerate(pushed.items()):
            path = path_points(select(result.tables["node_paths"], node=node))
            axes.plot(*path.T, label=name.replace("`", ""), **series_style(number, markevery=0.2))
        axes.set(title=title, xlabel="displacement (mm)", ylabel="H (kN)")
    top.plot(list(TEST), list(TEST.values()), label="Test", **PUBLISHED)
    figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _draw_probabilities(frame: dict, beam: dict, figure: Figure) -> None:
    of_beam, of_frame, hinges, indices = grid(figure, 4, 2)
    labels = {"xlabel": "mean load (kN)", "ylabel": "Pf"}
    for axes, structure, runs in (of_beam, BEAM, beam), (of_frame, FRAME, frame):
        unknown = np.full(structure.steps, np.nan)
        curves = {name: _curve(runs[name], "pf") if name in runs else unknown for name in frame}
        draw_lines(axes, _loads(structure), curves, xlim=(structure.top / 2, None), **labels)
    of_beam.set_title("Fig. 8: collapse of the beam")
    of_frame.set_title("Fig. 13: collapse of the frame")
    of_frame.plot(350, 0.497, label="Paper", **PUBLISHED)
    for (hinge, name), line in zip(HINGES.items(), ("-", "--", ":"), strict=True):
        hinges.plot(_loads(FRAME), _curve(frame[ONCE], "pf", hinge), line, color="C0", label=name)
    hinges.set(title="Fig. 15: damage of 0.5, load drawn once", yscale="log", **labels)
    hinges.set(xlim=(175, None), ylim=(1e-6, 1))
    tick_decades(hinges.yaxis, 1e-6, 1)
    hinges.legend()
    curves = {name: _curve(result, "beta") for name, result in frame.items()}
    draw_lines(indices, _loads(FRAME), curves, title="Table 4: β of the frame's collapse", **labels)
    indices.set(ylabel="β", xlim=(150, 320), ylim=(2, 5.5))
    indices.plot(TABLE_4, TARGETS, **PUBLISHED)
    figure.legend(*of_frame.get_legend_handles_labels(), loc="outside lower center", ncols=3)
