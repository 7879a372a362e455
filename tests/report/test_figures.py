"""What the figures show, and that they can be read."""

from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

import rclife
from rclife.analysis.tables.structure import describe
from rclife.case import parse_case
from rclife.report import plot_sweep
from rclife.report.chapters import Contents
from rclife.report.hinge_maps import failure_map_plots
from rclife.report.histories import history_plots
from rclife.report.indices import FARTHEST, Indices
from rclife.report.plot import Plot
from rclife.report.sketch import Frame
from rclife.report.structure import structure_plots
from rclife.report.tree import failure_tree_plots
from rclife.results.result import Table
from tests.report.reading import drawn, flaws
from tests.results.examples import counted_row

STORED = Path(__file__).parents[1] / "cases" / "results"
REGULAR = """
sections: {all: {given: {EI: 4e4 kN*m^2, EA: 3e6 kN, Mu: 300 kN*m}}}
structure: {length_unit: m, bays: {count: %d, size: 5}, storeys: {count: %d, size: 3},
            beams: all, columns: all, base: fixed}
loads: {floors: [{members: beams, udl: 20 kN/m}], wind: [{node: A1, Fx: 9 kN}]}
limit_states: {bending: {type: bending}}
analysis: {type: settlement}
"""


def index_of(pf):
    return -NormalDist().inv_cdf(pf)


def regular_frame(bays, storeys):
    return describe(parse_case(REGULAR % (bays, storeys)))


def texts_of(plot):
    return [text for text, _ in drawn(plot)[1]]


def test_the_search_for_flaws_finds_them():
    def draw(figure):
        figure.add_subplot().set(xlabel="time", ylabel="load (kN)")
        for x, text in (0.5, "one"), (0.51, "two"), (0.99, "three"):
            figure.text(x, 0.5, text)

    assert flaws(Plot("bad", "", draw, 4.0)) == [
        "bad: 'one' overlaps 'two'",
        "bad: 'three' is cut off",
        "bad: the axis 'time' has no unit",
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("vecchio_pushover", {"load_displacement", "hinge_histories"}),
        ("settlement_frame", {"comparison", "sensitivity"}),
        ("corroding_beam", {"history", "annual_history", "failure_tree", "first_failures"}),
        ("carbonating_beam", {"deterioration", "service_life", "convergence"}),
    ],
)
def test_the_figures_of_shipped_cases_have_no_flaws(name, expected):
    chapters = Contents(rclife.read_result(STORED / f"{name}.h5")).chapters
    plots = {b.name: b for chapter in chapters for b in chapter.blocks if isinstance(b, Plot)}
    assert [flaw for name in sorted(expected) for flaw in flaws(plots[name])] == []


def test_every_row_is_a_value_a_bound_or_a_gap():
    rows = [
        counted_row(10, 1000),
        counted_row(0, 1000),
        counted_row(1000, 1000),
        {"pf": None},
        {"pf": 1e-40},
        {"pf": 0.0, "pf_lower": 0.0, "pf_upper": 0.0},
    ]
    found, nan = Indices.of(rows), np.nan
    bound = index_of(1 - 0.025 ** (1 / 1000))
    np.testing.assert_allclose(found.beta, [index_of(0.01), nan, nan, nan, nan, nan])
    np.testing.assert_allclose(found.at_least, [nan, bound, nan, nan, FARTHEST, FARTHEST])
    np.testing.assert_allclose(found.at_most, [nan, nan, -bound, nan, nan, nan])
    assert found.missing.tolist() == [False, False, False, True, False, False]
    assert found.lower[0] == pytest.approx(index_of(rows[0]["pf_upper"]))


def test_a_history_draws_bounds_priors_gaps_and_targets():
    rows = [
        counted_row(failed, 1000, time=float(year)) | {"beta_prior": 1.5}
        for year, failed in enumerate([0, 0, 10, 100, 100], 1)
    ]
    rows[-1] |= {"pf": None, "pf_upper": None, "status": "no_design_point"}
    (plot,) = history_plots("", rows, [{"limit_state": "collapse", "target": 3.8}])
    figure, texts = drawn(plot)
    expected = {"β 3.8", "bound only", "no estimate", "before the observations", "95% bounds"}
    assert expected <= {text.strip() for text, _ in texts}
    upper = rows[0]["pf_upper"]
    for axes, arrow, level in zip(figure.axes, "^v", (index_of(upper), upper), strict=True):
        (bounds,) = (
            line for line in axes.lines if line.get_marker() == arrow and line.get_ydata()[0] > 0
        )
        np.testing.assert_allclose(bounds.get_ydata(), [level, level, *[np.nan] * 3])
        assert axes.get_ylim()[0] < level < axes.get_ylim()[1]
    assert figure.axes[0].get_ylim()[1] > 3.8
    assert flaws(plot) == []


def test_an_impossible_failure_does_not_flatten_the_history():
    rows = [counted_row(100, 1000, time=year) for year in (1.0, 2.0, 3.0)]
    rows[0] |= {"pf": 0.0, "pf_lower": 0.0, "pf_upper": 0.0}
    (plot,) = history_plots("", rows, [])
    axes = drawn(plot)[0].axes[0]
    (bound,) = (line.get_ydata()[0] for line in axes.lines if line.get_marker() == "^")
    assert index_of(0.1) < bound < axes.get_ylim()[1] < 3


