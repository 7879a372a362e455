"""Sieńkowska and Buda-Ożóg: the scatter of cover in a bent beam. See docs/studies/cover.md."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

import rclife
from rclife.report.charts import grid, grouped
from rclife.report.node_paths import path_points
from rclife.report.plot import COLOURS, GREY
from scripts.studies.study import PUBLISHED, Study, beta, draw_lines, print_table, select, values

SETS = "materials", "depth", "both"
# The paper's Tables 5, 4 and 6.
PAPER_FORM, PAPER_LHS = (4.39, 2.06, 1.96), (5.19, 2.86, 2.11)
PAPER_SPEARMAN = {"d": 0.79, "P": 0.49, "fy": 0.24, "fc": 0.14}
LOAD, LOAD_STD = 20.4e3, 3.06e3
SCATTER = (0.0, 0.03, 0.05, 0.07, 0.10, 0.12, 0.15)
LHS = "method={type: lhs, samples: 50, placement: mean, keep: 50}"
# What each set holds at its mean in the frame.
FIXED = {
    "materials": ["variables.c=10 mm"],
    "depth": ["variables.fc=30.5 MPa", "variables.fy=510 MPa"],
    "both": [],
}


def repeat(study: Study) -> None:
    form = study.run("cover_beam")
    frames = {name: study.run("cover_frame", *_nonlinear(study), *FIXED[name]) for name in SETS}
    _three_sets(study, form, frames)
    ours = {row["variable"]: row for row in select(form.tables["sensitivity"], limit_state="both")}
    print_table(
        ["Spearman's coefficient, both random", *(f"`{name}`" for name in PAPER_SPEARMAN)],
        {
            "rclife; positive for a load": [ours[name]["spearman"] for name in PAPER_SPEARMAN],
            "Paper, without signs": PAPER_SPEARMAN.values(),
        },
    )
    scatter = study.either(SCATTER, SCATTER[::6])
    curves = _against_scatter(study, scatter)
    print_table(["cov of `d`", *(f"{cov:.0%}" for cov in scatter)], curves)
    study.draw("", partial(_draw, frames, scatter, curves), 6.4)


def _nonlinear(study: Study) -> list[str]:
    return [LHS, *study.either(["analysis.model=moment_curvature"], [])]


def _three_sets(study: Study, form: rclife.Result, frames: dict[str, rclife.Result]) -> None:
    def by_set(*overrides: str) -> list[float]:
        result = study.run("cover_beam", "sensitivity=null", *overrides)
        return [beta(result, limit_state=name) for name in SETS]

    rows = {"FORM": [beta(form, limit_state=name) for name in SETS], "FORM, paper": PAPER_FORM}
    if not study.quick:
        rows["`auto`, to a cov of 1%"] = by_set("method={type: auto, target_cov: 0.01}")
        rows["FORM, infinitely wide beam"] = by_set("variables.b=1 km")
    rows["Cornell's index, nonlinear beam, 50 LHS samples"] = map(_cornell, frames.values())
    rows["The same, paper"] = PAPER_LHS
    print_table(["β", "Materials", "Depth", "Both"], rows)


def _cornell(result: rclife.Result) -> float:
    """As in the paper, from the sampled capacities and the load's own moments."""
    capacities = values(result.tables["sample_outcomes"], "capacity")
    return (capacities.mean() - LOAD) / np.hypot(capacities.std(ddof=1), LOAD_STD)


def _against_scatter(study: Study, scatter: tuple[float, ...]) -> dict[str, list[float]]:
    def formula(cov: float) -> float:
        result = study.run("cover_beam", f"variables.d.cov={cov}", "sensitivity=null")
        return beta(result, limit_state="both")

    def frame(cov: float) -> float:
        return beta(study.run("cover_frame", f"variables.c.std={180 * cov} mm", "method=form"))

    return {"Formula": list(map(formula, scatter)), "Nonlinear beam": list(map(frame, scatter))}


def _draw(frames: dict[str, rclife.Result], scatter: tuple, curves: dict, figure: Figure) -> None:
    share, counts, paths, capacities, against = grid(figure, 5, 2)
    tables = frames["both"].tables
    covers = select(tables["sample_inputs"], variable="c")
    depth, below = np.transpose(sorted((190 - 1e3 * c["value"], 1 - c["cdf"]) for c in covers))
    share.plot(depth, below, marker=".", color=COLOURS[0])
    share.set(title="Fig. 6a: distribution of d", xlabel="d (mm)", ylabel="share below")
    counts.hist(depth, np.arange(120, 191, 10), color=COLOURS[0], rwidth=0.95)
    counts.set(title="Fig. 6b: its 50 samples", xlabel="d (mm)", ylabel="samples")

    mean, *samples = map(path_points, grouped(tables["sample_paths"].rows(), "sample").values())
    for path in samples:
        paths.plot(*np.abs(path).T, color=GREY, linewidth=0.5)
    paths.plot(*np.abs(mean).T, color=COLOURS[1], label="at the means")
    paths.set(title="Fig. 7: load paths", xlabel="deflection (mm)", ylabel="P (kN)", xlim=(0, 80))
    paths.legend(loc="lower right")

    for (name, result), colour, line in zip(
        frames.items(), COLOURS, ("-", "--", ":"), strict=False
    ):
        loads = 1e-3 * values(result.tables["sample_outcomes"], "capacity")
        bins = np.arange(18, 40)
        capacities.hist(loads, bins, histtype="step", color=colour, ls=line, lw=1.4, label=name)
    capacities.set(title="Fig. 8: ultimate load", xlabel="P (kN)", ylabel="samples")
    capacities.legend(loc="upper left")

    percent = [100 * cov for cov in scatter]
    draw_lines(
        against, percent, curves, title="Fig. 9: β by FORM", xlabel="cov of d (%)", ylabel="β"
    )
    against.plot([0, 15], PAPER_FORM[::2], label="Paper", **PUBLISHED)
    against.axhline(3.8, color=GREY, linestyle="-.", linewidth=0.8, label="RC2")
    against.legend(loc="center left", bbox_to_anchor=(1.15, 0.5)).set_in_layout(False)
