"""Pereira Junior et al. (2023): a settling frame. See docs/studies/settling-frame.md."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

import rclife
from rclife.report.charts import grid
from rclife.report.plot import COLOURS, GREY, series_style
from scripts.studies.study import Study, draw_lines, print_table, select, values

SCENARIOS = "P1-5", "P2-5", "P1-10", "P2-10", "P1-50", "P2-50"
GROUPS = "P1", "P2"
# Span by span, from the first floor to the roof.
BEAMS = [f"{a}{floor}-{b}{floor}" for a, b in ("AB", "BC", "CD") for floor in range(1, 5)]
BENDING = "limit_states.shear=null", "targets.shear=null"
HOGGING = *BENDING, "limit_states.bending.sign=hogging"
# One failure in the paper's 200,000 samples.
HIGHEST_SEEN = -ndtri(1 / 200_000)
# The paper's Table 5, for D, L, fc, fy and Er.
VARIABLES = "D", "L", "fc", "fy", "Er"
TABLE_5 = {
    ("sobol_total", "Total Sobol index"): (0.15, 0.27, 0.04, 0.12, 0.35),
    ("src", "Regression coefficient"): (0.40, 0.54, -0.22, -0.35, -0.61),
    ("prcc", "Partial rank correlation"): (0.80, 0.86, -0.58, -0.76, -0.90),
}


def repeat(study: Study) -> None:
    samples = f"method={{type: monte_carlo, samples: {study.either(200_000, 5000)}}}"
    runs = {"hogging": study.run("settlement_frame", samples, *HOGGING)}
    if not study.quick:
        runs["both signs"] = study.run("settlement_frame", samples, *BENDING)
    _reductions(runs)
    _sensitivity(runs["hogging"])
    study.draw("", partial(_draw, runs["hogging"]), 6.6)
    if not study.quick:
        _repairs(study)
        _redistribution(study)


def _beams(result: rclife.Result, case: str, name: str = "beta") -> np.ndarray:
    """Return β of each beam's weakest section in a scenario or group; -inf is sure failure."""
    rows = select(result.tables["reduction"], **{"group" if case in GROUPS else "scenario": case})
    known = [row for row in rows if row["location"] and row[name] is not None]
    by_beam = ([row[name] for row in known if f"{beam}@" in row["location"]] for beam in BEAMS)
    return np.array([min(betas, default=np.inf) for betas in by_beam])


def _intact(result: rclife.Result) -> np.ndarray:
    return _beams(result, SCENARIOS[0], "beta_intact")


def _reductions(runs: dict[str, rclife.Result]) -> None:
    cases = *SCENARIOS, *GROUPS
    lowest = {"Lowest β, paper": [None, None, None, None, "2.40", "lost", "lost", None, None]}
    losses = {"Mean reduction, paper": [None, "4%", "6%", "14%", "14%", None, None, "38%", "40%"]}
    lost = {"Beams lost, paper": [*[None] * 5, "4", "8", None, None]}
    for name, result in runs.items():
        least = [_intact(result).min(), *(_beams(result, case).min() for case in cases)]
        lowest[f"Lowest β, {name}"] = [each if each > 0 else "lost" for each in least]
        means = result.tables["mean_reduction"].rows()
        table = {row["scenario"] or row["group"]: row for row in means}
        shares = (f"{table[case]['over_members']:.0%}" for case in cases)
        losses[f"Mean reduction, {name}"] = [None, *shares]
        counts = (str(table[case]["members_lost"]) for case in SCENARIOS)
        lost[f"Beams lost, {name}"] = [None, *counts, None, None]
        if name == "hogging":
            sure = (str(np.isneginf(_beams(result, case)).sum()) for case in SCENARIOS)
            lost["Of those, all but sure to fail"] = [None, *sure, None, None]
            before = np.minimum(_intact(result), HIGHEST_SEEN)
            left = (np.clip(_beams(result, case), 0, HIGHEST_SEEN) / before for case in cases)
            label = f"The same, with no β above {HIGHEST_SEEN:.2f}"
            losses[label] = [None, *(f"{1 - each.mean():.0%}" for each in left)]
    print_table(["Bending of the beams", "Intact", *cases], lowest | losses | lost)


def _sensitivity(result: rclife.Result) -> None:
    table = result.tables["sensitivity"]
    ours = {row["variable"]: row for row in select(table, scenario="intact") if row["location"]}
    rows = {}
    for (key, name), published in TABLE_5.items():
        rows[name] = [ours[variable][key] for variable in VARIABLES]
        rows[f"{name}, paper"] = published
    print_table([f"Intact, `{ours['D']['location']}`", *(f"`{v}`" for v in VARIABLES)], rows)


