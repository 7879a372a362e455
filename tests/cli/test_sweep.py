import csv
import operator
from pathlib import Path

import pytest

import rclife
import rclife.report
from rclife import runner
from rclife.case import vary_case
from rclife.probability.problem import InProcess
from rclife.results.file import write_result
from rclife.sweep import running
from rclife.sweep.variants import list_variants

LOADS = "variables.S.mean=100 kN,150 kN"


@pytest.fixture
def sweep(cli, monkeypatch):
    """Sweep without the plot, which takes most of the time."""
    monkeypatch.setattr(rclife.report, "plot_sweep", lambda *_: None)

    def run(*arguments, code=0):
        done = cli("sweep", "tie.yaml", "-o", "out", *arguments, code=code)
        return list(csv.DictReader(done.stdout.splitlines())), done.stderr

    return run


def test_a_sweep_writes_its_table_and_plot(cli):
    done = cli("sweep", "tie.yaml", "--vary", LOADS)
    assert Path("results/tie_sweep/sweep.csv").read_text() == done.stdout
    assert Path("results/tie_sweep/sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("long_seconds", [0, 1000])
def test_a_grid_matches_the_closed_form(sweep, monkeypatch, long_seconds):
    monkeypatch.setattr(running, "_LONG_SECONDS", long_seconds)
    rows, _ = sweep(
        "--method", "form", "--vary", LOADS, "--vary", "variables.R.mean=300 kN, 0.4 MN"
    )
    assert list(rows[0])[:3] == ["variables.S.mean", "variables.R.mean", "limit_state"]
    assert [float(row["beta"]) for row in rows] == pytest.approx([4, 6, 3, 5], abs=1e-4)
    assert rclife.read_result(Path("out", rows[1]["result"])).case.count("0.4 MN") == 1


def test_a_varied_method_keeps_its_column_beside_that_of_the_rows(sweep):
    rows, _ = sweep("--vary", "method=form,{type: form, seed: 2}")
    assert [row["case.method"] for row in rows] == ["form", "{type: form, seed: 2}"]
    assert [row["method"] for row in rows] == ["form", "form"]


def test_variants_share_their_random_numbers_with_a_plain_run(sweep):
    rows, _ = sweep("--vary", "title=a,../../b,=1+1")
    assert {float(row["pf"]) for row in rows} == {*rclife.run("tie.yaml").reliability.columns["pf"]}
    assert rows[2]["title"] == "'=1+1"
    assert {row["result"] for row in rows} == {path.name for path in Path("out").glob("*.h5")}


def test_a_variant_of_a_frame_equals_its_own_run(tmp_path, monkeypatch):
    """The variants share sections and capacities and revise one file, but for what differs."""
    monkeypatch.setattr(running, "_LONG_SECONDS", 1000)
    small = ["method={type: monte_carlo, samples: 24}", "analysis.load_factors=[0.9, 1.1]"]
    base = rclife.load_case(Path(__file__).parents[2] / "cases" / "vecchio_frame.yaml", small)
    changes = ["H.mean=300 kN", "H.mean=330 kN", "H.mean=400 kN", "H.cov=0.2", "N=500 kN"]
    changes.append("fc.mean=25 MPa")
    variants = [list_variants([f"variables.{change}"], None)[0] for change in changes]
    outcomes = list(running.run_sweep(base, variants, tmp_path, InProcess()))
    assert [outcome.variant for outcome in outcomes] == variants
    for outcome in outcomes[1:]:
        alone = runner.run_case(vary_case(base, outcome.variant.overrides), InProcess())
        write_result(alone, tmp_path / "alone.h5")
        files = (tmp_path / name for name in ("alone.h5", outcome.variant.file_name))
        assert operator.eq(*map(rclife.read_result, files))
        assert (outcome.found.reliability, outcome.found.tables) == (
            alone.reliability,
            alone.tables,
        )


def test_bad_variants_are_reported_and_the_rest_finish(sweep):
    rows, errors = sweep("--vary", "variables.S.mean=1 m,100 kN,150 kN", code=2)
    assert [row["status"] == "error" for row in rows] == [True, False, False]
    assert "variant variables.S.mean=1 m" in errors
    renamed = ("--set", "limit_states={x: {type: expression, g: R}}", "--set", "targets=null")
    rows, _ = sweep(*renamed, "--method", "form", "--vary", "limit_states.x.g=R - S,1", code=3)
    assert [row["status"] for row in rows] == ["ok", "error"]


@pytest.mark.parametrize("broken", ["a", "b"])
def test_a_fault_in_one_variant_spares_the_others(sweep, monkeypatch, broken):
    run = runner.analyse
    monkeypatch.setattr(runner, "analyse", lambda c, *e: 1 / 0 if c.title == broken else run(c, *e))
    rows, _ = sweep("--vary", "title=a,b,c", code=3)
    assert [row["title"] for row in rows if "ZeroDivisionError" in row["error"]] == [broken]
    assert sum(row["status"] == "ok" for row in rows) == 2


def test_a_rerun_computes_only_what_is_new_changed_or_damaged(sweep):
    first, _ = sweep("--vary", LOADS)
    assert "Skipped 2 of 3" in sweep("--vary", f"{LOADS},170 kN")[1]
    Path("out", first[0]["result"]).write_bytes(b"torn")
    again, errors = sweep("--vary", LOADS)
    assert (again, "Skipped 1 of 2" in errors) == (first, True)
    assert "Skipped" not in sweep("--vary", LOADS, "--seed", "5")[1]


def test_the_result_of_a_variant_that_has_left_the_sweep_draws_a_warning(sweep):
    (_, left), errors = sweep("--vary", LOADS)
    assert "Warning" not in errors
    errors = sweep("--vary", "variables.S.mean=100 kN")[1]
    assert f"not of this sweep: {left['result']}. " in errors


def test_variants_from_a_spreadsheet(sweep):
    text = "My study\r\nvariables.S.mean;variables.R.mean\r\n\r\n87,5 kN;\r\n100 kN;350 kN\r\n"
    Path("v.csv").write_bytes(text.encode("utf-16"))
    rows, _ = sweep("--variants", "v.csv", "--method", "form")
    assert [float(row["beta"]) for row in rows] == pytest.approx([4.25, 5], abs=1e-4)


def test_commas_inside_a_value_do_not_split_it():
    variants = list_variants(["x=[1, 2], max(a, b),{a: 1, b: 2},'a, b'"], None)
    assert [v.settings[0][1] for v in variants] == ["[1, 2]", "max(a, b)", "{a: 1, b: 2}", "'a, b'"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ([], "nothing to vary"),
        (["x"], "expected PATH"),
        (["x=1,,2"], "no empty value"),
        (["x=1", "x=2"], "varied twice"),
        ([f"{name}=0,1,2,3,4,5,6,7,8,9" for name in "abcdefgh"], "limit"),
    ],
)
def test_bad_grids(vary, message):
    with pytest.raises(rclife.InputError, match=message):
        list_variants(vary, None)


def test_variants_in_another_code_page_draw_a_warning(cli):
    Path("v.csv").write_bytes("title,variables.S.mean\nБалка моста,150 kN\n".encode("cp1251"))
    done = cli("sweep", "tie.yaml", "--variants", "v.csv", "--method", "form", "--jobs", "1")
    assert "v.csv:2: this text may be in the wrong code page" in done.stderr


def test_a_sweep_of_pushovers_gives_the_collapse_load_beside_the_peak(cli):
    Path("beam.yaml").write_text(
        "sections: {beam: {given: {EI: 50000 kN*m^2, Mu: 90 kN*m}}}\n"
        "structure: {length_unit: m, bays: [6], beams: beam}\n"
        "loads: {floor: [{members: all, udl: 10 kN/m}]}\n"
        "analysis: {type: damage, model: elastic}\n"
    )
    text = cli("sweep", "beam.yaml", "--vary", "structure.bays.0=6,3", "--jobs", "1").stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert list(rows[0])[1:3] == ["peak_load_factor", "collapse_load_factor"]
    assert [float(row["collapse_load_factor"]) for row in rows] == pytest.approx([2, 8])