def test_a_map_puts_each_probability_at_its_hinge():
    frame = Frame(regular_frame(1, 1))
    counts = {"A0-A1@A0": 300, "B0-B1@B1": 20, "A0-A1@A1": 0}
    rows = [counted_row(failed, 1000, location=place) for place, failed in counts.items()]
    (plot,) = failure_map_plots(frame, rows)
    figure, texts = drawn(plot)
    marks = figure.axes[0].collections[-1]
    np.testing.assert_allclose(marks.get_offsets(), [(5, 3), (0, 0)], atol=0.25)
    assert marks.get_sizes()[0] < marks.get_sizes()[1]
    lightness = marks.get_facecolors()[:, :3] @ (0.3, 0.59, 0.11)
    assert lightness[0] > lightness[1] + 0.2
    boxes = dict(texts)
    assert boxes["0.30"].x1 < boxes["0.020"].x0 and boxes["0.30"].y1 < boxes["0.020"].y0
    assert "Pf is at most 3.7e-3" in plot.caption and "not checked" in plot.caption


def test_a_tall_frame_stays_legible():
    model = regular_frame(6, 20)
    counts = np.random.default_rng(1).integers(0, 200, model["hinges"].size)
    places = model["hinges"].columns["location"]
    rows = [counted_row(int(n), 1000, location=at) for at, n in zip(places, counts, strict=True)]
    members, loads = structure_plots(model)
    (hinges,) = failure_map_plots(Frame(model), rows)
    assert set(model["nodes"].columns["node"]) <= set(texts_of(members))
    assert max(members.height, loads.height, hinges.height) < 9.5
    assert flaws(members) + flaws(loads) + flaws(hinges) == []


def test_a_tree_joins_paths_that_start_alike():
    hinges = " > ".join(f"bending A{n}-B{n}@A{n}" for n in range(1, 8))
    paths = {f"{hinges} > mechanism": 0.25, f"{hinges} > standing": 0.5, "shear b@A": 0.001}
    rows = [
        {"scenario": "intact", "time": 9.0, "path": path, "probability": chance}
        | {"collapse": "standing" not in path, "brittle": "shear" in path}
        for path, chance in paths.items()
    ]
    (plot,) = failure_tree_plots(rows, [])
    texts = drawn(plot)[1]
    assert [text for text, _ in texts].count("bending\nA1-B1@A1") == 1
    boxes = dict(texts)
    for ending, chance in ("mechanism", "0.25"), ("standing", "0.50"), ("shear\nb@A", "1.0e-3"):
        assert boxes[ending].y0 - 2 < boxes[chance].y0 < boxes[ending].y1
    assert flaws(plot) == []


def swept(rows, monkeypatch):
    """Return the figure of a sweep, and its texts."""
    plots = []
    monkeypatch.setattr(Plot, "save", lambda plot, _: plots.append(plot))
    plot_sweep(Table.from_rows("Sweep", rows), Path("sweep.png"))
    assert flaws(plots[0]) == []
    figure, texts = drawn(plots[0])
    return figure, [text.strip() for text, _ in texts]


def test_a_sweep_plots_the_judged_step_against_the_path_with_most_values(monkeypatch):
    rows = [
        {"cov": cov, "H": f"{load} kN"} | counted_row(int(load * share), 1000, load_factor=factor)
        for cov in ("0.1", "$x$")
        for load in (300, 100, 200)
        for factor, share in ((1.0, 0.1), (1.2, 1.0))
    ]
    rows.append({"cov": "0.1", "H": "much", "status": "error"})
    figure, texts = swept(rows, monkeypatch)
    curve = figure.axes[0].lines[0].get_xydata()
    np.testing.assert_allclose(curve, [(load, index_of(load / 1e4)) for load in (100, 200, 300)])
    assert {"H (kN)", "cov = $x$", "Not drawn: 1 variant with an error."} <= set(texts)


def test_a_sweep_of_peaks_names_values_that_share_no_unit(monkeypatch):
    settings = ["1 MN", "500 kN", None]
    rows = [
        {"H": text, "peak_load_factor": 2.0 + n, "status": "ok"} for n, text in enumerate(settings)
    ]
    figure, texts = swept(rows, monkeypatch)
    assert figure.axes[0].lines[0].get_ydata().tolist() == [2, 3, 4]
    assert {"1 MN", "500 kN", "as in the case", "peak load factor (–)"} <= set(texts)


def test_the_loads_of_a_scenario_are_drawn_without_its_removed_column():
    lost = "scenarios.lost={remove: B0-B1, loads: {floors: {members: all, udl: 5 kN/m}}}"
    model = describe(parse_case(REGULAR % (2, 1), [lost]))
    assert "B0-B1" not in model["loads"].columns["member"]
    (plot,) = structure_plots(model)
    members = {
        axes.get_title(): len(axes.collections[0].get_segments()) for axes in drawn(plot)[0].axes
    }
    assert (members["Load case floors"], members["Load case floors in lost"]) == (5, 4)