def _bounds(row: dict) -> str:
    """Return the 95% bounds of β."""
    lower, upper = -ndtri([row["pf_upper"], row["pf_lower"]])
    if row["pf"] > 0.999:
        return "Pf = 1"
    return f"{lower:.2f}–{upper:.2f}" if np.isfinite(upper) else f"above {lower:.2f}"


def _redistribution(study: Study) -> None:
    shown = "intact", "P2-10", "P2-50"
    common = [f"scenarios.{name}=null" for name in SCENARIOS if name not in shown]
    common += ["limit_states={collapse: {type: collapse, model_error: Er}}", "targets=null"]
    common += ["method={type: auto, samples: 8000}"]
    models = {
        "`elastic`": ["analysis.model=elastic"],
        "`plastic`": ["analysis.model=plastic"],
        "`plastic` with `limited_rotation`": [
            "analysis.model=plastic",
            "analysis.limited_rotation=true",
        ],
    }
    rows = {}
    for name, own in models.items():
        # The type `collapse` leaves out the tables of reductions, which cost more than the run.
        table = study.run("settlement_frame", *common, "analysis.type=collapse", *own).reliability
        rows[name] = [_bounds(*select(table, location=None, scenario=each)) for each in shown]
    print_table(["β of collapse", *shown], rows)


def _repairs(study: Study) -> None:
    """P2 sinks by 10 mm in 10 years, and is repaired after 5. The live load returns each year."""
    result = study.run(
        "settlement_frame",
        *HOGGING,
        "limit_states.bending.members=B1-C1",
        "scenarios={sinking: {settlements: {B0: 10 mm}, settles: {from: 0 year, to: 10 year}}}",
        "variables.L.maximum_over=50 year",
        "time={end: 50 year, step: 10 year}",
        "repair_options.underpin=[{time: 5 year, supports: B0, action: underpin}]",
        "repair_options.level=[{time: 5 year, supports: B0, action: [jack, underpin]}]",
        "method={type: auto, samples: 100000}",
    )
    options = {
        "No settlement": "intact",
        "No repair": "sinking",
        "Underpinned": "sinking, underpin",
        "Jacked and underpinned": "sinking, level",
    }
    at_end = partial(select, result.reliability, location=None, time=50)
    cells = [_bounds(*at_end(scenario=scenario)) for scenario in options.values()]
    print_table(["", *options], {"β of hogging in `B1-C1`, over 50 years": cells})


def _draw(result: rclife.Result, figure: Figure) -> None:
    settling, *panels = grid(figure, 6, 2)
    for number, scenario in enumerate(SCENARIOS[:4]):
        trace = partial(values, result.tables["convergence"], scenario=scenario)
        counts, colour = 1e-3 * trace("evaluations"), COLOURS[number]
        bounds = trace("beta_lower"), trace("beta_upper")
        settling.fill_between(counts, *bounds, color=colour, alpha=0.15, linewidth=0)
        settling.plot(counts, trace("beta"), label=scenario, **series_style(number))
    settling.set(title="Fig. 4: convergence", xlabel="thousands of samples", ylabel="β")
    settling.legend(loc="upper left", fontsize=6.5)
    figures = {
        "Fig. 5: intact": {"intact": _intact(result)},
        "Fig. 6: 5 mm": {case: _beams(result, case) for case in SCENARIOS[:2]},
        "Fig. 7: 10 mm": {case: _beams(result, case) for case in SCENARIOS[2:4]},
        "Fig. 8: 50 mm; β under 0 is at 0": {case: _beams(result, case) for case in SCENARIOS[4:]},
        "Fig. 9: over all settlements": {case: _beams(result, case) for case in GROUPS},
    }
    for axes, (title, series) in zip(panels, figures.items(), strict=True):
        shown = {name: np.clip(betas, 0, 8) for name, betas in series.items()}
        draw_lines(axes, range(len(BEAMS)), shown, title=title, ylabel="β", ylim=(-0.3, 8.3))
        for line, fill in zip(axes.lines, ("full", "none"), strict=False):
            line.set(linestyle="none", fillstyle=fill, markersize=4 if fill == "full" else 6)
        axes.axhline(3.8, color=GREY, linestyle="-.", linewidth=0.8)
        axes.set_xticks(range(len(BEAMS)), BEAMS, rotation=90)
        axes.legend(ncols=2, loc="best")
